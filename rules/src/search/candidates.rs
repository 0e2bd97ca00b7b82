//! Where a step's candidates come from: a bucket, an ordered index, a remembered list, or a list of
//! members.

use super::{Search, TOP};
use crate::bucket::{Bucket, Cursor};
use crate::memo::Reason;
use crate::memory::Memory;
use crate::network::IndexId;
use crate::plan::{Filter, Join, Plan, PlanStep, Source};
use crate::ranges::Span;
use crate::values::{index_key, is_packed, same};
use crate::{Context, ElementId, Engine, Field, Parts, Var};
use cool_objects::{Heap, Value};

/// A bucket of at most this many elements gets no list.
const FEW_TO_LIST: usize = 4;
/// A bucket of at most this many elements is scanned, even if there are bounds.
const FEW_TO_SCAN: usize = 24;
/// How many elements are taken from an ordered index at first, before scanning is tried instead.
const FIRST_GATHERING: usize = 8;

/// One open step.
pub(super) struct Level {
    pub(super) mode: Mode,
    /// The hash that it looks up, or the rest of its list of members.
    pub(super) key: u64,
    pub(super) cursor: Cursor,
}

#[derive(Clone, Copy)]
#[repr(u8)]
pub(super) enum Mode {
    /// It scans its bucket or its members.
    Scan,
    /// It scans, and now and then sees whether the span has fewer elements than it has looked at. The
    /// index cannot give them newest first, so either way may be the quicker.
    Racing(Race),
    /// The index has given all that is left.
    Gathered,
    /// It walks the index, in a condition where the order does not matter.
    Walking {
        span: Span,
        last: Option<(u64, u64)>,
    },
    Listed(super::lists::Listed),
}

#[derive(Clone, Copy)]
pub(super) struct Race {
    pub(super) span: Span,
    /// How many more candidates to look at before the index has its next turn.
    pub(super) turn: usize,
    /// How many elements the index may then give.
    pub(super) allowance: usize,
}

impl Race {
    pub(super) fn new(span: Span, turn: usize) -> Self {
        Self { span, turn, allowance: FIRST_GATHERING }
    }
}

