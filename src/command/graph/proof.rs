//! One derivation, flowing from hypotheses and constraints to the proposition asked about.

use super::diagram::{Diagram, Kind, Link, Node};
use super::labels;
use super::text::counted;
use cool_lang::{Result, World};
use cool_stdlib::derivation;
use cool_tms::{Inference, Prop, Reason, Truth};
use std::collections::BTreeMap;

const MOST_STEPS: usize = 40;
/// The most causes, cases or distant hypotheses that lead into one node.
const MOST_INPUTS: usize = 12;

pub(super) fn draw(world: &mut World, goal: Prop) -> Result<Diagram> {
    let steps = derivation(world, goal.into())?;
    let world = &*world;
    let name = world.proposition_name(goal);
    let mut diagram = Diagram::titled(&match steps.last() {
        Some(last) => format!("Why {name} is {}", last.term.is_positive()),
        None => format!("{name} is unknown: nothing decides it"),
    });
    diagram.node_legend = labels::legend();
    diagram.link_legend = vec![(Link::Arrow, "leads to")];
    if steps.is_empty() {
        diagram.add(labels::proposition(world, goal, Truth::Unknown));
        return Ok(diagram);
    }
    let shown = nearest(&steps);
    let nodes: BTreeMap<_, _> =
        shown.iter().map(|&step| (step, diagram.add(conclusion(world, &steps[step])))).collect();
    let mut unfinished = Vec::new();
    for (&step, &node) in &nodes {
        world.check_interrupt()?;
        let Some(reason) = add_reason(&mut diagram, world, &steps[step].reason) else { continue };
        diagram.join(reason, node, Link::Arrow);
        for cause in steps[step].from.iter().filter_map(|cause| nodes.get(cause)) {
            diagram.join(*cause, reason, Link::Arrow);
        }
        if steps[step].from.iter().any(|cause| !nodes.contains_key(cause)) {
            unfinished.push(reason);
        }
    }
    if !unfinished.is_empty() {
        let hidden = steps.iter().enumerate().filter(|(step, _)| !nodes.contains_key(step));
        add_rest(
            &mut diagram,
            world,
            &hidden.map(|(_, step)| step).collect::<Vec<_>>(),
            &unfinished,
        );
    }
    diagram.layer_by_longest_path();
    let last = diagram.layer_count() - 1;
    diagram.nodes.iter_mut().for_each(|node| node.layer = last - node.layer);
    Ok(diagram)
}

/// The goal, and the steps nearest to it.
fn nearest(steps: &[Inference]) -> Vec<usize> {
    let (mut shown, mut done) = (vec![steps.len() - 1], 0);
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
fn conclusion(world: &World, step: &Inference) -> Node {
    let truth = if step.term.is_positive() { Truth::True } else { Truth::False };
    let kind = if step.reason == Reason::Hypothesis { Kind::Hypothesis } else { Kind::Proposition };
    Node::new(kind(truth), &world.proposition_name(step.term.prop()))
}

fn add_reason(diagram: &mut Diagram, world: &World, reason: &Reason) -> Option<usize> {
    let notes = match reason {
        Reason::Hypothesis => return None,
        Reason::Premise(note) | Reason::Clause(note) => {
            return Some(diagram.add(labels::constraint(world, *note)));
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
fn add_rest(diagram: &mut Diagram, world: &World, hidden: &[&Inference], unfinished: &[usize]) {
    let assumed = hidden.iter().filter(|step| step.reason == Reason::Hypothesis);
    let assumed: Vec<_> = assumed.take(MOST_INPUTS.min(hidden.len() - 1)).collect();
    let count = hidden.len() - assumed.len();
    let rest = diagram.add(labels::more(count, "step"));
    unfinished.iter().for_each(|&reason| diagram.join(rest, reason, Link::Arrow));
    for step in assumed {
        let node = diagram.add(conclusion(world, step));
        diagram.join(node, rest, Link::Arrow);
    }
    diagram.omission = Some(format!(
        "left out {}; use --why on an earlier step to go further back",
        counted(count, "step")
    ));
}
