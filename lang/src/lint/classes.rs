//! The classes as the text defines them, and the slips in classes and methods.
//!
//! A check defines no class in the world, so the lint keeps a table of its own. A class that is
//! defined twice has the slots and superclasses of both definitions.

use super::evidence::{Contents, Evidence};
use super::pass::Pass;
use super::warning::Finding;
use crate::tree::{Expr, Node};
use crate::{Span, World};
use cool_objects::{Symbol, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// Where `expand::slots` puts these in the list that describes a slot.
const SLOT_NAME: usize = 0;
const SLOT_PLACE: usize = 1;
pub(super) const SLOT_CONDITION: usize = 6;

/// A method, a class's constraint or a slot's form.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Method {
    pub(super) class: Symbol,
    pub(super) name: Symbol,
}

#[derive(Default)]
struct Outline {
    is_defined: bool,
    supers: FxHashSet<Symbol>,
    subclasses: FxHashSet<Symbol>,
    slots: FxHashSet<Symbol>,
}

#[derive(Default)]
pub(super) struct ClassTable(FxHashMap<Symbol, Outline>);

impl ClassTable {
    pub(super) fn has(&self, world: &World, name: Symbol) -> bool {
        self.0.get(&name).is_some_and(|own| own.is_defined) || world.classes.find(name).is_some()
    }

    fn declares(&self, world: &World, class: Symbol, slot: Symbol) -> bool {
        self.0.get(&class).is_some_and(|own| own.slots.contains(&slot))
            || world.classes.find(class).is_some_and(|id| world.classes[id].slot(slot).is_some())
    }

    /// These classes, and all that are reached from them by `links`.
    fn closure(
        &self,
        mut found: Vec<Symbol>,
        links: fn(&Outline) -> &FxHashSet<Symbol>,
    ) -> Vec<Symbol> {
        let mut seen: FxHashSet<_> = found.iter().copied().collect();
        let mut next = 0;
        while let Some(class) = found.get(next) {
            let linked = self.0.get(class).into_iter().flat_map(links);
            found.extend(linked.filter(|&&other| seen.insert(other)));
            next += 1;
        }
        found
    }

    /// The classes whose slots a method of this class may meet: a subclass brings its other
    /// superclasses with it.
    fn in_reach(&self, class: Symbol) -> Vec<Symbol> {
        self.closure(self.closure(vec![class], |own| &own.subclasses), |own| &own.supers)
    }

    pub(super) fn is_slot_in_reach(&self, world: &World, class: Symbol, slot: Symbol) -> bool {
        self.in_reach(class).into_iter().any(|other| self.declares(world, other, slot))
    }

    pub(super) fn slots_in_reach(&self, class: Symbol) -> Vec<Symbol> {
        let outlines = self.in_reach(class).into_iter().filter_map(|other| self.0.get(&other));
        outlines.flat_map(|own| &own.slots).copied().collect()
    }

    /// A quick test that follows only a few superclasses. It may miss a slot.
    fn is_plainly_slot(&self, world: &World, class: Symbol, slot: Symbol) -> bool {
        const MOST_CLASSES: usize = 16;
        let parent = |class: &Symbol| self.0.get(class)?.supers.iter().next().copied();
        let mut line = std::iter::successors(Some(class), parent).take(MOST_CLASSES);
        line.any(|other| self.declares(world, other, slot))
    }
}

impl Pass<'_> {
    /// Reads the arguments of `%def-class`: the name, the superclasses, and a list for each slot.
    pub(super) fn define_class(&mut self, args: &[Expr]) {
        let [name, supers, slots @ ..] = args else { return };
        let (Some(class), Some(supers)) = (self.quoted_name(*name), self.constant(*supers)) else {
            return;
        };
        let supers = self.world.heap.iter(supers).filter_map(Value::as_symbol);
        let supers: Vec<_> = supers.filter(|&name| self.is_lasting(name)).collect();
        let slots: Vec<_> = slots.iter().filter_map(|&slot| self.declared_slot(slot)).collect();
        let table = &mut self.knowledge.classes.0;
        for &parent in &supers {
            table.entry(parent).or_default().subclasses.insert(class);
        }
        let outline = table.entry(class).or_default();
        outline.is_defined = true;
        outline.supers.extend(&supers);
        outline.slots.extend(slots.iter().map(|slot| slot.0));

        // With anything else in the definition, a slot may well be named after what it holds.
        let is_like_supers =
            supers.is_empty() && slots.iter().all(|&(slot, _)| self.is_capitalised(slot));
        for &(slot, span) in slots.iter().filter(|slot| slot.0 != class) {
            let may_be_class = self.is_capitalised(slot)
                || (slots.len() == 1 && self.knowledge.classes.has(self.world, slot));
            if may_be_class && self.is_bare_name(span) {
                let mut evidence = vec![Evidence::IsClass(slot)];
                evidence.extend((!is_like_supers).then_some(Evidence::UnusedSlot(slot)));
                self.suspicions.add(Finding::ClassAsSlot { class, slot }, span, evidence);
            }
        }
    }

    fn declared_slot(&self, description: Expr) -> Option<(Symbol, Span)> {
        let Node::Call(_, fields) = self.tree.node(description) else { return None };
        let span = Span::from_value(self.constant(*fields.get(SLOT_PLACE)?)?)?;
        Some((self.quoted_name(fields[SLOT_NAME])?, span))
    }

    fn is_capitalised(&self, name: Symbol) -> bool {
        self.world.heap.name(name).starts_with(char::is_uppercase)
    }

    fn is_bare_name(&self, span: Span) -> bool {
        let (text, range) = self.world.sources.share(span);
        text.get(range).is_some_and(|form| !form.starts_with('('))
    }

    pub(super) fn use_slot(&mut self, name: Symbol) {
        if self.is_lasting(name)
            && (self.is_capitalised(name) || self.knowledge.classes.0.contains_key(&name))
        {
            self.knowledge.used_slots.insert(name);
        }
    }

    /// Notes the slot that a keyword such as `:size`, or a message such as `size!`, may name.
    pub(super) fn use_slot_through(&mut self, word: Symbol) {
        let text = self.world.heap.name(word);
        let slot = text.strip_prefix(':').or_else(|| text.strip_suffix('!'));
        if let Some(slot) = slot.and_then(|slot| self.world.heap.symbols().find(slot)) {
            self.use_slot(slot);
        }
    }

    /// Reads a method's assignment of a name that is not a local variable.
    pub(super) fn assign_field(&mut self, method: Method, name: Symbol, span: Span) {
        if !self.is_lasting(name)
            || self.knowledge.classes.is_plainly_slot(self.world, method.class, name)
        {
            return;
        }
        let is_first = !self.knowledge.assigning_methods.contains_key(&name);
        if is_first && self.world.heap.global(name) != Value::UNBOUND {
            // A macro, the library or a loaded model may have set it, unseen.
            self.knowledge.set_global(name, Contents::Unknown);
        }
        self.knowledge.assigning_methods.entry(name).or_default().insert(method);
        if self.knowledge.global(name).is_none() {
            let finding = Finding::StrayAssignment { class: method.class, name };
            self.suspicions.add(finding, span, vec![Evidence::OnlySetBy(method, name)]);
        }
    }
}
