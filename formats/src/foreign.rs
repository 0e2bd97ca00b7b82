//! Tells models from programs by their content, and names the formats that are not read.
//!
//! A program may be in a file with any extension. So those of XML, AFM and Clafer only raise the
//! question, and the text answers it.

use std::ops::Range;

use cool_budget::Budget;

use crate::ReadError;
use crate::featureide::first_element;
use crate::uvl::{Error, FileSpan, quoted};

/// The extensions of the files that [`identify`] decides.
pub const EXTENSIONS: [&str; 5] = ["xml", "sxfm", "splx", "afm", "cfr"];

const AFM_HEADING: &str = "%Relationships";
const AFM: &str = "this is an AFM model, which COOL does not read: convert it to UVL, \
    for example with flamapy";
const CLAFER: &str = "this is a Clafer model, which COOL does not read: write it as UVL \
    or as a COOL program";
const SXFM: &str = "this is an SXFM (SPLOT) model, which COOL does not read: import it into \
    FeatureIDE, and save it as FeatureIDE XML or UVL";
const FAMA: &str = "this is a FaMa XML model, which COOL does not read: convert it to UVL, \
    for example with flamapy";
const CONFIGURATION: &str = "this is a FeatureIDE configuration, not a model: \
    open the project's `model.xml`";

/// What a file holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Content {
    /// Anything that is not seen to be a model.
    Program,
    /// XML, which [the reader of FeatureIDE](crate::featureide::read) reads or names.
    Xml,
    /// A model in a format that is not read. The error names the format.
    Unsupported(ReadError),
}

/// What a text holds, in a file with one of the [`EXTENSIONS`].
pub fn identify(extension: &str, text: &str) -> Content {
    let start = text.trim_start();
    let unsupported = |message: &str| {
        Content::Unsupported(ReadError { message: message.into(), span: first_line(text) })
    };
    if is_xml(start) {
        Content::Xml
    } else if ["(", ";", "#|", "#!"].iter().any(|mark| start.starts_with(mark)) {
        Content::Program
    } else if text.lines().any(|line| line.trim().eq_ignore_ascii_case(AFM_HEADING)) {
        unsupported(AFM)
    } else if extension.eq_ignore_ascii_case("cfr") && is_clafer(start) {
        unsupported(CLAFER)
    } else if text.contains("<featureModel") && !has_form(text) {
        Content::Xml
    } else {
        Content::Program
    }
}

fn is_xml(start: &str) -> bool {
    let starts_tag = |c: char| c.is_alphabetic() || "?!_".contains(c);
    start.strip_prefix('<').is_some_and(|rest| rest.starts_with(starts_tag))
}

fn has_form(text: &str) -> bool {
    text.lines().any(|line| line.starts_with('('))
}

fn first_line(text: &str) -> Range<usize> {
    let start = text.len() - text.trim_start().len();
    start..start + text[start..].lines().next().map_or(0, str::len)
}

/// Clafer has no heading. It starts with a name, a constraint or a comment.
fn is_clafer(start: &str) -> bool {
    start.starts_with(|c: char| c.is_alphabetic() || "[/".contains(c)) && !has_form(start)
}

/// Refuses a text that is not FeatureIDE's XML, and says what it is if that can be told.
pub(crate) fn expect_featureide(text: &str, budget: &Budget) -> Result<(), Error> {
    let Some((name, place)) = first_element(text, budget)? else {
        let message = "expected XML that starts with `<featureModel>`";
        return Err(FileSpan { file: 0, span: first_line(text) }.error(message));
    };
    Err(match name.as_str() {
        "featureModel" | "extendedFeatureModel" => return Ok(()),
        "feature_model" => place.error(SXFM),
        "feature-model" => place.error(FAMA),
        "configuration" if text.contains("<feature ") => place.error(CONFIGURATION),
        _ => place.error(format!(
            "this XML is not a FeatureIDE model: it starts with {}, not `<featureModel>`",
            quoted(&format!("<{name}>"))
        )),
    })
}
