//! Every write to the heap, and how it is undone.
//!
//! Variables and data (slots, arrays, tables) have separate histories, because restoring a snapshot
//! leaves variables alone. Something made since the last version was marked or restored is in no
//! version, so writes to it are not recorded. A *lasting* write is one that backtracking must not
//! undo. It is not recorded either, and the earlier records of its location are ignored.

use crate::heap::Boxed;
use crate::value::Tag;
use crate::{Heap, Symbol, Value};
use cool_history::{History, Version};
use rustc_hash::FxHashMap;
use std::mem;

/// A count of the versions marked and restored so far. It dates mutable objects.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct Epoch(u64);

/// The state of all slots, arrays and tables.
#[derive(Clone)]
pub struct DataVersion(Version);

/// The state of all global and captured variables.
#[derive(Clone)]
pub struct VariablesVersion(Version);

/// A write to a watched instance.
#[derive(Clone, Copy, Debug)]
pub struct SlotWrite {
    /// The instance.
    pub object: Value,
    /// The slot's index.
    pub slot: usize,
    /// What was written.
    pub value: Value,
    /// Whether it outlasts a restore.
    pub lasts: bool,
}

/// Something that can be written.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct HeapLocation {
    /// A symbol, cell, instance, array or table.
    pub(crate) owner: Value,
    /// The index or key in the owner, or `nil` for a variable.
    pub(crate) key: Value,
}

/// Stands in for an index, to name an array's length.
pub(crate) const LENGTH: Value = Value::NIL;

#[derive(Clone, Copy)]
pub(crate) struct Undo {
    pub(crate) location: HeapLocation,
    pub(crate) old: Value,
    /// For a table entry, its rank.
    rank: u64,
    /// How many lasting writes came before it.
    serial: u64,
}

#[derive(Default)]
pub(crate) struct Journal {
    pub(crate) epoch: Epoch,
    /// Writes to things born before this are recorded. Zero while no version is held.
    barrier: Epoch,
    pub(crate) data: Box<History<Undo>>,
    pub(crate) variables: Box<History<Undo>>,
    spare: Option<Box<History<Undo>>>,
    lasting_writes: u64,
    pub(crate) lasting: FxHashMap<HeapLocation, u64>,
}

impl Undo {
    pub(crate) fn is_outranked(&self, lasting: &FxHashMap<HeapLocation, u64>) -> bool {
        !lasting.is_empty() && lasting.get(&self.location).is_some_and(|&at| self.serial < at)
    }
}

impl Heap {
    /// Assigns a global variable.
    #[inline]
    pub fn set_global(&mut self, name: Symbol, value: Value) {
        let old = self.swap_global(name, value);
        if value.can_be_on_a_path() && value != old {
            self.note_binding(name, old, value);
        }
        if self.journal.barrier > Epoch(0) {
            self.record(HeapLocation { owner: name.into(), key: Value::NIL }, old, 0);
        }
    }

    /// Enters or leaves a dynamic binding and returns the value that it replaces. Backtracking
    /// always undoes this, even where assignments last.
    pub fn rebind(&mut self, name: Symbol, value: Value) -> Value {
        let old = self.swap_global(name, value);
        if self.journal.variables.is_recording() {
            self.pace.debt += size_of::<Undo>();
            let location = HeapLocation { owner: name.into(), key: Value::NIL };
            self.journal.variables.record(Undo { location, old, rank: 0, serial: u64::MAX });
        }
        old
    }

    #[inline]
    fn swap_global(&mut self, name: Symbol, value: Value) -> Value {
        if name.index() >= self.globals.len() {
            self.globals.resize(name.index() + 1, Value::UNBOUND);
        }
        mem::replace(&mut self.globals[name.index()], value)
    }

    /// Assigns a captured variable.
    #[inline(always)]
    pub fn set_cell(&mut self, cell: Value, value: Value) {
        let Some(index) = cell.index_if(Tag::Cell) else { return };
        let entry = &mut self.cells.items[index];
        let old = mem::replace(&mut entry.value, value);
        if entry.born < self.journal.barrier {
            self.record(HeapLocation { owner: cell, key: Value::NIL }, old, 0);
        }
    }

