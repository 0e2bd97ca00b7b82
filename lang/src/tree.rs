//! A form after expansion: no macros are left, and every name is resolved.
//!
//! Nodes lie in one vector, children first. The nodes of any subexpression are therefore a
//! contiguous run, and nothing is dropped recursively.

use crate::bytecode::{Continuation, FunctionId, Parameters};
use crate::{Operator, Span};
use cool_objects::{Symbol, Value};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Expr(pub(crate) usize);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub(crate) struct Var(pub(crate) usize);

#[derive(Default)]
pub(crate) struct Variable {
    /// What the user calls it.
    pub(crate) name: Option<Symbol>,
    pub(crate) assigned: bool,
    /// Used inside a function other than its own. For a block's tag, this makes it escape.
    pub(crate) captured: bool,
}

impl Variable {
    pub(crate) fn lives_in_cell(&self) -> bool {
        self.assigned && self.captured
    }
}

pub(crate) enum Node {
    Constant(Value),
    Local(Var),
    SetLocal(Var, Expr),
    /// Whether the caller passed this optional parameter.
    Supplied(Var),
    Global(Symbol),
    SetGlobal(Symbol, Expr),
    /// A slot of the object in the variable, or else the global of that name.
    Field(Var, Symbol),
    SetField(Var, Symbol, Expr),
    Function(FunctionId),
    Lambda(Box<Lambda>),
    /// Tests with their consequents, and what to do when none holds.
    Cond(Vec<(Expr, Expr)>, Expr),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Sequence(Vec<Expr>),
    /// The bindings are made in order.
    Let(Vec<(Binding, Expr)>, Expr),
    While(Expr, Expr),
    /// Runs the body with the variable bound afresh to each integer below the count.
    Times {
        var: Var,
        count: Expr,
        body: Expr,
    },
    /// A block that is only left from within its own frame.
    Block(Var, Expr),
    Exit(Var, Expr),
    Call(Callee, Vec<Expr>),
    Primitive(Primitive, Vec<Expr>),
    /// A call that compares more than two operands, and the same call checked for use as a test.
    Comparison {
        value: Expr,
        test: Expr,
    },
    Amb(Vec<Expr>),
}

#[derive(Clone, Copy)]
pub(crate) enum Binding {
    Lexical(Var),
    Dynamic(Symbol),
}

#[derive(Clone, Copy)]
pub(crate) enum Callee {
    Named(FunctionId),
    /// Like `Named`, but never a tail call: the caller's frame gives errors their place.
    Library(FunctionId),
    Computed(Expr),
    Send(Symbol),
}

pub(crate) struct Lambda {
    pub(crate) name: Value,
    pub(crate) parameters: Parameters,
    /// One for each register that the caller fills.
    pub(crate) arguments: Vec<Var>,
    pub(crate) captures: Vec<Var>,
    pub(crate) body: Expr,
}

/// A library function that has its own instruction.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Primitive {
    Add,
    Subtract,
    Multiply,
    Modulo,
    Abs,
    Car,
    Cdr,
    Cons,
    Element,
    SetElement,
    Not,
    /// Only `loop` uses it: a call of `atom` stays a call, which a program may redefine.
    Atom,
    Eql,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Primitive {
    /// Whether it takes more than two operands, and combines them from the left.
    pub(crate) fn is_chained(self) -> bool {
        matches!(self, Self::Add | Self::Subtract | Self::Multiply)
    }

    /// How it compares numbers, if it does.
    pub(crate) fn operator(self) -> Option<Operator> {
        Some(match self {
            Self::Equal => Operator::Equal,
            Self::NotEqual => Operator::Unequal,
            Self::Less => Operator::Less,
            Self::LessOrEqual => Operator::AtMost,
            Self::Greater => Operator::Greater,
            Self::GreaterOrEqual => Operator::AtLeast,
            _ => return None,
        })
    }
}

#[derive(Default)]
pub(crate) struct Tree {
    pub(crate) nodes: Vec<(Node, Span)>,
    pub(crate) variables: Vec<Variable>,
    /// The expressions whose values are all wanted. The result of one may be a bundle.
    pub(crate) continuations: FxHashMap<Expr, Continuation>,
    /// For the linter: the classes that it makes or matches as facts.
    pub(crate) fact_classes: Vec<Symbol>,
    pub(crate) fact_reads: Vec<FactRead>,
}

/// A form in a rule's conditions that may read facts which the rule does not match.
#[derive(Clone, Copy)]
pub(crate) struct FactRead {
    pub(crate) span: Span,
    /// The slot that it reads of some object, or none if it lists facts.
    pub(crate) slot: Option<Symbol>,
}

impl Tree {
    /// Roughly how much memory it takes. Each node is also listed by its parent.
    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..])
            + self.nodes.len() * size_of::<Expr>()
            + size_of_val(&self.variables[..])
    }

    /// Whether it compares numbers. Of quantities, that gives a formula, which is no test.
    pub(crate) fn is_comparison(&self, expr: Expr) -> bool {
        match self.node(expr) {
            Node::Primitive(primitive, _) => primitive.operator().is_some(),
            node => matches!(node, Node::Comparison { .. }),
        }
    }

    pub(crate) fn node(&self, expr: Expr) -> &Node {
        &self.nodes[expr.0].0
    }
}
