//! Depth-first search through a plan, newest elements first.
//!
//! Nothing here holds a borrow across a test, since a test runs COOL code.

use crate::bucket::Bucket;
use crate::memory::Memory;
use crate::plan::{Filter, Join, Plan, PlanStep, Source};
use crate::values::{index_key, is_packed, same};
use crate::{Call, Context, ElementId, Engine, Parts};
use cool_objects::{Heap, Value};
use smallvec::SmallVec;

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
    /// For each open step, the hash that it looks up, or the rest of its list.
    pub(crate) keys: Vec<u64>,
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
    /// How many `absent` conditions the search is inside.
    negations: usize,
}

impl<C: Context> Search<'_, C> {
    /// Runs `work` on a new search.
    #[inline]
    pub(crate) fn run<R>(
        context: &mut C,
        variables: usize,
        ceiling: u64,
        work: impl FnOnce(&mut Search<C>) -> R,
    ) -> R {
        let mut trail = context.parts().engine.spare_trail.take().unwrap_or_default();
        trail.values.resize(trail.values.len().max(variables), Value::NIL);
        trail.picks.clear();
        trail.keys.clear();
        trail.suspended.clear();
        let result = work(&mut Search {
            context,
            trail: &mut trail,
            ceiling,
            deferred_error: None,
            negations: 0,
        });
        context.parts().engine.spare_trail = Some(trail);
        result
    }

    /// The error of a test, if the present match was let through in spite of one.
    pub(crate) fn take_deferred_error(&mut self) -> Option<C::Error> {
        self.deferred_error.take().map(|(_, error)| error)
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
        let Some(step) = plan.steps.get(picks.len()) else { return Ok(true) };
        self.open(step, below);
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
        self.trail.picks.push(pick);
        self.trail.keys.push(0);
        Ok(fits && self.passes(&step.filters)?)
    }

    /// Opens a step, whose candidates are those below `below`.
    #[inline]
    fn open(&mut self, step: &PlanStep, below: u64) {
        let (Parts { engine, heap, .. }, values) = (self.context.parts(), &self.trail.values);
        let (key, pick) = match &step.source {
            Source::Facts(join) => {
                let ceiling = if self.negations > 0 {
                    TOP
                } else {
                    self.ceiling - u64::from(join.precedes_seed)
                };
                (join.prepare(engine, heap, values, ceiling), below.min(ceiling))
            }
            Source::Members { list, .. } => (
                (below..TOP)
                    .fold(values[*list], |rest, _| heap.as_cons(rest).unwrap_or_default().1)
                    .to_bits(),
                below,
            ),
        };
        self.trail.keys.push(key);
        self.trail.picks.push(pick);
    }

    fn close_to(&mut self, levels: usize) {
        self.trail.keys.truncate(levels);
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
            if levels <= floor {
                return Ok(false);
            }
            if self.deferred_error.as_ref().is_some_and(|&(level, _)| level >= levels) {
                self.deferred_error = None;
            }
            self.context.tick()?;
            let step = &plan.steps[levels - base - 1];
            if !self.advance(step, levels - 1) {
                self.close_to(levels - 1);
            } else if self.passes(&step.filters)? {
                let Some(next) = plan.steps.get(levels - base) else { return Ok(true) };
                self.open(next, TOP);
            }
        }
    }

    #[inline(always)]
    fn advance(&mut self, step: &PlanStep, level: usize) -> bool {
        let Parts { engine, heap, .. } = self.context.parts();
        let (values, key, pick) =
            (&mut self.trail.values[..], &mut self.trail.keys[level], &mut self.trail.picks[level]);
        match &step.source {
            Source::Facts(join) => {
                join.next(engine, heap, *key, *pick, values).map(|id| *pick = id).is_some()
            }
            &Source::Members { list, item } => {
                while let Some((member, rest)) = heap.as_cons(Value::from_bits(*key)) {
                    let mut earlier = heap.iter(values[list]).take((TOP - *pick) as usize);
                    (*key, *pick) = (rest.to_bits(), *pick - 1);
                    if !earlier.any(|other| same(heap, other, member)) {
                        values[item] = member;
                        return true;
                    }
                }
                false
            }
        }
    }

    #[inline(always)]
    pub(crate) fn passes(&mut self, filters: &[Filter]) -> Result<bool, C::Error> {
        if filters.is_empty() { Ok(true) } else { self.passes_each(filters) }
    }

    fn passes_each(&mut self, filters: &[Filter]) -> Result<bool, C::Error> {
        if self.negations == 0 {
            self.trail.consulted.clear();
        }
        for filter in filters {
            let (Parts { engine, heap, .. }, values) =
                (self.context.parts(), &mut self.trail.values[..]);
            let holds = match filter {
                Filter::Compare(a, predicate, b) => {
                    Ok(predicate.holds(heap, values[*a], values[*b]))
                }
                Filter::NoneFits(join) | Filter::NoneWithKey(join) => {
                    let key = join.prepare(engine, heap, values, TOP);
                    Ok(match filter {
                        Filter::NoneWithKey(_) if is_packed(key) => engine.network.alphas
                            [join.alpha]
                            .bucket(join.index, key)
                            .is_none_or(Bucket::is_empty),
                        _ => join.next(engine, heap, key, TOP, values).is_none(),
                    })
                }
                Filter::Test(call) => {
                    match call.shortcut.and_then(|shortcut| shortcut.answer(values)) {
                        Some(answer) => Ok(answer),
                        None => self.call(call).map(|value| !value.is_nil()),
                    }
                }
                Filter::Believed(call) => self.consult(call),
                Filter::Absent(plan) => self.exists(plan).map(|exists| !exists),
            };
            match holds {
                Ok(true) => {}
                Ok(false) => {
                    let Trail { picks, consulted, suspended, .. } = &mut *self.trail;
                    if self.negations == 0 && !consulted.is_empty() {
                        suspended.push((picks.clone(), consulted.clone()));
                    }
                    return Ok(false);
                }
                Err(error) if C::is_fatal(&error) => return Err(error),
                Err(error) => {
                    self.deferred_error.get_or_insert((self.trail.picks.len(), error));
                }
            }
        }
        Ok(true)
    }

    #[inline(never)]
    fn call(&mut self, call: &Call) -> Result<Value, C::Error> {
        let arguments: SmallVec<[Value; 8]> =
            call.arguments.iter().map(|&var| self.trail.values[var]).collect();
        self.context.call(call.function, &arguments)
    }

    #[inline(never)]
    fn consult(&mut self, call: &Call) -> Result<bool, C::Error> {
        let term = self.call(call)?;
        let is_true = self.context.believes(term)?;
        self.trail.consulted.push((term, is_true));
        Ok(is_true)
    }

    #[inline(never)]
    fn exists(&mut self, plan: &Plan) -> Result<bool, C::Error> {
        let (base, outer_error) = (self.trail.picks.len(), self.deferred_error.take());
        self.negations += 1;
        let found = self.passes(&plan.filters).and_then(|passes| match plan.steps.first() {
            Some(first) if passes => {
                self.open(first, TOP);
                self.find(plan, base, base)
            }
            _ => Ok(passes),
        });
        self.negations -= 1;
        self.close_to(base);
        match (found?, std::mem::replace(&mut self.deferred_error, outer_error)) {
            (true, Some((_, error))) => Err(error),
            (found, _) => Ok(found),
        }
    }
}

