//! Following `~variable/slot/slot` to a proposition, a choice or a quantity.
//!
//! A path may come to an object or a slot that the program's own code must first bring up to date.
//! It then has that done, and starts again.

use super::catalogues::{attribute, catalogue_of};
use super::choices::{choice, follow_option, name_options};
use crate::beliefs::formulas::make_ready;
use cool_lang::{Builtin, Error, Result, World, suggest, term_value};
use cool_objects::{ClassId, Slot, SlotKind, Symbol, Value};
use cool_tms::Term;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(%follow start path)", "", |world, args| {
        let outcome = follow(world, from_variable(world, args[0], args[1]))?;
        conclude(world, outcome, "%follow", args)
    }),
    Builtin::new("(%follow-field self path)", "", |world, args| {
        let root = world.symbol(world.heap.iter(args[1]).next().unwrap_or_default())?;
        let walk = if world.classes[world.class_of(args[0])?].slot(root).is_some() {
            Walk { here: args[0], rest: args[1], steps: args[1], gives_name: false }
        } else {
            match world.heap.global(root) {
                Value::UNBOUND => return Err(world.unbound_variable(root, args[0])),
                start => from_variable(world, start, args[1]),
            }
        };
        let outcome = follow(world, walk)?;
        conclude(world, outcome, "%follow-field", args)
    }),
    Builtin::new("(%proposition-at-path text)", "", |world, args| {
        let text = world.plain(args[0]);
        let found = follow_name(world, &text);
        world.check_interrupt()?;
        let is_meant = |term: Term| {
            // Programs test for a tag by its name, so a variable alone does not find another tag.
            let is_tagged = !world.heap.propositions[term.prop().index()].tag.is_nil();
            let is_live = term.is_positive() && !world.beliefs.is_retired(term.prop());
            is_live && (text.contains('/') || !is_tagged)
        };
        Ok(found.filter(|&own| world.term(own).is_ok_and(is_meant)).unwrap_or_default())
    }),
];

/// A path that has been followed some of the way.
#[derive(Clone, Copy)]
struct Walk {
    here: Value,
    /// The steps still to go.
    rest: Value,
    /// The whole path.
    steps: Value,
    /// A path from `self` names nothing, as it would be the same for every object.
    gives_name: bool,
}

enum Outcome {
    Found(Value),
    /// The path goes on through each of some parts.
    Branches(Vec<Walk>),
    /// This object must be brought up to date, or else this slot of it derived.
    Blocked(Value, Option<Symbol>),
}

fn from_variable(world: &World, here: Value, steps: Value) -> Walk {
    let (root, rest) = world.heap.as_cons(steps).unwrap_or_default();
    Walk { here, rest, steps, gives_name: root != Symbol::SELF.into() }
}

#[inline]
fn conclude(world: &mut World, outcome: Outcome, builtin: &str, args: &[Value]) -> Result<Value> {
    match outcome {
        Outcome::Found(value) => Ok(value),
        Outcome::Branches(_) => unreachable!("`follow` goes to the end of every branch"),
        Outcome::Blocked(object, slot) => {
            let (slot, again) = (slot.unwrap_or(Symbol::NIL), world.library_function(builtin));
            world.delegate("%prepare-and-follow", &[object, slot.into(), again, args[0], args[1]])
        }
    }
}

/// The term, choice or quantity that a path from a global leads to, given as text.
pub fn follow_name(world: &mut World, name: &str) -> Option<Value> {
    let root = world.heap.symbols().find(name.split('/').next()?)?;
    let start = Some(world.heap.global(root)).filter(|&own| own != Value::UNBOUND)?;
    follow_text(world, start, name.split('/').skip(1))
        .or_else(|| option_with_slashes(world, start, name))
}

/// The option that a path ends at, if its value has slashes in it, as `3/4` does.
fn option_with_slashes(world: &mut World, start: Value, name: &str) -> Option<Value> {
    const MOST_SLASHES: usize = 8;
    name.rmatch_indices('/').skip(1).take(MOST_SLASHES).find_map(|(slash, _)| {
        let choice = follow_text(world, start, name[..slash].split('/').skip(1))?;
        let options = &world.as_choice(choice)?.options;
        let option = options.iter().find(|&&(value, _)| world.bare(value) == name[slash + 1..]);
        option.map(|&(_, prop)| term_value(prop))
    })
}

