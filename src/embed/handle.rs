//! Keeping heap values alive for Rust. The collector sees a handle until its last clone is dropped.

use cool_lang::{Error, Result, World};
use cool_objects::{Foreign, Value};
use std::cell::RefCell;
use std::fmt;
use std::rc::{Rc, Weak};

/// A value that stays in its runtime, such as an object, a function or a proposition.
///
/// It keeps the value alive, and works only with the runtime that made it. Two handles are equal
/// if they stand for the very same thing.
#[derive(Clone)]
pub struct Handle {
    value: Rc<Value>,
    /// Even a weak pointer reserves its address, so no later runtime can be taken for the owner.
    owner: Weak<Roots>,
}

#[derive(Default)]
struct Roots(RefCell<Vec<Weak<Value>>>);

impl Foreign for Roots {
    fn kind(&self) -> &'static str {
        "handles"
    }

    fn trace(&self, reach: &mut dyn FnMut(Value)) {
        self.0.borrow().iter().filter_map(Weak::upgrade).for_each(|value| reach(*value));
    }
}

impl Handle {
    pub(crate) fn new(world: &mut World, value: Value) -> Self {
        let (owner, value) = (world.extension::<Roots>(), Rc::new(value));
        let mut roots = owner.0.borrow_mut();
        if roots.len() == roots.capacity() {
            roots.retain(|root| root.strong_count() > 0);
            // Room for as many again means that sweeping costs constant time for each handle.
            let live = roots.len();
            roots.reserve(live);
        }
        roots.push(Rc::downgrade(&value));
        Self { value, owner: Rc::downgrade(&owner) }
    }

    pub(crate) fn bits(&self) -> u64 {
        self.value.to_bits()
    }

    pub(crate) fn value_in(&self, world: &mut World) -> Result<Value> {
        if self.owner.as_ptr() == Rc::as_ptr(&world.extension::<Roots>()) {
            Ok(*self.value)
        } else {
            Err(Error::new("this handle belongs to another runtime"))
        }
    }
}

impl PartialEq for Handle {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value && self.owner.ptr_eq(&other.owner)
    }
}

impl Eq for Handle {}

impl fmt::Debug for Handle {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "#{:x}", self.bits())
    }
}
