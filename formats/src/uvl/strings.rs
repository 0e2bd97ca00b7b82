//! Which strings a `String` feature must be able to hold.
//!
//! Constraints can only tell strings apart by equality and by length. So features that are compared
//! with each other need only the strings that they are compared with, and one more each.

use std::collections::BTreeSet;
use std::ops::Range;

use cool_budget::{Budget, Stop};
use rustc_hash::FxHashMap;

use super::Attribute;
use super::document::Type;
use super::expression::Operation;
use super::scope::{Names, Scope};
use super::tokens::Kind;
use super::tree::Tree;

/// Written features that are compared with each other, directly or not.
#[derive(Default)]
pub(super) struct Class {
    pub(super) members: Vec<usize>,
    pub(super) strings: BTreeSet<String>,
    pub(super) has_length: bool,
}

/// An operand that is a string.
pub(super) enum Text<'t> {
    Literal(&'t str),
    /// The attribute of a written feature.
    Attribute(usize, &'t str),
    /// A written `String` feature.
    Feature(usize),
}

impl<'t> Text<'t> {
    pub(super) fn literal(scope: Scope<'t>, span: &Range<usize>) -> Self {
        Self::Literal(&scope.instance.file.text[span.start + 1..span.end - 1])
    }

    /// What a name stands for, if that is a string.
    pub(super) fn named(tree: &Tree, scope: Scope<'t>, span: &Range<usize>) -> Option<Self> {
        if let Some(feature) = scope.known_feature(span) {
            return (tree.types.get(&feature) == Some(&Type::String))
                .then_some(Self::Feature(feature));
        }
        match scope.known_attribute(span)? {
            (feature, Attribute::Text(text)) => Some(Self::Attribute(feature, text)),
            _ => None,
        }
    }
}

/// The classes of the features that constraints use as strings. Some may be empty.
pub(super) fn classes(tree: &Tree, names: &Names, budget: &Budget) -> Result<Vec<Class>, Stop> {
    let mut classes = Classes::default();
    if !tree.types.values().any(|&own| own == Type::String) {
        return Ok(classes.all);
    }
    for instance in &tree.instances {
        let scope = Scope { names, instance };
        let text = |(operation, span): &(Operation, Range<usize>)| match operation {
            Operation::Text => Some(Text::literal(scope, span)),
            Operation::Reference => Text::named(tree, scope, span),
            _ => None,
        };
        for constraint in &instance.file.document.constraints {
            // No operator gives a string, so a string is just before the operator that takes it.
            for (at, (operation, _)) in constraint.operations.iter().enumerate() {
                budget.check()?;
                let operand = |back: usize| text(&constraint.operations[at - back]);
                match operation {
                    Operation::Length => classes.measure(operand(1)),
                    Operation::Infix(Kind::Equal | Kind::Unequal) => {
                        classes.compare(operand(2), operand(1));
                    }
                    _ => {}
                }
            }
        }
    }
    Ok(classes.all)
}

#[derive(Default)]
struct Classes {
    all: Vec<Class>,
    positions: FxHashMap<usize, usize>,
}

impl Classes {
    fn position(&mut self, feature: usize) -> usize {
        *self.positions.entry(feature).or_insert_with(|| {
            self.all.push(Class { members: vec![feature], ..Class::default() });
            self.all.len() - 1
        })
    }

    fn measure(&mut self, operand: Option<Text>) {
        if let Some(Text::Feature(feature)) = operand {
            let position = self.position(feature);
            self.all[position].has_length = true;
            // There is only one string of no length, so it cannot be among the unnamed ones.
            self.all[position].strings.insert(String::new());
        }
    }

    fn compare(&mut self, left: Option<Text>, right: Option<Text>) {
        match left.zip(right) {
            Some((Text::Feature(left), Text::Feature(right))) => self.join(left, right),
            Some(
                (Text::Feature(feature), Text::Literal(text) | Text::Attribute(_, text))
                | (Text::Literal(text) | Text::Attribute(_, text), Text::Feature(feature)),
            ) => {
                let position = self.position(feature);
                self.all[position].strings.insert(text.into());
            }
            _ => {}
        }
    }

    fn join(&mut self, left: usize, right: usize) {
        let mut positions = [self.position(left), self.position(right)];
        positions.sort_by_key(|&position| self.all[position].members.len());
        let [small, large] = positions;
        if small != large {
            let Class { members, strings, has_length } = std::mem::take(&mut self.all[small]);
            self.positions.extend(members.iter().map(|&member| (member, large)));
            let large = &mut self.all[large];
            large.members.extend(members);
            large.strings.extend(strings);
            large.has_length |= has_length;
        }
    }
}
