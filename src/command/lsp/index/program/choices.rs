//! Options and catalogues, which are the last steps of paths.

use super::{Definition, Form, Kind, Role, Shape, Walk, skip};
use cool_lang::{Lexeme, looks_numeric, without_bars};
use std::collections::{HashMap, HashSet};

/// An option as a step names it, if it is written as a constant.
fn option_name(form: Form) -> Option<String> {
    form.string().or_else(|| form.is_atom().then(|| without_bars(form.text()).into()))
}

/// The constants in `'(a b)` or `(list 'a 2)`.
fn listed_options(form: Form) -> Option<Vec<Form>> {
    if let Some(list) = form.after(Lexeme::Quote) {
        return list.is_list().then(|| list.children());
    }
    let parts = form.parts();
    let members = skip(&parts, 1).iter().filter_map(|&member| match member.after(Lexeme::Quote) {
        None if member.symbol().is_some() => None,
        quoted => quoted.or(Some(member)),
    });
    let constants: Vec<_> = members.filter(|&member| option_name(member).is_some()).collect();
    (parts.first()?.text() == "list" && !constants.is_empty()).then_some(constants)
}

impl Walk {
    /// Walks the value of a slot or a variable. If it is a list of constants, or a `choice` of such
    /// a list, those become the options of that definition.
    pub(super) fn value_with_options(&mut self, value: Form, owner: Option<usize>) -> Shape {
        let first_occurrence = self.index.occurrences.len();
        let shape = self.expression(value);
        let list = match value.parts()[..] {
            [operator, list, ..] if operator.text() == "choice" => list,
            _ => value,
        };
        let (Some(owner), Some(options)) = (owner, listed_options(list)) else { return shape };
        let mut defined_at = HashMap::new();
        for option in options {
            defined_at.insert(option.place(), self.add_member(owner, Kind::Option, option, option));
        }
        // A variable's list may be any data, so its symbols may still name classes or functions.
        if self.index.definitions[owner].kind == Kind::Slot || list.place() != value.place() {
            for occurrence in &mut self.index.occurrences[first_occurrence..] {
                if let Some(&Some(option)) = defined_at.get(&occurrence.place) {
                    occurrence.role = Role::Definition(option);
                }
            }
        }
        Shape::Members { definition: owner }
    }

    /// Adds an option or an attribute. The occurrence of its name is left to the caller.
    fn add_member(&mut self, owner: usize, kind: Kind, name: Form, form: Form) -> Option<usize> {
        let mut text = option_name(name)?;
        if kind == Kind::Attribute {
            text = text.strip_prefix(':')?.into();
        }
        let mut member = Definition::new(text, kind, name.place(), form.place());
        member.parent = Some(owner);
        Some(self.index.add_definition(member))
    }

    pub(super) fn catalogue(&mut self, name: Form, form: Form, rows: &[Form]) {
        let Some(catalogue) = self.define(name, Kind::Catalogue, form) else { return };
        let members = Shape::Members { definition: catalogue };
        self.index.definitions[catalogue].shape = members;
        // An attribute is defined where it first stands, and so is each of its values.
        let (mut attributes, mut values) = (HashMap::new(), HashSet::new());
        for &row in rows {
            let parts = row.parts();
            let Some((&option, cells)) = parts.split_first() else { continue };
            if let Some(position) = self.add_member(catalogue, Kind::Option, option, row) {
                let definition = &mut self.index.definitions[position];
                definition.is_in_outline = true;
                let name = definition.name.clone();
                self.index.add_occurrence(name, option.place(), Role::Definition(position), None);
            }
            for cell in cells.chunks(2) {
                let key = cell[0];
                self.note(key, Role::SlotKeyword(members));
                let attribute = *attributes
                    .entry(key.text())
                    .or_insert_with(|| self.add_member(catalogue, Kind::Attribute, key, row));
                let (Some(attribute), Some(&value)) = (attribute, cell.get(1)) else { continue };
                if value.is_atom() {
                    self.data(value)
                } else {
                    self.expression(value)
                };
                if !looks_numeric(value.text()) && values.insert((attribute, value.text())) {
                    self.index.definitions[attribute].shape =
                        Shape::Members { definition: attribute };
                    self.add_member(attribute, Kind::Option, value, value);
                }
            }
        }
    }
}
