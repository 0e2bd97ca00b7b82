//! A plain backtracking search (DPLL), kept simple enough to trust. It learns nothing, and uses no
//! floating point and no encoding.

use rustc_hash::FxHashMap;

use crate::Term;
use crate::constraints::Inequality as Row;

/// After it has looked at so many members, the search gives up.
pub(super) const MOST_WORK: usize = 4_000_000;

impl Row {
    pub(super) fn is_met(&self, holds: impl Fn(Term) -> bool) -> bool {
        self.weight_of(holds) >= self.demand
    }

    fn weight_of(&self, counts: impl Fn(Term) -> bool) -> i128 {
        self.members.iter().filter(|member| counts(member.1)).map(|member| member.0).sum()
    }
}

/// Whether the rows and the terms can all hold, unless that is too hard to find out.
pub(super) fn has_solution<'a>(
    rows: impl Iterator<Item = &'a Row>,
    terms: &[Term],
    work: &mut usize,
) -> Option<bool> {
    let rows: Vec<_> = rows.collect();
    let mut rows_with = FxHashMap::<_, Vec<_>>::default();
    for &row in &rows {
        row.members.iter().for_each(|member| rows_with.entry(member.1).or_default().push(row));
    }
    let size = rows_with.keys().chain(terms).map(|term| (term.index() | 1) + 1).max().unwrap_or(0);
    let mut search =
        Search { rows: &rows, rows_with: &rows_with, holds: vec![false; size], work: *work };
    let mut forced = terms.to_vec();
    if !rows.iter().all(|row| search.examine(row, &mut forced)) {
        return Some(false);
    }
    let answer = search.extend(forced);
    *work = search.work;
    answer
}

struct Search<'a> {
    rows: &'a [&'a Row],
    rows_with: &'a FxHashMap<Term, Vec<&'a Row>>,
    /// By term. Neither a term nor its opposite holds until it is decided.
    holds: Vec<bool>,
    work: usize,
}

impl Search<'_> {
    /// Whether there is a solution with what holds and these terms. Leaves the values as they were.
    fn extend(&mut self, terms: Vec<Term>) -> Option<bool> {
        if self.work > MOST_WORK {
            return None;
        }
        let mut set = Vec::new();
        let answer = match self.propagate(terms, &mut set).then(|| self.branching_term()) {
            None => Some(false),
            Some(None) => Some(true),
            Some(Some(term)) => match self.extend(vec![term]) {
                Some(false) => self.extend(vec![!term]),
                answer => answer,
            },
        };
        set.iter().for_each(|term| self.holds[term.index()] = false);
        answer
    }

    /// Returns whether nothing is violated.
    fn propagate(&mut self, mut forced: Vec<Term>, set: &mut Vec<Term>) -> bool {
        while let Some(term) = forced.pop() {
            if self.holds[(!term).index()] {
                return false;
            }
            if !std::mem::replace(&mut self.holds[term.index()], true) {
                set.push(term);
                let mut weakened = self.rows_with.get(&!term).into_iter().flatten();
                if !weakened.all(|row| self.examine(row, &mut forced)) {
                    return false;
                }
            }
        }
        true
    }

    /// Adds the members that a row cannot do without. Returns whether it can still be met.
    fn examine(&mut self, row: &Row, forced: &mut Vec<Term>) -> bool {
        self.work += row.members.len();
        let slack = row.weight_of(|term| !self.holds[(!term).index()]) - row.demand;
        let needed = row.members.iter().filter(|member| member.0 > slack).map(|member| member.1);
        forced.extend(needed.filter(|&term| self.is_open(term)));
        slack >= 0
    }

    /// The open term that is in most short unmet rows on both sides. None if all rows are met.
    fn branching_term(&mut self) -> Option<Term> {
        let mut scores = vec![0_u64; self.holds.len()];
        for row in self.rows {
            self.work += row.members.len();
            if !row.is_met(|term| self.holds[term.index()]) {
                let open = || row.members.iter().map(|m| m.1).filter(|&term| self.is_open(term));
                let score = if open().count() == 2 { 8 } else { 1 };
                open().for_each(|term| scores[term.index()] += score);
            }
        }
        let candidates = (0..scores.len()).filter(|&index| scores[index] > 0);
        let best = candidates.max_by_key(|&index| (scores[index] + 1) * (scores[index ^ 1] + 1));
        best.map(|index| Term::from_bits(index as u32))
    }

    fn is_open(&self, term: Term) -> bool {
        !self.holds[term.index()] && !self.holds[(!term).index()]
    }
}
