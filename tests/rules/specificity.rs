//! How many tests each branch of a rule makes, which breaks ties between equally recent matches.

use crate::program::{Comparison, Condition, Demand, Operand, Variable, branches, patterns};
use std::collections::BTreeSet;

type Variables = BTreeSet<Variable>;

pub(crate) fn specificities(conditions: &[Condition]) -> Vec<usize> {
    let declared = declared_by(conditions);
    let of_branch = |branch: &Vec<&Condition>| {
        let mut seen = Variables::new();
        branch.iter().map(|condition| of_condition(condition, &declared, &mut seen)).sum()
    };
    branches(conditions).iter().map(of_branch).collect()
}

/// A variable that any branch of a list binds is one variable throughout that list.
fn declared_by(conditions: &[Condition]) -> Variables {
    let all = branches(conditions).concat();
    let computed = all.iter().filter_map(|condition| condition.computes());
    patterns(&all).iter().flat_map(|pattern| pattern.binds()).chain(computed).collect()
}

/// `outer` holds the variables of the enclosing lists, and `seen` those that have been used.
/// A variable that is local to these conditions is forgotten after them.
fn of_nested(conditions: &[Condition], outer: &Variables, seen: &mut Variables) -> usize {
    let declared = outer | &declared_by(conditions);
    let count = conditions.iter().map(|condition| of_condition(condition, &declared, seen)).sum();
    seen.retain(|variable| outer.contains(variable));
    count
}

fn of_condition(condition: &Condition, declared: &Variables, seen: &mut Variables) -> usize {
    match condition {
        Condition::Pattern(pattern) => {
            let is_test = |demand: &&Demand| match demand {
                Demand::Anything => false,
                Demand::Is(Operand::Variable(variable))
                | Demand::Compares(Comparison::Equal, Operand::Variable(variable)) => {
                    !seen.insert(*variable)
                }
                _ => true,
            };
            1 + pattern.slots.iter().flatten().filter(is_test).count()
        }
        Condition::Test(_) | Condition::Believed(_) => 1,
        Condition::Bind(..) => 0,
        Condition::Absent(inner) | Condition::Exists(inner) | Condition::Aggregate(.., inner) => {
            of_nested(inner, declared, seen)
        }
        Condition::Forall(inner) => {
            of_nested(&[inner[0].clone(), Condition::Absent(inner[1..].into())], declared, seen)
        }
        Condition::Or(alternatives) => {
            alternatives.iter().flatten().map(|each| of_condition(each, declared, seen)).sum()
        }
    }
}
