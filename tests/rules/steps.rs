//! Takes a program's steps in the naive system, and writes the same steps in COOL.

use crate::matching::MOST_WORK;
use crate::naive::{State, System};
use crate::program::{CLOCK, DERIVED, Rule, SLOTS};
use crate::spell;

/// A number that picks a fact, a snapshot or a rule counts round those that there are.
#[derive(Clone, Debug)]
pub(crate) enum Step {
    Define(Rule),
    Remove(usize),
    Make(usize, [i64; 2]),
    /// Sets one slot of a fact, by its writer.
    Write(usize, usize, i64),
    Modify(usize, [i64; 2]),
    Erase(usize),
    /// Sets the clock, or makes it if there is none.
    Tick(i64),
    ToggleBelief(usize),
    Run(usize),
    Snapshot,
    Restore(usize),
    Strategy(usize),
    /// Under `amb`, makes a fact with each of two values and runs.
    TryBoth([i64; 2]),
    Agenda,
    WhyNot(usize),
    Query(Rule),
}

#[derive(Default)]
struct Session {
    system: System,
    snapshots: Vec<State>,
}

pub(crate) struct Script {
    pub(crate) program: String,
    /// What the program should print.
    pub(crate) expected: String,
    /// How many facts the naive matcher tried.
    pub(crate) work: usize,
}

/// The script ends before a step that is too costly to check.
pub(crate) fn script(steps: &[Step]) -> Script {
    let (mut session, mut program) = (Session::default(), String::new());
    for step in steps.iter().chain(&[Step::Run(20), Step::Agenda]) {
        let printed = session.system.output.len();
        let form = session.take(step);
        if session.system.work.get() > MOST_WORK {
            session.system.output.truncate(printed);
            break;
        }
        if let Some(form) = form {
            program += &format!("{form}\n");
        }
    }
    Script { program, expected: session.system.output, work: session.system.work.get() }
}

impl Session {
    /// The position of a fact that is not derived.
    fn pick_fact(&self, choice: usize) -> Option<usize> {
        let facts = &self.system.state.facts;
        let made: Vec<_> = (0..facts.len()).filter(|&at| facts[at].class != DERIVED).collect();
        Some(made[choice.checked_rem(made.len())?])
    }

    fn pick_rule(&self, choice: usize) -> Option<usize> {
        let rule = choice.checked_rem(self.system.rules.len())?;
        (!self.system.removed.contains(&rule)).then_some(rule)
    }

    /// Returns nothing if the step has nothing to work on.
    fn take(&mut self, step: &Step) -> Option<String> {
        Some(match *step {
            Step::Define(ref rule) => {
                self.system.rules.push(rule.clone());
                spell::definition(self.system.rules.len() - 1, rule)
            }
            Step::Remove(choice) => {
                let rule = self.pick_rule(choice)?;
                self.system.removed.insert(rule);
                self.system.settle();
                format!("(remove-rule 'r{rule})")
            }
            Step::Make(class, slots @ [x, y]) => {
                self.system.make(class, slots);
                spell::make(class, x, y)
            }
            Step::Write(choice, slot, new) => {
                let at = self.pick_fact(choice)?;
                let value = if slot == 0 { new.to_string() } else { self.y_for(at, new) };
                self.system.modify(at, &[(slot, new)]);
                format!("(${}! (nth {at} (facts)) {value})", SLOTS[slot])
            }
            Step::Modify(choice, [x, y]) => {
                let at = self.pick_fact(choice)?;
                let form = format!("(modify (nth {at} (facts)) :x {x} :y {})", self.y_for(at, y));
                self.system.modify(at, &[(0, x), (1, y)]);
                form
            }
            Step::Erase(choice) => {
                let at = self.pick_fact(choice)?;
                self.system.erase(at);
                format!("(erase (nth {at} (facts)))")
            }
            Step::Tick(now) => {
                let Some(at) = self.system.clock() else {
                    return self.take(&Step::Make(CLOCK, [now, 0]));
                };
                self.system.modify(at, &[(0, now)]);
                format!("(modify (first (facts 'Clock)) :x {now})")
            }
            Step::ToggleBelief(which) => {
                let is_believed = !self.system.state.beliefs[which];
                self.system.state.beliefs[which] = is_believed;
                self.system.settle();
                format!(
                    "({} (aref beliefs {which}))",
                    if is_believed { "assume" } else { "retract" }
                )
            }
            Step::Run(most) => {
                self.system.run(most);
                self.system.show_facts();
                format!("(progn (run {most}) (show 'facts (facts)))")
            }
            Step::Snapshot => {
                self.snapshots.push(self.system.state.clone());
                format!("(setq s{} (snapshot))", self.snapshots.len() - 1)
            }
            Step::Restore(choice) => {
                let which = choice.checked_rem(self.snapshots.len())?;
                self.system.state = self.snapshots[which].clone();
                // A rule that has been removed since then supports nothing.
                self.system.settle();
                format!("(restore s{which})")
            }
            Step::Strategy(which) => {
                self.system.strategy = which;
                format!("(strategy '{})", ["lex", "mea", "second-oldest"][which])
            }
            Step::TryBoth(values @ [first, second]) => {
                let (before, mut run) = (self.system.state.clone(), String::new());
                for x in values {
                    self.system.make(0, [x, 1]);
                    run = self.take(&Step::Run(3))?;
                    self.system.state = before.clone();
                }
                format!("(setof (progn (make A :x (amb {first} {second}) :y 1) {run}))")
            }
            Step::Agenda => {
                self.system.show_agenda_length();
                "(show 'agenda (list (length (agenda))))".into()
            }
            Step::WhyNot(choice) => {
                let rule = self.pick_rule(choice)?;
                self.system.show_why_not(rule);
                format!(r#"(progn (princ "[") (why-not 'r{rule}) (format t "]~%"))"#)
            }
            Step::Query(ref rule) => {
                self.system.show_query(rule);
                spell::query(rule)
            }
        })
    }

    fn y_for(&self, position: usize, y: i64) -> String {
        spell::y_for(self.system.state.facts[position].class, y)
    }
}
