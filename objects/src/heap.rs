//! Making and reading heap objects.
//!
//! Allocation never collects garbage. It only counts the bytes, and the machine collects between
//! instructions. Rust code can therefore hold values in locals without rooting them.

use crate::arena::Arena;
use crate::copy::Ages;
use crate::text::{Text, WideText};
use crate::value::Tag;
use crate::write::{Epoch, Journal};
use crate::{ClassId, Equality, Symbol, Symbols, Table, Value};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use std::any::Any;
use std::rc::Rc;

/// An object of a class.
#[derive(Default)]
pub struct Instance {
    pub(crate) slots: Box<[Value]>,
    pub(crate) class: ClassId,
    /// Writes to a watched instance are listed in [`Heap::touched`].
    pub(crate) watched: bool,
    pub(crate) born: Epoch,
}

impl Instance {
    /// The class that it was made from.
    #[inline(always)]
    pub fn class(&self) -> ClassId {
        self.class
    }

    /// Its contents, by [`Slot::index`](crate::Slot::index).
    #[inline(always)]
    pub fn slots(&self) -> &[Value] {
        &self.slots
    }
}

/// Compiled code, and the values or cells that it captured.
#[derive(Default)]
pub struct Closure {
    /// The index that [`Heap::code`] gave.
    pub code: u32,
    /// What the code refers to in the functions around it.
    pub captured: Box<[Value]>,
}

/// A captured variable that is also assigned.
#[derive(Default)]
pub(crate) struct Cell {
    pub(crate) value: Value,
    pub(crate) born: Epoch,
}

/// A mutable array of any rank, in row-major order.
#[derive(Clone)]
pub struct Array {
    /// Never shrinks, so that undoing a pop finds the element again.
    pub(crate) storage: Vec<Value>,
    pub(crate) length: usize,
    shape: Box<[usize]>,
    pub(crate) born: Epoch,
}

impl Array {
    /// The elements.
    #[inline]
    pub fn items(&self) -> &[Value] {
        &self.storage[..self.length]
    }

    /// The size along each axis.
    #[inline]
    pub fn dimensions(&self) -> &[usize] {
        if self.shape.is_empty() { std::slice::from_ref(&self.length) } else { &self.shape }
    }
}

/// An immutable value whose type is defined in another crate.
pub trait Foreign: Any {
    /// What it is called in messages: "snapshot".
    fn kind(&self) -> &'static str;

    /// Lists every value that it holds.
    fn trace(&self, _reach: &mut dyn FnMut(Value)) {}

    /// Roughly how much memory it keeps alive outside the heap.
    fn bytes(&self) -> usize {
        128
    }
}

#[derive(Default)]
pub(crate) enum Boxed {
    #[default]
    Free,
    Float(f64),
    Integer(Box<BigInt>),
    Text {
        text: Text,
        ascii: bool,
    },
    WideText(Box<WideText>),
    Array(Box<Array>),
    Table(Box<Table>),
    Foreign(Rc<dyn Foreign>),
}

impl Boxed {
    #[inline]
    pub(crate) fn bytes(&self) -> usize {
        size_of::<Self>()
            + match self {
                Self::Free | Self::Float(_) => 0,
                Self::Integer(n) => 48 + n.bits() as usize / 8,
                Self::Text { text, .. } => 24 + text.len(),
                Self::WideText(wide) => wide.bytes(),
                Self::Array(array) => 72 + 8 * array.storage.len(),
                Self::Table(table) => table.bytes(),
                Self::Foreign(foreign) => foreign.bytes(),
            }
    }
}

/// What a program has said about a proposition. It lives as long as any of its terms.
#[derive(Clone, Copy, Default)]
pub struct PropositionInfo {
    /// The name given to it, or `nil`.
    pub tag: Value,
    /// The path that first named it, or `nil`.
    pub path: Value,
    /// The object whose slot it belongs to, or `nil`.
    pub owner: Value,
    /// That slot's name; for an option of a choice slot, a list of the name and the value. For a
    /// comparison, it is a pair of how each of its terms was written.
    pub slot: Value,
    /// For a feature of a model, its parent's term, or `nil`.
    pub parent: Value,
    /// For a feature of a model, a list of `(name . value)`.
    pub attributes: Value,
    /// The choice of an option, or the quantity of an anchor or a comparison, or else `nil`.
    pub source: Value,
    /// The term without which it is false, if it was made in a part or for a `:when` slot.
    pub presence: Value,
}

