//! Depth-first search through a plan, newest elements first.
//!
//! Nothing here holds a borrow across a test, since a test runs COOL code.

use crate::plan::{Filter, Join, Plan, Source, Step};
use crate::values::{hash_of, same};
use crate::{Call, Context, ElementId, Engine, Parts};
use cool_objects::{Heap, Value};
use smallvec::SmallVec;

/// Above every pick. A list's members count down from here, well above any element's id.
pub(crate) const TOP: u64 = u64::MAX;
pub(crate) type Picks = SmallVec<[u64; 8]>;
/// Terms, and whether each was true.
pub(crate) type Consulted = SmallVec<[(Value, bool); 1]>;

pub(crate) fn is_element(pick: u64) -> bool {
    pick < 1 << 63
}

/// One open step.
#[derive(Clone, Copy)]
pub(crate) struct Level {
    /// The hash that is looked up, or the rest of the list.
    pub(crate) key: u64,
    /// What was taken last. The next candidate is below it.
    pub(crate) pick: u64,
}

pub(crate) struct Search<'c, C: Context> {
    pub(crate) context: &'c mut C,
    pub(crate) values: SmallVec<[Value; 24]>,
    pub(crate) levels: SmallVec<[Level; 8]>,
    /// Positive patterns take only elements below this.
    pub(crate) ceiling: u64,
    /// The beliefs that the last filters looked at.
    pub(crate) consulted: Consulted,
    /// Partial matches that only a change of those beliefs could revive.
    pub(crate) stalled: Vec<(Picks, Consulted)>,
    /// A test's error, and the level that it was at. Tests run early, perhaps before the
    /// conditions that were meant to guard them, so it counts only if all else matches.
    doubt: Option<(usize, C::Error)>,
    negations: usize,
}

impl<'c, C: Context> Search<'c, C> {
    #[inline]
    pub(crate) fn new(context: &'c mut C, variables: usize, ceiling: u64) -> Self {
        let (levels, consulted, stalled) = Default::default();
        let values = SmallVec::from_elem(Value::NIL, variables);
        Self { context, values, levels, ceiling, consulted, stalled, doubt: None, negations: 0 }
    }

    pub(crate) fn picks(&self) -> Picks {
        self.levels.iter().map(|level| level.pick).collect()
    }

    /// The error of a test that the present match has passed only for want of an answer.
    pub(crate) fn take_doubt(&mut self) -> Option<C::Error> {
        self.doubt.take().map(|(_, error)| error)
    }

