//! Sets of clauses on their way in. Every stored clause mentions a proposition at most once.

use crate::{Note, Term};

/// Names a set of clauses that was added, for [`Tms::remove`](crate::Tms::remove).
/// No two sets ever get the same one, even across restores.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ConstraintId(pub(crate) u64);

/// Clauses that are added together or not at all, and removed together.
#[derive(Clone, Debug, Default)]
pub struct Clauses {
    terms: Vec<Term>,
    /// Where each clause ends in `terms`, and its note.
    ends: Vec<(usize, Note)>,
}

impl Clauses {
    /// Adds the clause that at least one of `terms` holds.
    ///
    /// Repeats count once, and a clause with a term and its opposite is left out, since it always
    /// holds. An empty clause never holds: adding it is a contradiction.
    #[inline]
    pub fn push(&mut self, terms: &[Term], note: Note) {
        let start = self.terms.len();
        self.terms.extend_from_slice(terms);
        let plainly_distinct = matches!(terms, [a, b] if a.prop() != b.prop());
        if plainly_distinct || self.normalize_from(start) {
            self.ends.push((self.terms.len(), note));
        }
    }

    /// Drops the repeats from the last clause, or all of a tautology. Returns whether it stays.
    fn normalize_from(&mut self, start: usize) -> bool {
        self.terms[start..].sort_unstable();
        let mut end = start;
        for index in start..self.terms.len() {
            let term = self.terms[index];
            match self.terms[start..end].last() {
                Some(&last) if last == term => {}
                Some(&last) if last == !term => {
                    self.terms.truncate(start);
                    return false;
                }
                _ => {
                    self.terms[end] = term;
                    end += 1;
                }
            }
        }
        self.terms.truncate(end);
        true
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = (&[Term], Note)> {
        let mut start = 0;
        self.ends
            .iter()
            .map(move |&(end, note)| (&self.terms[std::mem::replace(&mut start, end)..end], note))
    }

    /// The terms of all the clauses.
    pub(crate) fn terms(&self) -> &[Term] {
        &self.terms
    }
}
