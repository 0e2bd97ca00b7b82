//! Explanations in complete mode.
//!
//! The hypotheses are cut down to a minimal set first. What propagation derives from that set are
//! the *facts*, which have ordinary steps. A term beyond them is proved by cases, from the fewest
//! constraints that do with the facts, and then the fewest facts that do with those.

use rustc_hash::FxHashMap;

use crate::explain::{Justification, derive};
use crate::hypotheses::oldest_first;
use crate::labels::Labels;
use crate::sat::{Literal, Portfolio, Sink, Solver, Translation};
use crate::store::ClauseId;
use crate::sums::sum_index;
use crate::{Contradiction, Derivation, Error, Note, Reason, Term, Tms, Truth};

/// Looking for ordinary steps takes cubic time, so a larger analysis is left in one piece.
const MOST_NOTES_TO_SPLIT: usize = 48;

impl Tms {
    /// A minimal set of hypotheses that entails a term, oldest first. None if it is not entailed.
    pub(crate) fn minimal_support(&self, term: Term) -> Result<Vec<Term>, Error> {
        let core = {
            let mut prover = self.prover();
            if prover.is_possible(self, &[!term])? {
                return Ok(Vec::new());
            }
            prover.blame(self, vec![term])
        };
        self.shrink_core(&core, Some(!term))
    }

    /// A minimal part, oldest first, of some hypotheses that conflict along with `given`.
    pub(super) fn shrink_core(
        &self,
        core: &[Term],
        given: Option<Term>,
    ) -> Result<Vec<Term>, Error> {
        if core.is_empty() {
            return Ok(Vec::new());
        }
        let mut prover = self.prover();
        let (translation, mut assumptions) = prover.mirror.load(&self.network);
        assumptions.extend(given.map(|term| translation.literal(term)));
        let core = oldest_first(self.hypotheses.on_each(core));
        let suspects = core.into_iter().map(|term| (translation.literal(term), term)).collect();
        translation.sink.shrink(&assumptions, suspects, &self.interrupt)
    }

    pub(crate) fn explain_completely(&self, goal: Term) -> Result<Derivation, Error> {
        let analysis = Analysis::new(self, &self.minimal_support(goal)?);
        let mut proved = FxHashMap::default();
        // Depth first, and each with fewer constraints than the term above it had, or could do
        // with. So no term turns up under itself.
        let mut unproved = vec![(goal, None)];
        while let Some((term, clauses)) = unproved.pop() {
            if analysis.facts.holds(term) || proved.contains_key(&term) {
                continue;
            }
            let clauses = clauses.unwrap_or_else(|| self.network.sorted_clauses());
            let cases = analysis.by_cases(clauses, Some(term))?;
            if let Some((note, causes)) = analysis.last_step(&cases, term)? {
                let rest = analysis.without(&cases.clauses, note);
                unproved.extend(causes.iter().map(|&cause| (cause, Some(rest.clone()))));
                proved.insert(term, (Reason::Clause(note), causes));
            } else {
                proved.insert(term, (Reason::Cases(cases.notes), cases.facts));
            }
        }
        let justify = |term| proved.remove(&term).unwrap_or_else(|| analysis.justify(term));
        Ok(Derivation { steps: derive(&[goal], justify).0 })
    }

    /// The error for a model that allows nothing, or nothing with `assumed`, though propagation
    /// does not show it.
    pub(super) fn refute_by_cases(&self, assumed: Option<Term>) -> Error {
        let analysis = Analysis::new(self, assumed.as_slice());
        match analysis.by_cases(self.network.sorted_clauses(), None) {
            Ok(Cases { notes, facts, .. }) => {
                let (steps, from) = derive(&facts, |term| analysis.justify(term));
                let is_void = assumed.is_none();
                Contradiction { steps, broken: Reason::Cases(notes), from, is_void }.into()
            }
            Err(interrupted) => interrupted,
        }
    }
}

struct Analysis<'a> {
    tms: &'a Tms,
    facts: Labels,
}

