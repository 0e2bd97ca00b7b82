//! The last firings of a run and what they changed, for saying why a run does not end.

use crate::values::same;
use crate::{Engine, Root, Rule, RuleId};
use cool_objects::{Heap, Value};
use std::rc::Rc;

const MOST_EVENTS: usize = 4096;
/// Rules must have fired this often in turn to count as a cycle.
const LEAST_ROUNDS: usize = 3;
/// If there is no cycle, the rules that fired at least this often are named.
const LEAST_FIRINGS: usize = 8;

#[derive(Clone, Copy)]
enum Event {
    Fired(RuleId),
    Made { kind: u32 },
    Wrote { kind: u32, slot: u32, is_unchanged: bool },
}

/// A ring of events.
#[derive(Default)]
pub(crate) struct Recent {
    events: Vec<Event>,
    count: usize,
}

/// Rules that keep firing.
pub struct Repetition {
    /// If they are a cycle, its firings in turn. Otherwise each that fired often.
    pub rules: Vec<Rc<Rule>>,
    /// Whether they are a cycle.
    pub is_cycle: bool,
    /// What their actions did to facts that they also match.
    pub causes: Vec<Cause>,
}

/// A change that lets rules match again.
#[derive(Clone)]
pub struct Cause {
    /// The rule that makes it.
    pub rule: Rc<Rule>,
    /// The class of the fact, or the first field of the tuple.
    pub root: Root,
    /// The index of the slot that it writes, unless it makes the fact.
    pub slot: Option<usize>,
    /// Whether it always writes the value that the slot has.
    pub is_unchanged: bool,
}

impl Recent {
    #[inline]
    pub(crate) fn note_firing(&mut self, rule: RuleId) {
        self.push(Event::Fired(rule));
    }

    #[inline]
    pub(crate) fn note_making(&mut self, kind: u32) {
        self.push(Event::Made { kind });
    }

    #[inline]
    fn push(&mut self, event: Event) {
        match self.events.get_mut(self.count % MOST_EVENTS) {
            Some(oldest) => *oldest = event,
            None => self.events.push(event),
        }
        self.count += 1;
    }

    /// Oldest first.
    fn events(&self) -> impl Iterator<Item = Event> {
        let (newer, older) = self.events.split_at(self.count % MOST_EVENTS);
        older.iter().chain(newer).copied()
    }
}

impl Engine {
    /// Forgets the firings of earlier runs.
    pub fn begin_run(&mut self) {
        self.recent.events.clear();
        self.recent.count = 0;
    }

    /// Notes a write that is about to reach an element.
    #[inline]
    pub(crate) fn note_write(&mut self, heap: &Heap, object: Value, slot: usize, value: Value) {
        if let Some(element) = self.memory.of_object(object) {
            let is_unchanged = element.values.get(slot).is_some_and(|&old| same(heap, old, value));
            self.recent.push(Event::Wrote { kind: element.kind, slot: slot as u32, is_unchanged });
        }
    }

    /// What the present run has been repeating, if anything.
    pub fn repetition(&self) -> Option<Repetition> {
        let as_firing = |event| if let Event::Fired(rule) = event { Some(rule.0) } else { None };
        let firings: Vec<_> = self.recent.events().filter_map(as_firing).collect();
        let cycle = cycle_at_end(&firings);
        let ids = cycle.clone().unwrap_or_else(|| frequent(&firings));
        let rules: Vec<_> = ids.iter().filter_map(|&id| self.rules[id].clone()).collect();
        let causes = self.causes(&rules);
        (!rules.is_empty()).then(|| Repetition { rules, is_cycle: cycle.is_some(), causes })
    }

    fn causes(&self, rules: &[Rc<Rule>]) -> Vec<Cause> {
        let (mut causes, mut firing) = (Vec::<Cause>::new(), None);
        let mut roots = Vec::new();
        rules.iter().flat_map(|rule| &rule.conditions).for_each(|own| own.roots(&mut roots));
        for event in self.recent.events() {
            let (kind, slot, is_unchanged) = match event {
                Event::Fired(id) => {
                    firing = rules.iter().find(|rule| rule.id == id);
                    continue;
                }
                Event::Made { kind } => (kind, None, false),
                Event::Wrote { kind, slot, is_unchanged } => {
                    (kind, Some(slot as usize), is_unchanged)
                }
            };
            let own_roots = &self.memory.kinds[kind as usize].roots;
            let Some(rule) = firing.filter(|_| own_roots.iter().any(|own| roots.contains(own)))
            else {
                continue;
            };
            let root = own_roots[0];
            let is_same =
                |own: &&mut Cause| (own.rule.name, own.root, own.slot) == (rule.name, root, slot);
            match causes.iter_mut().find(is_same) {
                Some(known) => known.is_unchanged &= is_unchanged,
                None => causes.push(Cause { rule: rule.clone(), root, slot, is_unchanged }),
            }
        }
        causes
    }
}

/// The shortest sequence that the later half of the firings repeats, from its earliest rule on.
fn cycle_at_end(firings: &[usize]) -> Option<Vec<usize>> {
    let late = &firings[firings.len() / 2..];
    let period =
        (1..=late.len() / LEAST_ROUNDS).find(|&own| late[own..] == late[..late.len() - own])?;
    let rotations = (0..period).map(|start| &late[start..start + period]);
    rotations.min().map(<[usize]>::to_vec)
}

fn frequent(firings: &[usize]) -> Vec<usize> {
    let mut sorted = firings.to_vec();
    sorted.sort_unstable();
    let runs = sorted.chunk_by(|a, b| a == b);
    runs.filter(|run| run.len() >= LEAST_FIRINGS).map(|run| run[0]).collect()
}
