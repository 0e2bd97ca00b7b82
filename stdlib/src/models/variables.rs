//! A feature model's numbers and strings, as quantities and choices that are absent without their
//! features.

use super::assumptions;
use crate::beliefs::belief_error;
use crate::design::{live_quantities, make_choice, make_named};
use cool_formats::uvl::{self, Domain};
use cool_lang::{
    Error, Exact, Home, Measure, Operation, QuantityValue, Result, Span, World, term_value,
};
use cool_objects::Value;
use cool_tms::{Expression, Formula, Formulas, Prop};
use num_bigint::BigInt;
use rustc_hash::{FxHashMap, FxHashSet};

/// The variables of a model that is being added, and the numbers that are made from them.
pub(super) struct Variables {
    /// A quantity or a choice for each, or `nil` for a string that nothing uses.
    values: Vec<Value>,
    /// By the index of their nodes.
    numbers: FxHashMap<usize, Expression>,
}

impl Variables {
    pub(super) fn make(
        world: &mut World,
        model: &uvl::Model,
        props: &[Prop],
        sources: &[Span],
    ) -> Result<Self> {
        let mut values = Vec::with_capacity(model.variables.len());
        for variable in &model.variables {
            world.check_interrupt()?;
            let place = &model.features[variable.feature].place;
            let home = Home {
                presence: term_value(props[variable.feature]),
                site: Some(sources[place.file].part(place.span.clone())),
                path: world.fixed_path(&variable.name).into(),
                ..Home::default()
            };
            let value = make_value(world, &variable.domain, props, home)?;
            assumptions::record(world, variable, props[variable.feature], value);
            values.push(value);
        }
        Ok(Self { values, numbers: FxHashMap::default() })
    }

    pub(super) fn option(&self, world: &World, variable: usize, option: usize) -> Result<Prop> {
        Ok(world.choice(self.values[variable])?.options[option].1)
    }

    /// The number of an earlier node.
    pub(super) fn number(&self, node: usize) -> Expression {
        self.numbers[&node]
    }

    /// Builds the next node. `built` has the formulas of those before it.
    pub(super) fn add_number(
        &mut self,
        world: &mut World,
        number: &uvl::Number,
        built: &[Formula],
        formulas: &mut Formulas,
    ) -> Result<()> {
        let operand = |node: usize, formulas: &mut Formulas| match self.numbers.get(&node) {
            Some(&number) => Ok(number),
            None => formulas.select(&[(1, built[node]), (0, !built[node])]),
        };
        let expression = match *number {
            uvl::Number::Variable(variable) => {
                let value = self.values[variable];
                let quantity = world.quantity(value)?;
                Ok(formulas.quantity(world.variable_for(value, &quantity)?))
            }
            uvl::Number::Linear { ref terms, constant } => {
                let parts =
                    terms.iter().map(|&(weight, node)| Ok((weight, operand(node, formulas)?)));
                let parts: Result<Vec<_>, _> = parts.collect();
                parts.and_then(|parts| formulas.linear(&parts, constant))
            }
            uvl::Number::Product(left, right) => {
                let (left, right) = (operand(left, formulas), operand(right, formulas));
                left.and_then(|left| formulas.product(left, right?))
            }
            uvl::Number::Floor(node, divisor) => {
                operand(node, formulas).and_then(|own| formulas.floor(own, divisor))
            }
        };
        self.numbers.insert(built.len(), expression.map_err(|error| belief_error(world, error))?);
        Ok(())
    }
}

fn make_value(world: &mut World, domain: &Domain, props: &[Prop], home: Home) -> Result<Value> {
    let (operation, measure, range) = match *domain {
        Domain::AnyString => return Ok(Value::NIL),
        Domain::Strings { ref named, unnamed } => {
            let options = string_options(world, named, unnamed);
            return make_choice(world, options, home);
        }
        Domain::Range { low, high, decimals } => {
            let step = Exact::new(1.into(), BigInt::from(10).pow(decimals));
            (Operation::Free { low, high, step: 1 }, Measure::in_units_of(step), (low, high))
        }
        Domain::Clones { ref clones, least } => {
            let parts = clones.iter().map(|&clone| props[clone].into()).collect();
            let count = Operation::Count { parts, least: least as i64 };
            (count, Measure::plain(), (0, clones.len() as i64))
        }
    };
    make_named(world, QuantityValue::new(operation, measure, range, Some(home)))
}

/// The named strings, and then `other`, `other-2` and so on, leaving out any that is named.
fn string_options(world: &mut World, named: &[String], unnamed: usize) -> Value {
    let taken: FxHashSet<_> = named.iter().collect();
    let others = std::iter::once("other".to_owned()).chain((2..).map(|n| format!("other-{n}")));
    let others = others.filter(|other| !taken.contains(other)).take(unnamed);
    let options = named.iter().cloned().chain(others).map(|text| world.heap.string(&text));
    let options: Vec<_> = options.collect();
    world.heap.list(&options)
}

/// The choice or the quantity that is a feature's value, or its count of clones.
pub(super) fn feature_value(world: &mut World, feature: Value) -> Result<Value> {
    let term = world.term(feature)?;
    let is_own = |home: &Home| is_value_of_feature(world, home) && home.presence() == Some(term);
    let mut choices = world.beliefs.propositions().map(|prop| world.source_of(prop));
    let choice = choices.find(|&own| world.as_choice(own).is_some_and(|own| is_own(&own.home)));
    let quantity = || {
        live_quantities(world).into_iter().find(|&own| {
            world.as_quantity(own).is_some_and(|own| own.home.as_ref().is_some_and(is_own))
        })
    };
    choice.or_else(quantity).ok_or_else(|| {
        Error::new(format!("{} has no value that a constraint can use", world.term_name(term)))
    })
}

/// Whether a quantity or a choice is named after the feature without which it is absent.
pub fn is_value_of_feature(world: &World, home: &Home) -> bool {
    let tag = home.presence().map(|term| world.heap.propositions[term.prop().index()].tag);
    let mut path = world.heap.iter(home.path.get());
    match (tag, path.next(), path.next()) {
        (Some(tag), Some(name), None) if home.owner.is_nil() && !tag.is_nil() => {
            world.bare(tag) == world.bare(name)
        }
        _ => false,
    }
}
