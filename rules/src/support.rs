//! Keeping records true, and derived facts well-founded.
//!
//! Each derived fact rests on one of its supports, and those foundations form no cycle. When one
//! ends, all that stood on it is founded afresh from what did not, and the rest is erased.

use crate::agenda::Place;
use crate::records::{Link, Record, Subject};
use crate::search::{Consulted, Search, TOP};
use crate::{Context, Engine, Match, Parts, RuleError};
use cool_objects::{Heap, Value};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// What a change has left to be resolved.
#[derive(Default)]
pub(crate) struct Upset {
    /// Records that may no longer hold.
    pub(crate) doubted: Vec<u64>,
    pub(crate) doubts_unrecorded: bool,
    /// Derived facts whose foundation has ended.
    shaken: Vec<Value>,
    /// The firing match, if it has ended after deriving something.
    defeated: Option<Rc<Match>>,
}

impl Upset {
    /// Leaves the engine consistent even if a test fails: that match counts as still holding.
    #[inline]
    pub(crate) fn resolve<C: Context>(&mut self, context: &mut C) -> Result<(), C::Error> {
        if self.is_calm() && self.defeated.is_none() { Ok(()) } else { self.work_through(context) }
    }

    fn is_calm(&self) -> bool {
        self.doubted.is_empty() && self.shaken.is_empty() && !self.doubts_unrecorded
    }

    #[inline(never)]
    fn work_through<C: Context>(&mut self, context: &mut C) -> Result<(), C::Error> {
        let mut result = Ok(());
        while !self.is_calm() {
            if std::mem::take(&mut self.doubts_unrecorded) {
                result = result.and(check_unrecorded(context));
            }
            for id in std::mem::take(&mut self.doubted) {
                result = result.and(self.check(context, id));
            }
            if self.shaken.is_empty() {
                continue;
            }
            let Parts { engine, heap, .. } = context.parts();
            for fact in engine.unfounded(std::mem::take(&mut self.shaken)) {
                if let Some(id) = engine.memory.of_object(fact).map(|element| element.id) {
                    engine.erase(heap, id, self);
                }
            }
        }
        match self.defeated.take() {
            Some(firing) => {
                Err(RuleError::SelfDefeating(context.parts().heap.name(firing.rule.name).into())
                    .into())
            }
            None => result,
        }
    }

    fn check<C: Context>(&mut self, context: &mut C, id: u64) -> Result<(), C::Error> {
        let engine = context.parts().engine;
        let fired = match engine.records.by_id.get(&id).map(|record| record.subject.clone()) {
            Some(Subject::Fired(fired)) => fired,
            Some(Subject::Stalled(place)) => {
                engine.unfile(id);
                engine.reschedule(Place::unpack(&place));
                return Ok(());
            }
            None => return Ok(()),
        };
        let (holds, consulted) = if engine.is_intact(&fired) {
            guards_hold(context, &fired)?
        } else {
            Default::default()
        };
        let Parts { engine, heap, .. } = context.parts();
        if !holds {
            engine.end_record(id, self);
            if !consulted.is_empty() {
                engine.stall_match(heap, &fired, consulted);
            }
        } else if !consulted.is_empty()
            && let Some(old) = engine.unfile(id)
        {
            engine.file(Record::new(heap, id, old.subject, consulted, old.derived));
        }
        Ok(())
    }
}

/// Whether a match's `absent` and `believed` conditions hold, and the beliefs that this rests on.
pub(crate) fn guards_hold<C: Context>(
    context: &mut C,
    checked: &Match,
) -> Result<(bool, Consulted), C::Error> {
    let (rule, engine) = (&checked.rule, context.parts().engine);
    let guards = rule.guards.get_or_init(|| engine.planner().guards(&rule.atoms, rule.variables));
    Search::run(context, rule.variables, TOP, |search| {
        search.trail.values[..checked.values.len()].copy_from_slice(&checked.values);
        let holds = search.passes(&guards.filters)?;
        search
            .take_doubt()
            .filter(|_| holds)
            .map_or_else(|| Ok((holds, search.trail.consulted.clone())), Err)
    })
}

fn check_unrecorded<C: Context>(context: &mut C) -> Result<(), C::Error> {
    let engine = context.parts().engine;
    let Some(fired) = engine.state.unrecorded.clone().filter(|fired| engine.is_intact(fired))
    else {
        return Ok(());
    };
    if !guards_hold(context, &fired)?.0 {
        context.parts().engine.state_mut().unrecorded = None;
    }
    Ok(())
}

