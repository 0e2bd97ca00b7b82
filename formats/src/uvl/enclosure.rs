//! Finds the integers that the model itself keeps within the range that we give them.
//!
//! It narrows intervals that start out infinite, so what it finds owes nothing to our ranges. It
//! may miss a bound, which only costs a needless note.

use cool_budget::{Budget, Stop};
use rustc_hash::FxHashMap;

use super::formulas::Formulas;
use super::{Domain, Node, Number, Variable};

const ROUNDS: usize = 4;
const MOST_DEPTH: usize = 8;
/// An end of an interval that is this far out is no bound at all.
const INFINITE: i128 = 1 << 62;
const EVERYTHING: (i128, i128) = (-INFINITE, INFINITE);

/// The lowest and highest value of some variables, counted in their steps.
type Intervals = FxHashMap<usize, (i128, i128)>;

pub(super) fn enclosed(
    variables: &[Variable],
    formulas: &Formulas,
    budget: &Budget,
) -> Result<Vec<usize>, Stop> {
    let mut narrower = Narrower {
        nodes: formulas.nodes(),
        budget,
        ranges: FxHashMap::default(),
        known: Intervals::default(),
    };
    for (index, variable) in variables.iter().enumerate().filter(|(_, own)| own.may_restrict) {
        if let Domain::Range { low, .. } = variable.domain {
            narrower.ranges.insert(variable.feature, index);
            // Only a length starts at 0, and that bound is not ours.
            narrower.known.insert(index, if low == 0 { (0, INFINITE) } else { EVERYTHING });
        }
    }
    if narrower.known.is_empty() {
        return Ok(Vec::new());
    }
    for _ in 0..ROUNDS {
        for requirement in formulas.requirements() {
            let found = narrower.implied(requirement.node, 0)?;
            intersect(&mut narrower.known, found);
        }
    }
    let is_enclosed = |&(variable, (least, most)): &(usize, (i128, i128))| {
        matches!(variables[variable].domain, Domain::Range { low, high, decimals: 0 }
            if least >= low.into() && most <= high.into())
    };
    Ok(narrower.known.into_iter().filter(is_enclosed).map(|(variable, _)| variable).collect())
}

struct Narrower<'n> {
    nodes: &'n [Node],
    budget: &'n Budget,
    /// The variable of each feature that has a range.
    ranges: FxHashMap<usize, usize>,
    known: Intervals,
}

impl Narrower<'_> {
    /// The intervals that hold wherever a node does.
    fn implied(&self, node: usize, depth: usize) -> Result<Intervals, Stop> {
        self.budget.check()?;
        let mut found = Intervals::default();
        match &self.nodes[node] {
            _ if depth == MOST_DEPTH => {}
            Node::Not(feature) => found.extend(self.ranges.get(feature).map(|&own| (own, (0, 0)))),
            Node::All(operands) => {
                for &operand in operands {
                    intersect(&mut found, self.implied(operand, depth + 1)?);
                }
            }
            Node::Any(operands) if !operands.is_empty() => {
                found = self.implied(operands[0], depth + 1)?;
                for &operand in &operands[1..] {
                    let other = self.implied(operand, depth + 1)?;
                    found.retain(|variable, _| other.contains_key(variable));
                    for (variable, (low, high)) in &mut found {
                        (*low, *high) = (other[variable].0.min(*low), other[variable].1.max(*high));
                    }
                }
            }
            Node::AtMost { number, bound } => {
                if let Node::Number(Number::Linear { terms, constant }) = &self.nodes[*number] {
                    found = self.linear(terms, i128::from(*bound) - i128::from(*constant));
                }
            }
            _ => {}
        }
        Ok(found)
    }

    /// What follows from a weighted sum being at most `bound`.
    fn linear(&self, terms: &[(i64, usize)], bound: i128) -> Intervals {
        let least = |&(weight, node): &(i64, usize)| {
            let (low, high) = match self.nodes[node] {
                Node::Number(Number::Variable(own)) => *self.known.get(&own)?,
                Node::Number(_) => EVERYTHING,
                _ => (0, 1),
            };
            let end = if weight > 0 { low } else { high };
            (end.abs() < INFINITE).then(|| end * i128::from(weight))
        };
        let unbounded = terms.iter().filter(|term| least(term).is_none()).count();
        let total = terms.iter().filter_map(least).try_fold(0, i128::checked_add);
        let interval = |term: &(i64, usize)| {
            let Node::Number(Number::Variable(variable)) = self.nodes[term.1] else { return None };
            let others = match (least(term), unbounded) {
                (Some(own), 0) => total?.checked_sub(own)?,
                (None, 1) => total?,
                _ => return None,
            };
            let most = bound.checked_sub(others)?.div_euclid(term.0.unsigned_abs().into());
            let most = most.clamp(-INFINITE, INFINITE);
            Some((variable, if term.0 > 0 { (-INFINITE, most) } else { (-most, INFINITE) }))
        };
        terms.iter().filter_map(interval).collect()
    }
}

fn intersect(intervals: &mut Intervals, more: Intervals) {
    for (variable, (low, high)) in more {
        let own = intervals.entry(variable).or_insert(EVERYTHING);
        *own = (own.0.max(low), own.1.min(high));
    }
}
