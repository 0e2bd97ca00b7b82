//! Choices: one proposition for each option, of which exactly one is true while the choice exists.

use crate::{Error, ErrorKind, Home, Result, World, term_value};
use cool_objects::{Equality, Foreign, PropositionInfo, Slot, SlotKind, Value};
use cool_tms::{ConstraintId, Prop};
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// What an instance keeps in a choice slot, and what a path to that slot gives. A choice may also
/// belong to no object, or be an attribute of another choice.
pub struct ChoiceSlot {
    /// Where it belongs.
    pub home: Home,
    /// Each value, and the proposition that the choice has it.
    pub options: Vec<(Value, Prop)>,
    /// Where they come from.
    pub provenance: Provenance,
    /// For an attribute: the constraint that last tied its options to those of its parent.
    pub definition: Cell<Option<ConstraintId>>,
    /// The attributes that have been asked for, by name. Under `nil` is the choice as a quantity.
    pub views: RefCell<Vec<(Value, Value)>>,
    by_hash: FxHashMap<u64, usize>,
}

/// Where a choice's options come from.
#[derive(Clone)]
pub enum Provenance {
    /// A list.
    Listed,
    /// This catalogue.
    Catalogue(Value),
    /// An attribute of its parent. For each of the parent's options, this has the position of its own.
    Attribute(Vec<usize>),
}

impl Foreign for ChoiceSlot {
    fn kind(&self) -> &'static str {
        "choice slot"
    }

    fn trace(&self, reach: &mut dyn FnMut(Value)) {
        self.home.trace(reach);
        let options = self.options.iter().flat_map(|&(value, prop)| [value, term_value(prop)]);
        let views = self.views.borrow();
        options
            .chain(views.iter().flat_map(|&view| <[Value; 2]>::from(view)))
            .for_each(&mut *reach);
        if let Provenance::Catalogue(catalogue) = self.provenance {
            reach(catalogue);
        }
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

    /// Whether it is an attribute of another choice.
    pub fn is_attribute(&self) -> bool {
        !self.home.parent.is_nil()
    }

    /// Whether the state in which it was made has been left, so that no clause ties its options.
    pub fn is_retired(&self, world: &World) -> bool {
        if self.is_attribute() {
            return !self.definition.get().is_some_and(|id| world.beliefs.has(id));
        }
        self.options.first().is_some_and(|&(_, prop)| world.beliefs.is_retired(prop))
    }
}

impl World {
    /// A choice with a new proposition for each value, and no clauses yet.
    pub fn make_choice(&mut self, home: Home, values: &[Value], provenance: Provenance) -> Value {
        let (mut options, mut by_hash) = (Vec::new(), FxHashMap::default());
        let is_attribute = !home.parent.is_nil();
        self.beliefs.has_derived_terms |= is_attribute;
        for &value in values {
            by_hash.entry(self.heap.hash(value, Equality::Equal)).or_insert(options.len());
            let slot = self.heap.list(&[home.slot, value]);
            let info = PropositionInfo { owner: home.owner, slot, ..PropositionInfo::default() };
            let prop = if is_attribute { self.auxiliary(info) } else { self.proposition(info) };
            options.push((value, prop));
        }
        let props: Vec<_> = options.iter().map(|&(_, prop)| prop).collect();
        let (definition, views) = Default::default();
        let choice = ChoiceSlot { home, options, provenance, definition, views, by_hash };
        let choice = self.heap.foreign(choice);
        props.into_iter().for_each(|prop| self.heap.propositions[prop.index()].source = choice);
        choice
    }

    /// The choice, if the value is one.
    pub fn as_choice(&self, value: Value) -> Option<Rc<ChoiceSlot>> {
        self.heap.as_foreign(value)
    }

    /// The choice that a value must be.
    pub fn choice(&self, value: Value) -> Result<Rc<ChoiceSlot>> {
        let help = "a path such as ~pc/cpu names a slot that is declared (cpu :one-of options)";
        self.as_choice(value)
            .ok_or_else(|| self.expected("a choice slot", value).help(help.to_owned()))
    }

    /// What an object holds for a slot.
    pub fn slot_contents(&self, object: Value, index: usize) -> Value {
        self.heap
            .as_instance(object)
            .and_then(|instance| instance.slots().get(index).copied())
            .unwrap_or_default()
    }

    /// What reading a slot gives: for a choice or a quantity, the value believed, or `nil`.
    pub fn slot_value(&self, object: Value, slot: &Slot) -> Result<Value> {
        let contents = self.slot_contents(object, slot.index);
        match slot.spec.kind {
            SlotKind::Choice => {
                self.as_choice(contents).map_or(Ok(Value::NIL), |own| self.chosen_value(&own))
            }
            // A copy keeps the value that a derived slot had, until the slot is derived again.
            SlotKind::Range | SlotKind::Derived => self
                .as_quantity(contents)
                .map_or(Ok(contents), |own| self.quantity_slot_value(&own)),
            _ => Ok(contents),
        }
    }

    /// The value that a choice is believed to have, or `nil`.
    pub fn chosen_value(&self, choice: &ChoiceSlot) -> Result<Value> {
        if choice.is_retired(self) {
            return Ok(choice.home.last_value);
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

    /// The error for assigning a slot that is not [assigned](SlotKind::is_assigned).
    pub fn slot_is_not_written(&self, slot: &Slot) -> Error {
        let name = self.heap.name(slot.spec.name);
        let (problem, choosing) = match slot.spec.kind {
            SlotKind::Optional => {
                ("an optional part: it is made with its owner", format!("~object/{name}"))
            }
            SlotKind::Parts => (
                "a list of parts: they are made with their owner",
                format!("(= ~object/{name} count)"),
            ),
            SlotKind::Range | SlotKind::Derived => (
                "a quantity: its value is believed, not assigned",
                format!("(= ~object/{name} value)"),
            ),
            _ => (
                "a choice slot: its value is believed, not assigned",
                format!("(is ~object/{name} value)"),
            ),
        };
        Error::new(format!("`{name}` is {problem}"))
            .help(format!("choose with (assume {choosing})"))
    }
}
