//! The lazy matcher against a naive one: the same firings in the same order, and the same facts.

mod naive;
#[path = "../support/mod.rs"]
mod support;

use naive::{Action, CLASSES, Condition, DERIVED, Operand, Rule, System};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use support::{BOTH_COLLECTORS, run};

const SETUP: &str = "
(def-class A (x y)) (def-class Other (w)) (def-class (B (A Other)) ()) (def-class C (y x)) (def-class D (x y))
(def-strategy second-oldest :prefer oldest :condition 2)
(setq beliefs (vector (proposition) (proposition) (proposition)))
(defun show (label facts)
  (format t \"~A~{ ~{~A~}~}~%\" label (mapcar (lambda (fact) (list (class-of fact) ($x fact) ($y fact))) facts)))
(defun unless-derived (function fact &rest arguments)
  (unless (eq (class-of fact) 'D) (apply function fact arguments)))
";

fn bound_by(conditions: &[Condition]) -> Vec<usize> {
    let operands = conditions.iter().flat_map(|condition| {
        if let Condition::Pattern(_, operands) = condition { &operands[..] } else { &[] }
    });
    operands
        .filter_map(|operand| if let Operand::Variable(var) = operand { Some(*var) } else { None })
        .collect()
}

fn ground(operand: &mut Operand, bound: &[usize]) {
    if !matches!(*operand, Operand::Variable(var) if bound.contains(&var))
        && !matches!(operand, Operand::Constant(_))
    {
        *operand = bound.first().map_or(Operand::Constant(1), |&var| Operand::Variable(var));
    }
}

/// Makes the conditions well-formed. With `avoids_derived`, no `absent` looks at derived facts.
fn repair(conditions: &mut [Condition], outer: &[usize], is_negated: bool, avoids_derived: bool) {
    let bound = [outer, &bound_by(conditions)].concat();
    for condition in conditions {
        match condition {
            Condition::Pattern(class, _) if is_negated && avoids_derived => *class %= DERIVED,
            Condition::Pattern(..) => {}
            Condition::Absent(inner) => repair(inner, &bound, true, avoids_derived),
            Condition::AtMost(a, b) => {
                [a, b].into_iter().for_each(|operand| ground(operand, &bound))
            }
            Condition::Believed(which) => ground(which, &bound),
        }
    }
}

fn rule() -> impl Strategy<Value = Rule> {
    let operand = || prop_oneof![2 => Just(Operand::Any), 1 => (0..3usize).prop_map(Operand::Constant), 4 => (0..3usize).prop_map(Operand::Variable)];
    let leaf = prop_oneof![
        8 => (0..4usize, [operand(), operand()]).prop_map(|(class, operands)| Condition::Pattern(class, operands)),
        1 => (operand(), operand()).prop_map(|(a, b)| Condition::AtMost(a, b)),
        1 => operand().prop_map(Condition::Believed),
    ];
    let negated = leaf.clone().prop_recursive(1, 2, 2, |inner| {
        prop::collection::vec(inner, 1..3).prop_map(Condition::Absent)
    });
    let condition = prop_oneof![3 => leaf, 1 => prop::collection::vec(negated, 1..3).prop_map(Condition::Absent)];
    let action = prop_oneof![
        2 => Just(Action::Nothing),
        4 => [operand(), operand()].prop_map(Action::Derive),
        1 => (0..DERIVED, [operand(), operand()]).prop_map(|(class, slots)| Action::Make(class, slots)),
        1 => Just(Action::EraseFirst),
        1 => operand().prop_map(Action::ModifyFirst),
    ];
    (prop::collection::vec(condition, 1..4), action).prop_map(|(mut conditions, mut action)| {
        repair(&mut conditions, &[], false, matches!(action, Action::Derive(_)));
        let bound = bound_by(&conditions);
        match &mut action {
            Action::Derive(slots) | Action::Make(_, slots) => {
                slots.iter_mut().for_each(|slot| ground(slot, &bound))
            }
            Action::ModifyFirst(x) => ground(x, &bound),
            _ => {}
        }
        Rule { conditions, action }
    })
}

fn spell(operand: &Operand) -> String {
    match operand {
        Operand::Any => "?".into(),
        Operand::Constant(value) => value.to_string(),
        Operand::Variable(var) => format!("?v{var}"),
    }
}

/// `facts` gathers a variable for each positive pattern.
fn spell_conditions(conditions: &[Condition], mut facts: Option<&mut Vec<String>>) -> String {
    let spell_one = |condition: &Condition| match condition {
        Condition::Pattern(class, [x, y]) => {
            let fact = facts.as_mut().map(|facts| {
                facts.push(format!("?f{}", facts.len()));
                facts[facts.len() - 1].clone()
            });
            format!(
                "({} {} :x {} :y {})",
                CLASSES[*class],
                fact.unwrap_or_default(),
                spell(x),
                spell(y)
            )
        }
        Condition::Absent(inner) => format!("(absent {})", spell_conditions(inner, None)),
        Condition::AtMost(a, b) => format!("(test (<= {} {}))", spell(a), spell(b)),
        Condition::Believed(which) => format!("(believed (aref beliefs {}))", spell(which)),
    };
    conditions.iter().map(spell_one).collect()
}

fn spell_rule(number: usize, Rule { conditions, action }: &Rule) -> String {
    let mut facts = Vec::new();
    let conditions = spell_conditions(conditions, Some(&mut facts));
    let action = match action {
        Action::Derive([x, y]) => format!("(derive D :x {} :y {})", spell(x), spell(y)),
        Action::Make(class, [x, y]) => {
            format!("(make {} :x {} :y {})", CLASSES[*class], spell(x), spell(y))
        }
        Action::EraseFirst if !facts.is_empty() => "(unless-derived #'erase ?f0)".into(),
        Action::ModifyFirst(x) if !facts.is_empty() => {
            format!("(unless-derived #'modify ?f0 :x {})", spell(x))
        }
        _ => String::new(),
    };
    format!(
        "(def-rule r{number} {conditions} --> (show 'r{number} (list {})) {action})",
        facts.join(" ")
    )
}

fn run_and_show(system: &mut System, most: usize) -> String {
    system.run(most);
    system.output +=
        &format!("{}{}\n", system.agenda().len(), system.spell(0..system.state.facts.len()));
    format!("(progn (run {most}) (show (length (agenda)) (facts)))")
}

/// Takes a step in the naive system, and returns the same step in COOL.
fn step(
    system: &mut System,
    saved: &mut Vec<naive::State>,
    rules: &mut Vec<Rule>,
    (kind, a, b): (usize, usize, usize),
) -> String {
    let made: Vec<_> = (0..system.state.facts.len())
        .filter(|&at| system.state.facts[at].class != DERIVED)
        .collect();
    match (kind, made.get(a % made.len().max(1)).copied()) {
        (0 | 1, Some(fact)) => {
            system.modify(fact, b % 3);
            format!(
                "({} (nth {fact} (facts)) {} {})",
                ["modify", "$x!"][kind],
                [":x", ""][kind],
                b % 3
            )
        }
        (2 | 3, Some(fact)) => {
            system.erase(fact);
            format!("(erase (nth {fact} (facts)))")
        }
        (4 | 5, _) => {
            system.state.beliefs[a % 3] ^= true;
            system.settle();
            format!(
                "({} (aref beliefs {}))",
                if system.state.beliefs[a % 3] { "assume" } else { "retract" },
                a % 3
            )
        }
        (6, _) => {
            saved.push(system.state.clone());
            format!("(setq s{} (snapshot))", saved.len() - 1)
        }
        (7, _) if !saved.is_empty() => {
            system.state = saved[a % saved.len()].clone();
            format!("(restore s{})", a % saved.len())
        }
        (8, _) => {
            system.strategy = a % 3;
            format!("(strategy '{})", ["lex", "mea", "second-oldest"][a % 3])
        }
        (9, _) => {
            let (before, mut body) = (system.state.clone(), String::new());
            for x in [a % 3, b % 3] {
                system.make(0, [x, 1]);
                body = run_and_show(system, 3);
                system.state = before.clone();
            }
            format!("(setof (progn (make A :x (amb {} {}) :y 1) {body}))", a % 3, b % 3)
        }
        (10 | 11, _) if !rules.is_empty() => {
            system.rules.extend(rules.pop());
            spell_rule(system.rules.len() - 1, &system.rules[system.rules.len() - 1])
        }
        (10..=15, _) => run_and_show(system, b),
        _ => {
            system.make(a % DERIVED, [b % 3, b / 3]);
            format!("(make {} :x {} :y {})", CLASSES[a % DERIVED], b % 3, b / 3)
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Default::default() })]

    #[test]
    fn firings_and_facts_equal_a_naive_matchers(
        mut rules in prop::collection::vec(rule(), 1..7),
        steps in prop::collection::vec((0..21usize, 0..9usize, 0..9usize), 0..50),
    ) {
        let (mut system, mut saved, mut program) = (System::default(), Vec::new(), String::from(SETUP));
        for each in [(10, 0, 0); 3].into_iter().chain(steps).chain([(12, 0, 20)]) {
            program += &step(&mut system, &mut saved, &mut rules, each);
            program.push('\n');
        }
        for collect in BOTH_COLLECTORS {
            let outcome = run("test.cool", &program, &[], collect);
            prop_assert_eq!((outcome.error, &outcome.output), (None, &system.output), "{}", program);
        }
    }
}
