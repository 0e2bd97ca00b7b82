//! Scheduling reactions until there is a reason to stop.

use super::definitions::Reactions;
use super::orders::Scorer;
use super::plot::Plot;
use super::settings::{Settings, Strategy};
use super::sweep::Sweep;
use super::trial::{Trials, Verdict};
use cool_lang::rules::catch_up;
use cool_lang::{Builtin, Error, Machine, Result, World};
use cool_objects::{ClassId, Equality, Foreign, Symbol, Value, scramble};
use cool_rules::{Match, Pass, Root, sample};
use std::cell::Cell;

const TESTS_BETWEEN_REPORTS: usize = 1 << 14;
const PAIRS_FOR_STATS: usize = 1_000_000;
const PAIRS_FOR_PLOT: usize = 20_000;

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::control(
        "(react &key rules strategy accept max-idle max-tests until frustration on-reaction plot)",
        "Tries reactions, and gives why it stopped: `done`, `stable`, `idle` or `limit`.",
        react,
    ),
    Builtin::control(
        "(react-stats)",
        "A property list: the last run's `:tests`, `:reactions` and `:cycle`, and the present `:mean-order`.",
        stats,
    ),
];

#[derive(Clone, Copy, Default)]
struct Counts {
    tests: usize,
    reactions: usize,
    found_cycle: bool,
}

#[derive(Default)]
struct LastRun(Cell<Counts>);

impl Foreign for LastRun {
    fn kind(&self) -> &'static str {
        "reaction counts"
    }
}

#[derive(Clone, Copy)]
enum Stop {
    Done,
    Stable,
    Idle,
    Limit,
}

struct Run<'m> {
    machine: &'m mut Machine,
    settings: Settings,
    trials: Trials,
    /// A buffer for each direction.
    matches: Vec<Match>,
    counts: Counts,
    /// Tests since the last reaction.
    idle: usize,
    /// How many reactions and rises in frustration there have been.
    moves: usize,
    plot: Option<Plot>,
}

fn react(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    machine.world.check_not_matching()?;
    catch_up(machine)?;
    let settings = Settings::read(&mut machine.world, args)?;
    // A reaction may be redefined during the run, so the collector is shown the ones in use.
    let in_use = machine.world.heap.foreign(Reactions(settings.directions.clone().into()));
    let outer_lasting = machine.world.heap.rebind(Symbol::LASTING, Value::NIL);
    let stop = machine.keeping(&[in_use], |machine| {
        let matches =
            settings.directions.iter().map(|direction| Match::blank(&direction.rule)).collect();
        let (trials, plot) =
            (Trials::new(Scorer::new(machine)), settings.plot.is_some().then(Plot::default));
        let mut run = Run {
            machine,
            settings,
            trials,
            matches,
            counts: Counts::default(),
            idle: 0,
            moves: 0,
            plot,
        };
        let stop = run.until_stopped();
        run.machine.world.extension::<LastRun>().0.set(run.counts);
        stop
    });
    machine.world.heap.rebind(Symbol::LASTING, outer_lasting);
    machine.world.io.progress(None);
    Ok(machine.world.heap.intern(["done", "stable", "idle", "limit"][stop? as usize]).into())
}

