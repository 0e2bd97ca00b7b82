//! What the `for` and `repeat` clauses of a `loop` do on each turn.
//!
//! The clauses that `and` joins go through four phases together: each tests whether its source has
//! run out, all their variables change at once, each tests its limit, and each moves past its element.
//! A clause takes part only in the phases that its kind needs.

use super::clauses::{Path, Range, RangePart, Target};
use super::variables::{Pattern, Slot, Variables, is_variable};
use crate::expand::{Expander, Syntax};
use crate::tree::{Binding, Callee, Expr, Node, Primitive, Var};
use crate::{Result, Span};
use cool_objects::Value;

/// The turn that code is made for.
#[derive(Clone, Copy)]
pub(super) enum Turn {
    First,
    Later,
    /// Any turn. The variable holds true on the first.
    Any(Var),
}

/// A number that is worked out before the loop. A constant goes into the instructions that use it.
#[derive(Clone, Copy)]
enum Fixed {
    Constant(Value),
    Local(Var),
}

impl Fixed {
    fn read(self, this: &mut Expander) -> Expr {
        match self {
            Self::Constant(value) => this.constant(value),
            Self::Local(var) => this.local(var),
        }
    }
}

enum Source {
    /// The comparison holds once the counter has passed the limit.
    Range {
        counter: Slot,
        step: (Primitive, Fixed),
        limit: Option<(Primitive, Fixed)>,
    },
    Elements {
        rest: Var,
        by: Option<Var>,
    },
    Tails {
        rest: Slot,
        by: Option<Var>,
    },
    Forms {
        first: Syntax,
        then: Option<Syntax>,
    },
    Vector {
        vector: Var,
        index: Var,
        length: Var,
    },
    Repeat {
        left: Var,
    },
}

pub(super) struct Driver {
    source: Source,
    /// The variables that get each value. There are none if the source steps its variable itself.
    pattern: Option<Pattern>,
    /// The form that errors are blamed on.
    span: Span,
}

/// Evaluates the forms of clauses that `and` joins, and then binds their variables.
pub(super) fn bind_group(
    this: &mut Expander,
    variables: &mut Variables,
    group: &[(Target, Path)],
) -> Result<Vec<Driver>> {
    let mut drivers = Vec::new();
    for (_, path) in group {
        let span = blamed_form(path).span;
        let source = this.nested(span, |this| open(this, variables, path))?;
        drivers.push(Driver { source, pattern: None, span });
    }
    for (driver, (target, path)) in drivers.iter_mut().zip(group) {
        match &mut driver.source {
            Source::Range { counter: slot, .. } | Source::Tails { rest: slot, .. }
                if !target.pattern.value.is_cons() =>
            {
                if let (Slot::Local(var), true) = (*slot, is_variable(target.pattern)) {
                    *slot = variables.name(this, target.pattern, var)?;
                }
            }
            _ => {
                let mut pattern = variables.declare(this, *target)?;
                if let &Path::Table { takes_keys, using: Some(using), .. } = path {
                    let other = Target { pattern: using, declared_type: None };
                    let other = variables.declare(this, other)?;
                    pattern = if takes_keys { pattern.cons(other) } else { other.cons(pattern) };
                }
                driver.pattern = Some(pattern);
            }
        }
    }
    Ok(drivers)
}

pub(super) fn bind_repeat(
    this: &mut Expander,
    variables: &mut Variables,
    count: Syntax,
) -> Result<Driver> {
    let source = Source::Repeat { left: variables.evaluate(this, count)? };
    Ok(Driver { source, pattern: None, span: count.span })
}

fn blamed_form(path: &Path) -> Syntax {
    match *path {
        Path::Range(Range { ref parts, .. }) => {
            parts.iter().find(|part| part.0 == RangePart::Limit).unwrap_or(&parts[0]).1
        }
        Path::In { list: form, .. }
        | Path::On { list: form, .. }
        | Path::Equals { first: form, .. }
        | Path::Across(form)
        | Path::Table { table: form, .. } => form,
    }
}

