//! The twin of a plan: the same steps, arranged so that their failures outlast the seed.
//!
//! A test that reads what only the seed has, such as a clock's time, would make every context a new
//! one. So it is postponed until all steps are done, and the lists hold what passes the rest.

use super::Memo;
use crate::Var;
use crate::plan::{Filter, Plan, PlanStep, Source};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

/// What only a twin has.
pub(crate) struct Remembering {
    /// The owner of the first step's lists. Those of the later steps follow it.
    pub(crate) first_owner: u64,
    /// For each step, the variables from before it that the rest of the search depends on.
    pub(crate) contexts: Vec<Vec<Var>>,
    /// The filters that run after the last step.
    pub(crate) postponed: Vec<Filter>,
    /// For each step whose rows would save work, the variables from there on that those filters read.
    pub(crate) row_variables: Vec<Vec<Var>>,
}

impl Plan {
    pub(crate) fn make_twin(&self, memo: &mut Memo) -> Self {
        let of_seed = self.variables_of_seed();
        let (mut steps, mut postponed) = (self.steps.clone(), Vec::new());
        let (mut needed, mut contexts) = (BTreeSet::new(), vec![Vec::new(); steps.len()]);
        for (level, step) in steps.iter_mut().enumerate().skip(usize::from(self.is_seeded)).rev() {
            postpone(step, &of_seed, &mut needed, &mut postponed);
            match &step.source {
                Source::Facts(join) => {
                    join.binds.iter().for_each(|(_, var)| _ = needed.remove(var));
                    join.reads(&mut |var| _ = needed.insert(var));
                }
                Source::Members { list, item } => {
                    needed.remove(item);
                    needed.insert(*list);
                }
            }
            contexts[level] = needed.iter().copied().collect();
        }
        postponed.reverse();
        let row_variables = row_variables(&steps, &postponed);
        let first_owner = memo.new_owners(steps.len());
        Self {
            filters: self.filters.clone(),
            steps,
            depths: self.depths.clone(),
            globals: self.globals.clone(),
            remembering: Some(Remembering { first_owner, contexts, postponed, row_variables }),
            ..Self::default()
        }
    }

    /// The variables that the seed binds and no other pattern has, and those computed from them.
    fn variables_of_seed(&self) -> FxHashSet<Var> {
        let joins = self.steps.iter().filter_map(|step| match &step.source {
            Source::Facts(join) => Some(join),
            Source::Members { .. } => None,
        });
        let Some(seed) = joins.clone().next().filter(|_| self.is_seeded) else {
            return FxHashSet::default();
        };
        let shared: FxHashSet<_> =
            joins.skip(1).flat_map(|own| &own.equals).map(|own| own.1).collect();
        let mut of_seed: FxHashSet<_> = seed.binds.iter().map(|own| own.1).collect();
        of_seed.retain(|var| !shared.contains(var));
        for filter in self.steps.iter().flat_map(|step| &step.filters) {
            let output = filter.output().filter(|var| !shared.contains(var));
            of_seed.extend(output.filter(|_| reads_any(filter, &of_seed)));
        }
        of_seed
    }
}

/// Moves the filters of a step that read the seed to `postponed`, last first, unless a later step
/// needs what they compute. What the others read is added to `needed`.
fn postpone(
    step: &mut PlanStep,
    of_seed: &FxHashSet<Var>,
    needed: &mut BTreeSet<Var>,
    postponed: &mut Vec<Filter>,
) {
    let mut kept = Vec::new();
    for filter in step.filters.drain(..).rev() {
        let is_needed = filter.output().is_some_and(|var| needed.remove(&var));
        if reads_any(&filter, of_seed) && !is_needed {
            postponed.push(filter);
        } else {
            filter.reads(&mut |var| _ = needed.insert(var));
            kept.push(filter);
        }
    }
    step.filters.extend(kept.into_iter().rev());
    let Source::Facts(join) = &mut step.source else { return };
    join.compares.retain(|&(var, predicate, operand)| {
        let filter = Filter::Compare(var, predicate, operand);
        let is_postponed = reads_any(&filter, of_seed);
        postponed.extend(is_postponed.then_some(filter));
        !is_postponed
    });
    for bound in join.range.iter_mut().flat_map(|range| &mut range.bounds) {
        let mut limits = Vec::new();
        bound.limit.variables(&mut |var| limits.push(var));
        bound.is_postponed = limits.iter().any(|var| of_seed.contains(var));
        // A test that is postponed for the sake of its other parts may still bound the list.
        needed.extend(limits.iter().filter(|_| !bound.is_postponed));
    }
}

fn row_variables(steps: &[PlanStep], postponed: &[Filter]) -> Vec<Vec<Var>> {
    let mut read = FxHashSet::default();
    postponed.iter().for_each(|filter| filter.reads(&mut |var| _ = read.insert(var)));
    let (mut variables, mut by_step) = (Vec::new(), Vec::new());
    for step in steps.iter().rev() {
        match &step.source {
            Source::Facts(join) => variables.extend(join.binds.iter().map(|own| own.1)),
            Source::Members { item, .. } => variables.push(*item),
        }
        variables.extend(step.filters.iter().filter_map(Filter::output));
        variables.retain(|var| read.contains(var));
        by_step.push(variables.clone());
    }
    by_step.reverse();
    // A last step with no filters has nothing to skip.
    by_step.pop_if(|_| steps.last().is_some_and(|step| step.filters.is_empty()));
    by_step
}

fn reads_any(filter: &Filter, variables: &FxHashSet<Var>) -> bool {
    let mut is_read = false;
    filter.reads(&mut |var| is_read |= variables.contains(&var));
    is_read
}
