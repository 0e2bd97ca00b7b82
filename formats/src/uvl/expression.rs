//! Parses a constraint into postfix operations. An explicit stack lets it nest to any depth.
//!
//! Formulas and arithmetic share one table of precedence, since a `(` may open either. Whether
//! each operator has the right kind of operand is checked when the operations are run.

use std::ops::Range;

use super::Error;
use super::tokens::{Cursor, Kind};

pub(super) struct Constraint {
    pub(super) operations: Vec<(Operation, Range<usize>)>,
    pub(super) span: Range<usize>,
}

pub(super) enum Operation {
    Reference,
    Number,
    /// A string in single quotes.
    Text,
    /// `sum` or `avg`, of one or two references.
    Total {
        is_average: bool,
        has_two: bool,
    },
    Length,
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
    let mut operations = Vec::new();
    let mut waiting = Vec::new();
    // How many operators were waiting at each open parenthesis.
    let mut parentheses = Vec::new();
    let mut claim = cursor.budget().claim();
    loop {
        loop {
            claim.resize(
                size_of_val(&operations[..])
                    + size_of_val(&waiting[..])
                    + size_of_val(&parentheses[..]),
            )?;
            match cursor.kind() {
                Kind::OpenParen => parentheses.push(waiting.len()),
                Kind::Not => {
                    waiting.push((NOT_PRECEDENCE, (Operation::Prefix(Kind::Not), cursor.span())))
                }
                Kind::Minus => {
                    waiting
                        .push((SIGN_PRECEDENCE, (Operation::Prefix(Kind::Minus), cursor.span())));
                }
                _ => break,
            }
            cursor.advance();
        }
        operand(cursor, &mut operations)?;
        while cursor.kind() == Kind::CloseParen
            && let Some(outside) = parentheses.pop()
        {
            operations.extend(waiting.drain(outside..).rev().map(|(_, operation)| operation));
            cursor.advance();
        }
        let Some(precedence) = infix_precedence(cursor.kind()) else { break };
        while waiting.len() > parentheses.last().copied().unwrap_or(0)
            && let Some((_, operation)) = waiting.pop_if(|(earlier, _)| *earlier >= precedence)
        {
            operations.push(operation);
        }
        waiting.push((precedence, (Operation::Infix(cursor.kind()), cursor.span())));
        cursor.advance();
    }
    if !parentheses.is_empty() {
        return Err(cursor.expected("an operator or `)`"));
    }
    operations.extend(waiting.into_iter().rev().map(|(_, operation)| operation));
    drop(claim);
    cursor.keep(size_of::<Constraint>() + size_of_val(&operations[..]))?;
    Ok(Constraint { operations, span: cursor.since(start) })
}

fn operand(
    cursor: &mut Cursor,
    operations: &mut Vec<(Operation, Range<usize>)>,
) -> Result<(), Error> {
    match cursor.kind() {
        Kind::Number => {
            operations.push((Operation::Number, cursor.span()));
            cursor.advance();
        }
        Kind::SingleQuoted => {
            operations.push((Operation::Text, cursor.span()));
            cursor.advance();
        }
        Kind::Word if cursor.kind_ahead(1) == Kind::OpenParen => call(cursor, operations)?,
        _ => operations.push((Operation::Reference, cursor.reference("a feature or a number")?)),
    }
    Ok(())
}

fn call(cursor: &mut Cursor, operations: &mut Vec<(Operation, Range<usize>)>) -> Result<(), Error> {
    let place = cursor.place(cursor.span());
    let mut operation = match cursor.advance() {
        name @ ("sum" | "avg") => Operation::Total { is_average: name == "avg", has_two: false },
        "len" => Operation::Length,
        "floor" => Operation::Floor,
        "ceil" => Operation::Ceil,
        name => {
            return Err(place.unknown(
                "function",
                name,
                ["sum", "avg", "len", "floor", "ceil"].into_iter(),
            ));
        }
    };
    cursor.advance();
    operations.push((Operation::Reference, cursor.reference("an attribute")?));
    if let Operation::Total { has_two, .. } = &mut operation
        && cursor.eat(Kind::Comma)
    {
        *has_two = true;
        operations.push((Operation::Reference, cursor.reference("an attribute")?));
    }
    cursor.expect(Kind::CloseParen, "`)`")?;
    operations.push((operation, cursor.since(place.span.start)));
    Ok(())
}
