//! Why a call failed.

use crate::{Contradiction, Stop};

/// A failed call. The beliefs are as they were before the change began.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The change conflicts with the clauses and premises alone.
    #[error(transparent)]
    Contradiction(#[from] Contradiction),
    /// Another change is waiting for [`Tms::withdraw`](crate::Tms::withdraw), and still is.
    #[error("beliefs cannot change while a conflict is being resolved")]
    ChangePending,
    /// The term to withdraw is not in the pending conflict, or no conflict is pending.
    #[error("the term to withdraw is not one of the conflicting hypotheses")]
    NotInConflict,
    /// The [interrupt flag](crate::Tms::set_interrupt) was set before the answer was found.
    #[error("reasoning was interrupted, so the answer is unknown")]
    Interrupted,
    /// A limit of the [budget](crate::Tms::set_budget) was reached before the answer was found.
    #[error("{0}, so the answer is unknown")]
    Exhausted(Stop),
    /// A quantity or an expression could pass [`Quantity::LIMIT`](crate::Quantity::LIMIT).
    #[error("the numbers are too large to reason about exactly")]
    Overflow,
    /// A quantity or an expression would have no value.
    #[error("the range is empty")]
    EmptyRange,
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        if stop == Stop::Interrupted { Self::Interrupted } else { Self::Exhausted(stop) }
    }
}
