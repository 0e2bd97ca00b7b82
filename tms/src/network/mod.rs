//! The clauses and premises, with two labellings over them.
//!
//! `beliefs` also assumes the hypotheses; `ground` assumes nothing, except for the length of a
//! probe. So `ground` says what no hypothesis is to blame for, and is where a subset of the
//! hypotheses is tested without disturbing the rest. A premise is stored as a unit clause.
//!
//! A helper belongs to one constraint, and within it to one note. It returns to a pool with its
//! constraint, and is never handed out as a proposition.

pub(crate) mod labels;
pub(crate) mod propositions;
pub(crate) mod store;

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::complete::Prover;
use crate::constraints::{self, Constraint, Key};
use crate::counting::Census;
use crate::formulas::Roles;
use crate::network::labels::Labels;
use crate::network::store::Store;
use crate::{Clauses, Comparison, ConstraintId, Note, Prop, Quantity, Term, Tms};

/// What one [`Clauses`] was stored as.
#[derive(Debug)]
pub(crate) struct Set {
    pub(crate) clauses: Box<[Key]>,
    pub(crate) helpers: Box<[Prop]>,
    pub(crate) roles: Option<Box<Roles>>,
}

#[derive(Debug, Default)]
pub(crate) struct Network {
    pub(crate) store: Store,
    pub(crate) ground: Labels,
    pub(crate) beliefs: Labels,
    constraints: FxHashMap<ConstraintId, Set>,
    premises: FxHashMap<Term, Key>,
    /// Each helper's number within its constraint.
    helper_numbers: FxHashMap<Prop, usize>,
    free_helpers: Vec<Prop>,
    /// Those that were the anchors of quantities. No solver has them as plain variables.
    free_anchors: Vec<Prop>,
    /// Absent until a complete question is asked.
    pub(crate) prover: RefCell<Option<Box<Prover>>>,
    /// Absent until solutions are counted, and again after any change to the constraints.
    pub(crate) census: RefCell<Option<Box<Census>>>,
}

impl Tms {
    /// What has been required, as notes with the terms that they can force. Each set of clauses
    /// gives an entry for each of its notes, oldest set first; then each premise gives one.
    /// The terms are sorted and distinct, and no helper is among them. A quantity is given as a term
    /// on its [anchor](Quantity::anchor).
    ///
    /// ```
    /// use cool_tms::{Term, Tms};
    ///
    /// let mut tms = Tms::default();
    /// let [rain, wet] = [(); 2].map(|()| Term::from(tms.proposition()));
    /// tms.add_clause(&[!rain, wet], 7)?;
    /// assert_eq!(tms.constraints().collect::<Vec<_>>(), [(7, vec![!rain, wet])]);
    /// # Ok::<(), cool_tms::Error>(())
    /// ```
    pub fn constraints(&self) -> impl Iterator<Item = (Note, Vec<Term>)> {
        let network = &self.network;
        let added = network.sets().flat_map(|set| network.terms_by_note(&set.clauses));
        added.chain(network.premises().map(|(term, unit)| (unit.note(&network.store), vec![term])))
    }

    /// The notes of the present constraints and premises, with repeats and in no particular order.
    /// Those of constraints that always hold, and so are not stored, are among them.
    #[doc(hidden)]
    pub fn notes(&self) -> impl Iterator<Item = Note> {
        self.network.notes()
    }
}

impl Network {
    fn terms_by_note(&self, clauses: &[Key]) -> Vec<(Note, Vec<Term>)> {
        let (mut groups, mut positions) = (Vec::new(), FxHashMap::default());
        for &clause in clauses {
            let note = clause.note(&self.store);
            let position = *positions.entry(note).or_insert_with(|| {
                groups.push((note, Vec::new()));
                groups.len() - 1
            });
            clause.for_each_term(&self.store, |term| groups[position].1.push(term));
        }
        for (_, terms) in &mut groups {
            terms.retain(|term| !self.is_helper(term.prop()));
            terms.sort_unstable();
            terms.dedup();
        }
        groups
    }

    pub(crate) fn bytes(&self) -> usize {
        self.store.bytes()
            + self.ground.intervals.bytes()
            + self.beliefs.intervals.bytes()
            + 100 * self.constraints.len()
    }

    pub(crate) fn add_proposition(&mut self) -> Prop {
        self.store.add_proposition();
        self.ground.add_proposition();
        self.beliefs.add_proposition();
        if let Some(prover) = self.prover.get_mut() {
            prover.add_proposition();
        }
        Prop::from_index(self.store.proposition_count() - 1)
    }

