//! Finds all the unknown names in the constraints, once the reader has stopped at one mistake.

use std::ops::Range;

use cool_budget::{Budget, Stop};
use rustc_hash::FxHashSet;

use super::expression::Operation;
use super::scope::{Names, Scope};
use super::tree::Tree;
use super::{Error, FileSpan, Mistake};

const MOST_MISTAKES: usize = 1000;
/// A suggestion takes a pass over all the names, so only the first few mistakes get one.
const MOST_WITH_SUGGESTIONS: usize = 20;

/// `first`, and then each unknown name that is at another place.
pub(super) fn after(
    first: Mistake,
    tree: &Tree,
    mut names: Names,
    budget: &Budget,
) -> Result<Vec<Mistake>, Stop> {
    // A file that is imported twice has each of its mistakes twice.
    let key = |place: &FileSpan| (place.file, place.span.start);
    let mut places = FxHashSet::from_iter([key(&first.place)]);
    let mut mistakes = vec![first];
    for instance in &tree.instances {
        for constraint in &instance.file.document.constraints {
            let mut operations = &constraint.operations[..];
            while !operations.is_empty() && mistakes.len() < MOST_MISTAKES {
                budget.check()?;
                names.makes_suggestions = mistakes.len() < MOST_WITH_SUGGESTIONS;
                let scope = Scope { names: &names, instance };
                if let Some(Error::Mistake(mistake)) = look_up_next(&mut operations, scope, tree)
                    && places.insert(key(&mistake.place))
                {
                    mistakes.push(mistake);
                }
            }
        }
    }
    Ok(mistakes)
}

/// Takes the next operation, or the arguments of a total, and gives the error if a name is unknown.
fn look_up_next(
    operations: &mut &[(Operation, Range<usize>)],
    scope: Scope,
    tree: &Tree,
) -> Option<Error> {
    use Operation::{Reference, Total};
    let (taken, error) = match operations {
        [(Reference, first), (Reference, second), (Total { has_two: true, .. }, _), ..] => {
            (2, scope.addends(tree, &[first.clone(), second.clone()]).err())
        }
        [(Reference, only), (Total { .. }, _), ..] => {
            (1, scope.addends(tree, std::slice::from_ref(only)).err())
        }
        [(Reference, name), ..] => (1, scope.unknown(tree, name)),
        _ => (1, None),
    };
    *operations = &operations[taken..];
    error
}
