//! What complete reasoning remembers from one question to the next, and when it forgets.
//!
//! - `labels` assumes the hypotheses in `context` and the lemmas, and violates nothing between
//!   changes. It catches up with the hypotheses held only when a question comes, so a hypothesis
//!   that comes and goes in between costs nothing.
//! - A lemma is a term that is entailed though propagation misses it. It lasts until a hypothesis
//!   under it goes, or any clause that is older than itself.
//! - While `is_witnessed`, the witness is a solution with the context. Otherwise the journal of
//!   `labels` has every label that the witness may disagree with.
//! - A proposition is `open` if solutions with both values have been seen. That survives any
//!   removal, and no addition.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::extremes::Extremes;
use super::flipping::Trail;
use super::mirror::Mirror;
use super::options::Refutations;
use super::pool::Pool;
use super::search::allows_trials;
use super::survey::Survey;
use super::witness::Witness;
use crate::checking::Witnesses;
use crate::constraints::sum::SumId;
use crate::constraints::{Constraint, Key};
use crate::fact::{Fact, Side};
use crate::marks::Marks;
use crate::network::labels::Labels;
use crate::network::store::Store;
use crate::{Error, Prop, Quantity, Term, Tms, Truth};

/// Hypotheses that rule something out, though fewer of them might.
pub(crate) type Core = Vec<Term>;

#[derive(Debug)]
struct Lemma {
    support: Arc<[Term]>,
    proved_at: u64,
}

#[derive(Debug, Default)]
pub(crate) struct Prover {
    pub(super) labels: Labels,
    /// By proposition.
    context: Vec<Option<Term>>,
    /// Where the context may differ from the hypotheses held.
    touched: Vec<Prop>,
    is_touched: Vec<bool>,
    lemmas: FxHashMap<Term, Lemma>,
    /// Counts additions. Each is known by its first clause; those from before the prover are not.
    clock: u64,
    added_at: FxHashMap<Key, u64>,
    pub(super) witness: Witness,
    pub(super) is_witnessed: bool,
    pub(super) open: Marks,
    /// Assumed in `labels` for the length of one question.
    pub(super) supposed: Vec<Fact>,
    pub(super) extremes: Extremes,
    /// By the sum that allows one option of a choice, since the last change.
    pub(super) refuted_options: FxHashMap<SumId, Refutations>,
    /// How many labels all suppositions have led to.
    pub(super) labels_supposed: u64,
    /// While this is present, it gains the flips that lead to each new witness.
    pub(super) flip_log: Option<Vec<Term>>,
    pub(super) pool: Pool,
    pub(super) survey: Survey,
    pub(super) trail: Trail,
    pub(super) visited: Marks,
    pub(crate) mirror: Mirror,
    /// Empty outside the checking mode.
    pub(super) witnesses: Witnesses,
}

impl Prover {
    pub(super) fn new(tms: &Tms) -> Self {
        let (network, count) = (&tms.network, tms.network.store.proposition_count());
        let mut prover = Self {
            labels: network.ground.clone(),
            context: vec![None; count],
            is_touched: vec![false; count],
            ..Self::default()
        };
        prover.labels.keeps_journal = true;
        for prop in (0..count).map(Prop::from_index) {
            prover.witness.add_proposition(network.ground.holds(prop.into()));
        }
        network.clauses().for_each(|key| key.watch(&network.store, &mut prover.witness));
        for quantity in network.store.numbers.quantities() {
            prover.witness.add_quantity(&network.store, quantity);
            let id = network.store.numbers.id(quantity.side());
            for prop in network.store.numbers.comparisons(id) {
                prover.witness.evaluate_comparison(&network.store, prop);
            }
            prover.witness.clamp(&network.store, &network.ground, quantity.side());
        }
        prover.witness.flips.clear();
        prover.witness.numbers.moves.clear();
        tms.hypotheses.held().iter().for_each(|held| prover.touch(held.term.prop()));
        prover
    }

    pub(crate) fn add_proposition(&mut self) {
        self.labels.add_proposition();
        self.witness.add_proposition(false);
        self.context.push(None);
        self.is_touched.push(false);
    }

    pub(crate) fn add_quantity(&mut self, store: &Store, quantity: Quantity) {
        self.labels.forget_watches();
        self.pool.clear();
        self.labels.add_quantity(store, quantity);
        self.witness.add_quantity(store, quantity);
    }

