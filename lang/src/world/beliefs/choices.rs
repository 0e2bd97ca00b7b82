//! Choice slots: one proposition for each option, of which exactly one is true.

use crate::{Error, ErrorKind, Result, Span, World, term_value};
use cool_objects::{Equality, Foreign, PropositionInfo, Slot, SlotKind, Symbol, Value};
use cool_tms::{Note, Prop};
use rustc_hash::FxHashMap;
use std::cell::Cell;

/// What an instance keeps in a choice slot, and what a path to that slot gives.
pub struct ChoiceSlot {
    /// The instance.
    pub owner: Value,
    /// The slot's name.
    pub slot: Symbol,
    /// Each value, and the proposition that the slot has it.
    pub options: Vec<(Value, Prop)>,
    /// The path that first named it, or `nil`.
    pub path: Cell<Value>,
    /// Where the slot was declared when its constraint was added.
    pub site: Cell<Option<Span>>,
    /// What the slot reads as while its propositions are retired.
    last_value: Value,
    by_hash: FxHashMap<u64, usize>,
}

impl Foreign for ChoiceSlot {
    fn kind(&self) -> &'static str {
        "choice slot"
    }

    fn trace(&self, reach: &mut dyn FnMut(Value)) {
        let options = self.options.iter().flat_map(|&(value, prop)| [value, term_value(prop)]);
        let site = self.site.get().map_or(Value::NIL, Span::to_value);
        options.chain([self.owner, self.path.get(), site, self.last_value]).for_each(reach);
    }

    fn bytes(&self) -> usize {
        size_of::<Self>() + 40 * self.options.len()
    }
}

impl ChoiceSlot {
    /// The first option that is `equal` to the value.
    pub fn position(&self, world: &World, value: Value) -> Option<usize> {
        let first = *self.by_hash.get(&world.heap.hash(value, Equality::Equal))?;
        (first..self.options.len()).find(|&at| world.heap.equal(self.options[at].0, value))
    }

    /// Whether the state in which it was made has been left, so that no clause ties its options.
    pub fn is_retired(&self, world: &World) -> bool {
        self.options.first().is_some_and(|&(_, prop)| world.beliefs.is_retired(prop))
    }
}

impl World {
    /// A choice with a new proposition for each value, and no clauses yet.
    pub fn choice_slot(
        &mut self,
        owner: Value,
        slot: Symbol,
        values: &[Value],
        last_value: Value,
    ) -> ChoiceSlot {
        let (mut options, mut by_hash) = (Vec::new(), FxHashMap::default());
        for &value in values {
            by_hash.entry(self.heap.hash(value, Equality::Equal)).or_insert(options.len());
            let slot = self.heap.list(&[slot.into(), value]);
            options.push((
                value,
                self.proposition(PropositionInfo { owner, slot, ..PropositionInfo::default() }),
            ));
        }
        let (path, site) = Default::default();
        ChoiceSlot { owner, slot, options, path, site, last_value, by_hash }
    }

    /// The note for the constraint that a choice takes one value, which is the choice itself.
    /// That constraint goes when nothing else needs the options.
    pub fn one_value_note(&mut self, value: Value, site: Option<Span>) -> Note {
        if let Some(choice) = self.heap.as_foreign::<ChoiceSlot>(value) {
            choice.site.set(site);
            for (_, prop) in &choice.options {
                self.heap.propositions[prop.index()].choice = value;
            }
        }
        value.to_bits()
    }

    /// What an object holds for a slot.
    pub fn slot_contents(&self, object: Value, index: usize) -> Value {
        self.heap
            .as_instance(object)
            .and_then(|instance| instance.slots().get(index).copied())
            .unwrap_or_default()
    }

    /// What reading a slot gives: for a choice slot, the value believed, or `nil`.
    pub fn slot_value(&self, object: Value, slot: &Slot) -> Result<Value> {
        let contents = self.slot_contents(object, slot.index);
        if slot.spec.kind != SlotKind::Choice {
            return Ok(contents);
        }
        let Some(choice) = self.heap.as_foreign::<ChoiceSlot>(contents) else {
            return Ok(Value::NIL);
        };
        if choice.is_retired(self) {
            return Ok(choice.last_value);
        }
        for &(value, prop) in &choice.options {
            if self.beliefs.is_believed(prop.into()).map_err(|_| self.answer_unknown())? {
                return Ok(value);
            }
        }
        Ok(Value::NIL)
    }

    /// The error for reasoning that was stopped.
    pub fn answer_unknown(&self) -> Error {
        let interrupted = || Error::of_kind(ErrorKind::Interrupted, "interrupted");
        self.check_interrupt().err().unwrap_or_else(interrupted).with_answer_unknown()
    }

    /// The error for assigning a choice slot.
    pub fn choice_is_not_written(&self, slot: Symbol) -> Error {
        let slot = self.heap.name(slot);
        Error::new(format!("`{slot}` is a choice slot: its value is believed, not assigned"))
            .help(format!("choose with (assume (is ~object/{slot} value))"))
    }

    /// Gives a copied object propositions of its own. They retire with the search that made it.
    pub(in crate::world) fn detach_beliefs(&mut self, object: Value) {
        let Ok(class) = self.class_of(object) else { return };
        for slot in self.classes[class].slots.clone() {
            if let Some(index) = slot.proposition {
                let info = PropositionInfo {
                    owner: object,
                    slot: slot.spec.name.into(),
                    ..PropositionInfo::default()
                };
                let prop = self.proposition(info);
                self.heap.initialize_slot(object, index, term_value(prop));
            }
            let shared = self.heap.as_foreign::<ChoiceSlot>(self.slot_contents(object, slot.index));
            if let Some(shared) = shared.filter(|_| slot.spec.kind == SlotKind::Choice) {
                let values: Vec<_> = shared.options.iter().map(|&(value, _)| value).collect();
                // If reasoning is interrupted here, the run is about to end anyway.
                let believed = self.slot_value(object, &slot).unwrap_or_default();
                let own = self.choice_slot(object, slot.spec.name, &values, believed);
                let own = self.heap.foreign(own);
                self.heap.initialize_slot(object, slot.index, own);
            }
        }
    }
}
