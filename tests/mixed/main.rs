//! Objects, beliefs, search, rules and reactions at work together, while errors and limits strike
//! at random steps. After each blow the runtime must agree with a naive model of what survived.

#[path = "../support/silent.rs"]
mod silent;

use cool_lang::{Machine, Reading};
use cool_stdlib::{Format, load_text};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::RngSeed;
use silent::silent_machine;
use std::collections::BTreeSet;

/// In these, `#` stands for a literal and `_` for more work.
const ACTIONS: [&str; 14] = [
    "(assume (term #))",
    "(progn (assume (term #)) (run))",
    "(try-assume (term #))",
    "(retract (term (abs #)))",
    "(assume (term (amb # (- #))))",
    "($bump (item #) (amb 1 2))",
    "(make Item :key (abs #) :value (mod # 6))",
    "(when (rest (facts 'Item)) (erase (item #)))",
    "(mapc 'erase (facts 'Mark))",
    "(run)",
    "(run 1)",
    "(progn (shuffle-books) (react :strategy 'depth-first))",
    "(react :max-tests 8 :on-reaction 'tick)",
    "(what-if (Briefly (term #) (proposition)) (assume (term (- #))))",
];
const CONTEXTS: [&str; 11] = [
    "(progn _ (tick))",
    "(batch _)",
    "(what-if _)",
    "(setof (progn _ (tick)))",
    "(one-value (progn _) nil)",
    "(amb (progn _ (fail)) nil)",
    "(ignore-errors _)",
    "(unwind-protect (progn _) (run 1))",
    "(let ((*dynamic* 'inner)) _ (tick))",
    "(let ((*belief-set-class* 'Ticking)) _)",
    "(block out (batch _ (return-from out)))",
];
/// An error, a failure, and the limits on depth and on memory.
const STRIKES: [&str; 4] = ["(error \"struck\")", "(fail)", "(descend)", "(make-array 1000000000)"];

#[derive(Clone, Debug)]
enum Blow {
    AtStep(u64),
    AtTick(u32, &'static str),
}

fn literal() -> impl Strategy<Value = i64> {
    prop_oneof![3 => 1..=6i64, 1 => -6..=-1i64]
}

/// Two or three different variables, so that the clauses alone propagate nothing.
fn clause() -> impl Strategy<Value = Vec<i64>> {
    (subsequence(vec![1, 2, 3, 4, 5, 6], 2..=3), vec(select(vec![1, -1, -1]), 3))
        .prop_map(|(variables, signs)| variables.iter().zip(signs).map(|(v, s)| v * s).collect())
}

fn work() -> impl Strategy<Value = String> {
    let action = (select(&ACTIONS[..]), literal())
        .prop_map(|(action, literal)| action.replace('#', &literal.to_string()));
    let nested = action.prop_recursive(3, 12, 3, |inner| {
        (select(&CONTEXTS[..]), vec(inner, 1..4))
            .prop_map(|(context, forms)| context.replace('_', &forms.join(" ")))
    });
    vec(nested, 1..5).prop_map(|forms| forms.join(" "))
}

fn blow() -> impl Strategy<Value = Blow> {
    prop_oneof![
        (1..40u64).prop_map(Blow::AtStep),
        (1..300u64).prop_map(Blow::AtStep),
        (1..8u32, select(&STRIKES[..])).prop_map(|(tick, strike)| Blow::AtTick(tick, strike)),
    ]
}

/// What `(state)` prints.
#[derive(Debug, PartialEq)]
struct State {
    hypotheses: Vec<i64>,
    true_literals: Vec<i64>,
    keys_and_values: Vec<i64>,
    marks: Vec<i64>,
    derived: Vec<i64>,
    places: Vec<i64>,
    wakings: Vec<i64>,
    matched_keys: Vec<i64>,
}

impl State {
    fn parse(text: &str) -> Self {
        let mut lines = text.lines().map(str::split_whitespace);
        let mut line = || lines.next().unwrap().map(|number| number.parse().unwrap()).collect();
        Self {
            hypotheses: line(),
            true_literals: line(),
            keys_and_values: line(),
            marks: line(),
            derived: line(),
            places: line(),
            wakings: line(),
            matched_keys: line(),
        }
    }

