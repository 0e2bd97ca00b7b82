//! Interval propagation that can be undone in any order.
//!
//! - Each side of a quantity has a stack of ever tighter bounds. Each has a cause, and a stamp from
//!   a clock. Terms are stamped too, when arithmetic is told of them.
//! - A conclusion rests only on what has an earlier stamp. So when a bound or a term is lost, each
//!   constraint that reads it takes back all it concluded since, and is examined again.
//! - A comparison is labelled as soon as the bounds settle it. One that holds for any other reason
//!   is *given*, and sets bounds.
//! - The two bounds of a quantity never cross. A constraint that would make them is violated.
//!
//! Arithmetic is examined only when all terms have been propagated through the clauses.

mod compaction;
mod cycles;
mod reasons;
mod retraction;

use std::collections::VecDeque;
use std::rc::Rc;

pub(crate) use cycles::Cycle;

use super::{ArithmeticId, QuantityId};
use crate::constraints::{Key, Kind};
use crate::fact::{Bound, Fact, Side, View};
use crate::network::labels::{Event, Labels};
use crate::network::store::Store;
use crate::{Prop, Quantity, Relation, Term, Truth};

#[derive(Clone, Debug)]
pub(crate) enum Cause {
    /// A comparison that holds, or a bound that is assumed.
    Given(Fact),
    /// This term rules out the value at the bound before.
    Unequal(Term),
    Constraint(ArithmeticId),
    Cycle(Rc<Cycle>),
}

impl Cause {
    pub(crate) fn constraints(&self) -> &[ArithmeticId] {
        match self {
            Self::Given(_) | Self::Unequal(_) => &[],
            Self::Constraint(id) => std::slice::from_ref(id),
            Self::Cycle(cycle) => &cycle.constraints,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub(crate) least: i64,
    stamp: u64,
    pub(crate) cause: Cause,
}

#[derive(Clone, Debug, Default)]
struct Stack {
    /// That of the last entry, or of the range.
    least: i64,
    entries: Vec<Entry>,
    /// The round of propagation in which it was last tightened, and how often that was.
    round: u64,
    updates: u32,
    is_creeping: bool,
}

#[derive(Clone, Debug, Default)]
struct QuantityState {
    given: Vec<Fact>,
    /// For each of the first facts in `given`, the time at which the bounds were seen to imply it.
    /// It needs no other look until a bound from then or before is lost. The times never fall.
    implied_at: Vec<u64>,
    is_queued: bool,
}

impl QuantityState {
    /// What is given, from the first fact that the bounds are not known to imply.
    fn unchecked(&self) -> &[Fact] {
        &self.given[self.implied_at.len()..]
    }
}

#[derive(Clone, Debug, Default)]
struct ConstraintState {
    /// By rising stamp.
    conclusions: Vec<(u64, Fact)>,
    is_queued: bool,
}

/// The arithmetic part of one labelling.
#[derive(Clone, Debug, Default)]
pub(crate) struct Intervals {
    stacks: Vec<Stack>,
    quantities: Vec<QuantityState>,
    constraints: Vec<ConstraintState>,
    /// By proposition. One that has none is older than every constraint that reads it.
    stamps: Vec<u64>,
    clock: u64,
    round: u64,
    queue: VecDeque<Key>,
    /// The sides that have lost entries, each with the oldest stamp lost.
    loosened: Vec<(Side, u64)>,
    entry_count: usize,
    entries_after_compaction: usize,
    buffer: Vec<Fact>,
    /// How many terms of constraints have been looked at. Searches pay for it.
    pub(crate) work: u64,
    /// No circle is looked for until `work` has reached this.
    next_look: u64,
    /// The stamp of the last bound that a circle jumped to.
    last_jump: u64,
}

impl Intervals {
    #[inline]
    pub(crate) fn has_work(&self) -> bool {
        !self.queue.is_empty()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.entry_count * (size_of::<Entry>() + size_of::<(u64, Fact)>())
    }

    fn tick(&mut self) -> u64 {
        self.clock += 1;
        self.clock
    }

    fn stamp_of(&self, term: Term) -> u64 {
        self.stamps.get(term.prop().index()).copied().unwrap_or(0)
    }

    fn queue_constraint(&mut self, id: ArithmeticId) {
        if !std::mem::replace(&mut self.constraints[id.index()].is_queued, true) {
            self.queue.push_back(id.into());
        }
    }

    /// What is given goes first, so that constraints work from it.
    fn queue_quantity(&mut self, id: QuantityId) {
        if !std::mem::replace(&mut self.quantities[id.index()].is_queued, true) {
            self.queue.push_front(id.into());
        }
    }
}

/// What a labelling knows now.
#[derive(Clone, Copy)]
pub(crate) struct Known<'a> {
    store: &'a Store,
    labels: &'a Labels,
}

impl View for Known<'_> {
    #[inline]
    fn holds(&self, term: Term) -> bool {
        self.labels.holds(term)
    }

    #[inline]
    fn least(&self, side: Side) -> i64 {
        self.labels.stack(self.store, side).least
    }
}

