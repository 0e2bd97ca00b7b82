//! Choice slots, and formulas over their values.

use super::formulas::{Shape, exactly, implication, make, requirement};
use crate::beliefs::{Origin, Purpose, belief_error};
use cool_lang::{Builtin, ChoiceSlot, Error, Result, Span, World, suggest, term_value};
use cool_objects::{Slot, Value};
use cool_tms::{Prop, Term};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// `satisfies` calls its function for every combination of values.
const MOST_COMBINATIONS: usize = 5_000_000;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new(
        "(is choice value)",
        "The term that a choice slot has this value.",
        |world, args| {
            let choice = choice(world, args[0])?;
            option(world, &choice, args[1]).map(term_value)
        },
    ),
    Builtin::new(
        "(options choice)",
        "The values of a choice slot that are not ruled out.",
        |world, args| {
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

/// Gives an object its choice for a slot.
pub(crate) fn make_choice(
    world: &mut World,
    object: Value,
    slot: &Slot,
    values: Value,
) -> Result<()> {
    let at_slot =
        |error: Error| Span::from_value(slot.spec.site).into_iter().fold(error, Error::at);
    let name = world.heap.name(slot.spec.name).to_owned();
    let listed = world.heap.as_list(values).filter(|values| !values.is_empty());
    let values = listed.ok_or_else(|| {
        at_slot(world.expected(&format!("a list of options for `{name}`"), values))
    })?;
    let choice = world.choice_slot(object, slot.spec.name, &values, Value::NIL);
    if let Some(repeat) =
        (0..values.len()).find(|&at| choice.position(world, values[at]) != Some(at))
    {
        return Err(at_slot(Error::new(format!(
            "{} is an option of `{name}` twice",
            world.brief(values[repeat])
        ))));
    }
    let value = world.heap.foreign(choice);
    world.heap.set_slot(object, slot.index, value);
    require_one(world, value)
}

/// Adds the constraint that a choice takes one value. No hypothesis or daemon is on a new option,
/// so this needs no selector and wakes no daemon.
fn require_one(world: &mut World, value: Value) -> Result<()> {
    let choice = as_choice(world, value)?;
    let slot = world.slot(world.class_of(choice.owner)?, choice.slot.into());
    let span = slot.ok().and_then(|slot| Span::from_value(slot.spec.site));
    let terms: Vec<_> = choice.options.iter().map(|&(_, prop)| term_value(prop)).collect();
    let formula = exactly(world, 1, &terms)?;
    let addition = requirement(
        world,
        formula,
        Origin { span, purpose: Purpose::OneValue(value), ..Origin::default() },
    );
    world.beliefs.constrain_new_options(addition).map_err(|error| belief_error(world, error))
}

fn as_choice(world: &World, value: Value) -> Result<Rc<ChoiceSlot>> {
    let help = "a path such as ~pc/cpu names a slot that is declared (cpu :one-of options)";
    world
        .heap
        .as_foreign(value)
        .ok_or_else(|| world.expected("a choice slot", value).help(help.to_owned()))
}

/// The choice, with its constraint put back if the state that made it has been left.
pub(super) fn choice(world: &mut World, value: Value) -> Result<Rc<ChoiceSlot>> {
    let choice = as_choice(world, value)?;
    if choice.is_retired(world) {
        require_one(world, value)?;
    }
    Ok(choice)
}

/// The choice of which this is an option's true term.
pub(super) fn choice_with_option(world: &World, operand: Value) -> Option<Rc<ChoiceSlot>> {
    let prop = operand.as_term().map(Term::from_bits).filter(|term| term.is_positive())?.prop();
    let info = world.heap.propositions[prop.index()];
    let mut steps = world.heap.iter(info.slot);
    let slot = world.classes[world.heap.as_instance(info.owner)?.class()]
        .slot(steps.next()?.as_symbol()?)?;
    let choice =
        world.heap.as_foreign::<ChoiceSlot>(world.slot_contents(info.owner, slot.index))?;
    let is_own = choice.options[choice.position(world, steps.next()?)?].1 == prop;
    (is_own && !choice.is_retired(world)).then_some(choice)
}

pub(super) fn option(world: &World, choice: &ChoiceSlot, value: Value) -> Result<Prop> {
    let position =
        choice.position(world, value).ok_or_else(|| no_such_option(world, choice, value))?;
    Ok(choice.options[position].1)
}

/// The option that a step of a path names. A step is never a string, so it may spell one.
pub(super) fn follow_option(world: &World, choice: &ChoiceSlot, step: Value) -> Result<Prop> {
    option(world, choice, step).or_else(|error| {
        let text = world.plain(step);
        choice
            .options
            .iter()
            .find(|&&(value, _)| world.bare(value) == text)
            .map(|&(_, prop)| prop)
            .ok_or(error)
    })
}

fn no_such_option(world: &World, choice: &ChoiceSlot, value: Value) -> Error {
    let known: Vec<_> = choice.options.iter().map(|&(value, _)| world.brief(value)).collect();
    let listed = (known.len() <= 20).then(|| format!("its options are: {}", known.join(", ")));
    Error::new(format!("{} is not an option of {}", world.brief(value), world.choice_name(choice)))
        .help(listed.or_else(|| suggest(&world.brief(value), &known)))
}

/// Names all of a choice's options after the path that first named the choice.
pub(super) fn name_options(world: &mut World, choice: &ChoiceSlot, steps: &[Value]) {
    choice.path.set(world.heap.list(steps));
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
