//! Finds every match of some conditions, by trying all facts for each pattern in turn.

use crate::program::{
    Condition, Demand, Fold, Operand, Pattern, Test, Variable, branches, patterns,
};
use std::cell::Cell;

/// Once it has tried this many facts the matcher gives up, and its answers mean nothing.
pub(crate) const MOST_WORK: usize = 500_000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Fact {
    pub(crate) class: usize,
    pub(crate) slots: [i64; 2],
    /// When it was made, which also identifies it.
    pub(crate) made: usize,
    /// When it was last written.
    pub(crate) tag: usize,
    /// When each slot last got another value.
    pub(crate) changed: [usize; 2],
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Value {
    Number(i64),
    List(Vec<i64>),
    /// The fact that was made at this time.
    Fact(usize),
}

#[derive(Clone, Default)]
pub(crate) struct Bindings(Vec<(Variable, Value)>);

#[derive(Clone)]
pub(crate) struct Match {
    pub(crate) branch: usize,
    /// One for each positive pattern.
    pub(crate) facts: Vec<Fact>,
    /// The values of the branch's own aggregates.
    pub(crate) aggregates: Vec<Value>,
    pub(crate) bindings: Bindings,
}

pub(crate) struct Matcher<'a> {
    /// In the order made.
    pub(crate) facts: &'a [Fact],
    pub(crate) beliefs: [bool; 3],
    /// Counts the facts tried.
    pub(crate) work: &'a Cell<usize>,
}

impl Bindings {
    pub(crate) fn get(&self, variable: Variable) -> Option<&Value> {
        self.0.iter().find(|(own, _)| *own == variable).map(|(_, value)| value)
    }

    pub(crate) fn number(&self, operand: Operand) -> i64 {
        match operand {
            Operand::Constant(number) => number,
            Operand::Variable(variable) => match self.get(variable) {
                Some(Value::Number(number)) => *number,
                other => panic!("?v{variable} should be a number, but is {other:?}"),
            },
        }
    }

    /// Binds a variable, or else says whether it already has this value.
    fn unify(&mut self, variable: Variable, value: Value) -> bool {
        if let Some(known) = self.get(variable) {
            return *known == value;
        }
        self.0.push((variable, value));
        true
    }
}

