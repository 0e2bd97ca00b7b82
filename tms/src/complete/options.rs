//! Ruling out many options of a wide choice together, such as the total of some other choices.
//!
//! To refute one option is to make all the others false, so refuting each in turn is quadratic. Once
//! several have been refuted, the prover instead goes through the cases of the other propositions in
//! the options' sums. An option that propagation rules out in every case is impossible. The rest
//! are left to single questions, so no answer depends on this.

use std::sync::Arc;

use super::prover::Prover;
use crate::constraints::sum::SumId;
use crate::network::store::Store;
use crate::{Error, Prop, Term, Tms};

/// A single question costs at least this many cases, so it is worth trying so many for each option.
const CASES_PER_OPTION: usize = 16;

/// The second case of a proposition, which is yet to be tried.
struct Alternative {
    /// The proposition's place among those that are split on.
    place: usize,
    /// How many suppositions there were before it.
    depth: usize,
}

impl Prover {
    /// Notes that a term has been refuted, which may be an option. Nothing may be supposed.
    pub(super) fn note_refuted_option(&mut self, tms: &Tms, term: Term) -> Result<(), Error> {
        let sums = &tms.network.store.sums;
        let patience = tms.effort.tuning.refuted_options;
        for occurrence in sums.occurrences(!term) {
            let sum = sums.get(occurrence.sum);
            if sum.members.len() >= patience * patience && sum.allows_one_false_member() {
                let count = self.refuted_options.entry(occurrence.sum).or_default();
                *count += 1;
                if *count == patience {
                    self.refute_options(tms, occurrence.sum)?;
                }
            }
        }
        Ok(())
    }

    fn refute_options(&mut self, tms: &Tms, choice: SumId) -> Result<(), Error> {
        let store = &tms.network.store;
        let mut options: Vec<_> = store.sums.get(choice).members.iter().map(|own| !own.1).collect();
        let neighbours = self.neighbours_in_sums(store, &options);
        options.retain(|&option| {
            !self.labels.holds(!option)
                && !self.witness.holds(option)
                && !self.open.contains(option.prop())
        });
        let refuted = self.false_in_every_case(tms, options, &neighbours);
        self.unsuppose(store, 0);
        self.labels.journal.clear();
        // Finding which hypotheses each case needed would cost more than the cases do.
        let support: Arc<[Term]> = tms.hypotheses().into();
        for option in refuted? {
            if !self.labels.holds(!option) {
                cov_mark::hit!(options_refuted_together);
                self.add_lemma(store, !option, support.clone());
            }
        }
        Ok(())
    }

    /// The other propositions of the sums that mention some options, heaviest first in each sum.
    fn neighbours_in_sums(&mut self, store: &Store, options: &[Term]) -> Vec<Prop> {
        let terms = options.iter().flat_map(|&option| [option, !option]);
        let mut sums: Vec<_> =
            terms.flat_map(|term| store.sums.occurrences(term)).map(|at| at.sum).collect();
        sums.sort_unstable();
        sums.dedup();
        self.visited.clear();
        for option in options {
            self.visited.insert(option.prop());
        }
        let members = sums.into_iter().flat_map(|sum| &store.sums.get(sum).members);
        members.map(|member| member.1.prop()).filter(|&prop| self.visited.insert(prop)).collect()
    }

    /// The terms that propagation makes false, whatever values some propositions take. It finds none
    /// if the cases are too many. The caller must undo its suppositions.
    fn false_in_every_case(
        &mut self,
        tms: &Tms,
        mut terms: Vec<Term>,
        props: &[Prop],
    ) -> Result<Vec<Term>, Error> {
        let store = &tms.network.store;
        let mut alternatives = Vec::new();
        let (mut start, mut is_consistent) = (0, true);
        for _ in 0..CASES_PER_OPTION * terms.len() {
            tms.effort.spend(1 + (terms.len() + self.labels.journal.len()) as u64 / 64)?;
            self.labels.journal.clear();
            if is_consistent && !terms.iter().all(|&term| self.labels.holds(!term)) {
                let is_unknown = |&place: &usize| self.labels.known(props[place]).is_none();
                if let Some(place) = (start..props.len()).find(is_unknown) {
                    alternatives.push(Alternative { place, depth: self.supposed.len() });
                    start = place + 1;
                    is_consistent = self.try_suppose(store, Term::new(props[place], true).into());
                    continue;
                }
                terms.retain(|&term| self.labels.holds(!term));
            }
            let Some(Alternative { place, depth }) = alternatives.pop() else { return Ok(terms) };
            self.unsuppose(store, depth);
            start = place + 1;
            is_consistent = self.try_suppose(store, Term::new(props[place], false).into());
        }
        Ok(Vec::new())
    }
}
