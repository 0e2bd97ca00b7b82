//! Lists of things that a program declares, which come and go with the beliefs.
//!
//! A list is a vector on the heap, so backtracking shortens it. Each entry also notes its moment,
//! because a batch that fails puts back only the beliefs.

use cool_lang::{Result, World};
use cool_objects::{Foreign, Value};
use std::cell::Cell;

#[derive(Clone, Copy)]
pub(super) enum Topic {
    Defaults,
    Totals,
}

/// A vector, or `nil`, for each topic.
#[derive(Default)]
struct Declarations([Cell<Value>; 2]);

impl Foreign for Declarations {
    fn kind(&self) -> &'static str {
        "declarations"
    }

    fn trace(&self, reach: &mut dyn FnMut(Value)) {
        self.0.iter().for_each(|vector| reach(vector.get()));
    }
}

pub(super) fn declare(world: &mut World, topic: Topic, fields: &[Value]) -> Result<()> {
    if world.beliefs.is_selecting() {
        return Err(crate::beliefs::selector_may_only_read());
    }
    let vector = &world.extension::<Declarations>().0[topic as usize];
    if vector.get().is_nil() {
        vector.set(world.heap.array(Vec::new(), &[]));
        // Writes to something that is younger than every version would not be undone.
        world.heap.advance_epoch();
    }
    let (moment, fields) = (Value::count(world.beliefs.moment()), world.heap.list(fields));
    let entry = world.heap.cons(moment, fields);
    let length = world.heap.as_vector(vector.get()).map_or(0, <[Value]>::len);
    world.heap.resize_vector(vector.get(), length + 1, entry);
    Ok(())
}

/// The fields of each entry that holds in this state, oldest first.
pub(super) fn declared<const N: usize>(world: &World, topic: Topic) -> Vec<[Value; N]> {
    let vector = world.existing_extension::<Declarations>().map(|all| all.0[topic as usize].get());
    let entries = vector.and_then(|vector| world.heap.as_vector(vector)).unwrap_or_default();
    let fields = |&entry: &Value| {
        let (moment, fields) = world.heap.as_cons(entry)?;
        let holds = world.beliefs.follows(world.count(moment).ok()?);
        world.heap.as_list(fields).filter(|_| holds)?.try_into().ok()
    };
    entries.iter().filter_map(fields).collect()
}
