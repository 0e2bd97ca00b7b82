//! Explanations in complete mode.
//!
//! The hypotheses are cut down to a minimal set first. What propagation derives from that set are
//! the *facts*, which have ordinary steps. A term beyond them is proved by cases, from the fewest
//! constraints that do with the facts, and then the fewest facts that do with those.
//!
//! Cutting down can take far longer than finding the answer did, so one capped effort pays for all
//! of it. The proof is sound at every stage, and says so if it may not be minimal.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Deduction, Justification, Refutation, derive};
use crate::changes::hypotheses::oldest_first;
use crate::constraints::{Constraint, Key};
use crate::effort::{Effort, Halt};
use crate::fact::Fact;
use crate::network::labels::Labels;
use crate::solver::{Clausal, Literal, Portfolio, Solver, Translation};
use crate::{Error, Note, Reason, Term, Tms};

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
            let store = &self.network.store;
            assumptions.extend(given.map(|term| translation.literal(store, term)));
            let mut suspects =
                core.iter().map(|&term| (translation.literal(store, term), term)).collect();
            let outcome = translation.sink.shrink(&assumptions, &mut suspects, effort);
            *core = suspects.into_iter().map(|(_, term)| term).collect();
            outcome
        })?;
        if let Some(checker) = self.checker() {
            checker.core(core, &Fact::all(given.as_slice()));
        }
        Ok(())
    }

    /// The steps of a proof, and whether it is minimal.
    pub(super) fn prove_completely(&self, goal: Term) -> Result<(Vec<Deduction>, bool), Error> {
        let mut support = self.some_support(goal)?;
        let mut is_minimal =
            self.shrink_core(&mut support, Some(!goal), &self.effort_for_shrinking()).is_ok();
        let analysis = Analysis::new(self, &support);
        let mut proved = FxHashMap::<Fact, Justification>::default();
        // A step is split only if its constraints are minimal, and its causes are then proved
        // without one of them. So no term can turn up in its own proof.
        let mut unproved = vec![(goal, None)];
        while let Some((term, clauses)) = unproved.pop() {
            if analysis.facts.holds(term) || proved.contains_key(&Fact::Term(term)) {
                continue;
            }
            let clauses = clauses.unwrap_or_else(|| self.network.sorted_clauses());
            let cases = analysis.by_cases(clauses, Some(term));
            is_minimal &= cases.is_minimal;
            if let Ok(Some((note, causes))) = analysis.last_step(&cases, term) {
                cov_mark::hit!(cases_split);
                let rest = analysis.without(&cases.clauses, note);
                unproved.extend(causes.iter().map(|&cause| (cause, Some(rest.clone()))));
                proved.insert(term.into(), (Reason::Clause(note), Fact::all(&causes)));
            } else {
                proved.insert(
                    term.into(),
                    (Reason::Cases(analysis.notes(&cases.clauses)), cases.facts),
                );
            }
        }
        self.effort.budget.check()?;
        let justify = |fact| proved.remove(&fact).unwrap_or_else(|| analysis.justify(fact));
        Ok((derive(&[goal.into()], justify).0, is_minimal))
    }

    /// The error for a model that allows nothing, or nothing with `assumed`, though propagation
    /// does not show it. The verdict is known, so it is given even if the run is stopped meanwhile.
    pub(crate) fn refute_by_cases(&mut self, assumed: Option<Term>) -> Error {
        let analysis = Analysis::new(self, assumed.as_slice());
        let Cases { clauses, facts, is_minimal } =
            analysis.by_cases(self.network.sorted_clauses(), None);
        let (steps, from) = derive(&facts, |fact| analysis.justify(fact));
        let broken = Reason::Cases(analysis.notes(&clauses));
        let proof = Refutation { steps, broken, from, is_void: assumed.is_none(), is_minimal };
        if let Some(checker) = self.checker() {
            checker.contradiction(&proof, assumed.as_slice());
        }
        self.contradiction(proof)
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
    facts: Vec<Fact>,
    /// Whether it is known that no note and no fact can be spared.
    is_minimal: bool,
}

/// Some clauses in a solver of their own, with a switch for each note.
struct Excerpt {
    translation: Translation<Portfolio>,
    switches: Vec<(Literal, Note)>,
    facts: Vec<(Literal, Fact)>,
}

impl<'a> Analysis<'a> {
    fn new(tms: &'a Tms, assumed: &[Term]) -> Self {
        let mut facts = tms.network.ground.clone();
        assumed.iter().for_each(|&term| facts.assume(&tms.network.store, term));
        Self { tms, facts, effort: tms.effort_for_shrinking() }
    }

    fn justify(&self, fact: Fact) -> Justification {
        self.tms.network.justify(&self.facts, fact)
    }

