//! Where each proposition and quantity belongs in the outline, and what each step there is called.

use super::rows::{Details, Group, Kind, Range};
use crate::model::Number;
use cool_formats::uvl::Membership;
use cool_lang::{Home, Operation, QuantityValue, World, term_value};
use cool_objects::{SlotKind, Value};
use cool_stdlib::{Texts, attribute, in_plain_words, membership, slot_texts, texts};
use cool_tms::{Prop, Term};

/// One step of a path. The last is the row of the thing itself, and the others are headings.
pub(super) struct Step {
    pub(super) label: String,
    pub(super) details: Details,
    pub(super) presence: Option<Term>,
}

/// Where something goes: down some steps, from a feature or else from the top.
pub(super) struct Path {
    pub(super) feature: Option<Prop>,
    pub(super) headings: Vec<Step>,
    pub(super) last: Step,
}

impl Step {
    fn plain(label: &str, kind: Kind) -> Self {
        let details = Details::new(kind, in_plain_words(label), Texts::default());
        Self { label: label.into(), details, presence: None }
    }
}

pub(super) fn of_proposition(world: &World, prop: Prop, name: &str) -> Path {
    let info = world.heap.propositions[prop.index()];
    let second = world.heap.iter(info.slot).nth(1);
    let within = |Path { feature, mut headings, last }, own: Step| {
        headings.push(last);
        Path { feature, headings, last: own }
    };
    let placed = match (world.as_choice(info.source), second) {
        (Some(choice), Some(value)) => {
            of_home(world, info.source, &choice.home, Kind::Choice).map(|mut path| {
                let option = option_step(world, prop, value, path.last.details.unit.take());
                within(path, option)
            })
        }
        (None, Some(index)) => {
            let slot = world.heap.iter(info.slot).next().unwrap_or_default();
            let parts = slot_contents(world, info.owner, slot).unwrap_or_default();
            let index = index.as_fixnum().unwrap_or_default() as usize;
            let part = world.heap.iter(parts).nth(index).unwrap_or_default();
            of_slot(world, info.owner, slot)
                .map(|path| within(path, item_step(world, part, index, Kind::Part)))
        }
        (_, None) => of_slot(world, info.owner, info.slot).map(|mut path| {
            if path.last.details.kind != Kind::Part {
                path.last.details.kind = Kind::Flag;
            }
            path
        }),
    };
    let Some(mut path) = placed else { return of_feature(world, prop, name) };
    path.last.presence = info.presence.as_term().map(Term::from_bits);
    if !info.tag.is_nil() {
        path.last.label = world.bare(info.tag);
        let label = texts(world, term_value(prop)).label;
        path.last.details.title = label.unwrap_or_else(|| value_title(world, info.tag));
    }
    path
}

pub(super) fn of_quantity(world: &World, value: Value, own: &QuantityValue, name: &str) -> Path {
    let declared = match own.operation {
        Operation::Free { low, high, step } => Some((low, high, step)),
        Operation::Count { ref parts, least } => Some((least, parts.len() as i64, 1)),
        _ => None,
    };
    let kind = if declared.is_some() { Kind::Number } else { Kind::Derived };
    let placed = own.home.as_ref().and_then(|home| of_home(world, value, home, kind));
    let at_top = || Path { feature: None, headings: Vec::new(), last: Step::plain(name, kind) };
    let mut path = placed.unwrap_or_else(at_top);
    path.last.details.quantity = Some(name.into());
    path.last.details.range = declared.map(|(low, high, step)| {
        let [low, high] = [low, high].map(|end| Number(own.measure.of(end)));
        Box::new(Range { low, high, step: Number(own.measure.of(step) - &own.measure.offset) })
    });
    path
}

/// The class of the object in a global variable.
pub(super) fn class_title(world: &World, global: &str) -> Option<String> {
    class_name(world, world.heap.global(world.heap.symbols().find(global)?))
}

/// A feature of a tree, or a proposition that belongs to nothing.
fn of_feature(world: &World, prop: Prop, name: &str) -> Path {
    let info = world.heap.propositions[prop.index()];
    let parent = info.parent.as_term().map(|bits| Term::from_bits(bits).prop());
    let is_text = world.heap.as_string(info.tag).is_some();
    let title = if is_text { name.into() } else { in_plain_words(name) };
    let kind = if parent.is_some() { Kind::Feature } else { Kind::Flag };
    let mut details = Details::new(kind, title, texts(world, term_value(prop)));
    details.hidden = attribute(world, prop, "hidden") == Some(Value::T);
    match membership(world, prop) {
        Some(Membership::Mandatory) => details.mandatory = true,
        Some(Membership::Grouped { index, least, most }) => {
            details.group = Some(Group { index, least, most });
        }
        Some(Membership::Optional) | None => {}
    }
    let last = Step { label: name.into(), details, presence: None };
    Path { feature: parent, headings: Vec::new(), last }
}

