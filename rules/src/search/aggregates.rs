//! Working out aggregates, and listing all the matches of a plan.
//!
//! An aggregate's last value is used again while its alpha memories stay as they are. If it has just
//! one pattern and keeps changing, its members are kept too, and then a change costs no more than itself.

use super::{Search, TOP, is_element};
use crate::memo::{self, Group, Reason};
use crate::memory::Memory;
use crate::plan::{AggregatePlan, Join, Plan, PlanStep, Source};
use crate::{Context, ElementId, Parts, Summary, Var};
use cool_objects::Value;
use smallvec::SmallVec;

/// An aggregate is remembered once working it out takes this many steps.
const COSTLY: u64 = 32;
/// Its members are kept once it has been worked out this often in one context.
const EVALUATIONS_BEFORE_KEEPING: usize = 2;

/// Puts matches in the order that their facts were made.
type Rank = (usize, SmallVec<[u64; 3]>);
/// The values of some variables in one match.
type Row = SmallVec<[Value; 2]>;

impl<C: Context> Search<'_, C> {
    /// An aggregate's value, unless it has none.
    #[inline(never)]
    pub(super) fn summarise(&mut self, plan: &AggregatePlan) -> Result<Option<Value>, C::Error> {
        self.note(Reason::UNKNOWN);
        let (is_learning, outer_error) =
            (std::mem::take(&mut self.is_learning), self.deferred_error.take());
        let (base, held) = (self.trail.picks.len(), self.held().len());
        let value = self.in_any_order(|search| search.remembered_summary(plan));
        self.close_to(base);
        self.held().truncate(held);
        (self.is_learning, self.deferred_error) = (is_learning, outer_error);
        value
    }

    fn remembered_summary(&mut self, plan: &AggregatePlan) -> Result<Option<Value>, C::Error> {
        let alphas = plan.alphas.as_ref().filter(|_| self.can_remember());
        let Some((alphas, group)) = alphas.and_then(|alphas| Some((alphas, self.group_for(plan)?)))
        else {
            let work_before = self.work;
            let value = self.fresh_summary(plan);
            let engine = self.context.parts().engine;
            if plan.id.get() == 0 && (engine.is_eager || self.work - work_before >= COSTLY) {
                plan.id.set(engine.memo.new_owners(1));
            }
            return value;
        };
        let engine = self.context.parts().engine;
        let changes = Some(alphas.iter().map(|&alpha| engine.network.alphas[alpha].changes).sum());
        let own = &mut engine.memo.groups[group];
        if own.changes == changes {
            return Ok(own.value);
        }
        own.evaluations += 1;
        let is_kept = own.evaluations > EVALUATIONS_BEFORE_KEEPING;
        let value = match plan.only_step().filter(|_| is_kept) {
            Some((step, join)) => self.kept_summary(plan, group, step, join)?,
            None => self.fresh_summary(plan)?,
        };
        let own = &mut self.context.parts().engine.memo.groups[group];
        (own.value, own.changes) = (value, changes);
        Ok(value)
    }

    fn group_for(&mut self, plan: &AggregatePlan) -> Option<usize> {
        let (owner, limit) =
            (Some(plan.id.get()).filter(|&id| id != 0)?, self.context.memory_limit());
        let Parts { engine, heap, .. } = self.context.parts();
        let (variables, globals, values) = (&plan.inputs, &plan.globals, &self.trail.values);
        let (memo, context) =
            (&mut engine.memo, memo::Context { owner, variables, globals, values });
        if !memo.has_room(&engine.memory, limit) {
            return None;
        }
        memo.find(heap, &engine.memory, &context).or_else(|| {
            memo.add(heap, &context, memo.groups.len());
            memo.groups.push(Group::default());
            Some(memo.groups.len() - 1)
        })
    }

    fn fresh_summary(&mut self, plan: &AggregatePlan) -> Result<Option<Value>, C::Error> {
        if let Some(operand) = plan.operand {
            let rows = self.all_matches(plan.branches.iter(), &[operand])?;
            return self.fold(plan, &rows.iter().map(|row| row[0]).collect::<Vec<_>>());
        }
        let mut count = 0;
        for branch in &plan.branches {
            self.each_match(branch, |_| count += 1)?;
        }
        Ok(Some(Value::count(count)))
    }

    /// Adds the elements that are new to a group's members. Those that have gone took themselves out.
    fn kept_summary(
        &mut self,
        plan: &AggregatePlan,
        group: usize,
        step: &PlanStep,
        join: &Join,
    ) -> Result<Option<Value>, C::Error> {
        let (Parts { engine, heap, .. }, base) = (self.context.parts(), self.trail.picks.len());
        let key = join.prepare(engine, heap, &self.trail.values, TOP);
        let (seen_to, now) =
            (engine.memo.groups[group].seen_to, Memory::ceiling(engine.state.clock));
        let new: Vec<_> =
            join.bucket(engine, key).into_iter().flat_map(|own| own.from(seen_to)).collect();
        for id in new {
            self.context.tick()?;
            let is_member = self.take(step, id)?;
            self.close_to(base);
            if let Some(error) = self.take_deferred_error().filter(|_| is_member) {
                return Err(error);
            }
            let operand = plan.operand.map_or(Value::small(0), |var| self.trail.values[var]);
            let engine = self.context.parts().engine;
            if let Some(element) = engine.memory.get(ElementId(id)).filter(|_| is_member) {
                engine.memo.add_member(group, plan.summary, element, operand);
            }
            engine.memo.groups[group].seen_to = id + 1;
        }
        let own = &mut self.context.parts().engine.memo.groups[group];
        own.seen_to = now;
        if let Some(value) = own.quick_summary(plan.summary) {
            return Ok(Some(value));
        }
        let operands: Vec<_> = own.operands().collect();
        self.fold(plan, &operands)
    }

    fn fold(
        &mut self,
        plan: &AggregatePlan,
        operands: &[Value],
    ) -> Result<Option<Value>, C::Error> {
        let mut fixnums = operands.iter().map(|operand| operand.as_fixnum());
        let whole = match plan.summary {
            Summary::Min | Summary::Max if operands.is_empty() => return Ok(None),
            Summary::Min => fixnums.try_fold(i64::MAX, |least, own| Some(least.min(own?))),
            Summary::Max => fixnums.try_fold(i64::MIN, |most, own| Some(most.max(own?))),
            Summary::Sum => fixnums.try_fold(0_i64, |sum, own| sum.checked_add(own?)),
            Summary::Count => i64::try_from(operands.len()).ok(),
            Summary::Collect => return Ok(Some(self.context.parts().heap.list(operands))),
        };
        if let Some(value) = whole.and_then(Value::fixnum) {
            return Ok(Some(value));
        }
        let list = self.context.parts().heap.list(operands);
        self.context.call(plan.fold, &[list]).map(Some)
    }

    /// The values of some variables in each match: by branch, and then in the order that their facts
    /// were made. They are held until the search ends.
    pub(crate) fn all_matches<'p>(
        &mut self,
        branches: impl Iterator<Item = &'p Plan>,
        variables: &[Var],
    ) -> Result<Vec<Row>, C::Error> {
        let (base, mut ranked) = (self.trail.picks.len(), Vec::<(Rank, Row)>::new());
        for (branch, plan) in branches.enumerate() {
            self.each_match(plan, |search| {
                let row: Row = variables.iter().map(|&var| search.trail.values[var]).collect();
                // Even an empty row takes a place, so that the memory limit sees them all.
                search.held().extend(row.iter().copied().chain([Value::NIL]));
                ranked.push(((branch, search.rank(plan, base)), row));
            })?;
        }
        ranked.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        Ok(ranked.into_iter().map(|(_, row)| row).collect())
    }

    fn each_match(
        &mut self,
        plan: &Plan,
        mut visit: impl FnMut(&mut Self),
    ) -> Result<(), C::Error> {
        let base = self.trail.picks.len();
        let mut is_found = self.start_inner(plan)?;
        while is_found {
            self.take_deferred_error().map_or(Ok(()), Err)?;
            visit(self);
            is_found = self.find(plan, base, base)?;
        }
        self.deferred_error = None;
        Ok(())
    }

    /// The tags that the present match's facts were made with, by pattern, and then its members' positions.
    fn rank(&mut self, plan: &Plan, base: usize) -> SmallVec<[u64; 3]> {
        let (memory, picks) = (&self.context.parts().engine.memory, &self.trail.picks[base..]);
        let patterns = picks.iter().filter(|&&pick| is_element(pick)).count();
        let mut rank = SmallVec::from_elem(0, patterns);
        for (step, &pick) in plan.steps.iter().zip(picks) {
            match &step.source {
                Source::Facts(join) => {
                    rank[join.position] = memory.get(ElementId(pick)).map_or(0, |own| own.made);
                }
                Source::Members { .. } => rank.push(TOP - pick),
            }
        }
        rank
    }
}

impl AggregatePlan {
    /// Its one pattern, if whether an element matches depends on no other.
    fn only_step(&self) -> Option<(&PlanStep, &Join)> {
        let [Plan { filters, steps, has_guards: false, .. }] = &self.branches[..] else {
            return None;
        };
        match (&filters[..], &steps[..]) {
            ([], [step @ PlanStep { source: Source::Facts(join), .. }]) => Some((step, join)),
            _ => None,
        }
    }
}
