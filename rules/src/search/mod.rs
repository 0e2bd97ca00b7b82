//! Depth-first search through a plan, newest elements first.
//!
//! Nothing here holds a borrow across a test, since a test runs COOL code.

mod aggregates;
mod candidates;
mod filters;
mod lists;
mod rows;

pub(crate) use rows::Floor;

use crate::memo::Reason;
use crate::plan::{Plan, PlanStep, Source};
use crate::{Context, Parts, Rule};
use candidates::Level;
use cool_objects::Value;

/// A number above every pick. A list's members count down from here, well above any element's id.
pub(crate) const TOP: u64 = u64::MAX;
/// The terms that `believed` conditions looked at, and whether each was true.
pub(crate) type Consulted = Vec<(Value, bool)>;

pub(crate) fn is_element(pick: u64) -> bool {
    pick < 1 << 63
}

/// How far a search has come. The buffers are used again, so that searching allocates nothing.
#[derive(Default)]
pub(crate) struct Trail {
    pub(crate) values: Vec<Value>,
    /// For each open step, what it took last. Its next candidate is below that.
    pub(crate) picks: Vec<u64>,
    /// For each open step, where its candidates come from.
    levels: Vec<Level>,
    /// By level, the candidates that an ordered index has given, in ascending order.
    gathered: Vec<Vec<u64>>,
    /// The elements that are being added to a list.
    arrivals: Vec<u64>,
    /// While a search learns: why the candidates that are open have come to what they have.
    reasons: Vec<Reason>,
    /// The beliefs that the last filters looked at.
    pub(crate) consulted: Consulted,
    /// Partial matches that only a change of those beliefs could revive.
    pub(crate) suspended: Vec<(Vec<u64>, Consulted)>,
}

pub(crate) struct Search<'c, C: Context> {
    pub(crate) context: &'c mut C,
    pub(crate) trail: &'c mut Trail,
    /// Positive patterns take only elements below this.
    ceiling: u64,
    /// A test's error, and the level of the search at which it arose. A test may run before the
    /// conditions that were meant to guard it, so its error is raised only if all else matches.
    deferred_error: Option<(usize, C::Error)>,
    /// The first error in a value that a pattern needed, so that the rest could not be judged.
    pub(crate) stray_error: Option<C::Error>,
    /// How many inner conditions the search is inside.
    negations: usize,
    /// Whether the rule's calls can be trusted to depend on no more than they are said to.
    may_remember: bool,
    /// Whether some step that is open has a list, and so wants the reasons for failures.
    is_learning: bool,
    consults_beliefs: bool,
    noting: Option<rows::Noting>,
    pub(crate) floor: Option<Floor>,
    /// How many candidates it has looked at.
    work: u64,
    /// How much of that is done once for the sake of later searches, and so is not held against them.
    investment: u64,
    /// After this much work it finds nothing more, and leaves its levels open for the caller to schedule.
    pub(crate) pause_after: u64,
    /// Where its variables are among the values that the engine holds for searches.
    held_from: usize,
}

