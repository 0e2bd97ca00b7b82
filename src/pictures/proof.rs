//! A derivation, flowing from hypotheses and constraints to what was asked about.

use super::diagram::{Diagram, Kind, Link, Node};
use super::labels;
use super::text::counted;
use cool_lang::{Result, Wording, World};
use cool_stdlib::{Condensed, Proofs, condense, excluded_options};
use cool_tms::{Inference, Reason, Term, Truth};
use std::collections::BTreeMap;

const MOST_STEPS: usize = 40;
/// The most causes, cases or distant hypotheses that lead into one node.
const MOST_INPUTS: usize = 12;

/// Draws the proofs of the terms that were asked about.
pub fn draw(world: &World, asked: &[Term], proofs: &Proofs) -> Result<Diagram> {
    let proof = &condense(world, proofs.steps.clone(), &proofs.goals);
    let steps = &proof.steps;
    let mut diagram = Diagram::titled(&title(world, asked, proof));
    diagram.node_legend = labels::legend();
    diagram.link_legend = vec![(Link::Arrow, "leads to")];
    if steps.is_empty() {
        for &term in asked.iter().take(MOST_STEPS) {
            diagram.add(Node::new(Kind::Proposition(Truth::Unknown), &name(world, term)));
        }
        return Ok(diagram);
    }
    let shown = nearest(steps, &proof.goals);
    let nodes: BTreeMap<_, _> =
        shown.iter().map(|&step| (step, diagram.add(conclusion(world, proof, step)))).collect();
    let mut unfinished = Vec::new();
    for (&step, &node) in &nodes {
        world.check_interrupt()?;
        let Some(reason) = add_reason(&mut diagram, world, &steps[step]) else { continue };
        diagram.join(reason, node, Link::Arrow);
        for cause in steps[step].from.iter().filter_map(|cause| nodes.get(cause)) {
            diagram.join(*cause, reason, Link::Arrow);
        }
        if steps[step].from.iter().any(|cause| !nodes.contains_key(cause)) {
            unfinished.push(reason);
        }
    }
    if !unfinished.is_empty() {
        let hidden: Vec<_> = (0..steps.len()).filter(|step| !nodes.contains_key(step)).collect();
        add_rest(&mut diagram, world, proof, &hidden, &unfinished);
    }
    diagram.layer_by_longest_path();
    let last = diagram.layer_count() - 1;
    diagram.nodes.iter_mut().for_each(|node| node.layer = last - node.layer);
    Ok(diagram)
}

fn title(world: &World, asked: &[Term], proof: &Condensed) -> String {
    if proof.goals.is_empty() {
        return format!("{} is unknown: nothing decides it", name(world, asked[0]));
    }
    let statement = |&goal: &usize| {
        let term = proof.steps[goal].term;
        if !proof.others[goal].is_empty() {
            let (choice, values) = excluded_options(world, term, &proof.others[goal]);
            return format!("{choice} is none of {values}");
        }
        match world.comparison_text(term, Wording::Standard) {
            Some(comparison) => comparison,
            None => format!("{} is {}", name(world, term), term.is_positive()),
        }
    };
    let statements: Vec<_> = proof.goals.iter().take(MOST_INPUTS).map(statement).collect();
    format!("Why {}", statements.join(" and "))
}

/// A comparison's words, or else the name of the term's proposition.
fn name(world: &World, term: Term) -> String {
    let comparison = world.comparison_text(term, Wording::Written);
    comparison.unwrap_or_else(|| world.proposition_name(term.prop()))
}

/// The goals, and the steps nearest to them.
fn nearest(steps: &[Inference], goals: &[usize]) -> Vec<usize> {
    let (mut shown, mut done) = (goals[..goals.len().min(MOST_STEPS)].to_vec(), 0);
    let inputs = if steps.len() <= MOST_STEPS { MOST_STEPS } else { MOST_INPUTS };
    while let Some(&step) = shown.get(done) {
        done += 1;
        for &cause in steps[step].from.iter().take(inputs) {
            if shown.len() < MOST_STEPS && !shown.contains(&cause) {
                shown.push(cause);
            }
        }
    }
    shown
}

/// A hypothesis that also follows from the rest is drawn as the proof uses it.
fn conclusion(world: &World, proof: &Condensed, index: usize) -> Node {
    let (step, others) = (&proof.steps[index], &proof.others[index]);
    let is_assumed = step.reason == Reason::Hypothesis;
    let kind = if is_assumed { Kind::Hypothesis } else { Kind::Proposition };
    if !others.is_empty() {
        let (choice, values) = excluded_options(world, step.term, others);
        return Node::new(kind(Truth::False), &format!("{choice}: {values}"));
    }
    let wording = if is_assumed { Wording::Written } else { Wording::Standard };
    // A comparison has words of its own for either term, so it is always drawn as true.
    if let Some(comparison) = world.comparison_text(step.term, wording) {
        return Node::new(kind(Truth::True), &comparison);
    }
    let truth = if step.term.is_positive() { Truth::True } else { Truth::False };
    Node::new(kind(truth), &world.proposition_name(step.term.prop()))
}

fn add_reason(diagram: &mut Diagram, world: &World, step: &Inference) -> Option<usize> {
    let notes = match &step.reason {
        Reason::Hypothesis => return None,
        Reason::Premise(note) | Reason::Clause(note) => {
            return Some(diagram.add(labels::constraint(world, *note)));
        }
        Reason::Cases(notes) if notes.is_empty() => {
            let words = if step.from.is_empty() { "its range" } else { "its bounds" };
            return Some(diagram.add(Node::new(Kind::Constraint, words)));
        }
        Reason::Cases(notes) => notes,
    };
    let cases = diagram.add(Node::new(Kind::Constraint, "together, by cases"));
    let listed = notes.iter().take(MOST_INPUTS).map(|&note| labels::constraint(world, note));
    let rest =
        (notes.len() > MOST_INPUTS).then(|| labels::more(notes.len() - MOST_INPUTS, "constraint"));
    for node in listed.chain(rest) {
        let node = diagram.add(node);
        diagram.join(node, cases, Link::Arrow);
    }
    Some(cases)
}

/// One node for the steps that do not fit, with the hypotheses among them leading into it.
fn add_rest(
    diagram: &mut Diagram,
    world: &World,
    proof: &Condensed,
    hidden: &[usize],
    unfinished: &[usize],
) {
    let assumed = hidden.iter().filter(|&&step| proof.steps[step].reason == Reason::Hypothesis);
    let assumed: Vec<_> = assumed.take(MOST_INPUTS.min(hidden.len() - 1)).collect();
    let count = hidden.len() - assumed.len();
    let rest = diagram.add(labels::more(count, "step"));
    unfinished.iter().for_each(|&reason| diagram.join(rest, reason, Link::Arrow));
    for &step in assumed {
        let node = diagram.add(conclusion(world, proof, step));
        diagram.join(node, rest, Link::Arrow);
    }
    diagram.omission = Some(format!(
        "left out {}; use --why on an earlier step to go further back",
        counted(count, "step")
    ));
}
