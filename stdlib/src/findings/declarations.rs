//! Which declaration each feature is an instance of.

use crate::beliefs::{Site, declaring_slot, site_of};
use crate::design::{option_row, optional_features};
use crate::models::is_value_of_feature;
use cool_lang::{ChoiceSlot, Operation, Result, Span, World};
use cool_objects::{Slot, Value};
use cool_tms::{Prop, Term};
use rustc_hash::FxHashMap;

/// How to find a declaration's own token.
#[derive(Clone, Copy)]
pub(super) enum Anchor {
    /// This is the token.
    Exact(Span),
    /// There is none, so the DIMACS clause that starts here stands for it.
    Clause(Span),
    /// It is the name that a form starts with, as a slot's or a catalogue row's does.
    Name { form: Span, name: Value },
    /// It is one of the parts of a slot, so the slot's name stands for it.
    Part { form: Span, slot: Value },
    /// It spells a value in a form. If the value is computed, the name of any slot stands for it.
    Value { form: Span, value: Value, slot: Value },
}

impl Anchor {
    pub(super) fn span(self) -> Span {
        match self {
            Self::Exact(span) | Self::Clause(span) => span,
            Self::Name { form, .. } | Self::Part { form, .. } | Self::Value { form, .. } => form,
        }
    }
}

/// What a feature's declaration leads a reader to expect.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// It may be left out of a design that has its parent.
    Optional,
    /// It is one of several options of this choice.
    OptionOf(Value),
    /// Nothing says that it may be left out.
    Plain,
}

/// One instance of a declaration.
#[derive(Clone, Copy)]
pub(super) struct Feature {
    pub(super) prop: Prop,
    pub(super) role: Role,
    /// The term without which it is false.
    pub(super) parent: Option<Term>,
}

/// A thing that the author wrote once, such as an option of a slot.
pub(super) struct Declaration {
    /// There is none if the author did not write it.
    pub(super) anchor: Option<Anchor>,
    pub(super) instances: Vec<Feature>,
}

/// All the declarations of features, in the model's order.
pub(super) fn declarations(world: &World) -> Result<Vec<Declaration>> {
    let optional: FxHashMap<_, _> =
        optional_features(world)?.into_iter().map(|own| (own.feature, own.parent)).collect();
    let (mut all, mut positions) = (Vec::new(), FxHashMap::default());
    let mut options = FxHashMap::default();
    for prop in world.beliefs.propositions() {
        world.check_interrupt()?;
        // The strings of a typed feature are gathered from its constraints: nobody declared them.
        let choice = world.as_choice(world.source_of(prop));
        if choice.is_some_and(|choice| is_value_of_feature(world, &choice.home)) {
            continue;
        }
        let Described { anchor, label, mut feature } = describe(world, prop, &mut options);
        if let Some(&parent) = optional.get(&prop) {
            feature = Feature { prop, role: Role::Optional, parent };
        }
        let anchor = anchor.filter(|anchor| world.sources.is_users(anchor.span()));
        // Features without a place have nothing in common.
        let key = (anchor.map(Anchor::span).ok_or(prop), label);
        let position = *positions.entry(key).or_insert(all.len());
        if position == all.len() {
            all.push(Declaration { anchor, instances: Vec::new() });
        }
        all[position].instances.push(feature);
    }
    Ok(all)
}

struct Described {
    anchor: Option<Anchor>,
    /// Tells apart the declarations that one form holds.
    label: String,
    feature: Feature,
}

/// `options` has the position of each option of the choices that have been met so far.
fn describe(world: &World, prop: Prop, options: &mut FxHashMap<Prop, usize>) -> Described {
    let info = world.heap.propositions[prop.index()];
    if let Some(choice) = world.as_choice(info.source) {
        if !options.contains_key(&prop) {
            options.extend(choice.options.iter().enumerate().map(|(at, option)| (option.1, at)));
        }
        return describe_option(world, info.source, &choice, options[&prop]);
    }
    let presence = info.presence.as_term().map(Term::from_bits);
    let mut feature = Feature { prop, role: Role::Plain, parent: presence };
    if let Some(slot) = declaring_slot(world, prop) {
        let index = world.heap.iter(info.slot).nth(1).and_then(Value::as_fixnum);
        if index.is_some_and(|index| index >= fewest_parts(world, info.owner, &slot)) {
            feature.role = Role::Optional;
        }
        let label = format!("{} {index:?}", world.heap.name(slot.spec.name));
        let name = slot.spec.name.into();
        let anchor = Span::from_value(slot.spec.site).map(|form| match index {
            Some(_) => Anchor::Part { form, slot: name },
            None => Anchor::Name { form, name },
        });
        return Described { anchor, label, feature };
    }
    let (anchor, label) = match site_of(world, prop) {
        Some(Site::Feature(name)) => (Some(Anchor::Exact(name)), String::new()),
        Some(Site::Clause(clause)) => (Some(Anchor::Clause(clause)), world.exact_name(prop)),
        Some(Site::Call { form, tag }) => {
            feature.role = Role::Optional;
            (Some(Anchor::Value { form, value: tag, slot: Value::NIL }), world.bare(tag))
        }
        None => (None, String::new()),
    };
    Described { anchor, label, feature }
}

fn describe_option(
    world: &World,
    source: Value,
    choice: &ChoiceSlot,
    position: usize,
) -> Described {
    let (value, prop) = choice.options[position];
    let site = choice.home.site;
    let anchor = match option_row(world, choice, position) {
        Some(form) => Some(Anchor::Name { form, name: value }),
        None => site.map(|form| Anchor::Value { form, value, slot: choice.home.slot }),
    };
    let role = if choice.options.len() == 1 { Role::Plain } else { Role::OptionOf(source) };
    let feature = Feature { prop, role, parent: choice.home.presence() };
    Described { anchor, label: world.bare(value), feature }
}

fn fewest_parts(world: &World, owner: Value, slot: &Slot) -> i64 {
    let count = slot.count.and_then(|index| world.as_quantity(world.slot_contents(owner, index)));
    match count.as_deref().map(|count| &count.operation) {
        Some(&Operation::Count { least, .. }) => least,
        _ => 0,
    }
}
