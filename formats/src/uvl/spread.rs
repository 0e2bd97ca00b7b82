//! Saves repeating a constraint for the clones that only one of its names reaches into.
//!
//! Such a name is *spread*: it stands for all its copies at once, and may be true in one and false
//! in another. Spread names are independent of each other, so whether a formula can be true, and
//! whether it can be false, follows from the same two facts about its operands.

use cool_budget::Stop;
use rustc_hash::FxHashMap;

use super::Node;
use super::clones::Copies;
use super::formulas::Formulas;

/// The nodes that a formula is true for some clones that are there, and that it is false for some.
#[derive(Clone, Copy)]
struct Outcomes {
    can_hold: usize,
    can_fail: usize,
}

#[derive(Default)]
pub(super) struct Spread {
    /// For some copies, by the first and the last: the node that one is selected, the node that one
    /// is left out of its clone, and the node that none of their clones is there.
    known: FxHashMap<(usize, usize), (Outcomes, usize)>,
    /// For the nodes of the present constraint that depend on spread names.
    outcomes: FxHashMap<usize, Outcomes>,
    absences: Vec<usize>,
}

impl Spread {
    /// A node to stand for the name until [`finish`](Self::finish). There must be some copies.
    pub(super) fn name(&mut self, copies: Copies, formulas: &mut Formulas) -> Result<usize, Stop> {
        let (outcomes, absence) = self.facts(copies, formulas)?;
        self.outcomes.insert(outcomes.can_hold, outcomes);
        self.absences.push(absence);
        Ok(outcomes.can_hold)
    }

    /// The nodes that some copy is left out of its clone, and that some is selected. Arithmetic
    /// needs a definite value, so it is repeated for these two cases.
    pub(super) fn cases(
        &mut self,
        copies: Copies,
        formulas: &mut Formulas,
    ) -> Result<[usize; 2], Stop> {
        self.facts(copies, formulas).map(|(own, _)| [own.can_fail, own.can_hold])
    }

    fn facts(
        &mut self,
        copies: Copies,
        formulas: &mut Formulas,
    ) -> Result<(Outcomes, usize), Stop> {
        let Copies { features, clones } = copies;
        let key = (features[0], features[features.len() - 1]);
        if let Some(&known) = self.known.get(&key) {
            return Ok(known);
        }
        let mut lacks = Vec::new();
        for (&feature, &clone) in features.iter().zip(clones) {
            let is_out = formulas.not(feature)?;
            lacks.push(formulas.add(Node::All(vec![clone, is_out]))?);
        }
        let can_hold = formulas.add(Node::Any(features.to_vec()))?;
        let can_fail = formulas.add(Node::Any(lacks))?;
        let some_clone = formulas.add(Node::Any(clones.to_vec()))?;
        let facts = (Outcomes { can_hold, can_fail }, formulas.not(some_clone)?);
        self.known.insert(key, facts);
        Ok(facts)
    }

    /// Nodes of which one holds just if `root` does for all the clones that are there. The
    /// constraint's own nodes start at `first`.
    pub(super) fn finish(
        &mut self,
        first: usize,
        root: usize,
        formulas: &mut Formulas,
    ) -> Result<Vec<usize>, Stop> {
        for node in first..formulas.nodes().len() {
            if let Some(outcomes) = self.derive(node, formulas)? {
                self.outcomes.insert(node, outcomes);
            }
        }
        let can_fail = self.of(root, formulas)?.can_fail;
        self.outcomes.clear();
        let mut cases = std::mem::take(&mut self.absences);
        cases.push(formulas.not(can_fail)?);
        Ok(cases)
    }

    /// Whether the present constraint has a spread name.
    pub(super) fn is_used(&self) -> bool {
        !self.absences.is_empty()
    }

    fn derive(&self, node: usize, formulas: &mut Formulas) -> Result<Option<Outcomes>, Stop> {
        let shape = formulas.nodes()[node].clone();
        let operands = match &shape {
            Node::Not(operand) => vec![*operand],
            Node::All(operands) | Node::Any(operands) => operands.clone(),
            Node::Iff(left, right) => vec![*left, *right],
            _ => Vec::new(),
        };
        if !operands.iter().any(|operand| self.outcomes.contains_key(operand)) {
            return Ok(None);
        }
        let (mut holds, mut fails) = (Vec::new(), Vec::new());
        for operand in operands {
            let own = self.of(operand, formulas)?;
            holds.push(own.can_hold);
            fails.push(own.can_fail);
        }
        let (can_hold, can_fail) = match shape {
            Node::Not(_) => (fails[0], holds[0]),
            Node::All(_) => (formulas.add(Node::All(holds))?, formulas.add(Node::Any(fails))?),
            Node::Any(_) => (formulas.add(Node::Any(holds))?, formulas.add(Node::All(fails))?),
            _ => {
                let mut either = |pairs: [[usize; 2]; 2]| {
                    let [a, b] = pairs.map(|pair| formulas.add(Node::All(pair.into())));
                    formulas.add(Node::Any(vec![a?, b?]))
                };
                let agree = either([[holds[0], holds[1]], [fails[0], fails[1]]])?;
                (agree, either([[holds[0], fails[1]], [fails[0], holds[1]]])?)
            }
        };
        Ok(Some(Outcomes { can_hold, can_fail }))
    }

    fn of(&self, node: usize, formulas: &mut Formulas) -> Result<Outcomes, Stop> {
        match self.outcomes.get(&node) {
            Some(&known) => Ok(known),
            None => Ok(Outcomes { can_hold: node, can_fail: formulas.not(node)? }),
        }
    }
}