/// Constraints and facts that leave no other case, none of which can be spared.
struct Cases {
    notes: Vec<Note>,
    clauses: Vec<ClauseId>,
    facts: Vec<Term>,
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
        Self { tms, facts }
    }

    fn justify(&self, fact: Term) -> Justification {
        self.tms.network.justify(&self.facts, fact)
    }

    /// `clauses` and the facts must entail `goal`, or with none, allow nothing.
    fn by_cases(&self, mut clauses: Vec<ClauseId>, goal: Option<Term>) -> Result<Cases, Error> {
        let (store, interrupt) = (&self.tms.network.store, &self.tms.interrupt);
        let keep = |clauses: &mut Vec<ClauseId>, mut notes: Vec<Note>| {
            notes.sort_unstable();
            clauses.retain(|&clause| notes.binary_search(&store.note(clause)).is_ok());
        };
        // One refutation cuts a large model down to where trying each note is cheap.
        let mut whole = self.excerpt(&clauses);
        whole.entails(goal, None, self.tms)?;
        let used = whole.switches.iter().filter(|switch| whole.translation.sink.blames(switch.0));
        keep(&mut clauses, used.map(|switch| switch.1).collect());

        let Excerpt { mut translation, switches, facts } = self.excerpt(&clauses);
        let denial = goal.map(|goal| translation.literal(!goal));
        let given: Vec<_> = denial.into_iter().chain(facts.iter().map(|fact| fact.0)).collect();
        let switches = switches.into_iter().map(|switch| (switch.0, switch)).collect();
        let switches = translation.sink.shrink(&given, switches, interrupt)?;
        let given: Vec<_> = denial.into_iter().chain(switches.iter().map(|s| s.0)).collect();
        let facts = translation.sink.shrink(&given, facts, interrupt)?;
        let notes: Vec<_> = switches.iter().map(|switch| switch.1).collect();
        keep(&mut clauses, notes.clone());
        Ok(Cases { notes, clauses, facts })
    }

    /// A clause that gives `goal` in one ordinary step from terms that the other notes entail.
    fn last_step(&self, cases: &Cases, goal: Term) -> Result<Option<(Note, Vec<Term>)>, Error> {
        let network = &self.tms.network;
        if cases.notes.len() > MOST_NOTES_TO_SPLIT {
            return Ok(None);
        }
        let mut excerpt = self.excerpt(&cases.clauses);
        'clauses: for &clause in cases.clauses.iter().filter(|&&c| sum_index(c).is_none()) {
            let terms = || network.store.terms(clause);
            if !terms().any(|term| term == goal) || terms().any(|t| network.is_helper(t.prop())) {
                continue;
            }
            let note = network.store.note(clause);
            let causes: Vec<_> = terms().filter(|&term| term != goal).map(|term| !term).collect();
            for &cause in &causes {
                if !excerpt.entails(Some(cause), Some(note), self.tms)? {
                    continue 'clauses;
                }
            }
            return Ok(Some((note, causes)));
        }
        Ok(None)
    }

    fn without(&self, clauses: &[ClauseId], note: Note) -> Vec<ClauseId> {
        clauses.iter().copied().filter(|&c| self.tms.network.store.note(c) != note).collect()
    }

    fn excerpt(&self, clauses: &[ClauseId]) -> Excerpt {
        let network = &self.tms.network;
        let mut translation = Translation::<Portfolio>::default();
        let (mut switches, mut switch_of) = (Vec::new(), FxHashMap::default());
        for &clause in clauses {
            let note = network.store.note(clause);
            let switch = *switch_of.entry(note).or_insert_with(|| {
                let switch = translation.sink.variable();
                switches.push((switch, note));
                switch
            });
            translation.add(&network.store, clause, Some(switch));
        }
        let visible = translation.mentioned().filter(|&(prop, _)| !network.is_helper(prop));
        let facts = visible.filter_map(|(prop, variable)| match self.facts.truth(prop.into()) {
            Truth::True => Some((variable, Term::new(prop, true))),
            Truth::False => Some((-variable, Term::new(prop, false))),
            Truth::Unknown => None,
        });
        let facts = facts.collect();
        Excerpt { translation, switches, facts }
    }
}

impl Excerpt {
    /// Whether the facts and all notes but one entail `goal`, or with none, allow nothing.
    fn entails(&mut self, goal: Option<Term>, but: Option<Note>, tms: &Tms) -> Result<bool, Error> {
        let mut assumptions: Vec<_> = self.facts.iter().map(|fact| fact.0).collect();
        assumptions.extend(goal.map(|goal| self.translation.literal(!goal)));
        assumptions.extend(self.switches.iter().filter(|s| Some(s.1) != but).map(|s| s.0));
        Ok(!self.translation.sink.solve(&assumptions, &tms.interrupt)?)
    }
}
