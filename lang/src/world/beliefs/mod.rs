//! The beliefs: the truth maintenance system (TMS), and what the language keeps beside it.
//!
//! [`Beliefs`] lends the TMS out for reading only. Every change goes through one of its methods,
//! so it keeps these rules itself:
//!
//! - The rule engine is told of every change that has ended.
//! - A selector is running exactly while the TMS has a change pending. The beliefs cannot be
//!   changed then, and a version taken then leaves them out.
//! - The index of names and the claims to them hear of every proposition that is made or renamed.

mod choices;
mod claims;
mod collect;
mod comparisons;
mod copies;
mod exact;
mod ledgers;
mod moments;
mod naming;
mod quantities;
mod quantity_names;
mod routes;
mod wanted;

pub use choices::{ChoiceSlot, Provenance};
pub use collect::OwnNote;
pub use comparisons::{Operator, Threshold, Wording};
pub use exact::{Exact, Measure, exact_text};
pub use ledgers::Ledger;
pub use moments::Moment;
pub use quantities::{Home, Operation, QuantityValue, Structure};

use cool_budget::Budget;
use cool_objects::{Symbol, Value};
use cool_tms::{
    Change, ConstraintId, DaemonId, Details, Error, Expression, Formula, Formulas, Note, Optimum,
    Outcome, Proof, Prop, Quantity, Reasoning, Repair, Selector, Step, Term, Tms, Truth, Version,
};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::ops::Deref;

/// A daemon defined by name.
#[derive(Clone, Copy)]
pub struct Daemon {
    /// The names of the relation's ports that it takes.
    pub ports: Value,
    /// A function of the watched object, then of those ports.
    pub function: Value,
}

/// What the tracer prints about the beliefs.
#[derive(Clone, Copy, Default)]
pub struct TracedTopics {
    /// Each truth value that changes.
    pub propagation: bool,
    /// Each hypothesis that goes.
    pub withdrawals: bool,
    /// Each daemon that runs.
    pub daemons: bool,
}

/// A state of the beliefs to come back to.
#[derive(Clone)]
pub struct BeliefsVersion {
    /// Absent inside a selector, where restoring the TMS would abort the pending change.
    tms: Option<Version>,
    past: moments::Past,
    definitions_followed: u32,
    has_changed: bool,
}

impl BeliefsVersion {
    pub(super) fn is_inside_selector(&self) -> bool {
        self.tms.is_none()
    }
}

/// The owner of the TMS, to which it dereferences. Every note in the TMS is a [`Value`].
#[derive(Default)]
pub struct Beliefs {
    tms: Tms,
    /// What is being traced.
    pub traced: TracedTopics,
    /// Whether a change has ended since the rule engine last looked.
    has_changed: bool,
    named_daemons: FxHashMap<Symbol, Daemon>,
    names: naming::NameIndex,
    claims: RefCell<claims::Claims>,
    routes: RefCell<routes::Routes>,
    dropped: collect::Dropped,
    keeps_all_propositions: bool,
    has_derived_terms: bool,
    /// The anchors of the variables that anonymous quantities have been given.
    shared_quantities: FxHashMap<Structure, Prop>,
    past: moments::Past,
    last_moment: Moment,
    /// How many definitions have changed a class with instances, and how many this version follows.
    definitions: u32,
    definitions_followed: u32,
    last_refusal: Vec<Term>,
}

impl Deref for Beliefs {
    type Target = Tms;

    #[inline(always)]
    fn deref(&self) -> &Tms {
        &self.tms
    }
}

/// Changes. Each is the TMS's method of the same name, unless it says otherwise.
impl Beliefs {
    pub(super) fn new(budget: Budget) -> Self {
        let mut beliefs = Self::default();
        beliefs.tms.set_budget(budget);
        beliefs
    }

    /// Whether a selector is running, with a change half made.
    #[inline]
    pub fn is_selecting(&self) -> bool {
        self.tms.is_change_pending()
    }

    #[inline]
    fn check_not_selecting(&self) -> Result<(), Error> {
        if self.is_selecting() { Err(Error::ChangePending) } else { Ok(()) }
    }

    /// Passes on the result of a change, and records the change unless it failed.
    #[inline(always)]
    fn record<T>(&mut self, result: Result<T, Error>) -> Result<T, Error> {
        if result.is_ok() {
            self.has_changed = true;
        }
        result
    }

    /// Passes on how far a change has come, and records the change if it has ended.
    #[inline(always)]
    fn record_if_done(&mut self, step: Result<Step, Error>) -> Result<Step, Error> {
        if matches!(step, Ok(Step::Done(_))) {
            self.has_changed = true;
        }
        step
    }

    /// Makes a change in which newer hypotheses beat older.
    #[inline]
    pub fn apply(&mut self, change: Change) -> Result<Outcome, Error> {
        let result = self.tms.apply(change);
        self.record(result)
    }