    pub(crate) fn add_quantity(&mut self, quantity: Quantity) {
        self.store.numbers.add_quantity(quantity);
        self.ground.add_quantity(&self.store, quantity);
        self.beliefs.add_quantity(&self.store, quantity);
        if let Some(prover) = self.prover.get_mut() {
            prover.add_quantity(&self.store, quantity);
        }
    }

    pub(crate) fn add_comparison(&mut self, prop: Prop, comparison: Comparison) {
        self.store.numbers.add_comparison(prop, comparison);
        for labels in [&mut self.ground, &mut self.beliefs] {
            labels.settle_comparison(&self.store, prop);
            labels.propagate(&self.store);
        }
        if let Some(prover) = self.prover.get_mut() {
            prover.add_comparison(&self.store, prop);
        }
    }

    /// Forgets comparisons and then quantities, which nothing mentions.
    pub(crate) fn remove_numbers(&mut self, comparisons: &[Prop], anchors: &[Prop]) {
        if !(comparisons.is_empty() && anchors.is_empty()) {
            self.prover.take();
        }
        for &prop in comparisons {
            self.store.numbers.remove_comparison(prop);
            self.ground.erase(prop);
            self.beliefs.erase(prop);
        }
        anchors.iter().for_each(|&anchor| self.store.numbers.remove_quantity(anchor));
    }

    pub(crate) fn is_helper(&self, prop: Prop) -> bool {
        self.helper_numbers.contains_key(&prop)
    }

    pub(crate) fn has_constraint(&self, id: ConstraintId) -> bool {
        self.constraints.contains_key(&id)
    }

    pub(crate) fn constraint_ids(&self) -> impl Iterator<Item = ConstraintId> {
        self.constraints.keys().copied()
    }

    /// The constraints that mention any of some propositions, oldest first.
    pub(crate) fn constraints_on(&self, is_wanted: impl Fn(Prop) -> bool) -> Vec<ConstraintId> {
        let mentions = |clause: &Key| {
            let mut is_found = false;
            clause.for_each_term(&self.store, |term| {
                let compared = self.store.numbers.comparison(term.prop());
                is_found |= is_wanted(compared.map_or(term.prop(), |own| own.quantity.anchor()));
            });
            is_found
        };
        let found = self.constraints.iter().filter(|(_, set)| set.clauses.iter().any(mentions));
        let mut ids: Vec<_> = found.map(|(&id, _)| id).collect();
        ids.sort_unstable();
        ids
    }

    pub(crate) fn add_constraint(&mut self, id: ConstraintId, clauses: &Clauses) {
        let helper = |number| self.helper(number, clauses.helper_ranges.get(&number).copied());
        let helpers: Box<[_]> = (0..clauses.helpers).map(helper).collect();
        let stored = if helpers.is_empty() {
            self.insert(clauses)
        } else {
            let mut renamed = clauses.clone();
            renamed.rename(|prop| clauses.helper_number(prop).map_or(prop, |n| helpers[n]));
            self.insert(&renamed)
        };
        self.constraints.insert(id, Set { clauses: stored, helpers, roles: clauses.roles.clone() });
    }

    /// The real helpers of a constraint that is added, by their numbers.
    pub(crate) fn helpers_of(&self, id: ConstraintId) -> &[Prop] {
        &self.constraints[&id].helpers
    }

    /// The clauses of a constraint, in a form that can be added again.
    pub(crate) fn copy_constraint(&self, id: ConstraintId) -> Clauses {
        let mut clauses = Clauses::default();
        for key in &self.constraints[&id].clauses {
            key.copy_into(&self.store, &mut clauses);
        }
        clauses.roles.clone_from(&self.constraints[&id].roles);
        clauses.helpers = self.constraints[&id].helpers.len();
        let quantities = self.constraints[&id].helpers.iter().enumerate();
        let ranges = quantities
            .filter_map(|(n, &prop)| Some((n, self.store.numbers.anchored_by(prop)?.range())));
        clauses.helper_ranges = ranges.collect();
        if clauses.helpers > 0 {
            clauses.rename(|prop| {
                self.helper_numbers.get(&prop).map_or(prop, |&n| Clauses::stand_in(n))
            });
        }
        clauses
    }

