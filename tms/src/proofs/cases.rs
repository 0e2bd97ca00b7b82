//! Explanations in complete mode.
//!
//! The hypotheses are cut down to a minimal set first. What propagation derives from that set are
//! the *facts*, which have ordinary steps. A term beyond them is proved by cases, from the fewest
//! constraints that do with the facts, and then the fewest facts that do with those.
//!
//! Cutting down can take far longer than finding the answer did, so one capped effort pays for all
//! of it. The proof is sound at every stage, and says so if it may not be minimal.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::changes::hypotheses::oldest_first;
use crate::constraints::{Constraint, Key};
use crate::effort::{Effort, Halt};
use crate::network::labels::Labels;
use crate::proofs::{Justification, derive};
use crate::solver::{Literal, Portfolio, Sink, Solver, Translation};
use crate::{Contradiction, Error, Note, Proof, Reason, Term, Tms};

/// Looking for ordinary steps takes cubic time, so a larger analysis is left in one piece.
const MOST_NOTES_TO_SPLIT: usize = 48;

impl Tms {
    /// A minimal set of hypotheses that entails a term, oldest first. None if it is not entailed.
    pub(crate) fn minimal_support(&self, term: Term) -> Result<Vec<Term>, Error> {
        let mut core = self.some_support(term)?;
        self.shrink_core(&mut core, Some(!term), &self.effort)?;
        Ok(core)
    }

    fn some_support(&self, term: Term) -> Result<Vec<Term>, Error> {
        let mut prover = self.prover();
        let is_entailed = !prover.is_possible(self, &[!term])?;
        Ok(if is_entailed { prover.blame(self, vec![term]) } else { Vec::new() })
    }

    /// Cuts hypotheses that conflict along with `given` down to a minimal set, oldest first. If
    /// this halts, those that are left still conflict.
    pub(crate) fn shrink_core(
        &self,
        core: &mut Vec<Term>,
        given: Option<Term>,
        effort: &Effort,
    ) -> Result<(), Halt> {
        if core.is_empty() {
            return Ok(());
        }
        *core = oldest_first(self.hypotheses.on_each(core));
        self.prover().mirror.ask(self, |translation, mut assumptions| {
            assumptions.extend(given.map(|term| translation.literal(term)));
            let mut suspects = core.iter().map(|&term| (translation.literal(term), term)).collect();
            let outcome = translation.sink.shrink(&assumptions, &mut suspects, effort);
            *core = suspects.into_iter().map(|(_, term)| term).collect();
            outcome
        })?;
        if let Some(checker) = self.checker() {
            checker.core(core, given.as_slice());
        }
        Ok(())
    }

    pub(crate) fn prove_completely(&self, goal: Term) -> Result<Proof, Error> {
        let mut support = self.some_support(goal)?;
        let mut is_minimal =
            self.shrink_core(&mut support, Some(!goal), &self.effort_for_shrinking()).is_ok();
        let analysis = Analysis::new(self, &support);
        let mut proved = FxHashMap::default();
        // A step is split only if its constraints are minimal, and its causes are then proved
        // without one of them. So no term can turn up in its own proof.
        let mut unproved = vec![(goal, None)];
        while let Some((term, clauses)) = unproved.pop() {
            if analysis.facts.holds(term) || proved.contains_key(&term) {
                continue;
            }
            let clauses = clauses.unwrap_or_else(|| self.network.sorted_clauses());
            let cases = analysis.by_cases(clauses, Some(term));
            is_minimal &= cases.is_minimal;
            if let Ok(Some((note, causes))) = analysis.last_step(&cases, term) {
                cov_mark::hit!(cases_split);
                let rest = analysis.without(&cases.clauses, note);
                unproved.extend(causes.iter().map(|&cause| (cause, Some(rest.clone()))));
                proved.insert(term, (Reason::Clause(note), causes));
            } else {
                proved.insert(term, (Reason::Cases(analysis.notes(&cases.clauses)), cases.facts));
            }
        }
        self.effort.budget.check()?;
        let justify = |term| proved.remove(&term).unwrap_or_else(|| analysis.justify(term));
        Ok(Proof { steps: derive(&[goal], justify).0, is_minimal })
    }

