//! Making plans. Each step draws on the source that shares most with what is known, and each filter
//! runs as soon as its variables are bound.

use crate::atoms::{Atom, Facts, Gathering, mark_bound};
use crate::network::AlphaNetwork;
use crate::plan::{AggregatePlan, Filter, Join, Plan, PlanStep, Source, Target};
use crate::ranges::{Range, bounds_on};
use crate::{Field, Operand, Predicate, Rule, Var};
use cool_objects::Symbol;
use std::rc::Rc;

/// What is given when a search begins.
#[derive(Clone, Default)]
pub(crate) struct EntryPoint {
    /// The position of the pattern whose element is given.
    pub(crate) seed: Option<usize>,
    /// Variables whose hash key is given but not their value. They narrow the first lookups,
    /// after a negated pattern has lost an element.
    pub(crate) hinted: Vec<Var>,
    /// Whether nobody can tell in which order the patterns are taken. With a reaction one can.
    pub(crate) is_free: bool,
}

pub(crate) struct Planner<'a> {
    pub(crate) network: &'a mut AlphaNetwork,
}

/// A plan that is being made.
struct Progress<'a> {
    all: &'a [Atom],
    waiting: Vec<&'a Atom>,
    is_bound: Vec<bool>,
    /// The variables that are bound by the end. Any other belongs to an inner condition.
    is_in_scope: Vec<bool>,
}

impl Progress<'_> {
    /// The position of the filter to run next: as a rule, the first that is ready.
    ///
    /// A search cannot go on without a value that a pattern needs, so an error in it is signalled at
    /// once. Such a `bind` lets what may guard it go first: the other filters, and the patterns
    /// before it that share a variable with its form.
    fn next_filter(&self) -> Option<usize> {
        let mut first_bind = None;
        for (at, atom) in self.waiting.iter().enumerate() {
            match atom {
                _ if !is_ready(atom, &self.is_bound, &self.is_in_scope) => {}
                Atom::Bind(var, call) if !self.is_bound[*var] && !self.feeds_only_calls(*var) => {
                    let may_guard = |other: &&Atom| {
                        matches!(other, Atom::Facts(facts)
                            if facts.fields.iter().any(|own| call.arguments.contains(&own.1)))
                    };
                    if !self.waiting[..at].iter().any(may_guard) {
                        first_bind.get_or_insert(at);
                    }
                }
                _ => return Some(at),
            }
        }
        first_bind
    }

    fn feeds_only_calls(&self, var: Var) -> bool {
        let is_read_by = |other: &Atom| {
            let mut is_read = false;
            other.mentions(&mut |own| is_read |= own == var);
            is_read
        };
        self.all.iter().all(|other| other.call().is_some() || !is_read_by(other))
    }
}

