//! How many tests a branch of a rule makes, which breaks ties between equally recent matches.

use crate::program::{Condition, Demand, Operand, Variable};
use std::collections::BTreeSet;

type Variables = BTreeSet<Variable>;

pub(crate) fn specificity(branch: &[&Condition]) -> usize {
    of_scope(branch, &Variables::new(), &mut Variables::new())
}

/// `outer` holds the variables of the enclosing lists, and `seen` those that have been used.
/// A variable that is local to these conditions is forgotten after them.
fn of_scope(conditions: &[&Condition], outer: &Variables, seen: &mut Variables) -> usize {
    let mut own = outer.clone();
    for condition in conditions {
        own.extend(condition.computes());
        if let Condition::Pattern(pattern) = condition {
            own.extend(pattern.binds());
        }
    }
    let count = conditions.iter().map(|condition| of_condition(condition, &own, seen)).sum();
    seen.retain(|variable| outer.contains(variable));
    count
}

fn of_condition(condition: &Condition, own: &Variables, seen: &mut Variables) -> usize {
    let mut inside = |inner: &[Condition]| of_scope(&Vec::from_iter(inner), own, seen);
    match condition {
        Condition::Pattern(pattern) => {
            let is_test = |demand: &&Demand| match demand {
                Demand::Anything => false,
                Demand::Is(Operand::Variable(variable)) => !seen.insert(*variable),
                _ => true,
            };
            1 + pattern.slots.iter().flatten().filter(is_test).count()
        }
        Condition::Test(_) | Condition::Believed(_) => 1,
        Condition::Bind(..) => 0,
        Condition::Absent(inner) | Condition::Exists(inner) | Condition::Aggregate(.., inner) => {
            inside(inner)
        }
        Condition::Forall(inner) => {
            inside(&[inner[0].clone(), Condition::Absent(inner[1..].into())])
        }
        Condition::Or(alternatives) => alternatives.iter().map(|each| inside(each)).sum(),
    }
}
