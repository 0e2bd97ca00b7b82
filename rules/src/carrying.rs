//! Rules that ignore other slots: a match that has fired is carried over a write that it does not read.

use crate::memory::Values;
use crate::records::{Record, Subject};
use crate::support::PendingChecks;
use crate::{ElementId, Engine, Match};
use cool_objects::Heap;
use std::rc::Rc;

impl Engine {
    /// Points such matches at the element that is about to replace `old`, and will have its values after
    /// `edit`. Removing `old` then does not end them.
    #[inline(never)]
    pub(crate) fn carry_records_over(
        &mut self,
        heap: &Heap,
        old: ElementId,
        edit: &impl Fn(&mut Values),
        pending: &mut PendingChecks,
    ) {
        self.records.file();
        let Some(element) = self.memory.get(old) else { return };
        let mut values = element.values.clone();
        edit(&mut values);
        let (before, after) =
            (self.memory.fields(element), self.memory.fields(element).with_values(&values));
        let is_unaffected = |fired: &Rc<Match>| {
            let patterns = fired.elements.iter().zip(&fired.rule.read_fields);
            let mut read = patterns.filter(|own| *own.0 == old).flat_map(|own| own.1);
            fired.rule.ignores_other_slots
                && read.all(|&own| heap.equal(before.get(own), after.get(own)))
        };
        let carried =
            self.records.using(old).filter(|record| record.fired().is_some_and(is_unaffected));
        let carried: Vec<_> = carried.map(|record| record.id).collect();
        let new = old.with_tag(self.state.clock + 1);
        for id in carried {
            let Some(Record { subject: Subject::Fired(fired), consulted, derived, .. }) =
                self.take_record(id)
            else {
                continue;
            };
            let mut moved = Match::clone(&fired);
            moved.elements.iter_mut().filter(|own| **own == old).for_each(|own| *own = new);
            let moved = Rc::new(moved);
            if self.state.firing.as_ref().is_some_and(|firing| Rc::ptr_eq(firing, &fired)) {
                self.state_mut().firing = Some(moved.clone());
            }
            self.put_record(Record::new(heap, id, Subject::Fired(moved), consulted, derived));
            // A call that may read any slot has to be made again.
            pending.records.push(id);
        }
    }
}
