//! Tying quantities and attributes to the TMS.
//!
//! A quantity is *ready* if its variable is live and defined, and a choice if its options are tied
//! together. A restore can undo that, so whatever is about to be used is made ready first.

use super::Translator;
use super::structure::structure;
use crate::beliefs::{Origin, Purpose, belief_error};
use cool_lang::{ChoiceSlot, Error, Operation, Provenance, QuantityValue, Result, World};
use cool_objects::Value;
use cool_tms::{Change, ConstraintId, Formula, Formulas, Note, Quantity, Term};
use rustc_hash::FxHashSet;
use std::num::NonZeroI64;

/// The quantity or the attribute that gives a term its meaning, if that is not ready.
#[inline]
pub(crate) fn dependency(world: &World, term: Term) -> Option<Value> {
    if !world.beliefs.has_derived_terms() {
        return None;
    }
    let source = world.source_of(term.prop());
    let is_plain = world.as_choice(source).is_some_and(|choice| !choice.is_attribute());
    (!is_plain && !is_ready(world, source)).then_some(source)
}

pub(crate) fn is_ready(world: &World, value: Value) -> bool {
    match world.as_quantity(value) {
        Some(quantity) => quantity.defined_variable(world).is_some(),
        None => world.as_choice(value).is_none_or(|choice| !choice.is_retired(world)),
    }
}

/// Makes quantities and choices ready, each after all that it depends on.
pub(crate) fn make_ready(world: &mut World, mut pending: Vec<Value>) -> Result<()> {
    while let Some(&value) = pending.last() {
        world.check_interrupt()?;
        let unready = match world.as_quantity(value) {
            _ if is_ready(world, value) => Vec::new(),
            Some(quantity) => define(world, value, &quantity)?,
            None => tie_options(world, value, &*world.choice(value)?)?,
        };
        if unready.is_empty() {
            pending.pop();
        }
        pending.extend(unready.into_iter().rev());
    }
    Ok(())
}

/// Adds the constraint that a choice takes one value, or else lists what must be made ready first.
/// No hypothesis or daemon is on a new option, so this needs no selector and wakes no daemon.
pub(crate) fn tie_options(
    world: &mut World,
    value: Value,
    choice: &ChoiceSlot,
) -> Result<Vec<Value>> {
    let note = Origin { purpose: Purpose::OneValue(value), ..Origin::default() }.note(world);
    let mut formulas = Formulas::default();
    let Provenance::Attribute(positions) = &choice.provenance else {
        let options = choice.options.iter().map(|&(_, prop)| prop.into());
        let cases = options.chain(choice.home.presence().map(|presence| !presence));
        let cases: Vec<_> = cases.map(|case| formulas.term(case)).collect();
        require_one(&mut formulas, &cases, note);
        return add_own_constraint(world, &formulas).map(|_| Vec::new());
    };
    if !is_ready(world, choice.home.parent) {
        return Ok(vec![choice.home.parent]);
    }
    // An option holds just if one of those that have it does. It also excludes the others, which
    // propagation would not see if it left them to the parent.
    let mut holders = vec![Vec::new(); choice.options.len()];
    for (&position, &(_, prop)) in positions.iter().zip(&world.choice(choice.home.parent)?.options)
    {
        holders[position].push(formulas.term(prop.into()));
    }
    let mut cases = Vec::new();
    for (&(_, prop), holders) in choice.options.iter().zip(holders) {
        let (own, any) = (formulas.term(prop.into()), formulas.any(&holders));
        let link = formulas.iff(own, any);
        formulas.require(link, note);
        cases.push(formulas.term(prop.into()));
    }
    cases.extend(choice.home.presence().map(|presence| formulas.term(!presence)));
    require_one(&mut formulas, &cases, note);
    choice.definition.set(Some(add_definition(world, value, &formulas)?));
    Ok(Vec::new())
}

fn require_one(formulas: &mut Formulas, cases: &[Formula], note: Note) {
    for sign in [1, -1] {
        let weighted: Vec<_> = cases.iter().map(|&case| (sign, case)).collect();
        let bound = formulas.sum_at_most(sign, &weighted);
        formulas.require(bound, note);
    }
}