impl Engine {
    /// The match that a derived fact rests on.
    pub fn foundation(&self, fact: Value) -> Option<&Match> {
        self.records.by_id.get(self.foundations.get(&fact)?)?.fired().map(|fired| &**fired)
    }

    fn is_intact(&self, checked: &Match) -> bool {
        self.rules[checked.rule.id.0].is_some()
            && checked.elements.iter().all(|&id| self.memory.get(id).is_some())
    }

    /// Gives the match that fired last its record, if it still needs one.
    #[inline]
    pub(crate) fn record_last_firing(&mut self, heap: &Heap) {
        if self.state.unrecorded.is_some()
            && let Some(fired) = self.state_mut().unrecorded.take()
            && self.is_intact(&fired)
        {
            self.record_firing(heap, fired, Consulted::new());
        }
    }

    pub(crate) fn record_firing(&mut self, heap: &Heap, fired: Rc<Match>, consulted: Consulted) {
        let id = self.records.new_id();
        self.file(Record::new(heap, id, Subject::Fired(fired), consulted, Vec::new()));
    }

    pub(crate) fn end_record(&mut self, id: u64, upset: &mut Upset) {
        let Some(record) = self.unfile(id).filter(|record| !record.derived.is_empty()) else {
            return;
        };
        upset
            .shaken
            .extend(record.derived.iter().filter(|fact| self.foundations.get(fact) == Some(&id)));
        let is_firing = |fired: &&Rc<Match>| {
            self.state.firing.as_ref().is_some_and(|firing| Rc::ptr_eq(firing, fired))
        };
        upset.defeated = upset.defeated.take().or(record.fired().filter(is_firing).cloned());
    }

    /// Records that the firing match supports a fact, and returns the record's id.
    pub(crate) fn add_support(
        &mut self,
        heap: &Heap,
        firing: Rc<Match>,
        fact: Value,
    ) -> Result<u64, RuleError> {
        self.record_last_firing(heap);
        let existing = self.records.of_match(heap, &firing).map(|record| record.id);
        if !self.is_intact(&firing) || (firing.rule.is_volatile && existing.is_none()) {
            return Err(RuleError::SelfDefeating(heap.name(firing.rule.name).into()));
        }
        let id = existing.unwrap_or_else(|| self.records.new_id());
        let (consulted, mut derived) =
            self.unfile(id).map(|old| (old.consulted, old.derived)).unwrap_or_default();
        derived.push(fact);
        self.file(Record::new(heap, id, Subject::Fired(firing), consulted, derived));
        Ok(id)
    }

    /// The records that use a fact, each with a fact that it derives.
    fn consequences(&self, fact: Value) -> impl Iterator<Item = (&Record, Value)> {
        let records = self
            .memory
            .of_object(fact)
            .into_iter()
            .flat_map(|element| self.records.linked(Link::Uses(element.id)));
        records.flat_map(|record| record.derived.iter().map(move |&derived| (record, derived)))
    }

    /// Founds afresh what can be, and returns the facts that are left with no foundation.
    fn unfounded(&mut self, mut affected: Vec<Value>) -> Vec<Value> {
        let mut loose = FxHashSet::default();
        affected.retain(|&fact| self.foundations.contains_key(&fact) && loose.insert(fact));
        let mut next = 0;
        while let Some(&fact) = affected.get(next) {
            let standing_on = self
                .consequences(fact)
                .filter(|(record, derived)| self.foundations.get(derived) == Some(&record.id));
            affected.extend(
                standing_on.map(|(_, derived)| derived).filter(|&derived| loose.insert(derived)),
            );
            next += 1;
        }
        let supports = |&fact: &Value| {
            self.records.linked(Link::Supports(fact)).map(move |record| (record.id, fact))
        };
        let mut offers: std::collections::VecDeque<_> =
            affected.iter().flat_map(supports).collect();
        while let Some((id, fact)) = offers.pop_front() {
            let is_firm = |&element| {
                self.memory.get(element).is_some_and(|element| !loose.contains(&element.object))
            };
            if loose.contains(&fact)
                && self.records.by_id[&id]
                    .fired()
                    .is_some_and(|fired| fired.elements.iter().all(is_firm))
            {
                loose.remove(&fact);
                self.found(fact, Some(id));
                offers
                    .extend(self.consequences(fact).map(|(record, derived)| (record.id, derived)));
            }
        }
        affected.retain(|fact| loose.contains(fact));
        affected
    }
}
