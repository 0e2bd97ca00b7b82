//! The functions that build formulas, and `constrain`.

use super::weights::{Weighted, without_negative_options};
use crate::beliefs::formulas::{
    Shape, constant, implication, is_formula, make, requirement, while_present,
};
use crate::beliefs::{Origin, Purpose, change, update_owners_first};
use cool_lang::{Builtin, Machine, Result, World};
use cool_objects::Value;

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
    Builtin::new("(%test-formula outcome)", "", |world, args| match args[0] {
        Value::T | Value::NIL => Ok(constant(world, args[0] == Value::T)),
        formula => Ok(formula),
    }),
    Builtin::control("(%watch-operand value watch)", "", |machine, args| {
        let is_believed = args[0].as_term().is_some() || is_formula(&machine.world, args[0]);
        machine.observe_operand(machine.world.count(args[1])?, is_believed);
        Ok(args[0])
    }),
];

/// The atoms among `args` and the lists in them, apart from `nil`.
pub(super) fn leaves(world: &World, args: &[Value]) -> Result<Vec<Value>> {
    let (mut leaves, mut pending): (_, Vec<_>) = (Vec::new(), args.iter().rev().copied().collect());
    while let Some(value) = pending.pop() {
        if let Some((head, tail)) = world.heap.as_cons(value) {
            pending.extend([tail, head]);
            world.check_size(64 * leaves.len())?;
            world.check_interrupt()?;
        } else if !value.is_nil() {
            leaves.push(value);
        }
    }
    Ok(leaves)
}

/// The terms and formulas among `args` and the lists in them. A comparison of plain numbers may
/// have given `t`.
fn flatten(world: &mut World, args: &[Value]) -> Result<Vec<Value>> {
    let mut operands = leaves(world, args)?;
    for operand in &mut operands {
        if *operand == Value::T {
            *operand = constant(world, true);
        } else if operand.as_term().is_none() && !is_formula(world, *operand) {
            let help = if world.as_choice(*operand).is_some() {
                Some("name one of its options, as in ~object/slot/option".to_owned())
            } else {
                world.as_quantity(*operand).map(|_| "compare it, as in (> quantity 0)".to_owned())
            };
            return Err(world.expected("a term, a formula or a list of them", *operand).help(help));
        }
    }
    Ok(operands)
}

/// One operand; a list stands for all of its members.
pub(super) fn single(world: &mut World, value: Value) -> Result<Value> {
    if value.is_nil() {
        let help = "`find-proposition` gives nil for a name that it does not know; (all-of) always holds, and (any-of) never does";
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

fn exactly(world: &mut World, count: i64, args: &[Value]) -> Result<Value> {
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

fn constrain(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    let origin = Origin::here(machine);
    let world = &mut machine.world;
    if let Some(again) = update_owners_first(world, "constrain", args) {
        return again;
    }
    let purpose = match world.keywords(&args[1..], [":because"])? {
        [Some(text)] if !text.is_nil() => Purpose::Words(text),
        _ => Purpose::Constraint,
    };
    let formula = single(world, args[0])?;
    let formula = while_present(world, formula);
    let addition = requirement(world, formula, Origin { purpose, ..origin })?;
    change(world, addition)
}
