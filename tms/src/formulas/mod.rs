//! Formulas, as a graph in an arena. A node refers only to older nodes, so there is no cycle, and
//! nothing that walks or drops the graph needs to recurse.

mod clauses;
mod compile;
mod compile_arithmetic;
mod expressions;
mod roles;

pub use clauses::{Clauses, ConstraintId};
pub use expressions::Expression;
pub(crate) use roles::Roles;

use std::ops::Not;

use crate::{Note, Quantity, Term};

/// A statement about propositions. `!formula` is its negation.
///
/// It has meaning only in the [`Formulas`] that made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Formula {
    node: u32,
    is_positive: bool,
}

impl Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        Self { is_positive: !self.is_positive, ..self }
    }
}

impl Formula {
    fn negated_unless(self, keep: bool) -> Self {
        if keep { self } else { !self }
    }
}

#[derive(Clone, Debug)]
enum Node {
    Term(Term),
    All(Box<[Formula]>),
    Iff([Formula; 2]),
    SumAtMost { bound: i64, weights: Box<[i64]>, parts: Box<[Formula]> },
    AtMost(Expression, i64),
}

impl Node {
    fn parts(&self) -> &[Formula] {
        match self {
            Self::Term(_) | Self::AtMost(..) => &[],
            Self::Iff(parts) => parts,
            Self::All(parts) | Self::SumAtMost { parts, .. } => parts,
        }
    }
}

/// Builds formulas, and lists those that are required, for [`Tms::compile`](crate::Tms::compile).
///
/// Formulas nest to any depth, and may be used any number of times.
#[derive(Clone, Debug, Default)]
pub struct Formulas {
    nodes: Vec<Node>,
    /// How often each node is a part of another.
    uses: Vec<usize>,
    required: Vec<(Formula, Note)>,
    numbers: Vec<expressions::Number>,
    definitions: Vec<(Quantity, Expression, Note)>,
}

impl Formulas {
    /// The term holds.
    pub fn term(&mut self, term: Term) -> Formula {
        self.add(Node::Term(term))
    }

    /// Every part holds. With no parts, it is true.
    pub fn all(&mut self, parts: &[Formula]) -> Formula {
        match *parts {
            [only] => only,
            _ => self.add(Node::All(parts.into())),
        }
    }

    /// At least one part holds. With no parts, it is false.
    pub fn any(&mut self, parts: &[Formula]) -> Formula {
        match *parts {
            [only] => only,
            _ => !self.add(Node::All(parts.iter().map(|&part| !part).collect())),
        }
    }

    /// Both hold, or neither does.
    pub fn iff(&mut self, a: Formula, b: Formula) -> Formula {
        self.add(Node::Iff([a, b]))
    }

    /// The weights of the parts that hold add up to at most `bound`.
    ///
    /// Weights may be negative, parts may repeat, and the sum cannot overflow. A count has weights
    /// of 1, and "at least `n`" is the negation of "at most `n - 1`".
    pub fn sum_at_most(&mut self, bound: i64, weighted: &[(i64, Formula)]) -> Formula {
        let (weights, parts): (Vec<_>, Vec<_>) = weighted.iter().copied().unzip();
        self.add(Node::SumAtMost { bound, weights: weights.into(), parts: parts.into() })
    }

    /// Makes a formula a constraint. Explanations that use it cite `note`.
    pub fn require(&mut self, formula: Formula, note: Note) {
        self.required.push((formula, note));
    }

    fn add(&mut self, node: Node) -> Formula {
        let index = u32::try_from(self.nodes.len()).expect("too many formulas");
        node.parts().iter().for_each(|part| self.uses[part.node as usize] += 1);
        self.nodes.push(node);
        self.uses.push(0);
        Formula { node: index, is_positive: true }
    }

    fn node(&self, formula: Formula) -> &Node {
        &self.nodes[formula.node as usize]
    }

    fn is_shared(&self, formula: Formula) -> bool {
        self.uses[formula.node as usize] > 1
    }
}
