//! Collects nodes and requirements. A feature's index is also the index of its node.

use cool_budget::{Budget, Claim, Stop};

use super::{FileSpan, Node, Requirement, Why};

pub(super) struct Formulas {
    nodes: Vec<Node>,
    requirements: Vec<Requirement>,
    /// The node that negates each feature, once there is one.
    negations: Vec<Option<usize>>,
    claim: Claim,
}

impl Formulas {
    pub(super) fn new(features: usize, budget: &Budget) -> Result<Self, Stop> {
        let mut claim = budget.claim();
        claim.grow(features * (size_of::<Node>() + size_of::<Option<usize>>()))?;
        let nodes = (0..features).map(Node::Feature).collect();
        Ok(Self { nodes, requirements: Vec::new(), negations: vec![None; features], claim })
    }

    pub(super) fn add(&mut self, node: Node) -> Result<usize, Stop> {
        self.claim.grow(node.bytes())?;
        self.nodes.push(node);
        Ok(self.nodes.len() - 1)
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