impl Labels {
    #[inline]
    pub(crate) fn view<'a>(&'a self, store: &'a Store) -> Known<'a> {
        Known { store, labels: self }
    }

    /// Whether a proposition is unknown, or the quantity of an anchor has several values left.
    pub(crate) fn is_open(&self, store: &Store, prop: Prop) -> bool {
        match store.numbers.anchored_by(prop) {
            Some(quantity) => !self.view(store).is_fixed(quantity.side()),
            None => self.truth(prop.into()) == Truth::Unknown,
        }
    }

    /// Adds what is known of a proposition. Of an anchor, that is the bounds beyond the range and the
    /// values between them that are ruled out.
    pub(crate) fn facts_about(&self, store: &Store, prop: Prop, facts: &mut Vec<Fact>) {
        let Some(quantity) = store.numbers.anchored_by(prop) else {
            return facts.extend(self.known(prop).map(Fact::Term));
        };
        let (side, view) = (quantity.side(), self.view(store));
        let bounds = [side, !side].map(|side| view.bound(side)).into_iter();
        facts.extend(bounds.filter(|&bound| !store.numbers.implies(bound)));
        let is_hole = |fact: &&Fact| {
            store.numbers.comparison(fact.subject()).is_some_and(|own| own.status(&view).is_none())
        };
        facts.extend(
            self.intervals.quantities[store.numbers.id(side).index()].given.iter().filter(is_hole),
        );
    }

    /// Makes room for a quantity that has just been stored.
    pub(crate) fn add_quantity(&mut self, store: &Store, quantity: Quantity) {
        let (intervals, id) = (&mut self.intervals, store.numbers.id(quantity.side()));
        if id.index() >= intervals.quantities.len() {
            intervals.quantities.resize_with(id.index() + 1, QuantityState::default);
            intervals.stacks.resize_with(2 * id.index() + 2, Stack::default);
        }
        for side in [quantity.side(), !quantity.side()] {
            let least = store.numbers.least(side);
            intervals.stacks[store.numbers.side_index(side)] = Stack { least, ..Stack::default() };
        }
    }

    /// Labels a comparison that is unknown, if the bounds settle it.
    pub(crate) fn settle_comparison(&mut self, store: &Store, prop: Prop) {
        if self.truth(prop.into()) == Truth::Unknown
            && let Some(comparison) = store.numbers.comparison(prop)
            && let Some(value) = comparison.status(&self.view(store))
        {
            let key = store.numbers.id(comparison.quantity.side()).into();
            self.gain(Term::new(prop, value), key, self.top_rank + 1);
        }
    }

    /// Assumes a bound that is not false. Propagation must follow.
    pub(crate) fn give_bound(&mut self, store: &Store, bound: Bound) {
        let id = store.numbers.id(bound.side);
        self.intervals.quantities[id.index()].given.push(bound.into());
        self.intervals.queue_quantity(id);
    }

    pub(super) fn admit_constraint(&mut self, id: ArithmeticId) {
        let constraints = &mut self.intervals.constraints;
        if id.index() >= constraints.len() {
            constraints.resize_with(id.index() + 1, ConstraintState::default);
        }
        self.intervals.queue_constraint(id);
    }

    /// Takes note of a term that has become true, and in which arithmetic takes an interest.
    pub(in crate::constraints) fn note_gain(&mut self, store: &Store, term: Term) {
        let (prop, stamp) = (term.prop(), self.intervals.tick());
        if prop.index() >= self.intervals.stamps.len() {
            self.intervals.stamps.resize(prop.index() + 1, 0);
        }
        self.intervals.stamps[prop.index()] = stamp;
        store.numbers.term_readers(prop).iter().for_each(|&id| self.intervals.queue_constraint(id));
        if let Some(id) = store.numbers.quantity_of(prop)
            && !self.is_forced_by(term, id.into())
        {
            self.intervals.quantities[id.index()].given.push(term.into());
            self.intervals.queue_quantity(id);
        }
    }

    pub(crate) fn begin_round(&mut self) {
        self.intervals.round += 1;
        self.intervals.next_look = 0;
    }

    /// Examines the next quantity or constraint that is due. Either may have gone meanwhile.
    pub(crate) fn examine_next(&mut self, store: &Store) {
        self.compact_if_due(store);
        match self.intervals.queue.pop_front().map(Key::kind) {
            Some(Kind::Quantity(id)) => self.examine_quantity(store, id),
            Some(Kind::Arithmetic(id)) => self.examine_constraint(store, id),
            _ => {}
        }
    }

    fn examine_quantity(&mut self, store: &Store, id: QuantityId) {
        if store.numbers.has_quantity(id) {
            let state = &self.intervals.quantities[id.index()];
            for index in state.implied_at.len()..state.given.len() {
                self.apply_given(store, self.intervals.quantities[id.index()].given[index]);
            }
            let side = store.numbers.quantity(id).side();
            [side, !side].into_iter().for_each(|side| self.skip_excluded_values(store, side));
            self.note_implied_given(store, id);
            if self.contradicted_given(store, id).is_some() {
                self.violated.push(id.into());
            }
        }
        self.intervals.quantities[id.index()].is_queued = false;
    }

