//! Shortening proofs that go through the options of a choice one by one.

use super::explain::grounds;
use cool_lang::World;
use cool_objects::Value;
use cool_tms::{Inference, Reason, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// Fewer options than this read better with a line each.
const MANY: usize = 3;

/// A proof as people read it.
pub struct Condensed {
    /// Each step after those that it needs.
    pub steps: Vec<Inference>,
    /// For each step, the further options of its term's choice that it rules out too.
    pub others: Vec<Vec<Term>>,
    /// The steps that were to be proved.
    pub goals: Vec<usize>,
}

/// Folds the last options of a proof, and makes one step of those that rule out many options of one
/// choice for one reason. A term that is proved twice keeps its first proof.
pub fn condense(world: &World, mut steps: Vec<Inference>, goals: &[usize]) -> Condensed {
    let mut first = FxHashMap::default();
    let firsts: Vec<_> =
        steps.iter().enumerate().map(|(at, step)| *first.entry(step.term).or_insert(at)).collect();
    steps.iter_mut().flat_map(|step| &mut step.from).for_each(|cause| *cause = firsts[*cause]);
    let goals = distinct(goals.iter().map(|&goal| firsts[goal]));
    let (steps, goals) = fold_last_options(world, steps, &goals);
    merge_exclusions(world, steps, &goals)
}

/// Where an option is the last one left, and many others all went for one reason, gives it that
/// reason. Steps that the goals then do not need are dropped, and the rest keep their order.
pub(super) fn fold_last_options(
    world: &World,
    mut steps: Vec<Inference>,
    goals: &[usize],
) -> (Vec<Inference>, Vec<usize>) {
    let mut exclusions = Exclusions::new(world);
    for at in 0..steps.len() {
        if let Some(folded) = folded(&mut exclusions, &steps, &steps[at]) {
            steps[at] = folded;
        }
    }
    let depths = depths(&steps, goals);
    let (mut kept, mut places) = (Vec::new(), vec![0; steps.len()]);
    for (at, mut step) in steps.into_iter().enumerate().filter(|(at, _)| depths[*at].is_some()) {
        step.from.iter_mut().for_each(|cause| *cause = places[*cause]);
        places[at] = kept.len();
        kept.push(step);
    }
    (kept, goals.iter().map(|&goal| places[goal]).collect())
}

fn folded(exclusions: &mut Exclusions, steps: &[Inference], step: &Inference) -> Option<Inference> {
    let choice = exclusions.world.source_of(step.term.prop());
    // The note of a choice's own constraint is the choice.
    if !step.term.is_positive() || step.reason != Reason::Clause(choice.to_bits()) {
        return None;
    }
    let (mut excluded, mut from) = (Vec::new(), Vec::new());
    for &cause in &step.from {
        match exclusions.of(&steps[cause]).filter(|own| own.choice == choice) {
            Some(exclusion) => {
                excluded.push((exclusion, &steps[cause].reason));
                from.extend(&steps[cause].from);
            }
            None => from.push(cause),
        }
    }
    let &(first, reason) = excluded.first()?;
    let is_by_constraints = matches!(reason, Reason::Clause(_) | Reason::Cases(_));
    let is_one_reason = excluded.iter().all(|&(exclusion, _)| exclusion == first);
    (excluded.len() >= MANY && is_one_reason && is_by_constraints).then(|| Inference {
        term: step.term,
        reason: reason.clone(),
        from: distinct(from),
    })
}

/// Only steps of one depth are merged. None of those needs another, so no circle can form.
fn merge_exclusions(world: &World, steps: Vec<Inference>, goals: &[usize]) -> Condensed {
    let (depths, mut exclusions) = (depths(&steps, goals), Exclusions::new(world));
    let mut alike = FxHashMap::<_, Vec<usize>>::default();
    for (at, step) in steps.iter().enumerate() {
        if let Some(exclusion) = exclusions.of(step) {
            alike.entry((exclusion, depths[at])).or_default().push(at);
        }
    }
    let mut groups: Vec<_> = (0..steps.len()).map(|at| vec![at]).collect();
    for members in alike.into_values().filter(|members| members.len() >= MANY) {
        members.iter().for_each(|&member| groups[member].clear());
        let first = members[0];
        groups[first] = members;
    }
    groups.retain(|members| !members.is_empty());
    if groups.len() < steps.len() {
        groups.sort_by_key(|members| std::cmp::Reverse(depths[members[0]]));
    }
    let mut places = vec![0; steps.len()];
    for (place, members) in groups.iter().enumerate() {
        members.iter().for_each(|&member| places[member] = place);
    }
    let merged = |members: &Vec<usize>| {
        let causes = members.iter().flat_map(|&member| &steps[member].from);
        let Inference { term, reason, .. } = &steps[members[0]];
        let from = distinct(causes.map(|&cause| places[cause]));
        let others = members[1..].iter().map(|&member| steps[member].term).collect();
        (Inference { term: *term, reason: reason.clone(), from }, others)
    };
    let (steps, others) = groups.iter().map(merged).unzip();
    Condensed { steps, others, goals: distinct(goals.iter().map(|&goal| places[goal])) }
}

/// The length of the longest way from a goal to each step, unless no goal needs it.
fn depths(steps: &[Inference], goals: &[usize]) -> Vec<Option<usize>> {
    let mut depths = vec![None; steps.len()];
    goals.iter().for_each(|&goal| depths[goal] = Some(0));
    for (at, step) in steps.iter().enumerate().rev() {
        let below = depths[at].map(|depth| depth + 1);
        step.from.iter().for_each(|&cause| depths[cause] = depths[cause].max(below));
    }
    depths
}

fn distinct(indices: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut seen = FxHashSet::default();
    indices.into_iter().filter(|&index| seen.insert(index)).collect()
}

/// That some option of a choice is ruled out, for some reason.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Exclusion {
    choice: Value,
    reason: usize,
}

