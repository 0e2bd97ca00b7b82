//! What the compiler knows of each `defstruct` that it has expanded.
//!
//! An accessor compiles to a message with a selector of its own. Only that structure and those
//! that include it answer the selector, so the lookup of the message is also the check of the type.

use crate::{Error, World};
use cool_objects::{Class, ClassId, Slot, Symbol, Tracer, Value};
use rustc_hash::FxHashMap;

/// What a structure's values are made of.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub(crate) enum Representation {
    #[default]
    Instance,
    List,
    Vector,
}

#[derive(Clone)]
pub(crate) struct StructureSlot {
    pub(crate) name: Symbol,
    /// A form that uses no variable: a constant, or a call of a global function.
    pub(crate) default: Value,
    /// The type of its values, or `t`.
    pub(crate) value_type: Value,
    pub(crate) is_read_only: bool,
    /// Its accessors in the structures that are included.
    pub(crate) inherited_accessors: Vec<Symbol>,
}

#[derive(Clone)]
pub(crate) enum Element {
    Slot(StructureSlot),
    /// In a list or a vector: the name of a `:named` structure, or `nil` for `:initial-offset`.
    Filler(Symbol),
}

/// What a structure passes on to those that include it.
#[derive(Clone, Default)]
pub(crate) struct Layout {
    pub(crate) representation: Representation,
    pub(crate) elements: Vec<Element>,
}

impl Layout {
    pub(crate) fn slots(&self) -> impl Iterator<Item = &StructureSlot> {
        self.elements.iter().filter_map(|element| match element {
            Element::Slot(slot) => Some(slot),
            Element::Filler(_) => None,
        })
    }
}

/// What to compile in place of a call of an accessor, or of its `setf` function.
#[derive(Clone, Copy)]
pub(crate) enum Shortcut {
    Send(Symbol),
    /// The place cannot be assigned, for this reason.
    Refuse(&'static str),
}

/// What an accessor's selector stands for.
#[derive(Clone, Copy)]
pub(crate) struct SlotAccess {
    pub(crate) structure: Symbol,
    pub(crate) slot: Symbol,
    pub(crate) is_write: bool,
}

#[derive(Default)]
pub(crate) struct Structures {
    pub(crate) layouts: FxHashMap<Symbol, Layout>,
    /// By the function's name, until the program defines that name in some other way.
    pub(crate) shortcuts: FxHashMap<Symbol, Shortcut>,
    /// By selector.
    pub(crate) accesses: FxHashMap<Symbol, SlotAccess>,
}

impl Structures {
    /// The name of the slot, for an accessor's selector. Any other selector is given back.
    pub(crate) fn plain_selector(&self, selector: Symbol) -> Symbol {
        self.accesses.get(&selector).map_or(selector, |access| access.slot)
    }

    pub(super) fn trace(&self, tracer: &mut Tracer) {
        for slot in self.layouts.values().flat_map(Layout::slots) {
            tracer.reach(slot.default);
            tracer.reach(slot.value_type);
        }
    }
}

impl World {
    /// The selectors that read and write a structure's slot. As with any slot, the second is the
    /// first followed by `!`.
    pub(crate) fn slot_selectors(&mut self, structure: Symbol, slot: Symbol) -> [Symbol; 2] {
        // The numbers tell apart uninterned symbols that have one name.
        let reader = format!("%slot {} of {}", slot.index(), structure.index());
        [(reader.clone(), false), (reader + "!", true)].map(|(name, is_write)| {
            let selector = self.heap.intern(&name);
            self.structures.accesses.insert(selector, SlotAccess { structure, slot, is_write });
            selector
        })
    }

    /// The slot that an accessor reaches in instances of a class, if it accepts them.
    pub(super) fn accessed_slot(&self, class: ClassId, access: SlotAccess) -> Option<Slot> {
        let structure = self.classes.find(access.structure)?;
        let slot = self.classes[class].slot(access.slot).copied();
        slot.filter(|_| self.classes.inherits(class, structure))
    }

    /// The error for an accessor that does not accept its argument.
    pub(super) fn refused_access(&self, receiver: Value, access: SlotAccess) -> Error {
        let class = self.heap.as_instance(receiver).map(|instance| instance.class());
        let is_of_type = |&class: &ClassId| {
            let structure = self.classes.find(access.structure);
            structure.is_some_and(|structure| self.classes.inherits(class, structure))
        };
        // A redefinition may have taken the slot away.
        let lost_slot =
            class.filter(is_of_type).and_then(|class| self.slot(class, access.slot.into()).err());
        lost_slot.unwrap_or_else(|| self.expected_structure(access.structure, receiver))
    }

    /// The class of a value that is a structure.
    pub fn structure_class(&self, value: Value) -> Option<&Class> {
        Some(&self.classes[self.heap.as_instance(value)?.class()])
            .filter(|class| class.is_structure)
    }

    /// The error for a value that is not a structure of this name.
    #[cold]
    pub fn expected_structure(&self, name: Symbol, got: Value) -> Error {
        self.expected(&format!("a structure of type `{}`", self.heap.name(name)), got)
    }
}
