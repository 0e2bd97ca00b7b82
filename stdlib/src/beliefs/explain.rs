//! Derivations in the user's own names.

use super::condense::{Condensed, condense, excluded_options, fold_last_options};
use super::formulas::to_term;
use super::terms::term_list;
use super::{Origin, belief_error, citation};
use cool_lang::{
    Builtin, ChoiceSlot, Error, ErrorKind, Result, Span, Unsatisfiable, Wording, World, term_value,
    visible,
};
use cool_objects::Value;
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
fn proof(world: &mut World, term: Term) -> Result<Option<Proof>> {
    let term = as_believed(world, term)?;
    world.beliefs.prove(term).map_err(|error| belief_error(world, error))
}

/// The steps that make a term true or false, the goal last. There are none if it is unknown.
pub(super) fn derivation(world: &mut World, term: Term) -> Result<Vec<Inference>> {
    Ok(proof(world, term)?.map_or(Vec::new(), |proof| proof.steps))
}

/// The proofs of several terms, one after another.
pub struct Proofs {
    /// Each step after those that it needs.
    pub steps: Vec<Inference>,
    /// The index of the last step of each proof. A term that is unknown has none.
    pub goals: Vec<usize>,
    /// Whether each proof is known to be minimal.
    pub is_minimal: bool,
}

/// The proofs of whichever values some terms have, with the last options of choices folded.
pub fn proofs(world: &mut World, terms: &[Term]) -> Result<Proofs> {
    let (mut steps, mut goals, mut is_minimal) = (Vec::new(), Vec::new(), true);
    for &term in terms {
        let Some(mut proof) = proof(world, term)? else { continue };
        for cause in proof.steps.iter_mut().flat_map(|step| &mut step.from) {
            *cause += steps.len();
        }
        steps.append(&mut proof.steps);
        goals.push(steps.len() - 1);
        is_minimal &= proof.is_minimal;
    }
    let (steps, goals) = fold_last_options(world, steps, &goals);
    Ok(Proofs { steps, goals, is_minimal })
}

/// What there is to explain about a choice: the option that it has, or else all its options.
pub fn option_goals(world: &World, choice: &ChoiceSlot) -> Result<Vec<Term>> {
    let options: Vec<_> = choice.options.iter().map(|&(_, option)| option.into()).collect();
    for &option in &options {
        if world.beliefs.is_believed(option).map_err(|error| belief_error(world, error))? {
            return Ok(vec![option]);
        }
    }
    Ok(options)
}

/// A step as `derivation` gives it.
pub(crate) struct PlainStep {
    pub(crate) subject: Value,
    pub(crate) reason: &'static str,
    pub(crate) constraints: Vec<String>,
    /// The subjects of the steps that it needs.
    pub(crate) from: Vec<Value>,
}

/// The steps of the proofs of some terms. Each term has one step, even if several proofs need it.
pub(crate) fn plain_steps(world: &mut World, terms: &[Term]) -> Result<Vec<PlainStep>> {
    let (steps, mut seen) = (proofs(world, terms)?.steps, FxHashSet::default());
    let plain = |step: &Inference| {
        world.check_interrupt()?;
        Ok(PlainStep {
            subject: term_value(step.term),
            reason: match step.reason {
                Reason::Hypothesis => "assumed",
                Reason::Premise(_) => "asserted",
                Reason::Clause(_) | Reason::Cases(_) => "derived",
            },
            constraints: notes(&step.reason).iter().map(|&note| describe(world, note)).collect(),
            from: step.from.iter().map(|&cause| term_value(steps[cause].term)).collect(),
        })
    };
    steps.iter().filter(|step| seen.insert(step.term)).map(plain).collect()
}

/// The derivations of some terms' values, as indented trees. The options of a choice share theirs.
pub fn why_all(world: &mut World, terms: &[Term]) -> Result<String> {
    let is_option = |term: &Term| world.as_choice(world.source_of(term.prop())).is_some();
    if !terms.iter().all(is_option) {
        return terms.iter().map(|&term| why(world, term)).collect();
    }
    let Proofs { steps, goals, is_minimal } = proofs(world, terms)?;
    let mut text = tree(world, &condense(world, steps, &goals), 0);
    for &term in terms {
        if truth(world, term)? == Truth::Unknown {
            text += &why(world, term)?;
        }
    }
    Ok(text + caveat(is_minimal))
}

/// The derivation of a term's value, as an indented tree.
fn why(world: &mut World, term: Term) -> Result<String> {
    let comparison =
        world.comparison_text(term, Wording::Written).map(|text| visible(&text).into_owned());
    let Some(Proof { steps, is_minimal, .. }) = proof(world, term)? else {
        let name = comparison.unwrap_or_else(|| world.proposition_name(term.prop()));
        return Ok(format!("{name} is unknown: nothing decides it\n"));
    };
    let last = steps.len() - 1;
    let goal = steps[last].clone();
    let mut text = tree(world, &condense(world, steps, &[last]), 0);
    // A comparison is answered in the words that it was asked in.
    if let Some(comparison) = comparison {
        let answer = format!("{comparison} is {}", goal.term == term);
        text.replace_range(..statement(world, &goal).len(), &answer);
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
    let condensed = condense(world, proof.steps.clone(), &proof.from);
    let text = broken + &tree(world, &condensed, 1) + caveat(proof.is_minimal);
    let message = format!("{headline}\n{text}");
    let mut error = Error::of_kind(ErrorKind::Contradiction, message.trim_end());
    if proof.is_void {
        let mut seen = FxHashSet::default();
        let reasons = proof.steps.iter().map(|step| &step.reason).chain([&proof.broken]);
        let blamed: Vec<_> = reasons.flat_map(notes).filter(|&&note| seen.insert(note)).collect();
        error.unsatisfiable = Some(Unsatisfiable {
            constraints: blamed.iter().map(|&&note| describe(world, note)).collect(),
            citations: blamed.iter().map(|&&note| citation(world, note)).collect(),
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

/// All that is said of why a step holds, apart from the steps that it needs.
pub(super) fn grounds(world: &World, step: &Inference) -> String {
    justification(world, step) + &cases(world, &step.reason, 0)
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

/// Each goal, with the steps that it follows from indented below it.
fn tree(world: &World, proof: &Condensed, indent: usize) -> String {
    let Condensed { steps, others, goals } = proof;
    let says = |index: usize| match &others[index][..] {
        [] => statement(world, &steps[index]),
        others => {
            let (choice, values) = excluded_options(world, steps[index].term, others);
            format!("{choice} is none of {values}")
        }
    };
    let (mut text, mut is_shown) = (String::new(), vec![false; steps.len()]);
    let mut pending: Vec<_> = goals.iter().rev().map(|&goal| (goal, indent)).collect();
    for _ in 0..MOST_STEPS {
        let Some((index, depth)) = pending.pop() else { break };
        let step = &steps[index];
        let _ = write!(text, "{}{}: ", indentation(depth), says(index));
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
    let hidden: Vec<_> = (0..steps.len()).filter(|&index| !is_shown[index]).collect();
    if !hidden.is_empty() {
        let _ = writeln!(text, "... and {} more steps, which rest on:", hidden.len());
        for index in hidden.into_iter().filter(|&at| steps[at].from.is_empty()).take(MOST_STEPS) {
            let _ = writeln!(text, "  {}: {}", says(index), justification(world, &steps[index]));
        }
    }
    text
}
