//! The variables of a `loop`. Each is bound once, around the whole loop, and assigned on each turn.

use super::clauses::Target;
use crate::expand::scope::Namespace;
use crate::expand::{Expander, Syntax};
use crate::tree::{Binding, Expr, Node, Primitive, Var};
use crate::{Error, Result};
use cool_objects::{Symbol, Value};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy)]
pub(super) enum Slot {
    Local(Var),
    Dynamic(Symbol),
}

impl Slot {
    pub(super) fn read(self, this: &mut Expander) -> Expr {
        match self {
            Self::Local(var) => this.local(var),
            Self::Dynamic(name) => this.node(Node::Global(name)),
        }
    }

    pub(super) fn write(self, this: &mut Expander, value: Expr) -> Expr {
        match self {
            Self::Local(var) => this.set_local(var, value),
            Self::Dynamic(name) => this.node(Node::SetGlobal(name, value)),
        }
    }

    pub(super) fn add(self, this: &mut Expander, amount: i32) -> Expr {
        let args = [self.read(this), this.constant(Value::small(amount))];
        let sum = this.primitive(Primitive::Add, args);
        self.write(this, sum)
    }
}

/// A tree of variables, in prefix order.
pub(super) struct Pattern(Vec<Piece>);

#[derive(Clone, Copy)]
enum Piece {
    /// The pieces for its `car` come next, and then those for its `cdr`.
    Pair,
    Ignored,
    Variable(Slot),
}

impl Pattern {
    /// The pattern of a pair.
    pub(super) fn cons(self, tail: Self) -> Self {
        Self([vec![Piece::Pair], self.0, tail.0].concat())
    }

    /// Gives each variable its part of the value. A part that is missing is `nil`.
    pub(super) fn assign(&self, this: &mut Expander, value: Expr) -> Expr {
        if let [Piece::Ignored] = self.0[..] {
            return value;
        }
        let (mut parts, mut bindings, mut steps) = (vec![value], Vec::new(), Vec::new());
        for &piece in &self.0 {
            let Some(part) = parts.pop() else { break };
            match piece {
                Piece::Pair => {
                    let pair = this.temporary(part, &mut bindings);
                    parts.push(this.primitive_of(Primitive::Cdr, pair));
                    parts.push(this.primitive_of(Primitive::Car, pair));
                }
                Piece::Ignored => {}
                Piece::Variable(slot) => steps.push(slot.write(this, part)),
            }
        }
        this.sequence(bindings, steps)
    }
}

/// The bindings around a loop, in the order that they are made.
#[derive(Default)]
pub(super) struct Variables {
    pub(super) bindings: Vec<(Binding, Expr)>,
    names: FxHashSet<Symbol>,
}

impl Variables {
    pub(super) fn hidden(&mut self, this: &mut Expander, value: Expr) -> Var {
        this.temporary(value, &mut self.bindings)
    }

    pub(super) fn starting_as(&mut self, this: &mut Expander, value: Value) -> Var {
        let value = this.constant(value);
        self.hidden(this, value)
    }

    pub(super) fn evaluate(&mut self, this: &mut Expander, form: Syntax) -> Result<Var> {
        let value = this.expr(form)?;
        Ok(self.hidden(this, value))
    }

    /// Gives a name to a hidden variable.
    pub(super) fn name(&mut self, this: &mut Expander, form: Syntax, var: Var) -> Result<Slot> {
        let name = this.symbol(form, "a variable")?;
        if !self.names.insert(name) && !this.is(form, "_") {
            let message = format!("`{}` is a variable of this loop twice", this.name(name));
            return Err(Error::new(message).at(form.span));
        }
        this.name_var(form, var, &mut self.bindings)?;
        let is_lexical = this.scope.find(Namespace::Variable, name) == Some(var);
        Ok(if is_lexical { Slot::Local(var) } else { Slot::Dynamic(name) })
    }

    /// Binds each variable of a target to what its type starts as.
    pub(super) fn declare(&mut self, this: &mut Expander, target: Target) -> Result<Pattern> {
        let declared = target.declared_type.map_or(Value::T, |declared| declared.value);
        // A `None` stands for a pair, whose parts lie under it.
        let mut pending = vec![Some((target.pattern, declared))];
        let mut pieces = Vec::new();
        while let Some(next) = pending.pop() {
            this.claim_memory()?;
            this.world().check_interrupt()?;
            match next {
                None => pieces.push(Piece::Pair),
                Some((pattern, _)) if pattern.value.is_nil() => pieces.push(Piece::Ignored),
                Some((pattern, mut types)) if pattern.value.is_cons() => {
                    let (parts, tail) = this.dotted_parts(pattern);
                    let mut inner = Vec::new();
                    for part in parts {
                        // One name for a whole tree is the type of each of its variables.
                        let (own, rest) =
                            this.world().heap.as_cons(types).unwrap_or((types, types));
                        inner.extend([None, Some((part, own))]);
                        types = rest;
                    }
                    inner.push(Some((tail, types)));
                    pending.extend(inner.into_iter().rev());
                }
                Some((name, declared)) => {
                    let first = zero_of(this, declared).unwrap_or(Value::NIL);
                    let var = self.starting_as(this, first);
                    pieces.push(Piece::Variable(self.name(this, name, var)?));
                }
            }
        }
        Ok(Pattern(pieces))
    }

    /// Binds the variables of one `with`, all at once.
    pub(super) fn with(
        &mut self,
        this: &mut Expander,
        group: &[(Target, Option<Syntax>)],
    ) -> Result<()> {
        let mut values = Vec::new();
        for &(_, form) in group {
            values.push(form.map(|form| self.evaluate(this, form)).transpose()?);
        }
        for (&(target, _), value) in group.iter().zip(values) {
            match value {
                Some(var) if is_variable(target.pattern) => {
                    self.name(this, target.pattern, var)?;
                }
                Some(var) => {
                    let (pattern, value) = (self.declare(this, target)?, this.local(var));
                    let assignment =
                        this.nested(target.pattern.span, |this| Ok(pattern.assign(this, value)))?;
                    self.hidden(this, assignment);
                }
                None => drop(self.declare(this, target)?),
            }
        }
        Ok(())
    }
}

/// Whether a pattern is neither a tree nor `nil`.
pub(super) fn is_variable(pattern: Syntax) -> bool {
    !pattern.value.is_cons() && !pattern.value.is_nil()
}

/// The zero of a type, if it is a type of numbers.
pub(super) fn zero_of(this: &mut Expander, declared: Value) -> Option<Value> {
    let head = this.world().heap.as_cons(declared).map_or(declared, |(head, _)| head);
    match this.name(head.as_symbol()?) {
        "fixnum" | "integer" | "bit" | "mod" | "signed-byte" | "unsigned-byte" | "rational"
        | "real" | "number" => Some(Value::small(0)),
        "float" | "short-float" | "single-float" | "double-float" | "long-float" => {
            let zero = this.world_mut().heap.float(0.0);
            this.evaluator.keep(zero);
            Some(zero)
        }
        _ => None,
    }
}
