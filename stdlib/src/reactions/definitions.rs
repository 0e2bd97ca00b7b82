//! Reactions, and the built-ins that their results compile to.

use super::settings::Strategy;
use crate::rules::shape;
use cool_lang::{Builtin, Error, Result, World, suggest};
use cool_objects::{Foreign, SlotKind, Symbol, Value};
use cool_rules::{Definition, Rule};
use std::cell::RefCell;
use std::rc::Rc;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(%def-reaction name strategy &rest directions)", "", def_reaction),
    Builtin::new("(%rewrite-fact fact &rest slots-values-and-matched-members)", "", rewrite),
    Builtin::new("(%product-slots class pairs)", "", product_slots),
];

/// One way that a reaction can go. The rule's action takes its outer variables, and gives the
/// facts that it made.
#[derive(Clone)]
pub(super) struct Direction {
    pub(super) rule: Rc<Rule>,
    pub(super) outer_variables: usize,
    /// The reaction's own, which comes before that of the run.
    pub(super) strategy: Option<Strategy>,
}

/// The directions of all reactions, in the order defined.
#[derive(Clone, Default)]
pub(super) struct Reactions(pub(super) RefCell<Vec<Direction>>);

impl Foreign for Reactions {
    fn kind(&self) -> &'static str {
        "reactions"
    }

    fn trace(&self, mut reach: &mut dyn FnMut(Value)) {
        self.0.borrow().iter().for_each(|direction| direction.rule.trace(&mut reach));
    }
}

fn def_reaction(world: &mut World, args: &[Value]) -> Result<Value> {
    world.check_not_matching()?;
    let (name, mut directions) = (world.symbol(args[0])?, Vec::new());
    let strategy = Strategy::read(world, Some(args[1]).filter(|name| !name.is_nil()))?;
    for &direction in &args[2..] {
        let [shape_value, action, ref functions @ ..] = world.list(direction)?[..] else {
            return Err(world.expected("a reaction", direction));
        };
        let shape = shape(world, shape_value)?;
        let (conditions, outer_variables) =
            (world.conditions(&shape, functions)?, shape.outer_variables);
        let definition = Definition::new(name, conditions, shape.variables, action);
        let branches = world.rules.compile(&world.heap, definition)?.into_iter().map(Rc::new);
        directions.extend(branches.map(|rule| Direction { rule, outer_variables, strategy }));
    }
    let reactions = world.extension::<Reactions>();
    let mut all = reactions.0.borrow_mut();
    let position = all.iter().position(|old| old.rule.name == name).unwrap_or(all.len());
    all.retain(|old| old.rule.name != name);
    all.splice(position..position, directions);
    Ok(args[0])
}

/// The directions of the reactions named by a symbol or a list, or of all.
pub(super) fn chosen(world: &mut World, names: Option<Value>) -> Result<Vec<Direction>> {
    let all = world.extension::<Reactions>().0.borrow().clone();
    let Some(names) = names else { return Ok(all) };
    let mut directions = Vec::new();
    for name in world.heap.as_list(names).unwrap_or_else(|| vec![names]) {
        let (name, before) = (world.symbol(name)?, directions.len());
        directions.extend(all.iter().filter(|direction| direction.rule.name == name).cloned());
        if directions.len() == before {
            let text = |name: Symbol| world.heap.name(name);
            let help = suggest(text(name), all.iter().map(|direction| text(direction.rule.name)));
            return Err(Error::new(format!("unknown reaction `{}`", text(name))).help(help));
        }
    }
    Ok(directions)
}

/// Writes only what differs, so that a catalyst keeps its time tag.
fn rewrite(world: &mut World, args: &[Value]) -> Result<Value> {
    let class = world.class_of(args[0])?;
    for change in args[1..].chunks_exact(3) {
        let slot = world.slot(class, change[0])?;
        let old = world.slot_contents(args[0], slot.index);
        let new = match slot.spec.kind {
            kind if !kind.is_assigned() => return Err(world.slot_is_not_written(&slot)),
            SlotKind::Many if !is_list(change[1]) => {
                check_member_is_named(world, change[0], change[2])?;
                with_member(world, old, change[2], change[1])?
            }
            _ => change[1],
        };
        if !world.heap.eql(old, new) {
            world.heap.set_slot(args[0], slot.index, new);
        }
    }
    Ok(args[0])
}

/// A comparison alone, or a pattern in one branch of an `or`, does not say which member it matched.
fn check_member_is_named(world: &World, slot: Value, matched: Value) -> Result<()> {
    if matched.as_symbol().is_none_or(|name| world.heap.name(name) != ":%unnamed-member") {
        return Ok(());
    }
    let slot = world.brief(slot);
    let help =
        format!("match it with a variable outside any `or`, as in {slot} (and ?member (> 3))");
    Err(Error::new(format!("the conditions do not name the member of {slot} to replace"))
        .help(help))
}

fn is_list(value: Value) -> bool {
    value.is_cons() || value.is_nil()
}

/// The list with `new` in place of `matched`, or at its end if that is no member.
fn with_member(world: &mut World, list: Value, matched: Value, new: Value) -> Result<Value> {
    let mut members = world.list(list)?;
    match members.iter().position(|&member| world.heap.equal(member, matched)) {
        Some(position) if world.heap.eql(members[position], new) => return Ok(list),
        Some(position) => members[position] = new,
        None => members.push(new),
    }
    Ok(world.heap.list(&members))
}

/// The arguments for a new fact, with the members given for each many-valued slot made a list.
fn product_slots(world: &mut World, args: &[Value]) -> Result<Value> {
    let (class, mut pairs) = (world.class(args[0])?, Vec::<Value>::new());
    for pair in world.list(args[1])?.chunks_exact(2) {
        let slot = world.classes[class].slot(world.symbol(pair[0])?);
        if is_list(pair[1]) || slot.is_none_or(|slot| slot.spec.kind != SlotKind::Many) {
            pairs.extend(pair);
            continue;
        }
        let earlier = pairs
            .chunks(2)
            .position(|earlier| earlier[0] == pair[0])
            .map(|at| pairs.drain(2 * at..2 * at + 2).collect::<Vec<_>>()[1]);
        pairs.extend([
            pair[0],
            with_member(world, earlier.unwrap_or_default(), Value::UNBOUND, pair[1])?,
        ]);
    }
    Ok(world.heap.list(&pairs))
}
