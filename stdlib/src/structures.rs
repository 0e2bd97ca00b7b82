//! What the functions that `defstruct` defines are built on.

use crate::objects::{allocate, set_slots_of};
use cool_lang::{Builtin, Result, World};
use cool_objects::{ClassId, Value};

#[rustfmt::skip]
pub(crate) const BUILTINS: &[Builtin] = &[
    Builtin::new("(copy-structure structure)", "A new structure whose slots hold the same values.",
        |world, args| copy(world, args[0])),
    Builtin::new("(%copy-structure structure name)", "", |world, args| {
        if !is_instance(world, args[0], world.class(args[1])?) {
            return Err(world.expected_structure(world.symbol(args[1])?, args[0]));
        }
        copy(world, args[0])
    }),
    Builtin::new("(%instance-p value name)", "",
        |world, args| Ok(is_instance(world, args[0], world.class(args[1])?).into())),
    Builtin::new("(%make-structure name &rest pairs)", "", make),
    Builtin::new("(%mark-structure name &optional printer)", "", |world, args| {
        let class = world.class(args[0])?;
        world.change_classes(|classes, heap| classes.mark_structure(heap, class, args.get(1).copied()));
        Ok(args[0])
    }),
];

fn is_instance(world: &World, value: Value, class: ClassId) -> bool {
    let instance = world.heap.as_instance(value);
    instance.is_some_and(|instance| world.classes.inherits(instance.class(), class))
}

/// The constructor gives every slot a value, so no default is computed and no `init` is sent. That
/// is not enough once the program has put constraints on the class.
fn make(world: &mut World, args: &[Value]) -> Result<Value> {
    let class = world.class(args[0])?;
    if world.classes[class].is_modelled {
        return world.delegate("%make-modelled", args);
    }
    let structure = match world.classes[class].is_plain {
        true => world.heap.instance(class, &world.classes[class].template),
        false => allocate(world, class)?,
    };
    set_slots_of(world, class, structure, &args[1..])?;
    Ok(structure)
}

fn copy(world: &mut World, structure: Value) -> Result<Value> {
    let class = world.structure_class(structure);
    let class = class.ok_or_else(|| world.expected("a structure", structure))?;
    let mut args = smallvec::SmallVec::<[Value; 17]>::new();
    args.push(class.name.into());
    for slot in class.slots.iter().filter(|slot| slot.spec.kind.is_assigned()) {
        args.extend([slot.spec.name.into(), world.slot_contents(structure, slot.index)]);
    }
    make(world, &args)
}
