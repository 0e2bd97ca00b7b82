//! `run`, `back` and breakpoints. The loop is COOL's `run`, so both kinds of rule take part.

use crate::listings::{match_text, print_lines};
use crate::perform::perform;
use crate::production::Production;
use crate::session::Session;
use cool_lang::rules::halt;
use cool_lang::{Error, Machine, Result, World};
use cool_objects::{Symbol, Value};
use cool_rules::{Match, Version};
use std::collections::VecDeque;

const MOST_CYCLES_BACK: usize = 32;

#[derive(Default)]
pub(crate) struct Cycles {
    /// The firings so far, less those undone.
    count: usize,
    pub(crate) breakpoints: Vec<Symbol>,
    /// The state before each of the last firings, oldest first.
    past: VecDeque<Version>,
    /// The state before the next firing, while OPS5's `run` is under way.
    present: Option<Version>,
    stop: Option<Stop>,
}

enum Stop {
    Halt,
    Breakpoint(Symbol),
}

/// Runs a production's actions.
pub(crate) fn fire(
    machine: &mut Machine,
    session: &Session,
    firing: &Match,
    production: &Production,
) -> Result<()> {
    let world = &mut machine.world;
    let (number, is_undoable) = session.cycles.borrow_mut().begin();
    if world.rules.watch_level > 0 {
        let line = format!("{number}. {}", match_text(world, firing));
        session.files.borrow_mut().trace(world, &line)?;
    }
    let variables = &firing.values[..production.variables];
    perform(machine, session, &production.body, &firing.elements, variables)?;
    let (world, mut cycles) = (&mut machine.world, session.cycles.borrow_mut());
    cycles.present = is_undoable.then(|| world.rules.mark(&mut world.heap));
    if cycles.breakpoints.contains(&firing.rule.name) {
        cycles.stop.get_or_insert(Stop::Breakpoint(firing.rule.name));
        drop(cycles);
        halt(world);
    }
    Ok(())
}

impl Cycles {
    /// Remembers that a rule of either language has halted the run.
    pub(crate) fn note_halt(&mut self) {
        self.stop.get_or_insert(Stop::Halt);
    }

    /// The number of the firing that starts, and whether `back` will be able to undo it.
    fn begin(&mut self) -> (usize, bool) {
        self.count += 1;
        match self.present.take() {
            Some(before) => self.past.push_back(before),
            None => self.past.clear(),
        }
        if self.past.len() > MOST_CYCLES_BACK {
            self.past.pop_front();
        }
        (self.count, !self.past.is_empty())
    }
}

fn firings(count: usize) -> String {
    format!("{count} firing{}", if count == 1 { "" } else { "s" })
}

fn check_not_firing(world: &World, command: &str) -> Result<()> {
    match world.heap.global(Symbol::RUNNING).is_nil() {
        true => Ok(()),
        false => Err(Error::new(format!("`{command}` cannot be used while a rule fires"))),
    }
}

pub(crate) fn run(machine: &mut Machine, session: &Session, limit: Option<usize>) -> Result<()> {
    let world = &mut machine.world;
    check_not_firing(world, "run")?;
    let present = Some(world.rules.mark(&mut world.heap));
    let mut cycles = session.cycles.borrow_mut();
    (cycles.present, cycles.stop) = (present, None);
    drop(cycles);
    let most = limit.and_then(|limit| Value::fixnum(limit.try_into().ok()?)).unwrap_or_default();
    let run = world.library_function("run");
    let count = machine.call(run, &[most]);
    let (world, mut cycles) = (&mut machine.world, session.cycles.borrow_mut());
    cycles.present = None;
    let count = world.count(count?)?;
    let reason = match cycles.stop {
        Some(Stop::Halt) => "halted".into(),
        Some(Stop::Breakpoint(rule)) => format!("breakpoint at {}", world.heap.name(rule)),
        None if limit == Some(count) => "paused".into(),
        None => "no production matches".into(),
    };
    print_lines(world, [])?;
    world.io.flush()?;
    world.io.note(&format!("{reason} after {}\n", firings(count)));
    Ok(())
}

pub(crate) fn back(world: &mut World, session: &Session, count: usize) -> Result<()> {
    check_not_firing(world, "back")?;
    let mut cycles = session.cycles.borrow_mut();
    let kept = cycles.past.len().checked_sub(count).ok_or_else(|| {
        Error::new(format!("only {} can be undone", firings(cycles.past.len())))
            .help(format!("`back` remembers at most {MOST_CYCLES_BACK}"))
    })?;
    if let Some(version) = cycles.past.split_off(kept).front() {
        world.rules.restore(&mut world.heap, version);
        world.rules.end_run(true);
    }
    cycles.count -= count;
    Ok(())
}
