//! What propositions are called.

use super::term_value;
use crate::World;
use cool_objects::Value;
use cool_tms::{Prop, Term};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// Finds propositions by name. It is brought up to date only when it is asked.
#[derive(Default)]
pub(super) struct NameIndex {
    by_name: FxHashMap<String, Vec<Prop>>,
    /// Those made or renamed since; `None` until the first question.
    stale: Option<Vec<Prop>>,
    /// For an object or a proposition, the index of a global that held it when last looked for.
    holders: RefCell<FxHashMap<Value, cool_objects::Symbol>>,
}

impl World {
    /// The proposition's tag, or else the path that first named it.
    pub fn given_name(&self, prop: Prop) -> Option<String> {
        let info = self.heap.propositions.get(prop.index())?;
        if !info.tag.is_nil() {
            return Some(self.bare(info.tag));
        }
        (!info.path.is_nil()).then(|| self.path_text(info.path))
    }

    /// The steps of a path, joined by slashes.
    pub fn path_text(&self, steps: Value) -> String {
        self.heap.iter(steps).map(|step| self.bare(step)).collect::<Vec<_>>().join("/")
    }

    /// What messages call a proposition. One that was never named goes by the variable that
    /// holds it or its object, or else by its number.
    pub fn proposition_name(&self, prop: Prop) -> String {
        self.given_name(prop).unwrap_or_else(|| {
            let info = self.heap.propositions.get(prop.index()).copied().unwrap_or_default();
            let Some(instance) = self.heap.as_instance(info.owner) else {
                return self
                    .holder(term_value(prop))
                    .unwrap_or_else(|| format!("proposition-{}", prop.index() + 1));
            };
            let slot =
                if info.slot.is_cons() { self.path_text(info.slot) } else { self.bare(info.slot) };
            let class = self.heap.name(self.classes[instance.class()].name);
            match self.holder(info.owner) {
                Some(variable) => format!("{variable}/{slot}"),
                None => format!("{class}/{slot}#{}", prop.index() + 1),
            }
        })
    }

    /// `name`, or `not name`.
    pub fn term_name(&self, term: Term) -> String {
        let name = self.proposition_name(term.prop());
        if term.is_positive() { name } else { format!("not {name}") }
    }

    fn holder(&self, value: Value) -> Option<String> {
        let mut holders = self.names.holders.borrow_mut();
        if holders.get(&value).is_none_or(|&name| self.heap.global(name) != value) {
            holders.clear();
            let globals = self.heap.symbols().all().map(|name| (self.heap.global(name), name));
            for (held, name) in
                globals.filter(|(held, _)| held.is_instance() || held.as_term().is_some())
            {
                holders.entry(held).or_insert(name);
            }
        }
        holders.get(&value).map(|&name| self.heap.name(name).to_owned())
    }

    /// Tells the index that a proposition's tag or path has changed.
    pub fn note_renaming(&mut self, prop: Prop) {
        if let Some(stale) = &mut self.names.stale {
            stale.push(prop);
            // Past this point, starting afresh is cheaper.
            if stale.len() > 2 * self.heap.propositions.len() {
                self.names = NameIndex::default();
            }
        }
    }

    /// The oldest proposition of this name.
    pub fn find_proposition(&mut self, name: &str) -> Option<Prop> {
        let stale = self.names.stale.replace(Vec::new());
        for prop in stale.unwrap_or_else(|| self.tms.propositions().collect()) {
            if let Some(name) = self.given_name(prop) {
                self.names.by_name.entry(name).or_default().push(prop);
            }
        }
        let is_current = |&prop: &Prop| {
            !self.tms.is_retired(prop) && self.given_name(prop).as_deref() == Some(name)
        };
        let indexed =
            self.names.by_name.get(name).and_then(|props| props.iter().copied().find(is_current));
        indexed
            .or_else(|| self.tms.propositions().find(|&prop| self.proposition_name(prop) == name))
    }
}