    /// Adds the constraint that new propositions or quantities come with, such as that a choice takes
    /// one value. No rule has read them, so the rule engine need not check its matches again.
    pub fn constrain_new(&mut self, constraint: Change) -> Result<ConstraintId, Error> {
        match self.tms.apply(constraint)? {
            Outcome::Added(id) => Ok(id),
            _ => unreachable!("only constraints are added here"),
        }
    }

    /// Adds formulas that only give new things their meaning. This is no change.
    pub fn define(&mut self, formulas: &Formulas) -> Option<ConstraintId> {
        // Their notes keep nothing alive, so none may stay in a set that mentions nothing.
        self.tms.define(&self.tms.compile(formulas).without_tautologies())
    }

    /// Lists a retired proposition or quantity again. This is no change.
    pub fn revive(&mut self, prop: Prop) {
        self.tms.revive(prop);
    }

    /// Whether any term has been made whose meaning lies in a definition.
    #[inline]
    pub fn has_derived_terms(&self) -> bool {
        self.has_derived_terms
    }

    /// Starts a change. If it stops at a conflict, a selector is running from then on.
    #[inline]
    pub fn begin(&mut self, change: Change) -> Result<Step, Error> {
        let step = self.tms.begin(change);
        self.record_if_done(step)
    }

    /// Like [`begin`](Self::begin), or else [`apply`](Self::apply), for a hypothesis with details.
    pub fn change_with(
        &mut self,
        details: Details,
        change: Change,
        has_selector: bool,
    ) -> Result<Step, Error> {
        let step = self.tms.with_details(details, |tms| match has_selector {
            true => tms.begin(change),
            false => tms.apply(change).map(Step::Done),
        });
        self.record_if_done(step)
    }

    /// Withdraws the selector's choice for a conflict, and goes on to the next.
    pub fn withdraw_all(&mut self, losers: &[Term], conflict: &[Term]) -> Result<Step, Error> {
        let step = self.tms.withdraw_all(losers);
        if step == Ok(Step::Done(Outcome::Refused)) {
            self.last_refusal = conflict[1..].iter().rev().copied().collect();
        }
        self.record_if_done(step)
    }

    /// The hypotheses that the last term to be refused was in conflict with, oldest first.
    pub fn last_refusal(&self) -> &[Term] {
        &self.last_refusal
    }

    /// Has the losers of the pending change tried again at its end.
    pub fn reinstate_losers(&mut self) {
        self.tms.reinstate_losers();
    }

    /// What one of the TMS's own selectors would withdraw for the pending change.
    pub fn consult(&mut self, selector: &mut impl Selector) -> Result<Vec<Term>, Error> {
        let conflict = self.tms.pending_conflict().to_vec();
        selector.select_all(&mut self.tms, &conflict)
    }

    /// Gives up the change that a selector was asked about, if there is one.
    pub fn abort(&mut self) {
        self.tms.abort();
    }

    /// Assumes a term if it conflicts with nothing, and says whether it did.
    #[inline]
    pub fn try_assume(
        &mut self,
        term: Term,
        priority: i64,
        details: Option<Details>,
    ) -> Result<bool, Error> {
        let result = match details {
            Some(details) => self.tms.with_details(details, |tms| tms.try_assume(term, priority)),
            None => self.tms.try_assume(term, priority),
        };
        self.record(result)
    }

    /// Withdraws the hypothesis on a proposition, and says whether there was one.
    #[inline]
    pub fn retract(&mut self, prop: Prop) -> Result<bool, Error> {
        let result = self.tms.retract(prop);
        self.record(result)
    }

    /// Withdraws the hypotheses on a quantity, and says whether there were any.
    pub fn retract_quantity(&mut self, quantity: Quantity) -> Result<bool, Error> {
        let result = self.tms.retract_quantity(quantity);
        self.record(result)
    }

    /// Sets what the last change is said to have pushed out.
    pub fn set_withdrawn(&mut self, terms: &[Term]) {
        self.tms.set_withdrawn(terms);
    }

    /// Withdraws every hypothesis.
    pub fn retract_all(&mut self) -> Result<(), Error> {
        let result = self.tms.retract_all();
        self.record(result)
    }

    /// Detaches daemons, and then takes back constraints.
    pub fn remove(
        &mut self,
        constraints: &[ConstraintId],
        daemons: &[DaemonId],
    ) -> Result<(), Error> {
        self.check_not_selecting()?;
        daemons.iter().for_each(|&daemon| self.tms.detach(daemon));
        let result = self.tms.remove(constraints);
        self.record(result)
    }

    /// The constraints and daemons that are present, or that a held version could bring back.
    pub fn removable(&mut self) -> (Vec<ConstraintId>, Vec<DaemonId>) {
        self.tms.removable()
    }

    /// The cheapest solution, with weights on formulas. It changes nothing that can be seen.
    pub fn minimize_formulas(
        &mut self,
        formulas: &Formulas,
        weighted: &[(i64, Formula)],
    ) -> Result<Option<Optimum>, Error> {
        self.tms.minimize_formulas(formulas, weighted)
    }

