//! The bounds of every variable at one point of the search, with propagation and its undoing.
//!
//! Unlike the beliefs, it is undone only in reverse order, and keeps no reasons.

use std::collections::VecDeque;

use super::constraint::Constraint;
use super::problem::{Kind, Problem};
use crate::fact::{Bound, Fact, Side, View};
use crate::{Budget, Prop, Stop, Term};

/// Sums can tighten each other a step at a time. So after so many looks at each, on average, they
/// are only checked. Halving the ranges finds the rest.
const MOST_LOOKS: usize = 16;
/// So many terms are looked at in one step of the budget.
const WORK_PER_STEP: usize = 128;

/// For each of some indices, a list. All are in one array.
#[derive(Debug)]
pub(super) struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Ord> Lists<T> {
    /// Each list is sorted, and has no repeats.
    fn new(count: usize, entries: &[(usize, T)]) -> Self {
        let mut ends = vec![0; count + 1];
        entries.iter().for_each(|entry| ends[entry.0 + 1] += 1);
        (0..count).for_each(|index| ends[index + 1] += ends[index]);
        let mut grouped: Vec<T> = entries.iter().map(|entry| entry.1).collect();
        for &(index, item) in entries {
            grouped[ends[index]] = item;
            ends[index] += 1;
        }
        let (mut lists, mut start) = (Self { starts: vec![0], items: Vec::new() }, 0);
        for &end in &ends[..count] {
            let list = &mut grouped[std::mem::replace(&mut start, end)..end];
            list.sort_unstable();
            lists.items.extend(list.chunk_by(T::eq).map(|repeats| repeats[0]));
            lists.starts.push(lists.items.len() as u32);
        }
        lists
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> &[T] {
        &self.items[self.starts[index] as usize..self.starts[index + 1] as usize]
    }
}

/// Where each variable occurs in a problem.
#[derive(Debug)]
pub(super) struct Occurrences {
    /// By term: the terms that it implies through pairs.
    pub(super) implied: Lists<Term>,
    /// By term.
    pub(super) clauses: Lists<u32>,
    /// By variable.
    pub(super) constraints: Lists<u32>,
}

impl Occurrences {
    pub(super) fn new(problem: &Problem) -> Self {
        let count = problem.variables.len();
        let both_ways = |&[a, b]: &[Term; 2]| [((!a).index(), b), ((!b).index(), a)];
        let implied: Vec<_> = problem.pairs.iter().flat_map(both_ways).collect();
        let (mut clauses, mut constraints) = (Vec::new(), Vec::new());
        for (clause, id) in problem.clauses.iter().zip(0..) {
            clauses.extend(clause.iter().map(|term| (term.index(), id)));
        }
        for (constraint, id) in problem.constraints.iter().zip(0..) {
            constraint.for_each_variable(|variable| constraints.push((variable.index(), id)));
        }
        Self {
            implied: Lists::new(2 * count, &implied),
            clauses: Lists::new(2 * count, &clauses),
            constraints: Lists::new(count, &constraints),
        }
    }
}

/// The least value of each side.
#[derive(Debug)]
pub(super) struct Bounds(Vec<i64>);

impl View for Bounds {
    #[inline]
    fn holds(&self, term: Term) -> bool {
        self.0[term.index()] == i64::from(term.is_positive())
    }

    #[inline]
    fn least(&self, side: Side) -> i64 {
        self.0[side.0.index()]
    }
}

impl Bounds {
    /// One less than the number of values that are left.
    #[inline]
    pub(super) fn width(&self, variable: Prop) -> u64 {
        self.most(Side::of(variable)).abs_diff(self.least(Side::of(variable)))
    }
}

/// How many terms of a clause are true, and how many are not false.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tally {
    pub(super) holding: u32,
    pub(super) possible: u32,
}

#[derive(Debug)]
enum Undo {
    Bound(Bound),
    Drop(u32),
}

