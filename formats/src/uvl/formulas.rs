//! Collects nodes and requirements. A feature's index is also the index of its node.

use super::{Node, Place, Requirement, Why};

pub(super) struct Formulas {
    nodes: Vec<Node>,
    requirements: Vec<Requirement>,
    /// The node that negates each feature, once there is one.
    negations: Vec<Option<usize>>,
}

impl Formulas {
    pub(super) fn new(features: usize) -> Self {
        let nodes = (0..features).map(Node::Feature).collect();
        Self { nodes, requirements: Vec::new(), negations: vec![None; features] }
    }

    pub(super) fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    pub(super) fn not(&mut self, node: usize) -> usize {
        if let Node::Not(operand) = self.nodes[node] {
            return operand;
        }
        if let Some(&Some(negation)) = self.negations.get(node) {
            return negation;
        }
        let negation = self.add(Node::Not(node));
        if let Some(known) = self.negations.get_mut(node) {
            *known = Some(negation);
        }
        negation
    }

    pub(super) fn implies_any(
        &mut self,
        condition: usize,
        options: impl IntoIterator<Item = usize>,
    ) -> usize {
        let operands = [self.not(condition)].into_iter().chain(options).collect();
        self.add(Node::Any(operands))
    }

    /// The weights must be positive, with a total that fits.
    pub(super) fn sum_at_most(&mut self, bound: i64, terms: Vec<(i64, usize)>) -> usize {
        self.add(if bound < 0 {
            Node::Any(Vec::new())
        } else if bound >= terms.iter().map(|(weight, _)| weight).sum() {
            Node::All(Vec::new())
        } else {
            Node::SumAtMost { bound, terms }
        })
    }

    pub(super) fn require(&mut self, node: usize, place: &Place, why: Why) {
        self.requirements.push(Requirement { node, place: place.clone(), why });
    }

    pub(super) fn finish(self) -> (Vec<Node>, Vec<Requirement>) {
        (self.nodes, self.requirements)
    }
}