impl<C: Context> Search<'_, C> {
    /// Runs `work` on a new search for a rule.
    #[inline]
    pub(crate) fn run<R>(
        context: &mut C,
        rule: &Rule,
        ceiling: u64,
        work: impl FnOnce(&mut Search<C>) -> R,
    ) -> R {
        let limit = context.memory_limit();
        let engine = context.parts().engine;
        if (engine.memo.bytes > 0 || engine.memo.is_stale) && engine.open_searches == 0 {
            engine.tidy_memo(limit);
        }
        engine.open_searches += 1;
        let (held_from, may_remember) = (engine.held.len(), rule.id.0 >= engine.first_trusted_rule);
        let mut trail = engine.spare_trail.take().unwrap_or_default();
        trail.values.clear();
        trail.values.resize(rule.variable_count, Value::NIL);
        trail.picks.clear();
        trail.levels.clear();
        trail.reasons.clear();
        trail.suspended.clear();
        let result = work(&mut Search {
            context,
            trail: &mut trail,
            ceiling,
            deferred_error: None,
            stray_error: None,
            negations: 0,
            may_remember,
            is_learning: false,
            consults_beliefs: rule.consults_beliefs,
            noting: None,
            floor: None,
            work: 0,
            investment: 0,
            pause_after: u64::MAX,
            held_from,
        });
        let engine = context.parts().engine;
        engine.open_searches -= 1;
        engine.held.truncate(held_from);
        engine.spare_trail = Some(trail);
        result
    }

    /// The error of a test, if the present match was let through in spite of one.
    pub(crate) fn take_deferred_error(&mut self) -> Option<C::Error> {
        self.deferred_error.take().map(|(_, error)| error)
    }

    /// Does `work` with a plan, or with its twin if remembering pays, and notes what that cost.
    #[inline]
    pub(crate) fn following<'p, R>(
        &mut self,
        plan: &'p Plan,
        work: impl FnOnce(&mut Self, &'p Plan) -> R,
    ) -> R {
        let (work_before, was_learning) = (self.work, self.is_learning);
        let is_wanted = plan.payoff.should_remember() || self.context.parts().engine.is_eager;
        let twin = if is_wanted { self.twin_of(plan) } else { None };
        self.is_learning |= twin.is_some();
        let result = work(self, twin.unwrap_or(plan));
        self.is_learning = was_learning;
        let investment = if self.negations == 0 { std::mem::take(&mut self.investment) } else { 0 };
        plan.payoff.note((self.work - work_before).saturating_sub(investment));
        result
    }

    /// Takes the given picks for the first steps, and then finds the first match below `below`.
    #[inline]
    pub(crate) fn start(
        &mut self,
        plan: &Plan,
        picks: &[u64],
        below: u64,
    ) -> Result<bool, C::Error> {
        if !self.passes(&plan.filters)? {
            return Ok(false);
        }
        for (step, &pick) in plan.steps.iter().zip(picks) {
            if !self.take(step, pick)? {
                return Ok(false);
            }
        }
        if picks.len() == plan.steps.len() {
            return self.finish(plan);
        }
        self.open(plan, picks.len(), below);
        self.find(plan, 0, picks.len())
    }

    /// Takes a given pick for the next step, and says whether it matches.
    #[inline]
    pub(crate) fn take(&mut self, step: &PlanStep, pick: u64) -> Result<bool, C::Error> {
        let (Parts { engine, heap, .. }, values) = (self.context.parts(), &mut self.trail.values);
        let fits = match &step.source {
            Source::Facts(join) => join.fits(&engine.memory, heap, pick, values),
            &Source::Members { list, item } => heap
                .iter(values[list])
                .nth((TOP - 1 - pick) as usize)
                .map(|member| values[item] = member)
                .is_some(),
        };
        self.push_level(0, pick);
        Ok(fits && self.passes(&step.filters)?)
    }

    #[inline]
    fn close_to(&mut self, levels: usize) {
        self.trail.levels.truncate(levels);
        self.trail.picks.truncate(levels);
    }

    /// Moves on to the next whole match. The plan's levels start at `base`, and those up to
    /// `floor` stay as they are.
    pub(crate) fn find(
        &mut self,
        plan: &Plan,
        base: usize,
        floor: usize,
    ) -> Result<bool, C::Error> {
        loop {
            let levels = self.trail.picks.len();
            if levels <= floor || (self.work > self.pause_after && self.negations == 0) {
                return Ok(false);
            }
            if self.deferred_error.as_ref().is_some_and(|&(level, _)| level >= levels) {
                self.deferred_error = None;
            }
            self.context.tick()?;
            let (step, next) = (&plan.steps[levels - base - 1], levels - base);
            if !self.advance(plan, step, levels - 1)? {
                self.close_to(levels - 1);
            } else if self.passes(&step.filters)? {
                if next < plan.steps.len() {
                    self.open(plan, next, TOP);
                } else if self.finish(plan)? {
                    return Ok(true);
                }
            }
        }
    }

    /// Whether what has passed every step is a match.
    #[inline]
    fn finish(&mut self, plan: &Plan) -> Result<bool, C::Error> {
        match &plan.remembering {
            Some(remembering) if self.negations == 0 => {
                // Its candidates are alive, whatever the postponed filters say.
                self.note_row(remembering);
                let is_learning = std::mem::replace(&mut self.is_learning, false);
                let holds = self.passes(&remembering.postponed);
                self.is_learning = is_learning;
                holds
            }
            _ => Ok(true),
        }
    }

    /// Does `work` as an inner condition does: on all elements, in whatever order is quickest.
    #[inline]
    pub(crate) fn in_any_order<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        self.negations += 1;
        let result = work(self);
        self.negations -= 1;
        result
    }

    /// Finds the first match of an inner plan. Its levels stay open, after those that were.
    #[inline]
    fn start_inner(&mut self, plan: &Plan) -> Result<bool, C::Error> {
        let base = self.trail.picks.len();
        match self.passes(&plan.filters)? {
            true if !plan.steps.is_empty() => {
                self.open(plan, 0, TOP);
                self.find(plan, base, base)
            }
            passes => Ok(passes),
        }
    }

    /// Keeps a computed value from the collector until the search ends, and gives it to a variable.
    fn assign(&mut self, var: usize, value: Value) {
        self.trail.values[var] = value;
        if value.as_fixnum().is_none() {
            let place = self.held_from + var;
            self.held()[place] = value;
        }
    }

    /// The values that the collector is shown. More can be pushed after those of the variables.
    pub(crate) fn held(&mut self) -> &mut Vec<Value> {
        let needed = self.held_from + self.trail.values.len();
        let held = &mut self.context.parts().engine.held;
        held.resize(held.len().max(needed), Value::NIL);
        held
    }
}