    /// `clauses` and the facts must entail `goal`, or with none, allow nothing.
    fn by_cases(&self, mut clauses: Vec<Key>, goal: Option<Term>) -> Cases {
        // What the facts meet already cannot take part.
        let store = &self.tms.network.store;
        let is_met = |clause| Key::is_met(clause, store, &self.facts);
        let unmet: Vec<_> = clauses.iter().copied().filter(|&clause| !is_met(clause)).collect();
        self.keep_notes(&mut clauses, unmet.iter().map(|&clause| clause.note(store)));
        let mut cases = Cases { facts: self.facts_in(&clauses, goal), clauses, is_minimal: false };
        cases.is_minimal = self.shrink(&mut cases, goal).is_ok();
        if !cases.is_minimal {
            cov_mark::hit!(shrinking_given_up);
        }
        cases
    }

    fn shrink(&self, cases: &mut Cases, goal: Option<Term>) -> Result<(), Halt> {
        // One refutation cuts a large model down to where trying each note is cheap.
        let mut whole = self.excerpt(&cases.clauses, goal)?;
        let is_entailed = whole.entails(goal, None, self)?;
        debug_assert!(is_entailed, "the solver contradicts an earlier answer");
        let used = whole.switches.iter().filter(|switch| whole.translation.sink.blames(switch.0));
        self.keep_notes(&mut cases.clauses, used.map(|switch| switch.1));
        cases.facts = self.facts_in(&cases.clauses, goal);
        drop(whole);

        let Excerpt { mut translation, mut switches, mut facts } =
            self.excerpt(&cases.clauses, goal)?;
        let denial = goal.map(|goal| translation.literal(&self.tms.network.store, !goal));
        let given: Vec<_> = denial.into_iter().chain(facts.iter().map(|fact| fact.0)).collect();
        let outcome = translation.sink.shrink(&given, &mut switches, &self.effort);
        self.keep_notes(&mut cases.clauses, switches.iter().map(|switch| switch.1));
        cases.facts = self.facts_in(&cases.clauses, goal);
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
        let mut excerpt = self.excerpt(&cases.clauses, Some(goal))?;
        'clauses: for clause in cases.clauses.iter().filter_map(|key| key.as_clause()) {
            let terms = || network.store.terms(clause);
            if !terms().any(|term| term == goal) || terms().any(|t| network.is_helper(t.prop())) {
                continue;
            }
            let note = clause.note(&network.store);
            let causes: Vec<_> = terms().filter(|&term| term != goal).map(|term| !term).collect();
            for &cause in &causes {
                if !excerpt.entails(Some(cause), Some(note), self)? {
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

    /// The facts about what some clauses and a goal mention, apart from helpers.
    fn facts_in(&self, clauses: &[Key], goal: Option<Term>) -> Vec<Fact> {
        let (network, store) = (&self.tms.network, &self.tms.network.store);
        let mut props: Vec<_> = goal.iter().map(|goal| goal.prop()).collect();
        clauses.iter().for_each(|key| key.for_each_term(store, |term| props.push(term.prop())));
        let compared: Vec<_> =
            props.iter().filter_map(|&prop| store.numbers.comparison(prop)).collect();
        props.extend(compared.iter().map(|comparison| comparison.quantity.anchor()));
        props.sort_unstable();
        props.dedup();
        let mut facts = Vec::new();
        for prop in props.into_iter().filter(|&prop| !network.is_helper(prop)) {
            self.facts.facts_about(store, prop, &mut facts);
        }
        facts = facts.into_iter().filter_map(|fact| network.as_stated(&self.facts, fact)).collect();
        facts.sort_unstable();
        facts.dedup();
        facts
    }

    fn excerpt(&self, clauses: &[Key], goal: Option<Term>) -> Result<Excerpt, Halt> {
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
        let facts = self.facts_in(clauses, goal).into_iter();
        let facts = facts.map(|fact| (translation.fact(store, fact), fact)).collect();
        Ok(Excerpt { translation, switches, facts })
    }
}

impl Excerpt {
    /// Whether the facts and all notes but one entail `goal`, or with none, allow nothing.
    fn entails(
        &mut self,
        goal: Option<Term>,
        but: Option<Note>,
        analysis: &Analysis,
    ) -> Result<bool, Halt> {
        let mut assumptions: Vec<_> = self.facts.iter().map(|fact| fact.0).collect();
        assumptions
            .extend(goal.map(|goal| self.translation.literal(&analysis.tms.network.store, !goal)));
        assumptions.extend(self.switches.iter().filter(|s| Some(s.1) != but).map(|s| s.0));
        Ok(!self.translation.sink.solve(&assumptions, &analysis.effort)?)
    }
}
