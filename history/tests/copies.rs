//! Versions behave like full copies of the state.

use cool_history::History;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::mem::replace;

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_tree_of_versions_equals_copies(steps in prop::collection::vec((0..5, 0..64usize), 0..200)) {
        let mut history = History::default();
        let mut cells = [0; 4];
        let mut held = Vec::new();
        for (step, n) in steps {
            match step {
                0 | 1 => history.record((n % 4, replace(&mut cells[n % 4], n))),
                2 => held.push((history.mark(), cells)),
                _ if held.is_empty() => prop_assert_eq!(history.runs().count(), 0),
                3 => drop(held.swap_remove(n % held.len())),
                _ => {
                    let (version, copy) = &held[n % held.len()];
                    history.restore(version, |(at, old)| (at, replace(&mut cells[at], old)));
                    prop_assert_eq!(&cells, copy);
                }
            }
        }
    }
}

#[test]
fn dropped_versions_leave_no_nodes_between_those_held() {
    let mut history = History::default();
    let _first = history.mark();
    for write in 0..1000 {
        history.record(write);
        history.mark();
    }
    assert_eq!(history.runs().count(), 1);
}