/// A problem, and the bounds that the search has come to.
#[derive(Debug)]
pub(super) struct State {
    pub(super) problem: Problem,
    pub(super) occurrences: Occurrences,
    pub(super) bounds: Bounds,
    pub(super) tallies: Vec<Tally>,
    /// By constraint: whether it is left out, as the definition of a variable that nothing reads.
    pub(super) is_dropped: Vec<bool>,
    trail: Vec<Undo>,
    /// Terms that have become true, and whose clauses have not been looked at.
    fresh: Vec<Term>,
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    conclusions: Vec<Fact>,
    /// Terms looked at, and not yet paid for.
    pub(super) work: usize,
    pub(super) budget: Budget,
}

impl State {
    /// Nothing has been propagated: see [`start`](Self::start).
    pub(super) fn new(problem: Problem, budget: &Budget) -> Self {
        let sides = problem.variables.iter().flat_map(|own| [own.range.0, -own.range.1]);
        let tallies =
            problem.clauses.iter().map(|own| Tally { holding: 0, possible: own.len() as u32 });
        Self {
            occurrences: Occurrences::new(&problem),
            bounds: Bounds(sides.collect()),
            tallies: tallies.collect(),
            is_dropped: vec![false; problem.constraints.len()],
            is_queued: vec![false; problem.constraints.len()],
            problem,
            trail: Vec::new(),
            fresh: Vec::new(),
            queue: VecDeque::new(),
            conclusions: Vec::new(),
            work: 0,
            budget: budget.clone(),
        }
    }

    /// Goes to the top of the search, with these facts. Returns whether nothing has failed.
    pub(super) fn start(&mut self, facts: &[Fact]) -> Result<bool, Stop> {
        self.undo_to(0);
        let short = self.problem.clauses.iter().filter(|clause| clause.len() < 2);
        let units = short.map(|clause| clause.first().map(|&term| Fact::Term(term)));
        let Some(units) = units.collect::<Option<Vec<_>>>() else { return Ok(false) };
        (0..self.is_queued.len()).for_each(|id| self.enqueue(id as u32));
        self.assume(&[&units, facts].concat())
    }

    /// Adds facts and propagates. Returns whether nothing has failed; if not, they must be undone.
    pub(super) fn assume(&mut self, facts: &[Fact]) -> Result<bool, Stop> {
        let most_looks = MOST_LOOKS * self.is_queued.len();
        let fits = facts.iter().all(|&fact| self.impose(fact)) && self.propagate(most_looks)?;
        self.fresh.clear();
        self.queue.drain(..).for_each(|id| self.is_queued[id as usize] = false);
        Ok(fits)
    }

    /// Once all else is fixed, gives the variables that were left out their values.
    pub(super) fn evaluate_definitions(&mut self) -> Result<(), Stop> {
        self.is_dropped.fill(false);
        (0..self.is_queued.len()).for_each(|id| self.enqueue(id as u32));
        let fits = self.propagate(usize::MAX)?;
        debug_assert!(fits, "a definition has no value");
        Ok(())
    }

    #[inline]
    pub(super) fn kind(&self, variable: Prop) -> Kind {
        self.problem.variables[variable.index()].kind
    }

    /// The constraints on a variable that can still fail.
    pub(super) fn active_readers(&self, variable: Prop) -> impl Iterator<Item = &Constraint> {
        let readers = self.occurrences.constraints.get(variable.index()).iter();
        let kept = readers.filter(|&&id| !self.is_dropped[id as usize]);
        let constraints = kept.map(|&id| &self.problem.constraints[id as usize]);
        constraints.filter(|constraint| constraint.is_active(&self.bounds))
    }

    /// Whether an open variable is in a clause that can still fail.
    pub(super) fn is_in_open_clause(&self, variable: Prop) -> bool {
        let Occurrences { implied, clauses, .. } = &self.occurrences;
        [true, false].into_iter().map(|value| Term::new(variable, value).index()).any(|term| {
            implied.get(term).iter().any(|other| self.bounds.width(other.prop()) > 0)
                || clauses.get(term).iter().any(|&id| self.tallies[id as usize].holding == 0)
        })
    }

    pub(super) fn drop_constraint(&mut self, id: u32) {
        self.is_dropped[id as usize] = true;
        self.trail.push(Undo::Drop(id));
    }

    /// Names the present point, for [`undo_to`](Self::undo_to).
    pub(super) fn depth(&self) -> usize {
        self.trail.len()
    }

