//! The features in `<struct>`. An element's name tells how its children are grouped.

use cool_budget::{Budget, Claim};
use rustc_hash::FxHashMap;

use super::attributes::AttributeReader;
use super::xml::{Document, Element};
use crate::uvl::builder::Relation;
use crate::uvl::{Error, Feature, quoted};

const FEATURES: [&str; 4] = ["feature", "and", "or", "alt"];
const DETAILS: [&str; 4] = ["description", "attribute", "graphics", "property"];
/// Old files keep a feature's position in the diagram as `coordinates`.
const XML_ATTRIBUTES: [&str; 5] = ["name", "mandatory", "abstract", "hidden", "coordinates"];

/// The index of each feature, by name.
pub(super) type Indices<'d> = FxHashMap<&'d str, usize>;

pub(super) struct Tree<'d> {
    /// In preorder, so the root is first.
    pub(super) features: Vec<Feature>,
    pub(super) relations: Vec<Relation>,
    pub(super) indices: Indices<'d>,
    pub(super) _claim: Claim,
}

/// A feature that is yet to be read.
struct Pending<'d> {
    element: Element<'d>,
    parent: Option<usize>,
    /// The relation that its group gives it. Under `<and>`, its own flag decides.
    grouped: Option<Relation>,
}

impl<'d> Tree<'d> {
    pub(super) fn read(document: &'d Document, budget: &Budget) -> Result<Self, Error> {
        let (mut features, mut relations) = (Vec::new(), Vec::new());
        let (mut indices, mut claim) = (Indices::default(), budget.claim());
        let mut attribute_reader = AttributeReader::default();
        let mut pending = vec![Pending { element: root(document)?, parent: None, grouped: None }];
        while let Some(Pending { element, parent, grouped }) = pending.pop() {
            element.expect_attributes(&XML_ATTRIBUTES)?;
            let name = element.attribute("name").filter(|name| !name.trim().is_empty());
            let name = name.ok_or_else(|| element.error("this feature has no name"))?;
            let index = features.len();
            if indices.insert(name, index).is_some() {
                let message = format!("the feature {} is in the tree twice", quoted(name));
                return Err(element.error(message));
            }
            let own =
                if element.flag("mandatory")? { Relation::Mandatory } else { Relation::Optional };
            relations.push(grouped.unwrap_or(own));
            let attributes = attribute_reader.read(element, &mut claim)?;
            claim.grow(size_of::<Feature>() + name.len() + size_of::<(&str, usize)>())?;
            features.push(Feature { name: name.into(), parent, attributes, place: element.tag() });

            let children = child_features(element)?;
            let grouped = match (element.name(), children.len()) {
                ("or" | "alt", 1) => Some(Relation::Mandatory),
                ("or", _) => Some(Relation::Or),
                ("alt", _) => Some(Relation::Alternative),
                _ => None,
            };
            let child = |element| Pending { element, parent: Some(index), grouped };
            pending.extend(children.into_iter().rev().map(child));
        }
        Ok(Self { features, relations, indices, _claim: claim })
    }
}

fn root<'d>(document: &'d Document) -> Result<Element<'d>, Error> {
    let mut roots = document.root().children_named("struct").flat_map(Element::children);
    let Some(root) = roots.next() else {
        return Err(document.root().error("this model has no `<struct>` with a root feature"));
    };
    match (root, roots.next()) {
        (other, _) | (_, Some(other)) if !FEATURES.contains(&other.name()) => {
            Err(other.unknown(&FEATURES))
        }
        (_, Some(second)) => Err(second.error("a model can have only one root feature")),
        (_, None) => Ok(root),
    }
}

fn child_features(feature: Element<'_>) -> Result<Vec<Element<'_>>, Error> {
    let children = feature.children().filter(|child| !DETAILS.contains(&child.name()));
    children
        .map(|child| match FEATURES.contains(&child.name()) {
            true => Ok(child),
            false => Err(child.unknown(&[FEATURES, DETAILS].concat())),
        })
        .collect()
}
