//! A model that fails to load has often been refused by the check already, for the same mistake.

use super::report::LOAD_ERROR;
use lsp_types::{Diagnostic, DiagnosticSeverity, NumberOrString};

/// Whether a finding only says again what one of the check's errors says.
///
/// The words may differ, and a run may blame a whole call where the check blames one name in it.
pub(super) fn is_repeat(finding: &Diagnostic, checked: &[Diagnostic]) -> bool {
    let is_same_mistake = |error: &Diagnostic| {
        let is_inside =
            finding.range.start <= error.range.start && error.range.end <= finding.range.end;
        let name = error.message.split('`').nth(1);
        let has_name = name.is_some_and(|name| finding.message.contains(&format!("`{name}`")));
        error.range == finding.range || is_inside && has_name
    };
    let mut errors = checked.iter().filter(|own| own.severity == Some(DiagnosticSeverity::ERROR));
    matches!(&finding.code, Some(NumberOrString::String(code)) if code == LOAD_ERROR)
        && errors.any(is_same_mistake)
}
