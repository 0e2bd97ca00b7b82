//! What to decide next in a component.
//!
//! That is its first variable, as they are numbered in the order of decisions. But a wide range
//! should not be fixed before the rest of its sums are looked at. Halving the members of a sum in
//! turn, the coarsest first, is adding up digit by digit, and meets only a few different carries.

use super::constraint::Constraint;
use super::key::Key;
use super::range::{Condition, Range};
use super::state::State;
use crate::fact::{Fact, Side, View};
use crate::{Prop, Term};

/// A range that is no wider than this is simply gone through.
const NARROW: u64 = 8;
/// So is one no wider than this, once it leads to more than sums. Few cases repeat there.
const MODEST: u64 = 4096;
/// Members may each be coarser than the last in some sum, round in a circle.
const MOST_MOVES: usize = 32;

/// A fact that some values of the component have, and some have not.
pub(super) fn decision(state: &State, component: &Key) -> Fact {
    let mut variable = component.first();
    let width = state.bounds.width(variable);
    let may_move = width > NARROW && !state.problem.has_loose_helpers;
    if may_move && let Some(comparison) = open_comparison(state, variable) {
        return comparison.into();
    }
    // Each sum on it would double the carries. With many, it is better fixed, which parts them.
    if may_move && state.active_readers(variable).count() <= width.ilog2() as usize {
        variable = coarsest_near(state, variable);
    }
    let side = Side::of(variable);
    side.at_least(roundest_between(state.bounds.least(side), state.bounds.most(side))).into()
}

/// A term that says whether the variable alone is within some range. Clauses on such terms may leave
/// it only a few values, which its bounds do not show.
fn open_comparison(state: &State, variable: Prop) -> Option<Term> {
    state.active_readers(variable).find_map(|constraint| match constraint {
        Constraint::Range(Range { members, condition: Condition::Iff(term), .. })
            if members.len() == 1 && state.bounds.width(term.prop()) > 0 =>
        {
            Some(*term)
        }
        _ => None,
    })
}

/// A product's narrower factor is fixed before all else. It is then linear, and its result stands for
/// the other factor among the members of sums. But a factor that is wider than the first variable may
/// only be derived from it, and would then have many values that come to nothing.
fn coarsest_near(state: &State, first: Prop) -> Prop {
    let mut variable = first;
    for _ in 0..MOST_MOVES {
        let is_function = |own: &Constraint| matches!(own, Constraint::Function(_));
        if state.bounds.width(first) <= MODEST && state.active_readers(variable).any(is_function) {
            return first;
        }
        let mut stand_in = variable;
        for [narrower, wider, result] in products_with(state, variable) {
            if state.bounds.width(narrower) > 0 {
                let is_quicker = state.bounds.width(narrower) < state.bounds.width(first);
                return if is_quicker { narrower } else { first };
            }
            (variable, stand_in) = (wider, result);
        }
        let coarser =
            coarser_neighbour(state, stand_in).or_else(|| coarser_neighbour(state, variable));
        let Some(coarser) = coarser else { break };
        cov_mark::hit!(coarser_number_halved_first);
        variable = coarser;
    }
    variable
}

/// A variable that can move some sum by a higher power of two than this one can.
fn coarser_neighbour(state: &State, variable: Prop) -> Option<Prop> {
    let coarseness = |&&(weight, side): &&(i128, Side)| {
        let (least, most) = (state.bounds.least(side), state.bounds.most(side));
        let step = (least < most).then(|| i128::from(most.abs_diff(least)).ilog2());
        step.map(|step| step + weight.ilog2())
    };
    state.active_readers(variable).find_map(|constraint| {
        let Constraint::Range(range) = constraint else { return None };
        let own = range.members.iter().find(|member| member.1.anchor() == variable)?;
        let coarsest = range.members.iter().max_by_key(coarseness)?;
        (coarseness(&coarsest) > coarseness(&own)).then(|| coarsest.1.anchor())
    })
}

/// The products that a variable is a factor or the result of, each as its narrower factor, its wider
/// one and its result.
fn products_with(state: &State, variable: Prop) -> impl Iterator<Item = [Prop; 3]> {
    state.active_readers(variable).filter_map(Constraint::as_product).map(|product| {
        let mut parts = [product.left, product.right, product.result].map(Side::anchor);
        parts[..2].sort_by_key(|&factor| state.bounds.width(factor));
        parts
    })
}

/// The number above `least`, and up to `most`, that ends in the most binary zeros. Cutting at such
/// numbers gives pieces of the same few shapes.
fn roundest_between(least: i64, most: i64) -> i64 {
    if least < 0 && 0 <= most {
        return 0;
    }
    let highest_difference = (least ^ most).ilog2();
    most >> highest_difference << highest_difference
}
