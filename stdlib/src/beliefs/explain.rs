//! Derivations in the user's own names.

use super::formulas::to_term;
use super::terms::term_list;
use super::{Origin, belief_error};
use cool_lang::{Builtin, Error, ErrorKind, Result, Span, Unsatisfiable, Wording, World, visible};
use cool_tms::{Contradiction, Inference, Note, Proof, Reason, Term, Truth};
use rustc_hash::FxHashSet;
use std::fmt::Write;

/// Past this many steps, a tree gives way to a list of what it rests on.
pub(crate) const MOST_STEPS: usize = 200;
const MOST_INDENT: usize = 24;

pub(super) const BUILTINS: &[Builtin] = &[Builtin::new(
    "(support term)",
    "The hypotheses that make the term true or false, oldest first.",
    |world, args| {
        let term = to_term(world, args[0])?;
        let term = as_believed(world, term)?;
        let support = world.beliefs.support(term).map_err(|error| belief_error(world, error))?;
        Ok(term_list(world, support))
    },
)];

/// Whether a term is true, false or unknown.
#[inline]
pub fn truth(world: &World, term: Term) -> Result<Truth> {
    world.beliefs.truth(term).map_err(|error| belief_error(world, error))
}

/// The term, or its opposite if that is the one that holds.
fn as_believed(world: &World, term: Term) -> Result<Term> {
    Ok(if truth(world, term)? == Truth::False { !term } else { term })
}

/// The proof of whichever value a term has, unless it is unknown.
pub fn proof(world: &mut World, term: Term) -> Result<Option<Proof>> {
    let term = as_believed(world, term)?;
    world.beliefs.prove(term).map_err(|error| belief_error(world, error))
}

/// The steps that make a term true or false, the goal last. There are none if it is unknown.
pub fn derivation(world: &mut World, term: Term) -> Result<Vec<Inference>> {
    Ok(proof(world, term)?.map_or(Vec::new(), |proof| proof.steps))
}

/// The derivation of a term's value, as an indented tree.
pub fn why(world: &mut World, term: Term) -> Result<String> {
    let comparison =
        world.comparison_text(term, Wording::Written).map(|text| visible(&text).into_owned());
    let Some(Proof { steps, is_minimal, .. }) = proof(world, term)? else {
        let name = comparison.unwrap_or_else(|| world.proposition_name(term.prop()));
        return Ok(format!("{name} is unknown: nothing decides it\n"));
    };
    let (goal, mut text) = (&steps[steps.len() - 1], tree(world, &steps, &[steps.len() - 1], 0));
    // A comparison is answered in the words that it was asked in.
    if let Some(comparison) = comparison {
        let answer = format!("{comparison} is {}", goal.term == term);
        text.replace_range(..statement(world, goal).len(), &answer);
    }
    Ok(text + caveat(is_minimal))
}

fn caveat(is_minimal: bool) -> &'static str {
    match is_minimal {
        true => "",
        false => "This may not be minimal: finding what could be left out would take too long.\n",
    }
}

pub(super) fn contradiction(world: &World, proof: &Contradiction) -> Error {
    let is_assumed = |step: &&Inference| step.reason == Reason::Hypothesis;
    let refuted = proof.from.first().map(|&step| !proof.steps[step].term);
    let subject = proof.steps.iter().find(is_assumed).map(|step| step.term).or(refuted);
    let subject = subject.map_or("the change".into(), |term| world.term_name(term));
    let headline = match proof.is_void {
        true => "contradiction: this model allows nothing".into(),
        false => format!("contradiction: {subject} can never hold, whatever else is chosen"),
    };
    let broken = match &proof.broken {
        Reason::Hypothesis => String::new(),
        Reason::Premise(note) => format!(
            "{subject}, asserted{}, cannot hold\n",
            Origin::from_note(world, *note).place(world)
        ),
        Reason::Clause(note) => format!("{} cannot hold\n", describe(world, *note)),
        Reason::Cases(notes) if notes.is_empty() => "no value is left:\n".into(),
        other => format!("these cannot all hold:\n{}", cases(world, other, 1)),
    };
    let text = broken + &tree(world, &proof.steps, &proof.from, 1) + caveat(proof.is_minimal);
    let message = format!("{headline}\n{text}");
    let mut error = Error::of_kind(ErrorKind::Contradiction, message.trim_end());
    if proof.is_void {
        let mut seen = FxHashSet::default();
        let reasons = proof.steps.iter().map(|step| &step.reason).chain([&proof.broken]);
        let constraints = reasons
            .flat_map(notes)
            .filter(|&&note| seen.insert(note))
            .map(|&note| describe(world, note))
            .collect();
        error.unsatisfiable = Some(Unsatisfiable {
            constraints,
            is_minimal: proof.is_minimal,
            proof: text.trim_end().into(),
        });
    }
    error
}