    /// The error for a model that allows nothing, or nothing with `assumed`, though propagation
    /// does not show it. The verdict is known, so it is given even if the run is stopped meanwhile.
    pub(crate) fn refute_by_cases(&self, assumed: Option<Term>) -> Error {
        let analysis = Analysis::new(self, assumed.as_slice());
        let Cases { clauses, facts, is_minimal } =
            analysis.by_cases(self.network.sorted_clauses(), None);
        let (steps, from) = derive(&facts, |term| analysis.justify(term));
        let broken = Reason::Cases(analysis.notes(&clauses));
        let proof = Contradiction { steps, broken, from, is_void: assumed.is_none(), is_minimal };
        if let Some(checker) = self.checker() {
            checker.contradiction(&proof, assumed.as_slice());
        }
        proof.into()
    }

    fn effort_for_shrinking(&self) -> Effort {
        let (tuning, constraints) = (self.effort.tuning, self.network.store.slot_count() as u64);
        self.effort.capped(tuning.shrinking + tuning.shrinking_per_constraint * constraints)
    }
}

struct Analysis<'a> {
    tms: &'a Tms,
    facts: Labels,
    effort: Effort,
}

/// Constraints and facts that leave no other case.
struct Cases {
    clauses: Vec<Key>,
    facts: Vec<Term>,
    /// Whether it is known that no note and no fact can be spared.
    is_minimal: bool,
}

/// Some clauses in a solver of their own, with a switch for each note.
struct Excerpt {
    translation: Translation<Portfolio>,
    switches: Vec<(Literal, Note)>,
    facts: Vec<(Literal, Term)>,
}

impl<'a> Analysis<'a> {
    fn new(tms: &'a Tms, assumed: &[Term]) -> Self {
        let mut facts = tms.network.ground.clone();
        assumed.iter().for_each(|&term| facts.assume(&tms.network.store, term));
        Self { tms, facts, effort: tms.effort_for_shrinking() }
    }

    fn justify(&self, fact: Term) -> Justification {
        self.tms.network.justify(&self.facts, fact)
    }

    /// `clauses` and the facts must entail `goal`, or with none, allow nothing.
    fn by_cases(&self, mut clauses: Vec<Key>, goal: Option<Term>) -> Cases {
        // What the facts meet already cannot take part.
        let store = &self.tms.network.store;
        let is_met = |clause| Key::is_met(clause, store, &self.facts);
        let unmet: Vec<_> = clauses.iter().copied().filter(|&clause| !is_met(clause)).collect();
        self.keep_notes(&mut clauses, unmet.iter().map(|&clause| clause.note(store)));
        let mut cases = Cases { facts: self.facts_in(&clauses), clauses, is_minimal: false };
        cases.is_minimal = self.shrink(&mut cases, goal).is_ok();
        if !cases.is_minimal {
            cov_mark::hit!(shrinking_given_up);
        }
        cases
    }

    fn shrink(&self, cases: &mut Cases, goal: Option<Term>) -> Result<(), Halt> {
        // One refutation cuts a large model down to where trying each note is cheap.
        let mut whole = self.excerpt(&cases.clauses)?;
        let is_entailed = whole.entails(goal, None, &self.effort)?;
        debug_assert!(is_entailed, "the solver contradicts an earlier answer");
        let used = whole.switches.iter().filter(|switch| whole.translation.sink.blames(switch.0));
        self.keep_notes(&mut cases.clauses, used.map(|switch| switch.1));
        cases.facts = self.facts_in(&cases.clauses);
        drop(whole);

        let Excerpt { mut translation, mut switches, mut facts } = self.excerpt(&cases.clauses)?;
        let denial = goal.map(|goal| translation.literal(!goal));
        let given: Vec<_> = denial.into_iter().chain(facts.iter().map(|fact| fact.0)).collect();
        let outcome = translation.sink.shrink(&given, &mut switches, &self.effort);
        self.keep_notes(&mut cases.clauses, switches.iter().map(|switch| switch.1));
        cases.facts = self.facts_in(&cases.clauses);
        outcome?;

        let given: Vec<_> = denial.into_iter().chain(switches.iter().map(|s| s.0)).collect();
        let outcome = translation.sink.shrink(&given, &mut facts, &self.effort);
        cases.facts = facts.into_iter().map(|(_, fact)| fact).collect();
        outcome
    }

