//! The options as a tree: by feature tree, or by object and choice slot.

use cool_lang::{Result, World};
use cool_objects::{SlotKind, Value};
use cool_stdlib::truth;
use cool_tms::{Prop, Term, Truth};
use serde_json::json;
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

#[derive(Hash)]
struct Row {
    label: String,
    /// An earlier row.
    parent: Option<usize>,
    /// An option's proposition and name. A heading has neither.
    option: Option<(Prop, String)>,
}

#[derive(Default)]
pub(super) struct Outline {
    rows: Vec<Row>,
    by_name: HashMap<String, Prop>,
    /// Differs between outlines, even those of different runs, so that a page notices a new one.
    pub(super) edition: String,
}

impl Outline {
    /// Starts afresh if the options are not those listed: a daemon may make more.
    pub(super) fn refresh(&mut self, world: &World) -> Result<()> {
        if self.edition.is_empty() || !self.props().flatten().eq(world.beliefs.propositions()) {
            *self = Self::of(world)?;
        }
        Ok(())
    }

    fn of(world: &World) -> Result<Self> {
        let mut outline = Self::default();
        let (mut headings, mut features) = (HashMap::new(), HashMap::new());
        for prop in world.beliefs.propositions() {
            world.check_interrupt()?;
            let name = world.exact_name(prop);
            let above = world.heap.propositions[prop.index()].parent.as_term();
            let mut parent =
                above.and_then(|bits| features.get(&Term::from_bits(bits).prop()).copied());
            let mut path = slot_path(world, prop).unwrap_or_default();
            let label = path.pop().unwrap_or_else(|| name.clone());
            for label in path {
                parent = Some(*headings.entry((parent, label.clone())).or_insert_with(|| {
                    outline.rows.push(Row { label, parent, option: None });
                    outline.rows.len() - 1
                }));
            }
            if is_part(world, prop) {
                headings.insert((parent, label.clone()), outline.rows.len());
            }
            features.insert(prop, outline.rows.len());
            outline.by_name.entry(name.clone()).or_insert(prop);
            outline.rows.push(Row { label, parent, option: Some((prop, name)) });
        }
        let mut hasher = DefaultHasher::new();
        outline.rows.hash(&mut hasher);
        outline.edition = format!("{:016x}", hasher.finish());
        Ok(outline)
    }

    /// What the model now calls the option that is listed under this name. The two differ if a
    /// daemon made the option, and only later gave it a name.
    pub(super) fn present_name(&self, world: &World, listed: String) -> String {
        self.by_name.get(&listed).map_or(listed, |&prop| world.exact_name(prop))
    }

    /// For each row, whether its option is selected. An open option or a heading has `None`.
    pub(super) fn values(&self, world: &World) -> Result<Vec<Option<bool>>> {
        let value = |prop: Option<Prop>| {
            Ok(match prop.map(|prop| truth(world, prop.into())).transpose()? {
                Some(Truth::True) => Some(true),
                Some(Truth::False) => Some(false),
                Some(Truth::Unknown) | None => None,
            })
        };
        self.props().map(value).collect()
    }

    /// Each row's proposition.
    fn props(&self) -> impl Iterator<Item = Option<Prop>> {
        self.rows.iter().map(|row| row.option.as_ref().map(|&(prop, _)| prop))
    }

    pub(super) fn to_json(&self, title: &str) -> serde_json::Value {
        let row = |row: &Row| {
            let name = row.option.as_ref().map(|(_, name)| name);
            json!({ "label": row.label, "parent": row.parent, "name": name })
        };
        let rows: Vec<_> = self.rows.iter().map(row).collect();
        json!({ "model": title, "edition": self.edition, "rows": rows })
    }
}

/// Whether a proposition says that a part is there. Its row then heads the part's own options.
fn is_part(world: &World, prop: Prop) -> bool {
    let info = world.heap.propositions[prop.index()];
    let name = world.heap.iter(info.slot).next().unwrap_or(info.slot).as_symbol();
    let class = world.heap.as_instance(info.owner).map(|owner| &world.classes[owner.class()]);
    let slot = class.zip(name).and_then(|(class, name)| class.slot(name));
    slot.is_some_and(|slot| matches!(slot.spec.kind, SlotKind::Optional | SlotKind::Parts))
}

/// The labels that lead to a slot's proposition: the path to its object, then the slot, and then
/// the value if it is a choice slot.
fn slot_path(world: &World, prop: Prop) -> Option<Vec<String>> {
    let info = world.heap.propositions[prop.index()];
    if let Some(choice) = world.as_choice(info.source).filter(|_| info.owner.is_nil()) {
        let option = world.heap.iter(info.slot).nth(1)?;
        let name = world.home_name(info.source, &choice.home)?;
        return Some(name.split('/').map(String::from).chain([world.bare(option)]).collect());
    }
    let route = world.route_to(Some(info.owner).filter(|owner| !owner.is_nil())?)?;
    let mut steps: Vec<Value> = match info.slot.is_cons() {
        true => world.heap.iter(info.slot).collect(),
        false => vec![info.slot],
    };
    if let Some(last) = steps.last_mut().filter(|_| !info.tag.is_nil()) {
        *last = info.tag;
    }
    let steps = steps.into_iter().map(|step| world.bare(step));
    Some(route.split('/').map(String::from).chain(steps).collect())
}