    pub(super) fn undo_to(&mut self, depth: usize) {
        for undo in self.trail.drain(depth..).rev() {
            let Bound { side: Side(term), least } = match undo {
                Undo::Bound(before) => before,
                Undo::Drop(id) => {
                    self.is_dropped[id as usize] = false;
                    continue;
                }
            };
            self.bounds.0[term.index()] = least;
            let clauses = |term: Term| self.occurrences.clauses.get(term.index()).iter();
            clauses(term).for_each(|&id| self.tallies[id as usize].holding -= 1);
            clauses(!term).for_each(|&id| self.tallies[id as usize].possible += 1);
        }
    }

    pub(super) fn pay(&mut self) -> Result<(), Stop> {
        self.budget.spend(1 + (std::mem::take(&mut self.work) / WORK_PER_STEP) as u64)
    }

    /// Returns whether the fact was not false.
    #[inline]
    fn impose(&mut self, fact: Fact) -> bool {
        let Bound { side, least } = match fact {
            Fact::Term(term) => Bound { side: Side(term), least: term.is_positive().into() },
            Fact::Bound(bound) => bound,
        };
        let before = self.bounds.least(side);
        if least <= before || least > self.bounds.most(side) {
            return least <= before;
        }
        self.trail.push(Undo::Bound(Bound { side, least: before }));
        self.bounds.0[side.0.index()] = least;
        if !self.kind(side.anchor()).is_number() {
            let clauses = |term: Term| self.occurrences.clauses.get(term.index()).iter();
            clauses(side.0).for_each(|&id| self.tallies[id as usize].holding += 1);
            clauses(!side.0).for_each(|&id| self.tallies[id as usize].possible -= 1);
            self.fresh.push(side.0);
        }
        for place in 0..self.occurrences.constraints.get(side.anchor().index()).len() {
            self.enqueue(self.occurrences.constraints.get(side.anchor().index())[place]);
        }
        true
    }

    fn enqueue(&mut self, id: u32) {
        if !self.is_dropped[id as usize]
            && !std::mem::replace(&mut self.is_queued[id as usize], true)
        {
            self.queue.push_back(id);
        }
    }

    fn propagate(&mut self, mut looks_left: usize) -> Result<bool, Stop> {
        loop {
            while let Some(term) = self.fresh.pop() {
                if !self.propagate_clauses(term) {
                    return Ok(false);
                }
            }
            let Some(id) = self.queue.pop_front() else { return Ok(true) };
            self.is_queued[id as usize] = false;
            looks_left = looks_left.saturating_sub(1);
            if !self.examine(id, looks_left > 0) {
                return Ok(false);
            }
            if self.work > WORK_PER_STEP * 1024 {
                self.pay()?;
            }
        }
    }

    fn propagate_clauses(&mut self, term: Term) -> bool {
        let pairs = self.occurrences.implied.get(term.index()).len();
        let clauses = self.occurrences.clauses.get((!term).index()).len();
        self.work += pairs + clauses;
        for place in 0..pairs {
            if !self.impose(self.occurrences.implied.get(term.index())[place].into()) {
                return false;
            }
        }
        for place in 0..clauses {
            let id = self.occurrences.clauses.get((!term).index())[place] as usize;
            if self.tallies[id].holding == 0 && self.tallies[id].possible < 2 {
                let mut terms = self.problem.clauses[id].iter().copied();
                match terms.find(|&other| !self.bounds.holds(!other)) {
                    Some(last) => _ = self.impose(last.into()),
                    None => return false,
                }
            }
        }
        true
    }

    fn examine(&mut self, id: u32, may_narrow: bool) -> bool {
        let (constraint, mut facts) =
            (&self.problem.constraints[id as usize], std::mem::take(&mut self.conclusions));
        self.work += 8 + 2 * constraint.length();
        let can_hold = constraint.conclude(&self.bounds, &mut facts);
        if !may_narrow && matches!(constraint, Constraint::Range(_)) {
            facts.retain(|fact| !self.kind(fact.subject()).is_number());
        }
        let fits = can_hold && facts.iter().all(|&fact| self.impose(fact));
        facts.clear();
        self.conclusions = facts;
        fits
    }
}
