//! Ranges that are too wide to list.

use cool_tms::{Allowance, Budget, Change, Error, Formulas, Quantity, Reasoning, Term, Tms};
use fastrand::Rng;

const BILLION: i64 = 1_000_000_000;

/// The weights of some quantities, by index, and their bound.
type Row = (Vec<(i64, usize)>, i64);

fn require(
    tms: &mut Tms,
    quantities: &[Quantity],
    (weighted, bound): &Row,
    guard: Option<Term>,
) -> Result<(), Error> {
    let mut formulas = Formulas::default();
    let parts: Vec<_> =
        weighted.iter().map(|&(w, at)| (w, formulas.quantity(quantities[at]))).collect();
    let sum = formulas.linear(&parts, 0)?;
    let mut options = vec![formulas.at_most(sum, *bound)];
    options.extend(guard.map(|guard| formulas.term(!guard)));
    let rule = formulas.any(&options);
    formulas.require(rule, 0);
    tms.apply(Change::Add(tms.compile(&formulas))).map(drop)
}

fn with_quantities(count: usize, high: i64) -> (Tms, Vec<Quantity>) {
    let mut tms = Tms::default();
    let quantities = (0..count).map(|_| tms.quantity(0, high).unwrap()).collect();
    (tms, quantities)
}

/// Narrows by one row at a time until nothing changes, however long that takes.
fn naive_bounds(rows: &[&Row], mut bounds: Vec<(i64, i64)>) -> Option<Vec<(i64, i64)>> {
    loop {
        let before = bounds.clone();
        for (weighted, bound) in rows {
            let least =
                |&(weight, at): &(i64, usize)| (weight * bounds[at].0).min(weight * bounds[at].1);
            let slack = Some(bound - weighted.iter().map(least).sum::<i64>())
                .filter(|&slack| slack >= 0)?;
            for &(weight, at) in weighted {
                let ((low, high), room) = (bounds[at], slack / weight.abs());
                bounds[at] = if weight > 0 {
                    (low, high.min(low + room))
                } else {
                    (low.max(high - room), high)
                };
            }
        }
        if bounds == before {
            return Some(bounds);
        }
    }
}

/// Rows that mostly run in circles, switched on and off in any order.
pub(crate) fn circles_end_where_naive_narrowing_does(seed: u64) {
    let (mut random, count, high) = (Rng::with_seed(seed), 4, 3000);
    let (mut tms, quantities) = with_quantities(count, high);
    let mut rows = Vec::new();
    for _ in 0..8 {
        let (first, scale) = (random.usize(..count), [1, 1, 2, 30][random.usize(..4)]);
        let mut weighted = vec![
            (scale + random.i64(0..=1) * (scale / 30), first),
            (-scale, (first + 1 + random.usize(..2)) % count),
        ];
        if random.u8(..4) == 0 {
            weighted.push((random.i64(1..3), (first + 3) % count));
        }
        let (row, guard) = ((weighted, random.i64(-3..6)), Term::from(tms.proposition()));
        require(&mut tms, &quantities, &row, Some(guard)).unwrap();
        rows.push((guard, row));
    }
    for _ in 0..25 {
        let guard = rows[random.usize(..rows.len())].0;
        let held = [tms.hypotheses(), vec![guard]].concat();
        let on = |held: &[Term]| {
            rows.iter().filter(|row| held.contains(&row.0)).map(|row| &row.1).collect::<Vec<_>>()
        };
        if !tms.retract(guard.prop()).unwrap() {
            assert_eq!(
                tms.try_assume(guard, 0),
                Ok(naive_bounds(&on(&held), vec![(0, high); count]).is_some())
            );
        }
        let bounds: Vec<_> = quantities.iter().map(|&own| tms.bounds(own).unwrap()).collect();
        assert_eq!(
            Some(&bounds),
            naive_bounds(&on(&tms.hypotheses()), vec![(0, high); count]).as_ref()
        );
        let at_most = tms.at_most(quantities[0], bounds[0].1);
        let support = tms.support(at_most).unwrap();
        assert_eq!(naive_bounds(&on(&support), vec![(0, high); count]).unwrap()[0].1, bounds[0].1);
    }
}

#[test]
fn a_circle_over_a_billion_values_is_refuted_at_once() {
    let (mut tms, quantities) = with_quantities(3, BILLION);
    require(&mut tms, &quantities, &(vec![(1, 0), (-1, 1)], -1), None).unwrap();
    require(&mut tms, &quantities, &(vec![(1, 1), (-1, 2)], 0), None).unwrap();
    let Err(Error::Contradiction(proof)) =
        require(&mut tms, &quantities, &(vec![(1, 2), (-1, 0)], 0), None)
    else {
        panic!("the circle was accepted")
    };
    assert!(proof.steps.len() < 100);
}

#[test]
fn a_circle_that_is_not_linear_ends_and_complete_reasoning_refutes_it() {
    let (mut tms, quantities) = with_quantities(2, BILLION);
    let mut formulas = Formulas::default();
    let [x, y] = [0, 1].map(|at| formulas.quantity(quantities[at]));
    let greater = formulas.max(&[x, y]).unwrap();
    for part in [x, y] {
        let difference = formulas.linear(&[(1, part), (-1, greater)], 0).unwrap();
        let is_less = formulas.at_most(difference, -1);
        formulas.require(is_less, 0);
    }
    tms.apply(Change::Add(tms.compile(&formulas))).unwrap();
    assert_eq!(tms.possible(&[]), Ok(false));
}

#[test]
fn a_long_chain_keeps_only_the_bounds_that_matter() {
    let (mut tms, quantities) = with_quantities(600, BILLION);
    for at in 1..quantities.len() {
        require(&mut tms, &quantities, &(vec![(1, at - 1), (-1, at)], -1), None).unwrap();
    }
    assert_eq!(tms.bounds(quantities[0]), Ok((0, BILLION - 599)));
    assert!(tms.bytes() < 3_000_000, "{}", tms.bytes());
}

#[test]
fn a_product_beyond_32_bits_is_minimized_in_few_steps() {
    let ((mut tms, quantities), budget) = (with_quantities(2, BILLION), Budget::default());
    let mut allowance = Allowance::default();
    allowance.steps = Some(2_000_000);
    budget.start(allowance);
    tms.set_budget(budget);
    tms.set_reasoning(Reasoning::Complete).unwrap();
    let mut formulas = Formulas::default();
    let [x, y] = [0, 1].map(|at| formulas.quantity(quantities[at]));
    let area = formulas.product(x, y).unwrap();
    let too_small = formulas.at_most(area, 10 * BILLION);
    formulas.require(!too_small, 0);
    tms.apply(Change::Add(tms.compile(&formulas))).unwrap();
    let edges = formulas.linear(&[(1, x), (1, y)], 0).unwrap();
    let optimum = tms.minimize_expression(&formulas, edges).unwrap().unwrap();
    assert_eq!((optimum.value, optimum.stop), (200_001, None));
    assert_eq!(formulas.product(area, x), Err(Error::Overflow));
}
