//! What a model has to show: its named quantities, its totals, and its texts for people.

use super::catalogues::catalogue_of;
use super::declarations::{Topic, declare, declared};
use super::quantities::{bounds, compare_with_number, to_quantity};
use super::redefinition::is_obsolete;
use super::weights::weighted_total;
use crate::beliefs::formulas::{own_variable, to_term};
use cool_lang::{Builtin, Exact, Home, Operator, Result, World};
use cool_objects::Value;
use cool_tms::{Prop, Term};

pub(super) const BUILTINS: &[Builtin] = &[Builtin::new(
    "(show quantity &key label unit)",
    "Marks a total for the configurator to keep in view, and gives the quantity. It takes a weighted list too.",
    |world, args| {
        let [label, unit] = world.keywords(&args[1..], [":label", ":unit"])?;
        let total = match args[0].is_cons() {
            true => weighted_total(world, args[0])?,
            false => to_quantity(world, args[0])?,
        };
        let [label, unit] = [label, unit].map(Option::unwrap_or_default);
        check_texts(world, &[label, unit])?;
        // With a variable of its own, even a total that has no name can be bounded by a choice.
        let shared = own_variable(world, total)?;
        declare(world, Topic::Totals, &[shared, label, unit]).map(|()| total)
    },
)];

/// Text for people about a slot, an option or a total.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Texts {
    /// What to call it.
    pub label: Option<String>,
    /// More about it.
    pub description: Option<String>,
    /// What a quantity is measured in.
    pub unit: Option<String>,
}

/// A quantity as it stands now. Its values are good until the program next runs.
pub struct ListedQuantity {
    /// The quantity itself.
    pub quantity: Value,
    /// Its exact name.
    pub name: String,
    /// Its lowest and highest values, as numbers of the program.
    pub bounds: [Value; 2],
    /// The same, with no digit lost.
    pub exact_bounds: [Exact; 2],
    /// Its texts.
    pub texts: Texts,
}

/// Each must be a string or `nil`.
pub(crate) fn check_texts(world: &World, texts: &[Value]) -> Result<()> {
    texts.iter().filter(|text| !text.is_nil()).try_for_each(|&text| world.string(text).map(drop))
}

/// The live ranges, derived slots and counts of parts, oldest first.
pub fn named_quantities(world: &mut World) -> Result<Vec<ListedQuantity>> {
    live_quantities(world).into_iter().map(|quantity| listed(world, quantity)).collect()
}

/// The quantities of [`named_quantities`], without the work of finding their bounds.
pub fn live_quantities(world: &World) -> Vec<Value> {
    let is_listed = |&anchor: &Prop| {
        world.as_quantity(world.source_of(anchor)).is_some_and(|own| {
            own.home.as_ref().is_some_and(|home| home.parent.is_nil())
                && own.defined_variable(world).is_some_and(|variable| variable.anchor() == anchor)
        })
    };
    let props = (0..world.heap.propositions.len()).map(Prop::from_index);
    let mut anchors: Vec<_> = props.filter(is_listed).collect();
    anchors.sort_by_key(|&anchor| world.beliefs.made_at(anchor));
    let quantities = anchors.into_iter().map(|anchor| world.source_of(anchor));
    quantities.filter(|&quantity| !matches!(is_obsolete(world, quantity), Ok(true))).collect()
}

/// The totals that `show` has marked, oldest first.
pub fn shown_totals(world: &World) -> Vec<(Value, Texts)> {
    let with_texts = |[quantity, label, unit]: [Value; 3]| {
        let own = texts(world, quantity);
        let (label, unit) = (text(world, label).or(own.label), text(world, unit).or(own.unit));
        (quantity, Texts { label, unit, ..own })
    };
    declared(world, Topic::Totals).into_iter().map(with_texts).collect()
}

fn listed(world: &mut World, quantity: Value) -> Result<ListedQuantity> {
    let exact_bounds = bounds(world, quantity)?;
    let bounds = exact_bounds.each_ref().map(|end| world.exact_value(end));
    let (name, texts) = (world.quantity_name(quantity), texts(world, quantity));
    Ok(ListedQuantity { quantity, name, bounds, exact_bounds, texts })
}

/// The term that compares a quantity, or a choice of numbers, with an exact number.
pub fn exact_comparison(
    world: &mut World,
    subject: Value,
    operator: Operator,
    number: Exact,
) -> Result<Term> {
    let comparison = compare_with_number(world, subject, operator, number)?;
    to_term(world, comparison)
}

/// The terms that a quantity is at least its lowest value, and at most its highest.
pub fn bound_terms(world: &mut World, subject: Value) -> Result<[Term; 2]> {
    let value = to_quantity(world, subject)?;
    let value = own_variable(world, value)?;
    let (quantity, [low, high]) = (world.quantity(value)?, bounds(world, value)?);
    Ok([
        world.comparison_term(value, &quantity, Operator::AtLeast, &low)?,
        world.comparison_term(value, &quantity, Operator::AtMost, &high)?,
    ])
}

/// The texts of a quantity, a choice, an option of a catalogue, an `:R` slot, a part or a feature.
pub fn texts(world: &World, subject: Value) -> Texts {
    let of_home =
        |home: &Home| home.parent.is_nil().then(|| slot_texts(world, home.owner, home.slot));
    let found = if let Some(choice) = world.as_choice(subject) {
        of_home(&choice.home)
    } else if let Some(quantity) = world.as_quantity(subject) {
        quantity.home.as_ref().and_then(of_home)
    } else {
        world.term(subject).ok().and_then(|term| proposition_texts(world, term.prop()))
    };
    found.unwrap_or_default()
}

fn proposition_texts(world: &World, prop: Prop) -> Option<Texts> {
    let info = world.heap.propositions.get(prop.index())?;
    let Some(choice) = world.as_choice(info.source) else {
        if let Some(description) = super::weights::attribute(world, prop, "description") {
            return Some(Texts { description: text(world, description), ..Texts::default() });
        }
        let slot = world.heap.iter(info.slot).next().unwrap_or(info.slot);
        return Some(slot_texts(world, info.owner, slot));
    };
    let catalogue = catalogue_of(world, &choice)?;
    let position = choice.position(world, world.heap.iter(info.slot).nth(1)?)?;
    let attribute =
        |name| text(world, catalogue.column(world.heap.symbols().find(name)?)?[position]);
    Some(Texts { label: attribute("label"), description: attribute("description"), unit: None })
}

/// The texts that an object's class gives one of its slots.
pub fn slot_texts(world: &World, owner: Value, slot: Value) -> Texts {
    let class = world.heap.as_instance(owner).map(|instance| &world.classes[instance.class()]);
    let slot = class.zip(slot.as_symbol()).and_then(|(class, name)| class.slot(name));
    let options = slot.map(|slot| slot.spec.options).unwrap_or_default();
    let [label, description, unit] =
        [options.label, options.description, options.unit].map(|own| text(world, own));
    Texts { label, description, unit }
}

fn text(world: &World, value: Value) -> Option<String> {
    (!value.is_nil()).then(|| world.plain(value))
}
