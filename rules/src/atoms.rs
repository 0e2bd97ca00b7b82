//! Conditions, flattened into atoms: parts that can be matched in any order.
//!
//! Constant tests go to the alpha network. What is left of a pattern only equates fields with
//! variables; any other comparison goes through a variable of its own.

use crate::branches::branches;
use crate::memory::Memory;
use crate::network::{AlphaId, AlphaNetwork};
use crate::{
    Call, Condition, Constraint, Expression, Field, Operand, Pattern, Predicate, Reads, Summary,
    Var,
};
use cool_objects::{Heap, Value};
use std::rc::Rc;

pub(crate) enum Atom {
    Facts(Facts),
    /// The second variable is a member of the first.
    Member(Var, Var),
    Compare(Var, Predicate, Operand),
    Test(Rc<Call>),
    Believed(Rc<Call>),
    Bind(Var, Rc<Call>),
    Absent(Vec<Atom>),
    Aggregate(Gathering),
}

#[derive(Clone)]
pub(crate) struct Facts {
    pub(crate) alpha: AlphaId,
    pub(crate) fields: Vec<(Field, Var)>,
    /// Its position among the patterns of its list.
    pub(crate) position: usize,
}

/// An [`Aggregate`](crate::Aggregate), with atoms for each of its branches.
pub(crate) struct Gathering {
    pub(crate) var: Var,
    pub(crate) summary: Summary,
    pub(crate) operand: Option<Var>,
    pub(crate) fold: Value,
    pub(crate) branches: Vec<Vec<Atom>>,
}

/// A pattern inside `absent` or an aggregate.
pub(crate) struct Negated {
    pub(crate) alpha: AlphaId,
    /// The fields that it shares with the rule's positive conditions.
    pub(crate) shared: Vec<(Field, Var)>,
    pub(crate) effect: Effect,
}

/// What a new element of an inner pattern can do to a match. Its removal can do the opposite.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effect {
    Ends,
    Enables,
    Either,
}

impl Atom {
    /// Lists the variables that it gives values.
    pub(crate) fn binds(&self, visit: &mut impl FnMut(Var)) {
        match self {
            Self::Facts(facts) => facts.fields.iter().for_each(|&(_, var)| visit(var)),
            Self::Member(_, var) | Self::Bind(var, _) | Self::Aggregate(Gathering { var, .. }) => {
                visit(*var);
            }
            _ => {}
        }
    }

    /// The atoms directly inside it.
    pub(crate) fn inner(&self) -> impl Iterator<Item = &Atom> {
        let lists = match self {
            Self::Absent(atoms) => std::slice::from_ref(atoms),
            Self::Aggregate(gathering) => &gathering.branches,
            _ => &[],
        };
        lists.iter().flatten()
    }

    /// Visits it, and all that is inside it.
    pub(crate) fn walk(&self, visit: &mut impl FnMut(&Atom)) {
        visit(self);
        self.inner().for_each(|atom| atom.walk(visit));
    }

    /// Whether it, or anything inside it, is such.
    pub(crate) fn has(&self, is_such: impl Fn(&Atom) -> bool) -> bool {
        let mut is_found = false;
        self.walk(&mut |atom| is_found |= is_such(atom));
        is_found
    }

    pub(crate) fn call(&self) -> Option<&Call> {
        match self {
            Self::Test(call) | Self::Believed(call) | Self::Bind(_, call) => Some(call),
            _ => None,
        }
    }

    /// Lists the variables that it mentions, apart from one that it computes.
    pub(crate) fn mentions(&self, visit: &mut impl FnMut(Var)) {
        self.walk(&mut |atom| match *atom {
            Self::Facts(_) => atom.binds(visit),
            Self::Member(list, item) => [list, item].into_iter().for_each(&mut *visit),
            Self::Compare(var, _, operand) => {
                [var].into_iter().chain(operand.variable()).for_each(&mut *visit);
            }
            _ => {
                atom.call().iter().flat_map(|call| &call.arguments).for_each(|&var| visit(var));
                if !std::ptr::eq(atom, self) {
                    atom.binds(visit);
                }
            }
        });
    }

    pub(crate) fn consults_beliefs(&self) -> bool {
        self.has(|atom| matches!(atom, Self::Believed(_)))
    }

    /// Whether it can stop holding while the matched elements stay in working memory.
    pub(crate) fn is_nonmonotonic(&self) -> bool {
        matches!(self, Self::Absent(_) | Self::Believed(_) | Self::Aggregate(_))
    }
}

/// Marks the variables that the atoms bind.
pub(crate) fn mark_bound(atoms: &[Atom], is_bound: &mut [bool]) {
    atoms.iter().for_each(|atom| atom.binds(&mut |var| is_bound[var] = true));
}

/// Turns conditions into atoms, and makes the alpha memories that they need.
pub(crate) struct Flattener<'a> {
    pub(crate) heap: &'a Heap,
    pub(crate) memory: &'a Memory,
    pub(crate) network: &'a mut AlphaNetwork,
    /// How many variables there are, with those added here.
    pub(crate) variables: usize,
}

