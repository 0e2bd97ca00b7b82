//! Checking that each variable has a value wherever it is used: in every branch of an `or`, and
//! without a circle of `bind` forms.

use super::Gathered;
use crate::expand::Expander;
use crate::expand::scope::TreePosition;
use crate::world::{ConditionShape, RuleShape, ShapeKind};
use crate::{Error, Result, Span};
use cool_rules::{Predicate, Var};
use std::collections::BTreeSet;

type Variables = BTreeSet<Var>;

/// A variable that is used at some place, and may have no value there.
struct Unbound(Var, Span);

impl Expander<'_> {
    /// Checks the conditions, and the code from `start` on that uses their variables. Gives the numbers
    /// of those that the code uses.
    pub(in crate::expand) fn check_bindings(
        &self,
        shape: &RuleShape,
        start: TreePosition,
        gathered: &Gathered,
    ) -> Result<Vec<usize>> {
        let used = self.free_variables(start, false).into_iter();
        let used: Vec<_> =
            used.filter_map(|var| gathered.variables.binary_search(&var).ok()).collect();
        let checked = check(&shape.conditions, &Variables::new(), &Variables::new())
            .and_then(|bound| require(used.iter().copied(), &bound, shape.span));
        let Err(Unbound(var, span)) = checked else { return Ok(used) };
        let name = self.tree.variables[gathered.variables[var].0].name;
        let name =
            name.map_or("a variable".into(), |name| format!("the variable `{}`", self.name(name)));
        let help = "bind it in every branch of the `or`, and not in terms of itself".to_owned();
        Err(Error::new(format!("{name} is used where it may have no value")).help(help).at(span))
    }
}

/// Checks a list of conditions, and gives the variables that have values after it. `declared` are those
/// that belong to the lists around it.
fn check(
    conditions: &[ConditionShape],
    outer: &Variables,
    declared: &Variables,
) -> Result<Variables, Unbound> {
    let mut declared = declared.clone();
    conditions.iter().for_each(|condition| condition.declares(&mut declared));
    let mut bound = outer.clone();
    bind_all(conditions, &mut bound, &declared);
    // What a `bind` lacks is a better thing to report than what then lacks its value.
    let (binders, others): (Vec<_>, Vec<_>) =
        conditions.iter().partition(|own| matches!(own.kind, ShapeKind::Bind(..)));
    for condition in binders.into_iter().chain(others) {
        require(condition.needs(&declared), &bound, condition.span)?;
        match &condition.kind {
            ShapeKind::Any(branches) => {
                branches.chunks(1).try_for_each(|own| check(own, &bound, &declared).map(drop))?;
            }
            ShapeKind::Aggregate { var, conditions, .. } if mentions(conditions, *var) => {
                return Err(Unbound(*var, condition.span));
            }
            other => drop(check(other.inner(), &bound, &declared)?),
        }
    }
    Ok(bound)
}

/// Adds the variables that some conditions give a value in every branch. One pass may bind what an
/// earlier condition needs, so it goes on for as long as a computed variable is left and there is progress.
fn bind_all(conditions: &[ConditionShape], bound: &mut Variables, declared: &Variables) {
    loop {
        let count = bound.len();
        conditions.iter().for_each(|condition| condition.bind(bound, declared));
        let is_left = |own: &ConditionShape| own.is_waiting(bound);
        if bound.len() == count || !conditions.iter().any(is_left) {
            return;
        }
    }
}

fn require(
    needed: impl IntoIterator<Item = Var>,
    bound: &Variables,
    span: Span,
) -> Result<(), Unbound> {
    needed
        .into_iter()
        .find(|var| !bound.contains(var))
        .map_or(Ok(()), |var| Err(Unbound(var, span)))
}

impl ConditionShape {
    /// Adds the variables that it gives a value in some branch.
    fn declares(&self, declared: &mut Variables) {
        match &self.kind {
            ShapeKind::All(inner) | ShapeKind::Any(inner) => {
                inner.iter().for_each(|own| own.declares(declared))
            }
            other => declared.extend(other.outputs()),
        }
    }

    /// Adds those that it gives a value in every branch, given the ones that have a value so far.
    fn bind(&self, bound: &mut Variables, declared: &Variables) {
        match &self.kind {
            ShapeKind::All(inner) => inner.iter().for_each(|own| own.bind(bound, declared)),
            ShapeKind::Any(branches) => {
                let each = branches.iter().map(|branch| {
                    let mut own = bound.clone();
                    bind_all(std::slice::from_ref(branch), &mut own, declared);
                    own
                });
                *bound = each.reduce(|all, own| &all & &own).unwrap_or_else(|| bound.clone());
            }
            ShapeKind::Pattern { .. } => bound.extend(self.kind.outputs()),
            other if self.needs(declared).is_subset(bound) => bound.extend(other.outputs()),
            _ => {}
        }
    }

    /// Whether it computes a variable that has no value yet.
    fn is_waiting(&self, bound: &Variables) -> bool {
        match &self.kind {
            ShapeKind::All(inner) | ShapeKind::Any(inner) => {
                inner.iter().any(|own| own.is_waiting(bound))
            }
            ShapeKind::Bind(var, _) | ShapeKind::Aggregate { var, .. } => !bound.contains(var),
            _ => false,
        }
    }

    /// The variables that must have values before it can be tried.
    fn needs(&self, declared: &Variables) -> Variables {
        let mut needed: Variables = self.kind.operands().collect();
        if let ShapeKind::Aggregate { conditions, .. } = &self.kind {
            needed.extend(declared.iter().filter(|&&var| mentions(conditions, var)));
        }
        needed
    }
}

fn mentions(conditions: &[ConditionShape], var: Var) -> bool {
    conditions.iter().any(|ConditionShape { kind, .. }| {
        kind.outputs().chain(kind.operands()).any(|other| other == var)
            || mentions(kind.inner(), var)
    })
}

impl ShapeKind {
    /// The variables that it gives values, apart from those of its inner conditions.
    fn outputs(&self) -> impl Iterator<Item = Var> {
        let own = match *self {
            Self::Pattern { object, .. } => object,
            Self::Bind(var, _) | Self::Aggregate { var, .. } => Some(var),
            _ => None,
        };
        own.into_iter().chain(self.in_slots(true))
    }

    /// The variables that it only reads, likewise.
    fn operands(&self) -> impl Iterator<Item = Var> {
        let arguments = match self {
            Self::Test(call) | Self::Believed(call) | Self::Bind(_, call) => &call.arguments[..],
            _ => &[],
        };
        arguments.iter().copied().chain(self.in_slots(false))
    }

    fn in_slots(&self, is_equated: bool) -> impl Iterator<Item = Var> {
        let tests = self.slots().iter().flat_map(|slot| &slot.tests);
        tests
            .filter(move |test| (test.0 == Predicate::Equal) == is_equated)
            .filter_map(|test| test.1.variable())
    }
}
