//! What `cool analyze --anomalies` prints.

use cool::model::Anomalies;
use cool_budget::Budget;
use cool_lang::{Result, visible};
use serde_json::Value;

/// An anomaly shows up to this many of its reasons.
const MOST_REASONS: usize = 12;

pub(crate) fn add_keys(report: &mut Value, anomalies: &Anomalies) {
    let Anomalies { false_optional, redundant, atomic_sets, .. } = anomalies;
    report["false_optional"] = false_optional.iter().map(|own| own.name.as_str()).collect();
    report["redundant"] = redundant.iter().map(|own| own.constraint.as_str()).collect();
    report["atomic_sets"] = atomic_sets.iter().map(|own| own.names.as_slice()).collect();
}

pub(crate) fn to_text(anomalies: &Anomalies, budget: &Budget) -> Result<String> {
    let Anomalies { false_optional, redundant, atomic_sets, .. } = anomalies;
    let mut text = heading("False optional, never left out", false_optional.len());
    for own in false_optional {
        budget.check()?;
        let scope = own.parent.as_ref().map(|parent| format!(" that has {}", visible(parent)));
        let claim =
            format!("{} is in every product{}", visible(&own.name), scope.unwrap_or_default());
        text += &entry(&claim, own.reasons.as_deref());
    }
    text += &heading("Redundant, implied by the other constraints", redundant.len());
    for own in redundant {
        budget.check()?;
        text += &entry(&own.constraint, own.reasons.as_deref());
    }
    if redundant.len() > 1 {
        text += "  Remove one at a time: each is judged with all the others in place.\n";
    }
    text += &heading("Atomic sets, all or none in each product", atomic_sets.len());
    for own in atomic_sets {
        budget.check()?;
        let names = format!("{{{}}}", visible(&own.names.join(", ")));
        text += &match own.core {
            true => format!("  {names}: these are the core features\n"),
            false => entry(&names, own.reasons.as_deref()),
        };
    }
    Ok(text)
}

fn heading(title: &str, count: usize) -> String {
    format!("\n{title} ({count}){}\n", if count == 0 { "" } else { ":" })
}

fn entry(subject: &str, reasons: Option<&[String]>) -> String {
    let reasons = match reasons {
        None => return format!("  {subject}: finding the reason would take too long\n"),
        Some([]) => return format!("  {subject}: it holds whatever is chosen\n"),
        Some(reasons) => reasons,
    };
    let mut text = format!("  {subject}, because of:\n");
    for reason in reasons.iter().take(MOST_REASONS) {
        text += &format!("    - {reason}\n");
    }
    if reasons.len() > MOST_REASONS {
        text += &format!("    - and {} more\n", reasons.len() - MOST_REASONS);
    }
    text
}
