//! Following `~variable/slot/slot` to a proposition.

use cool_lang::{Builtin, Error, Result, World};
use cool_objects::{Slot, Symbol, Value};
use cool_tms::Term;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(%follow start path)", "", |world, args| {
        follow_from_variable(world, args[0], args[1])
    }),
    Builtin::new("(%follow-field self path)", "", |world, args| {
        let root = world.symbol(world.heap.iter(args[1]).next().unwrap_or_default())?;
        if world.classes[world.class_of(args[0])?].slot(root).is_some() {
            return follow(world, args[0], args[1], args[1]);
        }
        match world.heap.global(root) {
            Value::UNBOUND => Err(world.unbound_variable(root, args[0])),
            start => follow_from_variable(world, start, args[1]),
        }
    }),
];

/// A path from `self` does not name its proposition, as it would be the same for every object.
fn follow_from_variable(world: &mut World, start: Value, path: Value) -> Result<Value> {
    let (root, steps) = world.heap.as_cons(path).unwrap_or_default();
    let end = follow(world, start, steps, path)?;
    let prop = world.term(end)?.prop();
    let name = &mut world.heap.propositions[prop.index()].path;
    if name.is_nil() && root != Symbol::SELF.into() {
        *name = path;
        world.note_renaming(prop);
    }
    Ok(end)
}

fn follow(world: &mut World, mut here: Value, mut steps: Value, path: Value) -> Result<Value> {
    let mut last_slot = None;
    while let Some((step, rest)) = world.heap.as_cons(steps) {
        let Ok(class) = world.class_of(here) else {
            let [step, here] = [step, here].map(|value| world.brief(value));
            return Err(Error::new(format!(
                "the path ~{} looks for `{step}` in {here}, which is not an object",
                world.path_text(path)
            )));
        };
        let slot = world.slot(class, step)?;
        let index = slot.proposition.filter(|_| rest.is_nil()).unwrap_or(slot.index);
        last_slot = Some((here, slot));
        here = world.slot_value(here, &Slot { index, ..slot });
        steps = rest;
    }
    match (here.as_term().map(Term::from_bits), last_slot) {
        (Some(_), _) => Ok(here),
        (None, Some((object, slot))) => {
            let class = world.heap.name(world.classes[world.class_of(object)?].name);
            let slot = world.heap.name(slot.spec.name);
            Err(Error::new(format!(
                "the slot `{slot}` of `{class}` has no proposition, because it is not marked :R"
            ))
            .help(format!("declare it as ({slot} :R)")))
        }
        (None, None) => Err(Error::new(format!(
            "~{} is {}, not a proposition",
            world.path_text(path),
            world.brief(here)
        ))),
    }
}
