//! A choice as a table's column. A value's position is that of its option.

use super::formula::Domain;
use super::merging::Position;
use crate::design::choices::{choice, no_such_option};
use cool_lang::{ChoiceSlot, Exact, Result, World, term_value};
use cool_objects::Value;
use rustc_hash::FxHashMap;
use std::cell::OnceCell;
use std::rc::Rc;

pub(super) struct ChoiceColumn {
    value: Value,
    choice: Rc<ChoiceSlot>,
    /// Made when the first cell comes that is not `equal` to an option.
    by_spelling: OnceCell<FxHashMap<Spelling, usize>>,
}

/// A sheet has no symbols, and does not tell 20 from 20.0 or "20". So a cell may spell its option.
#[derive(PartialEq, Eq, Hash)]
enum Spelling {
    Number(Exact),
    Text(String),
}

impl ChoiceColumn {
    pub(super) fn new(world: &mut World, value: Value) -> Result<Self> {
        Ok(Self { value, choice: choice(world, value)?, by_spelling: OnceCell::new() })
    }

    pub(super) fn size(&self) -> usize {
        self.choice.options.len()
    }

    pub(super) fn is_always_present(&self) -> bool {
        self.choice.home.presence().is_none()
    }

    pub(super) fn has_option(&self, world: &World, value: Value) -> bool {
        self.choice.position(world, value).is_some()
    }

    pub(super) fn position(&self, world: &World, value: Value) -> Result<Position> {
        let spelt = || {
            let by_spelling = self.by_spelling.get_or_init(|| self.options_by_spelling(world));
            spellings(world, value).find_map(|spelling| by_spelling.get(&spelling).copied())
        };
        match self.choice.position(world, value).or_else(spelt) {
            Some(position) => Ok(position as Position),
            None => Err(no_such_option(world, self.value, &self.choice, value)),
        }
    }

    fn options_by_spelling(&self, world: &World) -> FxHashMap<Spelling, usize> {
        let mut positions = FxHashMap::default();
        for (position, &(option, _)) in self.choice.options.iter().enumerate() {
            for spelling in spellings(world, option) {
                positions.entry(spelling).or_insert(position);
            }
        }
        positions
    }

    /// An absent choice has none of its values, so only a `?` fits it.
    pub(super) fn domain(&self) -> Domain {
        Domain {
            values: self.choice.options.iter().map(|&(_, prop)| term_value(prop)).collect(),
            listed: self.choice.home.presence().map(term_value).into_iter().collect(),
            links: Vec::new(),
        }
    }
}

fn spellings(world: &World, value: Value) -> impl Iterator<Item = Spelling> {
    let number = world.exact(value);
    let is_atom =
        number.is_some() || value.as_symbol().is_some() || world.heap.as_string(value).is_some();
    let text = is_atom.then(|| Spelling::Text(world.plain(value)));
    number.map(Spelling::Number).into_iter().chain(text)
}
