//! Giving the objects that are copied out of a search propositions and quantities of their own.
//!
//! These retire with the search that made them. Until a path uses a copy, its slots read as they
//! did at the result.

use crate::{Home, Ledger, Operation, QuantityValue, World, term_value};
use cool_objects::{PropositionInfo, Slot, SlotKind, Symbol, Value};
use cool_tms::Term;
use rustc_hash::FxHashMap;

struct Detacher<'w> {
    world: &'w mut World,
    /// For each term that says that something copied exists, the copy's own.
    presences: FxHashMap<Value, Value>,
}

impl World {
    pub(in crate::world) fn detach_beliefs(&mut self, copies: &[Value]) {
        let mut detacher = Detacher { world: self, presences: FxHashMap::default() };
        copies.iter().for_each(|&copy| detacher.each_slot(copy, Detacher::renew_presences));
        for own in detacher.presences.values().filter_map(|own| own.as_term()).collect::<Vec<_>>() {
            let index = Term::from_bits(own).prop().index();
            let outer = detacher.presence(detacher.world.heap.propositions[index].presence);
            detacher.world.heap.propositions[index].presence = outer;
        }
        for &copy in copies {
            detacher.each_slot(copy, Detacher::renew_slot);
            detacher.renew_ledger(copy);
        }
    }
}

impl Detacher<'_> {
    fn each_slot(&mut self, copy: Value, mut renew: impl FnMut(&mut Self, Value, &Slot)) {
        let Ok(class) = self.world.class_of(copy) else { return };
        self.world.classes[class].slots.clone().iter().for_each(|slot| renew(self, copy, slot));
    }

    /// A part that is copied without its owner belongs to whatever is being made now.
    fn presence(&self, old: Value) -> Value {
        let around = if old.is_nil() { old } else { self.world.heap.global(Symbol::PRESENCE) };
        self.presences.get(&old).copied().unwrap_or(around)
    }

    /// What a new proposition keeps of the one that it stands in for.
    fn info(&self, copy: Value, old: Value) -> Option<PropositionInfo> {
        let index = Term::from_bits(old.as_term()?).prop().index();
        let PropositionInfo { slot, presence, .. } = self.world.heap.propositions[index];
        Some(PropositionInfo { owner: copy, slot, presence, ..PropositionInfo::default() })
    }

    fn renew_presences(&mut self, copy: Value, slot: &Slot) {
        let condition = slot.presence.map(|index| self.world.slot_contents(copy, index));
        if let Some((old, info)) = condition.and_then(|old| Some((old, self.info(copy, old)?))) {
            self.presences.insert(old, term_value(self.world.auxiliary(info)));
        }
        for old in self.world.part_presences(copy, slot) {
            if let Some(info) = self.info(copy, old) {
                self.presences.insert(old, term_value(self.world.proposition(info)));
            }
        }
    }

    fn renew_slot(&mut self, copy: Value, slot: &Slot) {
        // If reasoning is interrupted here, the run is about to end anyway.
        let believed = self.world.slot_value(copy, slot).unwrap_or_default();
        for index in slot.presence.into_iter().chain(slot.proposition) {
            let old = self.world.slot_contents(copy, index);
            let own = self.presences.get(&old).copied().or_else(|| {
                let info = self.info(copy, old)?;
                let presence = self.presence(info.presence);
                Some(term_value(self.world.proposition(PropositionInfo { presence, ..info })))
            });
            self.world.heap.initialize_slot(copy, index, own.unwrap_or_default());
        }
        let index = slot.count.unwrap_or(slot.index);
        let shared = self.world.slot_contents(copy, index);
        let own = match slot.spec.kind {
            SlotKind::Choice => self.choice(copy, shared, believed),
            SlotKind::Range => self.quantity(copy, shared, believed),
            SlotKind::Parts => self.quantity(copy, shared, Value::NIL),
            SlotKind::Derived => Some(believed),
            SlotKind::Plain | SlotKind::Many | SlotKind::Optional => None,
        };
        if let Some(own) = own {
            self.world.heap.initialize_slot(copy, index, own);
        }
    }

    fn home(&self, owner: Value, old: &Home, last_value: Value) -> Home {
        let presence = self.presence(old.presence);
        Home { owner, presence, last_value, path: Default::default(), ..old.clone() }
    }

    fn choice(&mut self, copy: Value, shared: Value, believed: Value) -> Option<Value> {
        let shared = self.world.as_choice(shared)?;
        let values: Vec<_> = shared.options.iter().map(|&(value, _)| value).collect();
        let home = self.home(copy, &shared.home, believed);
        Some(self.world.make_choice(home, &values, shared.provenance.clone()))
    }

    fn quantity(&mut self, copy: Value, shared: Value, believed: Value) -> Option<Value> {
        let shared = self.world.as_quantity(shared)?;
        let mut operation = shared.operation.clone();
        if let Operation::Count { parts, .. } = &mut operation {
            for part in parts {
                *part = Term::from_bits(self.presence(term_value(*part)).as_term()?);
            }
        }
        let home = self.home(copy, shared.home.as_ref()?, believed);
        let own = QuantityValue::new(operation, shared.measure.clone(), shared.range, Some(home));
        Some(self.world.heap.foreign(own))
    }

    fn renew_ledger(&mut self, copy: Value) {
        let Some(shared) = self.world.ledger(copy) else { return };
        let (presence, now) = (self.presence(shared.presence), self.world.beliefs.moment());
        let own = Ledger { presence, made: now, checked: now, constraints: Value::NIL, ..*shared };
        self.world.set_ledger(copy, own);
    }
}

impl World {
    /// For each part that a slot holds, the term that it is there.
    pub fn part_presences(&self, object: Value, slot: &Slot) -> Vec<Value> {
        let held = |index: Option<usize>| index.map(|index| self.slot_contents(object, index));
        if slot.spec.kind == SlotKind::Optional {
            return Vec::from_iter(held(slot.proposition).filter(|term| !term.is_nil()));
        }
        match held(slot.count).and_then(|count| self.as_quantity(count)).as_deref() {
            Some(QuantityValue { operation: Operation::Count { parts, .. }, .. }) => {
                parts.iter().copied().map(term_value).collect()
            }
            _ => Vec::new(),
        }
    }
}
