//! Catalogues: options with attributes, and the attributes of a choice.

use super::choices::view_of;
use super::quantities::chosen;
use cool_lang::{Builtin, ChoiceSlot, Error, Provenance, Result, Span, World};
use cool_objects::{Equality, Foreign, Symbol, Value};
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub(super) const BUILTINS: &[Builtin] =
    &[Builtin::new("(%catalogue &rest groups)", "", |world, args| {
        let mut rows = Vec::new();
        for &group in args {
            for written in world.list(group)? {
                rows.push(written_row(world, written)?);
            }
        }
        let sites = rows.iter().map(|row| row.site).collect();
        let catalogue = Catalogue { sites, ..tabulate(world, &rows)? };
        Ok(world.heap.foreign(catalogue))
    })];

/// One option of a catalogue.
pub(crate) struct Row {
    pub(crate) option: Value,
    /// Each attribute's name, without a colon, and its value.
    pub(crate) attributes: Vec<(Symbol, Value)>,
    /// Where to report a mistake in it.
    pub(crate) site: Option<Span>,
}

pub(super) struct Catalogue {
    pub(super) options: Vec<Value>,
    /// Each attribute's value for each option, which is `nil` if the option does not give one.
    columns: Vec<(Symbol, Vec<Value>)>,
    /// Where each row is in a program. A sheet's rows are not listed, so that its text can be freed.
    sites: Vec<Option<Span>>,
}

impl Foreign for Catalogue {
    fn kind(&self) -> &'static str {
        "catalogue"
    }

    fn trace(&self, reach: &mut dyn FnMut(Value)) {
        self.options.iter().copied().for_each(&mut *reach);
        self.sites.iter().flatten().for_each(|site| reach(site.to_value()));
        for (name, values) in &self.columns {
            reach((*name).into());
            values.iter().copied().for_each(&mut *reach);
        }
    }

    fn bytes(&self) -> usize {
        size_of::<Self>()
            + 8 * self.options.len() * (self.columns.len() + 1)
            + size_of_val(&self.sites[..])
    }
}

impl Catalogue {
    pub(super) fn column(&self, name: Symbol) -> Option<&[Value]> {
        self.columns.iter().find(|column| column.0 == name).map(|column| &column.1[..])
    }

    pub(super) fn attribute_names(&self) -> impl Iterator<Item = Symbol> {
        self.columns.iter().map(|column| column.0)
    }
}

/// The catalogue of a sheet's rows.
pub(crate) fn make_catalogue(world: &mut World, rows: &[Row]) -> Result<Value> {
    let catalogue = tabulate(world, rows)?;
    Ok(world.heap.foreign(catalogue))
}

/// It is an error if there are no rows, or an option or an attribute is repeated.
fn tabulate(world: &World, rows: &[Row]) -> Result<Catalogue> {
    if rows.is_empty() {
        return Err(Error::new("a catalogue needs at least one option"));
    }
    let (mut columns, mut places) = (Vec::<(Symbol, Vec<Value>)>::new(), FxHashMap::default());
    let mut seen = FxHashMap::<u64, Vec<Value>>::default();
    for (position, row) in rows.iter().enumerate() {
        world.check_interrupt()?;
        let twice = |what: String| {
            row.site.into_iter().fold(Error::new(format!("{what} is listed twice")), Error::at)
        };
        let alike = seen.entry(world.heap.hash(row.option, Equality::Equal)).or_default();
        if alike.iter().any(|&other| world.heap.equal(other, row.option)) {
            return Err(twice(format!("the option {}", world.brief(row.option))));
        }
        alike.push(row.option);
        for &(name, value) in &row.attributes {
            let place = *places.entry(name).or_insert(columns.len());
            if place == columns.len() {
                world.check_size(8 * rows.len() * (place + 1))?;
                columns.push((name, Vec::new()));
            }
            let values = &mut columns[place].1;
            if values.len() > position {
                return Err(twice(format!("the attribute `{}`", world.brief(name.into()))));
            }
            values.resize(position, Value::NIL);
            values.push(value);
        }
    }
    columns.iter_mut().for_each(|column| column.1.resize(rows.len(), Value::NIL));
    let options = rows.iter().map(|row| row.option).collect();
    Ok(Catalogue { options, columns, sites: Vec::new() })
}

/// A row from a list of its place, its option, and then keywords and values.
fn written_row(world: &mut World, written: Value) -> Result<Row> {
    let [site, option, ref pairs @ ..] = world.list(written)?[..] else {
        return Err(world.expected("an option", written));
    };
    let site = Span::from_value(site);
    let attributes = pairs.chunks(2).map(|pair| {
        let name = pair[0].as_symbol().and_then(|name| world.heap.name(name).strip_prefix(':'));
        let name = name.ok_or_else(|| world.expected("an attribute, such as :price", pair[0]))?;
        let name = name.to_owned();
        let missing = || Error::new(format!("{} is given no value", world.brief(pair[0])));
        let value = *pair.get(1).ok_or_else(missing)?;
        Ok((world.heap.intern(&name), value))
    });
    let attributes = attributes.collect::<Result<_>>();
    let attributes = attributes.map_err(|error| site.into_iter().fold(error, Error::at))?;
    Ok(Row { option, attributes, site })
}

pub(super) fn catalogue_of(world: &World, choice: &ChoiceSlot) -> Option<Rc<Catalogue>> {
    let Provenance::Catalogue(catalogue) = choice.provenance else { return None };
    world.heap.as_foreign(catalogue)
}

/// The row of a `def-catalogue` that gives a choice its option at this position.
pub(crate) fn option_row(world: &World, choice: &ChoiceSlot, position: usize) -> Option<Span> {
    *catalogue_of(world, choice)?.sites.get(position)?
}

/// The chosen option's attribute, if the choice has one of this name: a quantity if all its values
/// are numbers, and otherwise a choice.
pub(crate) fn attribute(world: &mut World, choice: Value, name: Symbol) -> Result<Option<Value>> {
    let catalogue = catalogue_of(world, &*world.choice(choice)?);
    let Some(values) = catalogue.as_ref().and_then(|own| own.column(name)) else { return Ok(None) };
    let view = view_of(world, choice, name.into(), |world, home| {
        match values.iter().map(|&value| world.exact(value)).collect::<Option<Vec<_>>>() {
            Some(numbers) => chosen(world, choice, &numbers, home),
            None => {
                let (options, positions) = distinct(world, values);
                Ok(world.make_choice(home, &options, Provenance::Attribute(positions)))
            }
        }
    });
    view.map(Some)
}

/// The first of each set of `equal` values, and the position of every value among those.
fn distinct(world: &World, values: &[Value]) -> (Vec<Value>, Vec<usize>) {
    let (mut firsts, mut positions) = (Vec::new(), Vec::new());
    let mut by_hash = FxHashMap::<u64, Vec<usize>>::default();
    for &value in values {
        let alike = by_hash.entry(world.heap.hash(value, Equality::Equal)).or_default();
        let known = alike.iter().copied().find(|&at| world.heap.equal(firsts[at], value));
        positions.push(known.unwrap_or(firsts.len()));
        if known.is_none() {
            alike.push(firsts.len());
            firsts.push(value);
        }
    }
    (firsts, positions)
}