/// Defines a quantity's variable, or else lists what must be made ready first.
fn define(world: &mut World, value: Value, quantity: &QuantityValue) -> Result<Vec<Value>> {
    let variable = world.variable_for(value, quantity)?;
    if quantity.needs_no_definition() {
        world.beliefs.revive(variable.anchor());
        return Ok(Vec::new());
    }
    let note = Origin { purpose: Purpose::Definition(value), ..Origin::default() }.note(world);
    let id = match quantity.operation {
        Operation::Free { low, high, step } => {
            let mut formulas = Formulas::default();
            let domain = domain(&mut formulas, variable, (low, high), step);
            let domain = domain.map_err(|error| belief_error(world, error))?;
            require_if_present(&mut formulas, domain, quantity, variable, note);
            add_own_constraint(world, &formulas)?
        }
        Operation::Count { ref parts, least } => {
            let mut formulas = Formulas::default();
            for (&part, count) in parts.iter().zip(1..) {
                let sides = [part, world.at_least(variable, count)].map(|own| formulas.term(own));
                let link = formulas.iff(sides[0], sides[1]);
                formulas.require(link, note);
            }
            let enough = formulas.term(world.at_least(variable, least));
            require_if_present(&mut formulas, enough, quantity, variable, note);
            add_own_constraint(world, &formulas)?
        }
        _ => {
            let mut translator = Translator::default();
            let meaning = translator.meaning(world, quantity)?;
            let (mut formulas, unready) = translator.into_parts();
            if !unready.is_empty() {
                return Ok(unready);
            }
            formulas.define(variable, meaning, note);
            add_definition(world, value, &formulas)?
        }
    };
    // A definition that always holds mentions nothing, and so revives nothing.
    world.beliefs.revive(variable.anchor());
    quantity.definition.set(Some(id));
    Ok(Vec::new())
}

fn add_definition(world: &mut World, value: Value, formulas: &Formulas) -> Result<ConstraintId> {
    world.beliefs.define(formulas).ok_or_else(|| {
        Error::new(format!("the beliefs about {} conflict with its definition", world.brief(value)))
    })
}

fn add_own_constraint(world: &mut World, formulas: &Formulas) -> Result<ConstraintId> {
    // The note keeps nothing alive, so it must not stay in a set that mentions nothing.
    let constraint = Change::Add(world.beliefs.compile(formulas).without_tautologies());
    world.beliefs.constrain_new(constraint).map_err(|error| belief_error(world, error))
}

/// The formula that a variable is one of `low`, `low + step`, and so on up to `high`.
fn domain(
    formulas: &mut Formulas,
    variable: Quantity,
    (low, high): (i64, i64),
    step: i64,
) -> Result<Formula, cool_tms::Error> {
    let own = formulas.quantity(variable);
    let mut conditions = vec![!formulas.at_most(own, low - 1), formulas.at_most(own, high)];
    if let Some(divisor) = NonZeroI64::new(step).filter(|_| step > 1) {
        let above = formulas.linear(&[(1, own)], -low)?;
        let steps = formulas.floor(above, divisor)?;
        let remainder = formulas.linear(&[(1, above), (-step, steps)], 0)?;
        conditions.push(formulas.at_most(remainder, 0));
    }
    Ok(formulas.all(&conditions))
}

/// Requires a formula while a quantity is present, and that it is 0 otherwise.
fn require_if_present(
    formulas: &mut Formulas,
    formula: Formula,
    quantity: &QuantityValue,
    variable: Quantity,
    note: Note,
) {
    let Some(presence) = quantity.presence() else { return formulas.require(formula, note) };
    let (is_there, own) = (formulas.term(presence), formulas.quantity(variable));
    let is_zero = formulas.equal(own, 0);
    for case in [[!is_there, formula], [is_there, is_zero]] {
        let case = formulas.any(&case);
        formulas.require(case, note);
    }
}

/// The quantity that stands for this one in terms, made ready. Anonymous quantities of one
/// structure share a variable, so writing a comparison again gives the same term.
pub(crate) fn own_variable(world: &mut World, mut value: Value) -> Result<Value> {
    let own = world.quantity(value)?;
    if own.home.is_none() && own.variable().is_none() {
        let structure = structure(world, value)?;
        match world.shared_quantity(&structure) {
            Some(twin) => value = twin,
            None => {
                let variable = world.variable_for(value, &own)?;
                world.share_variable(structure, variable);
            }
        }
    }
    make_ready(world, vec![value]).map(|()| value)
}

/// Like [`own_variable`], but it gives no anonymous quantity a definition that it lacks.
pub(crate) fn shared(world: &mut World, value: Value) -> Result<Option<Value>> {
    let own = world.quantity(value)?;
    if own.home.is_some() {
        return make_ready(world, vec![value]).map(|()| Some(value));
    }
    let twin = match own.variable() {
        Some(_) => Some(value),
        None => world.shared_quantity(&structure(world, value)?),
    };
    Ok(twin.filter(|&twin| is_ready(world, twin)))
}

/// Whether a quantity adds up many others that are not mere weights on terms. Search cannot tell in
/// good time that two copies of such a sum are equal.
pub(super) fn is_long_sum(world: &World, root: Value) -> Result<bool> {
    const FEWEST_ADDENDS: usize = 16;
    let (mut pending, mut seen, mut addends) = (vec![root], FxHashSet::default(), 0);
    while let Some(value) = pending.pop().filter(|_| addends < FEWEST_ADDENDS) {
        world.check_interrupt()?;
        let own = world.quantity(value)?;
        match &own.operation {
            sum @ Operation::Linear(..) if own.home.is_none() => {
                pending.extend(sum.operands().into_iter().filter(|&operand| seen.insert(operand)));
            }
            Operation::Chosen { .. } | Operation::Count { .. } | Operation::Indicator(_) => {}
            _ => addends += 1,
        }
    }
    Ok(addends >= FEWEST_ADDENDS)
}
