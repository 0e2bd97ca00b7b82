//! Ranges that are too wide to list.

use cool_tms::{Allowance, Budget, Change, Error, Formulas, Quantity, Reasoning, Tms};

const BILLION: i64 = 1_000_000_000;

/// The weights of some quantities, by index, and their bound.
type Row = (Vec<(i64, usize)>, i64);

fn require(tms: &mut Tms, quantities: &[Quantity], (weighted, bound): &Row) -> Result<(), Error> {
    let mut formulas = Formulas::default();
    let parts: Vec<_> =
        weighted.iter().map(|&(w, at)| (w, formulas.quantity(quantities[at]))).collect();
    let sum = formulas.linear(&parts, 0)?;
    let rule = formulas.at_most(sum, *bound);
    formulas.require(rule, 0);
    tms.apply(Change::Add(tms.compile(&formulas))).map(drop)
}

fn with_quantities(count: usize, high: i64) -> (Tms, Vec<Quantity>) {
    let mut tms = Tms::default();
    let quantities = (0..count).map(|_| tms.quantity(0, high).unwrap()).collect();
    (tms, quantities)
}

#[test]
fn a_circle_over_a_billion_values_is_refuted_at_once() {
    let (mut tms, quantities) = with_quantities(3, BILLION);
    require(&mut tms, &quantities, &(vec![(1, 0), (-1, 1)], -1)).unwrap();
    require(&mut tms, &quantities, &(vec![(1, 1), (-1, 2)], 0)).unwrap();
    let Err(Error::Contradiction(proof)) =
        require(&mut tms, &quantities, &(vec![(1, 2), (-1, 0)], 0))
    else {
        panic!("the circle was accepted")
    };
    assert!(proof.steps.len() < 100);
}

#[test]
fn a_circle_through_a_maximum_is_refuted_at_once() {
    let (mut tms, quantities) = with_quantities(2, BILLION);
    let mut formulas = Formulas::default();
    let [x, y] = [0, 1].map(|at| formulas.quantity(quantities[at]));
    let greater = formulas.max(&[x, y]).unwrap();
    for part in [x, y] {
        let difference = formulas.linear(&[(1, part), (-1, greater)], 0).unwrap();
        let is_less = formulas.at_most(difference, -1);
        formulas.require(is_less, 0);
    }
    let outcome = tms.apply(Change::Add(tms.compile(&formulas)));
    assert!(matches!(outcome, Err(Error::Contradiction(_))));
}

#[test]
fn a_circle_that_no_jump_shortens_ends_with_sound_bounds() {
    let (mut tms, quantities) = with_quantities(2, BILLION);
    let mut formulas = Formulas::default();
    let [x, y] = [0, 1].map(|at| formulas.quantity(quantities[at]));
    let (small, large) = (600_000_001, 700_000_001);
    let area = formulas.product(x, y).unwrap();
    let is_exact = formulas.equal(area, small * large);
    formulas.require(is_exact, 0);
    tms.apply(Change::Add(tms.compile(&formulas))).unwrap();
    let (low, high) = tms.bounds(quantities[0]).unwrap();
    assert!(low <= small && large <= high);
}

#[test]
fn a_long_chain_keeps_only_the_bounds_that_matter() {
    let (mut tms, quantities) = with_quantities(600, BILLION);
    for at in 1..quantities.len() {
        require(&mut tms, &quantities, &(vec![(1, at - 1), (-1, at)], -1)).unwrap();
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

#[test]
fn bounds_under_named_totals_take_few_steps() {
    let (mut tms, budget, mut formulas) = (Tms::default(), Budget::default(), Formulas::default());
    tms.set_budget(budget.clone());
    let (mut own, mut masses, mut spans) = (Vec::new(), Vec::new(), Vec::new());
    for beam in 0..200 {
        let sizes = [(500, 6000), (50, 600), (20, 300), (0, 100_000)];
        let quantities = sizes.map(|(low, high)| tms.quantity(low, high).unwrap());
        let [span, depth, width, mass] = quantities.map(|size| formulas.quantity(size));
        let weight = formulas.linear(&[(2, span), (15, depth), (11 + beam % 7, width)], 0).unwrap();
        formulas.define(quantities[3], weight, 0);
        for slenderness in [[(1, span), (-12, depth)], [(1, depth), (-4, width)]] {
            let excess = formulas.linear(&slenderness, 0).unwrap();
            let is_stiff = formulas.at_most(excess, 0);
            formulas.require(is_stiff, 0);
        }
        own.extend(quantities);
        masses.push((1, mass));
        spans.push((1, span));
    }
    for (parts, low, high) in [(masses, 0, 200 * 6000), (spans, 200 * 1200, BILLION)] {
        let sum = formulas.linear(&parts, 0).unwrap();
        formulas.define(tms.derived_quantity(low, high).unwrap(), sum, 0);
    }
    tms.apply(Change::Add(tms.compile(&formulas))).unwrap();
    let mut allowance = Allowance::default();
    allowance.steps = Some(1_000_000);
    budget.start(allowance);
    tms.set_reasoning(Reasoning::Complete).unwrap();
    let bounds: Vec<_> = own.iter().map(|&quantity| tms.bounds(quantity).unwrap()).collect();
    assert_eq!(bounds[..4], [(500, 6000), (50, 600), (20, 300), (1970, 24_300)]);
}