fn notes(reason: &Reason) -> &[Note] {
    match reason {
        Reason::Premise(note) | Reason::Clause(note) => std::slice::from_ref(note),
        Reason::Cases(notes) => notes,
        _ => &[],
    }
}

/// The constraint with this note, in words and with its place.
pub fn describe(world: &World, note: Note) -> String {
    Origin::from_note(world, note).describe(world)
}

/// The constraint with this note as a label, with no article or quotation marks, and its place.
pub fn constraint_label(world: &World, note: Note) -> (String, Option<Span>) {
    let origin = Origin::from_note(world, note);
    (origin.label(world), origin.span)
}

pub(super) fn statement(world: &World, step: &Inference) -> String {
    let wording =
        if step.reason == Reason::Hypothesis { Wording::Written } else { Wording::Standard };
    match world.comparison_text(step.term, wording) {
        Some(text) => format!("{} is true", visible(&text)),
        None => {
            format!("{} is {}", world.proposition_name(step.term.prop()), step.term.is_positive())
        }
    }
}

pub(super) fn justification(world: &World, step: &Inference) -> String {
    match step.reason {
        Reason::Hypothesis => "assumed".into(),
        Reason::Premise(note) => match Origin::from_note(world, note) {
            origin if origin.relation.is_nil() => format!("asserted{}", origin.place(world)),
            origin => format!("asserted by {}", origin.describe(world)),
        },
        Reason::Clause(note) => format!("by {}", describe(world, note)),
        Reason::Cases(ref notes) if !notes.is_empty() => "by cases".into(),
        Reason::Cases(_) if step.from.is_empty() => "by its range".into(),
        Reason::Cases(_) => "by its bounds".into(),
    }
}

pub(crate) fn indentation(depth: usize) -> String {
    "  ".repeat(depth.min(MOST_INDENT))
}

/// A line for each constraint in a case analysis.
fn cases(world: &World, reason: &Reason, depth: usize) -> String {
    let Reason::Cases(notes) = reason else { return String::new() };
    let described = notes.iter().take(MOST_STEPS).map(|&note| describe(world, note));
    let rest = notes.len().checked_sub(MOST_STEPS + 1).map(|more| format!("and {} more", more + 1));
    described.chain(rest).map(|line| format!("{}- {line}\n", indentation(depth))).collect()
}

/// Each root, with the steps that it follows from indented below it.
fn tree(world: &World, steps: &[Inference], roots: &[usize], indent: usize) -> String {
    let (mut text, mut is_shown) = (String::new(), vec![false; steps.len()]);
    let mut pending: Vec<_> = roots.iter().rev().map(|&root| (root, indent)).collect();
    for _ in 0..MOST_STEPS {
        let Some((index, depth)) = pending.pop() else { break };
        let step = &steps[index];
        let _ = write!(text, "{}{}: ", indentation(depth), statement(world, step));
        if std::mem::replace(&mut is_shown[index], true) {
            text.push_str("see above\n");
        } else {
            let _ = write!(
                text,
                "{}\n{}",
                justification(world, step),
                cases(world, &step.reason, depth + 1)
            );
            pending.extend(step.from.iter().rev().map(|&from| (from, depth + 1)));
        }
    }
    let hidden: Vec<_> = steps
        .iter()
        .zip(is_shown)
        .filter_map(|(step, is_shown)| (!is_shown).then_some(step))
        .collect();
    if !hidden.is_empty() {
        let _ = writeln!(text, "... and {} more steps, which rest on:", hidden.len());
        for step in hidden.iter().filter(|step| step.from.is_empty()).take(MOST_STEPS) {
            let _ = writeln!(text, "  {}: {}", statement(world, step), justification(world, step));
        }
    }
    text
}
