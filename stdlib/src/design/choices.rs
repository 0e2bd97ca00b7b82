//! Choices, and formulas over their values.

use super::catalogues::Catalogue;
use crate::beliefs::belief_error;
use crate::beliefs::formulas::{Shape, implication, make, make_ready, tie_options};
use crate::beliefs::presence::present_home;
use crate::beliefs::update_owners_first;
use cool_lang::{Builtin, ChoiceSlot, Error, Home, Provenance, Result, World, suggest, term_value};
use cool_objects::Value;
use cool_tms::{Prop, Term};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// `satisfies` calls its function for every combination of values.
const MOST_COMBINATIONS: usize = 5_000_000;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::control(
        "(choice options &key tag)",
        "A new choice among a list of values, or the options of a catalogue.",
        |machine, args| {
            let site = machine.call_site();
            let world = &mut machine.world;
            let [tag] = world.keywords(&args[1..], [":tag"])?;
            let home = present_home(world, tag, site);
            make_choice(world, args[0], home)
        },
    ),
    Builtin::new(
        "(is choice value)",
        "The term that a choice slot has this value.",
        |world, args| {
            choice(world, args[0])?;
            option(world, args[0], args[1]).map(term_value)
        },
    ),
    Builtin::new(
        "(options choice)",
        "The values of a choice slot that are not ruled out.",
        |world, args| {
            if let Some(again) = update_owners_first(world, "options", args) {
                return again;
            }
            let mut open = Vec::new();
            for &(value, prop) in &choice(world, args[0])?.options {
                if !world
                    .beliefs
                    .is_believed(!Term::from(prop))
                    .map_err(|error| belief_error(world, error))?
                {
                    open.push(value);
                }
            }
            Ok(world.heap.list(&open))
        },
    ),
    Builtin::new("(%all-values choices)", "", all_values),
    Builtin::new("(%table-formula choices verdicts)", "", table_formula),
];

/// A choice among a list of values, or the options of a catalogue.
pub(crate) fn make_choice(world: &mut World, options: Value, home: Home) -> Result<Value> {
    let (slot, tag) = (home.slot, home.path.get());
    let whose = |world: &World| match slot {
        Value::NIL => "the choice".to_owned(),
        _ => format!("`{}`", world.plain(slot)),
    };
    let (values, provenance) = match world.heap.as_foreign::<Catalogue>(options) {
        Some(catalogue) => (Some(catalogue.options.clone()), Provenance::Catalogue(options)),
        None => (world.heap.as_list(options), Provenance::Listed),
    };
    let values = values.filter(|values| !values.is_empty()).ok_or_else(|| {
        world.expected(&format!("a list of options for {}", whose(world)), options)
    })?;
    let value = world.make_choice(home, &values, provenance);
    let choice = world.choice(value)?;
    if let Some(repeat) =
        (0..values.len()).find(|&at| choice.position(world, values[at]) != Some(at))
    {
        let repeat = world.brief(values[repeat]);
        return Err(Error::new(format!("{repeat} is an option of {} twice", whose(world))));
    }
    if !tag.is_nil() {
        name_options(world, &choice, &world.list(tag)?);
    }
    tie_options(world, value, &choice).map(|_| value)
}

/// The choice, with its constraint put back if the state that made it has been left.
pub(crate) fn choice(world: &mut World, value: Value) -> Result<Rc<ChoiceSlot>> {
    let choice = world.choice(value)?;
    if choice.is_retired(world) {
        make_ready(world, vec![value])?;
    }
    Ok(choice)
}

/// An attribute of a choice or, for `nil`, the choice as a quantity. It is made only once.
pub(super) fn view_of(
    world: &mut World,
    parent: Value,
    name: Value,
    make: impl FnOnce(&mut World, Home) -> Result<Value>,
) -> Result<Value> {
    let choice = world.choice(parent)?;
    if let Some(&(_, view)) = choice.views.borrow().iter().find(|view| view.0 == name) {
        return Ok(view);
    }
    let Home { owner, presence, site, .. } = choice.home;
    let view = make(world, Home { owner, slot: name, parent, presence, site, ..Home::default() })?;
    choice.views.borrow_mut().push((name, view));
    Ok(view)
}

/// The choice of which this is an option's true term, if it always takes one of its options.
pub(super) fn choice_with_option(world: &World, operand: Value) -> Option<Rc<ChoiceSlot>> {
    let prop = operand.as_term().map(Term::from_bits).filter(|term| term.is_positive())?.prop();
    let choice = world.as_choice(world.source_of(prop))?;
    (choice.home.presence.is_nil() && !choice.is_retired(world)).then_some(choice)
}

pub(super) fn option(world: &World, choice: Value, value: Value) -> Result<Prop> {
    let own = world.choice(choice)?;
    let position = own.position(world, value);
    Ok(own.options[position.ok_or_else(|| no_such_option(world, choice, &own, value))?].1)
}

