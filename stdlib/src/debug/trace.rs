//! The tracer. A traced function or method is replaced by a wrapper, so others pay nothing.

use crate::beliefs::{TOPICS, trace_topic};
use cool_lang::{Builtin, Error, Machine, Result, World, suggest};
use cool_objects::{ClassId, Foreign, Symbol, Value};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::control("(%trace subjects)", "", |machine, args| {
        machine
            .world
            .list(args[0])?
            .into_iter()
            .try_for_each(|subject| set_traced(machine, subject, true))?;
        let names: Vec<_> = machine.world.extension::<Tracing>().0.borrow().subjects.clone();
        Ok(machine.world.heap.list(&names))
    }),
    Builtin::control("(%untrace subjects)", "", |machine, args| {
        let all = machine.world.extension::<Tracing>().0.borrow().subjects.clone();
        let subjects = if args[0].is_nil() { all } else { machine.world.list(args[0])? };
        subjects
            .into_iter()
            .try_for_each(|subject| set_traced(machine, subject, false))
            .map(|()| Value::NIL)
    }),
    Builtin::new("(%visible text)", "", |world, args| {
        let text = world.string(args[0])?;
        Ok(world.heap.string(&cool_lang::visible_lines(&text)))
    }),
    Builtin::control("(%retrace name class value)", "", |machine, args| {
        let class = Some(args[1])
            .filter(|class| !class.is_nil())
            .map(|class| machine.world.class(class))
            .transpose()?;
        let target = (machine.world.symbol(args[0])?, class);
        machine.world.extension::<Tracing>().0.borrow_mut().originals.remove(&target);
        set_wrapped(machine, target, true).map(|()| args[2])
    }),
];

/// A function's name, or a selector and its class.
type Target = (Symbol, Option<ClassId>);

#[derive(Default)]
struct State {
    /// As the user named them.
    subjects: Vec<Value>,
    originals: FxHashMap<Target, Value>,
}

#[derive(Default)]
struct Tracing(RefCell<State>);

impl Foreign for Tracing {
    fn kind(&self) -> &'static str {
        "tracing"
    }

    fn trace(&self, reach: &mut dyn FnMut(Value)) {
        let state = self.0.borrow();
        state.subjects.iter().chain(state.originals.values()).copied().for_each(reach);
    }
}

fn set_traced(machine: &mut Machine, subject: Value, is_on: bool) -> Result<()> {
    let world = &mut machine.world;
    let subject = match world.heap.as_list(subject).as_deref() {
        Some(&[quote, inner])
            if [Symbol::QUOTE, Symbol::FUNCTION].map(Value::from).contains(&quote) =>
        {
            inner
        }
        _ => subject,
    };
    let (tracing, targets) = (world.extension::<Tracing>(), targets(world, subject)?);
    if targets.is_empty() {
        let name = world.plain(subject);
        let Some(&(_, topic)) =
            TOPICS.iter().find(|(topic, _)| *topic == name.trim_start_matches(':'))
        else {
            let help = suggest(&name, world.operator_names().chain(TOPICS.map(|(name, _)| name)));
            return Err(
                Error::new(format!("there is no function or method `{name}` to trace")).help(help)
            );
        };
        trace_topic(world, topic, is_on)?;
    }
    targets.into_iter().try_for_each(|target| set_wrapped(machine, target, is_on))?;
    let subjects = &mut tracing.0.borrow_mut().subjects;
    subjects.retain(|&other| !machine.world.heap.equal(other, subject));
    subjects.extend(is_on.then_some(subject));
    Ok(())
}

/// `(selector Class)` is one method, `$selector` all of them, and a plain name also its function.
fn targets(world: &mut World, subject: Value) -> Result<Vec<Target>> {
    let has_method = |world: &World, selector, class: ClassId| {
        world.classes[class].methods.contains_key(&selector)
    };
    if let Some(&[selector, class]) = world.heap.as_list(subject).as_deref() {
        let (selector, class) = (world.symbol(selector)?, world.class(class)?);
        return Ok(Vec::from_iter(
            has_method(world, selector, class).then_some((selector, Some(class))),
        ));
    }
    let name = world.symbol(subject)?;
    let selector = world.selector_of(name).unwrap_or(name);
    let methods = world
        .classes
        .all()
        .filter(|&class| has_method(world, selector, class))
        .map(|class| (selector, Some(class)));
    Ok(methods.chain(world.has_function(name).then_some((name, None))).collect())
}

fn set_wrapped(machine: &mut Machine, target @ (name, class): Target, is_on: bool) -> Result<()> {
    let tracing = machine.world.extension::<Tracing>();
    let original = tracing.0.borrow().originals.get(&target).copied();
    let function = match (original, class) {
        (Some(original), _) => original,
        (None, Some(class)) => machine.world.classes[class].methods[&name],
        (None, None) => machine.named_function(name)?,
    };
    tracing.0.borrow_mut().originals.insert(target, function);
    let installed = if is_on {
        let world = &mut machine.world;
        let label = class.map_or(name.into(), |class| {
            world.heap.list(&[name.into(), world.classes[class].name.into()])
        });
        let wrap = world.library_function("%traced");
        machine.call(wrap, &[label, function])?
    } else {
        tracing.0.borrow_mut().originals.remove(&target);
        function
    };
    match class {
        Some(class) => {
            machine.world.change_classes(|classes, _| classes.define_method(class, name, installed))
        }
        None => machine.world.define_function(name, installed),
    }
    Ok(())
}

/// Ends a built-in that has defined a function or a method, tracing it if the old one was traced.
pub(crate) fn traced_again(
    world: &mut World,
    name: Symbol,
    class: Option<ClassId>,
) -> Result<Value> {
    if world
        .existing_extension::<Tracing>()
        .is_none_or(|tracing| !tracing.0.borrow().originals.contains_key(&(name, class)))
    {
        return Ok(name.into());
    }
    let class = class.map_or(Symbol::NIL, |class| world.classes[class].name);
    world.delegate("%retrace", &[name.into(), class.into(), name.into()])
}
