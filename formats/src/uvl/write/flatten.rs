//! Writes a UVL model and its imports as one file.

use cool_budget::{Budget, Claim};
use logos::Logos;
use rustc_hash::FxHashMap;

use super::constraints::{self, Known, Part};
use super::{Declaration, Writer, Written};
use crate::uvl::document::Cardinality;
use crate::uvl::files::{self, File, Files};
use crate::uvl::tokens::Kind;
use crate::uvl::{Attribute, Error, Import, tree};

/// A model that [reads](crate::uvl::read) without error, with each import where it is attached.
pub fn flatten(text: &str, import: &mut Import, budget: &Budget) -> Result<Written, Error> {
    let files = files::load(text, import, budget)?;
    let mut claim = budget.claim();
    let tree = tree::compose(&files, &mut claim)?;
    let attributes = tree.features.iter().map(|own| (&*own.name, &own.attributes[..])).collect();
    let mut outline =
        Outline { files: &files, attributes, lines: Vec::new(), parts: Vec::new(), claim };
    outline.add(&files[&0], String::new(), 0)?;

    let features = outline.lines.iter().filter_map(|(_, line)| match line {
        Line::Feature { name, attributes, .. } => Some((name.as_str(), *attributes)),
        Line::Group(_) => None,
    });
    let mut writer = Writer::new(features.clone(), budget)?;
    for (depth, line) in &outline.lines {
        match line {
            Line::Group(group) => writer.group(*depth, group)?,
            Line::Feature { kind, name, cardinality, attributes } => {
                writer.feature(*depth, &Declaration { kind, name, cardinality, attributes })?;
            }
        }
    }
    let known = Known::new(features);
    for part in &outline.parts {
        constraints::write(part, &known, &mut writer)?;
    }
    Ok(writer.finish())
}

type Attributes<'f> = &'f [(String, Attribute)];

enum Line<'f> {
    Group(String),
    Feature { kind: &'f str, name: String, cardinality: String, attributes: Attributes<'f> },
}

impl<'f> Line<'f> {
    /// The line that attaches an imported root gives it a type or a cardinality, if it has none.
    fn supply(&mut self, given_kind: &'f str, given_cardinality: String) {
        let Self::Feature { kind, cardinality, .. } = self else { return };
        if kind.is_empty() {
            *kind = given_kind;
        }
        if cardinality.is_empty() {
            *cardinality = given_cardinality;
        }
    }
}

struct Outline<'f> {
    files: &'f Files<'f>,
    /// Each feature's attributes, with those that the line attaching it adds.
    attributes: FxHashMap<&'f str, Attributes<'f>>,
    /// The lines of the tree, with their depths.
    lines: Vec<(usize, Line<'f>)>,
    parts: Vec<Part<'f>>,
    claim: Claim,
}

impl<'f> Outline<'f> {
    /// Adds a copy of a file. The reader has checked its imports, and capped their nesting.
    fn add(&mut self, file: &'f File<'f>, prefix: String, root_depth: usize) -> Result<(), Error> {
        let document = &file.document;
        let mut depths = Vec::with_capacity(document.features.len());
        let mut groups_written = 0;
        for (index, line) in document.features.iter().enumerate() {
            let group = line.group.map(|group| &document.groups[group]);
            let depth = group.map_or(root_depth, |group| depths[group.parent] + 1);
            depths.push(depth);
            if let Some(group) = group.filter(|_| line.group == Some(groups_written)) {
                groups_written += 1;
                self.lines.push((depth - 1, Line::Group(squeezed(&file.text[group.span.clone()]))));
            }
            let name = file.name(&line.name);
            let kind = document.types.get(&index).map_or("", |kind| kind.keyword());
            let cardinality = document.cardinalities.get(&index).map(spelled).unwrap_or_default();
            if let Some((alias, _)) = name.rsplit_once('.') {
                let (imported, root) = (&self.files[&file.aliases[alias]], self.lines.len());
                self.add(imported, format!("{prefix}{alias}."), depth)?;
                self.lines[root].1.supply(kind, cardinality);
                continue;
            }
            let name = [&prefix, &*name].concat();
            self.claim.grow(size_of::<Line>() + name.len())?;
            let attributes = self.attributes.get(&*name).copied().unwrap_or(&line.attributes);
            self.lines.push((depth, Line::Feature { kind, name, cardinality, attributes }));
        }
        self.parts.push(Part { file, prefix });
        Ok(())
    }
}

fn spelled(&Cardinality { least, most }: &Cardinality) -> String {
    match most {
        None => format!("[{least}..*]"),
        Some(most) if most == least => format!("[{least}]"),
        Some(most) => format!("[{least}..{most}]"),
    }
}

/// The tokens of a text, with nothing between them.
fn squeezed(text: &str) -> String {
    let tokens = Kind::lexer(text).spanned().filter(|(kind, _)| *kind != Ok(Kind::Line));
    tokens.map(|(_, span)| &text[span]).collect()
}
