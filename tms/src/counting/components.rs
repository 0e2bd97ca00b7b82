//! Splitting what is left of a component into smaller ones, which share no constraint.

use super::constraint::Constraint;
use super::key::{Key, KeyWriter};
use super::state::State;
use crate::{Prop, Term};

/// What some variables have fallen into. Those that are fixed or defined are in neither list.
#[derive(Debug, Default)]
pub(super) struct Split {
    /// The largest first.
    pub(super) components: Vec<Key>,
    /// The open variables that no constraint reads.
    pub(super) free: Vec<Prop>,
}

/// The mark of a variable that is fixed, defined, or no part of what is being split.
const OUTSIDE: u32 = u32::MAX;
const UNREACHED: u32 = u32::MAX - 1;

/// One component, while it is being gathered.
#[derive(Debug, Default)]
struct Gathered {
    variables: Vec<Prop>,
    /// Only those that have lost a term. The variables alone tell which others are there.
    clauses: Vec<u32>,
    constraints: Vec<u32>,
    is_constrained: bool,
}

/// What the last split to look at a constraint found.
#[derive(Clone, Debug, Default)]
struct Sighting {
    clock: u64,
    is_active: bool,
    defined: Vec<Prop>,
}

/// Space for splitting, kept from one time to the next.
#[derive(Debug)]
pub(super) struct Splitter {
    /// By variable: [`OUTSIDE`], [`UNREACHED`], or a place in `gathered`.
    marks: Vec<u32>,
    /// Counts splits. A clause or a constraint is marked by the last one that looked at it.
    clock: u64,
    clause_reached: Vec<u64>,
    constraint_reached: Vec<u64>,
    sightings: Vec<Sighting>,
    open: Vec<Prop>,
    unvisited: Vec<Prop>,
    gathered: Vec<Gathered>,
    key: KeyWriter,
}

impl Splitter {
    pub(super) fn new(state: &State) -> Self {
        let problem = &state.problem;
        Self {
            marks: vec![OUTSIDE; problem.variables.len()],
            clock: 0,
            clause_reached: vec![0; problem.clauses.len()],
            constraint_reached: vec![0; problem.constraints.len()],
            sightings: vec![Sighting::default(); problem.constraints.len()],
            open: Vec::new(),
            unvisited: Vec::new(),
            gathered: Vec::new(),
            key: KeyWriter::default(),
        }
    }

    /// `variables` are in rising order. The definitions that nothing reads are dropped from `state`.
    pub(super) fn split(
        &mut self,
        state: &mut State,
        variables: impl Iterator<Item = Prop>,
    ) -> Split {
        self.clock += 1;
        let mut open = std::mem::take(&mut self.open);
        open.extend(variables.filter(|&variable| state.bounds.width(variable) > 0));
        open.iter().for_each(|variable| self.marks[variable.index()] = UNREACHED);
        if !state.problem.constraints.is_empty() {
            self.leave_out_definitions(state, &open);
        }

        let (mut split, mut count) = (Split::default(), 0);
        for &variable in &open {
            if self.marks[variable.index()] == UNREACHED {
                if self.gather(state, variable, count) {
                    count += 1;
                } else {
                    self.marks[variable.index()] = OUTSIDE;
                    split.free.push(variable);
                }
            }
        }
        state.work += open.len();
        for variable in open.drain(..) {
            let place = std::mem::replace(&mut self.marks[variable.index()], OUTSIDE);
            if place != OUTSIDE {
                self.gathered[place as usize].variables.push(variable);
            }
        }
        self.open = open;
        self.gathered[..count].sort_by_key(|own| std::cmp::Reverse(own.variables.len()));
        split.components = (0..count).map(|place| self.key_of(state, place)).collect();
        split
    }

    fn is_active(&mut self, state: &State, id: u32) -> bool {
        let (sighting, constraint) =
            (&mut self.sightings[id as usize], &state.problem.constraints[id as usize]);
        if state.is_dropped[id as usize] {
            return false;
        } else if std::mem::replace(&mut sighting.clock, self.clock) != self.clock {
            sighting.is_active = constraint.is_active(&state.bounds);
            sighting.defined.clear();
            if sighting.is_active {
                constraint.list_defined(&state.bounds, &mut sighting.defined);
            }
        }
        sighting.is_active
    }

