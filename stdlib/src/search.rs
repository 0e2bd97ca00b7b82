//! Generators, snapshots, and the steps that `search.cool` is built on.

use crate::beliefs::selector_may_only_read;
use crate::design::catch_up;
use cool_lang::{Alternatives, Builtin, Result, Snapshot, World};
use cool_objects::{Symbol, Value};

pub(crate) const BUILTINS: &[Builtin] = &[
    Builtin::new(
        "(fail)",
        "Goes back to the newest choice that has an alternative left.",
        |world, _| world.then_fail(),
    ),
    Builtin::new("(require test)", "Fails unless the test holds.", |world, args| {
        if args[0].is_nil() { world.then_fail() } else { Ok(Value::T) }
    }),
    Builtin::new(
        "(an-integer-between low high)",
        "Chooses each integer from `low` to `high` in turn.",
        |world, args| {
            world.then_choose(Alternatives::Between(
                world.integer(args[0])?,
                world.integer(args[1])?,
            ))
        },
    ),
    Builtin::new(
        "(an-integer-from low)",
        "Chooses each integer from `low` upward, without end.",
        |world, args| {
            world.then_choose(Alternatives::Between(world.integer(args[0])?, Value::MOST_FIXNUM))
        },
    ),
    Builtin::new(
        "(a-member-of sequence)",
        "Chooses each member of a list or a vector in turn.",
        |world, args| {
            let members = match world.heap.as_vector(args[0]).map(<[Value]>::to_vec) {
                Some(items) => world.heap.list(&items),
                None if args[0].is_cons() || args[0].is_nil() => args[0],
                None => return Err(world.expected("a list or a vector", args[0])),
            };
            world.then_choose(Alternatives::Members(members))
        },
    ),
    Builtin::new(
        "(snapshot)",
        "The state of objects, arrays, tables, beliefs and facts, as a value.",
        |world, _| {
            let snapshot = world.snapshot();
            Ok(world.heap.foreign(snapshot))
        },
    ),
    Builtin::new(
        "(restore snapshot)",
        "Goes to the state of a snapshot. Variables are left alone, and no daemon runs.",
        restore,
    ),
    Builtin::control("(%enter-what-if)", "", |machine, _| {
        machine.enter_what_if();
        Ok(Value::NIL)
    }),
    Builtin::control("(%leave-what-if value)", "", |machine, args| {
        Ok(machine.leave_what_if(args[0]))
    }),
    Builtin::control("(%enter-search undoes)", "", |machine, args| {
        machine.enter_search(!args[0].is_nil());
        Ok(Value::NIL)
    }),
    Builtin::control("(%commit value)", "", |machine, args| {
        machine.commit_search();
        Ok(args[0])
    }),
    Builtin::control("(%copy-out value)", "", |machine, args| {
        Ok(machine.copy_out_of_search(args[0]))
    }),
    Builtin::control("(%drop-choices)", "", |machine, _| {
        machine.drop_choices();
        Ok(Value::NIL)
    }),
    Builtin::new("(%count value)", "", |world, args| world.count(args[0]).map(Value::count)),
];

fn restore(world: &mut World, args: &[Value]) -> Result<Value> {
    let snapshot = world
        .heap
        .as_foreign::<Snapshot>(args[0])
        .ok_or_else(|| world.expected("a snapshot", args[0]))?;
    world.check_not_matching()?;
    if world.beliefs.is_selecting() != snapshot.is_inside_selector() {
        return Err(match world.beliefs.is_selecting() {
            true => selector_may_only_read(),
            false => cool_lang::Error::new(
                "a snapshot taken inside a selector cannot be restored outside it",
            ),
        });
    }
    world.restore(&snapshot);
    // A snapshot taken in a daemon or a batch has a queue that nothing here would run.
    if world.heap.global(Symbol::HOLDING).is_nil()
        && !world.beliefs.is_selecting()
        && world.beliefs.has_queued_daemons()
    {
        world.beliefs.clear_queue();
    }
    catch_up(world)
}
