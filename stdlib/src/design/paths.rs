//! Following `~variable/slot/slot` to a proposition or a choice slot.

use super::choices::{choice, follow_option, name_options};
use cool_lang::{Builtin, ChoiceSlot, Error, Result, World, term_value};
use cool_objects::{Symbol, Value};

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(%follow start path)", "", |world, args| {
        follow_from_variable(world, args[0], args[1])
    }),
    Builtin::new("(%follow-field self path)", "", |world, args| {
        let root = world.symbol(world.heap.iter(args[1]).next().unwrap_or_default())?;
        if world.classes[world.class_of(args[0])?].slot(root).is_some() {
            return follow(world, args[0], args[1], Path { steps: args[1], gives_name: false });
        }
        match world.heap.global(root) {
            Value::UNBOUND => Err(world.unbound_variable(root, args[0])),
            start => follow_from_variable(world, start, args[1]),
        }
    }),
];

#[derive(Clone, Copy)]
struct Path {
    steps: Value,
    /// A path from `self` names nothing, as it would be the same for every object.
    gives_name: bool,
}

fn follow_from_variable(world: &mut World, start: Value, steps: Value) -> Result<Value> {
    let (root, rest) = world.heap.as_cons(steps).unwrap_or_default();
    follow(world, start, rest, Path { steps, gives_name: root != Symbol::SELF.into() })
}

fn follow(world: &mut World, mut here: Value, mut rest: Value, path: Path) -> Result<Value> {
    let mut last_slot = None;
    while let Some((step, after)) = world.heap.as_cons(rest) {
        if let Ok(class) = world.class_of(here) {
            let slot = world.slot(class, step)?;
            last_slot = Some((class, slot.spec.name));
            here = world.slot_contents(
                here,
                slot.proposition.filter(|_| after.is_nil()).unwrap_or(slot.index),
            );
        } else if let Some(choice) = reach_choice(world, here, rest, path)? {
            here = term_value(follow_option(world, &choice, step)?);
        } else {
            let ([step, here], path) =
                ([step, here].map(|value| world.brief(value)), world.path_text(path.steps));
            return Err(Error::new(format!(
                "the path ~{path} looks for `{step}` in {here}, which is not an object"
            )));
        }
        rest = after;
    }
    if here.as_term().is_some() {
        let prop = world.term(here)?.prop();
        if world.heap.propositions[prop.index()].path.is_nil() && path.gives_name {
            world.set_path(prop, path.steps);
        }
    } else if reach_choice(world, here, Value::NIL, path)?.is_none() {
        let Some((class, slot)) = last_slot else {
            return Err(Error::new(format!(
                "~{} is {}, not a proposition",
                world.path_text(path.steps),
                world.brief(here)
            )));
        };
        let [class, slot] = [world.classes[class].name, slot].map(|name| world.heap.name(name));
        let message = format!(
            "the slot `{slot}` of `{class}` has no proposition, because it is not marked :R"
        );
        return Err(Error::new(message).help(format!("declare it as ({slot} :R)")));
    }
    Ok(here)
}

/// The choice slot that a path has come to with `rest` still to go, if that is what `here` is.
fn reach_choice(
    world: &mut World,
    here: Value,
    rest: Value,
    path: Path,
) -> Result<Option<std::rc::Rc<ChoiceSlot>>> {
    if world.heap.as_foreign::<ChoiceSlot>(here).is_none() {
        return Ok(None);
    }
    let choice = choice(world, here)?;
    if choice.path.get().is_nil() && path.gives_name {
        let steps = world.list(path.steps)?;
        let taken = steps.len() - world.heap.iter(rest).count();
        name_options(world, &choice, &steps[..taken]);
    }
    Ok(Some(choice))
}