pub(super) fn no_such_option(
    world: &World,
    choice: Value,
    own: &ChoiceSlot,
    value: Value,
) -> Error {
    let known: Vec<_> = own.options.iter().map(|&(value, _)| world.brief(value)).collect();
    let listed = (known.len() <= 20).then(|| format!("its options are: {}", known.join(", ")));
    let (value, name) = (world.brief(value), world.choice_name(choice));
    Error::new(format!("{value} is not an option of {name}"))
        .help(listed.or_else(|| suggest(&value, &known)))
}

/// The option that a step of a path names. A step is never a string, so it may spell one.
pub(super) fn follow_option(world: &World, choice: Value, step: Value) -> Result<Prop> {
    option(world, choice, step).or_else(|error| {
        let (text, own) = (world.plain(step), world.choice(choice)?);
        let spelt = own.options.iter().find(|&&(value, _)| world.bare(value) == text);
        spelt.map(|&(_, prop)| prop).ok_or(error)
    })
}

/// Names all of a choice's options after its tag, or the path that first named it.
pub(super) fn name_options(world: &mut World, choice: &ChoiceSlot, steps: &[Value]) {
    choice.home.path.set(world.heap.list(steps));
    for &(value, prop) in &choice.options {
        let last = world.heap.list(&[value]);
        let path = world.heap.list_onto(steps, last);
        world.set_path(prop, path);
    }
}

fn choices(world: &mut World, list: Value) -> Result<Vec<Rc<ChoiceSlot>>> {
    world.list(list)?.into_iter().map(|value| choice(world, value)).collect()
}

fn all_values(world: &mut World, args: &[Value]) -> Result<Value> {
    let choices = choices(world, args[0])?;
    if choices.iter().fold(1_usize, |count, choice| count.saturating_mul(choice.options.len()))
        > MOST_COMBINATIONS
    {
        let error = Error::limit(format!(
            "`satisfies` would try more than the limit of {MOST_COMBINATIONS} combinations"
        ));
        return Err(
            error.help("split it into conditions on fewer slots, or use `sum-at-most`".to_owned())
        );
    }
    let values = |choice: &Rc<ChoiceSlot>| {
        choice.options.iter().map(|&(value, _)| value).collect::<Vec<_>>()
    };
    let lists: Vec<_> = choices.iter().map(|choice| world.heap.list(&values(choice))).collect();
    Ok(world.heap.list(&lists))
}

/// The formula of a table of verdicts, one for each combination with the last choice varying
/// fastest. It has a diagram rooted at each choice, so that deciding any one narrows the others.
fn table_formula(world: &mut World, args: &[Value]) -> Result<Value> {
    let choices = choices(world, args[0])?;
    let verdicts: Vec<_> = world.heap.iter(args[1]).map(|verdict| !verdict.is_nil()).collect();
    let constants = [Shape::Any, Shape::All].map(|shape| make(world, shape, Vec::new()));
    let mut layer: Vec<_> =
        verdicts.into_iter().map(|verdict| constants[usize::from(verdict)]).collect();
    let (mut order, mut diagrams) = (choices, Vec::new());
    for _ in 0..order.len().max(1) {
        diagrams.extend(order.iter().rfold(layer.clone(), |layer, choice| {
            merge_layer(world, choice, &layer, constants[1])
        }));
        // Makes the last choice the first, and transposes the table to match.
        let Some(last) = order.pop() else { break };
        let width = last.options.len();
        layer = (0..width)
            .flat_map(|column| layer.iter().skip(column).step_by(width).copied())
            .collect();
        order.insert(0, last);
    }
    Ok(make(world, Shape::All, diagrams))
}

/// Turns each row of formulas, one for each option, into one formula. Equal rows share theirs.
fn merge_layer(
    world: &mut World,
    choice: &ChoiceSlot,
    layer: &[Value],
    always: Value,
) -> Vec<Value> {
    let mut merged = FxHashMap::default();
    let mut merge = |row: &[Value]| {
        let (mut groups, mut positions) = (Vec::<(Value, Vec<Value>)>::new(), FxHashMap::default());
        for (&outcome, &(_, prop)) in row.iter().zip(&choice.options) {
            let position = *positions.entry(outcome).or_insert(groups.len());
            groups.resize(groups.len().max(position + 1), (outcome, Vec::new()));
            groups[position].1.push(term_value(prop));
        }
        if let [(outcome, _)] = groups[..] {
            return outcome;
        }
        let cases = groups.into_iter().filter(|&(outcome, _)| outcome != always).map(
            |(outcome, options)| {
                let condition = make(world, Shape::Any, options);
                implication(world, condition, outcome)
            },
        );
        let cases = cases.collect();
        make(world, Shape::All, cases)
    };
    layer
        .chunks(choice.options.len())
        .map(|row| *merged.entry(row).or_insert_with(|| merge(row)))
        .collect()
}
