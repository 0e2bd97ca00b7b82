//! `loop` with keywords. Its clauses are read in `parse.rs`, and put together here:
//!
//! ```text
//! block NAME
//!   bind the variables
//!     block of the turns
//!       initially
//!       begin the first turn
//!       repeat: body, begin the next turn
//!     finally, and the value
//! ```
//!
//! The code that begins a turn is made twice, so that no turn has to ask whether it is the first. But
//! a user's form is expanded only once, or nested loops would double in size at each level. So from
//! the first clause that evaluates one form on every turn, the header goes in front of the body.

mod accumulators;
mod body;
mod clauses;
mod drivers;
mod parse;
mod parse_variables;
mod variables;
mod words;

use super::scope::Namespace;
use super::{Expander, Syntax};
use crate::tree::{Expr, Node, Var};
use crate::{Error, Result};
use accumulators::Accumulators;
use body::{Body, exit_unless};
use clauses::{Clause, Loop, Opening, Test};
use cool_objects::Value;
use drivers::{Driver, Turn};
use variables::Variables;

/// The name of the block of the turns.
const FINISH: &str = "%loop-finish";

/// A part of the header that runs as each turn begins.
enum Stage {
    Drivers(Vec<Driver>),
    While(Test),
}

impl Stage {
    fn can_be_made_twice(&self) -> bool {
        matches!(self, Self::Drivers(group) if !group.iter().any(Driver::shares_form))
    }

    fn treats_first_turn_apart(&self) -> bool {
        matches!(self, Self::Drivers(group) if group.iter().any(Driver::treats_first_turn_apart))
    }
}

pub(super) fn expand(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    let parsed = parse::parse(this, operands)?;
    this.tagged_block(parsed.name, |this, whole| {
        let (start, mut variables) = (this.start(), Variables::default());
        let stages = bind_header(this, &mut variables, &parsed.header)?;
        let accumulators = Accumulators::bind(this, &mut variables, &parsed.body)?;
        check_one_value(&parsed, &accumulators)?;
        let finish = this.intern(FINISH);
        let turns = this.tagged_block(finish, |this, finish| {
            let initially = this.body(&parsed.initially)?;
            let body = Body { clauses: &parsed.body, accumulators: &accumulators, whole, finish };
            let steps = vec![initially, turns(this, &stages, &body)?];
            Ok(this.node(Node::Sequence(steps)))
        })?;
        let steps = vec![turns, ending(this, &parsed, &accumulators)?];
        let steps = this.node(Node::Sequence(steps));
        Ok(this.bind(start, variables.bindings, steps))
    })
}

/// `(loop-finish)`.
pub(super) fn finish(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    let name = this.intern(FINISH);
    match this.scope.find(Namespace::Block, name) {
        Some(block) if operands.is_empty() => {
            let nil = this.constant(Value::NIL);
            Ok(this.node(Node::Exit(block, nil)))
        }
        _ => {
            let problem = "(loop-finish) takes no operands, and belongs in a `loop` with keywords";
            this.own_call_or_error("loop-finish", operands, problem)
        }
    }
}

fn bind_header(
    this: &mut Expander,
    variables: &mut Variables,
    header: &[Opening],
) -> Result<Vec<Stage>> {
    let mut stages = Vec::new();
    for opening in header {
        match *opening {
            Opening::With(ref group) => variables.with(this, group)?,
            Opening::For(ref group) => {
                stages.push(Stage::Drivers(drivers::bind_group(this, variables, group)?));
            }
            Opening::Repeat(count) => {
                stages.push(Stage::Drivers(vec![drivers::bind_repeat(this, variables, count)?]));
            }
            Opening::While(test) => stages.push(Stage::While(test)),
        }
    }
    Ok(stages)
}

fn check_one_value(parsed: &Loop, accumulators: &Accumulators) -> Result<()> {
    let verdict = parsed.body.iter().find_map(|clause| match clause {
        Clause::Always(Test { form, .. }) | Clause::Thereis(form) => Some(form),
        _ => None,
    });
    let Some(form) = verdict.filter(|_| accumulators.give_the_value()) else { return Ok(()) };
    let help = "accumulate `into` a variable, or end the loop with `while` or `until`".to_owned();
    Err(Error::new("this test and an accumulation would both give the loop its value")
        .help(help)
        .at(form.span))
}

fn turns(this: &mut Expander, stages: &[Stage], body: &Body) -> Result<Expr> {
    let doubled = stages.iter().take_while(|stage| stage.can_be_made_twice()).count();
    let (doubled, single) = stages.split_at(doubled);
    let mut steps = begin_turn(this, doubled, Turn::First, body.finish)?;
    let mut bindings = Vec::new();
    let mut turn = if single.iter().any(Stage::treats_first_turn_apart) {
        let yes = this.constant(Value::T);
        let is_first = this.temporary(yes, &mut bindings);
        let mut turn = begin_turn(this, single, Turn::Any(is_first), body.finish)?;
        let no = this.constant(Value::NIL);
        turn.push(this.set_local(is_first, no));
        turn
    } else {
        begin_turn(this, single, Turn::Later, body.finish)?
    };
    turn.extend(body.expand(this)?);
    turn.extend(begin_turn(this, doubled, Turn::Later, body.finish)?);
    let (always, turn) = (this.constant(Value::T), this.node(Node::Sequence(turn)));
    steps.push(this.node(Node::While(always, turn)));
    Ok(this.sequence(bindings, steps))
}

fn begin_turn(this: &mut Expander, stages: &[Stage], turn: Turn, finish: Var) -> Result<Vec<Expr>> {
    let expand = |stage: &Stage| match stage {
        Stage::Drivers(group) => drivers::begin_turn(this, group, turn, finish),
        Stage::While(test) => exit_unless(this, *test, finish),
    };
    stages.iter().map(expand).collect()
}

fn ending(this: &mut Expander, parsed: &Loop, accumulators: &Accumulators) -> Result<Expr> {
    let start = this.start();
    let bindings = accumulators.settle(this)?;
    let mut steps = this.exprs(&parsed.finally)?;
    let is_verdict = parsed.body.iter().any(|clause| matches!(clause, Clause::Always(_)));
    steps.push(accumulators.value(this).unwrap_or_else(|| this.constant(is_verdict)));
    let steps = this.node(Node::Sequence(steps));
    Ok(this.bind(start, bindings, steps))
}
