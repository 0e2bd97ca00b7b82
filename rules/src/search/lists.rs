//! Taking candidates from the [memo](crate::memo)'s lists, and burying those that fail.

use super::Search;
use super::candidates::{Mode, Race};
use crate::bucket::Cursor;
use crate::memo::{self, List, Reason};
use crate::memory::Memory;
use crate::plan::{Join, Plan};
use crate::ranges::Span;
use crate::{Context, Engine, Parts};
use cool_objects::{Heap, Value};
use std::ops::Range;

/// So many of a list's candidates are tried before an ordered index is. Those that fail are buried,
/// so a list that a postponed bound always cuts short still becomes empty in the end.
const FIRST_TURN: usize = 2;
/// What making a list costs, in candidates looked at.
const WORK_PER_LIST: u64 = 4;

/// About what it costs to try a candidate and bury it.
const WORK_PER_BURIAL: u64 = 4;

/// An open step that has a list.
#[derive(Clone, Copy)]
pub(super) struct Listed {
    pub(super) list: usize,
    /// Where the reasons about its present candidate begin, if it has one.
    reasons_from: Option<usize>,
    /// Present if a postponed filter bounds the candidates.
    race: Option<Race>,
    pub(super) is_gathered: bool,
    /// Whether it may leave out some candidates that are alive.
    is_partial: bool,
    /// Where it is among the elements that the list has not considered.
    unseen: Cursor,
}

impl Engine {
    /// Drops the memo if it is out of date or full. No search may be under way.
    #[inline]
    pub(super) fn tidy_memo(&mut self, memory_limit: usize) {
        if self.memo.is_stale || !self.memo.has_room(&self.memory, memory_limit) {
            self.memo.clear();
        }
    }
}

