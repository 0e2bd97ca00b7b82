//! The order in which a search takes a rule's atoms. Each step draws on the source that shares
//! most with what is known, and each filter runs as soon as its variables are bound.

use crate::atoms::{Atom, Facts, mark_bound};
use crate::network::{AlphaId, AlphaNetwork};
use crate::{Call, Field, Predicate, Var};

#[derive(Default)]
pub(crate) struct Plan {
    /// The filters that can run before the first step.
    pub(crate) filters: Vec<Filter>,
    pub(crate) steps: Vec<PlanStep>,
}

pub(crate) struct PlanStep {
    pub(crate) source: Source,
    pub(crate) filters: Vec<Filter>,
}

pub(crate) enum Source {
    Facts(Join),
    Members { list: Var, item: Var },
}

pub(crate) struct Join {
    pub(crate) alpha: AlphaId,
    pub(crate) index: Option<usize>,
    /// The variables whose values are looked up in the index.
    pub(crate) key: Vec<Var>,
    pub(crate) binds: Vec<(Field, Var)>,
    pub(crate) equals: Vec<(Field, Var)>,
    pub(crate) compares: Vec<(Var, Predicate, Var)>,
    pub(crate) position: usize,
    /// Whether this pattern comes before the seed's, and so may not take the seed. A match that
    /// has its newest element twice is thus found once, from the first pattern that has it.
    pub(crate) precedes_seed: bool,
}

pub(crate) enum Filter {
    Compare(Var, Predicate, Var),
    Test(Call),
    Believed(Call),
    Absent(Plan),
    /// An `absent` of one pattern.
    NoneFits(Join),
    /// The same, where any element with the key would fit.
    NoneWithKey(Join),
}

/// What is given when a search begins.
#[derive(Clone, Default)]
pub(crate) struct EntryPoint {
    /// The position of the pattern whose element is given.
    pub(crate) seed: Option<usize>,
    /// Variables whose hash key is given but not their value. They narrow the first lookups,
    /// after a negated pattern has lost an element.
    pub(crate) hinted: Vec<Var>,
}

pub(crate) struct Planner<'a> {
    pub(crate) network: &'a mut AlphaNetwork,
}