impl Run<'_> {
    fn until_stopped(&mut self) -> Result<Stop> {
        self.add_to_plot()?;
        let stop = match self.is_done()? {
            true => Stop::Done,
            false if self.settings.strategies.contains(&Strategy::Random) => self.at_random()?,
            false => self.depth_first()?,
        };
        self.add_to_plot()?;
        if let (Some(plot), Some(file)) = (&self.plot, &self.settings.plot) {
            let written =
                self.machine.world.io.write_file(std::path::Path::new(&**file), &plot.svg());
            written.map_err(|error| Error::new(format!("cannot write {file}: {error}")))?;
        }
        catch_up(self.machine).map(|()| stop)
    }

    /// Picks a reaction at random for each test. One that goes depth-first takes its next
    /// combination of facts, and any other takes facts at random.
    fn at_random(&mut self) -> Result<Stop> {
        let mut random = self.machine.world.random.fork();
        let sweep_for = |&strategy| (strategy == Strategy::DepthFirst).then(Sweep::default);
        let mut sweeps: Vec<_> = self.settings.strategies.iter().map(sweep_for).collect();
        let mut has_ended_pass = false;
        loop {
            let may_be_stable = std::mem::take(&mut has_ended_pass) || self.idle == 0;
            if may_be_stable && self.is_stable(&sweeps) {
                return Ok(Stop::Stable);
            }
            // Without `:max-idle`, no pass is cut short, however long it is.
            if self.idle >= self.settings.default_idle
                && sweeps.iter().flatten().all(|sweep| sweep.is_exhausted(self.moves))
            {
                return Ok(Stop::Idle);
            }
            if let Some(stop) = self.budget_spent() {
                return Ok(stop);
            }
            let index = random.usize(..self.matches.len());
            let found = &mut self.matches[index];
            let outcome = match &mut sweeps[index] {
                Some(sweep) => sweep.step(self.machine, found, self.moves)?,
                None => Some(sample(self.machine, found, &mut |count| random.usize(..count))?),
            };
            match outcome {
                Some(is_match) if self.test(index, is_match)? => return Ok(Stop::Done),
                Some(_) => {}
                None => has_ended_pass = true,
            }
        }
    }

    /// Whether each direction lacks facts for a pattern, or has tried all that it has.
    fn is_stable(&self, sweeps: &[Option<Sweep>]) -> bool {
        self.settings.directions.iter().zip(sweeps).all(|(direction, sweep)| {
            !self.machine.world.rules.has_candidates(&direction.rule)
                || sweep.as_ref().is_some_and(|sweep| sweep.is_exhausted(self.moves))
        })
    }

    /// A pass depends only on the state, so a state that comes again is a limit cycle. Brent's
    /// method finds it by comparing with one saved state, renewed at ever longer intervals.
    fn depth_first(&mut self) -> Result<Stop> {
        let mut saved = None;
        for passes in 1_usize.. {
            let moves_before = self.moves;
            for index in 0..self.matches.len() {
                let mut pass = Pass::default();
                while let Some(is_match) = pass.step(self.machine, &mut self.matches[index])? {
                    if let Some(stop) = self.budget_spent() {
                        return Ok(stop);
                    }
                    if self.test(index, is_match)? {
                        return Ok(Stop::Done);
                    }
                }
            }
            if self.moves == moves_before {
                return Ok(Stop::Stable);
            }
            let state = (!self.trials.is_frustrated())
                .then(|| fingerprint(&mut self.machine.world, self.trials.side_effects));
            if state.is_some() && state == saved {
                self.counts.found_cycle = true;
                break;
            }
            saved = if passes.is_power_of_two() { state } else { saved };
        }
        Ok(Stop::Limit)
    }

    fn budget_spent(&self) -> Option<Stop> {
        let idle = (self.idle >= self.settings.most_idle).then_some(Stop::Idle);
        idle.or((self.counts.tests >= self.settings.most_tests).then_some(Stop::Limit))
    }

    /// Counts a test, tries the reaction if its conditions matched, and says whether the goal is
    /// met.
    #[inline]
    fn test(&mut self, index: usize, is_match: bool) -> Result<bool> {
        (self.counts.tests, self.idle) = (self.counts.tests + 1, self.idle + 1);
        let verdict = match is_match {
            true => self.trials.attempt(
                self.machine,
                &self.settings,
                &self.settings.directions[index],
                &self.matches[index],
            )?,
            false => Verdict::Refused,
        };
        if verdict != Verdict::Refused {
            self.moves += 1;
        }
        if verdict == Verdict::Kept {
            (self.counts.reactions, self.idle) = (self.counts.reactions + 1, 0);
            catch_up(self.machine)?;
        }
        if self.counts.tests.is_multiple_of(TESTS_BETWEEN_REPORTS) {
            let Counts { tests, reactions, .. } = self.counts;
            self.machine
                .world
                .io
                .progress(Some(&format!("reacting: {reactions} reactions in {tests} tests")));
        }
        if self.plot.as_ref().is_some_and(|plot| plot.is_due(self.counts.tests)) {
            self.add_to_plot()?;
        }
        if verdict != Verdict::Kept {
            return Ok(false);
        }
        if let Some(observer) = self.settings.on_reaction {
            let name = [self.settings.directions[index].rule.name.into()];
            let count = self.machine.world.required_arguments(observer).min(1);
            self.observe(observer, &name[..count])?;
        }
        self.is_done()
    }

    /// Calls one of the program's functions between trials. It may ask for `react-stats`.
    fn observe(&mut self, function: Value, args: &[Value]) -> Result<Value> {
        self.trials.pause();
        self.machine.world.extension::<LastRun>().0.set(self.counts);
        let value = self.machine.call(function, args)?;
        catch_up(self.machine).map(|()| value)
    }

    fn is_done(&mut self) -> Result<bool> {
        self.settings.until.map_or(Ok(false), |until| Ok(!self.observe(until, &[])?.is_nil()))
    }

    fn add_to_plot(&mut self) -> Result<()> {
        let Some(plot) = &mut self.plot else { return Ok(()) };
        plot.add(self.counts.tests, self.trials.scorer.mean(self.machine, PAIRS_FOR_PLOT)?);
        Ok(())
    }
}

/// A hash of all that a pass depends on: the facts in order, what reactions have done to
/// anything else, and the random numbers.
fn fingerprint(world: &mut World, side_effects: u64) -> u64 {
    let World { rules, heap, random, .. } = world;
    let mut hash = scramble(side_effects) ^ random.get_seed();
    for element in rules.elements(heap, Root::Class(ClassId::OBJECT)) {
        let class =
            heap.as_instance(element.object).map_or(0, |instance| instance.class().index() as u64);
        let words =
            element.values.iter().map(|&value| heap.hash(value, Equality::Equal)).chain([class]);
        hash = words.fold(hash, |hash, word| scramble(hash ^ word).wrapping_add(1));
    }
    hash
}

fn stats(machine: &mut Machine, _: &[Value]) -> Result<Value> {
    let mean =
        machine.keeping(&[], |machine| Scorer::new(machine).mean(machine, PAIRS_FOR_STATS))?;
    let Counts { tests, reactions, found_cycle } = machine.world.extension::<LastRun>().0.get();
    let heap = &mut machine.world.heap;
    let mean = heap.float(mean.clamp(f64::MIN, f64::MAX).max(f64::MIN));
    let entries = [
        (":tests", Value::count(tests)),
        (":reactions", Value::count(reactions)),
        (":mean-order", mean),
        (":cycle", found_cycle.into()),
    ];
    let list: Vec<_> =
        entries.into_iter().flat_map(|(key, value)| [heap.intern(key).into(), value]).collect();
    Ok(heap.list(&list))
}
