//! What follows from some quantities all being different.
//!
//! Pair by pair, no search sees that ten values do not fit into nine. These constraints add nothing
//! to the meaning, but say so directly, and their size does not depend on the ranges.

use super::arithmetic::{Arithmetic, common_unit, compute, difference, linear, to_quantity};
use super::compare_with_number;
use crate::beliefs::formulas::constant;
use cool_lang::{Exact, Operator, Result, World};
use cool_objects::Value;
use num_bigint::BigInt;
use num_traits::{One, ToPrimitive, Zero};
use std::collections::BTreeSet;

/// With fewer members, the pairs say all.
const FEWEST_MEMBERS: usize = 4;
/// Beyond so many steps from the origin, a sum of the members might overflow.
const FARTHEST: i64 = 1 << 40;

/// Some formulas that hold whenever the members are all different.
pub(super) fn consequences(world: &mut World, members: &[Value]) -> Result<Vec<Value>> {
    if members.len() < FEWEST_MEMBERS {
        return Ok(Vec::new());
    }
    let members = members.iter().map(|&own| to_quantity(world, own)).collect::<Result<Vec<_>>>()?;
    let Some((places, ranges)) = on_one_scale(world, &members)? else { return Ok(Vec::new()) };
    if !can_all_differ(world, &ranges)? {
        return Ok(vec![constant(world, false)]);
    }
    let mut formulas = Vec::new();
    let least = least_sum(ranges.iter().map(|range| range.0).collect());
    let most = -least_sum(ranges.iter().map(|range| -range.1).collect());
    // Where every value must be taken, as in a sudoku, an exact sum slows the hardest searches.
    if least < most {
        let sum = compute(world, Arithmetic::Add, &places)?;
        formulas.push(compare_with_number(world, sum, Operator::AtLeast, whole(least))?);
        formulas.push(compare_with_number(world, sum, Operator::AtMost, whole(most))?);
    }
    // This one also sees the bounds that other constraints and the hypotheses set.
    let highest = compute(world, Arithmetic::Max, &places)?;
    let lowest = compute(world, Arithmetic::Min, &places)?;
    let spread = difference(world, highest, lowest)?;
    let gaps = whole(places.len() as i128 - 1);
    formulas.push(compare_with_number(world, spread, Operator::AtLeast, gaps)?);
    Ok(formulas)
}

fn whole(number: i128) -> Exact {
    Exact::from_integer(BigInt::from(number))
}

type Range = (i64, i64);

/// Each member as a whole number of steps from one origin, and the range of that number. The step
/// is the largest that all the members' values share.
fn on_one_scale(world: &mut World, members: &[Value]) -> Result<Option<(Vec<Value>, Vec<Range>)>> {
    let quantities = members.iter().map(|&own| world.quantity(own)).collect::<Result<Vec<_>>>()?;
    let origin = quantities[0].measure.offset.clone();
    let mut distances = Vec::new();
    for own in &quantities {
        distances.push(&own.measure.offset - &origin);
        distances.push(own.measure.scale.clone());
    }
    let Ok(step) = common_unit(&distances) else { return Ok(None) };
    let is_near =
        |steps: Exact| steps.to_i64().filter(|steps| steps.unsigned_abs() < FARTHEST as u64);
    let mut ranges = Vec::new();
    for own in &quantities {
        let ends =
            <[i64; 2]>::from(own.range).map(|end| is_near((own.measure.of(end) - &origin) / &step));
        let [Some(low), Some(high)] = ends else { return Ok(None) };
        ranges.push((low, high));
    }
    let (factor, shift) = (Exact::one() / &step, (Exact::zero() - origin) / &step);
    let places =
        members.iter().map(|&own| linear(world, vec![(factor.clone(), own)], shift.clone()));
    Ok(Some((places.collect::<Result<_>>()?, ranges)))
}

/// Whether each range can have a number of its own. The one that ends first takes its lowest free one.
fn can_all_differ(world: &World, ranges: &[Range]) -> Result<bool> {
    let (mut ranges, mut taken) = (ranges.to_vec(), BTreeSet::new());
    ranges.sort_unstable_by_key(|&(_, high)| high);
    for (low, high) in ranges {
        world.check_interrupt()?;
        let Some(free) = (low..=high).find(|number| !taken.contains(number)) else {
            return Ok(false);
        };
        taken.insert(free);
    }
    Ok(true)
}

/// The least sum of different whole numbers, each at least its bound.
fn least_sum(mut bounds: Vec<i64>) -> i128 {
    bounds.sort_unstable();
    let (mut sum, mut next) = (0, i64::MIN);
    for bound in bounds {
        let number = bound.max(next);
        sum += i128::from(number);
        next = number + 1;
    }
    sum
}