fn open(this: &mut Expander, variables: &mut Variables, path: &Path) -> Result<Source> {
    Ok(match *path {
        Path::Range(ref range) => open_range(this, variables, range)?,
        Path::In { list, by } => Source::Elements {
            rest: variables.evaluate(this, list)?,
            by: by.map(|by| variables.evaluate(this, by)).transpose()?,
        },
        Path::On { list, by } => Source::Tails {
            rest: Slot::Local(variables.evaluate(this, list)?),
            by: by.map(|by| variables.evaluate(this, by)).transpose()?,
        },
        Path::Equals { first, then } => Source::Forms { first, then },
        Path::Across(form) => {
            let vector = variables.evaluate(this, form)?;
            let args = vec![this.local(vector)];
            let length = this.call_library("%vector-length", args);
            let length = variables.hidden(this, length);
            Source::Vector { vector, length, index: variables.starting_as(this, Value::small(0)) }
        }
        Path::Table { table, takes_keys, using } => {
            let listing = match using {
                Some(_) => "hash-table-alist",
                None if takes_keys => "hash-table-keys",
                None => "hash-table-values",
            };
            let args = vec![this.expr(table)?];
            let entries = this.call_library(listing, args);
            Source::Elements { rest: variables.hidden(this, entries), by: None }
        }
    })
}

fn open_range(this: &mut Expander, variables: &mut Variables, range: &Range) -> Result<Source> {
    let (mut start, mut limit, mut step) = (None, None, Fixed::Constant(Value::small(1)));
    for &(part, form) in &range.parts {
        match (part, form.value.as_fixnum()) {
            (RangePart::Start, _) => start = Some(variables.evaluate(this, form)?),
            (RangePart::Limit, Some(_)) => limit = Some(Fixed::Constant(form.value)),
            (RangePart::Limit, None) => limit = Some(Fixed::Local(variables.evaluate(this, form)?)),
            (RangePart::Step, Some(1..)) => step = Fixed::Constant(form.value),
            (RangePart::Step, _) => {
                let checked = this.nested(form.span, |this| {
                    let args = vec![this.expr(form)?];
                    Ok(this.call_library("%positive-step", args))
                })?;
                step = Fixed::Local(variables.hidden(this, checked));
            }
        }
    }
    let (advance, is_past) = match (range.descends, range.includes_limit) {
        (false, true) => (Primitive::Add, Primitive::Greater),
        (false, false) => (Primitive::Add, Primitive::GreaterOrEqual),
        (true, true) => (Primitive::Subtract, Primitive::Less),
        (true, false) => (Primitive::Subtract, Primitive::LessOrEqual),
    };
    Ok(Source::Range {
        counter: Slot::Local(start.unwrap_or_else(|| variables.starting_as(this, Value::small(0)))),
        step: (advance, step),
        limit: limit.map(|limit| (is_past, limit)),
    })
}

/// Begins a turn for clauses that `and` joins. If one of them has ended, it leaves the block `finish`.
pub(super) fn begin_turn(
    this: &mut Expander,
    group: &[Driver],
    turn: Turn,
    finish: Var,
) -> Result<Expr> {
    let (mut before, mut stores, mut after, mut moves) = (vec![], vec![], vec![], vec![]);
    let mut next_values: Vec<(Binding, Expr)> = Vec::new();
    for driver in group {
        this.nested(driver.span, |this| {
            if let Some(rest) = driver.hidden_tail() {
                before.extend(driver.stepped(this, turn)?.map(|tail| rest.write(this, tail)));
            }
            before.extend(driver.has_run_out(this).map(|test| this.exit_if(test, true, finish)));
            if let Some(mut value) = driver.next_value(this, turn)? {
                if group.len() > 1 {
                    let held = this.temporary(value, &mut next_values);
                    value = this.local(held);
                }
                stores.push(driver.store(this, value));
            }
            after.extend(driver.is_past_limit(this).map(|test| this.exit_if(test, true, finish)));
            moves.extend(driver.move_on(this));
            Ok(())
        })?;
    }
    let steps = [before, vec![this.sequence(next_values, stores)], after, moves].concat();
    Ok(this.node(Node::Sequence(steps)))
}

fn is_atom(this: &mut Expander, slot: Slot) -> Expr {
    let value = slot.read(this);
    this.primitive(Primitive::Atom, [value])
}

fn tail_of(this: &mut Expander, list: Slot, by: Option<Var>) -> Expr {
    let function = by.map(|by| this.local(by));
    let list = list.read(this);
    match function {
        Some(function) => this.node(Node::Call(Callee::Computed(function), vec![list])),
        None => this.primitive(Primitive::Cdr, [list]),
    }
}