/// Like [`follow_name`], from any value. Unlike a path in a program, this may pass through lists and
/// vectors, as the names that [`World::route_to`] gives do.
pub fn follow_text<'t>(
    world: &mut World,
    start: Value,
    steps: impl Iterator<Item = &'t str>,
) -> Option<Value> {
    // A symbol is never freed, so a wrong name must make none. A string can still spell an option.
    let step = |text: &str| {
        let index = text.parse().ok().and_then(Value::fixnum);
        let known = index.or_else(|| world.heap.symbols().find(text).map(Value::from));
        known.unwrap_or_else(|| world.heap.string(text))
    };
    let steps: Vec<_> = steps.map(step).collect();
    let (mut here, mut rest) = (start, world.heap.list(&steps));
    loop {
        world.check_interrupt().ok()?;
        match follow(world, Walk { here, rest, steps: rest, gives_name: false }) {
            Ok(Outcome::Found(value)) if !value.is_cons() && !value.is_nil() => return Some(value),
            _ => (here, rest) = past_next_index(world, here, rest)?,
        }
    }
}

/// Goes through slots to a list or a vector, and gives its indexed member and the steps after that.
fn past_next_index(world: &World, mut here: Value, mut rest: Value) -> Option<(Value, Value)> {
    loop {
        let step;
        (step, rest) = world.heap.as_cons(rest)?;
        let Some(instance) = world.heap.as_instance(here) else {
            let in_vector = world.heap.as_vector(here).into_iter().flatten().copied();
            let member = world.heap.iter(here).chain(in_vector).nth(world.count(step).ok()?)?;
            return Some((member, rest));
        };
        let slot = world.classes[instance.class()].slot(step.as_symbol()?)?;
        here = world.slot_contents(here, slot.index);
    }
}

/// A path that branches gives one flat list.
#[inline]
fn follow(world: &mut World, walk: Walk) -> Result<Outcome> {
    let mut pending = match advance(world, walk)? {
        Outcome::Branches(branches) => branches,
        other => return Ok(other),
    };
    pending.reverse();
    let mut found = Vec::new();
    while let Some(walk) = pending.pop() {
        world.check_interrupt()?;
        match advance(world, walk)? {
            Outcome::Found(value) => found.push(value),
            Outcome::Branches(branches) => pending.extend(branches.into_iter().rev()),
            blocked => return Ok(blocked),
        }
    }
    Ok(Outcome::Found(world.heap.list(&found)))
}

/// Follows a path until it ends, branches or is blocked.
fn advance(world: &mut World, mut walk: Walk) -> Result<Outcome> {
    let mut last_slot = None;
    while let Some((step, after)) = world.heap.as_cons(walk.rest) {
        let here = walk.here;
        if let Some(class) = world.heap.as_instance(here).map(|instance| instance.class()) {
            let slot = world.slot(class, step)?;
            if world.is_out_of_date(here) && world.may_change_beliefs() {
                return Ok(Outcome::Blocked(here, None));
            }
            last_slot = Some((class, slot.spec.name));
            let index = slot.proposition.or(slot.count).filter(|_| after.is_nil());
            (walk.here, walk.rest) =
                (world.slot_contents(here, index.unwrap_or(slot.index)), after);
            match slot.spec.kind {
                SlotKind::Derived if world.as_quantity(walk.here).is_none() => {
                    return Ok(Outcome::Blocked(here, Some(slot.spec.name)));
                }
                SlotKind::Parts => match world.heap.as_cons(after) {
                    Some((index, rest)) if index.as_fixnum().is_some() => {
                        walk = Walk { here: part(world, here, &slot, walk)?, rest, ..walk };
                    }
                    Some(_) => return branches(world, walk).map(Outcome::Branches),
                    None => {}
                },
                _ => {}
            }
        } else if world.as_choice(here).is_some() {
            reach_choice(world, walk)?;
            (walk.here, walk.rest) = (step_from_choice(world, here, step)?, after);
        } else {
            let ([step, here], path) =
                ([step, here].map(|value| world.brief(value)), world.path_text(walk.steps));
            return Err(Error::new(format!(
                "the path ~{path} looks for `{step}` in {here}, which is not an object"
            )));
        }
    }
    arrive(world, walk, last_slot).map(|()| Outcome::Found(walk.here))
}

/// The steps that a walk has taken.
fn taken(world: &World, walk: Walk) -> Result<Vec<Value>> {
    let mut steps = world.list(walk.steps)?;
    steps.truncate(steps.len() - world.heap.iter(walk.rest).count());
    Ok(steps)
}