impl Planner<'_> {
    /// A plan for the atoms, given the variables bound already. A test that needs a variable
    /// which nothing binds is left out.
    pub(crate) fn plan(
        &mut self,
        atoms: &[Atom],
        mut is_bound: Vec<bool>,
        entry: &EntryPoint,
    ) -> Plan {
        let mut is_in_scope = is_bound.clone();
        mark_bound(atoms, &mut is_in_scope);
        let mut waiting: Vec<_> = atoms.iter().collect();
        let mut plan = Plan {
            filters: self.take_ready(&mut waiting, &is_bound, &is_in_scope),
            steps: Vec::new(),
        };
        while let Some(next) = best_source(&waiting, &is_bound, entry) {
            let mut source = match waiting.remove(next) {
                Atom::Facts(facts) => Source::Facts(self.join(facts, &mut is_bound, entry)),
                &Atom::Member(list, item) => {
                    is_bound[item] = true;
                    Source::Members { list, item }
                }
                _ => unreachable!("only patterns and members are sources"),
            };
            let mut filters = self.take_ready(&mut waiting, &is_bound, &is_in_scope);
            if let Source::Facts(join) = &mut source {
                // Comparisons move into the join, which tries them as it scans its candidates.
                filters.retain(|filter| {
                    let &Filter::Compare(a, predicate, b) = filter else { return true };
                    join.compares.push((a, predicate, b));
                    false
                });
            }
            plan.steps.push(PlanStep { source, filters });
        }
        plan
    }

    /// The filters of the nonmonotonic conditions, for checking a match again.
    pub(crate) fn guards(&mut self, atoms: &[Atom], variables: usize) -> Plan {
        let mut is_bound = vec![false; variables];
        mark_bound(atoms, &mut is_bound);
        let mut nonmonotonic = atoms.iter().filter(|atom| atom.is_nonmonotonic()).collect();
        Plan {
            filters: self.take_ready(&mut nonmonotonic, &is_bound, &is_bound),
            steps: Vec::new(),
        }
    }

    fn take_ready(
        &mut self,
        waiting: &mut Vec<&Atom>,
        is_bound: &[bool],
        is_in_scope: &[bool],
    ) -> Vec<Filter> {
        let mut filters = Vec::new();
        waiting.retain(|atom| {
            let mut is_ready = true;
            let has_locals = matches!(atom, Atom::Absent(_));
            atom.mentions(&mut |var| {
                is_ready &= is_bound[var] || (has_locals && !is_in_scope[var])
            });
            filters.push(match atom {
                _ if !is_ready => return true,
                Atom::Facts(_) => return true,
                Atom::Member(list, item) => Filter::Compare(*list, Predicate::Contains, *item),
                Atom::Compare(a, predicate, b) => Filter::Compare(*a, *predicate, *b),
                Atom::Test(call) => Filter::Test(call.clone()),
                Atom::Believed(call) => Filter::Believed(call.clone()),
                Atom::Absent(inner) => {
                    absence_of(self.plan(inner, is_bound.to_vec(), &EntryPoint::default()))
                }
            });
            false
        });
        filters
    }

    fn join(&mut self, facts: &Facts, is_bound: &mut [bool], entry: &EntryPoint) -> Join {
        let mut known = known_fields(facts, is_bound, entry);
        known.retain(|_| entry.seed != Some(facts.position));
        // If the fact itself is known, it alone is the key, so all such patterns share one index.
        if let Some(&object) = known.iter().find(|(field, _)| *field == Field::OBJECT) {
            known = vec![object];
        }
        let (fields, key): (Vec<_>, _) = known.into_iter().unzip();
        let index = (!fields.is_empty()).then(|| self.network.index_for(facts.alpha, fields));
        let (equals, binds) =
            facts.fields.iter().partition(|&&(_, var)| std::mem::replace(&mut is_bound[var], true));
        let precedes_seed = entry.seed.is_some_and(|seed| facts.position < seed);
        Join {
            alpha: facts.alpha,
            index,
            key,
            binds,
            equals,
            compares: Vec::new(),
            position: facts.position,
            precedes_seed,
        }
    }
}

fn known_fields(facts: &Facts, is_bound: &[bool], entry: &EntryPoint) -> Vec<(Field, Var)> {
    facts
        .fields
        .iter()
        .copied()
        .filter(|(_, var)| is_bound[*var] || entry.hinted.contains(var))
        .collect()
}

/// The position of the atom to draw on next: of equally good ones, the first.
fn best_source(waiting: &[&Atom], is_bound: &[bool], entry: &EntryPoint) -> Option<usize> {
    let score = |atom: &Atom| match atom {
        Atom::Facts(facts) if entry.seed == Some(facts.position) => Some(usize::MAX),
        Atom::Facts(facts) => {
            let known = known_fields(facts, is_bound, entry);
            let is_given = known.iter().any(|(field, _)| *field == Field::OBJECT);
            Some(if is_given { usize::MAX - 1 } else { 2 * known.len() })
        }
        Atom::Member(list, _) => is_bound[*list].then_some(1),
        _ => None,
    };
    let sources =
        waiting.iter().enumerate().rev().filter_map(|(at, atom)| Some((at, score(atom)?)));
    sources.max_by_key(|&(_, score)| score).map(|(at, _)| at)
}

/// The cheapest filter that holds when the plan has no match.
fn absence_of(mut plan: Plan) -> Filter {
    let is_lone = plan.filters.is_empty() && plan.steps.len() == 1;
    match plan.steps.pop_if(|step| {
        is_lone && step.filters.is_empty() && matches!(step.source, Source::Facts(_))
    }) {
        Some(PlanStep { source: Source::Facts(join), .. })
            if join.compares.is_empty() && join.equals.len() == join.key.len() =>
        {
            Filter::NoneWithKey(join)
        }
        Some(PlanStep { source: Source::Facts(join), .. }) => Filter::NoneFits(join),
        _ => Filter::Absent(plan),
    }
}