    /// Writes a slot of an instance, by its index in the class.
    #[inline(always)]
    pub fn set_slot(&mut self, object: Value, slot: usize, value: Value) {
        let Some(index) = object.index_if(Tag::Instance) else { return };
        let instance = &mut self.instances.items[index];
        let old = mem::replace(&mut instance.slots[slot], value);
        let is_in_a_version = instance.born < self.journal.barrier;
        if instance.watched {
            self.touch(object, slot, value);
        }
        if is_in_a_version {
            self.record(HeapLocation { owner: object, key: Value::count(slot) }, old, 0);
        }
    }

    #[inline(never)]
    fn touch(&mut self, object: Value, slot: usize, value: Value) {
        self.touched.push(SlotWrite {
            object,
            slot,
            value,
            lasts: self.global(Symbol::LASTING) == Value::T,
        });
    }

    /// Starts listing the writes to an instance in [`touched`](Self::touched).
    pub fn watch(&mut self, object: Value) {
        if let Some(index) = object.index_if(Tag::Instance) {
            self.instances.items[index].watched = true;
        }
    }

    /// Gives an instance a slot's first value, in every version, growing it if its class has.
    #[inline]
    pub fn initialize_slot(&mut self, object: Value, slot: usize, value: Value) {
        let Some(index) = object.index_if(Tag::Instance) else { return };
        let slots = &mut self.instances.items[index].slots;
        if slot >= slots.len() {
            let mut grown = mem::take(slots).into_vec();
            grown.resize(slot + 1, Value::NIL);
            *slots = grown.into();
        }
        slots[slot] = value;
    }

    /// Writes a slot that programs and rules do not see, growing the instance if it is too short.
    pub fn set_hidden_slot(&mut self, object: Value, slot: usize, value: Value) {
        let Some(instance) = self.as_instance(object) else { return };
        let old = instance.slots.get(slot).copied().unwrap_or_default();
        let is_in_a_version = instance.born < self.journal.barrier;
        self.initialize_slot(object, slot, value);
        if is_in_a_version {
            self.record(HeapLocation { owner: object, key: Value::count(slot) }, old, 0);
        }
    }

    /// Writes an array's element by its row-major index, and says whether there is one.
    #[inline]
    pub fn set_element(&mut self, array: Value, index: usize, value: Value) -> bool {
        let barrier = self.journal.barrier;
        let Some(Boxed::Array(contents)) = self.unbox_mut(array) else { return false };
        if index >= contents.length {
            return false;
        }
        let old = mem::replace(&mut contents.storage[index], value);
        if contents.born < barrier {
            self.record(HeapLocation { owner: array, key: Value::count(index) }, old, 0);
        }
        true
    }

    /// Changes the length of a vector. New elements are `fill`.
    pub fn resize_vector(&mut self, vector: Value, length: usize, fill: Value) {
        let barrier = self.journal.barrier;
        let Some(Boxed::Array(contents)) = self.unbox_mut(vector) else { return };
        let old = mem::replace(&mut contents.length, length);
        let added = length.saturating_sub(contents.storage.len());
        contents.storage.extend(std::iter::repeat_n(fill, added));
        if contents.born < barrier {
            self.record(HeapLocation { owner: vector, key: LENGTH }, Value::count(old), 0);
        }
        self.pace.debt += 8 * added;
        for index in old..length {
            self.set_element(vector, index, fill);
        }
    }

    /// Stores a value in a hash table.
    pub fn set_entry(&mut self, table: Value, key: Value, value: Value) {
        self.replace_entry(table, key, value);
    }

    /// Removes a key from a hash table, and says whether it was there.
    pub fn remove_entry(&mut self, table: Value, key: Value) -> bool {
        self.replace_entry(table, key, Value::UNBOUND) != Value::UNBOUND
    }

    fn replace_entry(&mut self, table: Value, key: Value, value: Value) -> Value {
        let Some(old) = self.swap_entry(table, key, value, None) else { return Value::UNBOUND };
        if self.as_table(table).is_some_and(|table| table.born < self.journal.barrier) {
            self.record(HeapLocation { owner: table, key: old.key }, old.value, old.rank);
        }
        old.value
    }