impl Join {
    /// Fills its index for the elements below `ceiling`, and gives the key to look up.
    #[inline(always)]
    pub(crate) fn prepare(
        &self,
        engine: &mut Engine,
        heap: &Heap,
        values: &[Value],
        ceiling: u64,
    ) -> u64 {
        engine.network.alphas[self.alpha].prepare(heap, &engine.memory, self.index, ceiling);
        index_key(heap, self.key.len(), self.key.iter().map(|&var| values[var]))
    }

    /// Binds the newest element below `below` that fits.
    #[inline]
    fn next(
        &self,
        engine: &Engine,
        heap: &Heap,
        hash: u64,
        below: u64,
        values: &mut [Value],
    ) -> Option<u64> {
        let bucket = engine.network.alphas[self.alpha].bucket(self.index, hash)?;
        bucket.find_below(below, |id| self.fits(&engine.memory, heap, id, values))
    }

    /// Binds the element's fields, and says whether it is in memory and agrees with what is known.
    #[inline(always)]
    pub(crate) fn fits(&self, memory: &Memory, heap: &Heap, id: u64, values: &mut [Value]) -> bool {
        let Some(element) = memory.get(ElementId(id)) else { return false };
        let fields = memory.fields(element);
        for &(field, var) in &self.binds {
            values[var] = fields.get(field);
        }
        for &(field, var) in &self.equals {
            if !same(heap, fields.get(field), values[var]) {
                return false;
            }
        }
        self.compares.is_empty()
            || self
                .compares
                .iter()
                .all(|&(a, predicate, b)| predicate.holds(heap, values[a], values[b]))
    }
}
