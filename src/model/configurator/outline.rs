//! The options and quantities as one tree: by feature tree, or by object and slot.

use super::paths::{self, Path, Step};
use super::rows::{Kind, Row};
use crate::model::Choice;
use crate::model::engine::quantity_name;
use cool_lang::{Result, World};
use cool_objects::Value;
use cool_stdlib::{live_quantities, shown_totals};
use cool_tms::{Prop, Term};
use serde::Serialize;
use serde_json::json;
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

/// A model that marks no total has at most this many of its derived slots kept in view.
const MOST_UNMARKED_TOTALS: usize = 4;

#[derive(Serialize)]
pub(super) struct Total {
    pub(super) name: String,
    pub(super) title: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) unit: Option<String>,
    #[serde(skip)]
    pub(super) anchor: Prop,
}

/// It holds propositions and no values, because those outlast a collection.
#[derive(Default)]
pub(super) struct Outline {
    pub(super) title: String,
    pub(super) edition: String,
    pub(super) rows: Vec<Row>,
    pub(super) totals: Vec<Total>,
    /// The rows of options, by name.
    pub(super) options: HashMap<String, usize>,
    /// The rows of quantities, by name.
    pub(super) quantities: HashMap<String, usize>,
    /// The rows that have others below them, by their parent and their label.
    pub(super) headings: HashMap<(Option<usize>, String), usize>,
    /// What it was made from.
    subjects: Vec<Prop>,
}

impl Outline {
    pub(super) fn of(world: &World) -> Result<Self> {
        let mut outline = Self { subjects: subjects(world), ..Self::default() };
        let mut row_of = HashMap::new();
        for prop in world.beliefs.propositions() {
            world.check_interrupt()?;
            let name = world.exact_name(prop);
            let row = outline.add(paths::of_proposition(world, prop, &name), &row_of);
            row_of.insert(prop, row);
            outline.options.entry(name.clone()).or_insert(row);
            outline.rows[row].option = Some((prop, name));
        }
        for value in live_quantities(world) {
            world.check_interrupt()?;
            let (quantity, name) = (world.quantity(value)?, quantity_name(world, value));
            let row = outline.add(paths::of_quantity(world, value, &quantity, &name), &row_of);
            outline.quantities.entry(name).or_insert(row);
            outline.rows[row].anchor = anchor(world, value);
        }
        outline.totals = outline.find_totals(world);
        outline.title = outline.find_title(world).unwrap_or_else(|| "Configurator".into());
        outline.give_full_titles();
        let mut hasher = DefaultHasher::new();
        outline.to_json().to_string().hash(&mut hasher);
        outline.edition = format!("{:016x}", hasher.finish());
        Ok(outline)
    }

    pub(super) fn is_current(&self, world: &World) -> bool {
        !self.edition.is_empty() && self.subjects == subjects(world)
    }

    pub(super) fn to_json(&self) -> serde_json::Value {
        let row =
            |row: &Row| json!({ "label": row.label, "parent": row.parent, "name": row.name() });
        json!({
            "title": self.title,
            "edition": self.edition,
            "rows": self.rows.iter().map(row).collect::<Vec<_>>(),
            "details": self.rows.iter().map(|row| &row.details).collect::<Vec<_>>(),
            "totals": self.totals,
        })
    }

    /// What the model now calls the option that is listed under this name. The two differ if a
    /// daemon made the option, and only later gave it a name.
    pub(super) fn present_name(&self, world: &World, listed: &str) -> String {
        let prop = self.options.get(listed).and_then(|&row| self.rows[row].prop());
        prop.map_or_else(|| listed.into(), |prop| world.exact_name(prop))
    }

    /// The row of the option or the quantity that a choice is about.
    pub(super) fn row_of(&self, choice: &Choice) -> Option<usize> {
        match choice {
            Choice::Feature { name, .. } => self.options.get(name).copied(),
            Choice::Comparison { name, .. } => self.quantities.get(name).copied(),
        }
    }

    /// The term of a choice about a listed option.
    pub(super) fn term_of(&self, choice: &Choice) -> Option<Term> {
        let Choice::Feature { name, selected } = choice else { return None };
        Some(Term::new(self.rows[*self.options.get(name)?].prop()?, *selected))
    }

