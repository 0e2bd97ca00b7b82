//! Makes a random rule well-formed, so that the generator need not know what is in scope.

use crate::program::{
    Action, Condition, DERIVED, Demand, Fold, Operand, Rule, Variable, branches, patterns,
};

/// The variables below this are for patterns to bind. In a random rule, a higher one stands for
/// some variable of a `bind` or an `aggregate`, which the repair gives a number of its own.
pub(crate) const PLAIN_VARIABLES: Variable = 4;

/// The variables that hold a number in every branch.
#[derive(Clone, Default)]
struct Scope {
    numbers: Vec<Variable>,
    /// Those of them that a `bind` or an `aggregate` introduced.
    computed: Vec<Variable>,
    /// The variables that only some branches bind. An aggregate may not mention them.
    uncertain: Vec<Variable>,
    is_nested: bool,
}

struct Repair {
    next_variable: Variable,
    /// Such a rule's nested conditions avoid derived facts, or it might end its own match.
    is_deriving: bool,
}

pub(crate) fn repair(mut rule: Rule) -> Rule {
    let is_deriving = matches!(rule.action, Action::Derive(_));
    let mut repair = Repair { next_variable: PLAIN_VARIABLES, is_deriving };
    let scope = repair.list(&mut rule.conditions, &Scope::default());
    match &mut rule.action {
        Action::Derive(slots) | Action::Make(_, slots) => {
            slots.iter_mut().for_each(|slot| scope.ground(slot))
        }
        Action::ModifyFirst(_, new) => scope.ground(new),
        Action::Nothing | Action::EraseFirst => {}
    }
    for condition in &mut rule.conditions {
        let object = repair.fresh();
        if name_a_fact(std::slice::from_mut(condition), object) {
            rule.objects.push(object);
        }
        if let Condition::Aggregate(list, Fold::Collect, ..) = condition {
            rule.values.push(*list);
        }
    }
    rule.values.extend(scope.numbers);
    rule
}

/// Names the first fact that the conditions match, and says whether every branch has one.
fn name_a_fact(conditions: &mut [Condition], object: Variable) -> bool {
    let is_able = |condition: &&mut Condition| {
        branches(std::slice::from_ref(&**condition)).iter().all(|it| !patterns(it).is_empty())
    };
    match conditions.iter_mut().find(is_able) {
        Some(Condition::Pattern(pattern)) => {
            pattern.object = Some(object);
            true
        }
        Some(Condition::Or(alternatives)) => {
            alternatives.iter_mut().all(|alternative| name_a_fact(alternative, object))
        }
        _ => false,
    }
}

fn is_bound_in_every_branch(conditions: &[Condition], variable: Variable) -> bool {
    branches(conditions)
        .iter()
        .all(|branch| patterns(branch).iter().any(|pattern| pattern.binds().contains(&variable)))
}

/// Puts `?` wherever a pattern binds one of the variables.
fn blank_out(conditions: &mut [Condition], variables: &[Variable]) {
    for condition in conditions {
        match condition {
            Condition::Pattern(pattern) => {
                for demand in pattern.slots.iter_mut().flatten() {
                    if matches!(demand, Demand::Is(Operand::Variable(own)) if variables.contains(own))
                    {
                        *demand = Demand::Anything;
                    }
                }
            }
            Condition::Absent(inner)
            | Condition::Exists(inner)
            | Condition::Forall(inner)
            | Condition::Aggregate(.., inner) => blank_out(inner, variables),
            Condition::Or(alternatives) => {
                alternatives.iter_mut().for_each(|each| blank_out(each, variables))
            }
            Condition::Test(_) | Condition::Believed(_) | Condition::Bind(..) => {}
        }
    }
}

impl Scope {
    /// Makes an operand one that has a value here.
    fn ground(&self, operand: &mut Operand) {
        if let Operand::Variable(wanted) = *operand {
            *operand = match self.numbers.len() {
                0 => Operand::Constant(1),
                count => Operand::Variable(self.numbers[wanted % count]),
            };
        }
    }

