//! A component that only says how many of its propositions hold. A formula gives its count, where
//! the search would take time that is cubic in their number.

use num_bigint::BigUint;

use super::constraint::Constraint;
use super::key::Key;
use super::problem::Kind;
use super::range::Condition;
use super::state::State;
use crate::{Prop, Stop};

/// The count of a component, if it is of that kind.
pub(super) fn count(state: &mut State, component: &Key) -> Result<Option<BigUint>, Stop> {
    let Some((size, fewest, most)) = allowed_numbers(state, component) else { return Ok(None) };
    cov_mark::hit!(counted_by_binomials);
    // Choosing those that hold is as good as choosing those that do not.
    let (fewest, most) =
        if fewest + most > size { (size - most, size - fewest) } else { (fewest, most) };
    let (mut total, mut ways) = (BigUint::ZERO, BigUint::from(1u8));
    for chosen in 0..=most {
        if chosen >= fewest {
            total += &ways;
        }
        ways = ways * (size - chosen) / (chosen + 1);
        state.work += 4 * ways.iter_u64_digits().len();
        state.pay()?;
    }
    Ok(Some(total))
}

/// How many propositions there are, and the fewest and the most of them that may count.
fn allowed_numbers(state: &State, component: &Key) -> Option<(u64, u64, u64)> {
    let first = state.active_readers(component.first()).next();
    let Some(Constraint::Range(range)) = first else { return None };
    let open = range.members.iter().filter(|member| state.bounds.width(member.1.anchor()) > 0);
    let is_plain = |variable: Prop| {
        state.kind(variable) == Kind::Proposition
            && state.occurrences.constraints.get(variable.index()).len() == 1
            && !state.is_in_open_clause(variable)
    };
    let is_count = range.condition == Condition::Always
        && open.clone().all(|&(weight, side)| weight == 1 && is_plain(side.anchor()));
    let (fewest, most) = is_count.then(|| range.rises(&state.bounds))?;
    Some((open.count() as u64, fewest as u64, most as u64))
}
