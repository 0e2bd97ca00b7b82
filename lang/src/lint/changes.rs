//! Calls that would change a list in another Lisp, and whose new list is thrown away here.

use super::evidence::Evidence;
use super::logic::Watch;
use super::pass::Pass;
use super::vocabulary::Role;
use super::warning::{Finding, Slip};
use crate::tree::Expr;
use cool_objects::Symbol;

impl Pass<'_> {
    /// Reads a call whose value nothing takes.
    pub(super) fn check_lost_change(&mut self, call: Expr, name: Symbol, role: Role) {
        // The call may be there to see whether it fails.
        if self.surroundings.catches_errors {
            return;
        }
        let mut evidence: Vec<_> = self.evidence_for_call(name).into_iter().collect();
        // A vector is sorted in place, so only a run can tell whether a sort is lost.
        if role == Role::Sort {
            if self.is_checking || !self.suspicions.has_room_for(Slip::LostChange) {
                return;
            }
            let number = self.knowledge.new_watch();
            evidence.push(Evidence::Watched(number));
            let reporter = self.vocabulary.watch_sorted;
            self.watches.push(Watch { form: call, position: 0, number, reporter });
        }
        self.suspicions.add(Finding::LostChange(name), self.span(call), evidence);
    }
}