    /// A row, its parent, and so on to the top.
    pub(super) fn lineage(&self, row: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(row), |&row| self.rows[row].parent)
    }

    /// Whether a choice is about a row, or about anything below it.
    pub(super) fn is_within(&self, choice: &Choice, row: usize) -> bool {
        self.row_of(choice).is_some_and(|own| self.lineage(own).any(|above| above == row))
    }

    /// Adds the steps of a path that are new, and gives the row of the last.
    fn add(&mut self, path: Path, row_of: &HashMap<Prop, usize>) -> usize {
        let mut parent = path.feature.and_then(|feature| row_of.get(&feature).copied());
        // Only a child shows that a proposition is the root of a feature tree.
        parent.into_iter().for_each(|row| self.rows[row].details.kind = Kind::Feature);
        for step in path.headings {
            parent = Some(self.heading(parent, step));
        }
        if !matches!(path.last.details.kind, Kind::Part | Kind::Parts) {
            return self.push(parent, path.last);
        }
        let (details, presence) = (path.last.details.clone(), path.last.presence);
        let row = self.heading(parent, path.last);
        (self.rows[row].details, self.rows[row].presence) = (details, presence);
        row
    }

    fn heading(&mut self, parent: Option<usize>, step: Step) -> usize {
        let next = self.rows.len();
        let row = *self.headings.entry((parent, step.label.clone())).or_insert(next);
        if row == next { self.push(parent, step) } else { row }
    }

    fn push(&mut self, parent: Option<usize>, Step { label, details, presence }: Step) -> usize {
        self.rows.push(Row { label, parent, option: None, anchor: None, presence, details });
        self.rows.len() - 1
    }

    /// Those that `show` marks, or else the derived slots of the objects at the top.
    fn find_totals(&self, world: &World) -> Vec<Total> {
        let marked = shown_totals(world).into_iter().filter_map(|(value, texts)| {
            let name = quantity_name(world, value);
            let listed = self.quantities.get(&name).map(|&row| &self.rows[row].details.title);
            let title = texts.label.or(listed.cloned()).unwrap_or_else(|| "Total".into());
            Some(Total { name, title, unit: texts.unit, anchor: anchor(world, value)? })
        });
        let marked: Vec<_> = marked.collect();
        if !marked.is_empty() {
            return marked;
        }
        let is_at_top = |row: &Row| row.parent.is_none_or(|own| self.rows[own].parent.is_none());
        let derived = self.rows.iter().filter(|row| row.details.kind == Kind::Derived);
        let unmarked =
            derived.filter(|row| is_at_top(row)).filter_map(|Row { details, anchor, .. }| {
                let (name, title) = (details.quantity.clone()?, details.title.clone());
                Some(Total { name, title, unit: details.unit.clone(), anchor: (*anchor)? })
            });
        unmarked.take(MOST_UNMARKED_TOTALS).collect()
    }

    /// The one object or feature tree at the top, if there is just one.
    pub(super) fn only_root(&self) -> Option<usize> {
        let is_root = |row: &Row| {
            row.parent.is_none() && matches!(row.details.kind, Kind::Object | Kind::Feature)
        };
        let mut roots = (0..self.rows.len()).filter(|&row| is_root(&self.rows[row]));
        roots.next().filter(|_| roots.next().is_none())
    }

    fn find_title(&self, world: &World) -> Option<String> {
        let Row { label, details, .. } = &self.rows[self.only_root()?];
        let class = paths::class_title(world, label).filter(|_| details.kind == Kind::Object);
        Some(class.unwrap_or_else(|| details.title.clone()))
    }
}

/// The propositions, and then the anchors of the quantities and the totals.
fn subjects(world: &World) -> Vec<Prop> {
    let totals = shown_totals(world).into_iter().map(|(total, _)| total);
    let quantities = live_quantities(world).into_iter().chain(totals);
    world.beliefs.propositions().chain(quantities.filter_map(|own| anchor(world, own))).collect()
}

fn anchor(world: &World, quantity: Value) -> Option<Prop> {
    Some(world.as_quantity(quantity)?.variable()?.anchor())
}
