//! Random models with quantities, catalogues, parts and defaults, against a list of all their designs.
//!
//! `DESIGN_SEEDS=1000 cargo test --test designs` tries more of them. A program that fails is saved in
//! `target/tmp/`.

#[path = "../support/mod.rs"]
mod support;

mod expressions;
mod model;

use expressions::{Formula, Scope, literal};
use fastrand::Rng;
use model::Model;
use support::{BOTH_COLLECTORS, Collect, run};

/// A program, with the output that it must have.
struct Session {
    model: Model,
    scope: Scope,
    is_complete: bool,
    /// Oldest first.
    hypotheses: Vec<Formula>,
    source: String,
    expected: Vec<(String, String)>,
}

impl Session {
    fn new(random: &mut Rng, is_complete: bool) -> Self {
        let (model, scope, mut source) = Model::random(random);
        source += if is_complete { "(reasoning 'complete)\n" } else { "" };
        Self { model, scope, is_complete, hypotheses: Vec::new(), source, expected: Vec::new() }
    }

    /// The positions of the designs in which all of some formulas hold.
    fn designs_with(&self, formulas: &[Formula]) -> Vec<usize> {
        let holds = |&at: &usize| formulas.iter().all(|formula| formula.values[at]);
        self.model.allowed.iter().copied().filter(holds).collect()
    }

    fn expect(&mut self, form: String, value: impl ToString) {
        self.source += &format!("(format t \"~A~%\" {form})\n");
        self.expected.push((form, value.to_string()));
    }

    /// With propagation, a conflict may go unseen, so only what fits is assumed.
    fn assume(&mut self, random: &mut Rng) {
        let new = self.scope.comparison_with_number(random, 1);
        let form = format!("(handler-case (assume {}) (contradiction () 'never))", new.source);
        let mut kept = vec![new];
        if self.designs_with(&kept).is_empty() {
            if self.is_complete {
                self.expect(form, "never");
            }
            return;
        }
        for older in self.hypotheses.iter().rev() {
            kept.push(older.clone());
            if self.designs_with(&kept).is_empty() {
                if !self.is_complete {
                    return;
                }
                kept.pop();
            }
        }
        kept.reverse();
        self.hypotheses = kept;
        self.expect(form, "t");
    }

    fn ask_about_a_quantity(&mut self, random: &mut Rng) {
        let (quantity, designs) =
            (self.scope.number(random, 2), self.designs_with(&self.hypotheses));
        let (source, values) = (&quantity.source, designs.iter().map(|&at| quantity.values[at]));
        let [low, high] = [values.clone().min(), values.max()].map(|end| literal(end.unwrap()));
        if self.is_complete {
            self.expect(format!("(bounds {source})"), format!("({low} {high})"));
            self.expect(format!("(value-of {source})"), if low == high { &low } else { "()" });
        } else {
            let form =
                format!("(let ((b (bounds {source}))) (<= (first b) {low} {high} (second b)))");
            self.expect(form, "t");
            // What was tried and withdrawn leaves no trace in the bounds.
            let other = self.scope.comparison_with_number(random, 1).source;
            let detour = format!(
                "(when (and (eq (truth {other}) 'unknown) (try-assume {other})) (retract {other}))"
            );
            self.expect(
                format!("(equal (bounds {source}) (progn {detour} (bounds {source})))"),
                "t",
            );
        }
        self.expect(format!("(first (minimize {source}))"), &low);
        // The terms of a best design, once assumed, give its value.
        let best = format!("(second (maximize {source}))");
        let fixed = format!("(what-if (mapc #'assume {best}) (first (maximize {source})))");
        self.expect(fixed, high);
        let suggested = self.model.suggested(designs);
        self.expect(format!("(suggested {source})"), literal(quantity.values[suggested]));
    }

    fn ask_about_a_formula(&mut self, random: &mut Rng) {
        let (formula, designs) =
            (self.scope.formula(random, 2), self.designs_with(&self.hypotheses));
        let (source, count) =
            (&formula.source, designs.iter().filter(|&&at| formula.values[at]).count());
        let as_lisp = |holds| if holds { "t" } else { "()" };
        self.expect(format!("(possible {source})"), as_lisp(count > 0));
        self.expect(format!("(entailed {source})"), as_lisp(count == designs.len()));
        self.expect(format!("(equal (repairs {source}) '(()))"), as_lisp(count > 0));
        self.expect(format!("(count-designs {source})"), count);
        self.expect("(count-designs)".into(), designs.len());
        let left_out = "(mapcar #'false-term (set-difference (propositions) drawn))";
        let form =
            format!("(let ((drawn (random-design))) (count-designs (append drawn {left_out})))");
        self.expect(form, 1);
        let truth = match count {
            0 => "false",
            _ if count == designs.len() => "true",
            _ => "unknown",
        };
        let allowed = if self.is_complete { truth } else { "unknown" };
        self.expect(format!("(and (member (truth {source}) '({truth} {allowed})) t)"), "t");
        let suggested = self.model.suggested(designs);
        self.expect(format!("(suggested {source})"), formula.values[suggested]);
    }

    fn step(&mut self, random: &mut Rng) {
        match random.usize(..10) {
            0..4 => self.assume(random),
            4..6 => self.ask_about_a_quantity(random),
            6..8 => self.ask_about_a_formula(random),
            8 => {
                let before = self.hypotheses.clone();
                self.source += "(what-if\n";
                self.assume(random);
                self.ask_about_a_quantity(random);
                self.source += ")\n";
                self.hypotheses = before;
            }
            _ => {
                self.source += "(retract-all)\n";
                self.hypotheses.clear();
            }
        }
    }
}

/// What is wrong with a session's run, if anything.
fn fault(Session { source, expected, .. }: &Session, collect: Collect) -> Option<String> {
    let Ok(outcome) = std::panic::catch_unwind(|| run("random.cool", source, &[], collect)) else {
        return Some("it panics".into());
    };
    let mut lines = outcome.output.lines();
    outcome.error.or_else(|| {
        expected.iter().find_map(|(form, value)| {
            let line = lines.next();
            (line != Some(value)).then(|| format!("{form} gives {line:?}, not {value}"))
        })
    })
}

fn check(is_complete: bool) {
    let seeds = std::env::var("DESIGN_SEEDS").map_or(30, |seeds| seeds.parse().unwrap());
    let mut faults = Vec::new();
    for number in 0..seeds {
        let seed = 2 * number + u64::from(is_complete);
        let random = &mut Rng::with_seed(seed);
        let mut session = Session::new(random, is_complete);
        (0..10).for_each(|_| session.step(random));
        if let Some(fault) = fault(&session, BOTH_COLLECTORS[usize::from(number % 8 == 0)]) {
            let file = format!("{}/design-{seed}.cool", env!("CARGO_TARGET_TMPDIR"));
            std::fs::write(&file, &session.source).unwrap();
            faults.push(format!("{file}: {fault}"));
        }
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn complete_reasoning_agrees_with_the_list_of_designs() {
    check(true);
}

#[test]
fn propagation_is_sound_and_complete_questions_are_exact() {
    check(false);
}
