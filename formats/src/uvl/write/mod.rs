//! Writes a feature model as one UVL file.
//!
//! The text is made from a model's source, and not from its formulas, so that each constraint stays
//! as its author put it. UVL cannot spell every name or string: each that had to change is reported.

use cool_budget::{Budget, Claim, Stop};

use super::{Attribute, quoted};
use spelling::Spellings;

mod constraints;
mod flatten;
mod spelling;

pub use flatten::flatten;
pub use spelling::spelled_name;

/// A model as UVL.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Written {
    /// The file. It starts with a comment for each of the `changes`.
    pub text: String,
    /// A sentence for each name or string that UVL cannot spell, which says what it became.
    pub changes: Vec<String>,
}

/// A line of the tree that declares a feature.
#[derive(Default)]
pub(crate) struct Declaration<'a> {
    /// Such as `Integer`, or else empty.
    pub(crate) kind: &'a str,
    pub(crate) name: &'a str,
    /// Such as `[1..3]`, or else empty.
    pub(crate) cardinality: &'a str,
    pub(crate) attributes: &'a [(String, Attribute)],
}

/// Takes the lines of the tree in order, and then the constraints. A depth counts the features above.
pub(crate) struct Writer {
    text: String,
    names: Spellings,
    keys: Spellings,
    changed_strings: Vec<String>,
    has_constraints: bool,
    claim: Claim,
}

impl Writer {
    /// It must be told of every feature first, so that a changed name takes no other's.
    pub(crate) fn new<'a>(
        features: impl Iterator<Item = (&'a str, &'a [(String, Attribute)])>,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let (mut names, mut keys) = (Vec::new(), Vec::new());
        for (name, attributes) in features {
            budget.check()?;
            names.push(name);
            keys.extend(attributes.iter().map(|(key, _)| key.as_str()));
        }
        Ok(Self {
            text: "features".into(),
            names: Spellings::new("feature", &names, budget)?,
            keys: Spellings::new("attribute", &keys, budget)?,
            changed_strings: Vec::new(),
            has_constraints: false,
            claim: budget.claim(),
        })
    }

    /// A group such as `or` or `[1..2]`, under the feature at this depth.
    pub(crate) fn group(&mut self, depth: usize, group: &str) -> Result<(), Stop> {
        self.line(2 * depth + 2)?;
        self.push(group)
    }

    pub(crate) fn feature(&mut self, depth: usize, feature: &Declaration) -> Result<(), Stop> {
        self.line(2 * depth + 1)?;
        if !feature.kind.is_empty() {
            self.push(&format!("{} ", feature.kind))?;
        }
        self.name(feature.name)?;
        if !feature.cardinality.is_empty() {
            self.push(&format!(" cardinality {}", feature.cardinality))?;
        }
        if !feature.attributes.is_empty() {
            self.push(" ")?;
            self.map(feature.name, feature.attributes)?;
        }
        Ok(())
    }

    /// Starts the line of a constraint.
    pub(crate) fn constraint(&mut self) -> Result<(), Stop> {
        if !std::mem::replace(&mut self.has_constraints, true) {
            self.push("\n\nconstraints")?;
        }
        self.line(1)
    }

    /// Ends the present line with a comment.
    pub(crate) fn remark(&mut self, text: &str) -> Result<(), Stop> {
        self.push(&format!(" // {}", spelling::on_one_line(text)))
    }

    pub(crate) fn name(&mut self, name: &str) -> Result<(), Stop> {
        self.push(&self.names.spell(name))
    }

    fn key(&mut self, key: &str) -> Result<(), Stop> {
        self.push(&self.keys.spell(key))
    }

    pub(crate) fn push(&mut self, text: &str) -> Result<(), Stop> {
        self.claim.grow(text.len())?;
        self.text.push_str(text);
        Ok(())
    }

    pub(crate) fn finish(mut self) -> Written {
        let changes = [self.names.changes, self.keys.changes, self.changed_strings].concat();
        let comments: String = changes.iter().map(|change| format!("// {change}\n")).collect();
        self.text.insert_str(0, &comments);
        Written { text: self.text + "\n", changes }
    }

    fn line(&mut self, indentation: usize) -> Result<(), Stop> {
        self.push("\n")?;
        self.push(&"\t".repeat(indentation))
    }

    /// The readers cap the nesting of values.
    fn map(&mut self, owner: &str, attributes: &[(String, Attribute)]) -> Result<(), Stop> {
        self.push("{")?;
        for (index, (key, value)) in attributes.iter().enumerate() {
            self.push(if index == 0 { "" } else { ", " })?;
            self.key(key)?;
            if *value != Attribute::Bool(true) {
                self.push(" ")?;
                self.value(owner, key, value)?;
            }
        }
        self.push("}")
    }

    fn value(&mut self, owner: &str, key: &str, value: &Attribute) -> Result<(), Stop> {
        match value {
            Attribute::Bool(truth) => self.push(&truth.to_string()),
            Attribute::Integer(number) => self.push(&number.to_string()),
            // A float prints without an exponent, and without a point if it is whole.
            Attribute::Float(number) if number.fract() == 0.0 => self.push(&format!("{number}.0")),
            Attribute::Float(number) => self.push(&number.to_string()),
            Attribute::Text(text) => {
                let (literal, change) = spelling::string(text);
                if let Some(change) = change {
                    let (key, owner) = (quoted(key), quoted(owner));
                    self.changed_strings
                        .push(format!("in the attribute {key} of {owner}, {change}"));
                }
                self.push(&literal)
            }
            Attribute::Map(attributes) => self.map(owner, attributes),
            Attribute::List(items) => {
                self.push("[")?;
                for (index, item) in items.iter().enumerate() {
                    self.push(if index == 0 { "" } else { ", " })?;
                    self.value(owner, key, item)?;
                }
                self.push("]")
            }
        }
    }
}
