//! Precedence lists against the two rules as they are stated.

use cool_objects::{Classes, Heap};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn textbook_c3(class: usize, supers: &[usize], known: &[Vec<usize>]) -> Option<Vec<usize>> {
    let mut lists: Vec<Vec<usize>> = supers.iter().map(|&parent| known[parent].clone()).collect();
    lists.push(supers.to_vec());
    let mut merged = vec![class];
    while lists.iter().any(|list| !list.is_empty()) {
        let in_a_tail = |head| lists.iter().any(|list| list.iter().skip(1).any(|c| c == head));
        let next = *lists.iter().filter_map(|list| list.first()).find(|head| !in_a_tail(*head))?;
        merged.push(next);
        lists.iter_mut().for_each(|list| list.retain(|&class| class != next));
    }
    Some(merged)
}

fn papers_rule(class: usize, supers: &[Vec<usize>]) -> Vec<usize> {
    fn walk(class: usize, supers: &[Vec<usize>]) -> Vec<usize> {
        let above = supers[class].iter().flat_map(|&parent| walk(parent, supers));
        std::iter::once(class).chain(above).collect()
    }
    let all = walk(class, supers);
    (0..all.len()).filter(|&at| !all[at + 1..].contains(&all[at])).map(|at| all[at]).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Default::default() })]

    #[test]
    fn every_class_precedes_its_superclasses(
        definitions in prop::collection::vec((1..9usize, prop::collection::vec(0..64usize, 1..4)), 1..20)
    ) {
        let (mut heap, mut classes) = (Heap::default(), Classes::default());
        let mut supers = vec![vec![]];
        for (class, picks) in definitions {
            // A number that has been used before is a redefinition.
            let class = class.min(supers.len());
            supers.resize(supers.len().max(class + 1), vec![]);
            supers[class].clear();
            for pick in picks {
                if !supers[class].contains(&(pick % class)) {
                    supers[class].push(pick % class);
                }
            }
            let ids: Vec<_> = classes.all().collect();
            let parents: Vec<_> = supers[class].iter().map(|&parent| ids[parent]).collect();
            let name = heap.intern(&format!("C{class}"));
            classes.define(&mut heap, name, &parents, vec![]).unwrap();
        }
        let mut known = Vec::new();
        for (class, id) in classes.all().enumerate() {
            let actual: Vec<_> = classes[id].precedence.iter().map(|id| id.index()).collect();
            let c3 = textbook_c3(class, &supers[class], &known);
            prop_assert_eq!(&actual, &c3.unwrap_or_else(|| papers_rule(class, &supers)));
            for (at, &member) in actual.iter().enumerate() {
                prop_assert!(supers[member].iter().all(|parent| actual[at + 1..].contains(parent)));
            }
            known.push(actual);
        }
    }
}
