//! What OPS5 keeps in a world, beside its elements and rules.

use super::cycle::Cycles;
use super::declarations::Declarations;
use super::files::Files;
use cool_lang::World;
use cool_objects::{Foreign, Value};
use cool_rules::ElementId;
use std::cell::{Cell, OnceCell, RefCell};

/// No part of it stays borrowed while COOL code runs.
#[derive(Default)]
pub(super) struct Session {
    pub(super) declarations: RefCell<Declarations>,
    pub(super) files: RefCell<Files>,
    pub(super) cycles: RefCell<Cycles>,
    pub(super) last_made: Cell<ElementId>,
    pub(super) has_exited: Cell<bool>,
    atoms_generated: Cell<u64>,
    layout: OnceCell<Layout>,
}

impl Foreign for Session {
    fn kind(&self) -> &'static str {
        "OPS5 session"
    }
}

/// The atoms that `crlf`, `tabto` and `rjust` give, for `write` to obey.
pub(super) struct Layout {
    pub(super) crlf: Value,
    pub(super) tabto: Value,
    pub(super) rjust: Value,
}

impl Session {
    pub(super) fn layout(&self, world: &mut World) -> &Layout {
        self.layout.get_or_init(|| {
            let [crlf, tabto, rjust] =
                ["(crlf)", "(tabto)", "(rjust)"].map(|name| world.heap.fresh_symbol(name).into());
            Layout { crlf, tabto, rjust }
        })
    }

    /// A new symbol. It is interned, so that `build` and the user can name it.
    pub(super) fn genatom(&self, world: &mut World) -> Value {
        loop {
            self.atoms_generated.set(self.atoms_generated.get() + 1);
            let name = format!("g{:05}", self.atoms_generated.get());
            if world.heap.symbols().find(&name).is_none() {
                return world.heap.intern(&name).into();
            }
        }
    }
}
