//! Formulas as values, and their way into the TMS.

use super::weights::{Weighted, without_negative_options};
use crate::beliefs::{Origin, Purpose, change};
use cool_lang::{Builtin, ChoiceSlot, Machine, Result, World};
use cool_objects::{Foreign, Value};
use cool_tms::{Change, Formulas, Term};
use rustc_hash::FxHashMap;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::control(
        "(constrain formula &key because)",
        "Requires a formula; explanations cite the `:because` text. Gives a handle for `remove-relation`.",
        constrain,
    ),
    Builtin::new("(all-of &rest formulas)", "The formula that all of them hold.", |world, args| {
        combine(world, Shape::All, args)
    }),
    Builtin::new(
        "(any-of &rest formulas)",
        "The formula that at least one of them holds.",
        |world, args| combine(world, Shape::Any, args),
    ),
    Builtin::new(
        "(none-of &rest formulas)",
        "The formula that none of them holds.",
        |world, args| {
            let any = combine(world, Shape::Any, args)?;
            Ok(make(world, Shape::Not, vec![any]))
        },
    ),
    Builtin::new(
        "(one-of &rest formulas)",
        "The formula that exactly one of them holds.",
        |world, args| exactly(world, 1, args),
    ),
    Builtin::new("(negate formula)", "The formula that this one does not hold.", |world, args| {
        let operand = single(world, args[0])?;
        Ok(make(world, Shape::Not, vec![operand]))
    }),
    Builtin::new(
        "(implies condition consequence)",
        "The formula that the second holds if the first does.",
        |world, args| {
            let (condition, consequence) = (single(world, args[0])?, single(world, args[1])?);
            Ok(implication(world, condition, consequence))
        },
    ),
    Builtin::new("(iff a b)", "The formula that both hold, or neither.", |world, args| {
        let operands = vec![single(world, args[0])?, single(world, args[1])?];
        Ok(make(world, Shape::Iff, operands))
    }),
    Builtin::new(
        "(at-most count &rest formulas)",
        "The formula that no more than `count` of them hold.",
        |world, args| counted(world, 1, world.integer(args[0])?, &args[1..]),
    ),
    Builtin::new(
        "(at-least count &rest formulas)",
        "The formula that `count` or more of them hold.",
        |world, args| counted(world, -1, world.integer(args[0])?, &args[1..]),
    ),
    Builtin::new(
        "(exactly count &rest formulas)",
        "The formula that just `count` of them hold.",
        |world, args| exactly(world, world.integer(args[0])?, &args[1..]),
    ),
    Builtin::new(
        "(sum-at-most bound weighted)",
        "The formula that the weights of those that hold, of a list of `(weight formula)`, sum to at most `bound`.",
        |world, args| sum(world, 1, args),
    ),
    Builtin::new(
        "(sum-at-least bound weighted)",
        "Like `sum-at-most`, but the sum must reach `bound`.",
        |world, args| sum(world, -1, args),
    ),
];

pub(super) enum Shape {
    All,
    Any,
    Not,
    Iff,
    /// The bound, and a weight for each operand.
    SumAtMost(i64, Vec<i64>),
}

/// Each operand is a term or a formula.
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

pub(super) fn make(world: &mut World, shape: Shape, operands: Vec<Value>) -> Value {
    world.heap.foreign(Formula { shape, operands })
}

pub(super) fn implication(world: &mut World, condition: Value, consequence: Value) -> Value {
    let unless = make(world, Shape::Not, vec![condition]);
    make(world, Shape::Any, vec![unless, consequence])
}

/// The terms and formulas among `args` and the lists in them.
fn flatten(world: &World, args: &[Value]) -> Result<Vec<Value>> {
    let (mut operands, mut pending): (_, Vec<_>) =
        (Vec::new(), args.iter().rev().copied().collect());
    while let Some(value) = pending.pop() {
        if let Some((head, tail)) = world.heap.as_cons(value) {
            pending.extend([tail, head]);
            world.check_size(64 * operands.len())?;
            world.check_interrupt()?;
        } else if value.as_term().is_some() || world.heap.as_foreign::<Formula>(value).is_some() {
            operands.push(value);
        } else if !value.is_nil() {
            let is_choice = world.heap.as_foreign::<ChoiceSlot>(value).is_some();
            let help =
                is_choice.then(|| "name one of its options, as in ~object/slot/option".to_owned());
            return Err(world.expected("a term, a formula or a list of them", value).help(help));
        }
    }
    Ok(operands)
}

