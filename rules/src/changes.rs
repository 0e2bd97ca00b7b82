//! Changes to working memory, and what each means for the agenda and the records.
//!
//! A change first does everything that needs no COOL code, noting the records that it puts in
//! doubt. [`Upset::resolve`] then checks those again.

use crate::agenda::Place;
use crate::memory::{Memory, Values};
use crate::network::{Role, Use};
use crate::records::{Link, Subject};
use crate::search::TOP;
use crate::support::Upset;
use crate::values::{hash_of, key, same};
use crate::{Context, Element, ElementId, Engine, Parts, Root, Rule, RuleError};
use cool_objects::{ClassId, Classes, Heap, Value};
use smallvec::SmallVec;
use std::rc::Rc;

/// An element that has come or gone.
pub struct Trace {
    /// Which.
    pub is_added: bool,
    /// The element.
    pub element: Element,
}

/// Makes a change, after any that were waiting, and resolves what it upsets.
fn change<C: Context, R>(
    context: &mut C,
    work: impl FnOnce(Parts, &mut Upset) -> Result<R, RuleError>,
) -> Result<R, C::Error> {
    settle(context)?;
    let mut upset = Upset::default();
    let result = work(context.parts(), &mut upset);
    upset.resolve(context)?;
    Ok(result?)
}

/// Puts an instance in working memory, unless it is there.
pub fn make<C: Context>(context: &mut C, object: Value) -> Result<(), C::Error> {
    change(context, |Parts { engine, heap, classes }, upset| {
        if engine.memory.of_object(object).is_none() {
            let element = engine.element_for(heap, classes, object);
            heap.watch(object);
            engine.add(heap, element, upset)?;
        }
        Ok(())
    })
}

/// Puts a tuple in working memory.
pub fn make_tuple<C: Context>(
    context: &mut C,
    values: Box<[Value]>,
) -> Result<ElementId, C::Error> {
    change(context, |Parts { engine, heap, classes }, upset| {
        let kind = engine
            .memory
            .kind(classes, Root::Tuple(key(heap, values.first().copied().unwrap_or_default())));
        engine.add(
            heap,
            Element { values: values.into_vec().into(), kind, ..Element::default() },
            upset,
        )
    })
}

/// Writes slots of a fact, by index, as one change with one new time tag.
pub fn modify<C: Context>(
    context: &mut C,
    object: Value,
    writes: &[(usize, Value)],
) -> Result<(), C::Error> {
    change(context, |Parts { engine, heap, .. }, upset| {
        writes.iter().for_each(|&(slot, value)| heap.set_slot(object, slot, value));
        engine
            .lasting
            .0
            .extend(heap.touched.drain(..).filter(|write| write.lasts).map(|write| write.object));
        engine.replace(heap, object, upset, |values| copy_slots(heap, object, values))
    })
}

/// Takes an element out of working memory, and says whether it was there.
pub fn erase<C: Context>(context: &mut C, id: ElementId) -> Result<bool, C::Error> {
    change(context, |Parts { engine, heap, .. }, upset| Ok(engine.erase(heap, id, upset)))
}

/// Makes the firing match a support of a fact equal to `object`, and returns that fact.
pub fn derive<C: Context>(context: &mut C, object: Value) -> Result<Value, C::Error> {
    change(context, |Parts { engine, heap, classes }, upset| {
        let firing = engine.state.firing.clone().ok_or(RuleError::NotFiring)?;
        let element = Element { is_derived: true, ..engine.element_for(heap, classes, object) };
        let is_equal = |other: &&Element| {
            other.kind == element.kind
                && engine
                    .contents(other)
                    .zip(engine.contents(&element))
                    .all(|(a, b)| same(heap, a, b))
        };
        let candidates = engine.derived.items(engine.contents_hash(heap, &element));
        let existing = candidates
            .filter_map(|id| engine.memory.get(ElementId(id)))
            .find(is_equal)
            .map(|equal| equal.object);
        let support = engine.add_support(heap, firing, existing.unwrap_or(object))?;
        if existing.is_none() {
            engine.found(object, Some(support));
            heap.watch(object);
            engine.add(heap, element, upset)?;
        }
        Ok(existing.unwrap_or(object))
    })
}

/// Catches up with slot writes and with new or removed rules.
#[inline(always)]
pub fn settle<C: Context>(context: &mut C) -> Result<(), C::Error> {
    let Parts { engine, heap, .. } = context.parts();
    let is_settled = heap.touched.is_empty() && engine.deferred.is_empty() && !engine.lasting.1;
    if is_settled && engine.state.rules_seen == engine.rules.len() {
        Ok(())
    } else {
        catch_up(context)
    }
}