/// Numbers reasons by their words, so that the constraints that one loop adds count as one.
struct Exclusions<'w> {
    world: &'w World,
    reasons: FxHashMap<String, usize>,
}

impl<'w> Exclusions<'w> {
    fn new(world: &'w World) -> Self {
        Self { world, reasons: FxHashMap::default() }
    }

    fn of(&mut self, step: &Inference) -> Option<Exclusion> {
        let choice = self.world.source_of(step.term.prop());
        if step.term.is_positive() || self.world.as_choice(choice).is_none() {
            return None;
        }
        let next = self.reasons.len();
        let reason = *self.reasons.entry(grounds(self.world, step)).or_insert(next);
        Some(Exclusion { choice, reason })
    }
}

/// The name of the choice whose options a merged step rules out, and their values, as in
/// `1 to 6, 9, 12`. A long list is cut short.
pub fn excluded_options(world: &World, first: Term, others: &[Term]) -> (String, String) {
    const MOST_LISTED: usize = 8;
    let choice = world.source_of(first.prop());
    let props: FxHashSet<_> = others.iter().chain([&first]).map(|term| term.prop()).collect();
    let options = world.as_choice(choice).map_or(Vec::new(), |own| own.options.clone());
    let values: Vec<_> =
        options.iter().filter(|(_, prop)| props.contains(prop)).map(|&(value, _)| value).collect();
    let follows =
        |a: &Value, b: &Value| a.as_fixnum().zip(b.as_fixnum()).is_some_and(|(a, b)| a + 1 == b);
    let runs = values.chunk_by(follows);
    let runs = runs.flat_map(|run| run.chunks(if run.len() >= MANY { run.len() } else { 1 }));
    let (mut listed, mut rest) = (Vec::new(), 0);
    for run in runs {
        match *run {
            _ if listed.len() == MOST_LISTED => rest += run.len(),
            [low, .., high] => listed.push(format!("{} to {}", world.bare(low), world.bare(high))),
            _ => listed.push(world.bare(run[0])),
        }
    }
    let more = if rest > 0 { format!(" and {rest} more") } else { String::new() };
    (world.choice_name(choice), cool_lang::visible(&listed.join(", ")).into_owned() + &more)
}
