//! A feature's attributes: its `<attribute>` elements, its flags and its description.

use cool_budget::Claim;
use rustc_hash::{FxHashMap, FxHashSet};

use super::xml::Element;
use crate::uvl::{Attribute, Error, quoted};

const TYPES: [&str; 4] = ["long", "double", "boolean", "string"];
const XML_ATTRIBUTES: [&str; 6] = ["name", "type", "value", "unit", "recursive", "configurable"];

/// Reads the features in preorder. A recursive attribute is declared once, with its type, and the
/// features below give only its name and their values.
#[derive(Default)]
pub(super) struct AttributeReader<'d> {
    /// For each name, the features that have declared it recursive, and the type, innermost last.
    recursive: FxHashMap<&'d str, Vec<(Element<'d>, &'d str)>>,
}

impl<'d> AttributeReader<'d> {
    /// `claim` grows by the memory that the attributes take.
    pub(super) fn read(
        &mut self,
        feature: Element<'d>,
        claim: &mut Claim,
    ) -> Result<Vec<(String, Attribute)>, Error> {
        let (mut attributes, mut names) = (Vec::new(), FxHashSet::default());
        for element in feature.children_named("attribute") {
            claim.grow(size_of::<(String, Attribute)>())?;
            element.expect_attributes(&XML_ATTRIBUTES)?;
            if let Some(child) = element.children().next() {
                return Err(child.error(format!("an `<attribute>` cannot hold {child}")));
            }
            let name = element.attribute("name").filter(|name| !name.is_empty());
            let name = name.ok_or_else(|| element.error("this attribute has no name"))?;
            if !names.insert(name) {
                return Err(element.error(format!("the attribute {} is given twice", quoted(name))));
            }
            let kind = self.type_of(feature, element, name)?;
            if let Some(text) = element.attribute("value") {
                claim.grow(name.len() + text.len())?;
                attributes.push((name.into(), value(element, kind, text)?));
            }
        }
        for flag in ["abstract", "hidden"] {
            if feature.flag(flag)? && !names.contains(flag) {
                attributes.push((flag.into(), Attribute::Bool(true)));
            }
        }
        if let Some(text) = description(feature)?.filter(|_| !names.contains("description")) {
            claim.grow(text.len())?;
            attributes.push(("description".into(), Attribute::Text(text)));
        }
        Ok(attributes)
    }

    fn type_of(
        &mut self,
        feature: Element<'d>,
        attribute: Element<'d>,
        name: &'d str,
    ) -> Result<&'d str, Error> {
        let declarations = self.recursive.entry(name).or_default();
        while declarations.pop_if(|(owner, _)| !owner.contains(feature)).is_some() {}
        let inherited = declarations.last().map(|&(_, kind)| kind);
        let Some(kind) = attribute.attribute("type").or(inherited) else {
            let reason = "and no feature above declares it recursive";
            return Err(attribute.error(format!("{} has no `type`, {reason}", quoted(name))));
        };
        if !TYPES.contains(&kind) {
            return Err(attribute.tag().unknown("attribute type", kind, TYPES.into_iter()));
        }
        if attribute.flag("recursive")? {
            declarations.push((feature, kind));
        }
        Ok(kind)
    }
}

fn value(attribute: Element, kind: &str, text: &str) -> Result<Attribute, Error> {
    let bare = text.trim();
    let (value, wanted) = match kind {
        "long" => (bare.parse().ok().map(Attribute::Integer), "a whole number within 64 bits"),
        "double" => {
            let number = bare.parse().ok().filter(|number: &f64| number.is_finite());
            (number.map(Attribute::Float), "a finite number such as `4.5`")
        }
        "boolean" => (bare.to_lowercase().parse().ok().map(Attribute::Bool), "`true` or `false`"),
        _ => return Ok(Attribute::Text(text.into())),
    };
    value.ok_or_else(|| attribute.error(format!("expected {wanted}, found {}", quoted(text))))
}

/// The description of a feature or a rule, without the file's indentation and blank lines.
pub(super) fn description(owner: Element) -> Result<Option<String>, Error> {
    let mut lines = Vec::new();
    for element in owner.children_named("description") {
        if let Some(child) = element.children().next() {
            return Err(child.unknown(&[]));
        }
        lines.extend(element.text().lines().map(str::trim).filter(|line| !line.is_empty()));
    }
    Ok((!lines.is_empty()).then(|| lines.join("\n")))
}
