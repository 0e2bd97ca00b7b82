//! How each global variable came by its value, so that a new alias does not rename anything.

use crate::{Heap, Symbol, Value};

/// How a global came to hold an object, a list, an array or a term.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Binding {
    /// Whether it was given something that was there already: no proposition had been made since
    /// the last such assignment, or since the top-level form began.
    pub is_alias: bool,
    /// A number that is higher for a later assignment.
    pub order: u64,
}

impl Binding {
    /// That of a variable that was bound, and never assigned.
    const NONE: Self = Self { is_alias: true, order: u64::MAX };
}

/// Backtracking leaves this alone: it only decides between names that are all valid.
#[derive(Default)]
pub(crate) struct Bindings {
    by_symbol: Vec<Binding>,
    clock: u64,
    has_new_propositions: bool,
}

impl Value {
    /// Whether a path may go through this value, or end at it.
    #[inline(always)]
    pub fn can_be_on_a_path(self) -> bool {
        self.is_instance() || self.is_cons() || self.is_boxed() || self.as_term().is_some()
    }
}

impl Heap {
    /// How a global came by its value.
    pub fn binding(&self, name: Symbol) -> Binding {
        self.bindings.by_symbol.get(name.index()).copied().unwrap_or(Binding::NONE)
    }

    /// Says whether the next global to be assigned may be the first to hold some proposition.
    #[inline]
    pub fn set_has_new_propositions(&mut self, has_new: bool) {
        self.bindings.has_new_propositions = has_new;
    }

    #[inline(never)]
    pub(crate) fn note_binding(&mut self, name: Symbol, old: Value, new: Value) {
        // A constructor may push its object on a list before the object gets its own variable.
        let is_push = self.as_cons(new).is_some_and(|(_, rest)| rest == old);
        let Bindings { by_symbol, clock, has_new_propositions } = &mut self.bindings;
        if name.index() >= by_symbol.len() {
            by_symbol.resize(name.index() + 1, Binding::NONE);
        }
        let binding = &mut by_symbol[name.index()];
        if old.is_cons() && new.is_cons() {
            // A list that grows or is sorted is still the same collection.
            binding.is_alias &= !*has_new_propositions;
        } else {
            *clock += 1;
            *binding = Binding { is_alias: !*has_new_propositions, order: *clock };
        }
        *has_new_propositions &= is_push;
    }
}