#[inline(never)]
fn catch_up<C: Context>(context: &mut C) -> Result<(), C::Error> {
    let mut upset = Upset::default();
    context.parts().engine.show_facts_to_new_rules(&mut upset);
    let mut result = upset.resolve(context);
    let Parts { engine, heap, .. } = context.parts();
    engine.defer_writes(heap);
    // Resolving may run tests, and so collect garbage. The writes stay where they are traced.
    for index in 0..engine.deferred.len() {
        let Parts { engine, heap, .. } = context.parts();
        let (write, mut upset) = (engine.deferred[index], Upset::default());
        let store = |values: &mut Values| {
            values.get_mut(write.slot).into_iter().for_each(|slot| *slot = write.value)
        };
        let replaced = engine.replace(heap, write.object, &mut upset, store);
        result = result.and(upset.resolve(context)).and(replaced.map_err(Into::into));
    }
    let Parts { engine, heap, .. } = context.parts();
    engine.take_deferred();
    let mut upset = Upset::default();
    let refreshed = engine.refresh_lasting(heap, &mut upset);
    result.and(upset.resolve(context)).and(refreshed.map_err(Into::into))
}

/// Catches up with changes to the beliefs that conditions have looked at.
#[inline(never)]
pub fn notice_beliefs<C: Context>(
    context: &mut C,
    changed: Option<&[Value]>,
) -> Result<(), C::Error> {
    settle(context)?;
    let watching = &context.parts().engine.records.watching.0;
    let mut beliefs: Vec<_> = match changed {
        Some(terms) => terms
            .iter()
            .flat_map(|&term| [(term, false), (term, true)])
            .filter(|belief| watching.contains_key(belief))
            .collect(),
        None => watching.keys().copied().collect(),
    };
    beliefs.sort_unstable_by_key(|&(term, was_true)| (term.to_bits(), was_true));
    beliefs.dedup();
    let mut upset = Upset::default();
    for (term, was_true) in beliefs {
        if context.believes(term)? != was_true {
            upset.doubted.extend(context.parts().engine.records.watching.items((term, was_true)));
        }
    }
    upset.resolve(context)
}

fn copy_slots(heap: &Heap, object: Value, values: &mut Values) {
    match heap.as_instance(object).map_or(&[][..], |instance| instance.slots()) {
        slots if slots.len() == values.len() => values.copy_from_slice(slots),
        slots => *values = slots.into(),
    }
}

impl Engine {
    /// Whether any condition has looked at a belief that could still matter.
    #[inline]
    pub fn watches_beliefs(&self) -> bool {
        !self.records.watching.0.is_empty()
    }

    /// Catches up with the redefinition of classes. The caller then modifies their facts.
    pub fn follow_classes(&mut self, heap: &Heap, classes: &Classes) {
        let elements: Vec<_> = self.memory.elements().cloned().collect();
        elements.iter().for_each(|element| self.index(heap, element, false));
        self.memory.redescribe(classes);
        self.network.forget_kinds();
        elements.iter().for_each(|element| self.index(heap, element, true));
    }

    fn element_for(&mut self, heap: &Heap, classes: &Classes, object: Value) -> Element {
        let (class, slots) = heap
            .as_instance(object)
            .map_or((ClassId::OBJECT, &[][..]), |instance| (instance.class(), instance.slots()));
        Element {
            object,
            values: Values::from_slice(slots),
            kind: self.memory.kind(classes, Root::Class(class)),
            ..Element::default()
        }
    }

    fn add(
        &mut self,
        heap: &mut Heap,
        mut element: Element,
        upset: &mut Upset,
    ) -> Result<ElementId, RuleError> {
        self.comings_and_goings += 1;
        heap.charge(64 + 8 * element.values.len());
        self.insert(heap, &mut element, upset)
    }

    fn insert(
        &mut self,
        heap: &Heap,
        element: &mut Element,
        upset: &mut Upset,
    ) -> Result<ElementId, RuleError> {
        let tag = self.state.clock + 1;
        let id = self.memory.next_id(tag).ok_or(RuleError::Full)?;
        self.state_mut().clock = tag;
        (element.id, element.made) = (id, if element.made == 0 { tag } else { element.made });
        if let Some(trace) = &mut self.trace {
            trace.push(Trace { is_added: true, element: element.clone() });
        }
        self.put(heap, std::mem::take(element));
        self.announce(heap, id, None, upset);
        Ok(id)
    }

    fn remove(&mut self, heap: &Heap, id: ElementId, upset: &mut Upset) -> Element {
        let element = self.take(heap, id);
        if let Some(trace) = &mut self.trace {
            trace.push(Trace { is_added: false, element: element.clone() });
        }
        if !self.records.by_id.is_empty() {
            let ended: SmallVec<[u64; 8]> = self.records.ids(Link::Uses(id)).collect();
            ended.into_iter().for_each(|record| self.end_record(record, upset));
        }
        self.announce(heap, id, Some(&element), upset);
        element
    }

    pub(crate) fn erase(&mut self, heap: &Heap, id: ElementId, upset: &mut Upset) -> bool {
        if self.memory.get(id).is_none() {
            return false;
        }
        self.comings_and_goings += 1;
        if let Element { object, is_derived: true, .. } = self.remove(heap, id, upset) {
            self.found(object, None);
        }
        true
    }

