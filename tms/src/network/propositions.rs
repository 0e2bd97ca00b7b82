//! Which propositions exist.
//!
//! No clause, premise, hypothesis or daemon mentions a proposition that is not live. So a retired
//! one is unknown, and its index can be handed out again with no cleaning.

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
}

#[derive(Debug, Default)]
pub(crate) struct Propositions {
    statuses: Vec<Status>,
    /// Indices are reused, so they do not give the order of making.
    made_at: Vec<u64>,
    clock: u64,
    reclaimed: Vec<Prop>,
}

impl Propositions {
    /// Helpers and retired propositions count too.
    pub(crate) fn count(&self) -> usize {
        self.statuses.len() - self.reclaimed.len()
    }

    pub(crate) fn set_live(&mut self, prop: Prop, live: bool) {
        self.statuses[prop.index()] = if live { Status::Live } else { Status::Retired };
    }

    pub(crate) fn live(&self) -> impl Iterator<Item = Prop> {
        self.with_status(Status::Live)
    }

    fn with_status(&self, status: Status) -> impl Iterator<Item = Prop> {
        let indices = 0..self.statuses.len();
        indices.filter(move |&index| self.statuses[index] == status).map(Prop::from_index)
    }
}

impl Tms {
    /// Makes a proposition, unknown at first.
    pub fn proposition(&mut self) -> Prop {
        let all = &mut self.propositions;
        let prop = all.reclaimed.pop().unwrap_or_else(|| {
            let prop = self.network.add_proposition();
            all.statuses.resize(prop.index() + 1, Status::Helper);
            all.made_at.resize(prop.index() + 1, 0);
            self.hypotheses.make_room_for(prop);
            prop
        });
        all.clock += 1;
        all.made_at[prop.index()] = all.clock;
        all.set_live(prop, true);
        self.log.record(Record::Retire(prop));
        prop
    }

    /// The live propositions, oldest first.
    pub fn propositions(&self) -> impl Iterator<Item = Prop> + use<> {
        let mut live: Vec<_> = self.propositions.live().collect();
        live.sort_by_key(|prop| self.propositions.made_at[prop.index()]);
        live.into_iter()
    }

    /// Whether a version from before the proposition was made has been restored.
    /// A retired proposition is unknown and not listed.
    #[inline]
    pub fn is_retired(&self, prop: Prop) -> bool {
        self.propositions.statuses[prop.index()] != Status::Live
    }

    /// Lists a retired proposition again. So does any change or daemon that mentions it.
    ///
    /// # Panics
    /// If the proposition has been [reclaimed](Self::reclaim).
    #[inline]
    pub fn revive(&mut self, prop: Prop) {
        let status = self.propositions.statuses[prop.index()];
        if status != Status::Live {
            assert!(status == Status::Retired, "a reclaimed proposition was used");
            self.propositions.set_live(prop, true);
            self.log.record(Record::Retire(prop));
        }
    }

    /// Those of `props` that can be [forgotten](Self::forget): no hypothesis, daemon or held version
    /// mentions them, they were not just withdrawn, and they are in no premise or clause whose note
    /// `counts`. While a conflict is pending, there are none. Their order is kept.
    pub fn unmentioned(&mut self, props: &[Prop], counts: impl Fn(Note) -> bool) -> Vec<Prop> {
        if props.is_empty() || self.pending.is_some() {
            return Vec::new();
        }
        let mut mentioned = vec![false; self.propositions.statuses.len()];
        let mut mention = |prop: Prop| mentioned[prop.index()] = true;
        let held = self.hypotheses.held().iter().map(|hypothesis| hypothesis.term);
        let terms = held.chain(self.withdrawn.iter().copied());
        terms.map(Term::prop).chain(self.daemons.watched()).for_each(&mut mention);
        self.log.for_each_mentioned(mention);
        let store = &self.network.store;
        let is_constrained = |prop| constraints::on(store, prop).any(|key| counts(key.note(store)));
        let is_free = |&prop: &Prop| !mentioned[prop.index()] && !is_constrained(prop);
        props.iter().copied().filter(is_free).collect()
    }

    /// Retires propositions in every version, as if they had never been made, and removes the sets
    /// of clauses that they occur in. That is no change: no daemon is woken.
    ///
    /// They must be [unmentioned](Self::unmentioned), and include all the others in those sets.
    pub fn forget(&mut self, props: &[Prop]) {
        if props.is_empty() {
            return;
        }
        let props: FxHashSet<_> = props.iter().copied().collect();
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

    /// Frees the retired propositions that neither `keep` nor any held version needs, and returns
    /// them. They must not be used again: [`proposition`](Self::proposition) reuses their indices.
    pub fn reclaim(&mut self, keep: impl Fn(Prop) -> bool) -> Vec<Prop> {
        let mut needed = vec![false; self.propositions.statuses.len()];
        self.for_each_needed(|prop| needed[prop.index()] = true);
        let all = &mut self.propositions;
        let retired = all.with_status(Status::Retired);
        let freed: Vec<_> = retired.filter(|&prop| !needed[prop.index()] && !keep(prop)).collect();
        for &prop in freed.iter().rev() {
            all.statuses[prop.index()] = Status::Reclaimed;
            all.reclaimed.push(prop);
        }
        freed
    }
}
