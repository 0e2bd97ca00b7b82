//! Formulas as values, and their way into the TMS.

mod sources;
mod structure;
mod terms;
mod translation;
mod variables;

pub(crate) use sources::{Depth, owner_of, sources};
pub(crate) use terms::{as_formulas, ask, ask_about_all, existing_term, retract_about, to_term};
pub(crate) use translation::Translator;
pub(crate) use variables::{make_ready, own_variable, shared, tie_options};

use super::Origin;
use super::presence::presence;
use cool_lang::{Exact, Operator, Result, World, term_value};
use cool_objects::{Foreign, Value};
use cool_tms::{Change, Term};

pub(crate) enum Shape {
    All,
    Any,
    Not,
    Iff,
    /// The bound, and a weight for each operand.
    SumAtMost(i64, Vec<i64>),
    /// Its one operand is an anonymous quantity, which is compared with a number.
    Compare(Operator, Box<Exact>),
}

/// Each operand is a term or a formula, unless the shape says otherwise.
struct Formula {
    shape: Shape,
    operands: Vec<Value>,
}

impl Foreign for Formula {
    fn kind(&self) -> &'static str {
        "formula"
    }

    fn trace(&self, reach: &mut dyn FnMut(Value)) {
        self.operands.iter().copied().for_each(reach);
    }

    fn bytes(&self) -> usize {
        size_of::<Self>() + 16 * (self.operands.len() + 2)
    }
}

pub(crate) fn make(world: &mut World, shape: Shape, operands: Vec<Value>) -> Value {
    world.heap.foreign(Formula { shape, operands })
}

/// A term is not one.
pub(crate) fn is_formula(world: &World, value: Value) -> bool {
    world.heap.as_foreign::<Formula>(value).is_some()
}

/// The formula that always holds, or the one that never does.
pub(crate) fn constant(world: &mut World, holds: bool) -> Value {
    make(world, if holds { Shape::All } else { Shape::Any }, Vec::new())
}

/// The opposite of a term is a term.
pub(crate) fn negation(world: &mut World, operand: Value) -> Value {
    match operand.as_term() {
        Some(bits) => term_value(!Term::from_bits(bits)),
        None => make(world, Shape::Not, vec![operand]),
    }
}

pub(crate) fn implication(world: &mut World, condition: Value, consequence: Value) -> Value {
    let unless = make(world, Shape::Not, vec![condition]);
    make(world, Shape::Any, vec![unless, consequence])
}

/// A formula that binds only while the part being made, if any, is there.
pub(crate) fn while_present(world: &mut World, formula: Value) -> Value {
    presence(world).map_or(formula, |presence| implication(world, term_value(presence), formula))
}

/// The quantity, operator and number of a formula that is one comparison, or the negation of one.
fn as_comparison(world: &World, mut value: Value) -> Option<(Value, Operator, Exact)> {
    let mut is_negated = false;
    loop {
        let formula = world.heap.as_foreign::<Formula>(value)?;
        match &formula.shape {
            Shape::Not => (value, is_negated) = (formula.operands[0], !is_negated),
            Shape::Compare(operator, number) => {
                let operator = if is_negated { operator.negated() } else { *operator };
                return Some((formula.operands[0], operator, Exact::clone(number)));
            }
            _ => return None,
        }
    }
}

/// The change that requires a term or a formula.
pub(crate) fn requirement(world: &mut World, root: Value, mut origin: Origin) -> Result<Change> {
    let mut translator = Translator::lasting();
    let formula = translator.formula(world, root)?;
    // Nothing else might keep such a variable, and the constraint would then go with it.
    origin.is_own &= !translator.has_named_a_sum();
    let mut formulas = translator.finish(world)?;
    formulas.require(formula, origin.note(world));
    Ok(Change::Add(world.beliefs.compile(&formulas)))
}
