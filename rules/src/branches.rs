//! Spelling out `Any`: some conditions become branches, each of which is a plain list of conditions.

use crate::{
    Aggregate, Condition, Constraint, Field, Operand, Pattern, Predicate, Root, RuleError,
};

/// A list of conditions has at most this many branches.
pub(crate) const MOST_BRANCHES: usize = 1024;
/// They have at most this many conditions in all, counting the inner ones.
const MOST_CONDITIONS: usize = 20_000;

/// The branches of conditions that must all hold. The first `Any` varies slowest. No branch has an
/// `All` or an `Any` at its top.
pub(crate) fn branches(conditions: &[Condition]) -> Vec<Vec<&Condition>> {
    let mut branches = vec![Vec::new()];
    for condition in conditions {
        let endings = match condition {
            Condition::All(inner) => self::branches(inner),
            Condition::Any(inner) => inner.chunks(1).flat_map(self::branches).collect(),
            plain => {
                branches.iter_mut().for_each(|branch| branch.push(plain));
                continue;
            }
        };
        let with_each_ending = |start: &Vec<_>| {
            endings.iter().map(|ending| [&start[..], ending].concat()).collect::<Vec<_>>()
        };
        branches = branches.iter().flat_map(with_each_ending).collect();
    }
    branches
}

/// Refuses conditions that would be too many when spelled out.
pub(crate) fn check_size(conditions: &[Condition]) -> Result<(), RuleError> {
    size(conditions).map(drop)
}

/// How many branches there are, and how many conditions those have together.
fn size(conditions: &[Condition]) -> Result<(usize, usize), RuleError> {
    let (mut count, mut total) = (1, 0);
    for condition in conditions {
        let (own_count, own_total) = match condition {
            Condition::All(inner) => size(inner)?,
            Condition::Any(inner) => inner
                .chunks(1)
                .try_fold((0, 0), |sum, one| size(one).map(|own| (sum.0 + own.0, sum.1 + own.1)))?,
            Condition::Absent(inner)
            | Condition::Aggregate(Aggregate { conditions: inner, .. }) => (1, 1 + size(inner)?.1),
            _ => (1, 1),
        };
        (count, total) = (count * own_count, total * own_count + own_total * count);
        if count > MOST_BRANCHES || total > MOST_CONDITIONS {
            return Err(RuleError::TooManyBranches);
        }
    }
    Ok((count, total))
}

/// How specific a condition is, which breaks ties between matches of the same elements. Each class
/// named and each test counts one. A variable's first use is not a test.
pub(crate) fn specificity(condition: &Condition, is_seen: &mut [bool]) -> u64 {
    let mut of_all = |inner: &[Condition]| -> u64 {
        inner.iter().map(|condition| specificity(condition, is_seen)).sum()
    };
    match condition {
        Condition::All(inner) | Condition::Any(inner) | Condition::Absent(inner) => of_all(inner),
        Condition::Aggregate(aggregate) => of_all(&aggregate.conditions),
        Condition::Test(_) | Condition::Believed(_) => 1,
        Condition::Bind(..) => 0,
        Condition::Pattern(Pattern { root, fields }) => {
            let mut of_test = |predicate, operand| match (predicate, operand) {
                (Predicate::Equal, Operand::Variable(var)) => {
                    u64::from(std::mem::replace(&mut is_seen[var], true))
                }
                _ => 1,
            };
            let of_field = |(_, constraint): &(Field, Constraint)| match constraint {
                &Constraint::Is(predicate, operand) => of_test(predicate, operand),
                Constraint::Member(tests) => tests.iter().map(|own| of_test(own.0, own.1)).sum(),
                Constraint::OneOf(_) => 1,
                Constraint::Anything => 0,
            };
            u64::from(*root != Root::AnyTuple) + fields.iter().map(of_field).sum::<u64>()
        }
    }
}
