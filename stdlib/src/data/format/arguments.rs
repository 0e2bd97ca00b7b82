//! What a directive works on: the arguments of `format`, and its own parameters.

use super::parse::{Directive, Parameter};
use crate::data::sequence::{as_character, walk};
use cool_lang::{Error, Result, World};
use cool_objects::Value;

pub(super) struct Arguments<'a> {
    values: &'a [Value],
    pub(super) position: usize,
    /// Whether these are the last sublist of a `~:{`, if they are one. `~:^` asks this.
    pub(super) is_last_row: Option<bool>,
}

impl<'a> Arguments<'a> {
    pub(super) fn new(values: &'a [Value]) -> Self {
        Self { values, position: 0, is_last_row: None }
    }

    pub(super) fn rest(&self) -> &'a [Value] {
        &self.values[self.position..]
    }

    pub(super) fn next(&mut self) -> Result<Value> {
        let value = self.rest().first().copied();
        let value = value.ok_or_else(|| Error::new("the format string needs more arguments"))?;
        self.position += 1;
        Ok(value)
    }

    /// The elements of the next argument, a list or a vector.
    pub(super) fn next_list(&mut self, world: &mut World) -> Result<Vec<Value>> {
        let list = self.next()?;
        let vector = world.heap.as_vector(list).map(<[_]>::to_vec);
        let items = vector.map_or_else(|| world.list(list), Ok)?;
        walk(world, items.len());
        Ok(items)
    }

    pub(super) fn go_to(&mut self, position: Option<usize>) -> Result<()> {
        let position = position.filter(|&position| position <= self.values.len());
        self.position =
            position.ok_or_else(|| Error::new("the format string moves outside its arguments"))?;
        Ok(())
    }
}

/// A directive's parameters, with `V` and `#` filled in.
pub(super) struct Parameters {
    letter: char,
    values: Vec<Parameter>,
    /// The most that a width or a count can be before the text could never fit.
    most: usize,
}

impl Parameters {
    pub(super) fn of(world: &World, directive: &Directive, args: &mut Arguments) -> Result<Self> {
        let fill_in = |&parameter: &Parameter| match parameter {
            Parameter::ArgumentsLeft => Ok(Parameter::Integer(args.rest().len() as i64)),
            Parameter::NextArgument => match args.next()? {
                Value::NIL => Ok(Parameter::Absent),
                value => match as_character(world, value) {
                    Some(c) => Ok(Parameter::Character(c)),
                    None => world.integer(value).map(Parameter::Integer),
                },
            },
            written => Ok(written),
        };
        let values = directive.parameters.iter().map(fill_in).collect::<Result<_>>()?;
        Ok(Self { letter: directive.letter, values, most: world.limits.memory / 32 })
    }

    /// Those that are not left out.
    pub(super) fn given(&self) -> Vec<Parameter> {
        self.values.iter().copied().filter(|&value| value != Parameter::Absent).collect()
    }

    fn wrong(&self, index: usize, what: &str) -> Error {
        Error::new(format!("parameter {} of `~{}` must be {what}", index + 1, self.letter))
    }

    pub(super) fn integer(&self, index: usize) -> Result<Option<i64>> {
        match self.values.get(index) {
            Some(&Parameter::Integer(n)) => Ok(Some(n)),
            Some(Parameter::Character(_)) => Err(self.wrong(index, "an integer")),
            _ => Ok(None),
        }
    }

    /// A width or a count. A negative one counts as zero.
    pub(super) fn size(&self, index: usize) -> Result<Option<usize>> {
        match self.integer(index)?.map(|n| n.max(0) as usize) {
            Some(size) if size > self.most => Err(Error::limit(format!(
                "{size} is too large for `~{}`: the text would not fit within the memory limit",
                self.letter
            ))),
            size => Ok(size),
        }
    }

    pub(super) fn character(&self, index: usize) -> Result<Option<char>> {
        match self.values.get(index) {
            Some(&Parameter::Character(c)) => Ok(Some(c)),
            Some(Parameter::Integer(_)) => Err(self.wrong(index, "a character, such as '0")),
            _ => Ok(None),
        }
    }
}