    fn check(&self, clauses: &[Vec<i64>]) {
        let truths = propagate(clauses, &self.hypotheses);
        assert_eq!(BTreeSet::from_iter(self.true_literals.clone()), truths, "{self:?}");

        let lit = self.keys_and_values.chunks(2).filter(|item| truths.contains(&(item[1] + 1)));
        let mut keys: Vec<_> =
            lit.clone().map(|item| item[0]).filter(|key| !self.marks.contains(key)).collect();
        keys.sort();
        assert_eq!(self.matched_keys, keys, "{self:?}");
        for value in &self.derived {
            assert!(lit.clone().any(|item| item[1] == *value), "no support: {self:?}");
        }
        assert_eq!(BTreeSet::from_iter(&self.places).len(), 3, "half a swap: {self:?}");
    }
}

fn propagate(clauses: &[Vec<i64>], hypotheses: &[i64]) -> BTreeSet<i64> {
    let mut truths = BTreeSet::from_iter(hypotheses.iter().copied());
    // Each pass that does anything decides one of the six variables; the last sees any conflict.
    for clause in clauses.iter().cycle().take(7 * clauses.len()) {
        let open: Vec<_> = clause.iter().filter(|&literal| !truths.contains(&-literal)).collect();
        assert!(!open.is_empty(), "{hypotheses:?} violate {clause:?}");
        if let [&only] = open[..] {
            truths.insert(only);
        }
    }
    truths
}

struct Runtime(Machine);

impl Runtime {
    fn new(clauses: &[Vec<i64>]) -> Self {
        let mut runtime = Self(silent_machine());
        (runtime.0.world.limits.depth, runtime.0.world.limits.memory) = (500, 64 << 20);
        runtime.text(include_str!("world.cool"));
        for clause in clauses {
            let terms: Vec<_> = clause.iter().map(|literal| format!("(term {literal})")).collect();
            runtime.text(&format!("(add-clause (list {}))", terms.join(" ")));
        }
        runtime
    }

    /// Runs code that must succeed, and gives its value if that is a string.
    fn text(&mut self, source: &str) -> String {
        let machine = &mut self.0;
        match load_text(machine, "test.cool", source.into(), Format::Cool) {
            Ok(value) => machine.world.string(value).map(|s| s.to_string()).unwrap_or_default(),
            Err(error) => panic!("{}", machine.world.sources.report(&error, false)),
        }
    }

    /// Runs a form that must fail as the prompt does, where choices could outlive it.
    fn error(&mut self, source: &str, steps: Option<u64>) -> String {
        let Machine { world, .. } = &mut self.0;
        let origin = world.sources.add("work.cool", source.to_owned()).unwrap();
        let form = Reading::new(source, origin, 100).next_form(&mut world.heap).unwrap().unwrap();
        world.limits.steps = steps;
        world.start_metering();
        let error =
            self.0.keeping(&[form.value], |machine| machine.evaluate_at_prompt(&form, false));
        self.0.world.limits.steps = None;
        self.0.world.start_metering();
        self.0.world.sources.report(&error.unwrap_err(), false)
    }

    /// Strikes the work and checks what is left. Says whether the work ended before any limit.
    fn survive(&mut self, work: &str, blow: &Blow, clauses: &[Vec<i64>]) -> bool {
        let before = self.text("(setq before (snapshot)) (state)");
        let steps = match blow {
            Blow::AtStep(step) => Some(*step),
            Blow::AtTick(tick, strike) => {
                self.text(&format!("(setq fuse {tick} strike (lambda () {strike}))"));
                None
            }
        };
        let report = self.error(&format!("(progn {work} (error \"struck\"))"), steps);
        let message = report.lines().next().unwrap();
        let expected = ["struck", "limit", "fail", "alternative", "contradiction"];
        assert!(expected.iter().any(|word| message.contains(word)), "{report}");
        self.text("(setq fuse -1)");

        assert!(self.error("(fail)", None).contains("no choice is left"));
        assert_eq!(
            self.text("(princ-to-string (list *dynamic* *belief-set-class*))"),
            "(outer ())"
        );
        let after = self.text("(state)");
        State::parse(&after).check(clauses);
        assert_eq!(self.text("(setq after (snapshot)) (restore before) (state)"), before);
        assert_eq!(self.text("(restore after) (state)"), after);
        message.contains("struck")
    }
}

/// Some states last for a single step, which a random blow seldom hits.
#[test]
fn the_step_limit_may_strike_at_every_step() {
    let clauses = [vec![-1, -2], vec![-2, 3]];
    let work = "(let ((*belief-set-class* 'Ticking)) (assume (term 2)) (batch (assume (term 1))))
                (run 2) (setof (react :strategy 'depth-first :max-tests 2))";
    let mut runtime = Runtime::new(&clauses);
    runtime.text("(assume (term 1)) (setq start (snapshot))");
    let steps_needed = (1..1000).find(|&step| {
        runtime.text("(restore start)");
        runtime.survive(work, &Blow::AtStep(step), &clauses)
    });
    assert!(steps_needed > Some(20), "{steps_needed:?}");
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 128,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_runtime_is_consistent_after_every_blow(
        clauses in vec(clause(), 2..8),
        rounds in vec((work(), blow()), 1..8),
    ) {
        let mut runtime = Runtime::new(&clauses);
        for (work, blow) in &rounds {
            runtime.survive(work, blow, &clauses);
        }
        prop_assert_eq!(runtime.text("(fresh-work)"), Runtime::new(&clauses).text("(fresh-work)"));
    }
}
