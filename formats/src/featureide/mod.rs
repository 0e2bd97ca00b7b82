//! FeatureIDE's XML: feature models, read as the same data as [UVL](crate::uvl).
//!
//! ```
//! use cool_formats::featureide;
//!
//! let text = r#"<featureModel>
//!   <struct><and name="Bike"><feature name="Bell"/></and></struct>
//!   <constraints><rule><not><var>Bell</var></not></rule></constraints>
//! </featureModel>"#;
//! let model = featureide::read(text, &Default::default())?;
//! assert_eq!(model.features[1].name, "Bell");
//! let rule = &text[model.requirements.last().unwrap().place.span.clone()];
//! assert_eq!(featureide::rule_in_words(rule, 100, &Default::default()).unwrap(), "!Bell");
//! # Ok::<(), cool_formats::uvl::Error>(())
//! ```
//!
//! The elements are read into one flat list (`xml`), so nothing recurses however deep they nest.
//! From that list come the features (`tree`, `attributes`) and the constraints (`rules`).

use cool_budget::Budget;

use crate::uvl::builder::Builder;
use crate::uvl::{Error, Model};
use tree::Tree;
use xml::Document;

mod attributes;
mod notation;
mod rules;
mod to_uvl;
mod tree;
mod xml;

pub use notation::rule_in_words;
pub use to_uvl::to_uvl;
pub(crate) use xml::first_element;

/// The parts of a file. Only the first two bear on the products.
const SECTIONS: [&str; 8] = [
    "struct",
    "constraints",
    "properties",
    "graphics",
    "calculations",
    "comments",
    "featureOrder",
    "colorSchemes",
];

/// Reads a model. Every place is in file 0.
pub fn read(text: &str, budget: &Budget) -> Result<Model, Error> {
    let document = parse(text, budget)?;
    let Tree { features, relations, indices, _claim } = Tree::read(&document, budget)?;
    let mut builder = Builder::new(features, &relations, budget)?;
    for rule in rules::read(&document, budget)? {
        let node = rule.build(&indices, &mut builder, budget)?;
        builder.require(node, &rule.element.place())?;
    }
    Ok(builder.finish())
}

/// The elements of a file, if it is laid out as a FeatureIDE model.
fn parse<'t>(text: &'t str, budget: &Budget) -> Result<Document<'t>, Error> {
    crate::foreign::expect_featureide(text, budget)?;
    let document = Document::parse(text, budget)?;
    if let Some(section) = document.root().children().find(|own| !SECTIONS.contains(&own.name())) {
        return Err(section.unknown(&SECTIONS));
    }
    Ok(document)
}