/// One operand; a list stands for all of its members.
pub(super) fn single(world: &mut World, value: Value) -> Result<Value> {
    if value.is_nil() {
        let help =
            "`find-proposition` gives nil for a name that it does not know; (all-of) always holds";
        return Err(world.expected("a term or a formula", value).help(help.to_owned()));
    }
    let operands = flatten(world, &[value])?;
    Ok(if let [only] = operands[..] { only } else { make(world, Shape::All, operands) })
}

fn combine(world: &mut World, shape: Shape, args: &[Value]) -> Result<Value> {
    let operands = flatten(world, args)?;
    Ok(make(world, shape, operands))
}

/// At most `count` hold; with a `sign` of -1, at least.
fn counted(world: &mut World, sign: i64, count: i64, args: &[Value]) -> Result<Value> {
    let operands = flatten(world, args)?;
    Ok(make(world, Shape::SumAtMost(sign * count, vec![sign; operands.len()]), operands))
}

pub(super) fn exactly(world: &mut World, count: i64, args: &[Value]) -> Result<Value> {
    let bounds = vec![counted(world, 1, count, args)?, counted(world, -1, count, args)?];
    Ok(make(world, Shape::All, bounds))
}

fn sum(world: &mut World, sign: i64, args: &[Value]) -> Result<Value> {
    let Weighted { weights, bound, operands, .. } = Weighted::read(world, args[1], args[0])?;
    let operands: Vec<_> =
        operands.into_iter().map(|operand| single(world, operand)).collect::<Result<_>>()?;
    let weights: Vec<_> = weights.into_iter().map(|weight| sign * weight).collect();
    let tightened = without_negative_options(world, sign * bound, &weights, &operands);
    let plain = make(world, Shape::SumAtMost(sign * bound, weights), operands);
    let Some((bound, weights, operands)) = tightened else { return Ok(plain) };
    let tightened = make(world, Shape::SumAtMost(bound, weights), operands);
    Ok(make(world, Shape::All, vec![tightened, plain]))
}

/// The change that requires a term or a formula.
pub(super) fn requirement(world: &mut World, root: Value, origin: Origin) -> Change {
    let (mut formulas, built) = translate(world, &[root]);
    formulas.require(built[0], origin.note(world));
    Change::Add(world.beliefs.compile(&formulas))
}

/// Terms and formulas in the form that the TMS takes.
pub(super) fn translate(world: &World, roots: &[Value]) -> (Formulas, Vec<cool_tms::Formula>) {
    let (mut formulas, mut built) = (Formulas::default(), FxHashMap::default());
    let mut pending = roots.to_vec();
    while let Some(&value) = pending.last() {
        if built.contains_key(&value) {
            pending.pop();
        } else if let Some(formula) = world.heap.as_foreign::<Formula>(value) {
            let waiting = pending.len();
            pending.extend(
                formula.operands.iter().rev().filter(|&operand| !built.contains_key(operand)),
            );
            if pending.len() == waiting {
                let operands: Vec<_> =
                    formula.operands.iter().map(|operand| built[operand]).collect();
                built.insert(value, build(&mut formulas, &formula.shape, &operands));
            }
        } else {
            built
                .insert(value, formulas.term(Term::from_bits(value.as_term().unwrap_or_default())));
        }
    }
    (formulas, roots.iter().map(|root| built[root]).collect())
}

fn build(
    formulas: &mut Formulas,
    shape: &Shape,
    operands: &[cool_tms::Formula],
) -> cool_tms::Formula {
    match shape {
        Shape::All => formulas.all(operands),
        Shape::Any => formulas.any(operands),
        Shape::Not => !operands[0],
        Shape::Iff => formulas.iff(operands[0], operands[1]),
        Shape::SumAtMost(bound, weights) => formulas.sum_at_most(
            *bound,
            &weights.iter().copied().zip(operands.iter().copied()).collect::<Vec<_>>(),
        ),
    }
}

fn constrain(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    let origin = Origin::here(machine);
    let world = &mut machine.world;
    let purpose = match world.keywords(&args[1..], [":because"])? {
        [Some(text)] if !text.is_nil() => Purpose::Words(text),
        _ => Purpose::Constraint,
    };
    let formula = single(world, args[0])?;
    let addition = requirement(world, formula, Origin { purpose, ..origin });
    change(world, addition)
}