impl<C: Context> Search<'_, C> {
    #[inline(never)]
    pub(super) fn twin_of<'p>(&mut self, plan: &'p Plan) -> Option<&'p Plan> {
        if !self.can_remember() {
            return None;
        }
        let memo = &mut self.context.parts().engine.memo;
        Some(plan.twin.get_or_init(|| Box::new(plan.make_twin(memo))))
    }

    /// Whether the same context gives the same result.
    pub(super) fn can_remember(&mut self) -> bool {
        self.may_remember && !self.context.parts().engine.memo.is_stale
    }

    /// Finds or makes the list for a step, if it should have one, and adds the elements that are new.
    pub(super) fn open_list(
        &mut self,
        plan: &Plan,
        depth: usize,
        join: &Join,
        key: u64,
        below: u64,
    ) -> Option<Listed> {
        let (remembering, limit) = (plan.remembering.as_ref()?, self.context.memory_limit());
        let (Parts { engine, heap, .. }, values) =
            (self.context.parts(), &mut self.trail.values[..]);
        let (owner, variables) =
            (remembering.first_owner + depth as u64, &remembering.contexts[depth]);
        let context = memo::Context { owner, variables, globals: &plan.globals, values };
        let now = Memory::ceiling(engine.state.clock);
        let list = match engine.memo.find(heap, &engine.memory, &context) {
            Some(list) => list,
            None if engine.memo.has_room(&engine.memory, limit) => {
                engine.memo.add(heap, &context, engine.memo.lists.len());
                engine.memo.lists.push(List { seen_to: now, seen_from: now, ..List::default() });
                self.work += WORK_PER_LIST;
                engine.memo.lists.len() - 1
            }
            None => return None,
        };
        let range = join.range.as_ref();
        let is_narrowed =
            range.is_some_and(|own| own.bounds.iter().any(|bound| bound.is_postponed));
        let narrow = range.filter(|_| is_narrowed).and_then(|own| own.span(heap, values, true));
        // What the search will jump over must be on the list, to stay alive.
        self.extend_list(join, key, list, if narrow.is_some() { 0 } else { below.min(now) }..now);
        let own = &mut self.context.parts().engine.memo.lists[list];
        let mut race = narrow.map(|span| Race::new(span, FIRST_TURN));
        own.narrowings = own.narrowings.saturating_add(race.is_some().into());
        // The context has come again, so it is worth one whole pass, as Rete would have made at first.
        if race.take_if(|_| own.narrowings == 2).is_some() {
            self.investment += WORK_PER_BURIAL * own.alive.iter().count() as u64;
        }
        let newest = own.alive.last();
        let is_partial = race.is_some() || newest.is_some_and(|own| own >= below);
        let unseen = Cursor::default();
        Some(Listed { list, reasons_from: None, race, is_gathered: false, is_partial, unseen })
    }

    /// Makes a list consider at least the elements with these ids.
    fn extend_list(&mut self, join: &Join, key: u64, list: usize, ids: Range<u64>) {
        let (Parts { engine, heap, .. }, values) =
            (self.context.parts(), &mut self.trail.values[..]);
        let List { seen_from, seen_to, .. } = engine.memo.lists[list];
        let (new, mut first) = (&mut self.trail.arrivals, ids.start.min(seen_from));
        let is_new = seen_from == seen_to;
        if let Some(span) = is_new.then(|| lasting_span(join, heap, values)).flatten() {
            new.extend(join.ordered(engine, heap).within(key, span));
            new.sort_unstable();
            first = 0;
        } else if let Some(bucket) = join.bucket(engine, key) {
            if first < seen_from {
                new.extend(bucket.from(first).take_while(|&id| id < seen_from));
            }
            if bucket.last().is_some_and(|newest| newest >= seen_to) {
                new.extend(bucket.from(seen_to));
            }
        }
        self.work += new.len() as u64 / 4;
        if !join.compares.is_empty() {
            self.work += new.len() as u64;
            new.retain(|&id| join.fits_under(key, &engine.memory, heap, id, values));
        }
        engine.memo.bytes += size_of_val(&new[..]);
        let own = &mut engine.memo.lists[list];
        (own.seen_from, own.seen_to) = (first, ids.end);
        new.drain(..).for_each(|id| own.alive.insert(id));
    }

    /// Learns from the candidate that the level had, and takes the next that is worth a search.
    #[inline(never)]
    pub(super) fn advance_in_list(
        &mut self,
        plan: &Plan,
        join: &Join,
        level: usize,
    ) -> Result<bool, C::Error> {
        let Mode::Listed(mut listed) = self.trail.levels[level].mode else { return Ok(false) };
        if let Some(from) = listed.reasons_from {
            self.learn(listed.list, level, from);
        }
        let mut is_found = self.next_in_list(join, level, &mut listed);
        if let Some(remembering) = plan.remembering.as_ref().filter(|_| self.can_use_rows()) {
            while is_found && !self.is_worth_searching(remembering, listed.list, level)? {
                listed.is_partial = true;
                is_found = self.next_in_list(join, level, &mut listed);
            }
        }
        listed.reasons_from = Some(self.trail.reasons.len());
        self.trail.levels[level].mode = Mode::Listed(listed);
        if !is_found {
            let Parts { engine, heap, .. } = self.context.parts();
            if listed.is_partial && !engine.memo.lists[listed.list].alive.is_empty() {
                self.trail.reasons.push(Reason::UNKNOWN);
            } else {
                let span = lasting_span(join, heap, &self.trail.values);
                let arrival = join.arrival(engine, self.trail.levels[level].key, span);
                self.trail.reasons.extend([Reason::revival(listed.list), arrival]);
            }
        }
        Ok(is_found)
    }

    /// Buries a candidate that has been searched, if it led to no match for reasons that can be watched.
    /// The reasons of one that stays alive are left for the levels above.
    #[inline(always)]
    fn learn(&mut self, list: usize, level: usize, reasons_from: usize) {
        let (limit, reasons) = (self.context.memory_limit(), &self.trail.reasons[reasons_from..]);
        let (engine, id) = (self.context.parts().engine, self.trail.picks[level]);
        let is_known = !reasons.iter().any(Reason::is_unknown)
            && (reasons.is_empty() || engine.memo.has_room(&engine.memory, limit));
        let rows = self.noting.take_if(|noting| noting.level == level).map(|own| own.rows);
        if is_known && !reasons.iter().any(Reason::is_row) {
            engine.memo.bury(list, id, reasons);
            self.work += reasons.len() as u64;
            return self.trail.reasons.truncate(reasons_from);
        }
        match rows {
            Some(rows) if is_known => engine.memo.keep_rows(list, id, rows, reasons),
            None if is_known && self.noting.is_some() => return,
            _ => {}
        }
        self.trail.reasons.truncate(reasons_from);
        self.trail.reasons.push(Reason::UNKNOWN);
    }

    #[inline(always)]
    fn next_in_list(&mut self, join: &Join, level: usize, listed: &mut Listed) -> bool {
        loop {
            match &mut listed.race {
                Some(race @ Race { turn: 0, .. }) => {
                    listed.race = self.gather(join, level, *race);
                    listed.is_gathered = listed.race.is_none();
                }
                Some(race) => race.turn -= 1,
                None => {}
            }
            let Parts { engine, heap, .. } = self.context.parts();
            let alive = &engine.memo.lists[listed.list].alive;
            let candidate = match listed.is_gathered {
                true => std::iter::from_fn(|| self.trail.gathered[level].pop())
                    .find(|&id| alive.contains(id)),
                false => {
                    let cursor = &mut self.trail.levels[level].cursor;
                    alive.find_below(self.trail.picks[level], cursor, |_| true)
                }
            };
            let Some(id) = candidate else { return self.next_unseen(join, level, listed) };
            (self.trail.picks[level], self.work) = (id, self.work + 1);
            if join.fits(&engine.memory, heap, id, &mut self.trail.values) {
                return true;
            }
            engine.memo.bury(listed.list, id, &[]);
        }
    }

    /// Takes the newest element that fits, of those that the list has not considered, and lists it.
    #[inline(always)]
    fn next_unseen(&mut self, join: &Join, level: usize, listed: &mut Listed) -> bool {
        let (Parts { engine, heap, .. }, values) = (self.context.parts(), &mut self.trail.values);
        let seen_from = engine.memo.lists[listed.list].seen_from;
        if seen_from == 0 {
            return false;
        }
        let key = self.trail.levels[level].key;
        let found = join.bucket(engine, key).and_then(|bucket| {
            bucket.find_below(seen_from, &mut listed.unseen, |id| {
                self.work += 1;
                join.fits_under(key, &engine.memory, heap, id, values)
            })
        });
        engine.memo.lists[listed.list].seen_from = found.unwrap_or(0);
        if let Some(id) = found {
            engine.memo.lists[listed.list].alive.insert(id);
            engine.memo.bytes += size_of::<u64>();
            self.trail.picks[level] = id;
        }
        found.is_some()
    }
}

/// The span that a list's candidates lie in, whatever the seed.
fn lasting_span(join: &Join, heap: &Heap, values: &[Value]) -> Option<Span> {
    join.range.as_ref()?.span(heap, values, false)
}
