//! The recognise-act cycle, and tracing it. The loop itself is in `rules.cool`.

use super::definitions::Action;
use super::explain::match_text;
use super::repetition;
use cool_lang::rules::{catch_up, front_end, halt};
use cool_lang::{Builtin, Error, Machine, Result, World};
use cool_objects::{Symbol, Value};

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(halt)", "Ends the run once the firing rule's actions are done.", |world, _| {
        halt(world);
        Ok(Value::NIL)
    }),
    Builtin::control(
        "(watch &optional level)",
        "Traces nothing (0), firings (1), or also changes to facts (2). Gives the level.",
        watch,
    ),
    Builtin::control(
        "(agenda)",
        "The matches that have not fired, best first, each as `(rule fact...)`.",
        |machine, _| {
            machine.world.check_not_matching()?;
            catch_up(machine)?;
            let matches = cool_rules::agenda(machine)?;
            let World { heap, rules, .. } = &mut machine.world;
            let entries = matches.iter().map(|found| {
                let facts = found
                    .elements
                    .iter()
                    .filter_map(|&id| rules.element(id))
                    .map(|element| element.object);
                heap.list(&std::iter::once(found.rule.name.into()).chain(facts).collect::<Vec<_>>())
            });
            let entries: Vec<_> = entries.collect();
            Ok(heap.list(&entries))
        },
    ),
    Builtin::control("(%enter-run)", "", |machine, _| {
        machine.world.check_not_matching()?;
        if !machine.world.heap.global(Symbol::RUNNING).is_nil() {
            return Err(Error::new("`run` cannot be called while a rule fires"));
        }
        machine.world.rules.begin_run();
        machine.enter_unwind_hook(|world, error| {
            error.into_iter().for_each(|error| repetition::add_to(error, world));
            world.rules.end_run(true);
        });
        Ok(Value::NIL)
    }),
    Builtin::control("(%leave-run was-halted count)", "", |machine, args| {
        catch_up(machine)?;
        machine.world.rules.end_run(!args[0].is_nil());
        machine.leave();
        Ok(args[1])
    }),
    Builtin::control("(%fire number)", "", fire),
    Builtin::new("(%eager-matcher is-eager)", "", |world, args| {
        world.rules.is_eager = !args[0].is_nil();
        Ok(args[0])
    }),
];

fn watch(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    catch_up(machine)?;
    let world = &mut machine.world;
    if let Some(&level) = args.first() {
        let is_level = |level: &usize| *level <= 2;
        world.rules.watch(
            Some(world.count(level)?)
                .filter(is_level)
                .ok_or_else(|| world.expected("0, 1 or 2", level))?,
        );
    }
    Ok(Value::count(world.rules.watch_level))
}

/// Calls the action of the next match, which gives `t`. Gives `nil` if there is none.
fn fire(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    catch_up(machine)?;
    let Some(firing) = cool_rules::next_firing(machine)? else { return Ok(Value::NIL) };
    let world = &mut machine.world;
    let action = firing.rule.action;
    let Some(definition) = world.heap.as_foreign::<Action>(action) else {
        let front_end =
            front_end(world).ok_or_else(|| world.expected("a rule's action", action))?;
        return front_end.fire(machine, &firing).map(|()| Value::T);
    };
    if world.rules.watch_level > 0 {
        world.io.write_line(&format!(
            "{}. {}: {}",
            world.plain(args[0]),
            world.heap.name(firing.rule.name),
            match_text(world, &firing)
        ))?;
    }
    world.then_call(definition.function, &firing.values[..definition.shape.outer_variables])
}
