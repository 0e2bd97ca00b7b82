//! Printing elements, matches and changes.

use crate::atoms::text_of;
use crate::declarations::Declarations;
use crate::session::Session;
use cool_formats::ops5::invert_case;
use cool_lang::{Machine, Result, World};
use cool_objects::{Symbol, Value};
use cool_rules::{
    Condition, Constraint, Definition, Element, ElementId, Match, Operand, Pattern, Predicate,
    Root, Rule, matches_of,
};
use rustc_hash::FxHashSet;

/// The number of partial matches can be exponential, so `matches` lists only this many.
const MOST_MATCHES: usize = 1000;

/// Ends the present line, if one is begun, and prints these.
pub(crate) fn print_lines(
    world: &mut World,
    lines: impl IntoIterator<Item = String>,
) -> Result<()> {
    if world.io.column() > 0 {
        world.io.write("\n")?;
    }
    lines.into_iter().try_for_each(|line| {
        world.check_interrupt()?;
        world.io.write_line(&line)
    })
}

pub(crate) fn name_text(world: &World, name: Symbol) -> String {
    invert_case(world.heap.name(name)).into()
}

/// A tuple, with the attributes that its class declares. Those that are `nil` are left out.
pub(crate) fn tuple_text(world: &World, declarations: &Declarations, values: &[Value]) -> String {
    let class = values.first().and_then(|class| class.as_symbol()).unwrap_or(Symbol::NIL);
    let attribute_at = |field| declarations.attribute_at(class, field);
    let mut is_vector = !(1..values.len()).any(|field| attribute_at(field).is_some());
    let (mut words, mut next) = (Vec::new(), 0);
    for (field, &value) in values.iter().enumerate() {
        let attribute = attribute_at(field).filter(|_| field > 0);
        is_vector |= attribute.is_some_and(|attribute| declarations.is_vector(attribute));
        if value.is_nil() && !is_vector {
            continue;
        }
        match attribute {
            Some(attribute) => words.push(format!("^{}", name_text(world, attribute))),
            None if field != next => words.push(format!("^{}", field + 1)),
            None => {}
        }
        words.push(text_of(world, value));
        next = field + 1;
    }
    format!("({})", words.join(" "))
}

fn element_text(world: &World, element: &Element) -> String {
    format!("{}: {}", element.id.tag(), cool_lang::rules::element_text(world, element))
}

fn tags(elements: &[ElementId]) -> String {
    elements.iter().map(|id| format!(" {}", id.tag())).collect()
}

pub(crate) fn match_text(world: &World, found: &Match) -> String {
    name_text(world, found.rule.name) + &tags(&found.elements)
}

/// Traces the changes to working memory since the last call, if they are being watched.
#[inline]
pub(crate) fn print_changes(world: &mut World, session: &Session) -> Result<()> {
    let Some(changes) = world.rules.trace.as_mut().map(std::mem::take) else { return Ok(()) };
    changes.iter().try_for_each(|change| {
        let arrow = if change.is_added { "=>" } else { "<=" };
        let line = format!("{arrow}wm: {}", element_text(world, &change.element));
        session.files.borrow_mut().trace(world, &line)
    })
}

/// The tuples that `keeps` accepts, oldest first.
pub(crate) fn tuples(world: &mut World, keeps: impl Fn(ElementId) -> bool) -> Vec<ElementId> {
    let elements = world.rules.elements(&world.heap, Root::AnyTuple);
    elements.iter().map(|element| element.id).filter(|&id| keeps(id)).collect()
}

pub(crate) fn print_elements(world: &mut World, ids: &[ElementId]) -> Result<()> {
    let elements = ids.iter().filter_map(|&id| world.rules.element(id));
    let (mut lines, mut claim) = (Vec::new(), world.budget().claim());
    for line in elements.map(|element| element_text(world, element)) {
        claim.grow(size_of::<String>() + line.len())?;
        lines.push(line);
    }
    print_lines(world, lines)
}

/// The elements that fit a pattern, oldest first. Tests against other conditions are left out.
pub(crate) fn matching_elements(
    machine: &mut Machine,
    mut pattern: Pattern,
) -> Result<Vec<ElementId>> {
    let mut bound = FxHashSet::default();
    pattern.fields.retain(|(_, constraint)| match *constraint {
        Constraint::Is(Predicate::Equal, Operand::Variable(var)) => {
            bound.insert(var);
            true
        }
        Constraint::Is(_, Operand::Variable(var)) => bound.contains(&var),
        _ => true,
    });
    let variables = bound.iter().max().map_or(0, |last| last + 1);
    let query =
        Definition::new(Symbol::NIL, vec![Condition::Pattern(pattern)], variables, Value::NIL);
    let matches = matches_of(machine, query, usize::MAX)?;
    let mut ids: Vec<_> = matches.iter().map(|found| found.elements[0]).collect();
    ids.sort_unstable();
    Ok(ids)
}

/// Prints the matches of each condition alone, and of the conditions up to it.
pub(crate) fn print_matches(machine: &mut Machine, rule: &Rule) -> Result<()> {
    let mut lines = vec![name_text(&machine.world, rule.name)];
    for (condition, number) in rule.conditions.iter().zip(1..) {
        let inner = match condition {
            Condition::Absent(inner) => inner.first(),
            positive => Some(positive),
        };
        if let Some(Condition::Pattern(pattern)) = inner {
            lines.push(format!(
                "  condition {number}:{}",
                tags(&matching_elements(machine, pattern.clone())?)
            ));
        }
        if number > 1 {
            let mut matches = matches_of(machine, rule.first_conditions(number), MOST_MATCHES + 1)?;
            let more = if matches.drain(matches.len().min(MOST_MATCHES)..).len() > 0 {
                " and more"
            } else {
                ""
            };
            matches.sort_by(|a, b| a.elements.cmp(&b.elements));
            let each =
                matches.iter().map(|found| format!(" ({})", tags(&found.elements).trim_start()));
            lines.push(format!("  conditions 1-{number}:{}{more}", each.collect::<String>()));
        }
    }
    print_lines(&mut machine.world, lines)
}