impl Planner<'_> {
    /// A plan for the atoms, given the variables bound already. A filter that needs a variable
    /// which nothing binds is left out.
    pub(crate) fn plan(&mut self, atoms: &[Atom], is_bound: Vec<bool>, entry: &EntryPoint) -> Plan {
        let (inputs, mut is_in_scope) = (inputs(atoms.iter(), &is_bound), is_bound.clone());
        mark_bound(atoms, &mut is_in_scope);
        let waiting = atoms.iter().collect();
        let mut progress = Progress { all: atoms, waiting, is_bound, is_in_scope };
        let (filters, mut steps) = (self.take_ready(&mut progress), Vec::new());
        while let Some(next) = best_source(&progress, entry) {
            let mut source = match progress.waiting.remove(next) {
                Atom::Facts(facts) => Source::Facts(self.join(facts, &mut progress, entry)),
                &Atom::Member(list, item) => {
                    progress.is_bound[item] = true;
                    Source::Members { list, item }
                }
                _ => unreachable!("only patterns and members are sources"),
            };
            if let Source::Facts(join) = &mut source {
                // Comparisons move into the join, which tries them as it scans its candidates.
                progress.waiting.retain(|atom| match **atom {
                    Atom::Compare(a, predicate, b) if is_ready(atom, &progress.is_bound, &[]) => {
                        join.compares.push((a, predicate, b));
                        false
                    }
                    _ => true,
                });
            }
            steps.push(PlanStep { source, filters: self.take_ready(&mut progress) });
        }
        let reads_state = |atom: &Atom| atom.call().is_some_and(|call| call.reads.is_open);
        steps.shrink_to_fit();
        let unkeyed = steps.iter().skip(1).filter_map(|step| match &step.source {
            Source::Facts(join) if join.key.is_empty() => Some(join.alpha),
            _ => None,
        });
        let mut depths: Vec<_> = (0..steps.len())
            .filter_map(|depth| match &steps[depth].source {
                Source::Facts(join) => Some((join.position, depth)),
                Source::Members { .. } => None,
            })
            .collect();
        depths.sort_unstable();
        Plan {
            filters,
            depths: depths.into_iter().map(|(_, depth)| depth).collect(),
            unkeyed: unkeyed.collect(),
            steps,
            is_seeded: entry.seed.is_some(),
            has_guards: atoms.iter().any(|atom| atom.is_nonmonotonic() || reads_state(atom)),
            inputs,
            globals: globals(atoms.iter()),
            ..Plan::default()
        }
    }

    /// The filters that can stop holding while a match lasts, for checking it again.
    pub(crate) fn guards(&mut self, rule: &Rule) -> Plan {
        let mut is_bound = vec![false; rule.variable_count];
        mark_bound(&rule.atoms, &mut is_bound);
        // A call might read any slot, and a rule that ignores some must not miss that.
        let may_read_ignored = |atom: &Atom| {
            rule.ignores_other_slots && atom.call().is_some_and(|call| call.reads.is_open)
        };
        let waiting =
            rule.atoms.iter().filter(|own| own.is_nonmonotonic() || may_read_ignored(own));
        let (waiting, is_in_scope) = (waiting.collect(), is_bound.clone());
        let mut progress = Progress { all: &rule.atoms, waiting, is_bound, is_in_scope };
        Plan { filters: self.take_ready(&mut progress), ..Plan::default() }
    }

    /// The filters whose variables are bound. One may bind what another needs.
    fn take_ready(&mut self, progress: &mut Progress) -> Vec<Filter> {
        let mut filters = Vec::new();
        while let Some(next) = progress.next_filter() {
            let atom = progress.waiting.remove(next);
            let filter = self.filter(atom, progress);
            if let Some(var) = filter.output() {
                progress.is_bound[var] = true;
            }
            filters.push(filter);
        }
        filters
    }

    fn filter(&mut self, atom: &Atom, progress: &Progress) -> Filter {
        let is_bound = &progress.is_bound;
        let target = |var: Var| Target {
            var,
            is_bound: is_bound[var],
            feeds_only_calls: progress.feeds_only_calls(var),
        };
        match atom {
            &Atom::Member(list, item) => {
                Filter::Compare(list, Predicate::Contains, Operand::Variable(item))
            }
            &Atom::Compare(a, predicate, b) => Filter::Compare(a, predicate, b),
            Atom::Test(call) => Filter::Test(call.clone()),
            Atom::Believed(call) => Filter::Believed(call.clone()),
            Atom::Bind(var, call) => Filter::Bind(target(*var), call.clone()),
            Atom::Absent(inner) => absence_of(self.inner_plan(inner, is_bound)),
            Atom::Aggregate(gathering) => {
                Filter::Aggregate(target(gathering.var), self.aggregate(atom, gathering, is_bound))
            }
            Atom::Facts(_) => unreachable!("a pattern is never ready as a filter"),
        }
    }

    fn inner_plan(&mut self, atoms: &[Atom], is_bound: &[bool]) -> Plan {
        self.plan(atoms, is_bound.to_vec(), &EntryPoint { is_free: true, ..EntryPoint::default() })
    }

    fn aggregate(&mut self, atom: &Atom, own: &Gathering, is_bound: &[bool]) -> Rc<AggregatePlan> {
        let mut alphas = Vec::new();
        atom.walk(&mut |inner| {
            if let Atom::Facts(facts) = inner {
                alphas.push(facts.alpha);
            }
        });
        let is_open = atom.consults_beliefs()
            || atom.has(|inner| inner.call().is_some_and(|call| call.reads.is_open));
        Rc::new(AggregatePlan {
            summary: own.summary,
            operand: own.operand,
            fold: own.fold,
            branches: own.branches.iter().map(|atoms| self.inner_plan(atoms, is_bound)).collect(),
            alphas: (!is_open).then_some(alphas),
            inputs: inputs(atom.inner(), is_bound),
            globals: globals(atom.inner()),
            id: 0.into(),
        })
    }

    fn join(&mut self, facts: &Facts, progress: &mut Progress, entry: &EntryPoint) -> Join {
        let is_seed = entry.seed == Some(facts.position);
        let mut known = known_fields(facts, &progress.is_bound, entry);
        known.retain(|_| !is_seed);
        // If the fact itself is known, it alone is the key, so all such patterns share one index.
        let object = known.iter().copied().find(|(field, _)| *field == Field::OBJECT);
        let (fields, key): (Vec<_>, _) = object.map_or(known, |own| vec![own]).into_iter().unzip();
        let bounded = bounds_on(facts, &progress.waiting, &progress.is_bound);
        let range = bounded.filter(|_| !is_seed && object.is_none()).map(|(field, bounds)| {
            let index = self.network.ordered_index_for(facts.alpha, fields.clone(), field);
            Box::new(Range { index, bounds })
        });
        let index =
            (!fields.is_empty()).then(|| self.network.index_for(facts.alpha, fields.clone()));
        let mut was_bound = |var: Var| std::mem::replace(&mut progress.is_bound[var], true);
        let (mut equals, binds): (Vec<_>, Vec<_>) =
            facts.fields.iter().partition(|own| was_bound(own.1));
        // A hint stands in for a value only in the key, so that covers nothing.
        let is_keyed = |&(field, var): &(Field, Var)| {
            fields.iter().zip(&key).any(|own| own == (&field, &var))
                && binds.iter().all(|own: &(Field, Var)| own.1 != var)
        };
        equals.sort_by_key(is_keyed);
        let keyed_from = equals.partition_point(|own| !is_keyed(own));
        Join {
            alpha: facts.alpha,
            index,
            key,
            binds,
            equals,
            keyed_from,
            compares: Vec::new(),
            range,
            position: facts.position,
            precedes_seed: entry.seed.is_some_and(|seed| facts.position < seed),
        }
    }
}

