//! Daemons and their queue.
//!
//! What to queue is read from the journal of a finished change, so the labels that come and go
//! while a conflict is settled wake nothing. No journal is kept unless something reads it.
//! Complete mode has no journal: it compares the watched values instead.
//! The queue is a persistent value: a version keeps it whole, however long it is.

use std::cmp::Reverse;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::changes::hypotheses::Hypothesis;
use crate::marks::Marks;
use crate::network::labels::{Event, Labels};
use crate::versions::{Log, Record};
use crate::{Error, Note, Prop, Tms, Truth};

/// Names an attached daemon. No two ever get the same one, even across restores.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DaemonId(u64);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Daemon {
    pub(crate) id: DaemonId,
    pub(crate) prop: Prop,
    value: Truth,
    pub(crate) note: Note,
}

/// The value of each proposition that has a daemon.
pub(crate) type Watched = Vec<(Prop, Truth)>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Queue {
    order: im::Vector<DaemonId>,
    members: im::GenericHashSet<DaemonId, FxBuildHasher, im::shared_ptr::DefaultSharedPtr>,
}

#[derive(Debug, Default)]
pub(crate) struct Daemons {
    /// By proposition, in no order, and only as long as the last watched one needs.
    watching: Vec<Vec<Daemon>>,
    places: FxHashMap<DaemonId, (Prop, usize)>,
    next_id: u64,
    pub(crate) queue: Queue,
    seen: Marks,
    withdrawn: Marks,
    /// Sorts into queueing order: those on withdrawn hypotheses, then the last attached.
    woken: Vec<Reverse<(bool, DaemonId)>>,
}

impl Daemons {
    pub(crate) fn insert(&mut self, daemon: Daemon) -> DaemonId {
        let index = daemon.prop.index();
        if index >= self.watching.len() {
            self.watching.resize_with(index + 1, Vec::new);
        }
        self.places.insert(daemon.id, (daemon.prop, self.watching[index].len()));
        self.watching[index].push(daemon);
        daemon.id
    }

    pub(crate) fn remove(&mut self, id: DaemonId) -> Option<Daemon> {
        let (prop, place) = self.places.remove(&id)?;
        let watching = &mut self.watching[prop.index()];
        let removed = watching.swap_remove(place);
        if let Some(moved) = watching.get(place) {
            self.places.insert(moved.id, (prop, place));
        }
        Some(removed)
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = DaemonId> {
        self.places.keys().copied()
    }

    pub(crate) fn notes(&self) -> impl Iterator<Item = Note> {
        self.watching.iter().flatten().map(|daemon| daemon.note)
    }

    pub(crate) fn watched(&self) -> impl Iterator<Item = Prop> {
        self.watching.iter().filter_map(|daemons| Some(daemons.first()?.prop))
    }

    /// Queues the daemons of a finished change. The journal holds only gains from `between` on.
    pub(crate) fn wake(
        &mut self,
        beliefs: &Labels,
        between: usize,
        withdrawn: &[Hypothesis],
        named: Option<Prop>,
        log: &mut Log,
    ) {
        self.seen.clear();
        self.mark_withdrawn(withdrawn);
        for (index, &event) in beliefs.journal.iter().enumerate() {
            let (Event::Gained(term) | Event::Lost(term)) = event else { continue };
            let prop = term.prop();
            if prop.index() >= self.watching.len() {
                continue;
            }
            // What holds between holds before and after too. So a known value is news only if it
            // was gained since, and an unknown one only if the first event took a label away.
            let value = beliefs.truth(prop.into());
            let is_news = match value {
                Truth::Unknown => self.seen.insert(prop) && matches!(event, Event::Lost(_)),
                Truth::True | Truth::False => index >= between,
            };
            if is_news && named != Some(prop) {
                self.wake_each(prop, value);
            }
        }
        self.queue_woken(log);
    }

    /// Queues the daemons for the values after a change that were different before it or between.
    pub(super) fn wake_for(
        &mut self,
        before: &Watched,
        between: &Watched,
        after: &Watched,
        withdrawn: &[Hypothesis],
        named: Option<Prop>,
        log: &mut Log,
    ) {
        self.mark_withdrawn(withdrawn);
        for ((before, between), after) in before.iter().zip(between).zip(after) {
            let (prop, value) = *after;
            if (before != after || between != after) && named != Some(prop) {
                self.wake_each(prop, value);
            }
        }
        self.queue_woken(log);
    }

    fn mark_withdrawn(&mut self, withdrawn: &[Hypothesis]) {
        self.withdrawn.clear();
        for hypothesis in withdrawn {
            self.withdrawn.insert(hypothesis.term.prop());
        }
    }

    #[inline]
    fn wake_each(&mut self, prop: Prop, value: Truth) {
        let goes_first = self.withdrawn.contains(prop);
        let due = self.watching[prop.index()].iter().filter(|daemon| daemon.value == value);
        self.woken.extend(due.map(|daemon| Reverse((goes_first, daemon.id))));
    }

    fn queue_woken(&mut self, log: &mut Log) {
        self.woken.sort_unstable();
        for Reverse((_, id)) in self.woken.drain(..) {
            log.save_queue(&self.queue);
            if self.queue.members.insert(id).is_none() {
                self.queue.order.push_back(id);
            }
        }
    }
}

impl Tms {
    /// The values that a change will be compared with. There are none in propagation mode, where
    /// the journal says what has changed.
    #[inline(always)]
    pub(super) fn watched_values(&self) -> Result<Watched, Error> {
        if self.is_complete() && self.daemon_count() > 0 {
            self.values_of(self.daemons.watched())
        } else {
            Ok(Watched::new())
        }
    }

