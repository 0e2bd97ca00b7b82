//! The best design.

use super::defaults::suggested_design_with;
use super::formulas::single;
use super::presentation::exact_comparison;
use super::quantities::{Arithmetic, compute, counts_as_quantity, to_quantity};
use super::redefinition::is_obsolete;
use super::weights::Weighted;
use crate::beliefs::formulas::Translator;
use crate::beliefs::update_owners_first;
use crate::beliefs::{MOST_STEPS, belief_error, term_list};
use cool_lang::{Builtin, Error, Exact, Operation, Operator, Result, World, term_value};
use cool_objects::Value;
use cool_tms::{Design, Optimum, Term};
use rustc_hash::FxHashSet;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new(
        "(minimize quantity-or-weighted)",
        "A list of the least value and the true terms of a design that has it, or `nil`.",
        |world, args| {
            if let Some(again) = update_owners_first(world, "minimize", args) {
                return again;
            }
            optimize(world, args[0], 1)
        },
    ),
    Builtin::new(
        "(maximize quantity-or-weighted)",
        "A list of the greatest value and the true terms of a design that has it, or `nil`.",
        |world, args| {
            if let Some(again) = update_owners_first(world, "maximize", args) {
                return again;
            }
            optimize(world, args[0], -1)
        },
    ),
];

/// A best design, with its value and the bound on all values as the program sees them.
struct Best {
    optimum: Optimum,
    value: Value,
    bound: Value,
    exact_value: Exact,
}

impl Best {
    fn true_terms(&self, world: &mut World) -> Result<Vec<Term>> {
        let mut terms = design_terms(world, &self.optimum.design)?;
        terms.retain(|term| term.is_positive());
        Ok(terms)
    }
}

fn optimize(world: &mut World, objective: Value, sign: i64) -> Result<Value> {
    let Some(best) = find_best(world, objective, sign)? else { return Ok(Value::NIL) };
    let terms = best.true_terms(world)?;
    let terms = term_list(world, terms);
    Ok(world.heap.list(&[best.value, terms]))
}

/// The objective's least value, or with a `sign` of -1 its greatest, and the
/// [suggested design](super::suggested_design) among those that have it. The objective is a quantity
/// or a weighted list of terms. Those terms are settled by the search, and the rest is suggested.
pub fn best_design(
    world: &mut World,
    objective: Value,
    sign: i64,
) -> Result<Option<(Exact, Vec<Term>)>> {
    let Some(best) = find_best(world, objective, sign)? else { return Ok(None) };
    let given = if counts_as_quantity(world, objective) {
        let operator = if sign > 0 { Operator::AtMost } else { Operator::AtLeast };
        vec![exact_comparison(world, objective, operator, best.exact_value.clone())?]
    } else {
        let operands = Weighted::read(world, objective, Value::small(0))?.operands;
        let weighted = operands.into_iter().map(|operand| world.term(operand).map(Term::prop));
        let weighted = weighted.collect::<Result<FxHashSet<_>>>()?;
        let terms = best.optimum.design.terms.iter().copied();
        terms.filter(|term| weighted.contains(&term.prop())).collect()
    };
    match suggested_design_with(world, &given) {
        Ok(design) => Ok(design.map(|terms| (best.exact_value, terms))),
        Err(error) => Err(stopped(world, error, &best, sign)),
    }
}

/// Minimizes `sign` times the objective.
fn find_best(world: &mut World, objective: Value, sign: i64) -> Result<Option<Best>> {
    let best = match counts_as_quantity(world, objective) || world.exact(objective).is_some() {
        true => best_quantity(world, objective, sign)?,
        false => best_weighted(world, objective, sign)?,
    };
    let Some(best) = best else { return Ok(None) };
    if let Some(stop) = best.optimum.stop {
        let error = belief_error(world, stop.into());
        return Err(stopped(world, error, &best, sign));
    }
    Ok(Some(best))
}

