//! The constraints to count, in a numbering of their own.
//!
//! Every variable is a whole number within a range. A proposition is one from 0 to 1.

use rustc_hash::FxHashSet;

use super::constraint::Constraint;
use super::range::{self, Range};
use crate::constraints::arithmetic::Shape;
use crate::solver::{Bill, Clausal, Integers, Literal, Sink, term_of};
use crate::{Budget, Prop, Stop, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Proposition,
    /// A quantity that is part of a design.
    Number,
    /// A quantity that other variables determine.
    Derived,
    /// A proposition that is no part of a design. It only has to have some value that fits, and a
    /// file may leave it more than one.
    Helper,
    /// The same for a quantity.
    HelperNumber,
}

impl Kind {
    pub(super) fn is_number(self) -> bool {
        matches!(self, Self::Number | Self::Derived | Self::HelperNumber)
    }

    pub(super) fn is_helper(self) -> bool {
        matches!(self, Self::Helper | Self::HelperNumber)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Variable {
    pub(super) kind: Kind,
    pub(super) range: (i64, i64),
}

#[derive(Debug)]
pub(super) struct Problem {
    pub(super) variables: Vec<Variable>,
    /// The clauses of two terms, which are most of them.
    pub(super) pairs: Vec<[Term; 2]>,
    pub(super) clauses: Vec<Box<[Term]>>,
    pub(super) constraints: Vec<Constraint>,
    /// Whether sums may read helpers that have a choice. Then no helper can stand in for a part of a
    /// design, nor be decided before one.
    pub(super) has_loose_helpers: bool,
    /// Empty once it is [finished](Self::finish), as is `integers`.
    ranges: Vec<Range>,
    integers: Integers,
    bill: Bill,
}

impl Problem {
    pub(super) fn new(budget: &Budget) -> Self {
        let (variables, pairs, clauses, constraints, ranges, integers) = Default::default();
        let bill = Bill::new(budget);
        Self {
            variables,
            pairs,
            clauses,
            constraints,
            has_loose_helpers: false,
            ranges,
            integers,
            bill,
        }
    }

    /// Takes in the arithmetic. The first `listed` variables are the parts of a design.
    pub(super) fn finish(mut self, listed: usize, has_loose_helpers: bool) -> Self {
        self.has_loose_helpers = has_loose_helpers;
        let unlisted = if has_loose_helpers { Kind::HelperNumber } else { Kind::Derived };
        let Integers { quantities, comparisons, constraints, .. } =
            std::mem::take(&mut self.integers);
        self.variables[listed..].iter_mut().for_each(|variable| variable.kind = Kind::Helper);
        for quantity in quantities {
            let index = quantity.anchor().index();
            let kind = if index < listed { Kind::Number } else { unlisted };
            self.variables[index] = Variable { kind, range: quantity.range() };
        }
        self.turn_clauses_of_choices_into_ranges();
        let mut ranges = std::mem::take(&mut self.ranges);
        ranges.extend(comparisons.into_iter().map(|(prop, own)| Range::comparison(prop, own)));
        for constraint in constraints {
            match constraint.shape {
                Shape::Linear(linear) => {
                    ranges.push(Range::at_most(linear.members, linear.bound, constraint.guard));
                }
                _ => self.constraints.push(Constraint::Function(constraint)),
            }
        }
        let merged = range::merge(ranges, &self.variables);
        self.constraints.extend(merged.into_iter().map(Constraint::Range));
        self
    }

    /// A choice is a sum that allows one option, and a clause that wants one. As two ranges, they merge.
    fn turn_clauses_of_choices_into_ranges(&mut self) {
        let outline = |range: &Range| {
            (range.members.len(), range.members.iter().map(|member| member.1.anchor()).min())
        };
        let sums: FxHashSet<_> = self.ranges.iter().map(outline).collect();
        let matches_sum = |clause: &mut Box<[Term]>| {
            sums.contains(&(clause.len(), clause.iter().map(|term| term.prop()).min()))
        };
        for clause in self.clauses.extract_if(.., matches_sum) {
            let all_false = clause.iter().map(|&term| (1, !term));
            self.ranges.push(Range::of_terms(all_false, clause.len() as i128 - 1));
        }
    }

    /// Moves each variable to its place.
    pub(super) fn renumber(&mut self, places: &[Prop]) {
        let rename = |term: Term| Term::new(places[term.prop().index()], term.is_positive());
        for (variable, place) in self.variables.clone().into_iter().zip(places) {
            self.variables[place.index()] = variable;
        }
        let terms = self.pairs.iter_mut().flatten().chain(self.clauses.iter_mut().flatten());
        terms.for_each(|term| *term = rename(*term));
        self.constraints.iter_mut().for_each(|constraint| constraint.rename(rename));
    }
}

impl Clausal for Problem {
    fn variable(&mut self) -> Literal {
        self.bill.add(256);
        self.variables.push(Variable { kind: Kind::Proposition, range: (0, 1) });
        self.variables.len() as Literal
    }

    fn clause(&mut self, literals: &[Literal]) {
        self.bill.add(32 + 16 * literals.len());
        match *literals {
            [a, b] => self.pairs.push([a, b].map(term_of)),
            _ => self.clauses.push(literals.iter().map(|&literal| term_of(literal)).collect()),
        }
    }

    fn pay(&mut self) -> Result<(), Stop> {
        self.bill.pay()
    }
}

impl Sink for Problem {
    fn integers(&mut self) -> &mut Integers {
        &mut self.integers
    }

    fn at_most(
        &mut self,
        mut bound: i128,
        weighted: &[(i128, Literal)],
        unless: &[Literal],
    ) -> Result<(), Stop> {
        let excess = weighted.iter().map(|member| member.0).sum::<i128>() - bound;
        if excess <= 0 {
            return Ok(());
        }
        // Each excuse makes room for the whole excess.
        bound += excess * unless.len() as i128;
        let all = weighted.iter().copied().chain(unless.iter().map(|&literal| (excess, -literal)));
        self.bill.add(64 + 48 * weighted.len());
        self.ranges.push(Range::of_terms(all.map(|(weight, own)| (weight, term_of(own))), bound));
        self.pay()
    }
}
