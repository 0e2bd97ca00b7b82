//! Changes to working memory, and what each means for the agenda and the records.
//!
//! A change first does everything that needs no COOL code, noting the records that may no
//! longer hold. [`PendingChecks::resolve`] then checks those again.

use crate::agenda::SearchNode;
use crate::atoms::Effect;
use crate::memo::Reason;
use crate::memory::{Memory, Values};
use crate::network::{Role, Successor};
use crate::records::Subject;
use crate::search::TOP;
use crate::support::PendingChecks;
use crate::values::{hash_of, key, same};
use crate::{Context, Element, ElementId, Engine, Parts, Root, Rule, RuleError};
use cool_objects::{ClassId, Classes, Heap, Value};
use smallvec::SmallVec;
use std::rc::Rc;

/// An element that was added to working memory or removed from it.
pub struct Trace {
    /// Whether it was added.
    pub is_added: bool,
    /// The element.
    pub element: Element,
}

/// Makes a change, after any that were waiting, and then runs the checks that it calls for.
fn change<C: Context, R>(
    context: &mut C,
    work: impl FnOnce(Parts, &mut PendingChecks) -> Result<R, RuleError>,
) -> Result<R, C::Error> {
    settle(context)?;
    let mut pending = PendingChecks::default();
    let result = work(context.parts(), &mut pending);
    pending.resolve(context)?;
    Ok(result?)
}

/// Puts an instance in working memory, unless it is there.
pub fn make<C: Context>(context: &mut C, object: Value) -> Result<(), C::Error> {
    change(context, |Parts { engine, heap, classes }, pending| {
        if engine.memory.of_object(object).is_none() {
            let element = engine.element_for(heap, classes, object);
            heap.watch(object);
            engine.add(heap, element, pending)?;
        }
        Ok(())
    })
}

/// Puts a tuple in working memory.
pub fn make_tuple<C: Context>(
    context: &mut C,
    values: Box<[Value]>,
) -> Result<ElementId, C::Error> {
    change(context, |Parts { engine, heap, classes }, pending| {
        let kind = engine
            .memory
            .kind(classes, Root::Tuple(key(heap, values.first().copied().unwrap_or_default())));
        engine.add(
            heap,
            Element { values: values.into_vec().into(), kind, ..Element::default() },
            pending,
        )
    })
}

/// Writes slots of a fact, by index, as one change with one new time tag.
pub fn modify<C: Context>(
    context: &mut C,
    object: Value,
    writes: &[(usize, Value)],
) -> Result<(), C::Error> {
    change(context, |Parts { engine, heap, .. }, pending| {
        for &(slot, value) in writes {
            engine.note_write(heap, object, slot, value);
            heap.set_slot(object, slot, value);
        }
        engine.lasting.note(heap.touched.drain(..));
        engine.replace(heap, object, pending, |values| copy_slots(heap, object, values))
    })
}

/// Takes an element out of working memory, and says whether it was there.
pub fn erase<C: Context>(context: &mut C, id: ElementId) -> Result<bool, C::Error> {
    change(context, |Parts { engine, heap, .. }, pending| Ok(engine.erase(heap, id, pending)))
}

/// Makes the firing match a support of a fact equal to `object`, and returns that fact.
pub fn derive<C: Context>(context: &mut C, object: Value) -> Result<Value, C::Error> {
    change(context, |Parts { engine, heap, classes }, pending| {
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
            engine.set_support(object, Some(support));
            heap.watch(object);
            engine.add(heap, element, pending)?;
        }
        Ok(existing.unwrap_or(object))
    })
}

/// Catches up with slot writes and with new or removed rules.
#[inline(always)]
pub fn settle<C: Context>(context: &mut C) -> Result<(), C::Error> {
    let Parts { engine, heap, .. } = context.parts();
    let is_settled =
        heap.touched.is_empty() && engine.deferred.is_empty() && !engine.lasting.needs_refresh;
    if is_settled && engine.state.rules_seen == engine.rules.len() {
        Ok(())
    } else {
        catch_up(context)
    }
}

