//! What OPS5 keeps in a world, beside its elements and rules.

use crate::cycle::{Cycles, fire};
use crate::declarations::Declarations;
use crate::files::Files;
use crate::listings::tuple_text;
use crate::production::Production;
use cool_lang::rules::{FrontEnd, install_front_end};
use cool_lang::{Machine, Result, Span, World};
use cool_objects::{Foreign, Value};
use cool_rules::{ElementId, Match, Rule};
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

/// No cell may stay borrowed while COOL code runs, because that code may call OPS5 again.
#[derive(Default)]
pub(crate) struct Session {
    pub(crate) declarations: RefCell<Declarations>,
    pub(crate) files: RefCell<Files>,
    pub(crate) cycles: RefCell<Cycles>,
    pub(crate) last_made: Cell<ElementId>,
    pub(crate) has_exited: Cell<bool>,
    atoms_generated: Cell<u64>,
    layout: OnceCell<Layout>,
}

impl Foreign for Session {
    fn kind(&self) -> &'static str {
        "OPS5 session"
    }
}

impl FrontEnd for Session {
    fn fire(&self, machine: &mut Machine, firing: &Match) -> Result<()> {
        let (world, action) = (&machine.world, firing.rule.action);
        let production = world.heap.as_foreign::<Production>(action);
        let production = production.ok_or_else(|| world.expected("a rule's action", action))?;
        fire(machine, self, firing, &production)
    }

    fn condition_span(&self, world: &World, rule: &Rule, position: usize) -> Option<Span> {
        Some(world.heap.as_foreign::<Production>(rule.action)?.spans[position])
    }

    fn tuple_text(&self, world: &World, values: &[Value]) -> String {
        tuple_text(world, &self.declarations.borrow(), values)
    }

    fn on_halt(&self) {
        self.cycles.borrow_mut().note_halt();
    }
}

/// The atoms that `crlf`, `tabto` and `rjust` give, for `write` to obey.
pub(crate) struct Layout {
    pub(crate) crlf: Value,
    pub(crate) tabto: Value,
    pub(crate) rjust: Value,
}

impl Session {
    /// The world's session. The first use makes it, and installs it as the rules' front end.
    pub(crate) fn of(world: &mut World) -> Rc<Self> {
        world.existing_extension().unwrap_or_else(|| {
            let session = world.extension::<Self>();
            install_front_end(world, session.clone());
            session
        })
    }

    pub(crate) fn layout(&self, world: &mut World) -> &Layout {
        self.layout.get_or_init(|| {
            let [crlf, tabto, rjust] =
                ["(crlf)", "(tabto)", "(rjust)"].map(|name| world.heap.fresh_symbol(name).into());
            Layout { crlf, tabto, rjust }
        })
    }

    /// A new symbol. It is interned, so that `build` and the user can name it.
    pub(crate) fn genatom(&self, world: &mut World) -> Value {
        loop {
            self.atoms_generated.set(self.atoms_generated.get() + 1);
            let name = format!("g{:05}", self.atoms_generated.get());
            if world.heap.symbols().find(&name).is_none() {
                return world.heap.intern(&name).into();
            }
        }
    }
}
