//! Sheets as lists of rows, and as catalogues.

use crate::data::{new_list, new_string, parse_integer};
use crate::design::{CatalogueRow, make_catalogue};
use crate::files::{named_path, read, read_error};
use cool_formats::Failure;
use cool_formats::sheet::{self, Notation, Number, Row, Sheet};
use cool_lang::{Builtin, Error, Machine, Result, Span, World};
use cool_objects::{Symbol, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// A sheet with more different cells than this does not repeat itself much.
const MOST_SHARED_CELLS: usize = 1 << 16;

pub(crate) const BUILTINS: &[Builtin] = &[
    Builtin::control(
        "(read-csv file &key numbers)",
        "A sheet's rows as lists, the header included. Cells are strings, or numbers where they read as such, \
    unless `:numbers nil`.",
        read_csv,
    ),
    Builtin::control(
        "(read-catalogue file)",
        "A catalogue from a sheet: the header names the attributes, and the first column the options.",
        read_catalogue,
    ),
];

fn read_csv(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    let [numbers] = machine.world.keywords(&args[1..], [":numbers"])?;
    let (sheet, source) = open(machine, args[0])?;
    let world = &mut machine.world;
    let notation = if numbers == Some(Value::NIL) { None } else { Some(sheet.notation()?) };
    let mut cells = CellReader::new(world, source, notation);
    let mut rows = Vec::new();
    for row in &sheet.rows {
        let values = sheet.cells(row).map(|cell| cells.value(world, row, cell));
        let values = values.collect::<Result<Vec<_>>>()?;
        let list = new_list(world, &values, Value::NIL)?;
        world.sources.set_place_of(list, source.part(row.span.clone()));
        rows.push(list);
    }
    new_list(world, &rows, Value::NIL)
}

fn read_catalogue(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    let (sheet, source) = open(machine, args[0])?;
    let world = &mut machine.world;
    let Some((header, data)) = sheet.rows.split_first().filter(|(_, data)| !data.is_empty()) else {
        let file = world.sources.file(source);
        return Err(Error::new(format!(
            "{file} has no options: it needs a header, and a row for each"
        )));
    };
    let names = attribute_names(world, sheet.cells(header).skip(1))
        .map_err(|error| error.at(source.part(header.span.clone())))?;
    let mut cells = CellReader::new(world, source, Some(sheet.notation()?));
    let mut rows = Vec::new();
    for row in data {
        let (site, mut texts) = (source.part(row.span.clone()), sheet.cells(row));
        let option = texts.next().filter(|name| !name.is_empty());
        let option =
            option.ok_or_else(|| Error::new("this row has no name for its option").at(site))?;
        let mut attributes = Vec::new();
        for (&name, text) in names.iter().zip(texts) {
            let value = if text.is_empty() { Value::NIL } else { cells.value(world, row, text)? };
            attributes.push((name, value));
        }
        world.check_interrupt()?;
        rows.push(CatalogueRow {
            option: world.heap.intern(option).into(),
            attributes,
            site: Some(site),
        });
    }
    let catalogue = make_catalogue(world, &rows)?;
    note_likely_slips(world, &names, &rows);
    Ok(catalogue)
}

fn attribute_names<'s>(
    world: &mut World,
    cells: impl Iterator<Item = &'s str>,
) -> Result<Vec<Symbol>> {
    let (mut names, mut seen) = (Vec::new(), FxHashSet::default());
    for cell in cells {
        world.check_interrupt()?;
        let name = cell.strip_prefix(':').unwrap_or(cell);
        if name.is_empty() {
            let message = format!("column {} has no name in the header", names.len() + 2);
            return Err(Error::new(message).help("the header must be one row".to_owned()));
        }
        let name = world.heap.intern(name);
        if !seen.insert(name) {
            let name = world.brief(name.into());
            return Err(Error::new(format!("the attribute `{name}` is listed twice")));
        }
        names.push(name);
    }
    Ok(names)
}

/// Points out what a catalogue may have, but seldom on purpose.
fn note_likely_slips(world: &mut World, names: &[Symbol], rows: &[CatalogueRow]) {
    let mut slips = Vec::new();
    for (column, &name) in names.iter().enumerate() {
        let is_number = |row: &&CatalogueRow| {
            let value = row.attributes[column].1;
            !value.is_nil() && world.heap.as_string(value).is_none()
        };
        if 2 * rows.iter().filter(is_number).count() >= rows.len()
            && let Some(row) = rows.iter().find(|row| !is_number(row))
        {
            let cell = match row.attributes[column].1 {
                Value::NIL => "an empty cell".into(),
                text => world.brief(text),
            };
            let name = world.brief(name.into());
            slips.push((
                row,
                format!("{cell} is not a number, so `{name}` is a choice, not a quantity"),
            ));
        }
    }
    if let Some(last) = rows.last()
        && ["total", "totals", "sum"].contains(&&*world.plain(last.option).to_lowercase())
    {
        slips.push((last, "this looks like a row of totals, but counts as an option".into()));
    }
    for (row, remark) in slips {
        row.site.into_iter().for_each(|site| note(world, site, &remark));
    }
}

/// The sheet in a file, and the span of its text, which lasts for as long as anything cites it.
fn open(machine: &mut Machine, file: Value) -> Result<(Sheet, Span)> {
    let path = named_path(machine, file)?;
    let world = &mut machine.world;
    let source = read(world, &path)?;
    world.sources.release(source);
    let text = world.sources.share(source).0;
    world.heap.charge(text.len());
    let sheet = sheet::read(&text, world.budget()).map_err(|error| read_error(error, source))?;
    if let Some(title) = sheet.doubtful_title.clone() {
        let header_line = world.sources.locate(source.part(sheet.rows[0].span.clone())).line;
        let remark = format!("this is skipped as a title, and the header is line {header_line}");
        note(world, source.part(title), &remark);
    }
    Ok((sheet, source))
}

fn note(world: &mut World, place: Span, remark: &str) {
    let place = world.sources.locate(place);
    let text = format!("{}:{}: {remark}\n", place.file, place.line);
    world.io.note(&text);
}

/// Makes the values of one sheet's cells. Sheets repeat themselves, so equal cells share a value.
struct CellReader<'s> {
    source: Span,
    /// Without one, every cell is text.
    notation: Option<Notation>,
    known: FxHashMap<&'s str, Value>,
    /// Nothing is collected while a built-in runs, so the heap's growth is the size of the result.
    bytes_before: usize,
}

impl<'s> CellReader<'s> {
    fn new(world: &World, source: Span, notation: Option<Notation>) -> Self {
        Self { source, notation, known: FxHashMap::default(), bytes_before: world.heap.bytes() }
    }

    fn value(&mut self, world: &mut World, row: &Row, cell: &'s str) -> Result<Value> {
        world.check_interrupt()?;
        world.check_size(world.heap.bytes() - self.bytes_before)?;
        if let Some(&value) = self.known.get(cell) {
            return Ok(value);
        }
        let number = self.notation.as_ref().map_or(Ok(None), |own| own.number(row, cell));
        let value =
            match number.map_err(|error| read_error(Failure::Mistake(error), self.source))? {
                Some(Number::Whole(digits)) => parse_integer(world, &digits)?,
                Some(Number::Decimal(number)) => world.heap.float(number),
                None => new_string(world, cell)?,
            };
        if self.known.len() < MOST_SHARED_CELLS {
            self.known.insert(cell, value);
        }
        Ok(value)
    }
}
