//! Formulas and complete questions against truth tables.

mod expression;

use cool_tms::{
    Change, Clauses, Error, Inference, Outcome, Prop, Reason, Reasoning, Term, Tms, Truth,
};
use expression::*;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn truth_in(rows: &[Row], term: Term) -> Truth {
    match rows.iter().filter(|&&row| holds(row, term)).count() {
        0 => Truth::False,
        count if count == rows.len() => Truth::True,
        _ => Truth::Unknown,
    }
}

/// Checks that the constraints cited allow nothing with these terms, and that none is idle.
fn check_refutes(constraints: &[Expression], reason: &Reason, terms: &[Term]) {
    let notes = match reason {
        Reason::Clause(note) => std::slice::from_ref(note),
        Reason::Cases(notes) => notes,
        _ => return,
    };
    let allows_without = |spared| {
        let kept = notes.iter().enumerate().filter(|&(index, _)| index != spared);
        let cited: Vec<_> = kept.map(|(_, &note)| constraints[note as usize].clone()).collect();
        !solutions(PROPS, &cited, terms).is_empty()
    };
    assert!(!allows_without(notes.len()) && (0..notes.len()).all(allows_without));
}

fn check_steps(constraints: &[Expression], steps: &[Inference], held: &[Term]) {
    for (index, step) in steps.iter().enumerate() {
        assert!(step.term.prop().index() < PROPS, "a helper shows");
        assert!(step.reason != Reason::Hypothesis || held.contains(&step.term));
        let causes = step.from.iter().map(|&from| steps[..index][from].term);
        check_refutes(constraints, &step.reason, &causes.chain([!step.term]).collect::<Vec<_>>());
    }
}

fn check_contradiction(constraints: &[Expression], error: Error, assumed: &[Term]) {
    let Error::Contradiction(proof) = error else { panic!("{error}") };
    assert_eq!(solutions(PROPS, constraints, assumed), []);
    assert_eq!(proof.is_void, assumed.is_empty());
    check_steps(constraints, &proof.steps, assumed);
    let causes: Vec<_> = proof.from.iter().map(|&from| proof.steps[from].term).collect();
    check_refutes(constraints, &proof.broken, &causes);
}

/// Reads an export back, and checks that it has exactly one solution for each of `rows`.
fn check_export(tms: &Tms, rows: &[Row], tried: impl Iterator<Item = Row>) {
    let cnf = tms.export();
    assert!(tms.propositions().eq(cnf.props.iter().copied()));
    let (mut copy, mut clauses) = (Tms::default(), Clauses::default());
    let props: Vec<_> = (0..cnf.variables).map(|_| copy.proposition()).collect();
    for clause in &cnf.clauses {
        let terms = clause.iter().map(|&n| Term::new(props[n.unsigned_abs() as usize - 1], n > 0));
        clauses.push(&terms.collect::<Vec<_>>(), 0);
    }
    if copy.apply(Change::Add(clauses)).is_err() {
        return assert_eq!(rows, []);
    }
    for row in tried {
        let mut values = terms(cnf.props.len()).filter(|&term| holds(row, term));
        let fits = values.all(|term| copy.try_assume(term, 0).unwrap());
        assert_eq!(fits, rows.contains(&row));
        assert!(!fits || props.iter().all(|&prop| copy.truth(prop.into()) != Ok(Truth::Unknown)));
        copy.retract_all().unwrap();
    }
}

fn check_minimum(tms: &Tms, rows: &[Row], weighted: &[(i64, Term)]) {
    let found = tms.minimize(weighted).unwrap();
    assert_eq!(
        found.as_ref().map(|found| found.0),
        rows.iter().map(|&row| total(row, weighted)).min()
    );
    if let Some((least, solution)) = found {
        assert!(rows.contains(&row_of(&solution)) && total(row_of(&solution), weighted) == least);
    }
}

fn check_repairs(tms: &Tms, rows: &[Row], term: Term) {
    let held = tms.hypotheses();
    let broken_by = |&row| held.iter().copied().filter(|&term| !holds(row, term)).collect();
    let all: Vec<Vec<_>> = rows.iter().filter(|&&row| holds(row, term)).map(broken_by).collect();
    let mut minimal = all.clone();
    minimal.retain(|a| !all.iter().any(|b| b.len() < a.len() && b.iter().all(|t| a.contains(t))));
    minimal.sort_by_key(|repair| (repair.len(), repair.clone()));
    minimal.dedup();
    for limit in [0, 2, usize::MAX] {
        let found = tms.repairs(term, limit).unwrap();
        assert!(found.iter().map(Vec::len).eq(minimal.iter().take(limit).map(Vec::len)));
        assert!(
            (0..found.len())
                .all(|n| minimal.contains(&found[n]) && !found[..n].contains(&found[n]))
        );
    }
}

