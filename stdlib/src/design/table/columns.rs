//! A table's columns: reading their cells as sets of positions, and the terms for those.

use super::choice_column::ChoiceColumn;
use super::formula::Domain;
use super::merging::{Cell, Position, Sets};
use super::quantity_column::QuantityColumn;
use crate::design::quantities::{counts_as_quantity, to_quantity};
use cool_lang::{Result, World};
use cool_objects::Value;
use rustc_hash::FxHashMap;

pub(super) struct Column {
    subject: Subject,
    /// The cells that have been read, by the very value that was written.
    known: FxHashMap<Value, Cell>,
}

enum Subject {
    Choice(ChoiceColumn),
    Quantity(QuantityColumn),
}

impl Column {
    pub(super) fn new(world: &mut World, value: Value) -> Result<Self> {
        let subject = if world.as_choice(value).is_some() {
            Subject::Choice(ChoiceColumn::new(world, value)?)
        } else if counts_as_quantity(world, value) {
            let quantity = to_quantity(world, value)?;
            Subject::Quantity(QuantityColumn::new(world, quantity)?)
        } else {
            return Err(world.expected("a choice or a quantity as a column", value));
        };
        Ok(Self { subject, known: FxHashMap::default() })
    }

    /// How many values have a position.
    pub(super) fn size(&self) -> usize {
        match &self.subject {
            Subject::Choice(choice) => choice.size(),
            Subject::Quantity(quantity) => quantity.size(),
        }
    }

    /// A set of all that the column could hold is the same as `?`, which costs nothing.
    pub(super) fn canonical(&self, sets: &Sets, cell: Cell) -> Cell {
        let is_closed = match &self.subject {
            Subject::Choice(choice) => choice.is_always_present(),
            Subject::Quantity(quantity) => quantity.is_closed(),
        };
        if is_closed && sets.members(cell).len() == self.size() { Cell::ANY } else { cell }
    }

    pub(super) fn cell(&mut self, world: &World, sets: &mut Sets, written: Value) -> Result<Cell> {
        world.check_interrupt()?;
        if let Some(&cell) = self.known.get(&written) {
            return Ok(cell);
        }
        // An option may itself be a list, or `nil`.
        let list = world.heap.as_list(written).filter(|_| !self.has_option(world, written));
        let values = list.unwrap_or_else(|| vec![written]);
        let (mut positions, mut fits_any) = (Vec::new(), false);
        for value in values {
            world.check_interrupt()?;
            if self.is_wildcard(world, value) {
                fits_any = true;
            } else {
                positions.extend(self.position(world, value)?);
            }
        }
        let cell = if fits_any { Cell::ANY } else { sets.cell(positions) };
        let cell = self.canonical(sets, cell);
        self.known.insert(written, cell);
        Ok(cell)
    }

    pub(super) fn domain(&self, world: &mut World) -> Result<Domain> {
        match &self.subject {
            Subject::Choice(choice) => Ok(choice.domain()),
            Subject::Quantity(quantity) => quantity.domain(world),
        }
    }

    fn has_option(&self, world: &World, value: Value) -> bool {
        matches!(&self.subject, Subject::Choice(choice) if choice.has_option(world, value))
    }

    /// A sheet gives `?` as a string.
    fn is_wildcard(&self, world: &World, value: Value) -> bool {
        match world.heap.as_string(value) {
            Some(text) => &**text == "?" && !self.has_option(world, value),
            None => value.as_symbol().is_some_and(|name| world.heap.name(name) == "?"),
        }
    }

    /// A value's position, or `None` for a number that the column can never be.
    fn position(&mut self, world: &World, value: Value) -> Result<Option<Position>> {
        match &mut self.subject {
            Subject::Choice(choice) => choice.position(world, value).map(Some),
            Subject::Quantity(quantity) => quantity.position(world, value),
        }
    }
}
