//! Why a fact is there.

use super::definitions::Action;
use crate::beliefs::{MOST_STEPS, Origin, PlainStep, indentation};
use cool_lang::rules::{catch_up, element_text, front_end};
use cool_lang::{Machine, Result, World};
use cool_objects::Value;
use cool_rules::{Condition, Match, Rule};
use rustc_hash::FxHashSet;
use std::fmt::Write;

pub(super) fn match_text(world: &World, found: &Match) -> String {
    let elements = found.elements.iter().filter_map(|&id| world.rules.element(id));
    elements.map(|element| element_text(world, element)).collect::<Vec<_>>().join(" ")
}

/// Whether a rule's condition is a pattern.
pub(super) fn is_pattern(world: &World, rule: &Rule, position: usize) -> bool {
    match world.heap.as_foreign::<Action>(rule.action) {
        Some(action) => action.shape.conditions[position].is_pattern(),
        None => matches!(rule.conditions[position], Condition::Pattern(_)),
    }
}

/// The source of a rule's condition.
pub(super) fn condition_text(world: &World, rule: &Rule, position: usize) -> String {
    let definition = world.heap.as_foreign::<Action>(rule.action);
    let origin = Origin {
        span: definition
            .map(|definition| definition.shape.conditions[position].span)
            .or_else(|| front_end(world)?.condition_span(world, rule, position)),
        ..Origin::default()
    };
    format!("{}{}", origin.quote(world), origin.place(world))
}

/// A fact, with the rule and the facts behind it if it is derived.
pub(crate) fn why_fact(machine: &mut Machine, fact: Value) -> Result<String> {
    catch_up(machine)?;
    let world = &machine.world;
    let Some(element) = world.rules.element_of(fact) else {
        return Ok(format!("{} is not a fact\n", world.brief(fact)));
    };
    let (mut text, mut shown, mut pending) =
        (String::new(), FxHashSet::default(), vec![(element, 0)]);
    for _ in 0..MOST_STEPS {
        let Some((element, depth)) = pending.pop() else { return Ok(text) };
        let _ = write!(text, "{}{}: ", indentation(depth), element_text(world, element));
        match &world.rules.supporting_match(element.object) {
            _ if !shown.insert(element.id) => text.push_str("see above\n"),
            None => text.push_str("made\n"),
            Some(Match { rule, elements, .. }) => {
                let _ = writeln!(text, "derived by {}", rule_and_place(world, rule));
                for condition in further_conditions(world, rule) {
                    let _ = writeln!(text, "{}- {condition}", indentation(depth + 1));
                }
                pending.extend(
                    elements
                        .iter()
                        .rev()
                        .filter_map(|&id| Some((world.rules.element(id)?, depth + 1))),
                );
            }
        }
    }
    Ok(if pending.is_empty() { text } else { text + "... and more\n" })
}

fn rule_and_place(world: &World, rule: &Rule) -> String {
    let span = world.heap.as_foreign::<Action>(rule.action).map(|own| own.shape.span);
    format!("{}{}", world.heap.name(rule.name), Origin { span, ..Origin::default() }.place(world))
}

/// The conditions of a rule that match no fact.
fn further_conditions(world: &World, rule: &Rule) -> Vec<String> {
    let further = (0..rule.conditions.len()).filter(|&at| !is_pattern(world, rule, at));
    further.map(|at| format!("while {}", condition_text(world, rule, at))).collect()
}

/// The steps that derive a fact, each after those that it needs. An object that is no fact has none.
pub(crate) fn fact_steps(machine: &mut Machine, fact: Value) -> Result<Vec<PlainStep>> {
    catch_up(machine)?;
    let world = &machine.world;
    let (mut steps, mut seen) = (Vec::new(), FxHashSet::default());
    // A fact is visited twice: to schedule what it follows from, and once that is listed.
    let mut visits = Vec::from_iter(world.rules.element_of(fact).map(|_| (fact, None)));
    while let Some((subject, step)) = visits.pop() {
        world.check_interrupt()?;
        if let Some(step) = step {
            steps.push(step);
        } else if seen.insert(subject) {
            let step = fact_step(world, subject);
            let causes: Vec<_> = step.from.iter().rev().map(|&cause| (cause, None)).collect();
            visits.push((subject, Some(step)));
            visits.extend(causes);
        }
    }
    Ok(steps)
}

fn fact_step(world: &World, subject: Value) -> PlainStep {
    let Some(Match { rule, elements, .. }) = &world.rules.supporting_match(subject) else {
        return PlainStep { subject, reason: "made", constraints: Vec::new(), from: Vec::new() };
    };
    let constraints = [vec![rule_and_place(world, rule)], further_conditions(world, rule)].concat();
    let from = elements.iter().filter_map(|&id| Some(world.rules.element(id)?.object)).collect();
    PlainStep { subject, reason: "derived", constraints, from }
}