    fn repair_demand(&self, demand: &mut Demand) {
        match demand {
            Demand::Is(Operand::Variable(variable)) if *variable >= PLAIN_VARIABLES => {
                *demand = match self.computed.len() {
                    0 => Demand::Anything,
                    count => Demand::Is(Operand::Variable(self.computed[*variable % count])),
                };
            }
            Demand::Anything | Demand::Is(_) => {}
            Demand::Compares(_, right) => self.ground(right),
            Demand::OneOf(choices) => choices.iter_mut().for_each(|choice| self.ground(choice)),
        }
    }

    fn nested(&self) -> Scope {
        Scope { is_nested: true, ..self.clone() }
    }
}

impl Repair {
    fn fresh(&mut self) -> Variable {
        self.next_variable += 1;
        self.next_variable - 1
    }

    /// Returns what is in scope within the list.
    fn list(&mut self, conditions: &mut [Condition], outer: &Scope) -> Scope {
        let mut scope = outer.clone();
        let is_new = |variable: &Variable| {
            !outer.numbers.contains(variable) && is_bound_in_every_branch(conditions, *variable)
        };
        scope.numbers.extend((0..PLAIN_VARIABLES).filter(is_new));
        for branch in branches(conditions) {
            scope.uncertain.extend(patterns(&branch).iter().flat_map(|pattern| pattern.binds()));
        }
        scope.uncertain.retain(|it| *it < PLAIN_VARIABLES && !scope.numbers.contains(it));
        // Each computed value may use those repaired before it, so there is no circle. In half of
        // the lists those are the ones written after it.
        let is_backwards = conditions.len().is_multiple_of(2);
        let (mut computing, others): (Vec<_>, Vec<_>) =
            conditions.iter_mut().partition(|condition| condition.computes().is_some());
        if is_backwards {
            computing.reverse();
        }
        for condition in computing.into_iter().chain(others) {
            self.condition(condition, &mut scope);
        }
        scope
    }

    fn condition(&mut self, condition: &mut Condition, scope: &mut Scope) {
        match condition {
            Condition::Pattern(pattern) => {
                if self.is_deriving && scope.is_nested && pattern.class == DERIVED {
                    pattern.class = 0;
                }
                pattern.slots.iter_mut().flatten().for_each(|demand| scope.repair_demand(demand));
            }
            Condition::Test(test) => test.operands.iter_mut().for_each(|each| scope.ground(each)),
            Condition::Believed(which) => scope.ground(which),
            Condition::Absent(inner) | Condition::Exists(inner) => {
                self.list(inner, &scope.nested());
            }
            Condition::Forall(inner) => {
                let (first, rest) = inner.split_at_mut(1);
                let case = self.list(first, &scope.nested());
                self.list(rest, &case);
            }
            Condition::Or(alternatives) => {
                for alternative in alternatives {
                    self.list(alternative, scope);
                }
            }
            Condition::Bind(variable, operands) => {
                operands.iter_mut().for_each(|operand| scope.ground(operand));
                self.target(variable, scope);
            }
            Condition::Aggregate(variable, fold, form, inner) => {
                blank_out(inner, &scope.uncertain);
                self.list(inner, &scope.nested()).ground(form);
                // An aggregate may not be in terms of its own variable.
                let whole = Condition::Aggregate(*variable, *fold, *form, inner.clone());
                if *fold == Fold::Collect || whole.mentions().contains(variable) {
                    *variable = self.fresh();
                }
                if *fold != Fold::Collect {
                    self.target(variable, scope);
                }
            }
        }
    }

    /// A computed number goes to a new variable, or must equal one that a pattern binds.
    fn target(&mut self, variable: &mut Variable, scope: &mut Scope) {
        if *variable >= PLAIN_VARIABLES || !scope.numbers.contains(variable) {
            *variable = self.fresh();
            scope.numbers.push(*variable);
            scope.computed.push(*variable);
        }
    }
}
