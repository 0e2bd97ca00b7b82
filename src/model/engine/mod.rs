//! The machine, as a model uses it: in propositions and terms, with no limits or history of its own.

mod designs;
mod directory;
mod lookup;
mod naming;
mod proofs;
mod quantities;

pub(super) use designs::Direction;
pub(super) use directory::Directory;
pub(super) use naming::quantity_name;

use crate::embed::error::Failure;
use crate::internal::stop_clock;
use crate::{Error, Handle, Interrupter, Limits};
use cool_budget::Budget;
use cool_lang::{Extent, Host, Machine, Result, Savepoint, World, term_value};
use cool_objects::{Symbol, Value};
use cool_stdlib::{Format, belief_error, load_file};
use cool_tms::{Cnf, Formulas, Note, Prop, Term, Tms, Truth};
use naming::give_unique_names;
use std::path::Path;

pub(crate) struct Engine {
    pub(crate) machine: Machine,
}

/// Setting up, and the life of a run.
impl Engine {
    /// Loads a file with complete reasoning, even if the file turns that off.
    pub(crate) fn load_model(&mut self, path: &Path, format: Format) -> Result<()> {
        self.show_progress(&format!("reading {}", path.display()));
        self.reason_completely()?;
        load_file(&mut self.machine, path, format)?;
        self.machine.warn(Extent::Whole);
        self.adopt_propositions()
    }

    /// Loads a file, and leaves the mode of reasoning to it.
    pub(crate) fn load_program(&mut self, path: &Path, format: Format) -> Result<()> {
        load_file(&mut self.machine, path, format)?;
        self.machine.warn(Extent::Whole);
        give_unique_names(&mut self.machine.world)
    }

    /// Makes features of the propositions that have been loaded.
    pub(super) fn adopt_propositions(&mut self) -> Result<()> {
        self.reason_completely()?;
        give_unique_names(&mut self.machine.world)
    }

    pub(super) fn reason_completely(&mut self) -> Result<()> {
        let complete = self.machine.world.heap.intern("complete").into();
        self.call("reasoning", &[complete]).map(drop)
    }

    pub(super) fn seed(&mut self, seed: u64) {
        self.machine.world.random.seed(seed);
    }

    pub(super) fn set_limits(&mut self, limits: Limits) {
        self.machine.world.limits = limits;
    }

    pub(super) fn set_host(&mut self, host: Box<dyn Host>) {
        self.machine.world.io.replace_host(host);
    }

    pub(super) fn show_progress(&mut self, activity: &str) {
        self.machine.world.io.progress(Some(activity));
    }

    pub(super) fn interrupter(&self) -> Interrupter {
        Interrupter(self.budget().flag().clone())
    }

    pub(crate) fn budget(&self) -> &Budget {
        self.world().budget()
    }

    pub(super) fn start_metering(&mut self) {
        // A run may make no call, and so never come to a collection of its own.
        if self.machine.world.heap.wants_collection() {
            self.machine.collect();
        }
        self.machine.world.start_metering();
    }

    pub(super) fn stop_clock(&mut self) {
        stop_clock(&mut self.machine.world);
    }

    pub(super) fn savepoint(&mut self) -> Savepoint {
        self.machine.world.savepoint()
    }

    pub(super) fn restore_savepoint(&mut self, savepoint: &Savepoint) {
        self.machine.world.restore_savepoint(savepoint);
    }

    pub(super) fn error(&self, failure: Failure) -> Error {
        failure.placed(&self.world().sources)
    }

    pub(super) fn world(&self) -> &World {
        &self.machine.world
    }

    fn tms(&self) -> &Tms {
        &self.world().beliefs
    }
}

/// Changes. They go through COOL's own functions, so that the selector and daemons take part.
impl Engine {
    /// Says whether the term was taken, and not refused by the selector.
    pub(super) fn assume(&mut self, term: Term, options: &[Value]) -> Result<bool> {
        Ok(!self.call("assume", &[&[term_value(term)], options].concat())?.is_nil())
    }

    /// Assumes a term unless it conflicts with anything, and says whether it did.
    pub(super) fn try_assume(&mut self, term: Term) -> Result<bool> {
        Ok(!self.call("try-assume", &[term_value(term)])?.is_nil())
    }

    /// Retracts the hypothesis on a term, or all those on a quantity or a choice slot.
    pub(super) fn retract(&mut self, subject: Value) -> Result<()> {
        self.call("retract", &[subject]).map(drop)
    }

    pub(super) fn retract_all(&mut self) -> Result<()> {
        self.call("retract-all", &[]).map(drop)
    }

    /// Runs no daemon until an earlier savepoint is restored.
    pub(super) fn hold_daemons(&mut self) {
        self.machine.world.heap.set_global(Symbol::HOLDING, Value::T);
    }