impl Driver {
    /// Whether the first turn and the later ones evaluate the same form of the user's.
    pub(super) fn shares_form(&self) -> bool {
        matches!(self.source, Source::Forms { then: None, .. })
    }

    pub(super) fn treats_first_turn_apart(&self) -> bool {
        matches!(
            self.source,
            Source::Range { .. } | Source::Tails { .. } | Source::Forms { then: Some(_), .. }
        )
    }

    /// Where an `on` keeps its tail, if it takes that apart.
    fn hidden_tail(&self) -> Option<Slot> {
        match self.source {
            Source::Tails { rest, .. } if self.pattern.is_some() => Some(rest),
            _ => None,
        }
    }

    fn has_run_out(&self, this: &mut Expander) -> Option<Expr> {
        Some(match self.source {
            Source::Tails { rest, .. } if self.pattern.is_some() => is_atom(this, rest),
            Source::Elements { rest, .. } => this.primitive_of(Primitive::Not, rest),
            Source::Vector { index, length, .. } => {
                let args = [this.local(index), this.local(length)];
                this.primitive(Primitive::GreaterOrEqual, args)
            }
            Source::Repeat { left } => {
                let args = [this.local(left), this.constant(Value::small(0))];
                this.primitive(Primitive::LessOrEqual, args)
            }
            _ => return None,
        })
    }

    /// What its variables get.
    fn next_value(&self, this: &mut Expander, turn: Turn) -> Result<Option<Expr>> {
        Ok(Some(match self.source {
            Source::Elements { rest, .. } => this.primitive_of(Primitive::Car, rest),
            Source::Tails { rest, .. } if self.pattern.is_some() => rest.read(this),
            Source::Vector { vector, index, .. } => {
                let args = [this.local(vector), this.local(index)];
                this.primitive(Primitive::Element, args)
            }
            _ => return self.stepped(this, turn),
        }))
    }

    /// The next number, tail or value of a form. There is none if the first is in place already.
    fn stepped(&self, this: &mut Expander, turn: Turn) -> Result<Option<Expr>> {
        Ok(Some(match (&self.source, turn) {
            (&Source::Forms { first, then: None }, _)
            | (&Source::Forms { first, .. }, Turn::First) => this.expr(first)?,
            (&Source::Forms { then: Some(then), .. }, Turn::Later) => this.expr(then)?,
            (&Source::Range { counter, step: (advance, step), .. }, Turn::Later) => {
                let args = [counter.read(this), step.read(this)];
                this.primitive(advance, args)
            }
            (&Source::Tails { rest, by }, Turn::Later) => tail_of(this, rest, by),
            (source, Turn::Any(is_first)) => {
                let first = match *source {
                    Source::Forms { first, .. } => this.expr(first)?,
                    Source::Range { counter: slot, .. } | Source::Tails { rest: slot, .. } => {
                        slot.read(this)
                    }
                    _ => return Ok(None),
                };
                let Some(later) = self.stepped(this, Turn::Later)? else { return Ok(None) };
                let clause = (this.local(is_first), first);
                this.node(Node::Cond(vec![clause], later))
            }
            _ => return Ok(None),
        }))
    }

    fn store(&self, this: &mut Expander, value: Expr) -> Expr {
        match (&self.pattern, &self.source) {
            (Some(pattern), _) => pattern.assign(this, value),
            (None, Source::Range { counter: slot, .. } | Source::Tails { rest: slot, .. }) => {
                slot.write(this, value)
            }
            (None, _) => value,
        }
    }

    fn is_past_limit(&self, this: &mut Expander) -> Option<Expr> {
        Some(match self.source {
            Source::Range { counter, limit: Some((is_past, limit)), .. } => {
                let args = [counter.read(this), limit.read(this)];
                this.primitive(is_past, args)
            }
            Source::Tails { rest, .. } if self.pattern.is_none() => is_atom(this, rest),
            _ => return None,
        })
    }

    fn move_on(&self, this: &mut Expander) -> Option<Expr> {
        Some(match self.source {
            Source::Elements { rest, by } => {
                let tail = tail_of(this, Slot::Local(rest), by);
                this.set_local(rest, tail)
            }
            Source::Vector { index, .. } => Slot::Local(index).add(this, 1),
            Source::Repeat { left } => Slot::Local(left).add(this, -1),
            _ => return None,
        })
    }
}