/// All of a program's data.
#[derive(Default)]
pub struct Heap {
    pub(crate) symbols: Symbols,
    /// By symbol; symbols past the end are unbound.
    pub(crate) globals: Vec<Value>,
    pub(crate) bindings: crate::bindings::Bindings,
    pub(crate) conses: Arena<(Value, Value)>,
    pub(crate) instances: Arena<Instance>,
    pub(crate) closures: Arena<Closure>,
    pub(crate) cells: Arena<Cell>,
    pub(crate) boxed: Arena<Boxed>,
    /// For each piece of compiled code, the values that it needs.
    pub(crate) codes: Arena<Box<[Value]>>,
    /// For each class that is a structure, the indices of its slots. `equalp` compares those.
    pub(crate) structure_slots: FxHashMap<ClassId, Box<[usize]>>,
    pub(crate) cons_ages: Ages,
    pub(crate) closure_ages: Ages,
    /// By the proposition's index.
    pub propositions: Vec<PropositionInfo>,
    /// The writes to watched instances since this list was last emptied, in order.
    pub touched: Vec<crate::SlotWrite>,
    pub(crate) journal: Journal,
    pub(crate) pace: crate::collect::Pace,
}

impl Heap {
    /// The table of names.
    pub fn symbols(&self) -> &Symbols {
        &self.symbols
    }

    /// The one symbol of this name.
    pub fn intern(&mut self, name: &str) -> Symbol {
        self.symbols.intern(name)
    }

    /// An uninterned symbol, which the reader can never produce. It is never freed.
    pub fn fresh_symbol(&mut self, name: &str) -> Symbol {
        self.symbols.fresh(name)
    }

    /// An uninterned symbol that is freed once nothing reaches it, unless it is
    /// [pinned](Symbols::pin).
    pub fn temporary_symbol(&mut self, name: &str) -> Symbol {
        self.pace.debt += 64 + name.len();
        self.symbols.temporary(name)
    }

    /// A symbol's name.
    pub fn name(&self, symbol: Symbol) -> &str {
        self.symbols.name(symbol)
    }

    /// A global variable's value, or [`Value::UNBOUND`].
    #[inline(always)]
    pub fn global(&self, name: Symbol) -> Value {
        self.globals.get(name.index()).copied().unwrap_or(Value::UNBOUND)
    }

    /// A new pair.
    #[inline(always)]
    pub fn cons(&mut self, head: Value, tail: Value) -> Value {
        self.pace.debt += 16;
        let (index, entry) = self.conses.claim();
        *entry = (head, tail);
        Value::tagged(Tag::Cons, index)
    }

    /// The head and tail of a pair.
    #[inline(always)]
    pub fn as_cons(&self, value: Value) -> Option<(Value, Value)> {
        self.conses.items.get(value.index_if(Tag::Cons)?).copied()
    }

    /// A new list.
    pub fn list(&mut self, items: &[Value]) -> Value {
        self.list_onto(items, Value::NIL)
    }

    /// `items` in front of `tail`.
    pub fn list_onto(&mut self, items: &[Value], tail: Value) -> Value {
        items.iter().rfold(tail, |tail, &item| self.cons(item, tail))
    }

    /// The elements of a list, up to its first tail that is not a pair.
    pub fn iter(&self, mut list: Value) -> impl Iterator<Item = Value> {
        std::iter::from_fn(move || {
            let (head, tail) = self.as_cons(list)?;
            list = tail;
            Some(head)
        })
    }

    /// The elements of a proper list.
    pub fn as_list(&self, mut list: Value) -> Option<Vec<Value>> {
        let mut items = Vec::new();
        while let Some((head, tail)) = self.as_cons(list) {
            items.push(head);
            list = tail;
        }
        list.is_nil().then_some(items)
    }

    /// A new instance that starts as a copy of `slots`.
    #[inline]
    pub fn instance(&mut self, class: ClassId, slots: &[Value]) -> Value {
        self.pace.debt += size_of::<Instance>() + size_of_val(slots);
        let (index, entry) = self.instances.claim();
        refill(&mut entry.slots, slots);
        (entry.class, entry.watched, entry.born) = (class, false, self.journal.epoch);
        Value::tagged(Tag::Instance, index)
    }

    /// The instance, if it is one.
    #[inline(always)]
    pub fn as_instance(&self, value: Value) -> Option<&Instance> {
        self.instances.items.get(value.index_if(Tag::Instance)?)
    }

    /// Every instance that has not been collected.
    pub fn instances(&self) -> impl Iterator<Item = Value> {
        self.instances.in_use().map(|index| Value::tagged(Tag::Instance, index as u32))
    }

    /// An index for compiled code. It keeps `constants` alive, and is used again once no closure
    /// has it.
    pub fn code(&mut self, constants: Box<[Value]>) -> u32 {
        self.pace.debt += code_bytes(&constants);
        let (index, entry) = self.codes.claim();
        *entry = constants;
        index
    }

    /// A new closure.
    #[inline]
    pub fn closure(&mut self, code: u32, captured: &[Value]) -> Value {
        self.pace.debt += size_of::<Closure>() + size_of_val(captured);
        let (index, entry) = self.closures.claim();
        entry.code = code;
        refill(&mut entry.captured, captured);
        Value::tagged(Tag::Closure, index)
    }

    /// The closure, if it is one.
    #[inline(always)]
    pub fn as_closure(&self, value: Value) -> Option<&Closure> {
        self.closures.items.get(value.index_if(Tag::Closure)?)
    }

