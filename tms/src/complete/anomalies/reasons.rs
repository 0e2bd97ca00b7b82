//! Which constraints rule some terms out, for many questions within one bounded effort.
//!
//! Where propagation refutes the terms, the constraints are read off the labels. Otherwise a solver
//! with a switch for each note names some, and a small solver of just those cuts them down.

use rustc_hash::{FxHashMap, FxHashSet};

use super::replica::{Replica, Source};
use crate::complete::Prover;
use crate::constraints::{Constraint, Justifier, Key};
use crate::effort::{Effort, Halt};
use crate::fact::Fact;
use crate::solver::{Clausal, Literal, Portfolio, Solver, Translation};
use crate::{Error, Note, Term, Tms};

/// What the solvers may spend on one refutation, and on all of them.
const STEPS_FOR_ONE: u64 = 300_000;
const STEPS_FOR_ALL: u64 = 3_000_000;
/// One claim may go through this many labels. Each case of a huge atomic set visits all the set.
const LABELS_FOR_CLAIM: u64 = 20_000_000;

impl Tms {
    /// For each claim, the notes of constraints that prove it, though fewer might. A claim is that
    /// none of some lists of terms is possible. Hypotheses are not used.
    ///
    /// The effort is bounded, so a claim gets `None` if it is false or too hard. `progress` is told
    /// how many are done, of how many.
    pub fn reasons_against(
        &self,
        claims: &[Vec<Vec<Term>>],
        mut progress: impl FnMut(usize, usize),
    ) -> Result<Vec<Option<Vec<Note>>>, Error> {
        if claims.is_empty() {
            return Ok(Vec::new());
        }
        let replica = Replica::new(self, |_| None)?;
        let (mut prover, mut reasons) = (replica.tms.prover(), Reasons::new(&replica));
        let mut all = Vec::new();
        for claim in claims {
            progress(all.len(), claims.len());
            let copy = |terms: &Vec<Term>| terms.iter().map(|&term| replica.term(term)).collect();
            let cases: Vec<_> = claim.iter().map(copy).collect();
            prover.watch_if_worthwhile(&replica.tms);
            all.push(reasons.against(&mut prover, &cases, &[])?);
        }
        Ok(all)
    }
}

/// Within this, a note is known by its index among the replica's.
pub(super) struct Reasons<'a> {
    replica: &'a Replica,
    /// By note. It is filled when the solver is first needed.
    keys: Vec<Vec<Key>>,
    whole: Option<Excerpt>,
    steps_left: u64,
}

impl<'a> Reasons<'a> {
    pub(super) fn new(replica: &'a Replica) -> Self {
        Self { replica, keys: Vec::new(), whole: None, steps_left: STEPS_FOR_ALL }
    }

    /// The original's notes that rule out every case. The prover has supposed the switches of all
    /// but the `excluded` notes, whose definitions may be used without being cited.
    pub(super) fn against(
        &mut self,
        prover: &mut Prover,
        cases: &[Vec<Term>],
        excluded: &[usize],
    ) -> Result<Option<Vec<Note>>, Error> {
        let mut cited = FxHashSet::default();
        let most_labels = prover.labels_supposed + LABELS_FOR_CLAIM;
        for terms in cases {
            if prover.labels_supposed > most_labels {
                return Ok(None);
            }
            let found = match self.by_propagation(prover, terms)? {
                Some(found) => Some(found),
                None => self.by_solver(terms, excluded)?,
            };
            let Some(found) = found else { return Ok(None) };
            cited.extend(found);
        }
        excluded.iter().for_each(|own| _ = cited.remove(own));
        let mut cited: Vec<_> = cited.into_iter().collect();
        cited.sort_unstable();
        Ok(Some(cited.into_iter().map(|index| self.replica.notes[index]).collect()))
    }

    fn by_propagation(
        &self,
        prover: &mut Prover,
        terms: &[Term],
    ) -> Result<Option<Vec<usize>>, Halt> {
        let (network, depth) = (&self.replica.tms.network, prover.supposed.len());
        let (mut notes, mut causes, mut is_refuted) = (Vec::new(), Vec::new(), false);
        for &term in terms {
            if prover.labels.holds(!term) {
                causes.push(Fact::Term(!term));
            } else if let Some(violated) = prover.push_supposition(&network.store, term.into()) {
                notes.extend(violated.has_note().then(|| violated.note(&network.store)));
                violated.explain(&network.store, &prover.labels, None, &mut causes);
            } else {
                continue;
            }
            is_refuted = true;
            break;
        }
        let mut seen = FxHashSet::default();
        while let Some(cause) = causes.pop() {
            if let Some(fact) = network.as_stated(&prover.labels, cause)
                && seen.insert(fact)
            {
                let (reason, earlier) = network.justify(&prover.labels, fact);
                notes.extend(reason.notes());
                causes.extend(earlier);
            }
        }
        prover.unsuppose(&network.store, depth);
        prover.labels.journal.clear();
        self.replica.tms.effort.spend(1 + seen.len() as u64)?;
        Ok(is_refuted.then(|| notes.into_iter().map(|note| Source::of(note).index).collect()))
    }

