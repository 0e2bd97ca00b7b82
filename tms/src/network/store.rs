//! The constraints, and for each term the clauses that it occurs in. Nothing here knows about truth.
//!
//! - A clause's slot owns a range of `members` whose size is a power of two, and is reused by a
//!   later clause of that size, so adding and removing for ever takes no more memory.
//! - Each member knows its place in its term's occurrence list, so removal takes constant time
//!   per term, however many other clauses mention it.

use crate::constraints::arithmetic::Numbers;
use crate::constraints::clause::ClauseId;
use crate::constraints::sum::Sums;
use crate::{Clauses, Note, Term};

/// An occurrence in a clause of two terms. Most are, and propagating them reads nothing else.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pair {
    pub(crate) other: Term,
    pub(crate) clause: ClauseId,
}

/// An occurrence in a clause of any other length.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Counted {
    pub(crate) clause: ClauseId,
    member: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Occurrences {
    pub(crate) pairs: Vec<Pair>,
    pub(crate) counted: Vec<Counted>,
}

#[derive(Clone, Copy, Debug)]
struct Member {
    term: Term,
    place: u32,
}

#[derive(Clone, Copy, Debug)]
struct Slot {
    note: Note,
    start: u32,
    len: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Store {
    slots: Vec<Slot>,
    members: Vec<Member>,
    occurrences: Vec<Occurrences>,
    /// Unused slots, by the logarithm of their size.
    free: [Vec<ClauseId>; 32],
    pub(crate) sums: Sums,
    pub(crate) numbers: Numbers,
}

impl Store {
    /// Includes what the lists of occurrences and the labels keep for each clause and member.
    pub(crate) fn bytes(&self) -> usize {
        64 * self.slots.len()
            + 24 * self.members.len()
            + 80 * self.sums.member_count()
            + 160 * self.numbers.size()
    }

    /// About how many propositions there are, and terms in all the constraints.
    pub(crate) fn size(&self) -> usize {
        self.proposition_count()
            + self.members.len()
            + self.sums.member_count()
            + self.numbers.size()
    }

    pub(crate) fn add_proposition(&mut self) {
        self.occurrences.resize_with(self.occurrences.len() + 2, Occurrences::default);
    }

    /// Helpers count too.
    pub(crate) fn proposition_count(&self) -> usize {
        self.occurrences.len() / 2
    }

    /// One more than the greatest [`ClauseId`] so far.
    pub(crate) fn slot_count(&self) -> usize {
        self.slots.len()
    }

    #[inline]
    pub(crate) fn occurrences(&self, term: Term) -> &Occurrences {
        &self.occurrences[term.index()]
    }

    #[inline]
    pub(crate) fn terms(
        &self,
        clause: ClauseId,
    ) -> impl ExactSizeIterator<Item = Term> + DoubleEndedIterator {
        self.members(clause).iter().map(|member| member.term)
    }

    pub(crate) fn clauses_with(&self, term: Term) -> impl Iterator<Item = ClauseId> {
        let Occurrences { pairs, counted } = self.occurrences(term);
        pairs.iter().map(|pair| pair.clause).chain(counted.iter().map(|counted| counted.clause))
    }

    /// The terms of a clause that has exactly two.
    #[inline]
    pub(crate) fn pair(&self, clause: ClauseId) -> Option<[Term; 2]> {
        match self.members(clause) {
            [a, b] => Some([a.term, b.term]),
            _ => None,
        }
    }

    pub(crate) fn clause_note(&self, clause: ClauseId) -> Note {
        self.slots[clause.index()].note
    }

    /// Makes room for the clauses of a set.
    pub(crate) fn reserve(&mut self, clauses: &Clauses) {
        self.slots.reserve(clauses.iter().len());
        self.members.reserve(clauses.terms().len());
        if clauses.terms().len() > self.occurrences.len() {
            self.reserve_occurrences(clauses);
        }
    }

    /// Grows each list once for a large set, instead of by repeated doubling.
    fn reserve_occurrences(&mut self, clauses: &Clauses) {
        let mut counts = vec![[0u32; 2]; self.occurrences.len()];
        for (terms, _) in clauses.iter() {
            for term in terms {
                counts[term.index()][usize::from(terms.len() != 2)] += 1;
            }
        }
        for (lists, [pairs, counted]) in self.occurrences.iter_mut().zip(counts) {
            lists.pairs.reserve(pairs as usize);
            lists.counted.reserve(counted as usize);
        }
    }

    #[inline]
    pub(crate) fn insert_clause(&mut self, terms: &[Term], note: Note) -> ClauseId {
        let clause = self.free[size_class(terms.len())].pop();
        let clause = clause.unwrap_or_else(|| self.new_slot(terms.len()));
        let slot = &mut self.slots[clause.index()];
        (slot.note, slot.len) = (note, terms.len() as u32);
        for (&term, member) in terms.iter().zip(slot.start..) {
            let lists = &mut self.occurrences[term.index()];
            let place = if let &[a, b] = terms {
                lists.pairs.push(Pair { other: if term == a { b } else { a }, clause });
                lists.pairs.len() - 1
            } else {
                lists.counted.push(Counted { clause, member });
                lists.counted.len() - 1
            };
            self.members[member as usize] = Member { term, place: place as u32 };
        }
        clause
    }

    #[inline]
    fn new_slot(&mut self, len: usize) -> ClauseId {
        let start = self.members.len();
        let end = start + len.next_power_of_two();
        // Every slot has a member, so this bounds the slots too, well below the sentinels.
        assert!(end < 1 << 31, "too many clauses");
        self.members.resize(end, Member { term: Term::from_bits(0), place: 0 });
        self.slots.push(Slot { note: 0, start: start as u32, len: 0 });
        ClauseId(self.slots.len() as u32 - 1)
    }

    pub(crate) fn remove_clause(&mut self, clause: ClauseId) {
        let Slot { start, len, .. } = self.slots[clause.index()];
        for member in start..start + len {
            let Member { term, place } = self.members[member as usize];
            let lists = &mut self.occurrences[term.index()];
            let moved = if len == 2 {
                lists.pairs.swap_remove(place as usize);
                lists.pairs.get(place as usize).map(|pair| {
                    let first = self.slots[pair.clause.index()].start;
                    first + u32::from(self.members[first as usize].term != term)
                })
            } else {
                lists.counted.swap_remove(place as usize);
                lists.counted.get(place as usize).map(|counted| counted.member)
            };
            if let Some(moved) = moved {
                self.members[moved as usize].place = place;
            }
        }
        self.free[size_class(len as usize)].push(clause);
    }

    #[inline]
    fn members(&self, clause: ClauseId) -> &[Member] {
        let slot = self.slots[clause.index()];
        &self.members[slot.start as usize..][..slot.len as usize]
    }
}

fn size_class(len: usize) -> usize {
    len.next_power_of_two().trailing_zeros() as usize
}
