//! Indexing a sheet as `read-catalogue` reads it: the header names attributes, and the first column
//! options.

use super::{Definition, Index, Kind, Shape};
use cool_budget::Budget;
use cool_formats::sheet::{self, Row};
use std::collections::HashSet;

pub(super) fn index(text: &str) -> Index {
    let mut index = Index::default();
    let Ok(sheet) = sheet::read(text, &Budget::default()) else { return index };
    let (Some((header, rows)), Ok(notation)) = (sheet.rows.split_first(), sheet.notation()) else {
        return index;
    };
    let mut attributes = Vec::new();
    for name in sheet.cells(header).skip(1) {
        let mut attribute = cell(text, header, name, Kind::Attribute);
        attribute.shape = Shape::Members { definition: index.definitions.len() };
        attributes.push(index.declare(attribute));
    }
    let mut values = HashSet::new();
    for row in rows {
        let mut cells = sheet.cells(row);
        if let Some(option) = cells.next() {
            index.declare(cell(text, row, option, Kind::Option));
        }
        for (&attribute, value) in attributes.iter().zip(cells) {
            let is_text = !value.is_empty() && matches!(notation.number(row, value), Ok(None));
            if is_text && values.insert((attribute, value)) {
                let mut option = cell(text, row, value, Kind::Option);
                option.parent = Some(attribute);
                index.add_definition(option);
            }
        }
    }
    index
}

/// A cell whose text is escaped in the file has the place of its whole row.
fn cell(text: &str, row: &Row, name: &str, kind: Kind) -> Definition {
    let offset = text.get(row.span.clone()).and_then(|written| written.find(name));
    let start = offset.map(|offset| row.span.start + offset);
    let place = start.map_or(row.span.clone(), |start| start..start + name.len());
    Definition::new(name.into(), kind, place, row.span.clone())
}