    /// A solution in which an expression is least. It changes nothing that can be seen.
    pub fn minimize_expression(
        &mut self,
        formulas: &Formulas,
        objective: Expression,
    ) -> Result<Option<Optimum>, Error> {
        self.tms.minimize_expression(formulas, objective)
    }

    /// Asks about formulas and expressions. It changes nothing that can be seen.
    pub fn with_formulas<T>(
        &mut self,
        formulas: &Formulas,
        wanted: &[Formula],
        expressions: &[Expression],
        ask: impl FnOnce(&Tms, &[Term], &[Quantity]) -> T,
    ) -> T {
        self.tms.with_formulas(formulas, wanted, expressions, ask)
    }

    /// Names what designs do not count as differing in. This is no change.
    pub fn set_uncounted(&mut self, props: Vec<Prop>) {
        self.tms.set_uncounted(props);
    }

    /// The cheapest repair that allows all these formulas. It changes nothing that can be seen.
    pub fn cheapest_repair(
        &mut self,
        formulas: &Formulas,
        wanted: &[Formula],
    ) -> Result<Option<Repair>, Error> {
        self.tms
            .with_formulas_mut(formulas, wanted, &[], |tms, terms, _| tms.cheapest_repair(terms))
    }

    /// The minimal sets of hypotheses that entail a formula. It changes nothing that can be seen.
    pub fn supports(
        &mut self,
        formulas: &Formulas,
        goal: Formula,
        limit: usize,
    ) -> Result<Vec<Vec<Term>>, Error> {
        self.tms
            .with_formulas_mut(formulas, &[goal], &[], |tms, own, _| tms.supports(own[0], limit))
    }

    /// A proof of a term, if it is true. It changes nothing that can be seen.
    pub fn prove(&mut self, term: Term) -> Result<Option<Proof>, Error> {
        self.tms.prove(term)
    }

    /// Changes the mode of reasoning.
    pub fn set_reasoning(&mut self, reasoning: Reasoning) -> Result<(), Error> {
        let result = self.tms.set_reasoning(reasoning);
        self.record(result)
    }
}

/// Daemons.
impl Beliefs {
    /// Gives a daemon a name, as `def-daemon` does.
    pub fn define_daemon(&mut self, name: Symbol, daemon: Daemon) {
        self.named_daemons.insert(name, daemon);
    }

    /// The daemons that have been given names.
    pub fn named_daemons(&self) -> &FxHashMap<Symbol, Daemon> {
        &self.named_daemons
    }

    /// Attaches a daemon that is queued whenever the proposition takes this truth value.
    pub fn attach(&mut self, prop: Prop, truth: Truth, note: Note) -> Result<DaemonId, Error> {
        self.check_not_selecting()?;
        Ok(self.tms.attach(prop, truth, note))
    }

    /// Takes the note of the next daemon to run from the queue.
    #[inline]
    pub fn next_daemon(&mut self) -> Option<Note> {
        self.tms.next_daemon()
    }

    /// Drops every queued daemon.
    pub fn clear_queue(&mut self) {
        self.tms.clear_queue();
    }
}

/// Versions, and keeping the rule engine up to date.
impl Beliefs {
    /// Names the present state.
    #[inline]
    pub fn mark(&mut self) -> BeliefsVersion {
        let tms = (!self.is_selecting()).then(|| self.tms.mark());
        BeliefsVersion {
            tms,
            past: self.past.clone(),
            definitions_followed: self.definitions_followed,
            has_changed: self.has_changed,
        }
    }

    /// Goes to a version. The rule engine must go to its version of the same moment.
    #[inline(always)]
    pub(super) fn restore(&mut self, version: &BeliefsVersion) {
        self.has_changed = version.has_changed;
        if let Some(tms) = &version.tms {
            self.tms.restore(tms);
            self.past.clone_from(&version.past);
            self.definitions_followed = version.definitions_followed;
        }
    }

    /// Goes to a version while the facts stay as they are. To the rule engine, that is a change.
    pub fn revert_to(&mut self, version: &BeliefsVersion) {
        if let Some(tms) = &version.tms {
            self.tms.restore(tms);
            self.past.clone_from(&version.past);
            self.definitions_followed = version.definitions_followed;
            self.has_changed = true;
        }
    }

    /// Whether anything has been changed since a version, even if only back to what it was.
    pub(super) fn has_changed_since(&mut self, version: &BeliefsVersion) -> bool {
        version.tms.as_ref().is_some_and(|then| *then != self.tms.mark())
    }

    /// Whether there is a change that the rule engine has not seen.
    #[inline]
    pub(crate) fn has_unseen_changes(&self) -> bool {
        self.has_changed
    }

    /// Records that the rule engine has seen every change, and starts to list the next ones.
    pub(crate) fn mark_changes_seen(&mut self) {
        self.has_changed = false;
        self.tms.track_changes();
    }

    /// Records that no rule reads a belief, so that the changes so far need not be seen.
    #[inline]
    pub(crate) fn ignore_changes(&mut self) {
        self.has_changed = false;
    }
}