/// From a list of parts, a walk through each, with its index added to the path.
fn branches(world: &mut World, walk: Walk) -> Result<Vec<Walk>> {
    let (taken, parts) = (taken(world, walk)?, world.list(walk.here)?);
    let branch = |(index, here)| {
        let tail = world.heap.cons(Value::count(index), walk.rest);
        Walk { here, steps: world.heap.list_onto(&taken, tail), ..walk }
    };
    Ok(parts.into_iter().enumerate().map(branch).collect())
}

/// From a list of parts, the one whose index is the next step. If that step is the last, it is the
/// term that the part is there.
fn part(world: &World, owner: Value, slot: &Slot, walk: Walk) -> Result<Value> {
    let (step, after) = world.heap.as_cons(walk.rest).unwrap_or_default();
    let found = world.count(step).ok().and_then(|index| match after.is_nil() {
        true => world.part_presences(owner, slot).get(index).copied(),
        false => world.heap.iter(walk.here).nth(index),
    });
    found.ok_or_else(|| {
        let (path, count) = (world.path_text(walk.steps), world.heap.iter(walk.here).count());
        let (index, slot) = (world.brief(step), world.heap.name(slot.spec.name));
        Error::new(format!(
            "the path ~{path} looks for part {index}, but `{slot}` has only {count}"
        ))
        .help("parts are counted from 0".to_owned())
    })
}

/// An option of a choice, or else an attribute of its catalogue.
fn step_from_choice(world: &mut World, value: Value, step: Value) -> Result<Value> {
    let own = choice(world, value)?;
    let catalogue = catalogue_of(world, &own).filter(|_| own.position(world, step).is_none());
    let Some((catalogue, name)) = catalogue.zip(step.as_symbol()) else {
        return follow_option(world, value, step).map(term_value);
    };
    if let Some(found) = attribute(world, value, name)? {
        return Ok(found);
    }
    follow_option(world, value, step).map(term_value).map_err(|_| {
        let attributes: Vec<_> =
            catalogue.attribute_names().map(|own| world.brief(own.into())).collect();
        let options = catalogue.options.iter().map(|&option| world.brief(option));
        let (step, name) = (world.brief(step), world.choice_name(value));
        let listed = (1..=20).contains(&attributes.len());
        let listed = listed.then(|| format!("its attributes are: {}", attributes.join(", ")));
        Error::new(format!("{step} is not an option or an attribute of {name}"))
            .help(suggest(&step, options.chain(attributes)).or(listed))
    })
}

/// Makes the choice that a walk has come to ready, and names it if it has no name.
fn reach_choice(world: &mut World, walk: Walk) -> Result<()> {
    let own = choice(world, walk.here)?;
    if own.home.path.get().is_nil() && walk.gives_name && !own.is_attribute() {
        name_options(world, &own, &taken(world, walk)?);
    }
    Ok(())
}

/// Checks what a path ends at, and names that if it has no name.
fn arrive(world: &mut World, walk: Walk, last_slot: Option<(ClassId, Symbol)>) -> Result<()> {
    let Walk { here, steps, gives_name, .. } = walk;
    if here.as_term().is_some() {
        let prop = world.term(here)?.prop();
        let info = &world.heap.propositions[prop.index()];
        if info.path.is_nil() && gives_name && world.as_quantity(info.source).is_none() {
            world.set_path(prop, steps);
        }
    } else if world.as_choice(here).is_some() {
        reach_choice(world, walk)?;
    } else if let Some(quantity) = world.as_quantity(here) {
        if let Some(home) = quantity.home.as_ref().filter(|home| home.parent.is_nil()) {
            make_ready(world, vec![here])?;
            if home.path.get().is_nil() && gives_name {
                home.path.set(steps);
            }
        }
    } else {
        let Some((class, slot)) = last_slot else {
            let (path, here) = (world.path_text(steps), world.brief(here));
            return Err(Error::new(format!("~{path} is {here}, not a proposition")));
        };
        let [class, slot] = [world.classes[class].name, slot].map(|name| world.heap.name(name));
        let message = format!(
            "the slot `{slot}` of `{class}` has no proposition, because it is not marked :R"
        );
        return Err(Error::new(message).help(format!("declare it as ({slot} :R)")));
    }
    Ok(())
}
