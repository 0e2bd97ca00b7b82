//! Which propositions exist.
//!
//! No clause, premise, hypothesis or daemon mentions a proposition that is not live. So a retired
//! one is unknown, and its index can be handed out again with no cleaning. A comparison is never
//! retired: mentioning it counts as mentioning the anchor of its quantity.

use rustc_hash::FxHashSet;

use crate::constraints::{self, Constraint};
use crate::versions::Record;
use crate::{Note, Prop, Term, Tms};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Live,
    Retired,
    Reclaimed,
    /// The network took this index for itself.
    Helper,
    Comparison,
}

/// What a proposition was made for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Plain,
    Auxiliary,
    Quantity,
    DerivedQuantity,
    Comparison,
}

impl Purpose {
    fn is_numeric(self) -> bool {
        !matches!(self, Self::Plain | Self::Auxiliary)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Propositions {
    statuses: Vec<Status>,
    purposes: Vec<Purpose>,
    /// Indices are reused, so they do not give the order of making.
    made_at: Vec<u64>,
    clock: u64,
    reclaimed: Vec<Prop>,
    /// Only these are reused for numbers: the prover may remember the others as plain propositions.
    reclaimed_numeric: Vec<Prop>,
}

impl Propositions {
    /// Helpers and retired propositions count too.
    pub(crate) fn count(&self) -> usize {
        self.statuses.len() - self.reclaimed.len() - self.reclaimed_numeric.len()
    }

    pub(crate) fn set_live(&mut self, prop: Prop, live: bool) {
        self.statuses[prop.index()] = if live { Status::Live } else { Status::Retired };
    }

    pub(crate) fn live(&self) -> impl Iterator<Item = Prop> {
        self.with_status(Status::Live)
    }

    /// The live ones that were made for some purpose, oldest first.
    pub(crate) fn listed(&self, purpose: Purpose) -> Vec<Prop> {
        let mut live: Vec<_> =
            self.live().filter(|prop| self.purposes[prop.index()] == purpose).collect();
        live.sort_by_key(|prop| self.made_at[prop.index()]);
        live
    }

    fn pool(&mut self, purpose: Purpose) -> &mut Vec<Prop> {
        if purpose.is_numeric() { &mut self.reclaimed_numeric } else { &mut self.reclaimed }
    }

    fn with_status(&self, status: Status) -> impl Iterator<Item = Prop> {
        let indices = 0..self.statuses.len();
        indices.filter(move |&index| self.statuses[index] == status).map(Prop::from_index)
    }
}

impl Tms {
    /// Makes a proposition, unknown at first.
    pub fn proposition(&mut self) -> Prop {
        self.make_proposition(Purpose::Plain)
    }

    /// Makes a proposition that other things will determine, so that it is no part of a design and
    /// is not [listed](Self::propositions).
    pub fn auxiliary(&mut self) -> Prop {
        self.make_proposition(Purpose::Auxiliary)
    }

    pub(crate) fn make_proposition(&mut self, purpose: Purpose) -> Prop {
        let all = &mut self.propositions;
        let prop = all.pool(purpose).pop().unwrap_or_else(|| {
            let prop = self.network.add_proposition();
            all.statuses.resize(prop.index() + 1, Status::Helper);
            all.purposes.resize(prop.index() + 1, purpose);
            all.made_at.resize(prop.index() + 1, 0);
            self.hypotheses.make_room_for(prop);
            prop
        });
        all.clock += 1;
        (all.purposes[prop.index()], all.made_at[prop.index()]) = (purpose, all.clock);
        if purpose == Purpose::Comparison {
            all.statuses[prop.index()] = Status::Comparison;
        } else {
            all.set_live(prop, true);
            self.log.record(Record::Retire(prop));
        }
        prop
    }

    /// The live propositions, oldest first. Comparisons and anchors are not among them.
    pub fn propositions(&self) -> impl Iterator<Item = Prop> + use<> {
        self.propositions.listed(Purpose::Plain).into_iter()
    }

    /// A number that is higher for a proposition or an anchor that was made later.
    pub fn made_at(&self, prop: Prop) -> u64 {
        self.propositions.made_at[prop.index()]
    }

    /// The anchor of a comparison's quantity, or else the proposition itself.
    #[inline]
    fn owner_of(&self, prop: Prop) -> Prop {
        self.comparison(prop).map_or(prop, |comparison| comparison.quantity.anchor())
    }

    /// Whether a version from before the proposition was made has been restored.
    /// A retired proposition is unknown and not listed.
    #[inline]
    pub fn is_retired(&self, prop: Prop) -> bool {
        self.propositions.statuses[self.owner_of(prop).index()] != Status::Live
    }

    /// Lists a retired proposition again. So does any change or daemon that mentions it.
    ///
    /// # Panics
    /// If the proposition has been [reclaimed](Self::reclaim).
    #[inline]
    pub fn revive(&mut self, prop: Prop) {
        if self.propositions.statuses[prop.index()] != Status::Live {
            self.revive_owner(prop);
        }
    }

    /// A comparison lives as long as its quantity does.
    #[cold]
    fn revive_owner(&mut self, prop: Prop) {
        let owner = self.owner_of(prop);
        let status = self.propositions.statuses[owner.index()];
        if status != Status::Live {
            assert!(status == Status::Retired, "a reclaimed proposition was used");
            self.propositions.set_live(owner, true);
            self.log.record(Record::Retire(owner));
        }
    }

    /// Those of `props` that can be [forgotten](Self::forget): no hypothesis, daemon or held version
    /// mentions them, they were not just withdrawn, and they are in no premise or clause whose note
    /// `counts`. A comparison goes with its quantity. While a conflict is pending, there are none. Their order is kept.
    pub fn unmentioned(&mut self, props: &[Prop], counts: impl Fn(Note) -> bool) -> Vec<Prop> {
        if props.is_empty() || self.pending.is_some() {
            return Vec::new();
        }
        let mut is_mentioned = vec![false; self.propositions.statuses.len()];
        let mut mentioned = self.mentioned_outside_constraints();
        let store = &self.network.store;
        let is_constrained = |prop| constraints::on(store, prop).any(|key| counts(key.note(store)));
        mentioned.extend(self.constrained_comparisons().filter(|&prop| is_constrained(prop)));
        for prop in mentioned {
            is_mentioned[self.owner_of(prop).index()] = true;
        }
        let is_free = |&prop: &Prop| {
            self.comparison(prop).is_none() && !is_mentioned[prop.index()] && !is_constrained(prop)
        };
        let free: FxHashSet<_> = props.iter().copied().filter(is_free).collect();
        props.iter().copied().filter(|&prop| free.contains(&self.owner_of(prop))).collect()
    }

    /// The comparisons that the beliefs or a held version mention, some more than once.
    pub(crate) fn needed_comparisons(&mut self) -> Vec<Prop> {
        if self.network.store.numbers.size() == 0 {
            return Vec::new();
        }
        let mut needed = self.mentioned_outside_constraints();
        needed.retain(|&prop| self.comparison(prop).is_some());
        needed.extend(self.constrained_comparisons());
        needed
    }

    fn constrained_comparisons(&self) -> impl Iterator<Item = Prop> {
        let comparisons = self.propositions.with_status(Status::Comparison);
        comparisons.filter(|&prop| constraints::on(&self.network.store, prop).next().is_some())
    }

    fn mentioned_outside_constraints(&mut self) -> Vec<Prop> {
        let held =
            self.hypotheses.held().iter().chain(&self.losers).map(|hypothesis| hypothesis.term);
        let terms = held.chain(self.withdrawn.iter().copied());
        let mut mentioned: Vec<_> = terms.map(Term::prop).chain(self.daemons.watched()).collect();
        self.log.for_each_mentioned(|prop| mentioned.push(prop));
        mentioned
    }

    /// Retires propositions in every version, as if they had never been made, and removes the sets
    /// of clauses that they occur in. That is no change: no daemon is woken.
    ///
    /// They must be [unmentioned](Self::unmentioned), and include all the others in those sets.
    pub fn forget(&mut self, props: &[Prop]) {
        if props.is_empty() {
            return;
        }
        let props: FxHashSet<_> = props.iter().map(|&prop| self.owner_of(prop)).collect();
        let constraints = self.network.constraints_on(|prop| props.contains(&prop));
        self.network.beliefs.keeps_journal = false;
        for &id in &constraints {
            self.network.remove_constraint(id);
        }
        for &prop in &props {
            self.propositions.set_live(prop, false);
        }
        let constraints: FxHashSet<_> = constraints.into_iter().collect();
        self.log.retain(|record| match record {
            Record::Retire(prop) | Record::Release(prop) => !props.contains(prop),
            Record::Remove(id) => !constraints.contains(id),
            _ => true,
        });
    }

    /// Frees the retired propositions and quantities that neither `keep` nor any held version needs,
    /// and the comparisons that nothing mentions or keeps. It returns them.
    /// They must not be used again: [`proposition`](Self::proposition) reuses their indices.
    pub fn reclaim(&mut self, keep: impl Fn(Prop) -> bool) -> Vec<Prop> {
        let mut needed = vec![false; self.propositions.statuses.len()];
        self.for_each_needed(|prop| needed[prop.index()] = true);
        let comparisons: Vec<_> = self.propositions.with_status(Status::Comparison).collect();
        let is_kept = |needed: &[bool], prop: Prop| needed[prop.index()] || keep(prop);
        let (kept, unused): (Vec<_>, Vec<_>) =
            comparisons.into_iter().partition(|&prop| is_kept(&needed, prop));
        kept.into_iter().for_each(|prop| needed[self.owner_of(prop).index()] = true);
        let retired = self.propositions.with_status(Status::Retired);
        let mut freed: Vec<_> = retired.filter(|&prop| !is_kept(&needed, prop)).collect();
        let anchors: Vec<_> =
            freed.iter().copied().filter(|&prop| self.anchored_by(prop).is_some()).collect();
        self.network.remove_numbers(&unused, &anchors);
        freed.extend(unused);
        // These numbers will be given to other propositions, which the counter would take for these.
        self.network.census.get_mut().take_if(|census| census.knows_any(&freed));
        let all = &mut self.propositions;
        for &prop in freed.iter().rev() {
            all.statuses[prop.index()] = Status::Reclaimed;
            all.pool(all.purposes[prop.index()]).push(prop);
        }
        freed
    }
}