impl Flattener<'_> {
    pub(crate) fn atoms(&mut self, branch: &[&Condition]) -> Vec<Atom> {
        let (mut atoms, mut positives) = (Vec::new(), 0..);
        for condition in branch {
            match condition {
                Condition::Pattern(pattern) => {
                    self.pattern(pattern, positives.next().unwrap_or_default(), &mut atoms);
                }
                Condition::Absent(inner) => {
                    atoms.extend(self.each(inner).into_iter().map(Atom::Absent))
                }
                Condition::Test(call) => atoms.push(Atom::Test(call.clone())),
                Condition::Believed(call) => atoms.push(Atom::Believed(call.clone())),
                Condition::Bind(var, call) => atoms.push(Atom::Bind(*var, call.clone())),
                Condition::Aggregate(own) => atoms.push(Atom::Aggregate(Gathering {
                    var: own.var,
                    summary: own.summary,
                    operand: own.operand,
                    fold: own.fold,
                    branches: self.each(&own.conditions),
                })),
                Condition::All(_) | Condition::Any(_) => unreachable!("a branch has no groups"),
            }
        }
        atoms
    }

    fn each(&mut self, conditions: &[Condition]) -> Vec<Vec<Atom>> {
        branches(conditions).iter().map(|branch| self.atoms(branch)).collect()
    }

    fn new_variable(&mut self) -> Var {
        self.variables += 1;
        self.variables - 1
    }

    fn pattern(&mut self, pattern: &Pattern, position: usize, atoms: &mut Vec<Atom>) {
        let (mut tests, mut fields) = (Vec::new(), Vec::new());
        for (field, constraint) in &pattern.fields {
            match *constraint {
                Constraint::Is(Predicate::Equal, Operand::Variable(var)) => {
                    fields.push((*field, var))
                }
                Constraint::Is(predicate, operand @ Operand::Variable(_)) => {
                    let own = self.new_variable();
                    fields.push((*field, own));
                    atoms.push(Atom::Compare(own, predicate, operand));
                }
                Constraint::Member(ref on_member) => {
                    if let [(Predicate::Equal, constant @ Operand::Constant(_))] = on_member[..] {
                        tests.push((*field, Constraint::Is(Predicate::Contains, constant)));
                        continue;
                    }
                    let list = self.new_variable();
                    fields.push((*field, list));
                    atoms.extend(self.member(list, on_member));
                }
                Constraint::Anything => {}
                Constraint::Is(..) | Constraint::OneOf(_) => {
                    tests.push((*field, constraint.clone()))
                }
            }
        }
        // Sorting lets all patterns that join on the same fields share one index.
        fields.sort();
        let alpha = self.network.alpha_for(self.heap, self.memory, pattern.root, tests);
        atoms.push(Atom::Facts(Facts { alpha, fields, position }));
    }

    /// The atoms for a member of a list that passes some tests.
    fn member(&mut self, list: Var, tests: &[(Predicate, Operand)]) -> Vec<Atom> {
        let bound_by =
            |test: &(Predicate, Operand)| test.1.variable().filter(|_| test.0 == Predicate::Equal);
        let named = tests.iter().find_map(bound_by);
        let item = named.unwrap_or_else(|| self.new_variable());
        let mut atoms = vec![Atom::Member(list, item)];
        for test in tests {
            match bound_by(test) {
                Some(var) if var == item => {}
                Some(var) => atoms.push(Atom::Bind(var, Rc::new(copy_of(item)))),
                None => atoms.push(Atom::Compare(item, test.0, test.1)),
            }
        }
        if named.is_some() { atoms } else { vec![Atom::Absent(vec![Atom::Absent(atoms)])] }
    }
}

/// Its shortcut always has a value, so it needs no function.
fn copy_of(var: Var) -> Call {
    let shortcut = Some(Expression::Operand(Operand::Variable(var)));
    Call { function: Value::NIL, arguments: vec![var], shortcut, reads: Reads::default() }
}

/// Adds every inner pattern of an atom that has this effect. `is_outer` marks the rule's own variables.
pub(crate) fn find_negated(
    atom: &Atom,
    effect: Effect,
    is_outer: &[bool],
    found: &mut Vec<Negated>,
) {
    let effect = match (atom, effect) {
        (Atom::Aggregate(_), _) | (_, Effect::Either) => Effect::Either,
        (_, Effect::Enables) => Effect::Ends,
        (_, Effect::Ends) => Effect::Enables,
    };
    for inner in atom.inner() {
        if let Atom::Facts(Facts { alpha, fields, .. }) = inner {
            let shared = fields.iter().copied().filter(|&(_, var)| is_outer[var]).collect();
            found.push(Negated { alpha: *alpha, shared, effect });
        }
        find_negated(inner, effect, is_outer, found);
    }
}
