//! Making, changing and listing facts.

use cool_lang::rules::{catch_up, changing};
use cool_lang::{Builtin, Machine, Result};
use cool_objects::{Symbol, Value};
use cool_rules::{Definition, Root, RuleError};
use smallvec::SmallVec;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::control("(%make object)", "", |machine, args| {
        changing(machine, |machine| cool_rules::make(machine, args[0])).map(|()| args[0])
    }),
    Builtin::control("(%derive object)", "", |machine, args| {
        if machine.world.heap.global(Symbol::RUNNING).is_nil() {
            return Err(RuleError::NotFiring.into());
        }
        changing(machine, |machine| cool_rules::derive(machine, args[0]))
    }),
    Builtin::control(
        "(modify fact &rest slots-and-values)",
        "Writes slots as one change. The fact gets a new time tag.",
        modify,
    ),
    Builtin::control(
        "(erase fact)",
        "Takes a fact out of working memory; `nil` if it was not there.",
        |machine, args| {
            machine.world.class_of(args[0])?;
            changing(machine, |machine| match machine.world.rules.element_of(args[0]) {
                Some(element) => cool_rules::erase(machine, element.id).map(Value::from),
                None => Ok(Value::NIL),
            })
        },
    ),
    Builtin::control(
        "(facts &optional class)",
        "The facts of a class and its subclasses, in the order made.",
        |machine, args| {
            let class =
                machine.world.class(args.first().copied().unwrap_or(Symbol::OBJECT.into()))?;
            catch_up(machine)?;
            let world = &mut machine.world;
            let facts: Vec<_> = world
                .rules
                .elements(&world.heap, Root::Class(class))
                .iter()
                .map(|element| element.object)
                .collect();
            world.spend(facts.len() / 4);
            Ok(world.heap.list(&facts))
        },
    ),
    Builtin::control("(%query shape variables &rest functions)", "", query),
    Builtin::control("(%notice-beliefs value)", "", |machine, args| {
        catch_up(machine)?;
        crate::beliefs::then_run_daemons(&mut machine.world, args[0])
    }),
];

fn modify(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    let world = &mut machine.world;
    let (class, mut writes) = (world.class_of(args[0])?, SmallVec::<[_; 8]>::new());
    for pair in args[1..].chunks(2) {
        match (pair[0].as_symbol().and_then(|name| world.plain_slot(class, name)), pair) {
            (Some(index), &[_, value]) => writes.push((index, value)),
            _ => return Err(world.bad_slot_pair(class, pair)),
        }
    }
    changing(machine, |machine| cool_rules::modify(machine, args[0], &writes)).map(|()| args[0])
}

/// For each match, a list of the values of the variables that have these numbers.
fn query(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    let (shape, functions) = (super::shape(&machine.world, args[0])?, &args[2..]);
    machine.keeping(args, catch_up)?;
    let world = &mut machine.world;
    let variables = world.list(args[1])?.into_iter().map(|number| world.count(number));
    let variables = variables.collect::<Result<Vec<_>>>()?;
    let conditions = world.conditions(&shape, functions)?;
    cool_rules::query(
        machine,
        Definition::new(Symbol::NIL, conditions, shape.variables, Value::NIL),
        &variables,
    )
}