    fn by_solver(
        &mut self,
        terms: &[Term],
        excluded: &[usize],
    ) -> Result<Option<Vec<usize>>, Error> {
        let Replica { tms, notes, .. } = self.replica;
        if self.steps_left == 0 {
            return Ok(None);
        }
        if self.whole.is_none() {
            self.keys = vec![Vec::new(); notes.len()];
            for key in tms.network.sorted_clauses() {
                self.keys[Source::of(key.note(&tms.network.store)).index].push(key);
            }
            self.whole = Some(self.excerpt(0..notes.len())?);
        }
        let (start, mut found) = (tms.effort.budget.spent(), None);
        tms.effort.attempt(STEPS_FOR_ONE.min(self.steps_left), |effort| {
            self.solve_and_shrink(terms, excluded, effort, &mut found)
        })?;
        self.steps_left = self.steps_left.saturating_sub(tms.effort.budget.spent() - start);
        Ok(found)
    }

    /// Whenever this halts, `found` is the best that is known.
    fn solve_and_shrink(
        &mut self,
        terms: &[Term],
        excluded: &[usize],
        effort: &Effort,
        found: &mut Option<Vec<usize>>,
    ) -> Result<(), Halt> {
        let (replica, Some(whole)) = (self.replica, &mut self.whole) else { return Ok(()) };
        let (given, mut suspects) = whole.question(replica, terms, excluded);
        let assumed: Vec<_> = suspects.iter().map(|suspect| suspect.0).chain(given).collect();
        if whole.translation.sink.solve(&assumed, effort)? {
            return Ok(());
        }
        cov_mark::hit!(reason_from_solver);
        suspects.retain(|suspect| whole.translation.sink.blames(suspect.0));
        let blamed: Vec<_> = suspects.into_iter().map(|(_, index)| index).collect();
        *found = Some(blamed.clone());

        let mut small = self.excerpt(blamed.into_iter().chain(excluded.iter().copied()))?;
        let (given, mut suspects) = small.question(replica, terms, excluded);
        let outcome = small.translation.sink.shrink(&given, &mut suspects, effort);
        *found = Some(suspects.into_iter().map(|(_, index)| index).collect());
        outcome
    }

    fn excerpt(&self, notes: impl Iterator<Item = usize>) -> Result<Excerpt, Halt> {
        let Replica { tms, groups, .. } = self.replica;
        let store = &tms.network.store;
        let mut translation = Translation::new(Portfolio::new(&tms.effort.budget));
        let mut switches = Vec::new();
        for index in notes {
            let switch = translation.sink.variable();
            switches.push((switch, index));
            for key in &self.keys[index] {
                let is_definition = Source::of(key.note(store)).is_definition;
                key.translate(store, &mut translation, (!is_definition).then_some(switch))?;
            }
        }
        // The switches of the notes take over from those of the groups.
        let mentioned: FxHashMap<_, _> = translation.mentioned().collect();
        for variable in groups.iter().filter_map(|group| mentioned.get(&group.switch.prop())) {
            translation.sink.clause(&[*variable]);
        }
        Ok(Excerpt { translation, switches })
    }
}

/// Some notes' constraints in a solver, with a switch for each note's requirements.
struct Excerpt {
    translation: Translation<Portfolio>,
    switches: Vec<(Literal, usize)>,
}

impl Excerpt {
    /// The literals of the terms, and the switches that may be used. `excluded` is sorted.
    fn question(
        &mut self,
        replica: &Replica,
        terms: &[Term],
        excluded: &[usize],
    ) -> (Vec<Literal>, Vec<(Literal, usize)>) {
        let store = &replica.tms.network.store;
        let given = terms.iter().map(|&term| self.translation.literal(store, term)).collect();
        let usable = self.switches.iter().filter(|own| excluded.binary_search(&own.1).is_err());
        (given, usable.copied().collect())
    }
}
