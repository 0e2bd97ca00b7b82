//! Ruling out the options of a wide choice together.
//!
//! To refute one option is to make all the others false, so refuting each in turn is quadratic. Once
//! several have been refuted, the prover asks for a solution with none of the options that it has
//! seen, again and again. When there is no such solution, every other option is impossible.

use super::prover::{Core, Prover};
use crate::constraints::sum::SumId;
use crate::fact::Fact;
use crate::{Error, Term, Tms};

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
                    self.decide_options(tms, occurrence.sum)?;
                }
            }
        }
        Ok(())
    }

    fn decide_options(&mut self, tms: &Tms, choice: SumId) -> Result<(), Error> {
        let store = &tms.network.store;
        let options = store.sums.get(choice).members.iter().map(|member| !member.1);
        let options: Vec<_> = options.filter(|&option| !self.labels.holds(!option)).collect();
        let outcome = self.visit_options(tms, &options);
        self.unsuppose(store, 0);
        self.labels.journal.clear();
        let Some(support) = outcome? else { return Ok(()) };
        for option in options {
            if !self.has_seen(option) && !self.labels.holds(!option) {
                cov_mark::hit!(options_refuted_together);
                self.add_lemma(store, !option, support.clone());
            }
        }
        Ok(())
    }

    /// Moves the witness to each possible option, and says why there are no more. It gives up at a
    /// solution that has none of them.
    fn visit_options(&mut self, tms: &Tms, options: &[Term]) -> Result<Option<Core>, Error> {
        let store = &tms.network.store;
        let mut seen: Vec<_> = options.iter().copied().filter(|&own| self.has_seen(own)).collect();
        // The witness's own option goes last, since the witness must agree with what is supposed.
        seen.retain(|&option| !self.witness.holds(option));
        loop {
            for option in seen.drain(..) {
                let is_consistent = self.try_suppose(store, Fact::Term(!option));
                debug_assert!(is_consistent, "the witness has all that is supposed");
            }
            let Some(&taken) = options.iter().find(|&&option| self.witness.holds(option)) else {
                return Ok(None);
            };
            if self.labels.holds(taken) {
                return Ok(Some(self.blame(tms, vec![taken])));
            }
            if let Some(core) = self.search(tms, &[Fact::Term(!taken)])? {
                return Ok(Some(core));
            }
            seen.push(taken);
        }
    }

    fn has_seen(&self, term: Term) -> bool {
        self.witness.holds(term) || self.open.contains(term.prop())
    }
}
