//! Keeping records true, and derived facts well-founded.
//!
//! Of the matches that support a derived fact, one is its well-founded support, and those form no
//! cycle. When one ends, every fact that depended on it looks for another support among the facts
//! that did not. Those that find none are erased.

use crate::agenda::SearchNode;
use crate::records::{Record, Subject};
use crate::search::{Consulted, Search, TOP};
use crate::{Context, ElementId, Engine, Match, Parts, Rule, RuleError};
use cool_objects::{Heap, Value};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use std::rc::Rc;

/// What must be checked again after a change to working memory or to the beliefs.
#[derive(Default)]
pub(crate) struct PendingChecks {
    /// Records that may no longer hold.
    pub(crate) records: Vec<u64>,
    /// Whether the last firing, which has no record yet, may no longer hold.
    pub(crate) unrecorded_firing: bool,
    /// Derived facts whose well-founded support has ended.
    lost_support: Vec<Value>,
    /// The firing match, if it has ended after deriving something.
    self_defeated: Option<Rc<Match>>,
}

impl PendingChecks {
    /// Runs the checks, and those that they lead to. The engine is left consistent even if a test
    /// raises an error: that match counts as still holding.
    #[inline]
    pub(crate) fn resolve<C: Context>(&mut self, context: &mut C) -> Result<(), C::Error> {
        if self.is_empty() && self.self_defeated.is_none() {
            Ok(())
        } else {
            self.run_checks(context)
        }
    }

    fn is_empty(&self) -> bool {
        self.records.is_empty() && self.lost_support.is_empty() && !self.unrecorded_firing
    }

    #[inline(never)]
    fn run_checks<C: Context>(&mut self, context: &mut C) -> Result<(), C::Error> {
        let mut result = Ok(());
        while !self.is_empty() {
            if std::mem::take(&mut self.unrecorded_firing) {
                result = result.and(check_unrecorded(context));
            }
            for id in std::mem::take(&mut self.records) {
                result = result.and(self.check(context, id));
            }
            if self.lost_support.is_empty() {
                continue;
            }
            let Parts { engine, heap, .. } = context.parts();
            for fact in engine.find_unsupported(std::mem::take(&mut self.lost_support)) {
                if let Some(id) = engine.memory.of_object(fact).map(|element| element.id) {
                    engine.erase(heap, id, self);
                }
            }
        }
        match self.self_defeated.take() {
            Some(firing) => {
                Err(RuleError::SelfDefeating(context.parts().heap.name(firing.rule.name).into())
                    .into())
            }
            None => result,
        }
    }

    fn check<C: Context>(&mut self, context: &mut C, id: u64) -> Result<(), C::Error> {
        let engine = context.parts().engine;
        let fired = match engine.records.get(id).map(|record| record.subject.clone()) {
            Some(Subject::Fired(fired)) => fired,
            Some(Subject::Supporting(rule, elements)) => {
                if !engine.are_intact(&rule, &elements) {
                    engine.end_record(id, self);
                }
                return Ok(());
            }
            Some(Subject::Suspended(node)) => {
                engine.take_record(id);
                engine.reschedule(SearchNode::unpack(&node));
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
                engine.suspend_match(heap, &fired, consulted);
            }
        } else if !consulted.is_empty()
            && let Some(old) = engine.take_record(id)
        {
            engine.put_record(Record::new(heap, id, old.subject, consulted, old.derived));
        }
        Ok(())
    }
}