    fn apply_given(&mut self, store: &Store, fact: Fact) {
        cov_mark::hit!(given_applied);
        let comparison = store.numbers.comparison(fact.subject());
        let mut apply = |bound: Bound| {
            let view = self.view(store);
            if !view.implies(bound.into()) && !view.implies((!bound).into()) {
                self.tighten(store, bound, Cause::Given(fact));
            }
        };
        match (fact, comparison) {
            (Fact::Bound(bound), _) => apply(bound),
            (Fact::Term(term), Some(comparison)) => {
                comparison.bounds(term.is_positive()).for_each(apply)
            }
            (Fact::Term(_), None) => {}
        }
    }

    fn skip_excluded_values(&mut self, store: &Store, side: Side) {
        while !self.view(store).is_fixed(side) {
            let least = self.view(store).least(side);
            let equal =
                store.numbers.find(store.numbers.id(side), Relation::Equal, side.signed(least));
            match equal.map(|prop| Term::new(prop, false)).filter(|&unequal| self.holds(unequal)) {
                Some(unequal) => {
                    self.tighten(store, side.at_least(least + 1), Cause::Unequal(unequal))
                }
                None => return,
            };
        }
    }

    fn note_implied_given(&mut self, store: &Store, id: QuantityId) {
        let unchecked = self.intervals.quantities[id.index()].unchecked().iter();
        let count =
            unchecked.take_while(|&&fact| self.by_bounds(store, fact) == Some(true)).count();
        let implied_at = &mut self.intervals.quantities[id.index()].implied_at;
        implied_at.extend(std::iter::repeat_n(self.intervals.clock, count));
    }

    /// Something given of a quantity that its bounds contradict.
    pub(super) fn contradicted_given(&self, store: &Store, id: QuantityId) -> Option<Fact> {
        let mut unchecked = self.intervals.quantities[id.index()].unchecked().iter().copied();
        unchecked.find(|&fact| self.by_bounds(store, fact) == Some(false))
    }

    /// Whether a bound or a comparison holds, if the bounds alone settle that.
    fn by_bounds(&self, store: &Store, fact: Fact) -> Option<bool> {
        let view = self.view(store);
        match fact {
            Fact::Bound(_) if view.implies(fact) => Some(true),
            Fact::Bound(_) => view.implies(!fact).then_some(false),
            Fact::Term(term) => {
                let status = store.numbers.comparison(term.prop())?.status(&view)?;
                Some(status == term.is_positive())
            }
        }
    }

    fn examine_constraint(&mut self, store: &Store, id: ArithmeticId) {
        self.intervals.constraints[id.index()].is_queued = false;
        let Some(constraint) = store.numbers.try_get(id) else { return };
        let mut facts = std::mem::take(&mut self.intervals.buffer);
        constraint.conclude(&self.view(store), &mut facts);
        self.intervals.work += constraint.length() as u64 + 16;
        for fact in facts.drain(..) {
            if self.view(store).implies(!fact) {
                self.violated.push(id.into());
            } else if !self.view(store).implies(fact) {
                self.draw_conclusion(store, id, fact);
            }
        }
        self.intervals.buffer = facts;
    }

    fn draw_conclusion(&mut self, store: &Store, id: ArithmeticId, fact: Fact) {
        match fact {
            Fact::Term(term) => {
                self.gain(term, id.into(), self.top_rank + 1);
                let stamp = self.intervals.tick();
                self.intervals.constraints[id.index()].conclusions.push((stamp, fact));
            }
            Fact::Bound(bound) if self.is_worth_tightening(store, bound) => {
                let stamp = self.tighten(store, bound, Cause::Constraint(id));
                self.intervals.constraints[id.index()].conclusions.push((stamp, fact));
                self.cut_any_cycle_short(store, bound.side);
            }
            Fact::Bound(_) => {}
        }
    }

    /// Pushes a bound that is neither known nor false, and returns its stamp.
    fn tighten(&mut self, store: &Store, Bound { side, least }: Bound, cause: Cause) -> u64 {
        let (stamp, round) = (self.intervals.tick(), self.intervals.round);
        let stack = &mut self.intervals.stacks[store.numbers.side_index(side)];
        let before = std::mem::replace(&mut stack.least, least);
        stack.entries.push(Entry { least, stamp, cause });
        if std::mem::replace(&mut stack.round, round) != round {
            (stack.updates, stack.is_creeping) = (0, false);
            if self.keeps_journal {
                self.journal.push(Event::Tightened(side.0));
            }
        }
        stack.updates = stack.updates.saturating_add(1);
        self.intervals.entry_count += 1;
        self.intervals.work += 32;
        for prop in store.numbers.comparisons_between(side, before, least) {
            self.settle_comparison(store, prop);
        }
        store.numbers.side_readers(side).iter().for_each(|&id| self.intervals.queue_constraint(id));
        let id = store.numbers.id(side);
        if !self.intervals.quantities[id.index()].given.is_empty() {
            self.intervals.queue_quantity(id);
        }
        stamp
    }

    #[inline]
    fn stack(&self, store: &Store, side: Side) -> &Stack {
        &self.intervals.stacks[store.numbers.side_index(side)]
    }
}
