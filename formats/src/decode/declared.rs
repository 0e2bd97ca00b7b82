//! The encoding that an XML declaration names.

use super::{DecodeError, DecodeProblem, Encoding};
use crate::Failure;
use quick_xml::Reader;
use quick_xml::events::Event;

/// A declaration ends within this many bytes.
const LONGEST: usize = 256;

/// The label in a declaration at the start of these bytes.
pub(super) fn label(bytes: &[u8]) -> Option<String> {
    let bytes = bytes.trim_ascii_start();
    if !bytes.starts_with(b"<?xml") {
        return None;
    }
    let end = bytes.iter().take(LONGEST).position(|&byte| byte == b'>')?;
    let text = str::from_utf8(&bytes[..=end]).ok()?;
    let Ok(Event::Decl(declaration)) = Reader::from_str(text).read_event() else { return None };
    Some(declaration.encoding()?.ok()?.into_owned())
}

/// A Unicode file shows itself by its bytes. A label for Unicode on any other file is left over from
/// before an editor saved it, and tells nothing.
pub(super) fn legacy_encoding(label: String) -> Option<Encoding> {
    label.parse().ok().filter(|own: &Encoding| own.0.output_encoding() != encoding_rs::UTF_8)
}

/// Refuses a file that declares an unknown encoding, rather than guess another.
pub(super) fn expect_known(bytes: &[u8]) -> Result<(), Failure<DecodeError>> {
    match label(bytes).filter(|label| label.parse::<Encoding>().is_err()) {
        Some(label) => Err(DecodeError::after(&[], DecodeProblem::Unsupported(label))),
        None => Ok(()),
    }
}
