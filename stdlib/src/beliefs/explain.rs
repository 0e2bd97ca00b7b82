//! Derivations in the user's own names.

use super::Origin;
use super::changes::refusal;
use super::terms::term_list;
use cool_lang::{Builtin, Error, ErrorKind, World};
use cool_objects::Value;
use cool_tms::{Contradiction, Inference, Reason, Term, Truth};
use std::fmt::Write;

/// Past this many lines, a tree gives way to a list of what it rests on.
const MOST_LINES: usize = 200;
const MOST_INDENT: usize = 24;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(why term)", "Prints how the term came to be true or false.", |world, args| {
        let text = why(world, world.term(args[0])?).map_err(|error| refusal(world, error))?;
        world.write(&text)?;
        Ok(Value::NIL)
    }),
    Builtin::new(
        "(support term)",
        "The hypotheses that make the term true or false, oldest first.",
        |world, args| {
            let support = as_believed(world, world.term(args[0])?)
                .and_then(|term| world.tms.support(term))
                .map_err(|error| refusal(world, error))?;
            Ok(term_list(world, support))
        },
    ),
];

/// The term, or its opposite if that is the one that holds.
fn as_believed(world: &World, term: Term) -> Result<Term, cool_tms::Error> {
    Ok(if world.tms.truth(term)? == Truth::False { !term } else { term })
}

fn why(world: &World, term: Term) -> Result<String, cool_tms::Error> {
    let mut text = String::new();
    match world.tms.explain(as_believed(world, term)?)? {
        Some(derivation) => {
            tree(world, &derivation.steps, &[derivation.steps.len() - 1], 0, &mut text)
        }
        None => {
            text =
                format!("{} is unknown: nothing decides it\n", world.proposition_name(term.prop()))
        }
    }
    Ok(text)
}

pub(super) fn contradiction(world: &World, proof: &Contradiction) -> Error {
    let refuted = || {
        proof.from.first().map_or(String::new(), |&step| world.term_name(!proof.steps[step].term))
    };
    let assumed = proof.steps.iter().find(|step| step.reason == Reason::Hypothesis);
    let mut text = match proof.broken {
        Reason::Hypothesis => format!("contradiction: {} can never hold\n", refuted()),
        Reason::Premise(note) => {
            format!(
                "contradiction: {}, {}, cannot hold\n",
                refuted(),
                Origin::from_note(world, note).describe(world, "asserted")
            )
        }
        Reason::Cases(_) => "contradiction: no case is left\n".into(),
        Reason::Clause(note) => {
            let broken = Origin::from_note(world, note).describe(world, "the clause");
            match assumed {
                Some(step) => format!(
                    "contradiction: {} can never hold, because it would break {broken}\n",
                    world.term_name(step.term)
                ),
                None => format!("contradiction: {broken} cannot hold\n"),
            }
        }
    };
    tree(world, &proof.steps, &proof.from, 1, &mut text);
    Error::of_kind(ErrorKind::Contradiction, text.trim_end())
}

fn statement(world: &World, term: Term) -> String {
    format!("{} is {}", world.proposition_name(term.prop()), term.is_positive())
}

fn justification(world: &World, reason: &Reason) -> String {
    match *reason {
        Reason::Cases(_) => "by cases".into(),
        Reason::Hypothesis => "assumed".into(),
        Reason::Premise(note) => {
            let origin = Origin::from_note(world, note);
            format!(
                "asserted{} {}",
                if origin.relation.is_nil() { "" } else { " by" },
                origin.describe(world, "").trim_start()
            )
        }
        Reason::Clause(note) => {
            format!("by {}", Origin::from_note(world, note).describe(world, "the clause"))
        }
    }
}

/// Writes each root, with the steps that it follows from indented below it.
fn tree(world: &World, steps: &[Inference], roots: &[usize], indent: usize, text: &mut String) {
    let mut is_shown = vec![false; steps.len()];
    let mut pending: Vec<_> = roots.iter().rev().map(|&root| (root, indent)).collect();
    for _ in 0..MOST_LINES {
        let Some((index, depth)) = pending.pop() else { return };
        let step = &steps[index];
        let is_repeat = std::mem::replace(&mut is_shown[index], true);
        let reason =
            if is_repeat { "see above".into() } else { justification(world, &step.reason) };
        let _ = writeln!(
            text,
            "{}{}: {reason}",
            "  ".repeat(depth.min(MOST_INDENT)),
            statement(world, step.term)
        );
        pending
            .extend(step.from.iter().rev().filter(|_| !is_repeat).map(|&from| (from, depth + 1)));
    }
    let hidden: Vec<_> = steps
        .iter()
        .zip(is_shown)
        .filter_map(|(step, is_shown)| (!is_shown).then_some(step))
        .collect();
    if !hidden.is_empty() {
        let _ = writeln!(text, "... and {} more steps, which rest on:", hidden.len());
        for step in hidden.iter().filter(|step| step.from.is_empty()).take(MOST_LINES) {
            let _ = writeln!(
                text,
                "  {}: {}",
                statement(world, step.term),
                justification(world, &step.reason)
            );
        }
    }
}
