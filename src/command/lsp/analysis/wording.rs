//! The words of the findings and of the summary.

use crate::session::instance_advice;
use cool_lang::{Citation, Error, Unsatisfiable, World, visible, visible_lines};
use cool_stdlib::Assumption;
use cool_stdlib::findings::{
    FeatureFinding, Findings, Instance, RedundantFinding, Stage, Totals, Verdict,
};

pub(super) const VOID: &str = "this model allows nothing";
pub(super) const REASON_UNKNOWN: &str = "\nfinding the reason would take too long";

const MOST_REASONS_LISTED: usize = 8;
const MOST_ASSUMPTIONS: usize = 3;
/// An error may hold a long proof, or any text of the program's.
const LONGEST_ERROR: usize = 2000;

pub(super) fn feature(finding: &FeatureFinding) -> String {
    let FeatureFinding { verdict, ref named, affected, instances, is_settled, .. } = *finding;
    let mut names: Vec<_> = named.iter().map(|own| format!("`{}`", own.name)).collect();
    if affected > names.len() {
        names.push(format!("{} more", affected - names.len()));
    }
    let (verb, subject) = if affected == 1 { ("is", "it") } else { ("are", "each") };
    let (word, designs) = match verdict {
        Verdict::Dead => ("dead", "no design".to_owned()),
        Verdict::Core => ("core", "every design".to_owned()),
        Verdict::Forced => ("forced", format!("every design{}", scope(named, affected))),
    };
    let share = match affected == instances {
        true => String::new(),
        false if is_settled => format!(" (only {affected} of the {instances} instances)"),
        false => format!(" (at least {affected} of the {instances} instances)"),
    };
    format!("{} {verb} {word}: {subject} is in {designs}{share}", enumeration(&names))
}

/// Which designs have the instances that are forced.
fn scope(named: &[Instance], affected: usize) -> String {
    match named {
        [Instance { within: Some(parent), .. }] => format!(" that has `{parent}`"),
        _ if named.len() == affected && named.iter().all(|own| own.within.is_none()) => {
            String::new()
        }
        _ => " that has what it belongs to".into(),
    }
}

fn enumeration(items: &[String]) -> String {
    match items {
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => items.concat(),
    }
}

pub(super) fn redundant(finding: &RedundantFinding) -> String {
    let why = match &finding.reasons {
        Some(reasons) if reasons.cited.is_empty() => "it holds whatever is chosen",
        _ if finding.can_go => "the others imply it",
        _ => "the others imply it, but it may be needed once another redundant one is removed",
    };
    format!("this constraint is redundant: {why}")
}

/// The end of a message that has these reasons to list, and so many `more` that are shown nowhere.
pub(super) fn reasons(lines: &[String], more: usize) -> String {
    let listed = &lines[..lines.len().min(MOST_REASONS_LISTED)];
    let unlisted = lines.len() - listed.len() + more;
    match (listed, unlisted) {
        ([], 0) => String::new(),
        ([], _) => format!("\n{unlisted} of the reasons are not shown"),
        (_, 0) => format!("\nbecause of:\n- {}", listed.join("\n- ")),
        _ => format!("\nbecause of:\n- {}\n- and {unlisted} more", listed.join("\n- ")),
    }
}

pub(super) fn empty(world: &World) -> String {
    let advice = instance_advice(world).map_or(String::new(), |advice| format!(": {advice}"));
    format!("it has no features{advice}")
}

pub(super) fn conflicting(own: &Citation, conflict: &Unsatisfiable) -> String {
    let doubt = if conflict.is_minimal { "" } else { " (fewer constraints may conflict too)" };
    format!("{VOID}: {} cannot hold{doubt}", own.words)
}

pub(super) fn void(conflict: &Unsatisfiable) -> String {
    match conflict.citations.len() {
        0 => VOID.into(),
        1 => format!("{VOID}: one constraint can never hold"),
        count => format!("{VOID}: {count} constraints conflict"),
    }
}

pub(super) fn error(error: &Error) -> String {
    let message = shortened(&error.message);
    match error.advice() {
        Some(advice) => format!("{message}\nhelp: {}", shortened(&advice)),
        None => message,
    }
}

pub(super) fn unloadable(error: &Error) -> String {
    format!("the model cannot be loaded: {}", headline(error))
}

pub(super) fn stopped(error: &Error, unfinished: Stage) -> String {
    let unknown = match unfinished {
        Stage::Loading => "the model was still loading, and all about it is unknown",
        Stage::Features => {
            "it is unknown which other options are dead or forced, and which constraints are redundant"
        }
        Stage::Constraints => {
            "it is unknown which constraints are redundant, and why options are dead or forced"
        }
        Stage::Reasons | Stage::None => "some of the reasons are unknown",
    };
    let advice = error.advice().map_or(String::new(), |advice| format!(" ({advice})"));
    format!("the analysis is incomplete: {unknown}. It was stopped: {}{advice}", headline(error))
}

/// How many findings there are of each kind that has been looked for.
pub(super) fn summary(findings: &Findings) -> String {
    let Totals { dead, forced, core, redundant } = findings.totals;
    let mut text = format!("{dead} dead, {forced} forced, {core} core");
    if findings.unfinished > Stage::Constraints {
        text += &format!(", {redundant} redundant");
    }
    let shown = findings.features.len() + findings.redundant.len();
    match dead + forced + core + redundant - shown {
        0 => text,
        hidden => format!("{text} ({hidden} of these are not shown)"),
    }
}

/// Tells of the bounds that UVL leaves open, if there are any that a finding may depend on.
pub(super) fn caveat(assumed: &[Assumption]) -> Option<String> {
    let words = |own: &Assumption| format!("`{}` is taken to be {}", visible(&own.name), own.words);
    let mut listed: Vec<_> = assumed.iter().take(MOST_ASSUMPTIONS).map(words).collect();
    if assumed.len() > listed.len() {
        listed.push(format!("and {} more", assumed.len() - listed.len()));
    }
    (!listed.is_empty())
        .then(|| format!("This may depend on what UVL leaves open: {}", listed.join("; ")))
}

fn headline(error: &Error) -> String {
    shortened(error.message.lines().next().unwrap_or_default())
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(LONGEST_ERROR) {
        Some((end, _)) => format!("{}...", visible_lines(&text[..end])),
        None => visible_lines(text).into_owned(),
    }
}