    /// Gives a fact a new element, whose values `edit` changes. Any other object is left alone.
    fn replace(
        &mut self,
        heap: &Heap,
        object: Value,
        upset: &mut Upset,
        edit: impl FnOnce(&mut Values),
    ) -> Result<(), RuleError> {
        let Some(id) = self.memory.of_object(object).map(|element| element.id) else {
            return Ok(());
        };
        let mut element = self.remove(heap, id, upset);
        edit(&mut element.values);
        self.insert(heap, &mut element, upset).map(drop)
    }

    /// Tells the rules about an element that has come, or that has gone and was `removed`.
    fn announce(
        &mut self,
        heap: &Heap,
        id: ElementId,
        removed: Option<&Element>,
        upset: &mut Upset,
    ) {
        for at in 0..self.network.met.len() {
            let set = self.network.met[at];
            for index in 0..self.network.sets[set].uses.len() {
                let Use { rule, role } = self.network.sets[set].uses[index];
                if removed.is_some() && matches!(role, Role::Positive(_)) {
                    continue;
                }
                let has_candidates = |rule: &&Rc<Rule>| self.has_candidates(rule);
                let Some(rule) = self.rules[rule.0].as_ref().filter(has_candidates).cloned() else {
                    continue;
                };
                match role {
                    Role::Positive(opening) => {
                        self.schedule(
                            &rule,
                            None,
                            Place {
                                opening,
                                ceiling: id.0 + 1,
                                picks: &[id.0],
                                ..self.whole_search(&rule)
                            },
                        );
                    }
                    Role::Negated(number) => {
                        self.announce_to_negation(heap, &rule, number, id, removed, upset)
                    }
                }
            }
        }
    }

    fn announce_to_negation(
        &mut self,
        heap: &Heap,
        rule: &Rule,
        number: usize,
        id: ElementId,
        removed: Option<&Element>,
        upset: &mut Upset,
    ) {
        let (negated, Some(element)) = (&rule.negated[number], removed.or(self.memory.get(id)))
        else {
            return;
        };
        let fields = self.memory.fields(element);
        let shared = negated.shared.iter().map(|&(field, _)| fields.get(field));
        if negated.blocks != removed.is_none() {
            let hints: SmallVec<[u64; 8]> =
                shared.map(|value| key(heap, value).to_bits()).collect();
            return self.schedule(
                rule,
                None,
                Place {
                    opening: rule.positives.len() + number,
                    hints: &hints,
                    ..self.whole_search(rule)
                },
            );
        }
        upset.doubts_unrecorded |=
            self.state.unrecorded.as_ref().is_some_and(|fired| fired.rule.id == rule.id);
        if !self.records.by_id.is_empty() {
            upset.doubted.extend(self.records.ids(Link::Negated(
                rule.id,
                number,
                hash_of(heap, shared),
            )));
        }
    }

    /// The search for all of a rule's matches among the present elements.
    #[inline]
    pub(crate) fn whole_search(&self, rule: &Rule) -> Place<'static> {
        let ceiling = Memory::ceiling(self.state.clock);
        Place {
            rule: rule.id.0,
            opening: rule.whole(),
            ceiling,
            below: TOP,
            picks: &[],
            hints: &[],
        }
    }

    fn show_facts_to_new_rules(&mut self, upset: &mut Upset) {
        let unseen = self.rules[self.state.rules_seen..].to_vec();
        if unseen.is_empty() {
            return;
        }
        self.state_mut().rules_seen = self.rules.len();
        unseen.iter().flatten().for_each(|rule| self.schedule(rule, None, self.whole_search(rule)));
        if unseen.iter().any(Option::is_none) {
            let rule_of = |subject: &Subject| match subject {
                Subject::Fired(fired) => fired.rule.id.0,
                Subject::Stalled(place) => Place::unpack(place).rule,
            };
            let orphans = self
                .records
                .by_id
                .values()
                .filter(|record| self.rules[rule_of(&record.subject)].is_none());
            upset.doubted.extend(orphans.map(|record| record.id));
            upset.doubted.sort_unstable();
        }
    }

    /// A restore leaves a lasting write in the slot but not in the element.
    fn refresh_lasting(&mut self, heap: &Heap, upset: &mut Upset) -> Result<(), RuleError> {
        if !std::mem::take(&mut self.lasting.1) {
            return Ok(());
        }
        let is_stale = |element: &&Element| {
            heap.as_instance(element.object)
                .is_some_and(|instance| *instance.slots() != *element.values)
        };
        let elements = self.lasting.0.iter().filter_map(|&object| self.memory.of_object(object));
        let mut stale: Vec<_> =
            elements.filter(is_stale).map(|element| (element.id, element.object)).collect();
        stale.sort_unstable_by_key(|&(id, _)| id);
        stale.into_iter().try_for_each(|(_, object)| {
            self.replace(heap, object, upset, |values| copy_slots(heap, object, values))
        })
    }
}
