//! What every rule language shares: changing, tracing and printing facts, and halting a run.
//!
//! COOL's own rules have functions for actions, and match objects. Another language shares the
//! matcher and the recognise-act cycle with them by installing a [`FrontEnd`].

use crate::{Error, Machine, Result, Span, World, suggest};
use cool_objects::{Foreign, Symbol, Value};
use cool_rules::{Element, Match, Rule};
use std::cell::OnceCell;
use std::rc::Rc;

/// What `%running` holds once a rule has halted the run.
const HALTED: Value = Value::small(0);

/// A rule language other than COOL's own. Only it understands its rules' actions and its tuples.
pub trait FrontEnd {
    /// Runs the actions of one of its rules.
    fn fire(&self, machine: &mut Machine, firing: &Match) -> Result<()>;

    /// Where a condition is in the source, if the rule is one of its own.
    fn condition_span(&self, world: &World, rule: &Rule, position: usize) -> Option<Span>;

    /// A tuple, as the language prints it.
    fn tuple_text(&self, world: &World, values: &[Value]) -> String;

    /// Called when a rule of any language halts the run.
    fn on_halt(&self);
}

#[derive(Default)]
struct Installed(OnceCell<Rc<dyn FrontEnd>>);

impl Foreign for Installed {
    fn kind(&self) -> &'static str {
        "rule front end"
    }
}

/// Installs a front end. A world has at most one, and keeps the first that it is given.
pub fn install_front_end(world: &mut World, front_end: Rc<dyn FrontEnd>) {
    world.extension::<Installed>().0.get_or_init(|| front_end);
}

/// The front end, if one is installed.
pub fn front_end(world: &World) -> Option<Rc<dyn FrontEnd>> {
    world.existing_extension::<Installed>()?.0.get().cloned()
}

/// Brings the matcher up to date with slot writes and beliefs, and traces what that changes.
#[inline]
pub fn catch_up(machine: &mut Machine) -> Result<()> {
    machine.settle_rules()?;
    print_changes(&mut machine.world)
}

/// Makes a change to working memory, after those that are waiting, and traces them all.
#[inline]
pub fn changing<R>(
    machine: &mut Machine,
    change: impl FnOnce(&mut Machine) -> Result<R>,
) -> Result<R> {
    machine.world.check_not_matching()?;
    machine.settle_rules()?;
    let result = change(machine);
    print_changes(&mut machine.world).and(result)
}

/// Ends the run, if there is one, once the firing rule's actions are done.
pub fn halt(world: &mut World) {
    if world.heap.global(Symbol::RUNNING).is_nil() {
        return;
    }
    world.heap.set_global(Symbol::RUNNING, HALTED);
    if let Some(front_end) = front_end(world) {
        front_end.on_halt();
    }
}

/// The rule of this name, or an error that suggests a similar name.
pub fn rule_named(world: &World, name: Value) -> Result<Rc<Rule>> {
    let name = world.symbol(name)?;
    world.rules.rule(name).cloned().ok_or_else(|| {
        let (text, known) =
            (world.heap.name(name), world.rules.rules().map(|rule| world.heap.name(rule.name)));
        Error::new(format!("unknown rule `{text}`")).help(suggest(text, known))
    })
}

/// The fact as it was when it had this element.
pub fn element_text(world: &World, element: &Element) -> String {
    if element.object.is_nil() {
        let text = front_end(world).map(|front_end| front_end.tuple_text(world, &element.values));
        return text.unwrap_or_default();
    }
    let Ok(class) = world.class_of(element.object).map(|class| &world.classes[class]) else {
        return String::new();
    };
    let slots = class.slots.iter().filter(|slot| slot.spec.kind.is_assigned()).map(|slot| {
        let value = element.values.get(slot.index).copied().unwrap_or_default();
        let text = if value.is_instance() {
            format!("#<{}>", world.bare(value))
        } else {
            world.brief(value)
        };
        format!(" :{} {text}", world.heap.name(slot.spec.name))
    });
    format!("({}{})", world.heap.name(class.name), slots.collect::<String>())
}

/// Prints the changes to working memory since the last call, if they are being traced.
#[inline]
fn print_changes(world: &mut World) -> Result<()> {
    world
        .rules
        .trace
        .as_mut()
        .map(std::mem::take)
        .map_or(Ok(()), |trace| print_trace(world, &trace))
}

fn print_trace(world: &mut World, trace: &[cool_rules::Trace]) -> Result<()> {
    trace.iter().try_for_each(|change| {
        let arrow = if change.is_added { "=>" } else { "<=" };
        world.io.write_line(&format!(
            "{arrow} {}: {}",
            change.element.id.tag(),
            element_text(world, &change.element)
        ))
    })
}