    /// A clause that gives `goal` in one ordinary step from terms that the other notes entail.
    fn last_step(&self, cases: &Cases, goal: Term) -> Result<Option<(Note, Vec<Term>)>, Halt> {
        let network = &self.tms.network;
        if !cases.is_minimal || self.notes(&cases.clauses).len() > MOST_NOTES_TO_SPLIT {
            return Ok(None);
        }
        let mut excerpt = self.excerpt(&cases.clauses)?;
        'clauses: for clause in cases.clauses.iter().filter_map(|key| key.as_clause()) {
            let terms = || network.store.terms(clause);
            if !terms().any(|term| term == goal) || terms().any(|t| network.is_helper(t.prop())) {
                continue;
            }
            let note = clause.note(&network.store);
            let causes: Vec<_> = terms().filter(|&term| term != goal).map(|term| !term).collect();
            for &cause in &causes {
                if !excerpt.entails(Some(cause), Some(note), &self.effort)? {
                    continue 'clauses;
                }
            }
            return Ok(Some((note, causes)));
        }
        Ok(None)
    }

    /// The notes of some clauses, each once, in the clauses' order.
    fn notes(&self, clauses: &[Key]) -> Vec<Note> {
        let mut seen = FxHashSet::default();
        let notes = clauses.iter().map(|&clause| clause.note(&self.tms.network.store));
        notes.filter(|&note| seen.insert(note)).collect()
    }

    fn keep_notes(&self, clauses: &mut Vec<Key>, notes: impl Iterator<Item = Note>) {
        let notes: FxHashSet<_> = notes.collect();
        clauses.retain(|&clause| notes.contains(&clause.note(&self.tms.network.store)));
    }

    fn without(&self, clauses: &[Key], note: Note) -> Vec<Key> {
        clauses.iter().copied().filter(|&c| c.note(&self.tms.network.store) != note).collect()
    }

    /// The facts about the propositions that some clauses mention, apart from helpers.
    fn facts_in(&self, clauses: &[Key]) -> Vec<Term> {
        let network = &self.tms.network;
        let mut facts = Vec::new();
        for key in clauses {
            key.for_each_term(&network.store, |term| facts.extend(self.facts.known(term.prop())));
        }
        facts.sort_unstable();
        facts.dedup();
        facts.retain(|fact| !network.is_helper(fact.prop()));
        facts
    }

    fn excerpt(&self, clauses: &[Key]) -> Result<Excerpt, Halt> {
        self.effort.spend(1)?;
        let store = &self.tms.network.store;
        let mut translation = Translation::new(Portfolio::new(&self.effort.budget));
        let (mut switches, mut switch_of) = (Vec::new(), FxHashMap::default());
        for &clause in clauses {
            let note = clause.note(store);
            let switch = *switch_of.entry(note).or_insert_with(|| {
                let switch = translation.sink.variable();
                switches.push((switch, note));
                switch
            });
            clause.translate(store, &mut translation, Some(switch))?;
        }
        let facts = self.facts_in(clauses).into_iter();
        let facts = facts.map(|fact| (translation.literal(fact), fact)).collect();
        Ok(Excerpt { translation, switches, facts })
    }
}

impl Excerpt {
    /// Whether the facts and all notes but one entail `goal`, or with none, allow nothing.
    fn entails(
        &mut self,
        goal: Option<Term>,
        but: Option<Note>,
        effort: &Effort,
    ) -> Result<bool, Halt> {
        let mut assumptions: Vec<_> = self.facts.iter().map(|fact| fact.0).collect();
        assumptions.extend(goal.map(|goal| self.translation.literal(!goal)));
        assumptions.extend(self.switches.iter().filter(|s| Some(s.1) != but).map(|s| s.0));
        Ok(!self.translation.sink.solve(&assumptions, effort)?)
    }
}