/// The path to a choice or a quantity.
fn of_home(world: &World, value: Value, home: &Home, kind: Kind) -> Option<Path> {
    let mut path = match home.owner {
        Value::NIL => of_ownerless(world, &world.home_name(value, home)?, home.presence(), kind),
        owner => of_slot(world, owner, home.slot)?,
    };
    path.last.presence = home.presence();
    Some(path)
}

fn of_ownerless(world: &World, name: &str, presence: Option<Term>, kind: Kind) -> Path {
    let is_tagged_by_text =
        |prop: &Prop| world.heap.as_string(world.heap.propositions[prop.index()].tag).is_some();
    // The value of a typed feature goes below that feature, and its name is text.
    if let Some(feature) = presence.map(Term::prop).filter(is_tagged_by_text) {
        let mut last = Step::plain(name, kind);
        last.details.title = name.into();
        return Path { feature: Some(feature), headings: Vec::new(), last };
    }
    let (headings, last) = match name.rsplit_once('/') {
        Some((route, last)) => (route_steps(world, route), last),
        None => (Vec::new(), name),
    };
    Path { feature: None, headings, last: Step::plain(last, kind) }
}

fn of_slot(world: &World, owner: Value, slot: Value) -> Option<Path> {
    let route = world.route_to(Some(owner).filter(|owner| !owner.is_nil())?)?;
    let last = slot_step(world, owner, slot)?;
    Some(Path { feature: None, headings: route_steps(world, &route), last })
}

/// The steps of a route from a global, through slots and lists.
fn route_steps(world: &World, route: &str) -> Vec<Step> {
    let (mut steps, mut reached) = (Vec::<Step>::new(), Value::NIL);
    for label in route.split('/') {
        let symbol = world.heap.symbols().find(label);
        let slot = symbol.map_or(Value::NIL, Value::from);
        let holder = std::mem::take(&mut reached);
        let step = match (steps.last(), label.parse::<usize>()) {
            (None, _) => {
                reached = symbol.map_or(Value::NIL, |global| world.heap.global(global));
                None
            }
            (Some(above), Ok(index)) => {
                let in_vector = world.heap.as_vector(holder).and_then(|items| items.get(index));
                let item = in_vector.copied().or_else(|| world.heap.iter(holder).nth(index));
                reached = item.unwrap_or_default();
                let is_part = above.details.kind == Kind::Parts;
                let kind = if is_part { Kind::Part } else { Kind::Object };
                Some(item_step(world, reached, index, kind))
            }
            (Some(_), Err(_)) => {
                reached = slot_contents(world, holder, slot).unwrap_or_default();
                slot_step(world, holder, slot)
            }
        };
        steps.push(step.unwrap_or_else(|| Step::plain(label, Kind::Object)));
    }
    steps
}

fn slot_contents(world: &World, owner: Value, name: Value) -> Option<Value> {
    let class = &world.classes[world.heap.as_instance(owner)?.class()];
    Some(world.slot_contents(owner, class.slot(name.as_symbol()?)?.index))
}

fn slot_step(world: &World, owner: Value, name: Value) -> Option<Step> {
    let class = &world.classes[world.heap.as_instance(owner)?.class()];
    let (rank, slot) = class.slots.iter().enumerate().find(|own| name == own.1.spec.name.into())?;
    let kind = match slot.spec.kind {
        SlotKind::Plain | SlotKind::Many => Kind::Object,
        SlotKind::Choice => Kind::Choice,
        SlotKind::Range => Kind::Number,
        SlotKind::Derived => Kind::Derived,
        SlotKind::Optional => Kind::Part,
        SlotKind::Parts => Kind::Parts,
    };
    let label = world.bare(name);
    let mut details = Details::new(kind, in_plain_words(&label), slot_texts(world, owner, name));
    details.rank = Some(rank);
    Some(Step { label, details, presence: None })
}

/// A member of a list, which people count from 1.
fn item_step(world: &World, item: Value, index: usize, kind: Kind) -> Step {
    let class = class_name(world, item).unwrap_or_else(|| "Item".into());
    let mut details = Details::new(kind, format!("{class} {}", index + 1), Texts::default());
    details.rank = Some(index);
    Step { label: index.to_string(), details, presence: None }
}

/// A number is shown with the unit of its slot.
fn option_step(world: &World, prop: Prop, value: Value, unit: Option<String>) -> Step {
    let title = match unit.filter(|_| world.exact(value).is_some()) {
        Some(unit) => format!("{} {unit}", world.bare(value)),
        None => value_title(world, value),
    };
    let details = Details::new(Kind::Option, title, texts(world, term_value(prop)));
    Step { label: world.bare(value), details, presence: None }
}

fn value_title(world: &World, value: Value) -> String {
    let text = world.bare(value);
    if value.as_symbol().is_some() { in_plain_words(&text) } else { text }
}

fn class_name(world: &World, object: Value) -> Option<String> {
    let class = &world.classes[world.heap.as_instance(object)?.class()];
    Some(in_plain_words(world.heap.name(class.name)))
}