    /// Leaving out one definition may leave the variables that it read unread in turn.
    fn leave_out_definitions(&mut self, state: &mut State, open: &[Prop]) {
        // Derived numbers and helpers come last, and are the likeliest to go.
        self.unvisited.extend(open);
        while let Some(variable) = self.unvisited.pop() {
            if state.problem.has_loose_helpers && !state.kind(variable).is_helper() {
                continue;
            }
            let Some(id) = self.only_reader(state, variable) else { continue };
            let constraint = &state.problem.constraints[id as usize];
            let is_defined = self.sightings[id as usize].defined.contains(&variable);
            if !(is_defined || constraint.selects(variable)) || state.is_in_open_clause(variable) {
                continue;
            }
            let is_counted_member =
                !state.kind(variable).is_helper() && !constraint.has_result(variable);
            if is_defined && is_counted_member && has_open_helper(state, constraint) {
                // The helper may be defined by this variable, and could not be counted in its place.
                cov_mark::hit!(definition_kept_for_helper);
                continue;
            } else if is_defined {
                cov_mark::hit!(definition_left_out);
                constraint.for_each_variable(|other| self.unvisited.push(other));
                state.drop_constraint(id);
            }
            self.marks[variable.index()] = OUTSIDE;
        }
    }

    /// The one active constraint on a variable of this split, if there is no other.
    fn only_reader(&mut self, state: &State, variable: Prop) -> Option<u32> {
        if self.marks[variable.index()] == OUTSIDE {
            return None;
        }
        let readers = state.occurrences.constraints.get(variable.index()).iter();
        let mut active = readers.copied().filter(|&id| self.is_active(state, id));
        active.next().filter(|_| active.next().is_none())
    }

    /// Marks all that is tied to a variable with `place`. Returns whether any constraint reads it.
    fn gather(&mut self, state: &mut State, seed: Prop, place: usize) -> bool {
        if place == self.gathered.len() {
            self.gathered.push(Gathered::default());
        }
        self.gathered[place].is_constrained = false;
        self.reach(seed, place);
        while let Some(variable) = self.unvisited.pop() {
            for term in [true, false].map(|value| Term::new(variable, value)) {
                state.work += self.follow_clauses(state, term, place);
            }
            for &id in state.occurrences.constraints.get(variable.index()) {
                let reached =
                    std::mem::replace(&mut self.constraint_reached[id as usize], self.clock);
                if reached != self.clock && self.is_active(state, id) {
                    let constraint = &state.problem.constraints[id as usize];
                    constraint.for_each_variable(|other| _ = self.reach(other, place));
                    state.work += 4 * constraint.length();
                    self.gathered[place].constraints.push(id);
                    self.gathered[place].is_constrained = true;
                }
            }
        }
        self.gathered[place].is_constrained
    }

    /// Returns how many terms it looked at.
    #[inline]
    fn follow_clauses(&mut self, state: &State, term: Term, place: usize) -> usize {
        let (implied, clauses) = (&state.occurrences.implied, &state.occurrences.clauses);
        let (implied, clauses) = (implied.get(term.index()), clauses.get(term.index()));
        let (mut has_neighbour, mut work) = (false, implied.len() + clauses.len());
        for other in implied {
            has_neighbour |= self.reach(other.prop(), place);
        }
        for &id in clauses {
            let tally = state.tallies[id as usize];
            if tally.holding > 0 || self.clause_reached[id as usize] == self.clock {
                continue;
            }
            self.clause_reached[id as usize] = self.clock;
            let clause = &state.problem.clauses[id as usize];
            clause.iter().for_each(|other| has_neighbour |= self.reach(other.prop(), place));
            if (tally.possible as usize) < clause.len() {
                self.gathered[place].clauses.push(id);
            }
            work += clause.len();
        }
        self.gathered[place].is_constrained |= has_neighbour;
        work
    }

    /// Returns whether the variable had not been reached.
    #[inline]
    fn reach(&mut self, variable: Prop, place: usize) -> bool {
        let is_new = self.marks[variable.index()] == UNREACHED;
        if is_new {
            self.marks[variable.index()] = place as u32;
            self.unvisited.push(variable);
        }
        is_new
    }

    fn key_of(&mut self, state: &State, place: usize) -> Key {
        let Gathered { variables, clauses, constraints, .. } = &mut self.gathered[place];
        clauses.sort_unstable();
        constraints.sort_unstable();
        self.key.variables(variables);
        self.key.set(clauses);
        if !constraints.is_empty() {
            self.key.set(constraints);
            for &number in variables.iter().filter(|&&own| state.kind(own).is_number()) {
                self.key.number(state.bounds.width(number).into());
            }
            for &id in constraints.iter() {
                state.problem.constraints[id as usize].describe(&state.bounds, &mut self.key);
            }
        }
        variables.clear();
        clauses.clear();
        constraints.clear();
        self.key.finish()
    }
}

fn has_open_helper(state: &State, constraint: &Constraint) -> bool {
    let mut has_one = false;
    constraint.for_each_variable(|own| {
        has_one |= state.kind(own).is_helper() && state.bounds.width(own) > 0;
    });
    has_one
}