    /// Runs `write` as if inside `lasting`.
    pub fn lastingly<R>(&mut self, write: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.swap_global(Symbol::LASTING, Value::T);
        let result = write(self);
        self.swap_global(Symbol::LASTING, outer);
        result
    }

    #[inline(never)]
    fn record(&mut self, location: HeapLocation, old: Value, rank: u64) {
        let lasts = self.global(Symbol::LASTING) == Value::T;
        let journal = &mut self.journal;
        if !journal.data.is_recording() && !journal.variables.is_recording() {
            journal.barrier = Epoch(0);
            return;
        }
        let is_variable = !location.owner.is_instance() && !location.owner.is_boxed();
        let history = if is_variable { &mut journal.variables } else { &mut journal.data };
        if !history.is_recording() {
            return;
        }
        self.pace.debt += size_of::<Undo>();
        if lasts {
            journal.lasting_writes += 1;
            journal.lasting.insert(location, journal.lasting_writes);
        } else {
            history.record(Undo { location, old, rank, serial: journal.lasting_writes });
        }
    }

    /// Starts a new epoch and returns it: everything made from now on is at least this young.
    #[inline]
    pub fn advance_epoch(&mut self) -> Epoch {
        self.journal.epoch.0 += 1;
        self.journal.barrier = self.journal.epoch;
        self.journal.epoch
    }

    /// Names the present slots, arrays and tables, in constant time.
    #[inline]
    pub fn mark_data(&mut self) -> DataVersion {
        self.advance_epoch();
        DataVersion(self.journal.data.mark())
    }

    /// Names the present variables, in constant time.
    #[inline]
    pub fn mark_variables(&mut self) -> VariablesVersion {
        self.advance_epoch();
        VariablesVersion(self.journal.variables.mark())
    }

    /// Puts slots, arrays and tables back.
    #[inline]
    pub fn restore_data(&mut self, version: &DataVersion) {
        self.restore(&version.0, |journal| &mut journal.data);
    }

    /// Puts variables back.
    #[inline]
    pub fn restore_variables(&mut self, version: &VariablesVersion) {
        self.restore(&version.0, |journal| &mut journal.variables);
    }

    #[inline(always)]
    fn restore(&mut self, version: &Version, pick: fn(&mut Journal) -> &mut Box<History<Undo>>) {
        self.advance_epoch();
        if !pick(&mut self.journal).is_at(version) {
            self.travel_to(version, pick);
        }
    }

    #[inline(never)]
    fn travel_to(&mut self, version: &Version, pick: fn(&mut Journal) -> &mut Box<History<Undo>>) {
        // Undoing borrows the whole heap, so the history is swapped for a spare one meanwhile.
        let spare = self.journal.spare.take().unwrap_or_default();
        let mut history = mem::replace(pick(&mut self.journal), spare);
        history.restore(version, |undo| self.apply(undo));
        self.journal.spare = Some(mem::replace(pick(&mut self.journal), history));
    }

    #[inline]
    fn apply(&mut self, undo: Undo) -> Undo {
        if undo.is_outranked(&self.journal.lasting) {
            return undo;
        }
        let Undo { location: HeapLocation { owner, key: at }, old: value, mut rank, .. } = undo;
        let index = at.as_fixnum().unwrap_or_default() as usize;
        let old = if let Some(instance) = owner.index_if(Tag::Instance) {
            mem::replace(&mut self.instances.items[instance].slots[index], value)
        } else if let Some(cell) = owner.index_if(Tag::Cell) {
            mem::replace(&mut self.cells.items[cell].value, value)
        } else if let Some(name) = owner.as_symbol() {
            self.swap_global(name, value)
        } else if let Some(Boxed::Array(array)) = self.unbox_mut(owner) {
            match value.as_fixnum() {
                Some(n) if at == LENGTH => {
                    Value::count(mem::replace(&mut array.length, n as usize))
                }
                _ => mem::replace(&mut array.storage[index], value),
            }
        } else {
            let Some(entry) = self.swap_entry(owner, at, value, Some(rank)) else { return undo };
            rank = entry.rank;
            entry.value
        };
        Undo { old, rank, serial: self.journal.lasting_writes, ..undo }
    }
}