    /// Takes the given picks for the first steps, and says whether they still match.
    pub(crate) fn replay(&mut self, plan: &Plan, picks: &[u64]) -> Result<bool, C::Error> {
        if !self.passes(&plan.filters)? {
            return Ok(false);
        }
        for (step, &pick) in plan.steps.iter().zip(picks) {
            let Parts { engine, heap, .. } = self.context.parts();
            let fits = match &step.source {
                Source::Facts(join) => join.fits(engine, heap, pick, &mut self.values),
                &Source::Members { list, item } => heap
                    .iter(self.values[list])
                    .nth((TOP - 1 - pick) as usize)
                    .map(|member| self.values[item] = member)
                    .is_some(),
            };
            self.levels.push(Level { key: 0, pick });
            if !fits || !self.passes(&step.filters)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Opens a step, whose candidates are those below `below`.
    #[inline]
    pub(crate) fn open(&mut self, step: &Step, below: u64) {
        let heap = self.context.parts().heap;
        self.levels.push(match &step.source {
            Source::Facts(join) => {
                let ceiling = if self.negations > 0 {
                    TOP
                } else {
                    self.ceiling - u64::from(join.precedes_seed)
                };
                Level {
                    key: hash_of(heap, join.key.iter().map(|&var| self.values[var])),
                    pick: below.min(ceiling),
                }
            }
            Source::Members { list, .. } => {
                let rest = (below..TOP)
                    .fold(self.values[*list], |rest, _| heap.as_cons(rest).unwrap_or_default().1);
                Level { key: rest.to_bits(), pick: below }
            }
        });
    }

    /// Moves on to the next whole match. The plan's levels start at `base`, and those up to
    /// `floor` stay as they are.
    pub(crate) fn find(
        &mut self,
        plan: &Plan,
        base: usize,
        floor: usize,
    ) -> Result<bool, C::Error> {
        while self.levels.len() > floor {
            let depth = self.levels.len() - base;
            let step = &plan.steps[depth - 1];
            if self.doubt.as_ref().is_some_and(|&(level, _)| level >= self.levels.len()) {
                self.doubt = None;
            }
            self.context.tick()?;
            if !self.advance(step) {
                self.levels.pop();
            } else if step.filters.is_empty() || self.passes(&step.filters)? {
                let Some(next) = plan.steps.get(depth) else { return Ok(true) };
                self.open(next, TOP);
            }
        }
        Ok(false)
    }

    #[inline]
    fn advance(&mut self, step: &Step) -> bool {
        let (Parts { engine, heap, .. }, Some(level)) =
            (self.context.parts(), self.levels.last_mut())
        else {
            return false;
        };
        let values = &mut self.values[..];
        match &step.source {
            Source::Facts(join) => {
                let bucket = engine.network.sets[join.set].bucket(join.index, level.key);
                let found = bucket.and_then(|bucket| {
                    bucket.find_below(level.pick, |id| join.fits(engine, heap, id, values))
                });
                found.map(|id| level.pick = id).is_some()
            }
            &Source::Members { list, item } => {
                while let Some((member, rest)) = heap.as_cons(Value::from_bits(level.key)) {
                    let mut earlier = heap.iter(values[list]).take((TOP - level.pick) as usize);
                    *level = Level { key: rest.to_bits(), pick: level.pick - 1 };
                    if !earlier.any(|other| same(heap, other, member)) {
                        values[item] = member;
                        return true;
                    }
                }
                false
            }
        }
    }

    pub(crate) fn passes(&mut self, filters: &[Filter]) -> Result<bool, C::Error> {
        if self.negations == 0 {
            self.consulted.clear();
        }
        for filter in filters {
            let holds = match filter {
                Filter::Compare(a, predicate, b) => {
                    Ok(predicate.holds(self.context.parts().heap, self.values[*a], self.values[*b]))
                }
                Filter::Test(call) => self.call(call).map(|value| !value.is_nil()),
                Filter::Believed(call) => self.consult(call),
                Filter::Absent(plan) => self.exists(plan).map(|exists| !exists),
            };
            match holds {
                Ok(true) => {}
                Ok(false) => {
                    if self.negations == 0 && !self.consulted.is_empty() {
                        self.stalled.push((self.picks(), std::mem::take(&mut self.consulted)));
                    }
                    return Ok(false);
                }
                Err(error) if C::is_fatal(&error) => return Err(error),
                Err(error) => drop(self.doubt.get_or_insert((self.levels.len(), error))),
            }
        }
        Ok(true)
    }

    fn call(&mut self, call: &Call) -> Result<Value, C::Error> {
        let arguments: SmallVec<[Value; 8]> =
            call.arguments.iter().map(|&var| self.values[var]).collect();
        self.context.call(call.function, &arguments)
    }

    fn consult(&mut self, call: &Call) -> Result<bool, C::Error> {
        let term = self.call(call)?;
        let is_true = self.context.believes(term)?;
        self.consulted.push((term, is_true));
        Ok(is_true)
    }

    fn exists(&mut self, plan: &Plan) -> Result<bool, C::Error> {
        let (base, outer_doubt) = (self.levels.len(), self.doubt.take());
        self.negations += 1;
        let found = self.passes(&plan.filters).and_then(|passes| match plan.steps.first() {
            Some(first) if passes => {
                self.open(first, TOP);
                self.find(plan, base, base)
            }
            _ => Ok(passes),
        });
        self.negations -= 1;
        self.levels.truncate(base);
        match (found?, std::mem::replace(&mut self.doubt, outer_doubt)) {
            (true, Some((_, error))) => Err(error),
            (found, _) => Ok(found),
        }
    }
}

impl Join {
    /// Binds the element's fields, and says whether it is in memory and agrees with what is known.
    #[inline(always)]
    pub(crate) fn fits(&self, engine: &Engine, heap: &Heap, id: u64, values: &mut [Value]) -> bool {
        let memory = &engine.memory;
        let Some(element) = memory.get(ElementId(id)) else { return false };
        for &(field, var) in &self.binds {
            values[var] = memory.value(element, field);
        }
        self.equals
            .iter()
            .all(|&(field, var)| same(heap, memory.value(element, field), values[var]))
            && self
                .compares
                .iter()
                .all(|&(a, predicate, b)| predicate.holds(heap, values[a], values[b]))
    }
}
