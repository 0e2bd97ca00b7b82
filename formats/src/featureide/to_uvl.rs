//! Writes a FeatureIDE model as UVL.

use cool_budget::Budget;

use super::attributes::description;
use super::notation::{Word, Words};
use super::tree::Tree;
use super::{parse, rules};
use crate::uvl::builder::Relation;
use crate::uvl::write::{Declaration, Writer};
use crate::uvl::{Error, Written};

/// The same features, attributes and products as UVL. A rule's description becomes a comment.
pub fn to_uvl(text: &str, budget: &Budget) -> Result<Written, Error> {
    let document = parse(text, budget)?;
    let tree = Tree::read(&document, budget)?;
    let features = tree.features.iter().map(|own| (&*own.name, &own.attributes[..]));
    let mut writer = Writer::new(features, budget)?;
    write_tree(&tree, &mut writer)?;
    for rule in rules::read(&document, budget)? {
        writer.constraint()?;
        for word in Words::strictly_uvl(rule.formula) {
            match word {
                Word::Symbol(symbol) => writer.push(symbol)?,
                Word::Feature(var) => {
                    writer.name(&tree.features[rules::feature(var, &tree.indices)?].name)?;
                }
                // UVL has no constants, but every product has the root.
                Word::Truth(truth) => {
                    writer.push(if truth { "" } else { "!" })?;
                    writer.name(&tree.features[0].name)?;
                }
            }
        }
        if let Some(text) = description(rule.element)? {
            writer.remark(&text)?;
        }
    }
    Ok(writer.finish())
}

fn write_tree(tree: &Tree, writer: &mut Writer) -> Result<(), Error> {
    let mut depths = Vec::with_capacity(tree.features.len());
    // For each parent, the group that was last opened under it.
    let mut groups = vec![None; tree.features.len()];
    for (feature, &relation) in tree.features.iter().zip(&tree.relations) {
        if let Some(parent) = feature.parent
            && groups[parent].replace(relation) != Some(relation)
        {
            let keyword = match relation {
                Relation::Optional => "optional",
                Relation::Mandatory => "mandatory",
                Relation::Or => "or",
                Relation::Alternative => "alternative",
            };
            writer.group(depths[parent], keyword)?;
        }
        let depth = feature.parent.map_or(0, |parent| depths[parent] + 1);
        depths.push(depth);
        let (name, attributes) = (&feature.name, &feature.attributes);
        writer.feature(depth, &Declaration { name, attributes, ..Declaration::default() })?;
    }
    Ok(())
}