#[inline(never)]
fn catch_up<C: Context>(context: &mut C) -> Result<(), C::Error> {
    let mut pending = PendingChecks::default();
    context.parts().engine.activate_new_rules(&mut pending);
    let mut result = pending.resolve(context);
    let Parts { engine, heap, .. } = context.parts();
    engine.defer_writes(heap);
    // Resolving may run tests, and so collect garbage. The writes stay in `deferred` meanwhile,
    // where the collector sees them.
    for index in 0..engine.deferred.len() {
        let Parts { engine, heap, .. } = context.parts();
        let (write, mut pending) = (engine.deferred[index], PendingChecks::default());
        engine.note_write(heap, write.object, write.slot, write.value);
        let store = |values: &mut Values| {
            values.get_mut(write.slot).into_iter().for_each(|slot| *slot = write.value)
        };
        let replaced = engine.replace(heap, write.object, &mut pending, store);
        result = result.and(pending.resolve(context)).and(replaced.map_err(Into::into));
    }
    let Parts { engine, heap, .. } = context.parts();
    engine.take_deferred();
    let mut pending = PendingChecks::default();
    let refreshed = engine.refresh_lasting(heap, &mut pending);
    result.and(pending.resolve(context)).and(refreshed.map_err(Into::into))
}

/// Catches up with changes to the beliefs that conditions have looked at. `changed` lists the
/// terms that may have changed; `None` means that any may have.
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
    let mut pending = PendingChecks::default();
    for (term, was_true) in beliefs {
        if context.believes(term)? != was_true {
            pending.records.extend(context.parts().engine.records.watching.items((term, was_true)));
        }
    }
    pending.resolve(context)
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
        self.memo.is_stale = true;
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
        pending: &mut PendingChecks,
    ) -> Result<ElementId, RuleError> {
        self.makes_and_erases += 1;
        self.recent.note_making(element.kind);
        heap.charge(64 + 8 * element.values.len());
        self.insert(heap, &mut element, pending)
    }

    fn insert(
        &mut self,
        heap: &Heap,
        element: &mut Element,
        pending: &mut PendingChecks,
    ) -> Result<ElementId, RuleError> {
        let tag = self.state.clock + 1;
        let id = self.memory.next_id(tag).ok_or(RuleError::Full)?;
        self.state_mut().clock = tag;
        (element.id, element.made) = (id, if element.made == 0 { tag } else { element.made });
        if let Some(trace) = &mut self.trace {
            trace.push(Trace { is_added: true, element: element.clone() });
        }
        self.put(heap, std::mem::take(element));
        if self.memo.is_watching()
            && let Some(element) = self.memory.get(id)
        {
            for &alpha in &self.network.last_changed {
                self.network.alphas[alpha].announce(
                    alpha,
                    heap,
                    &self.memory,
                    element,
                    &mut self.memo,
                );
            }
        }
        self.activate(heap, id, None, pending);
        Ok(id)
    }

    fn remove(&mut self, heap: &Heap, id: ElementId, pending: &mut PendingChecks) -> Element {
        let element = self.take(heap, id);
        if let Some(trace) = &mut self.trace {
            trace.push(Trace { is_added: false, element: element.clone() });
        }
        if self.memo.is_watching() {
            self.memo.announce(&self.memory, Reason::removal(id.0), None);
        }
        if !self.records.is_empty() {
            self.records.file();
            let ended: SmallVec<[u64; 8]> =
                self.records.using(id).map(|record| record.id).collect();
            ended.into_iter().for_each(|record| self.end_record(record, pending));
        }
        self.activate(heap, id, Some(&element), pending);
        element
    }

    pub(crate) fn erase(
        &mut self,
        heap: &Heap,
        id: ElementId,
        pending: &mut PendingChecks,
    ) -> bool {
        if self.memory.get(id).is_none() {
            return false;
        }
        self.makes_and_erases += 1;
        if let Element { object, is_derived: true, .. } = self.remove(heap, id, pending) {
            self.set_support(object, None);
        }
        true
    }

    /// Gives a fact a new element, whose values `edit` changes. Any other object is left alone.
    fn replace(
        &mut self,
        heap: &Heap,
        object: Value,
        pending: &mut PendingChecks,
        edit: impl Fn(&mut Values),
    ) -> Result<(), RuleError> {
        let Some(id) = self.memory.of_object(object).map(|element| element.id) else {
            return Ok(());
        };
        if self.has_ignoring_rules {
            self.carry_records_over(heap, id, &edit, pending);
        }
        let mut element = self.remove(heap, id, pending);
        edit(&mut element.values);
        self.insert(heap, &mut element, pending).map(drop)
    }

    /// Tells the rules that use the alpha memories just changed about the element that was added,
    /// or else `removed`.
    fn activate(
        &mut self,
        heap: &Heap,
        id: ElementId,
        removed: Option<&Element>,
        pending: &mut PendingChecks,
    ) {
        for at in 0..self.network.last_changed.len() {
            let alpha = self.network.last_changed[at];
            for index in 0..self.network.alphas[alpha].successors.len() {
                let Successor { rule, role } = self.network.alphas[alpha].successors[index];
                if removed.is_some() && matches!(role, Role::Positive(_)) {
                    continue;
                }
                let has_candidates = |rule: &&Rc<Rule>| self.has_candidates(rule);
                let Some(rule) = self.rules[rule.0].as_ref().filter(has_candidates).cloned() else {
                    continue;
                };
                match role {
                    Role::Positive(entry) => {
                        self.schedule(
                            &rule,
                            None,
                            SearchNode {
                                entry,
                                ceiling: id.0 + 1,
                                picks: &[id.0],
                                ..self.root_node(&rule)
                            },
                        );
                    }
                    Role::Negated(number) => {
                        self.activate_negation(heap, &rule, number, id, removed, pending)
                    }
                }
            }
        }
    }

    fn activate_negation(
        &mut self,
        heap: &Heap,
        rule: &Rule,
        number: usize,
        id: ElementId,
        removed: Option<&Element>,
        pending: &mut PendingChecks,
    ) {
        let (negated, Some(element)) = (&rule.negated[number], removed.or(self.memory.get(id)))
        else {
            return;
        };
        let fields = self.memory.fields(element);
        let shared = negated.shared.iter().map(|&(field, _)| fields.get(field));
        let (may_enable, may_end) = match (negated.effect, removed) {
            (Effect::Either, _) => (true, true),
            (Effect::Ends, Some(_)) | (Effect::Enables, None) => (true, false),
            (Effect::Ends, None) | (Effect::Enables, Some(_)) => (false, true),
        };
        if may_end {
            pending.unrecorded_firing |=
                self.state.unrecorded.as_ref().is_some_and(|fired| fired.rule.id == rule.id);
            if !self.records.is_empty() {
                pending.records.extend(self.records.guarded(
                    rule.id,
                    number,
                    hash_of(heap, shared.clone()),
                ));
            }
        }
        if may_enable {
            let hints: SmallVec<[u64; 8]> =
                shared.map(|value| key(heap, value).to_bits()).collect();
            // With no ceiling, it can start a round. A match that a new element's own search finds too
            // has a record by the second time.
            let entry = rule.positives.len() + number;
            let node = SearchNode { entry, ceiling: TOP, hints: &hints, ..self.root_node(rule) };
            self.schedule(rule, None, node);
        }
    }

    /// The node that searches for all of a rule's matches among the present elements.
    #[inline]
    pub(crate) fn root_node(&self, rule: &Rule) -> SearchNode<'static> {
        let ceiling = Memory::ceiling(self.state.clock);
        SearchNode {
            rule: rule.id.0,
            entry: rule.unseeded_entry(),
            ceiling,
            below: TOP,
            round: 0,
            picks: &[],
            hints: &[],
            excluded: &[],
        }
    }

    fn activate_new_rules(&mut self, pending: &mut PendingChecks) {
        let unseen = self.rules[self.state.rules_seen..].to_vec();
        if unseen.is_empty() {
            return;
        }
        self.state_mut().rules_seen = self.rules.len();
        unseen.iter().flatten().for_each(|rule| self.schedule(rule, None, self.root_node(rule)));
        if unseen.iter().any(Option::is_none) {
            let rule_of = |subject: &Subject| match subject {
                Subject::Fired(fired) => fired.rule.id.0,
                Subject::Supporting(rule, _) => rule.id.0,
                Subject::Suspended(node) => SearchNode::unpack(node).rule,
            };
            let orphans =
                self.records.iter().filter(|record| self.rules[rule_of(&record.subject)].is_none());
            pending.records.extend(orphans.map(|record| record.id));
            pending.records.sort_unstable();
        }
    }

    /// Gives a new element to each fact whose slots kept a lasting write through a restore.
    fn refresh_lasting(
        &mut self,
        heap: &Heap,
        pending: &mut PendingChecks,
    ) -> Result<(), RuleError> {
        if !std::mem::take(&mut self.lasting.needs_refresh) {
            return Ok(());
        }
        let is_stale = |element: &&Element| {
            heap.as_instance(element.object)
                .is_some_and(|instance| *instance.slots() != *element.values)
        };
        let elements =
            self.lasting.facts.iter().filter_map(|&object| self.memory.of_object(object));
        let mut stale: Vec<_> =
            elements.filter(is_stale).map(|element| (element.id, element.object)).collect();
        stale.sort_unstable_by_key(|&(id, _)| id);
        stale.into_iter().try_for_each(|(_, object)| {
            self.replace(heap, object, pending, |values| copy_slots(heap, object, values))
        })
    }
}