impl Matcher<'_> {
    /// Branch by branch, and within a branch in the order that the facts were made.
    pub(crate) fn matches(&self, conditions: &[Condition], outer: &Bindings) -> Vec<Match> {
        let mut all = Vec::new();
        for (number, branch) in branches(conditions).iter().enumerate() {
            let bindings = outer.clone();
            let mut partial =
                vec![Match { branch: number, facts: Vec::new(), aggregates: Vec::new(), bindings }];
            for pattern in patterns(branch) {
                partial = partial.iter().flat_map(|so_far| self.extend(so_far, pattern)).collect();
            }
            partial.retain_mut(|found| self.compute(branch, found) && self.passes(branch, found));
            all.extend(partial);
        }
        all
    }

    /// Comparisons wait for `passes`, because their variables may be bound later.
    fn extend(&self, so_far: &Match, pattern: &Pattern) -> Vec<Match> {
        if self.work.get() > MOST_WORK {
            return Vec::new();
        }
        let is_member =
            |fact: &&Fact| fact.class == pattern.class || (fact.class, pattern.class) == (1, 0);
        let with_fact = |fact: &Fact| {
            self.work.set(self.work.get() + 1);
            let mut bindings = so_far.bindings.clone();
            for (demands, value) in pattern.slots.iter().zip(fact.slots) {
                for demand in demands {
                    let fits = match *demand {
                        Demand::Is(Operand::Constant(constant)) => constant == value,
                        Demand::Is(Operand::Variable(variable)) => {
                            bindings.unify(variable, Value::Number(value))
                        }
                        _ => true,
                    };
                    if !fits {
                        return None;
                    }
                }
            }
            bindings.0.extend(pattern.object.map(|object| (object, Value::Fact(fact.made))));
            let facts = [&so_far.facts[..], &[*fact]].concat();
            Some(Match { branch: so_far.branch, facts, aggregates: Vec::new(), bindings })
        };
        self.facts.iter().filter(is_member).filter_map(with_fact).collect()
    }

    /// Works out the binds and aggregates, each after those whose variables it needs.
    fn compute(&self, branch: &[&Condition], found: &mut Match) -> bool {
        let mut pending: Vec<_> = branch.iter().filter(|each| each.computes().is_some()).collect();
        while !pending.is_empty() {
            let is_awaited = |variable: Variable| {
                found.bindings.get(variable).is_none()
                    && pending.iter().any(|each| each.computes() == Some(variable))
            };
            let ready =
                pending.iter().position(|each| !each.mentions().into_iter().any(is_awaited));
            let (variable, value) = match pending.remove(ready.expect("no circle is generated")) {
                Condition::Bind(variable, [a, b]) => {
                    (variable, Value::Number(found.bindings.number(*a) + found.bindings.number(*b)))
                }
                Condition::Aggregate(variable, fold, form, inner) => {
                    let Some(value) = self.aggregate(*fold, *form, inner, &found.bindings) else {
                        return false;
                    };
                    found.aggregates.push(value.clone());
                    (variable, value)
                }
                other => unreachable!("{other:?} computes nothing"),
            };
            if !found.bindings.unify(*variable, value) {
                return false;
            }
        }
        true
    }

    fn aggregate(
        &self,
        fold: Fold,
        form: Operand,
        inner: &[Condition],
        outer: &Bindings,
    ) -> Option<Value> {
        let matches = self.matches(inner, outer);
        let values = matches.iter().map(|found| found.bindings.number(form));
        match fold {
            Fold::Count => Some(Value::Number(matches.len() as i64)),
            Fold::Sum => Some(Value::Number(values.sum())),
            Fold::Min => values.min().map(Value::Number),
            Fold::Max => values.max().map(Value::Number),
            Fold::Collect => Some(Value::List(values.collect())),
        }
    }

    /// Checks all that binds nothing.
    fn passes(&self, branch: &[&Condition], Match { facts, bindings, .. }: &Match) -> bool {
        let has_match = |inner: &[Condition], outer| !self.matches(inner, outer).is_empty();
        let holds = |condition: &&Condition| match condition {
            Condition::Test(test) => test_holds(test, bindings),
            Condition::Believed(which) => self.beliefs[bindings.number(*which) as usize % 3],
            Condition::Absent(inner) => !has_match(inner, bindings),
            Condition::Exists(inner) => has_match(inner, bindings),
            Condition::Forall(inner) => {
                let cases = self.matches(&inner[..1], bindings);
                cases.iter().all(|case| !self.matches(&inner[1..], &case.bindings).is_empty())
            }
            _ => true,
        };
        let mut matched = patterns(branch).into_iter().zip(facts);
        matched.all(|(pattern, fact)| comparisons_hold(pattern, fact, bindings))
            && branch.iter().all(holds)
    }
}

fn comparisons_hold(pattern: &Pattern, fact: &Fact, bindings: &Bindings) -> bool {
    pattern.slots.iter().zip(fact.slots).all(|(demands, value)| {
        demands.iter().all(|demand| match demand {
            Demand::Compares(comparison, right) => comparison.holds(value, bindings.number(*right)),
            Demand::OneOf(choices) => choices.iter().any(|each| bindings.number(*each) == value),
            Demand::Anything | Demand::Is(_) => true,
        })
    })
}

fn test_holds(test: &Test, bindings: &Bindings) -> bool {
    let mut values: Vec<_> = test.operands.iter().map(|each| bindings.number(*each)).collect();
    values[test.operands.len() - 1] += test.offset;
    (0..values.len())
        .all(|right| (0..right).all(|left| test.comparison.holds(values[left], values[right])))
}
