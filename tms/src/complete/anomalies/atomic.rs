//! Atomic sets: propositions that have the same value in every solution.
//!
//! The candidates are kept in classes that no solution has yet told apart. A question either proves
//! that two members go together, or finds a solution that splits their class. The few flips that led
//! to that solution split every other class too.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::complete::Prover;
use crate::network::labels::Event;
use crate::{Error, Prop, Term, Tms, Truth};

impl Tms {
    /// The listed propositions that the hypotheses leave open, in classes whose members have the same
    /// value in every solution. A class may have just one. Classes and their members are oldest
    /// first. Exact in either mode. `progress` is told how many are placed, of how many.
    pub fn atomic_sets(
        &self,
        mut progress: impl FnMut(usize, usize),
    ) -> Result<Vec<Vec<Prop>>, Error> {
        let (all, mut open): (Vec<_>, _) = (self.propositions().collect(), Vec::new());
        let prover = &mut *self.prover();
        if prover.conflict(self)?.is_some() {
            return Ok(Vec::new());
        }
        for &prop in &all {
            progress(0, all.len());
            if prover.truth(self, prop.into())? == Truth::Unknown {
                open.push(prop);
            }
        }
        let mut partition = Partition::new(&open, |prop| prover.witness.holds(prop.into()));
        prover.flip_log = Some(Vec::new());
        let mut sets = Vec::new();
        let mut placed = all.len() - open.len();
        let outcome = open.iter().try_for_each(|&first| {
            if partition.members.contains_key(&first) {
                progress(placed, all.len());
                let set = prover.atomic_set(self, first, &mut partition)?;
                placed += set.len();
                sets.push(set);
            }
            Ok(())
        });
        prover.flip_log = None;
        outcome.map(|()| sets)
    }
}

impl Prover {
    /// Takes `first`, and all that goes with it, out of the partition.
    fn atomic_set(
        &mut self,
        tms: &Tms,
        first: Prop,
        partition: &mut Partition,
    ) -> Result<Vec<Prop>, Error> {
        let (mut set, mut evident) = (vec![first], None);
        while let Some(other) = partition.companion(first) {
            let is_evident =
                evident.as_ref().is_some_and(|own: &FxHashSet<_>| own.contains(&other));
            if !is_evident && self.tell_apart(tms, first, other)? {
                let flips = self.flip_log.replace(Vec::new()).unwrap_or_default();
                partition.split(&flips, |prop| self.witness.holds(prop.into()));
                continue;
            }
            partition.remove(other);
            set.push(other);
            // Otherwise each link of a long chain would propagate along all of it.
            evident = evident.or_else(|| Some(self.tied_by_propagation(tms, first)));
        }
        partition.remove(first);
        set.sort_by_key(|&prop| tms.made_at(prop));
        Ok(set)
    }

    /// Makes the witness a solution in which two open propositions differ, if there is one.
    fn tell_apart(&mut self, tms: &Tms, first: Prop, other: Prop) -> Result<bool, Error> {
        let (first, other) = (self.witness.term_of(first), self.witness.term_of(other));
        Ok(self.is_possible(tms, &[first, !other])? || self.is_possible(tms, &[!first, other])?)
    }

    /// Those that propagation gives each value of an open proposition.
    fn tied_by_propagation(&mut self, tms: &Tms, prop: Prop) -> FxHashSet<Prop> {
        let [with, without] = [true, false].map(|value| {
            self.labels.journal.clear();
            self.try_suppose(&tms.network.store, Term::new(prop, value).into());
            let gained = self.labels.journal.iter().filter_map(|event| match *event {
                Event::Gained(term) if term.is_positive() == value => Some(term.prop()),
                _ => None,
            });
            let gained: FxHashSet<_> = gained.collect();
            self.unsuppose(&tms.network.store, 0);
            gained
        });
        self.labels.journal.clear();
        &with & &without
    }
}

struct Member {
    class: u64,
    /// Its index in its class's list.
    place: usize,
    /// In the last solution that was seen. All of a class have the same.
    value: bool,
}

#[derive(Default)]
struct Partition {
    members: FxHashMap<Prop, Member>,
    classes: FxHashMap<u64, Vec<Prop>>,
    newest_class: u64,
}

impl Partition {
    fn new(props: &[Prop], value_of: impl Fn(Prop) -> bool) -> Self {
        let mut partition = Self { newest_class: 1, ..Self::default() };
        // Lists are read from the end, and neighbours are the cheapest to tell apart.
        for &prop in props.iter().rev() {
            let value = value_of(prop);
            partition.insert(prop, u64::from(value), value);
        }
        partition
    }

    fn insert(&mut self, prop: Prop, class: u64, value: bool) {
        let list = self.classes.entry(class).or_default();
        self.members.insert(prop, Member { class, place: list.len(), value });
        list.push(prop);
    }

    fn remove(&mut self, prop: Prop) {
        let Some(Member { class, place, .. }) = self.members.remove(&prop) else { return };
        let list = self.classes.entry(class).or_default();
        list.swap_remove(place);
        if let Some(moved) = list.get(place).and_then(|moved| self.members.get_mut(moved)) {
            moved.place = place;
        } else if list.is_empty() {
            self.classes.remove(&class);
        }
    }

    /// Another member of the same class.
    fn companion(&self, prop: Prop) -> Option<Prop> {
        self.classes[&self.members[&prop].class].iter().copied().rfind(|&other| other != prop)
    }

    /// Moves those whose value has changed to a new class for each old one.
    fn split(&mut self, flips: &[Term], value_of: impl Fn(Prop) -> bool) {
        let mut successors = FxHashMap::default();
        for prop in flips.iter().map(|term| term.prop()) {
            let value = value_of(prop);
            let Some(member) = self.members.get(&prop).filter(|own| own.value != value) else {
                continue;
            };
            let successor = *successors.entry(member.class).or_insert_with(|| {
                self.newest_class += 1;
                self.newest_class
            });
            self.remove(prop);
            self.insert(prop, successor, value);
        }
    }
}
