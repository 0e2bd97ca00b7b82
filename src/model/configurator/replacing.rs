//! Which earlier choices a new one plainly replaces, so that they are no conflict worth asking about.

use super::outline::Outline;
use super::rows::Kind;
use crate::model::{Choice, Operator};
use std::collections::HashMap;

impl Outline {
    /// Those of the `held` choices that `new` replaces.
    pub(super) fn replaced<'c>(&self, held: &'c [Choice], new: &Choice) -> Vec<&'c Choice> {
        let others = held.iter().filter(|&old| old != new);
        match (new, self.row_of(new)) {
            (Choice::Comparison { name, operator, .. }, _) => {
                others.filter(|old| replaces_bound(name, *operator, old)).collect()
            }
            (Choice::Feature { selected: true, .. }, Some(row)) => {
                let picks = self.exclusive_picks(row);
                others
                    .filter(|old| self.is_rival(old, &picks) || self.caps_list(old, row))
                    .collect()
            }
            (Choice::Feature { selected: false, .. }, Some(row)) => {
                others.filter(|old| self.is_within(old, row)).collect()
            }
            (Choice::Feature { .. }, None) => Vec::new(),
        }
    }

    /// Selecting a row selects those above it. This has each that shuts out some siblings, under
    /// its parent and its group.
    fn exclusive_picks(&self, row: usize) -> HashMap<(usize, usize), usize> {
        self.lineage(row).filter_map(|own| Some((self.exclusive_place(own)?, own))).collect()
    }

    fn exclusive_place(&self, row: usize) -> Option<(usize, usize)> {
        self.rows[row].parent.zip(self.rows[row].exclusive_group())
    }

    /// Whether a choice asks for something at or below a sibling that these picks shut out.
    fn is_rival(&self, choice: &Choice, picks: &HashMap<(usize, usize), usize>) -> bool {
        let is_shut_out = |row| {
            let pick = self.exclusive_place(row).and_then(|place| picks.get(&place));
            pick.is_some_and(|&pick| pick != row)
        };
        !matches!(choice, Choice::Feature { selected: false, .. })
            && self.row_of(choice).is_some_and(|row| self.lineage(row).any(is_shut_out))
    }

    /// Whether a choice says that the list of some part is too short to have it.
    fn caps_list(&self, choice: &Choice, part: usize) -> bool {
        let list = self.rows[part].parent.filter(|&own| self.rows[own].details.kind == Kind::Parts);
        let Some((list, row)) = list.zip(self.row_of(choice)) else { return false };
        match choice {
            Choice::Comparison { .. } => row == list,
            Choice::Feature { selected, .. } => {
                !selected && self.rows[row].parent == Some(list) && row <= part
            }
        }
    }
}

/// A value replaces all that was said of its quantity. A bound replaces values, and bounds on its side.
fn replaces_bound(quantity: &str, new: Operator, old: &Choice) -> bool {
    use Operator::{AtLeast, AtMost, Equal, Greater, Less};
    let Choice::Comparison { name, operator: old, .. } = old else { return false };
    name == quantity
        && matches!(
            (new, old),
            (Equal, _)
                | (_, Equal)
                | (Less | AtMost, Less | AtMost)
                | (Greater | AtLeast, Greater | AtLeast)
        )
}