    pub(crate) fn remove_constraint(&mut self, id: ConstraintId) {
        if let Some(Set { clauses, helpers, .. }) = self.constraints.remove(&id) {
            self.remove(&clauses);
            helpers.iter().rev().for_each(|&helper| self.free_helper(helper));
        }
    }

    /// The note of a term that is a premise.
    pub(crate) fn premise(&self, term: Term) -> Option<Note> {
        self.premises.get(&term).map(|&clause| clause.note(&self.store))
    }

    /// Adds a term that is not yet a premise.
    pub(crate) fn add_premise(&mut self, term: Term, note: Note) {
        let mut unit = Clauses::default();
        unit.push(&[term], note);
        let stored = self.insert(&unit);
        self.premises.insert(term, stored[0]);
    }

    pub(crate) fn remove_premise(&mut self, term: Term) {
        if let Some(clause) = self.premises.remove(&term) {
            self.remove(&[clause]);
        }
    }

    /// Every clause, sum and premise, in no particular order.
    pub(crate) fn clauses(&self) -> impl Iterator<Item = Key> {
        let added = self.constraints.values().flat_map(|constraint| &constraint.clauses);
        added.chain(self.premises.values()).copied()
    }

    /// The same, in an order that follows the order of adding as long as nothing was removed.
    pub(crate) fn sorted_clauses(&self) -> Vec<Key> {
        let mut clauses: Vec<_> = self.clauses().collect();
        clauses.sort_unstable();
        clauses
    }

    pub(crate) fn notes(&self) -> impl Iterator<Item = Note> {
        let roles = self.constraints.values().filter_map(|set| set.roles.as_ref());
        let tautologies = roles.flat_map(|roles| &roles.tautologies).copied();
        self.clauses().map(|clause| clause.note(&self.store)).chain(tautologies)
    }

    /// The sets of clauses, oldest first.
    pub(crate) fn sets(&self) -> impl Iterator<Item = &Set> {
        let mut sets: Vec<_> = self.constraints.iter().collect();
        sets.sort_unstable_by_key(|&(&id, _)| id);
        sets.into_iter().map(|(_, set)| set)
    }

    /// The premises, in the order of their terms.
    pub(crate) fn premises(&self) -> impl Iterator<Item = (Term, Key)> {
        let mut premises: Vec<_> = self.premises.iter().map(|(&term, &key)| (term, key)).collect();
        premises.sort_unstable();
        premises.into_iter()
    }

    /// A clause that the hypotheses violate.
    #[inline]
    pub(crate) fn violation(&mut self) -> Option<Key> {
        self.beliefs.violation(&self.store)
    }

    /// With a range, the helper is a quantity.
    fn helper(&mut self, number: usize, range: Option<(i64, i64)>) -> Prop {
        let pool = if range.is_some() { &mut self.free_anchors } else { &mut self.free_helpers };
        let helper = pool.pop().unwrap_or_else(|| self.add_proposition());
        self.helper_numbers.insert(helper, number);
        if let Some(range) = range {
            self.add_quantity(Quantity::new(helper, range));
        }
        helper
    }

    fn free_helper(&mut self, helper: Prop) {
        if self.store.numbers.anchored_by(helper).is_none() {
            return self.free_helpers.push(helper);
        }
        self.store.numbers.remove_quantity(helper);
        self.free_anchors.push(helper);
        if let Some(prover) = self.prover.get_mut() {
            prover.forget_quantity(helper);
        }
    }

    fn insert(&mut self, clauses: &Clauses) -> Box<[Key]> {
        let stored = constraints::insert(&mut self.store, clauses);
        if !stored.is_empty() {
            *self.census.get_mut() = None;
        }
        self.ground.admit(&self.store, &stored);
        self.beliefs.admit(&self.store, &stored);
        let prover = self.prover.get_mut();
        prover.take_if(|prover| prover.is_neglected(&self.store));
        if let Some(prover) = prover {
            prover.admit(&self.store, &stored);
        }
        stored
    }

    fn remove(&mut self, clauses: &[Key]) {
        if !clauses.is_empty() {
            *self.census.get_mut() = None;
        }
        self.ground.evict(&self.store, clauses);
        self.beliefs.evict(&self.store, clauses);
        if let Some(prover) = self.prover.get_mut() {
            prover.evict(&self.store, clauses);
        }
        for &clause in clauses.iter().rev() {
            clause.remove(&mut self.store);
        }
        self.ground.repair(&self.store);
        self.beliefs.repair(&self.store);
        if let Some(prover) = self.prover.get_mut() {
            prover.repair(&self.store);
        }
    }
}
