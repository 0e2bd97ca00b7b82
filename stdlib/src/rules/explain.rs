//! Why a fact is there, and why a rule does not fire.

use super::definitions::Definition;
use crate::beliefs::{MOST_STEPS, Origin, PlainStep, indentation};
use crate::data::print_report;
use cool_lang::rules::{catch_up, element_text, front_end, rule_named};
use cool_lang::{Builtin, Machine, Result, World};
use cool_objects::Value;
use cool_rules::{Condition, Match, Rule, partial_matches};
use rustc_hash::FxHashSet;
use std::fmt::Write;

const MOST_EXAMPLES: usize = 5;

pub(super) const BUILTINS: &[Builtin] = &[Builtin::control(
    "(why-not rule)",
    "Prints the first condition of a rule that fails, and for which facts.",
    |machine, args| {
        machine.world.check_not_matching()?;
        let text = why_not(machine, &*rule_named(&machine.world, args[0])?)?;
        print_report(&mut machine.world, &text).map(|()| Value::NIL)
    },
)];

pub(super) fn match_text(world: &World, found: &Match) -> String {
    let elements = found.elements.iter().filter_map(|&id| world.rules.element(id));
    elements.map(|element| element_text(world, element)).collect::<Vec<_>>().join(" ")
}

/// The source of a rule's condition.
fn condition_text(world: &World, rule: &Rule, position: usize) -> String {
    let definition = world.heap.as_foreign::<Definition>(rule.action);
    let origin = Origin {
        span: definition
            .map(|definition| definition.shape.conditions[position].span)
            .or_else(|| front_end(world)?.condition_span(world, rule, position)),
        ..Origin::default()
    };
    format!("{}{}", origin.quote(world), origin.place(world))
}

fn why_not(machine: &mut Machine, rule: &Rule) -> Result<String> {
    catch_up(machine)?;
    let mut before = Vec::new();
    for count in 1..=rule.conditions.len() {
        let matches = partial_matches(machine, rule, count, MOST_EXAMPLES + 1)?;
        if matches.is_empty() {
            let world = &machine.world;
            let (name, condition) =
                (world.heap.name(rule.name), condition_text(world, rule, count - 1));
            let verb = if matches!(rule.conditions[count - 1], Condition::Pattern(_)) {
                "matches no fact"
            } else {
                "fails"
            };
            return Ok(format!(
                "{name} does not fire: condition {count}, {condition}, {verb}{}",
                examples(world, &before)
            ));
        }
        before = matches;
    }
    let is_waiting = cool_rules::is_waiting(machine, rule)?;
    let state =
        if is_waiting { "is on the agenda, and has not fired yet" } else { "has already fired" };
    Ok(format!(
        "{} {state}{}",
        machine.world.heap.name(rule.name),
        examples(&machine.world, if is_waiting { &[] } else { &before })
    ))
}

/// ` for:` and a line for each match that has facts.
fn examples(world: &World, matches: &[Match]) -> String {
    let lines = matches.iter().filter(|found| !found.elements.is_empty()).enumerate();
    let lines: String = lines
        .map(|(index, found)| {
            format!(
                "  {}\n",
                if index < MOST_EXAMPLES { match_text(world, found) } else { "and more".into() }
            )
        })
        .collect();
    if lines.is_empty() { "\n".into() } else { format!(" for:\n{lines}") }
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
        match world.rules.supporting_match(element.object) {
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
    let span = world.heap.as_foreign::<Definition>(rule.action).map(|own| own.shape.span);
    format!("{}{}", world.heap.name(rule.name), Origin { span, ..Origin::default() }.place(world))
}

/// The conditions of a rule that match no fact.
fn further_conditions(world: &World, rule: &Rule) -> Vec<String> {
    let conditions = rule.conditions.iter().enumerate();
    let further = conditions.filter(|(_, condition)| !matches!(condition, Condition::Pattern(_)));
    further.map(|(at, _)| format!("while {}", condition_text(world, rule, at))).collect()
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
    let Some(Match { rule, elements, .. }) = world.rules.supporting_match(subject) else {
        return PlainStep { subject, reason: "made", constraints: Vec::new(), from: Vec::new() };
    };
    let constraints = [vec![rule_and_place(world, rule)], further_conditions(world, rule)].concat();
    let from = elements.iter().filter_map(|&id| Some(world.rules.element(id)?.object)).collect();
    PlainStep { subject, reason: "derived", constraints, from }
}