/// Whether each variable that a filter mentions is bound, or is bound inside it and nowhere around it.
fn is_ready(atom: &Atom, is_bound: &[bool], is_in_scope: &[bool]) -> bool {
    let mut locals = Vec::new();
    for inner in atom.inner() {
        inner.walk(&mut |own| own.binds(&mut |var| locals.push(var)));
    }
    let mut is_ready = !matches!(atom, Atom::Facts(_));
    atom.mentions(&mut |var| {
        is_ready &= is_bound[var] || (locals.contains(&var) && !is_in_scope[var]);
    });
    is_ready
}

/// The variables that some atoms take from outside.
fn inputs<'a>(atoms: impl Iterator<Item = &'a Atom>, is_bound: &[bool]) -> Vec<Var> {
    let mut inputs = Vec::new();
    for atom in atoms {
        let mut note = |var: Var| inputs.extend(is_bound[var].then_some(var));
        atom.mentions(&mut note);
        atom.binds(&mut note);
    }
    inputs.sort_unstable();
    inputs.dedup();
    inputs
}

fn globals<'a>(atoms: impl Iterator<Item = &'a Atom>) -> Vec<Symbol> {
    let mut globals = Vec::new();
    for atom in atoms {
        atom.walk(&mut |own| {
            globals.extend(own.call().iter().flat_map(|call| &call.reads.globals))
        });
    }
    globals.sort_unstable_by_key(|name: &Symbol| name.index());
    globals.dedup();
    globals
}

fn known_fields(facts: &Facts, is_bound: &[bool], entry: &EntryPoint) -> Vec<(Field, Var)> {
    let is_known = |&(_, var): &(Field, Var)| is_bound[var] || entry.hinted.contains(&var);
    facts.fields.iter().copied().filter(is_known).collect()
}

/// The position of the atom to draw on next: of equally good ones, the first.
fn best_source(progress: &Progress, entry: &EntryPoint) -> Option<usize> {
    let Progress { waiting, is_bound, .. } = progress;
    let score = |atom: &Atom| match atom {
        Atom::Facts(facts) if entry.seed == Some(facts.position) => Some(usize::MAX),
        Atom::Facts(facts) => {
            let known = known_fields(facts, is_bound, entry);
            let is_given = known.iter().any(|(field, _)| *field == Field::OBJECT);
            let is_bounded = entry.is_free && bounds_on(facts, waiting, is_bound).is_some();
            Some(if is_given { usize::MAX - 1 } else { 4 * known.len() + usize::from(is_bounded) })
        }
        Atom::Member(list, _) => is_bound[*list].then_some(2),
        _ => None,
    };
    let sources =
        waiting.iter().enumerate().rev().filter_map(|(at, atom)| Some((at, score(atom)?)));
    sources.max_by_key(|&(_, score)| score).map(|(at, _)| at)
}

/// The cheapest filter that holds when the plan has no match.
fn absence_of(mut plan: Plan) -> Filter {
    let is_lone = plan.filters.is_empty() && plan.steps.len() == 1;
    let is_plain = |step: &mut PlanStep| {
        step.filters.is_empty() && matches!(&step.source, Source::Facts(own) if own.range.is_none())
    };
    match plan.steps.pop_if(|step| is_lone && is_plain(step)).map(|step| step.source) {
        Some(Source::Facts(join)) if join.compares.is_empty() && join.keyed_from == 0 => {
            Filter::NoneWithKey(Box::new(join))
        }
        Some(Source::Facts(join)) => Filter::NoneFits(Box::new(join)),
        _ => Filter::Absent(Rc::new(plan)),
    }
}
