//! Sums as clauses, in space that is linear in their length and in the digits of their weights.
//!
//! A decision diagram propagates fully, and is used where it is small, as it is for every "at most
//! one". Otherwise the sum is added in binary. Every new variable is a function of the inputs.

use std::collections::{BTreeMap, VecDeque};

use super::{Clausal, Literal};
use crate::Stop;
use crate::effort::Tuning;

pub(super) const TRUE: Literal = Literal::MAX;
pub(super) const FALSE: Literal = -TRUE;
/// Up to here, excluding each pair takes no more clauses than a diagram.
const MOST_PAIRWISE: usize = 8;
/// A long sum may have a few nodes for each member, but otherwise no more than this.
const MOST_NODES: usize = 1 << 17;
pub(super) const CLAUSES_PER_ADDER: u64 = 14;

pub(super) fn is_at_most_one(bound: i128, weighted: &[(i128, Literal)]) -> bool {
    matches!(weighted, [heaviest, .., lightest] if heaviest.0 <= bound && 2 * lightest.0 > bound)
}

/// About how many clauses it takes to add a sum in binary.
pub(super) fn clause_estimate(weighted: &[(i128, Literal)]) -> u64 {
    weighted.iter().map(|member| CLAUSES_PER_ADDER * u64::from(member.0.count_ones())).sum()
}

/// [`Sink::at_most`](super::Sink::at_most), by clauses alone.
pub(super) fn at_most(
    sink: &mut impl Clausal,
    bound: i128,
    weighted: &[(i128, Literal)],
    unless: &[Literal],
    tuning: &Tuning,
) -> Result<(), Stop> {
    let mut gates = Gates(sink);
    if is_at_most_one(bound, weighted) {
        let unless = unless.iter().fold(FALSE, |any, &literal| gates.or(any, literal));
        return gates.at_most_one(weighted, unless);
    }
    if bound < 0 {
        gates.clause(unless);
        return gates.0.pay();
    }
    let room = (tuning.nodes_per_member * weighted.len()).min(MOST_NODES + 4 * weighted.len());
    let fits = match Diagram::build(bound, weighted, room, || gates.0.pay())? {
        Some(diagram) => gates.diagram(&diagram)?,
        None => gates.binary_sum_fits(bound, weighted)?,
    };
    gates.clause(&[unless, &[fits]].concat());
    gates.0.pay()
}

/// The literals that hold weigh just `total`, or one of `unless` holds. Weights are positive.
pub(super) fn exactly(
    sink: &mut impl Clausal,
    total: i128,
    weighted: &[(i128, Literal)],
    unless: &[Literal],
) -> Result<(), Stop> {
    let mut gates = Gates(sink);
    // A negative total has its highest digit set, which no sum has.
    for (place, digit) in gates.binary_sum(weighted)?.into_iter().chain([FALSE]).enumerate() {
        gates.clause(&[unless, &[if total >> place & 1 == 1 { digit } else { -digit }]].concat());
    }
    gates.0.pay()
}

/// A reduced decision diagram (Abío and others, 2012). Node 0 is false and node 1 is true.
struct Diagram {
    /// From node 2 on: a literal, and the older nodes to go to if it is false and if it is true.
    nodes: Vec<(Literal, usize, usize)>,
    root: usize,
}

/// The least and greatest bound for which a node is the answer, and that node.
type Span = (i128, i128, usize);

impl Diagram {
    /// Gives up if it needs more nodes than there is `room` for.
    fn build(
        bound: i128,
        weighted: &[(i128, Literal)],
        mut room: usize,
        mut poll: impl FnMut() -> Result<(), Stop>,
    ) -> Result<Option<Self>, Stop> {
        const FAR: i128 = i128::MAX / 2;
        let mut rest = vec![0; weighted.len() + 1];
        for (level, &(weight, _)) in weighted.iter().enumerate().rev() {
            rest[level] = rest[level + 1] + weight;
        }
        let find = |spans: &[BTreeMap<i128, Span>], level: usize, bound: i128| match bound {
            ..0 => Some((-FAR, -1, 0)),
            _ if bound >= rest[level] => Some((rest[level], FAR, 1)),
            _ => spans[level].range(..=bound).next_back().map(|(_, &s)| s).filter(|s| bound <= s.1),
        };
        let mut spans = vec![BTreeMap::new(); weighted.len()];
        let (mut nodes, mut unbuilt) = (Vec::new(), vec![(0, bound)]);
        while let Some(&(level, bound)) = unbuilt.last() {
            if find(&spans, level, bound).is_some() {
                unbuilt.pop();
                continue;
            }
            let (weight, literal) = weighted[level];
            match (find(&spans, level + 1, bound), find(&spans, level + 1, bound - weight)) {
                (None, _) => unbuilt.push((level + 1, bound)),
                (_, None) => unbuilt.push((level + 1, bound - weight)),
                _ if room == 0 => return Ok(None),
                (Some(without), Some(with)) => {
                    poll()?;
                    room -= 1;
                    let mut node = without.2;
                    if with.2 != node {
                        nodes.push((literal, without.2, with.2));
                        node = nodes.len() + 1;
                    }
                    let least = without.0.max(with.0 + weight);
                    spans[level].insert(least, (least, without.1.min(with.1 + weight), node));
                }
            }
        }
        Ok(find(&spans, 0, bound).map(|root| Self { nodes, root: root.2 }))
    }
}

