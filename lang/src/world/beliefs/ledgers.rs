//! What an object remembers about its place in the model.
//!
//! An object has a ledger if its class is [modelled](cool_objects::Class::is_modelled), or it was
//! made as or by a part. The ledger is immutable, and lives in a hidden slot, so a restore puts
//! the old one back.

use crate::{Moment, World};
use cool_objects::{Foreign, Value};
use std::rc::Rc;

/// An object's place in the model.
#[derive(Clone)]
pub struct Ledger {
    /// The term that the object exists, or `nil` if it always does.
    pub presence: Value,
    /// When its slots were put into the beliefs.
    pub made: Moment,
    /// When its constraints were last brought into line with its class.
    pub checked: Moment,
    /// The [revision](cool_objects::Class::revision) of the class at that time.
    pub revision: u64,
    /// A list of `(method formula handle)`: the constraints added for its class and `:when` slots.
    pub constraints: Value,
}

impl Foreign for Ledger {
    fn kind(&self) -> &'static str {
        "ledger"
    }

    fn trace(&self, reach: &mut dyn FnMut(Value)) {
        reach(self.presence);
        reach(self.constraints);
    }
}

impl World {
    /// An object's ledger, if it has one.
    pub fn ledger(&self, object: Value) -> Option<Rc<Ledger>> {
        let index = self.classes[self.heap.as_instance(object)?.class()].ledger?;
        self.heap.as_foreign(self.slot_contents(object, index))
    }

    /// Replaces an object's ledger.
    pub fn set_ledger(&mut self, object: Value, ledger: Ledger) {
        let Ok(class) = self.class_of(object) else { return };
        let (index, ledger) = (self.classes.reserve_ledger(class), self.heap.foreign(ledger));
        self.heap.set_hidden_slot(object, index, ledger);
    }

    /// Whether the beliefs may lack something that an object's class asks for.
    #[inline]
    pub fn is_out_of_date(&self, object: Value) -> bool {
        let Some(instance) = self.heap.as_instance(object) else { return false };
        let class = &self.classes[instance.class()];
        self.ledger(object).map_or(class.is_modelled, |ledger| {
            ledger.revision != class.revision || !self.beliefs.follows(ledger.checked)
        })
    }
}
