//! Whole designs: the suggested one, the best one for an objective, samples, and their number.

use super::Engine;
use super::lookup::{check_is_numeric, unknown_name};
use super::naming::name_for_comparing;
use crate::embed::error::Failure;
use crate::model::Number;
use cool_lang::{Error, Exact, Result, World, suggest, visible};
use cool_objects::Value;
use cool_tms::Term;
use std::collections::BTreeSet;

/// Which end of an objective is best.
#[derive(Clone, Copy)]
pub(in crate::model) enum Direction {
    Least,
    Greatest,
}

impl Engine {
    /// A term for each feature and one for each range, in the design that `suggested` reads.
    pub(in crate::model) fn suggested_design(&mut self) -> Result<Vec<Term>> {
        Ok(cool_stdlib::suggested_design(&mut self.machine.world)?.unwrap_or_default())
    }

    pub(in crate::model) fn count(&mut self) -> Result<Number> {
        let count = cool_stdlib::count_designs(&mut self.machine.world, &[])?;
        Ok(Number(Exact::from_integer(count.into())))
    }

    pub(in crate::model) fn random_designs(&mut self, count: usize) -> Result<Vec<Vec<Term>>> {
        cool_stdlib::random_designs(&mut self.machine.world, count)
    }

    pub(in crate::model) fn pairwise_designs(&mut self) -> Result<Vec<Vec<Term>>> {
        cool_stdlib::pairwise_designs(&mut self.machine.world)
    }

    /// The best value of a quantity or an attribute, and the suggested design among those with it.
    pub(in crate::model) fn best_design(
        &mut self,
        name: &str,
        direction: Direction,
    ) -> Result<(Number, Vec<Term>), Failure> {
        let objective = self.objective(name)?;
        let sign = match direction {
            Direction::Least => 1,
            Direction::Greatest => -1,
        };
        let best = cool_stdlib::best_design(&mut self.machine.world, objective, sign)?;
        let (value, design) = best.ok_or_else(|| Error::new("the choices allow no design"))?;
        Ok((Number(value), design))
    }

    /// The quantity of this name, or else the features weighted by the attribute of this name.
    fn objective(&mut self, name: &str) -> Result<Value, Failure> {
        let directory = self.directory()?;
        let found = directory.find(&mut self.machine.world, name)?;
        if let Some(subject) = found.filter(|found| found.as_term().is_none()) {
            check_is_numeric(self.world(), name, subject)?;
            name_for_comparing(&mut self.machine.world, subject);
            return Ok(subject);
        }
        let attributes = attribute_names(self.world());
        if !attributes.contains(name) {
            let message = format!("the model has no quantity or attribute `{}`", visible(name));
            let help = suggest(name, directory.names().chain(attributes));
            return Err(unknown_name(message, help));
        }
        let attribute = self.machine.world.heap.string(name);
        Ok(self.call("attribute-weights", &[attribute])?)
    }
}

fn attribute_names(world: &World) -> BTreeSet<&str> {
    let heap = &world.heap;
    let lists = world.beliefs.propositions().map(|own| heap.propositions[own.index()].attributes);
    let entries = lists.flat_map(|list| heap.iter(list));
    entries.filter_map(|entry| Some(heap.name(heap.as_cons(entry)?.0.as_symbol()?))).collect()
}
