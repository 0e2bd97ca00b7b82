//! Why a rule does not fire.

use super::explain::{condition_text, is_pattern, match_text};
use crate::data::print_report;
use cool_lang::rules::{catch_up, rule_named};
use cool_lang::{Builtin, Machine, Result, World};
use cool_objects::Value;
use cool_rules::{Match, Rule, Unfired, matches_of, unfired_matches};

const MOST_EXAMPLES: usize = 5;

pub(super) const BUILTINS: &[Builtin] = &[Builtin::control(
    "(why-not rule)",
    "Prints the first condition of a rule that fails, and for which facts.",
    |machine, args| {
        machine.world.check_not_matching()?;
        let rule = rule_named(&machine.world, args[0])?;
        let verdict = verdict(machine, &rule)?;
        let text = format!("{} {verdict}", machine.world.heap.name(rule.name));
        print_report(&mut machine.world, &text).map(|()| Value::NIL)
    },
)];

fn verdict(machine: &mut Machine, rule: &Rule) -> Result<String> {
    catch_up(machine)?;
    let mut before = Vec::new();
    for count in 1..=rule.conditions.len() {
        let matches = matches_of(machine, rule.first_conditions(count), MOST_EXAMPLES + 1)?;
        if matches.is_empty() && !holds_after_all(machine, rule, count)? {
            let world = &machine.world;
            let condition = condition_text(world, rule, count - 1);
            let verb = if is_pattern(world, rule, count - 1) { "matches no fact" } else { "fails" };
            return Ok(format!(
                "does not fire: condition {count}, {condition}, {verb}{}",
                examples(world, &before)
            ));
        }
        before = matches;
    }
    if cool_rules::is_waiting(machine, rule)? {
        return Ok("is on the agenda, and has not fired yet\n".into());
    }
    let Unfired { matches, error } = unfired_matches(machine, rule, MOST_EXAMPLES + 1)?;
    let (state, shown) = match error {
        Some(error) => (format!("does not fire: a test signals the error \"{error}\""), &matches),
        None if matches.is_empty() => ("has already fired".into(), &before),
        None => (
            "has not fired: a test failed when it was matched, and no fact of its conditions has changed since"
                .into(),
            &matches,
        ),
    };
    Ok(state + &examples(&machine.world, shown))
}

/// Whether a rule matches, though its first conditions do not. They mean something else alone if a
/// later condition binds one of their variables.
fn holds_after_all(machine: &mut Machine, rule: &Rule, count: usize) -> Result<bool> {
    let all = rule.conditions.len();
    Ok(count < all && !matches_of(machine, rule.first_conditions(all), 1)?.is_empty())
}

/// ` for:` and a line for each match that has facts.
fn examples(world: &World, matches: &[Match]) -> String {
    let line = |(index, found)| match index < MOST_EXAMPLES {
        true => format!("  {}\n", match_text(world, found)),
        false => "  and more\n".into(),
    };
    let lines: String =
        matches.iter().filter(|own| !own.elements.is_empty()).enumerate().map(line).collect();
    if lines.is_empty() { "\n".into() } else { format!(" for:\n{lines}") }
}