/// Writes clauses in which [`TRUE`] and [`FALSE`] may stand.
pub(super) struct Gates<'a, S>(pub(super) &'a mut S);

impl<S: Clausal> Gates<'_, S> {
    pub(super) fn clause(&mut self, literals: &[Literal]) {
        if !literals.contains(&TRUE) {
            self.0.clause(&literals.iter().copied().filter(|&l| l != FALSE).collect::<Vec<_>>());
        }
    }

    pub(super) fn or(&mut self, a: Literal, b: Literal) -> Literal {
        match (a, b) {
            (FALSE, other) | (other, FALSE) => other,
            (TRUE, _) | (_, TRUE) => TRUE,
            _ => {
                let either = self.0.variable();
                self.clause(&[-a, either]);
                self.clause(&[-b, either]);
                self.clause(&[a, b, -either]);
                either
            }
        }
    }

    fn at_most_one(&mut self, weighted: &[(i128, Literal)], unless: Literal) -> Result<(), Stop> {
        let mut earlier = FALSE;
        for (index, &(_, literal)) in weighted.iter().enumerate().skip(1) {
            if weighted.len() <= MOST_PAIRWISE {
                weighted[..index]
                    .iter()
                    .for_each(|other| self.clause(&[unless, -other.1, -literal]));
            } else {
                earlier = self.or(earlier, weighted[index - 1].1);
                self.clause(&[unless, -earlier, -literal]);
            }
            self.0.pay()?;
        }
        Ok(())
    }

    fn diagram(&mut self, diagram: &Diagram) -> Result<Literal, Stop> {
        cov_mark::hit!(sum_as_diagram);
        let mut outputs = vec![FALSE, TRUE];
        for &(literal, without, with) in &diagram.nodes {
            let (fits, without, with) = (self.0.variable(), outputs[without], outputs[with]);
            self.clause(&[-fits, without]);
            self.clause(&[-fits, -literal, with]);
            self.clause(&[fits, -with]);
            self.clause(&[fits, literal, -without]);
            outputs.push(fits);
            self.0.pay()?;
        }
        Ok(outputs[diagram.root])
    }

    /// Compares from the lowest digit up. `bound` is not negative.
    fn binary_sum_fits(
        &mut self,
        bound: i128,
        weighted: &[(i128, Literal)],
    ) -> Result<Literal, Stop> {
        cov_mark::hit!(sum_in_binary);
        let digits = self.binary_sum(weighted)?.into_iter().enumerate();
        Ok(digits.fold(TRUE, |fits, (place, digit)| {
            self.compare_digit(digit, bound >> place & 1 == 1, fits)
        }))
    }

    /// Whether a number is within a bound as far as one digit, given whether the lower digits are.
    pub(super) fn compare_digit(
        &mut self,
        digit: Literal,
        is_set_in_bound: bool,
        fits: Literal,
    ) -> Literal {
        if is_set_in_bound { self.or(-digit, fits) } else { -self.or(digit, -fits) }
    }

    /// The 127 digits of a sum, lowest first, added column by column.
    fn binary_sum(&mut self, weighted: &[(i128, Literal)]) -> Result<Vec<Literal>, Stop> {
        let (mut digits, mut column) = (Vec::new(), VecDeque::new());
        for place in 0..i128::BITS - 1 {
            column.extend(weighted.iter().filter(|m| m.0 >> place & 1 == 1).map(|m| m.1));
            let mut carries = VecDeque::new();
            while column.len() > 1 {
                let (digit, carry) =
                    self.add([(); 3].map(|()| column.pop_front().unwrap_or(FALSE)));
                column.push_back(digit);
                carries.push_back(carry);
                self.0.pay()?;
            }
            digits.push(column.pop_front().unwrap_or(FALSE));
            column = carries;
        }
        Ok(digits)
    }

    fn add(&mut self, [a, b, c]: [Literal; 3]) -> (Literal, Literal) {
        let (digit, carry) = (self.0.variable(), self.0.variable());
        for sign in [1, -1] {
            let [a, b, c, digit, carry] = [a, b, c, digit, carry].map(|literal| sign * literal);
            self.clause(&[-a, -b, -c, digit]);
            for [x, y, z] in [[a, b, c], [b, c, a], [c, a, b]] {
                self.clause(&[-x, y, z, digit]);
                self.clause(&[-x, -y, carry]);
            }
        }
        (digit, carry)
    }
}