/// Weights for every proposition, and a bound some way between none and all of them.
fn budget(props: usize, most: i64) -> impl Strategy<Value = Expression> {
    (vec((1..most, any::<bool>()), props), 30..70i64).prop_map(|(members, percent)| {
        let term = |(index, (weight, value))| (weight, Term::new(Prop::from_index(index), value));
        let weighted: Vec<_> = members.into_iter().enumerate().map(term).collect();
        Expression::sum(
            weighted.iter().map(|member| member.0).sum::<i64>() * percent / 100,
            &weighted,
        )
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1987),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn questions_have_exact_answers(
        constraints in vec(expression(), 1..4),
        choices in vec(term(PROPS), 0..6),
        asked in vec(term(PROPS), 0..3),
        weighted in vec((weight(), term(PROPS)), 0..9),
    ) {
        let (mut tms, added) = model(PROPS, &constraints);
        if let Err(error) = added {
            check_contradiction(&constraints, error, &[]);
            return Ok(());
        }
        let all = solutions(PROPS, &constraints, &[]);
        choices.iter().for_each(|&term| _ = tms.assume(term));
        check_export(&tms, &all, 0..1 << PROPS);
        let held = tms.hypotheses();
        let rows = solutions(PROPS, &constraints, &held);
        for term in terms(PROPS) {
            assert_eq!(tms.entailed(term), Ok(rows.iter().all(|&row| holds(row, term))));
            check_repairs(&tms, &all, term);
            if let Some(derivation) = tms.explain(term).unwrap() {
                check_steps(&constraints, &derivation.steps, &held);
            }
        }
        let wanted = solutions(PROPS, &constraints, &[&held[..], &asked].concat());
        let least = wanted.iter().copied().min_by_key(|row| row.reverse_bits());
        assert_eq!(tms.solution(&asked).unwrap().as_deref().map(row_of), least);
        assert_eq!(tms.possible(&asked), Ok(least.is_some()));
        check_minimum(&tms, &rows, &weighted);
        assert_eq!(tms.hypotheses(), held);
    }

    #[test]
    fn complete_truth_is_explained(
        constraints in vec(expression(), 1..5),
        choices in vec(term(PROPS), 1..5),
    ) {
        let (mut tms, _) = model(PROPS, &[]);
        tms.set_reasoning(Reasoning::Complete).unwrap();
        let id = match tms.apply(addition(&tms, &constraints)) {
            Ok(Outcome::Added(id)) => id,
            failure => {
                check_contradiction(&constraints, failure.unwrap_err(), &[]);
                return Ok(());
            }
        };
        let added = tms.mark();
        tms.remove(&[id]).unwrap();
        assert!(terms(PROPS).all(|term| tms.truth(term) == Ok(Truth::Unknown)));
        tms.restore(&added);
        for choice in choices {
            if let Err(error) = tms.assume(choice) {
                check_contradiction(&constraints, error, &[choice]);
            }
            let rows = solutions(PROPS, &constraints, &tms.hypotheses());
            for term in terms(PROPS) {
                assert_eq!(tms.truth(term), Ok(truth_in(&rows, term)));
                if let Some(derivation) = tms.explain(term).unwrap() {
                    check_steps(&constraints, &derivation.steps, &tms.hypotheses());
                }
            }
        }
        assert_eq!(tms.propositions().count(), PROPS);
    }

    #[test]
    fn a_lone_sum_propagates_all_that_it_forces(
        bound in weight(),
        weighted in vec((weight(), term(PROPS)), 0..9),
        is_negated: bool,
        moves in vec((term(PROPS), any::<bool>()), 0..20),
    ) {
        let sum = Expression::sum(bound, &weighted);
        let constraints = [if is_negated { Expression::Not(sum.into()) } else { sum }];
        let (mut tms, added) = model(PROPS, &constraints);
        assert_eq!(added.is_err(), solutions(PROPS, &constraints, &[]).is_empty());
        for (moved, is_assumed) in moves.into_iter().filter(|_| added.is_ok()) {
            if is_assumed { _ = tms.assume(moved) } else { _ = tms.retract(moved.prop()) }
            let rows = solutions(PROPS, &constraints, &tms.hypotheses());
            assert!(terms(PROPS).all(|term| tms.truth(term) == Ok(truth_in(&rows, term))));
        }
    }

    #[test]
    fn budgets_have_exact_optima(
        constraints in vec(prop_oneof![budget(11, 4), budget(11, 1000), budget(11, 1 << 50)], 1..5),
        weighted in vec((prop_oneof![9 => -999..999i64, 1 => weight()], term(11)), 8..20),
    ) {
        let (tms, added) = model(11, &constraints);
        let rows = solutions(11, &constraints, &[]);
        if added.is_ok() {
            check_minimum(&tms, &rows, &weighted);
            for term in terms(11) {
                assert_eq!(tms.possible(&[term]), Ok(rows.iter().any(|&row| holds(row, term))));
            }
        }
    }

    /// These are too long for a decision diagram, so they are added in binary.
    #[test]
    fn long_sums_export_exactly(constraint in budget(26, 1 << 40), tried in vec(0..1u32 << 26, 8)) {
        let rows: Vec<_> = tried.iter().copied().filter(|&row| constraint.holds(row)).collect();
        check_export(&model(26, &[constraint]).0, &rows, tried.into_iter());
    }
}