fn best_quantity(world: &mut World, objective: Value, sign: i64) -> Result<Option<Best>> {
    let objective = to_quantity(world, objective)?;
    let cost = compute(world, Arithmetic::Multiply, &[objective, Value::small(sign as i32)])?;
    // Weights on terms are minimized far faster than a quantity is. Any other objective keeps its
    // named quantities, as constraints may bound those directly.
    let mut translator =
        if is_weighted(world, cost)? { Translator::expanding() } else { Translator::default() };
    translator.use_shared_variable(world, cost)?;
    let expression = translator.expression(world, cost)?;
    let formulas = translator.finish(world)?;
    let optimum = world.beliefs.minimize_expression(&formulas, expression);
    let Some(optimum) = optimum.map_err(|error| belief_error(world, error))? else {
        return Ok(None);
    };
    let cost = world.quantity(cost)?;
    let [value, bound] = [optimum.value, optimum.bound]
        .map(|whole| cost.measure.of(whole) * num_bigint::BigInt::from(sign));
    let (exact_value, value, bound) =
        (value.clone(), world.exact_value(&value), world.exact_value(&bound));
    Ok(Some(Best { optimum, value, bound, exact_value }))
}

/// Whether a quantity is a sum of attributes, counts and terms.
fn is_weighted(world: &World, root: Value) -> Result<bool> {
    let (mut pending, mut seen) = (vec![root], FxHashSet::default());
    while let Some(value) = pending.pop() {
        match &world.quantity(value)?.operation {
            sum @ Operation::Linear(..) => {
                pending.extend(sum.operands().into_iter().filter(|&operand| seen.insert(operand)));
            }
            Operation::Chosen { .. } | Operation::Count { .. } | Operation::Indicator(_) => {}
            _ => return Ok(false),
        }
    }
    Ok(true)
}

fn best_weighted(world: &mut World, list: Value, sign: i64) -> Result<Option<Best>> {
    let Weighted { weights, operands, scale, .. } = Weighted::read(world, list, Value::small(0))?;
    let (mut translator, mut costs) = (Translator::default(), Vec::new());
    for (weight, operand) in weights.into_iter().zip(operands) {
        let operand = single(world, operand)?;
        costs.push((sign * weight, translator.formula(world, operand)?));
    }
    let formulas = translator.finish(world)?;
    let optimum = world.beliefs.minimize_formulas(&formulas, &costs);
    let Some(optimum) = optimum.map_err(|error| belief_error(world, error))? else {
        return Ok(None);
    };
    let [value, bound] = [optimum.value, optimum.bound].map(|cost| match cost * i128::from(sign) {
        sum if scale == 1 => world.heap.big_integer(sum.into()),
        sum => world.heap.float(sum as f64 / scale as f64),
    });
    let exact_value = Exact::new((optimum.value * i128::from(sign)).into(), scale.into());
    Ok(Some(Best { optimum, value, bound, exact_value }))
}

/// A term for each proposition of a design, and then one for the value of each range.
pub(super) fn design_terms(world: &mut World, design: &Design) -> Result<Vec<Term>> {
    let mut terms = design.terms.clone();
    for &(variable, whole) in &design.values {
        let value = world.quantity_of(variable);
        let own = world.quantity(value)?;
        if matches!(own.operation, Operation::Free { .. }) {
            terms.push(world.comparison_term(
                value,
                &own,
                Operator::Equal,
                &own.measure.of(whole),
            )?);
        }
    }
    let mut current = Vec::new();
    for term in terms {
        if !is_obsolete(world, term_value(term))? {
            current.push(term);
        }
    }
    Ok(current)
}

/// Adds what the search has found to the error that stopped it.
fn stopped(world: &mut World, mut error: Error, best: &Best, sign: i64) -> Error {
    let Ok(terms) = best.true_terms(world) else { return error };
    let [value, bound] = [best.value, best.bound].map(|number| world.brief(number));
    let beyond = if sign > 0 { "less" } else { "more" };
    let mut names: Vec<_> =
        terms.iter().take(MOST_STEPS).map(|&own| world.term_name(own)).collect();
    names.extend(terms.get(MOST_STEPS).map(|_| format!("and {} more", terms.len() - MOST_STEPS)));
    error.message += &format!(
        "\nthe best design so far has the value {value}, and the bound is {bound}: none has {beyond}\n\
         that design is: {}",
        if names.is_empty() { "nothing chosen".into() } else { names.join(", ") }
    );
    error
}