    pub(super) fn values_now(&self, earlier: &Watched) -> Result<Watched, Error> {
        self.values_of(earlier.iter().map(|&(prop, _)| prop))
    }

    #[inline(never)]
    pub(super) fn values_of(&self, props: impl Iterator<Item = Prop>) -> Result<Watched, Error> {
        props.map(|prop| Ok((prop, self.truth(prop.into())?))).collect()
    }

    /// Has `note` queued whenever a change gives a proposition this value.
    ///
    /// A change has three states: *before*; *between*, with the losers withdrawn and nothing added
    /// yet; *after*. A daemon for the value after is queued if the value before or between was
    /// different, except on the proposition being assumed or asserted. Daemons on withdrawn
    /// hypotheses queue first, then the rest; within each group, the last attached first.
    pub fn attach(&mut self, prop: Prop, value: Truth, note: Note) -> DaemonId {
        self.revive(prop);
        let id = DaemonId(self.daemons.next_id);
        self.daemons.next_id += 1;
        self.log.record(Record::Detach(id));
        self.daemons.insert(Daemon { id, prop, value, note })
    }

    /// Takes a daemon away, if it is attached. It will not run, even if it is queued.
    pub fn detach(&mut self, id: DaemonId) {
        if let Some(daemon) = self.daemons.remove(id) {
            self.log.record(Record::Attach(daemon));
        }
    }

    /// How many daemons are attached.
    #[inline]
    pub fn daemon_count(&self) -> usize {
        self.daemons.places.len()
    }

    /// The value and note of each daemon on a proposition, in the order attached.
    pub fn daemons_on(&self, prop: Prop) -> impl Iterator<Item = (Truth, Note)> + use<> {
        let mut daemons = self.daemons.watching.get(prop.index()).cloned().unwrap_or_default();
        daemons.sort_unstable_by_key(|daemon| daemon.id);
        daemons.into_iter().map(|daemon| (daemon.value, daemon.note))
    }

    /// Whether [`next_daemon`](Self::next_daemon) has anything to look at. It may drop it all.
    #[inline]
    pub fn has_queued_daemons(&self) -> bool {
        !self.daemons.queue.members.is_empty() && self.pending.is_none()
    }

    /// The note of the next daemon to run. The queue is first in, first out, and holds a daemon
    /// once. One whose proposition no longer has its value is dropped. None runs while a conflict
    /// is pending, and one whose value an interrupt leaves in doubt stays queued.
    pub fn next_daemon(&mut self) -> Option<Note> {
        while self.has_queued_daemons() {
            self.log.save_queue(&self.daemons.queue);
            let id = self.daemons.queue.order.pop_front()?;
            self.daemons.queue.members.remove(&id);
            if let Some(&(prop, place)) = self.daemons.places.get(&id) {
                let daemon = self.daemons.watching[prop.index()][place];
                match self.truth(prop.into()) {
                    Ok(value) if value == daemon.value => return Some(daemon.note),
                    Ok(_) => {}
                    Err(_) => {
                        self.daemons.queue.order.push_front(id);
                        self.daemons.queue.members.insert(id);
                        return None;
                    }
                }
            }
        }
        None
    }

    /// Drops every queued daemon.
    pub fn clear_queue(&mut self) {
        if !self.daemons.queue.members.is_empty() {
            self.log.save_queue(&self.daemons.queue);
            self.daemons.queue = Queue::default();
        }
    }
}
