//! Formulas where terms are expected.
//!
//! A question takes any formula, and leaves nothing behind. Whatever must keep a term takes a
//! comparison too, by giving its anonymous quantity a variable.

use super::variables::dependency;
use super::{Translator, as_comparison, is_formula, make_ready, own_variable, shared};
use crate::beliefs::belief_error;
use cool_lang::{Result, World, term_value};
use cool_objects::Value;
use cool_tms::{Formula, Formulas, Term, Tms};

/// A term, or a comparison as one, ready to use.
#[inline(always)]
pub(crate) fn to_term(world: &mut World, value: Value) -> Result<Term> {
    let Some(term) = value.as_term().map(Term::from_bits) else {
        return comparison_to_term(world, value);
    };
    if world.beliefs.has_derived_terms() {
        make_term_ready(world, term)?;
    }
    Ok(term)
}

fn make_term_ready(world: &mut World, term: Term) -> Result<()> {
    dependency(world, term).map_or(Ok(()), |unready| make_ready(world, vec![unready]))
}

#[cold]
fn comparison_to_term(world: &mut World, value: Value) -> Result<Term> {
    let Some((subject, operator, number)) = as_comparison(world, value) else {
        let help = if is_formula(world, value) {
            "`constrain` takes any formula; to assume one, tie it to a proposition with `iff`"
        } else if world.as_quantity(value).is_some() {
            "a comparison of it is a term, as in (<= quantity 10)"
        } else if world.as_choice(value).is_some() {
            "name one of its options, as in ~object/slot/option or (is choice value)"
        } else {
            return world.term(value);
        };
        return world.term(value).map_err(|error| error.help(help.to_owned()));
    };
    let subject = own_variable(world, subject)?;
    let own = world.quantity(subject)?;
    world.comparison_term(subject, &own, operator, &number)
}

/// Like [`to_term`], but `None` for a formula that no variable is defined for.
pub(crate) fn existing_term(world: &mut World, value: Value) -> Result<Option<Term>> {
    if !is_formula(world, value) {
        return to_term(world, value).map(Some);
    }
    let Some((subject, operator, number)) = as_comparison(world, value) else { return Ok(None) };
    let Some(subject) = shared(world, subject)? else { return Ok(None) };
    let own = world.quantity(subject)?;
    world.comparison_term(subject, &own, operator, &number).map(Some)
}

/// Asks a question about a term or a formula.
#[inline]
pub(crate) fn ask<T>(
    world: &mut World,
    value: Value,
    question: impl FnOnce(&Tms, Term) -> Result<T, cool_tms::Error>,
) -> Result<T> {
    if value.as_term().is_none() {
        return ask_about_all(world, &[value], |tms, terms| question(tms, terms[0]));
    }
    let term = to_term(world, value)?;
    question(&world.beliefs, term).map_err(|error| belief_error(world, error))
}

/// Asks a question about some terms and formulas.
pub(crate) fn ask_about_all<T>(
    world: &mut World,
    values: &[Value],
    question: impl FnOnce(&Tms, &[Term]) -> Result<T, cool_tms::Error>,
) -> Result<T> {
    let terms = values.iter().map(|&own| existing_term(world, own)).collect::<Result<Vec<_>>>()?;
    let answer = match terms.iter().copied().collect::<Option<Vec<_>>>() {
        Some(terms) => question(&world.beliefs, &terms),
        None => {
            let (formulas, wanted) = as_formulas(world, values)?;
            world
                .beliefs
                .with_formulas(&formulas, &wanted, &[], |tms, terms, _| question(tms, terms))
        }
    };
    answer.map_err(|error| belief_error(world, error))
}

/// Some terms and formulas as the TMS takes them for a question.
pub(crate) fn as_formulas(world: &mut World, values: &[Value]) -> Result<(Formulas, Vec<Formula>)> {
    let (mut translator, mut wanted) = (Translator::default(), Vec::new());
    for &value in values {
        let value = existing_term(world, value)?.map_or(value, term_value);
        wanted.push(translator.formula(world, value)?);
    }
    Ok((translator.finish(world)?, wanted))
}

/// Withdraws the hypotheses on a term, a quantity or a choice, and says whether there were any.
#[cold]
pub(crate) fn retract_about(world: &mut World, value: Value) -> Result<bool> {
    let (mut props, mut variables, mut pending) = (Vec::new(), Vec::new(), vec![value]);
    while let Some(subject) = pending.pop() {
        if let Some(choice) = world.as_choice(subject) {
            props.extend(choice.options.iter().map(|&(_, prop)| prop));
            pending.extend(choice.views.borrow().iter().map(|view| view.1));
        } else if let Some(own) = world.as_quantity(subject) {
            let twin = if own.home.is_some() { Some(subject) } else { shared(world, subject)? };
            variables.extend(twin.and_then(|twin| world.as_quantity(twin)?.variable()));
        } else if as_comparison(world, subject).is_some() {
            props.extend(existing_term(world, subject)?.map(Term::prop));
        } else {
            props.push(to_term(world, subject)?.prop());
        }
    }
    let beliefs = &mut world.beliefs;
    let mut outcomes: Vec<_> = props.into_iter().map(|prop| beliefs.retract(prop)).collect();
    outcomes.extend(variables.into_iter().map(|variable| beliefs.retract_quantity(variable)));
    let were_held: Result<Vec<_>, _> = outcomes.into_iter().collect();
    were_held.map(|were_held| were_held.contains(&true)).map_err(|error| belief_error(world, error))
}