    /// A new cell.
    #[inline]
    pub fn cell(&mut self, value: Value) -> Value {
        self.pace.debt += size_of::<Cell>();
        let (index, entry) = self.cells.claim();
        *entry = Cell { value, born: self.journal.epoch };
        Value::tagged(Tag::Cell, index)
    }

    /// What a cell holds.
    #[inline(always)]
    pub fn cell_value(&self, cell: Value) -> Option<Value> {
        Some(self.cells.items.get(cell.index_if(Tag::Cell)?)?.value)
    }

    #[inline]
    pub(crate) fn boxing(&mut self, boxed: Boxed) -> Value {
        self.pace.debt += boxed.bytes();
        let (index, entry) = self.boxed.claim();
        *entry = boxed;
        Value::tagged(Tag::Boxed, index)
    }

    #[inline(always)]
    pub(crate) fn unbox(&self, value: Value) -> Option<&Boxed> {
        self.boxed.items.get(value.index_if(Tag::Boxed)?)
    }

    #[inline(always)]
    pub(crate) fn unbox_mut(&mut self, value: Value) -> Option<&mut Boxed> {
        self.boxed.items.get_mut(value.index_if(Tag::Boxed)?)
    }

    /// Any 64-bit integer.
    #[inline]
    pub fn integer(&mut self, n: i64) -> Value {
        Value::fixnum(n).unwrap_or_else(|| self.big_integer(n.into()))
    }

    /// An integer of any size. It is boxed only if it is not a fixnum.
    pub fn big_integer(&mut self, n: BigInt) -> Value {
        let fixnum = i64::try_from(&n).ok().and_then(Value::fixnum);
        fixnum.unwrap_or_else(|| self.boxing(Boxed::Integer(Box::new(n))))
    }

    /// The integer, if it is too large for a fixnum.
    pub fn as_big_integer(&self, value: Value) -> Option<&BigInt> {
        if let Boxed::Integer(n) = self.unbox(value)? { Some(n) } else { None }
    }

    /// A float.
    #[inline]
    pub fn float(&mut self, x: f64) -> Value {
        Value::flonum(x).unwrap_or_else(|| self.boxing(Boxed::Float(x)))
    }

    /// The float, if it is one. Integers are not converted.
    #[inline]
    pub fn as_float(&self, value: Value) -> Option<f64> {
        let boxed = || if let Boxed::Float(x) = self.unbox(value)? { Some(*x) } else { None };
        value.as_flonum().or_else(boxed)
    }

    /// A new array. The `dimensions` multiply to the number of items; a vector may give none.
    pub fn array(&mut self, items: Vec<Value>, dimensions: &[usize]) -> Value {
        let shape = if dimensions.len() > 1 { dimensions.into() } else { Box::default() };
        let array = Array { length: items.len(), storage: items, shape, born: self.journal.epoch };
        self.boxing(Boxed::Array(Box::new(array)))
    }

    /// The array, if it is one.
    #[inline]
    pub fn as_array(&self, value: Value) -> Option<&Array> {
        if let Boxed::Array(array) = self.unbox(value)? { Some(array) } else { None }
    }

    /// The elements, if this is an array of rank one.
    #[inline]
    pub fn as_vector(&self, value: Value) -> Option<&[Value]> {
        self.as_array(value).filter(|array| array.shape.is_empty()).map(Array::items)
    }

    /// A new, empty hash table.
    pub fn table(&mut self, equality: Equality) -> Value {
        self.boxing(Boxed::Table(Box::new(Table::new(equality, self.journal.epoch))))
    }

    /// The hash table, if it is one.
    #[inline]
    pub fn as_table(&self, value: Value) -> Option<&Table> {
        if let Boxed::Table(table) = self.unbox(value)? { Some(table) } else { None }
    }

    /// Puts a foreign value on the heap.
    pub fn foreign(&mut self, foreign: impl Foreign) -> Value {
        self.boxing(Boxed::Foreign(Rc::new(foreign)))
    }

    /// The foreign value, if it is one of type `T`.
    pub fn as_foreign<T: Foreign>(&self, value: Value) -> Option<Rc<T>> {
        let Boxed::Foreign(foreign) = self.unbox(value)? else { return None };
        Rc::<dyn Any>::downcast(foreign.clone()).ok()
    }

    /// The kind of a foreign value of any type.
    pub fn foreign_kind(&self, value: Value) -> Option<&'static str> {
        if let Boxed::Foreign(foreign) = self.unbox(value)? { Some(foreign.kind()) } else { None }
    }
}

/// Includes a rough figure for what the compiler keeps about the code.
pub(crate) fn code_bytes(constants: &[Value]) -> usize {
    192 + size_of_val(constants)
}

/// Reuses the buffer of a freed entry when it has the right size.
#[inline(always)]
fn refill(buffer: &mut Box<[Value]>, values: &[Value]) {
    match (&mut **buffer, values) {
        ([a], [x]) => *a = *x,
        ([a, b], [x, y]) => (*a, *b) = (*x, *y),
        (old, _) if old.len() == values.len() => old.copy_from_slice(values),
        _ => *buffer = values.into(),
    }
}
