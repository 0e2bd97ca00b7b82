//! Sets of clauses on their way in. Every stored clause mentions a proposition at most once.
//!
//! A set names its helpers by stand-ins, counted down from the last possible proposition. It gets
//! real ones only while it is in the network, so a set that is dropped or refused leaves none.

use rustc_hash::FxHashMap;

use super::Roles;
use crate::constraints::arithmetic::Arithmetic;
use crate::constraints::sum::{Sum, normalize};
use crate::{Note, Prop, Quantity, Term};

const LAST_INDEX: usize = (1 << 31) - 1;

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
    pub(crate) sums: Vec<Sum>,
    pub(crate) arithmetic: Vec<Arithmetic>,
    pub(crate) helpers: usize,
    /// The range of each helper that is a quantity, by its number.
    pub(crate) helper_ranges: FxHashMap<usize, (i64, i64)>,
    /// Absent while there is nothing to say, as for most sets.
    pub(crate) roles: Option<Box<Roles>>,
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
        } else {
            self.note_tautology(note);
        }
    }

    /// A proposition that exists only while these clauses are added, and never shows. Use it in no
    /// other set. Explanations pass over it, citing the note of the last clause on the way.
    pub fn helper(&mut self) -> Prop {
        self.helpers += 1;
        Self::stand_in(self.helpers - 1)
    }

    pub(super) fn helper_quantity(&mut self, range: (i64, i64)) -> Quantity {
        self.helper_ranges.insert(self.helpers, range);
        Quantity::new(self.helper(), range)
    }

    /// Adds that the weights of the terms that hold come to at most `bound`, or `unless` holds.
    pub(crate) fn push_sum(
        &mut self,
        bound: i128,
        weighted: Vec<(i128, Term)>,
        unless: Option<Term>,
        note: Note,
    ) {
        let (constant, mut members) = normalize(weighted);
        let excess = constant + members.iter().map(|member| member.0).sum::<i128>() - bound;
        if excess <= 0 {
            return;
        }
        if let Some(unless) = unless {
            members.push((-excess, unless));
            return self.push_sum(bound - constant, members, None, note);
        }
        // Terms that weigh `excess` must be false, and none can do more than all of that.
        members.iter_mut().for_each(|member| *member = (member.0.min(excess), !member.1));
        let allowance = members.iter().map(|member| member.0).sum::<i128>() - excess;
        if allowance < 0 {
            self.push(&[], note);
        } else if members.iter().all(|member| member.0 == excess) {
            self.push(&members.iter().map(|member| member.1).collect::<Vec<_>>(), note);
        } else {
            self.sums.push(Sum { members, allowance, note });
        }
    }

    /// The stand-in for the helper with this number.
    pub(crate) fn stand_in(number: usize) -> Prop {
        Prop::from_index(LAST_INDEX - number)
    }

    /// The number of the helper that a proposition stands in for.
    pub(crate) fn helper_number(&self, prop: Prop) -> Option<usize> {
        Some(LAST_INDEX - prop.index()).filter(|&number| number < self.helpers)
    }

    pub(crate) fn rename(&mut self, rename: impl Fn(Prop) -> Prop) {
        let in_sums = self.sums.iter_mut().flat_map(|sum| &mut sum.members);
        let renamed = |term: Term| Term::new(rename(term.prop()), term.is_positive());
        for term in self.terms.iter_mut().chain(in_sums.map(|member| &mut member.1)) {
            *term = renamed(*term);
        }
        self.arithmetic.iter_mut().for_each(|constraint| constraint.rename(renamed));
    }

    /// The propositions mentioned, with repeats and without helpers.
    pub(crate) fn propositions(&self) -> impl Iterator<Item = Prop> {
        let in_sums = self.sums.iter().flat_map(|sum| &sum.members).map(|member| &member.1);
        let mut in_arithmetic = Vec::new();
        self.arithmetic.iter().for_each(|own| own.for_each_term(|term| in_arithmetic.push(term)));
        let props = self.terms.iter().chain(in_sums).copied().chain(in_arithmetic).map(Term::prop);
        props.filter(|&prop| self.helper_number(prop).is_none())
    }

    pub(crate) fn notes(&self) -> impl Iterator<Item = Note> {
        let others =
            self.sums.iter().map(|sum| sum.note).chain(self.arithmetic.iter().map(|own| own.note));
        let tautologies = self.roles.iter().flat_map(|roles| &roles.tautologies).copied();
        self.ends.iter().map(|&(_, note)| note).chain(others).chain(tautologies)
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
