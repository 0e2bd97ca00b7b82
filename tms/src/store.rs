//! The clauses, and for each term the clauses that it occurs in. Nothing here knows about truth.
//!
//! - A clause's slot owns a range of `members` whose size is a power of two, and is reused by a
//!   later clause of that size, so adding and removing for ever takes no more memory.
//! - Each member knows its place in its term's occurrence list, so removal takes constant time
//!   per term, however many other clauses mention it.

use crate::sums::{Sums, sum_id, sum_index};
use crate::{Clauses, Note, Prop, Term};

/// The slot of a stored clause, or of a [sum](sum_index).
pub(crate) type ClauseId = u32;

/// Ends a chain of clauses. The values just below it are free for other sentinels.
pub(crate) const NO_CLAUSE: ClauseId = ClauseId::MAX;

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
}

impl Store {
    /// Includes what the lists of occurrences and the labels keep for each clause and member.
    pub(crate) fn bytes(&self) -> usize {
        64 * self.slots.len() + 24 * self.members.len() + 80 * self.sums.member_count()
    }

    /// About how many propositions there are, and terms in all the constraints.
    pub(crate) fn size(&self) -> usize {
        self.proposition_count() + self.members.len() + self.sums.member_count()
    }

    pub(crate) fn add_proposition(&mut self) {
        self.occurrences.resize_with(self.occurrences.len() + 2, Occurrences::default);
    }

    /// Helpers count too.
    pub(crate) fn proposition_count(&self) -> usize {
        self.occurrences.len() / 2
    }

    /// One more than the greatest [`ClauseId`] of a clause so far.
    pub(crate) fn slot_count(&self) -> usize {
        self.slots.len()
    }

    #[inline]
    pub(crate) fn occurrences(&self, term: Term) -> &Occurrences {
        &self.occurrences[term.index()]
    }

    #[inline]
    pub(crate) fn terms(&self, clause: ClauseId) -> impl Iterator<Item = Term> {
        self.members(clause).iter().map(|member| member.term)
    }

    /// The terms of a clause or of a sum.
    pub(crate) fn mentions(&self, clause: ClauseId) -> impl Iterator<Item = Term> {
        let (plain, weighted) = match sum_index(clause) {
            Some(sum) => (&[][..], &self.sums.get(sum).members[..]),
            None => (self.members(clause), &[][..]),
        };
        plain.iter().map(|member| member.term).chain(weighted.iter().map(|member| member.1))
    }

    /// How many terms a clause or a sum has.
    pub(crate) fn length(&self, clause: ClauseId) -> usize {
        self.mentions(clause).size_hint().0
    }

    /// Whether the terms that hold are enough for a clause or a sum, whatever the others are.
    pub(crate) fn is_met(&self, clause: ClauseId, holds: impl Fn(Term) -> bool) -> bool {
        match sum_index(clause) {
            Some(sum) => self.sums.get(sum).slack(|term| !holds(term)) >= 0,
            None => self.terms(clause).any(holds),
        }
    }

    /// The clauses and sums that mention a proposition.
    pub(crate) fn clauses_on(&self, prop: Prop) -> impl Iterator<Item = ClauseId> {
        [true, false].into_iter().flat_map(move |value| {
            let term = Term::new(prop, value);
            let Occurrences { pairs, counted } = self.occurrences(term);
            let sums = self.sums.occurrences(term).iter().map(|weighted| sum_id(weighted.sum));
            pairs.iter().map(|pair| pair.clause).chain(counted.iter().map(|c| c.clause)).chain(sums)
        })
    }

    /// The terms of a clause that has exactly two.
    #[inline]
    pub(crate) fn pair(&self, clause: ClauseId) -> Option<[Term; 2]> {
        match self.members(clause) {
            [a, b] => Some([a.term, b.term]),
            _ => None,
        }
    }

    pub(crate) fn note(&self, clause: ClauseId) -> Note {
        match sum_index(clause) {
            Some(sum) => self.sums.get(sum).note,
            None => self.slots[clause as usize].note,
        }
    }

    pub(crate) fn insert(&mut self, clauses: &Clauses) -> Box<[ClauseId]> {
        self.slots.reserve(clauses.iter().len());
        self.members.reserve(clauses.terms().len());
        if clauses.terms().len() > self.occurrences.len() {
            self.reserve_occurrences(clauses);
        }
        let mut stored = Vec::with_capacity(clauses.iter().len() + clauses.sums.len());
        stored.extend(clauses.iter().map(|(terms, note)| self.insert_one(terms, note)));
        stored.extend(clauses.sums.iter().map(|sum| self.sums.insert(sum)));
        stored.into()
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
    fn insert_one(&mut self, terms: &[Term], note: Note) -> ClauseId {
        let clause = self.free[size_class(terms.len())].pop();
        let clause = clause.unwrap_or_else(|| self.new_slot(terms.len()));
        let slot = &mut self.slots[clause as usize];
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
        (self.slots.len() - 1) as ClauseId
    }

    pub(crate) fn remove(&mut self, clause: ClauseId) {
        if let Some(sum) = sum_index(clause) {
            return self.sums.remove(sum);
        }
        let Slot { start, len, .. } = self.slots[clause as usize];
        for member in start..start + len {
            let Member { term, place } = self.members[member as usize];
            let lists = &mut self.occurrences[term.index()];
            let moved = if len == 2 {
                lists.pairs.swap_remove(place as usize);
                lists.pairs.get(place as usize).map(|pair| {
                    let first = self.slots[pair.clause as usize].start;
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
        let slot = self.slots[clause as usize];
        &self.members[slot.start as usize..][..slot.len as usize]
    }
}

fn size_class(len: usize) -> usize {
    len.next_power_of_two().trailing_zeros() as usize
}