    /// Notes that a helper quantity has gone. Its anchor may come back with another range.
    pub(crate) fn forget_quantity(&mut self, anchor: Prop) {
        self.mirror.unload();
        for side in [Side::of(anchor), !Side::of(anchor)] {
            self.extremes.seen.remove(&side);
        }
    }

    pub(crate) fn add_comparison(&mut self, store: &Store, prop: Prop) {
        self.labels.settle_comparison(store, prop);
        self.labels.propagate(store);
        self.witness.evaluate_comparison(store, prop);
        self.witness.flips.clear();
    }

    /// Notes that the hypothesis on a proposition has come or gone.
    #[inline]
    pub(crate) fn touch(&mut self, prop: Prop) {
        if !std::mem::replace(&mut self.is_touched[prop.index()], true) {
            self.touched.push(prop);
        }
    }

    /// Whether so much has piled up since the last solution was found that starting afresh costs less.
    pub(crate) fn is_neglected(&self, store: &Store) -> bool {
        let size = store.proposition_count()
            + store.slot_count()
            + store.sums.slot_count()
            + store.numbers.size();
        self.labels.journal.len() + self.witness.suspect_count() > 16 * size
    }

    pub(crate) fn admit(&mut self, store: &Store, clauses: &[Key]) {
        let Some(&first) = clauses.first() else { return };
        self.clock += 1;
        self.added_at.insert(first, self.clock);
        self.labels.forget_watches();
        self.pool.clear();
        self.labels.admit(store, clauses);
        clauses.iter().for_each(|key| key.watch(store, &mut self.witness));
        self.mirror.admit(store, clauses);
        self.narrow();
        if self.labels.violation(store).is_some() {
            cov_mark::hit!(addition_breaks_context);
            self.drop_lemmas(store, |lemma| !lemma.support.is_empty());
            for index in 0..self.context.len() {
                self.leave_context(store, Prop::from_index(index));
            }
        }
        if self.labels.violation(store).is_some() {
            cov_mark::hit!(addition_breaks_lemmas);
            self.drop_lemmas(store, |_| true);
        }
    }

    /// Once the clauses have left the store, [`repair`](Self::repair) must follow.
    pub(crate) fn evict(&mut self, store: &Store, clauses: &[Key]) {
        let Some(first) = clauses.first() else { return };
        let added_at = self.added_at.remove(first).unwrap_or(0);
        self.drop_lemmas(store, |lemma| lemma.proved_at >= added_at);
        self.extremes.proved.clear();
        self.labels.forget_watches();
        self.labels.evict(store, clauses);
        clauses.iter().for_each(|key| key.unwatch(&mut self.witness));
        self.mirror.evict(store, clauses);
    }

    pub(crate) fn repair(&mut self, store: &Store) {
        self.labels.repair(store);
    }

    /// Catches up with the hypotheses held, and finds a solution with them or a conflict among them.
    #[inline]
    pub(crate) fn conflict(&mut self, tms: &Tms) -> Result<Option<Core>, Error> {
        if !self.touched.is_empty()
            && let Some(core) = self.catch_up(tms)
        {
            cov_mark::hit!(hypotheses_conflict_by_propagation);
            if let Some(checker) = tms.checker() {
                checker.core(&core, &[]);
            }
            return Ok(Some(core));
        }
        if self.is_witnessed { Ok(None) } else { self.search(tms, &[]) }
    }

    /// The hypotheses must have a solution.
    pub(super) fn truth(&mut self, tms: &Tms, term: Term) -> Result<Truth, Error> {
        self.conflict(tms)?;
        self.survey_if_due(tms)?;
        self.is_possible(tms, &[!self.witness.term_of(term.prop())])?;
        let truth = self.labels.truth(term);
        if let Some(checker) = tms.checker() {
            match self.labels.known(term.prop()) {
                Some(known) => checker.core(&self.blame(tms, vec![known]), &[(!known).into()]),
                None => self.witnesses.check_open(&checker, term),
            }
        }
        Ok(truth)
    }

