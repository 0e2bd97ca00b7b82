//! The walk behind `a-solution`: depth first through the possible assignments of some terms.
//!
//! Each term first takes the value that it has in the least solution with the values before it, and
//! then the other. One call goes from a whole assignment to the next, so it costs one pass.

use super::questions::terms;
use crate::beliefs::{belief_error, term_list};
use cool_lang::{Builtin, Result, World, term_value};
use cool_objects::{Foreign, Value};
use cool_tms::Term;
use rustc_hash::FxHashSet;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(%first-assignment terms)", "", |world, args| {
        let terms = terms(world, args[0])?;
        extend(world, Assignment { terms, values: Vec::new(), untried: Vec::new() })
    }),
    Builtin::new("(%next-assignment assignment)", "", next),
    Builtin::new("(%true-terms assignment)", "", |world, args| {
        let assignment = assignment(world, args[0])?;
        let pairs = assignment.terms.iter().zip(&assignment.values);
        Ok(term_list(world, pairs.filter(|(term, value)| term == value).map(|(&term, _)| term)))
    }),
];

struct Assignment {
    terms: Vec<Term>,
    /// Each term or its opposite.
    values: Vec<Term>,
    /// The positions whose other value is yet to be tried, rising.
    untried: Vec<usize>,
}

impl Foreign for Assignment {
    fn kind(&self) -> &'static str {
        "assignment"
    }

    fn trace(&self, reach: &mut dyn FnMut(Value)) {
        self.terms.iter().copied().map(term_value).for_each(reach);
    }

    fn bytes(&self) -> usize {
        size_of::<Self>() + 16 * self.terms.len()
    }
}

fn assignment(world: &World, value: Value) -> Result<std::rc::Rc<Assignment>> {
    world.heap.as_foreign(value).ok_or_else(|| world.expected("an assignment", value))
}

/// The assignment after this one, or `nil`.
fn next(world: &mut World, args: &[Value]) -> Result<Value> {
    let last = assignment(world, args[0])?;
    let turn = world.beliefs.last_alternative(&last.values, &last.untried);
    let Some(turn) = turn.map_err(|error| belief_error(world, error))? else {
        return Ok(Value::NIL);
    };
    let values = [&last.values[..turn], &[!last.values[turn]]].concat();
    let untried = last.untried.iter().copied().filter(|&position| position < turn).collect();
    extend(world, Assignment { terms: last.terms.clone(), values, untried })
}

/// Gives the rest of the terms their first values. It is `nil` if there are none.
fn extend(world: &mut World, mut assignment: Assignment) -> Result<Value> {
    let Assignment { terms, values, untried } = &mut assignment;
    let Some(design) =
        world.beliefs.solution(values).map_err(|error| belief_error(world, error))?
    else {
        return Ok(Value::NIL);
    };
    // A retired proposition is in no design, and is false unless it has been given a value.
    let design: FxHashSet<_> = design.into_iter().chain(values.iter().copied()).collect();
    // A design lists no comparisons or attributes. With any of those, each term is asked about.
    let is_derived = |term: &Term| {
        let source = world.source_of(term.prop());
        !source.is_nil() && world.as_choice(source).is_none_or(|choice| choice.is_attribute())
    };
    let asks = terms.iter().any(is_derived);
    for (position, term) in terms.iter().enumerate().skip(values.len()) {
        values.push(Term::new(term.prop(), !asks && design.contains(&term.prop().into())));
        if asks && !world.beliefs.possible(values).map_err(|error| belief_error(world, error))? {
            values[position] = !values[position];
        }
        untried.push(position);
    }
    Ok(world.heap.foreign(assignment))
}
