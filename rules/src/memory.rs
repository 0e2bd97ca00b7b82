//! Working memory. An element is one state of a fact: it never changes, and a modify replaces it.

use crate::{Field, Root};
use cool_objects::{ClassId, Classes, Symbol, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

const CELL_BITS: u32 = 26;
const NO_COLUMN: u32 = u32::MAX;

/// An element's time tag and the index of its cell in memory. A newer element's id is greater.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct ElementId(pub(crate) u64);

impl ElementId {
    /// The time tag, from 1.
    pub fn tag(self) -> u64 {
        self.0 >> CELL_BITS
    }

    /// The id of an element in the same cell.
    pub(crate) fn with_tag(self, tag: u64) -> Self {
        Self(tag << CELL_BITS | self.cell() as u64)
    }

    #[inline(always)]
    pub(crate) fn cell(self) -> usize {
        (self.0 % (1 << CELL_BITS)) as usize
    }
}

/// A few values are kept in the element itself, which saves a cache miss on each visit.
pub type Values = SmallVec<[Value; 4]>;

/// One state of a fact, or a tuple.
#[derive(Clone, Default, Debug)]
pub struct Element {
    /// Its identity and time tag.
    pub id: ElementId,
    /// The instance, or `nil` for a tuple.
    pub object: Value,
    /// The instance's slots, or the tuple's fields. Any past the end are `nil`.
    pub values: Values,
    /// The tag that the fact was made with.
    pub(crate) made: u64,
    pub(crate) kind: u32,
    pub(crate) is_derived: bool,
}

/// What elements of one class have in common.
pub(crate) struct Kind {
    /// Its own root first, and then those that include it.
    pub(crate) roots: Vec<Root>,
    /// Where each field is among the values. Tuples have their fields in order.
    columns: Option<Vec<u32>>,
    /// The positions of the values that decide whether two derived facts are equal.
    pub(crate) compared: Vec<usize>,
}

/// An element's values, by field.
#[derive(Clone, Copy)]
pub(crate) struct Fields<'a> {
    columns: Option<&'a [u32]>,
    values: &'a [Value],
    object: Value,
}

impl<'a> Fields<'a> {
    /// The same fields of another state of the fact.
    pub(crate) fn with_values(self, values: &'a [Value]) -> Self {
        Self { values, ..self }
    }

    #[inline(always)]
    pub(crate) fn get(self, field: Field) -> Value {
        let column =
            self.columns.map_or(Some(field.0), |columns| columns.get(field.0 as usize).copied());
        match column.and_then(|column| self.values.get(column as usize)) {
            Some(&value) => value,
            None if field == Field::OBJECT => self.object,
            None => Value::NIL,
        }
    }
}

#[derive(Default)]
pub(crate) struct Memory {
    /// A free cell holds an element whose id is zero.
    cells: Vec<Element>,
    /// Changes are undone in reverse order, so an element that is put back finds its old cell last
    /// in this list.
    free: Vec<usize>,
    /// The cell of each instance's element, by the instance's index. An entry may be stale.
    by_object: Vec<u32>,
    pub(crate) kinds: Vec<Kind>,
    kind_of_root: FxHashMap<Root, u32>,
    kind_of_class: Vec<Option<u32>>,
    slot_names: Vec<Symbol>,
    fields: FxHashMap<Symbol, Field>,
}

impl Memory {
    /// The element, if it is still in memory.
    #[inline(always)]
    pub(crate) fn get(&self, id: ElementId) -> Option<&Element> {
        self.cells.get(id.cell()).filter(|element| element.id == id)
    }

    pub(crate) fn of_object(&self, object: Value) -> Option<&Element> {
        self.cells
            .get(*self.by_object.get(object.instance_index()?)? as usize)
            .filter(|element| element.object == object)
    }

    pub(crate) fn size(&self) -> usize {
        self.cells.len() - self.free.len()
    }

    pub(crate) fn elements(&self) -> impl Iterator<Item = &Element> {
        self.cells.iter().filter(|element| element.id != ElementId(0))
    }

    #[inline(always)]
    pub(crate) fn fields<'a>(&'a self, element: &'a Element) -> Fields<'a> {
        Fields {
            columns: self.kinds[element.kind as usize].columns.as_deref(),
            values: &element.values,
            object: element.object,
        }
    }

    /// The id that the next element will have, unless memory is full.
    pub(crate) fn next_id(&self, tag: u64) -> Option<ElementId> {
        let cell = self.free.last().copied().unwrap_or(self.cells.len());
        (cell < 1 << CELL_BITS).then_some(ElementId(tag << CELL_BITS | cell as u64))
    }

    /// A number above the id of every element whose tag is at most `tag`.
    pub(crate) fn ceiling(tag: u64) -> u64 {
        (tag + 1) << CELL_BITS
    }

    pub(crate) fn put(&mut self, element: Element) {
        if let Some(index) = element.object.instance_index() {
            if index >= self.by_object.len() {
                self.by_object.resize(2 * index + 1, 0);
            }
            self.by_object[index] = element.id.cell() as u32;
        }
        match self.free.pop() {
            Some(cell) => self.cells[cell] = element,
            None => self.cells.push(element),
        }
    }

    pub(crate) fn take(&mut self, id: ElementId) -> Element {
        self.free.push(id.cell());
        std::mem::take(&mut self.cells[id.cell()])
    }

    pub(crate) fn field(&mut self, classes: &Classes, name: Symbol) -> Field {
        *self.fields.entry(name).or_insert_with(|| {
            for kind in &mut self.kinds {
                if let (Root::Class(class), Some(columns)) = (kind.roots[0], &mut kind.columns) {
                    columns.push(column(classes, class, name));
                }
            }
            self.slot_names.push(name);
            Field(self.slot_names.len() as u32 - 1)
        })
    }

    pub(crate) fn kind(&mut self, classes: &Classes, root: Root) -> u32 {
        if let Root::Class(class) = root
            && let Some(&Some(kind)) = self.kind_of_class.get(class.index())
        {
            return kind;
        }
        let kind = *self.kind_of_root.entry(root).or_insert_with(|| {
            self.kinds.push(describe(classes, &self.slot_names, root));
            self.kinds.len() as u32 - 1
        });
        if let Root::Class(class) = root {
            self.kind_of_class.resize(self.kind_of_class.len().max(class.index() + 1), None);
            self.kind_of_class[class.index()] = Some(kind);
        }
        kind
    }

    /// Catches up with the redefinition of classes.
    pub(crate) fn redescribe(&mut self, classes: &Classes) {
        for kind in &mut self.kinds {
            *kind = describe(classes, &self.slot_names, kind.roots[0]);
        }
    }
}

fn column(classes: &Classes, class: ClassId, name: Symbol) -> u32 {
    classes[class].slot(name).map_or(NO_COLUMN, |slot| slot.index as u32)
}

fn describe(classes: &Classes, slot_names: &[Symbol], root: Root) -> Kind {
    let Root::Class(class) = root else {
        return Kind { roots: vec![root, Root::AnyTuple], columns: None, compared: Vec::new() };
    };
    let plain_slots = classes[class].slots.iter().filter(|slot| slot.spec.kind.is_assigned());
    Kind {
        roots: classes[class].precedence.iter().map(|&class| Root::Class(class)).collect(),
        columns: Some(slot_names.iter().map(|&name| column(classes, class, name)).collect()),
        compared: plain_slots.map(|slot| slot.index).collect(),
    }
}