impl<C: Context> Search<'_, C> {
    /// Opens the step at `depth` of a plan. Its candidates are those below `below`.
    #[inline]
    pub(super) fn open(&mut self, plan: &Plan, depth: usize, below: u64) {
        let (Parts { engine, heap, .. }, values) = (self.context.parts(), &self.trail.values);
        let join = match &plan.steps[depth].source {
            Source::Facts(join) => join,
            Source::Members { list, .. } => {
                let skip = |rest, _| heap.as_cons(rest).unwrap_or_default().1;
                let rest = (below..TOP).fold(values[*list], skip);
                return self.push_level(rest.to_bits(), below);
            }
        };
        let ceiling =
            if self.negations > 0 { TOP } else { self.ceiling - u64::from(join.precedes_seed) };
        let (is_plain, below) = (!self.is_learning && join.range.is_none(), below.min(ceiling));
        let key = join.prepare(engine, heap, values, if is_plain { ceiling } else { TOP });
        let level = self.trail.levels.len();
        self.push_level(key, below);
        if !is_plain {
            self.trail.levels[level].mode = self.mode_for(plan, depth, join, key, below);
        }
    }

    #[inline(always)]
    pub(super) fn push_level(&mut self, key: u64, pick: u64) {
        self.trail.levels.push(Level { mode: Mode::Scan, key, cursor: Cursor::default() });
        self.trail.picks.push(pick);
    }

    #[inline(never)]
    fn mode_for(&mut self, plan: &Plan, depth: usize, join: &Join, key: u64, below: u64) -> Mode {
        let engine = self.context.parts().engine;
        let bucket = join.bucket(engine, key);
        let exceeds = |few| bucket.is_some_and(|own| own.exceeds(few));
        let is_large = engine.is_eager || exceeds(FEW_TO_SCAN);
        let is_cut_short = bucket.and_then(Bucket::last).is_some_and(|own| own >= below);
        if exceeds(if engine.is_eager { 1 } else { FEW_TO_LIST })
            && let Some(listed) = self.open_list(plan, depth, join, key, below)
        {
            return Mode::Listed(listed);
        }
        let Parts { engine, heap, .. } = self.context.parts();
        let range = join.range.as_ref().filter(|_| is_large);
        let span = range.and_then(|range| range.span(heap, &self.trail.values, false));
        if self.is_learning {
            let arrival = join.arrival(engine, key, span);
            self.trail.reasons.push(if is_cut_short { Reason::UNKNOWN } else { arrival });
        }
        match span {
            None => Mode::Scan,
            Some(span) if self.negations > 0 => Mode::Walking { span, last: None },
            Some(span) => Mode::Racing(Race::new(span, 0)),
        }
    }

    /// Takes the next candidate that fits at a level, and says whether there was one.
    #[inline(always)]
    pub(super) fn advance(
        &mut self,
        plan: &Plan,
        step: &PlanStep,
        level: usize,
    ) -> Result<bool, C::Error> {
        let Parts { engine, heap, .. } = self.context.parts();
        let (values, own) = (&mut self.trail.values[..], &mut self.trail.levels[level]);
        let pick = &mut self.trail.picks[level];
        Ok(match (&step.source, &own.mode) {
            (Source::Facts(join), Mode::Scan) => {
                // Most candidates of a rule that makes each fact once fail at its `absent`. That is much
                // cheaper to see here, if nobody wants the reason.
                let guard = match step.filters.first() {
                    Some(Filter::NoneWithKey(guard)) if !self.is_learning => Some(guard),
                    _ => None,
                };
                guard.into_iter().for_each(|guard| guard.fill_index(engine, heap, TOP));
                let Some(bucket) = join.bucket(engine, own.key) else { return Ok(false) };
                let next = bucket.find_below(*pick, &mut own.cursor, |id| {
                    self.work += 1;
                    join.fits_under(own.key, &engine.memory, heap, id, values)
                        && !guard.is_some_and(|guard| guard.surely_has(engine, heap, values))
                });
                next.map(|id| *pick = id).is_some()
            }
            (Source::Facts(join), Mode::Listed(_)) => self.advance_in_list(plan, join, level)?,
            (Source::Facts(join), _) => self.advance_in_range(join, level),
            (&Source::Members { list, item }, _) => {
                while let Some((member, rest)) = heap.as_cons(Value::from_bits(own.key)) {
                    let mut earlier = heap.iter(values[list]).take((TOP - *pick) as usize);
                    (own.key, *pick) = (rest.to_bits(), *pick - 1);
                    self.work += 1;
                    if !earlier.any(|other| same(heap, other, member)) {
                        values[item] = member;
                        return Ok(true);
                    }
                }
                false
            }
        })
    }

    #[inline(never)]
    fn advance_in_range(&mut self, join: &Join, level: usize) -> bool {
        loop {
            if let Mode::Racing(race @ Race { turn: 0, .. }) = self.trail.levels[level].mode {
                let race = self.gather(join, level, race);
                self.trail.levels[level].mode = race.map_or(Mode::Gathered, Mode::Racing);
            }
            let Parts { engine, heap, .. } = self.context.parts();
            let (values, pick) = (&mut self.trail.values[..], self.trail.picks[level]);
            let &mut Level { ref mut mode, key, ref mut cursor } = &mut self.trail.levels[level];
            let candidate = match mode {
                Mode::Racing(race) => join.bucket(engine, key).and_then(|bucket| {
                    bucket.find_below(pick, cursor, |id| {
                        (race.turn, self.work) = (race.turn - 1, self.work + 1);
                        race.turn == 0 || join.fits(&engine.memory, heap, id, values)
                    })
                }),
                Mode::Walking { span, last } => {
                    *last = join.ordered(engine, heap).next(key, *span, *last);
                    last.map(|(_, id)| id)
                }
                _ => self.trail.gathered[level].pop(),
            };
            let Some(id) = candidate else { return false };
            (self.trail.picks[level], self.work) = (id, self.work + 1);
            if join.fits(&engine.memory, heap, id, values) {
                return true;
            }
        }
    }

    /// Gives the index its turn. If it does not finish, this gives the race's next round.
    pub(super) fn gather(&mut self, join: &Join, level: usize, race: Race) -> Option<Race> {
        let Parts { engine, heap, .. } = self.context.parts();
        let (key, pick) = (self.trail.levels[level].key, self.trail.picks[level]);
        if self.trail.gathered.len() <= level {
            self.trail.gathered.resize_with(level + 1, Vec::new);
        }
        let gathered = &mut self.trail.gathered[level];
        gathered.clear();
        gathered.extend(join.ordered(engine, heap).within(key, race.span).take(race.allowance + 1));
        self.work += 1 + gathered.len() as u64 / 2;
        if gathered.len() > race.allowance {
            return Some(Race {
                span: race.span,
                turn: 2 * race.allowance,
                allowance: 4 * race.allowance,
            });
        }
        gathered.retain(|&id| id < pick);
        gathered.sort_unstable();
        None
    }

    /// The candidate that an open step would look at next. It may not fit.
    #[inline]
    pub(crate) fn next_candidate(&mut self, step: &PlanStep, level: usize) -> Option<u64> {
        let (engine, pick) = (self.context.parts().engine, self.trail.picks[level]);
        let Level { mode, key, cursor } = &self.trail.levels[level];
        match (&step.source, mode) {
            (Source::Members { .. }, _) => Value::from_bits(*key).is_cons().then_some(pick - 1),
            (Source::Facts(join), Mode::Listed(listed)) if !listed.is_gathered => {
                let list = &engine.memo.lists[listed.list];
                list.alive.below(pick).or_else(|| join.bucket(engine, *key)?.below(list.seen_from))
            }
            (_, Mode::Gathered | Mode::Listed(_)) => self.trail.gathered[level].last().copied(),
            (Source::Facts(join), _) => {
                join.bucket(engine, *key)?.find_below(pick, &mut cursor.clone(), |_| true)
            }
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
        self.fill_index(engine, heap, ceiling);
        self.key_for(heap, values)
    }

    #[inline(always)]
    fn fill_index(&self, engine: &mut Engine, heap: &Heap, ceiling: u64) {
        engine.network.alphas[self.alpha].prepare(heap, &engine.memory, self.index, ceiling);
    }

    #[inline(always)]
    fn key_for(&self, heap: &Heap, values: &[Value]) -> u64 {
        index_key(heap, self.key.len(), self.key.iter().map(|&var| values[var]))
    }

    /// Whether its filled index shows, by the key alone, that it has an element with these values.
    #[inline(always)]
    fn surely_has(&self, engine: &Engine, heap: &Heap, values: &[Value]) -> bool {
        let key = self.key_for(heap, values);
        is_packed(key) && self.bucket(engine, key).is_some()
    }

    #[inline(always)]
    pub(crate) fn bucket<'e>(&self, engine: &'e Engine, key: u64) -> Option<&'e Bucket> {
        engine.network.alphas[self.alpha].bucket(self.index, key)
    }

    /// Its ordered index, filled. It must have a range.
    pub(super) fn ordered<'e>(
        &self,
        engine: &'e mut Engine,
        heap: &Heap,
    ) -> &'e crate::ranges::Ordered {
        let index = self.range.as_ref().map_or(0, |range| range.index);
        engine.network.alphas[self.alpha].ordered(heap, &engine.memory, index)
    }

    /// The reason that nothing more was found under a key, in a span or anywhere.
    pub(super) fn arrival(&self, engine: &mut Engine, key: u64, span: Option<Span>) -> Reason {
        let index = match (self.range.as_ref().filter(|_| span.is_some()), self.index) {
            (Some(range), _) => IndexId::Ordered(range.index),
            (None, Some(index)) => IndexId::Hashed(index),
            (None, None) => IndexId::None,
        };
        engine.network.alphas[self.alpha].watch(index);
        Reason::arrival(self.alpha, index, key, span.unwrap_or(Span::ALL))
    }

    /// Binds the element's fields, and says whether it is in memory and agrees with what is known.
    #[inline(always)]
    pub(crate) fn fits(&self, memory: &Memory, heap: &Heap, id: u64, values: &mut [Value]) -> bool {
        self.fits_in(&self.equals, memory, heap, id, values)
    }

    /// The same for an element that was found under a key. One that is packed needs no checking.
    #[inline(always)]
    pub(super) fn fits_under(
        &self,
        key: u64,
        memory: &Memory,
        heap: &Heap,
        id: u64,
        values: &mut [Value],
    ) -> bool {
        let equals = if is_packed(key) { &self.equals[..self.keyed_from] } else { &self.equals };
        self.fits_in(equals, memory, heap, id, values)
    }

    #[inline(always)]
    fn fits_in(
        &self,
        equals: &[(Field, Var)],
        memory: &Memory,
        heap: &Heap,
        id: u64,
        values: &mut [Value],
    ) -> bool {
        let Some(element) = memory.get(ElementId(id)) else { return false };
        let fields = memory.fields(element);
        for &(field, var) in &self.binds {
            values[var] = fields.get(field);
        }
        for &(field, var) in equals {
            if !same(heap, fields.get(field), values[var]) {
                return false;
            }
        }
        for &(a, predicate, b) in &self.compares {
            if !predicate.holds(heap, values[a], b.value(values)) {
                return false;
            }
        }
        true
    }
}
