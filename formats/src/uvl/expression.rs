//! Parses a constraint into postfix steps. An explicit stack lets it nest to any depth.
//!
//! Formulas and arithmetic share one table of precedence, since a `(` may open either. Whether
//! each operator has the right kind of operand is checked when the steps are run.

use std::ops::Range;

use super::Error;
use super::tokens::{Cursor, Kind};

pub(super) struct Constraint {
    pub(super) steps: Vec<(Step, Range<usize>)>,
    pub(super) span: Range<usize>,
}

pub(super) enum Step {
    Reference,
    Number,
    /// Takes two references if it has a subtree, and otherwise one.
    Sum {
        has_subtree: bool,
    },
    Floor,
    Ceil,
    Prefix(Kind),
    Infix(Kind),
}

/// How tightly an infix operator binds. All of them group to the left, `=>` included.
fn infix_precedence(operator: Kind) -> Option<u8> {
    use Kind::*;
    Some(match operator {
        Iff => 1,
        Implies => 2,
        Or => 3,
        And => 4,
        Equal | Unequal | Less | AtMost | Greater | AtLeast => 6,
        Plus | Minus => 7,
        Star | Slash => 8,
        _ => return None,
    })
}

const NOT_PRECEDENCE: u8 = 5;
const SIGN_PRECEDENCE: u8 = 9;

/// Reads up to the first token that cannot continue the constraint.
pub(super) fn parse(cursor: &mut Cursor) -> Result<Constraint, Error> {
    let start = cursor.span().start;
    let mut steps = Vec::new();
    let mut waiting = Vec::new();
    // How many operators were waiting at each open parenthesis.
    let mut parentheses = Vec::new();
    let mut claim = cursor.budget().claim();
    loop {
        loop {
            claim.resize(
                size_of_val(&steps[..]) + size_of_val(&waiting[..]) + size_of_val(&parentheses[..]),
            )?;
            match cursor.kind() {
                Kind::OpenParen => parentheses.push(waiting.len()),
                Kind::Not => {
                    waiting.push((NOT_PRECEDENCE, (Step::Prefix(Kind::Not), cursor.span())))
                }
                Kind::Minus => {
                    waiting.push((SIGN_PRECEDENCE, (Step::Prefix(Kind::Minus), cursor.span())));
                }
                _ => break,
            }
            cursor.advance();
        }
        operand(cursor, &mut steps)?;
        while cursor.kind() == Kind::CloseParen
            && let Some(outside) = parentheses.pop()
        {
            steps.extend(waiting.drain(outside..).rev().map(|(_, step)| step));
            cursor.advance();
        }
        let Some(precedence) = infix_precedence(cursor.kind()) else { break };
        while waiting.len() > parentheses.last().copied().unwrap_or(0)
            && let Some((_, step)) = waiting.pop_if(|(earlier, _)| *earlier >= precedence)
        {
            steps.push(step);
        }
        waiting.push((precedence, (Step::Infix(cursor.kind()), cursor.span())));
        cursor.advance();
    }
    if !parentheses.is_empty() {
        return Err(cursor.expected("an operator or `)`"));
    }
    steps.extend(waiting.into_iter().rev().map(|(_, step)| step));
    drop(claim);
    cursor.keep(size_of::<Constraint>() + size_of_val(&steps[..]))?;
    Ok(Constraint { steps, span: cursor.since(start) })
}

fn operand(cursor: &mut Cursor, steps: &mut Vec<(Step, Range<usize>)>) -> Result<(), Error> {
    match cursor.kind() {
        Kind::Number => {
            steps.push((Step::Number, cursor.span()));
            cursor.advance();
        }
        Kind::SingleQuoted => {
            return Err(cursor.place(cursor.span()).error("string constraints are not supported"));
        }
        Kind::Word if cursor.kind_ahead(1) == Kind::OpenParen => call(cursor, steps)?,
        _ => steps.push((Step::Reference, cursor.reference("a feature or a number")?)),
    }
    Ok(())
}

fn call(cursor: &mut Cursor, steps: &mut Vec<(Step, Range<usize>)>) -> Result<(), Error> {
    let place = cursor.place(cursor.span());
    let mut step = match cursor.advance() {
        "sum" => Step::Sum { has_subtree: false },
        "floor" => Step::Floor,
        "ceil" => Step::Ceil,
        name @ ("avg" | "len") => return Err(place.error(format!("`{name}` is not supported"))),
        name => return Err(place.unknown("function", name, ["sum", "floor", "ceil"].into_iter())),
    };
    cursor.advance();
    steps.push((Step::Reference, cursor.reference("an attribute")?));
    if let Step::Sum { has_subtree } = &mut step
        && cursor.eat(Kind::Comma)
    {
        *has_subtree = true;
        steps.push((Step::Reference, cursor.reference("an attribute")?));
    }
    cursor.expect(Kind::CloseParen, "`)`")?;
    steps.push((step, cursor.since(place.span.start)));
    Ok(())
}
