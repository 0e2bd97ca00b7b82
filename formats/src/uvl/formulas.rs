//! Collects nodes and requirements. A feature's index is also the index of its node.

use cool_budget::{Budget, Claim, Stop};

use rustc_hash::FxHashMap;

use super::arithmetic::ArithmeticError;
use super::{FileSpan, Node, Number, Requirement, Why};

/// No number may be further from 0.
const MAX_MAGNITUDE: i128 = 999_999_999_999_999_999;

pub(super) struct Formulas {
    nodes: Vec<Node>,
    requirements: Vec<Requirement>,
    /// The node that negates each feature, once there is one.
    negations: Vec<Option<usize>>,
    /// For each node that is a number, how far from 0 it can be.
    magnitudes: FxHashMap<usize, i128>,
    claim: Claim,
}

impl Formulas {
    pub(super) fn new(features: usize, budget: &Budget) -> Result<Self, Stop> {
        let mut claim = budget.claim();
        claim.grow(features * (size_of::<Node>() + size_of::<Option<usize>>()))?;
        let nodes = (0..features).map(Node::Feature).collect();
        Ok(Self {
            nodes,
            requirements: Vec::new(),
            negations: vec![None; features],
            magnitudes: FxHashMap::default(),
            claim,
        })
    }

    pub(super) fn add(&mut self, node: Node) -> Result<usize, Stop> {
        self.claim.grow(node.bytes())?;
        self.nodes.push(node);
        Ok(self.nodes.len() - 1)
    }

    pub(super) fn number(
        &mut self,
        number: Number,
        magnitude: i128,
    ) -> Result<usize, ArithmeticError> {
        if magnitude > MAX_MAGNITUDE {
            return Err(ArithmeticError::Overflow);
        }
        let node = self.add(Node::Number(number))?;
        self.magnitudes.insert(node, magnitude);
        Ok(node)
    }

    /// Adds a number that is computed from other nodes.
    pub(super) fn derived(&mut self, number: Number) -> Result<usize, ArithmeticError> {
        let of = |node| self.magnitudes.get(node).copied().unwrap_or(1);
        let magnitude = match &number {
            Number::Variable(_) => MAX_MAGNITUDE,
            Number::Linear { terms, constant } => terms
                .iter()
                .map(|(weight, node)| i128::from(*weight).abs() * of(node))
                .fold(i128::from(*constant).abs(), i128::saturating_add),
            Number::Product(left, right) => of(left) * of(right),
            Number::Floor(operand, divisor) => of(operand) / i128::from(divisor.get()) + 1,
        };
        self.number(number, magnitude)
    }

    pub(super) fn is_number(&self, node: usize) -> bool {
        matches!(self.nodes[node], Node::Number(_))
    }

    pub(super) fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub(super) fn requirements(&self) -> &[Requirement] {
        &self.requirements
    }

    pub(super) fn not(&mut self, node: usize) -> Result<usize, Stop> {
        if let Node::Not(operand) = self.nodes[node] {
            return Ok(operand);
        }
        if let Some(&Some(negation)) = self.negations.get(node) {
            return Ok(negation);
        }
        let negation = self.add(Node::Not(node))?;
        if let Some(known) = self.negations.get_mut(node) {
            *known = Some(negation);
        }
        Ok(negation)
    }

    pub(super) fn implies_any(
        &mut self,
        condition: usize,
        options: impl IntoIterator<Item = usize>,
    ) -> Result<usize, Stop> {
        let operands = [self.not(condition)?].into_iter().chain(options).collect();
        self.add(Node::Any(operands))
    }

    /// The weights must be positive, with a total that fits.
    pub(super) fn sum_at_most(
        &mut self,
        bound: i64,
        terms: Vec<(i64, usize)>,
    ) -> Result<usize, Stop> {
        self.add(if bound < 0 {
            Node::Any(Vec::new())
        } else if bound >= terms.iter().map(|(weight, _)| weight).sum() {
            Node::All(Vec::new())
        } else {
            Node::SumAtMost { bound, terms }
        })
    }

    pub(super) fn require(&mut self, node: usize, place: &FileSpan, why: Why) -> Result<(), Stop> {
        self.requirements.push(Requirement { node, place: place.clone(), why });
        self.claim.grow(size_of::<Requirement>())
    }

    pub(super) fn finish(self) -> (Vec<Node>, Vec<Requirement>) {
        (self.nodes, self.requirements)
    }
}