    /// Keeps a comparison that nothing else may mention from being reclaimed while daemons run.
    pub(super) fn keep(&mut self, term: Term) -> Option<Handle> {
        self.is_comparison(term).then(|| Handle::new(&mut self.machine.world, term_value(term)))
    }

    fn call(&mut self, function: &str, args: &[Value]) -> Result<Value> {
        let function = self.machine.world.library_function(function);
        self.machine.call(function, args)
    }
}

/// Questions.
impl Engine {
    /// The terms that are assumed, oldest first.
    pub(super) fn hypotheses(&self) -> Vec<Term> {
        self.tms().hypotheses()
    }

    /// The hypotheses that the term just refused was in conflict with.
    pub(super) fn last_refusal(&self) -> Vec<Term> {
        self.world().beliefs.last_refusal().to_vec()
    }

    pub(super) fn has_daemons(&self) -> bool {
        self.tms().daemon_count() > 0
    }

    pub(super) fn is_held(&self, term: Term) -> bool {
        self.tms().hypothesis_on(term.prop()) == Some(term)
    }

    pub(super) fn truth(&self, term: Term) -> Result<Truth> {
        cool_stdlib::truth(self.world(), term)
    }

    /// The term's truth, if that is decided.
    pub(super) fn is_selected(&self, term: Term) -> Result<Option<bool>> {
        Ok(match self.truth(term)? {
            Truth::True => Some(true),
            Truth::False => Some(false),
            Truth::Unknown => None,
        })
    }

    /// False in a script's function that a selector or a rule's condition has called.
    pub(super) fn may_change(&self) -> bool {
        self.world().may_change_beliefs()
    }

    pub(super) fn is_comparison(&self, term: Term) -> bool {
        self.tms().comparison(term.prop()).is_some()
    }

    pub(super) fn is_believed(&self, term: Term) -> Result<bool> {
        self.worded(self.tms().is_believed(term))
    }

    /// Looks for one design with all these terms, which then shows at once that each can be assumed.
    pub(super) fn expect_terms(&self, terms: &[Term]) -> Result<()> {
        self.worded(self.tms().possible(terms)).map(drop)
    }

    /// Finds every feature's truth in one go, and shows how far it has come.
    pub(super) fn compute_backbone(&mut self) -> Result<()> {
        let World { beliefs, io, .. } = &mut self.machine.world;
        let mut shown = usize::MAX;
        let settled = beliefs.settle(|decided, total| {
            let percent = 100 * decided / total.max(1);
            if std::mem::replace(&mut shown, percent) != percent {
                io.progress(Some(&format!("deciding {total} features: {percent}%")));
            }
        });
        self.worded(settled)
    }

    pub(super) fn repairs(&self, term: Term, most: usize) -> Result<Vec<Vec<Term>>> {
        self.worded(self.tms().repairs(term, most))
    }

    /// Like [`repairs`](Self::repairs), but by the costs of the hypotheses, with the cheapest of all first.
    pub(super) fn repairs_by_cost(&mut self, term: Term, most: usize) -> Result<Vec<Vec<Term>>> {
        let mut repairs = self.repairs(term, most)?;
        // A shorter list has every repair.
        if repairs.len() == most {
            let mut formulas = Formulas::default();
            let wanted = formulas.term(term);
            let cheapest = self.machine.world.beliefs.cheapest_repair(&formulas, &[wanted]);
            let cheapest = self.worded(cheapest)?.map(|repair| repair.hypotheses);
            repairs.extend(cheapest.filter(|own| !repairs.contains(own)));
        }
        let cost = |repair: &[Term]| -> f64 {
            repair.iter().map(|&own| self.tms().details(own).cost).sum()
        };
        repairs.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
        repairs.truncate(most);
        Ok(repairs)
    }

    pub(super) fn anomalies(&mut self) -> Result<cool_stdlib::Anomalies> {
        cool_stdlib::anomalies(&mut self.machine.world)
    }

    pub(super) fn as_false_optional(&self, feature: Prop) -> Result<Option<cool_stdlib::Optional>> {
        cool_stdlib::as_false_optional(self.world(), feature)
    }

    pub(super) fn describe(&self, constraint: Note) -> String {
        cool_stdlib::describe(self.world(), constraint)
    }

    pub(super) fn export(&self) -> Result<Cnf> {
        self.worded(self.tms().try_export())
    }

    pub(super) fn export_uvl(&mut self) -> Result<String> {
        cool_stdlib::write_uvl(&mut self.machine.world).map(|written| written.text)
    }

    /// Puts an error of the TMS in the model's own names.
    fn worded<T>(&self, result: Result<T, cool_tms::Error>) -> Result<T> {
        result.map_err(|error| belief_error(self.world(), error))
    }
}
