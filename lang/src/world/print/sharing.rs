//! Labels for what a value holds more than once, for `*print-circle*`.

use super::Printer;
use crate::{Result, World};
use cool_objects::Value;
use rustc_hash::{FxHashMap, FxHashSet};

/// The parts that need a label. Each gets its number when it is first printed.
#[derive(Default)]
pub(super) struct Labels {
    numbers: FxHashMap<Value, Option<usize>>,
    count: usize,
}

impl Labels {
    pub(super) fn of(world: &World, root: Value) -> Result<Self> {
        let (heap, mut labels) = (&world.heap, Self::default());
        let (mut seen, mut pending) = (FxHashSet::default(), vec![root]);
        let mut claim = world.budget().claim();
        while let Some(value) = pending.pop() {
            let (pair, array, object) =
                (heap.as_cons(value), heap.as_array(value), heap.as_instance(value));
            // A string of one character stands for a character, which has no identity.
            let is_string = heap.characters(value).is_some_and(|text| text.count() > 1);
            let is_gensym = value.as_symbol().is_some_and(|name| heap.name(name).starts_with("#:"));
            if pair.is_none() && array.is_none() && object.is_none() && !is_string && !is_gensym {
                continue;
            }
            claim.grow(2 * size_of::<Value>())?;
            if !seen.insert(value) {
                labels.numbers.insert(value, None);
                continue;
            }
            pending.extend(pair.into_iter().flat_map(<[Value; 2]>::from));
            pending.extend(array.into_iter().flat_map(|array| array.items()));
            pending.extend(object.into_iter().flat_map(|object| object.slots()));
        }
        Ok(labels)
    }

    pub(super) fn has(&self, value: Value) -> bool {
        !self.numbers.is_empty() && self.numbers.contains_key(&value)
    }
}

impl Printer<'_> {
    /// Prints the value's label, if it has one, and says whether that stands in for the value.
    pub(super) fn label(&mut self, value: Value) -> bool {
        if !self.labels.has(value) {
            return false;
        }
        if let Some(&Some(number)) = self.labels.numbers.get(&value) {
            self.show(format_args!("#{number}#"));
            return true;
        }
        let number = self.labels.count + 1;
        self.labels.count = number;
        self.labels.numbers.insert(value, Some(number));
        self.show(format_args!("#{number}="));
        false
    }
}