/// Whether a match's conditions that can stop holding still hold, and the beliefs that this rests on.
pub(crate) fn guards_hold<C: Context>(
    context: &mut C,
    checked: &Match,
) -> Result<(bool, Consulted), C::Error> {
    let (rule, engine) = (&checked.rule, context.parts().engine);
    let guards = rule.guards.get_or_init(|| engine.planner().guards(rule).into());
    Search::run(context, rule, TOP, |search| {
        search.trail.values[..checked.values.len()].copy_from_slice(&checked.values);
        let holds = search.passes(&guards.filters)?;
        search
            .take_deferred_error()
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
    /// The match that a derived fact rests on, without its values.
    pub fn supporting_match(&self, fact: Value) -> Option<Match> {
        let (rule, elements) =
            self.records.get(self.records.support_of(fact)?)?.subject.matched()?;
        Some(Match { elements: elements.into(), ..Match::blank(rule) })
    }

    fn is_intact(&self, checked: &Match) -> bool {
        self.are_intact(&checked.rule, &checked.elements)
    }

    fn are_intact(&self, rule: &Rule, elements: &[ElementId]) -> bool {
        self.rules[rule.id.0].is_some() && elements.iter().all(|&id| self.memory.get(id).is_some())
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
        self.add_record(heap, Subject::Fired(fired), consulted);
    }

    pub(crate) fn add_record(&mut self, heap: &Heap, subject: Subject, consulted: Consulted) {
        let id = self.records.new_id();
        self.put_record(Record::new(heap, id, subject, consulted, Default::default()));
    }

    pub(crate) fn end_record(&mut self, id: u64, pending: &mut PendingChecks) {
        let Some(record) = self.take_record(id).filter(|record| !record.derived.is_empty()) else {
            return;
        };
        pending.lost_support.extend(
            record.derived.iter().filter(|&&fact| self.records.support_of(fact) == Some(id)),
        );
        if self.state.firing_record == Some(id) {
            pending.self_defeated = self.state.firing.clone();
        }
    }

    /// Records that the firing match supports a fact, and returns the record's id.
    pub(crate) fn add_support(
        &mut self,
        heap: &Heap,
        firing: Rc<Match>,
        fact: Value,
    ) -> Result<u64, RuleError> {
        self.record_last_firing(heap);
        let existing = match firing.rule.is_recorded {
            true => self.records.of_match(heap, &firing).map(|record| record.id),
            false => self.state.firing_record,
        };
        if !self.is_intact(&firing) || (firing.rule.is_recorded && existing.is_none()) {
            return Err(RuleError::SelfDefeating(heap.name(firing.rule.name).into()));
        }
        let has_derived =
            |id: &u64| self.records.get(*id).is_some_and(|own| !own.derived.is_empty());
        if let Some(id) = existing.filter(has_derived) {
            if !self.records.supports(fact, id) {
                self.push_derived(id, fact);
            }
            return Ok(id);
        }
        // With its first derived fact, a record comes to be found by all its elements.
        let consulted = existing.and_then(|id| self.take_record(id)).map(|old| old.consulted);
        let id = existing.unwrap_or_else(|| self.records.new_id());
        self.state_mut().firing_record = Some(id);
        let subject = match firing.rule.is_recorded {
            true => Subject::Fired(firing),
            false => {
                Subject::Supporting(firing.rule.clone(), SmallVec::from_slice(&firing.elements))
            }
        };
        let derived = SmallVec::from_slice(&[fact]);
        self.put_record(Record::new(heap, id, subject, consulted.unwrap_or_default(), derived));
        Ok(id)
    }

    /// The records that use a fact, each with a fact that it derives.
    fn consequences(&self, fact: Value) -> impl Iterator<Item = (&Record, Value)> {
        let records = self
            .memory
            .of_object(fact)
            .into_iter()
            .flat_map(|element| self.records.using(element.id));
        records.flat_map(|record| record.derived.iter().map(move |&derived| (record, derived)))
    }

    /// Looks for new well-founded support for these facts and all that depend on them. Returns
    /// the facts that are left with none.
    fn find_unsupported(&mut self, mut affected: Vec<Value>) -> Vec<Value> {
        self.records.file();
        let mut unsupported = FxHashSet::default();
        affected
            .retain(|&fact| self.records.support_of(fact).is_some() && unsupported.insert(fact));
        let mut next = 0;
        while let Some(&fact) = affected.get(next) {
            let dependents = self
                .consequences(fact)
                .filter(|(record, derived)| self.records.support_of(*derived) == Some(record.id));
            affected.extend(
                dependents
                    .map(|(_, derived)| derived)
                    .filter(|&derived| unsupported.insert(derived)),
            );
            next += 1;
        }
        let supports =
            |&fact: &Value| self.records.supporting(fact).map(move |record| (record, fact));
        let mut candidates: std::collections::VecDeque<_> =
            affected.iter().flat_map(supports).collect();
        while let Some((id, fact)) = candidates.pop_front() {
            let is_supported = |&element| {
                self.memory
                    .get(element)
                    .is_some_and(|element| !unsupported.contains(&element.object))
            };
            if unsupported.contains(&fact)
                && self
                    .records
                    .get(id)
                    .and_then(|record| record.subject.matched())
                    .is_some_and(|(_, elements)| elements.iter().all(is_supported))
            {
                unsupported.remove(&fact);
                self.set_support(fact, Some(id));
                candidates
                    .extend(self.consequences(fact).map(|(record, derived)| (record.id, derived)));
            }
        }
        affected.retain(|fact| unsupported.contains(fact));
        affected
    }
}