    pub(crate) fn is_possible(&mut self, tms: &Tms, terms: &[Term]) -> Result<bool, Error> {
        if self.conflict(tms)?.is_some() {
            return Ok(false);
        }
        if let Some(&refuted) = terms.iter().find(|&&term| self.labels.holds(!term)) {
            if let Some(checker) = tms.checker() {
                checker.core(&self.blame(tms, vec![!refuted]), &[refuted.into()]);
            }
            return Ok(false);
        }
        let &[term] = terms else { return Ok(self.search(tms, &Fact::all(terms))?.is_none()) };
        if self.witness.holds(term) {
            if let Some(checker) = tms.checker() {
                checker.solution(&self.witness.view(&tms.network.store), &[term.into()]);
            }
            return Ok(true);
        }
        self.consult_pool(tms);
        if self.open.contains(term.prop()) {
            cov_mark::hit!(known_to_be_open);
            if let Some(checker) = tms.checker() {
                self.witnesses.check_open(&checker, term);
            }
            return Ok(true);
        }
        let work_before = self.work_done(tms);
        let Some(support) = self.search(tms, &[term.into()])? else { return Ok(true) };
        self.add_lemma(&tms.network.store, !term, support.into());
        self.note_refutation(tms, term, self.work_done(tms) - work_before)?;
        Ok(false)
    }

    pub(super) fn add_lemma(&mut self, store: &Store, term: Term, support: Arc<[Term]>) {
        self.lemmas.insert(term, Lemma { support, proved_at: self.clock });
        self.labels.assume_between_trials(store, term);
    }

    /// The hypotheses under some terms that hold in `labels`.
    pub(crate) fn blame(&mut self, tms: &Tms, mut terms: Vec<Term>) -> Core {
        let mut core = Vec::new();
        self.visited.clear();
        while let Some(term) = terms.pop() {
            if tms.network.ground.holds(term) || !self.visited.insert(term.prop()) {
                continue;
            }
            if let Some(clause) = self.labels.reason(term) {
                clause.causes(&tms.network.store, &self.labels, Some(term), &mut terms);
            } else if self.context[term.prop().index()].is_some() {
                core.push(term);
            } else if let Some(lemma) = self.lemmas.get(&term) {
                cov_mark::hit!(blame_through_lemma);
                terms.extend(lemma.support.iter());
            }
        }
        core
    }

    fn catch_up(&mut self, tms: &Tms) -> Option<Core> {
        let store = &tms.network.store;
        let mut any_left = false;
        for index in (0..self.touched.len()).rev() {
            let prop = self.touched[index];
            if self.context[prop.index()] != tms.hypothesis_on(prop) {
                any_left |= self.leave_context(store, prop);
            }
        }
        if any_left {
            let is_gone = |term: &Term| tms.hypothesis_on(term.prop()) != Some(*term);
            self.drop_lemmas(store, |lemma| lemma.support.iter().any(is_gone));
        }
        while let Some(&prop) = self.touched.last() {
            if let Some(term) = tms.hypothesis_on(prop) {
                let is_news = !self.labels.holds(term);
                if let Some(mut core) = self.suppose(tms, term.into()) {
                    core.push(term);
                    return Some(core);
                }
                // A trial cannot be kept, since it lists no spares.
                if allows_trials(store) {
                    self.unsuppose(store, 0);
                }
                self.supposed.clear();
                self.labels.assume_between_trials(store, term);
                self.context[prop.index()] = Some(term);
                if is_news {
                    self.narrow();
                }
            }
            self.is_touched[prop.index()] = false;
            self.touched.pop();
        }
        if self.is_witnessed {
            self.labels.journal.clear();
        }
        None
    }

    /// Notes that there may be fewer solutions than before.
    fn narrow(&mut self) {
        self.is_witnessed = false;
        self.open.clear();
        self.pool.is_consulted = false;
        self.survey.reset();
        self.extremes.seen.clear();
        self.refuted_options.clear();
    }

    fn leave_context(&mut self, store: &Store, prop: Prop) -> bool {
        let Some(term) = self.context[prop.index()].take() else { return false };
        self.touch(prop);
        self.pool.is_consulted = false;
        self.extremes.proved.clear();
        if !self.lemmas.contains_key(&term) {
            self.labels.forget_watches();
            self.labels.retract(store, term);
        }
        true
    }

    fn drop_lemmas(&mut self, store: &Store, is_void: impl Fn(&Lemma) -> bool) {
        for (term, _) in self.lemmas.extract_if(|_, lemma| is_void(lemma)) {
            cov_mark::hit!(lemma_dropped);
            self.refuted_options.clear();
            if self.context[term.prop().index()].is_none() {
                self.labels.forget_watches();
                self.labels.retract(store, term);
            }
        }
    }
}
