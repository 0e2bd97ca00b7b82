//! The order in which a search takes a rule's atoms. Each step draws on the source that shares
//! most with what is known, and each filter runs as soon as its variables are bound.

use crate::atoms::{Atom, Facts, mark_bound};
use crate::network::{Network, SetId};
use crate::{Call, Field, Predicate, Var};

#[derive(Default)]
pub(crate) struct Plan {
    /// Those that need no step.
    pub(crate) filters: Vec<Filter>,
    pub(crate) steps: Vec<Step>,
}

pub(crate) struct Step {
    pub(crate) source: Source,
    pub(crate) filters: Vec<Filter>,
}

pub(crate) enum Source {
    Facts(Join),
    Members { list: Var, item: Var },
}

pub(crate) struct Join {
    pub(crate) set: SetId,
    pub(crate) index: Option<usize>,
    /// The variables whose values are looked up in the index.
    pub(crate) key: Vec<Var>,
    pub(crate) binds: Vec<(Field, Var)>,
    pub(crate) equals: Vec<(Field, Var)>,
    pub(crate) compares: Vec<(Var, Predicate, Var)>,
    pub(crate) position: usize,
    /// A match belongs to the first pattern that has its newest element, so a pattern before the
    /// seed's may not take the seed again.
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

/// How a search begins.
#[derive(Clone, Default)]
pub(crate) struct Opening {
    /// The position of the pattern whose element is given.
    pub(crate) seed: Option<usize>,
    /// Variables of which only the key is given, to narrow the first lookups.
    pub(crate) hinted: Vec<Var>,
}

pub(crate) struct Planner<'a> {
    pub(crate) network: &'a mut Network,
}

impl Planner<'_> {
    /// A plan for the atoms, given the variables bound already. A test that needs a variable
    /// which nothing binds is left out.
    pub(crate) fn plan(
        &mut self,
        atoms: &[Atom],
        mut is_bound: Vec<bool>,
        opening: &Opening,
    ) -> Plan {
        let mut is_in_scope = is_bound.clone();
        mark_bound(atoms, &mut is_in_scope);
        let mut waiting: Vec<_> = atoms.iter().collect();
        let mut plan = Plan {
            filters: self.take_ready(&mut waiting, &is_bound, &is_in_scope),
            steps: Vec::new(),
        };
        while let Some(next) = best_source(&waiting, &is_bound, opening) {
            let mut source = match waiting.remove(next) {
                Atom::Facts(facts) => Source::Facts(self.join(facts, &mut is_bound, opening)),
                &Atom::Member(list, item) => {
                    is_bound[item] = true;
                    Source::Members { list, item }
                }
                _ => unreachable!("only patterns and members are sources"),
            };
            let mut filters = self.take_ready(&mut waiting, &is_bound, &is_in_scope);
            if let Source::Facts(join) = &mut source {
                filters.retain(|filter| {
                    let &Filter::Compare(a, predicate, b) = filter else { return true };
                    join.compares.push((a, predicate, b));
                    false
                });
            }
            plan.steps.push(Step { source, filters });
        }
        plan
    }

    /// The filters that can change their minds, for checking a match again.
    pub(crate) fn guards(&mut self, atoms: &[Atom], variables: usize) -> Plan {
        let mut is_bound = vec![false; variables];
        mark_bound(atoms, &mut is_bound);
        let mut volatile = atoms.iter().filter(|atom| atom.is_volatile()).collect();
        Plan { filters: self.take_ready(&mut volatile, &is_bound, &is_bound), steps: Vec::new() }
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
                    absence_of(self.plan(inner, is_bound.to_vec(), &Opening::default()))
                }
            });
            false
        });
        filters
    }

    fn join(&mut self, facts: &Facts, is_bound: &mut [bool], opening: &Opening) -> Join {
        let mut known = known_fields(facts, is_bound, opening);
        known.retain(|_| opening.seed != Some(facts.position));
        // The fact itself is a whole key, and the same index then serves every pattern.
        if let Some(&object) = known.iter().find(|(field, _)| *field == Field::OBJECT) {
            known = vec![object];
        }
        let (fields, key): (Vec<_>, _) = known.into_iter().unzip();
        let index = (!fields.is_empty()).then(|| self.network.index_for(facts.set, fields));
        let (equals, binds) =
            facts.fields.iter().partition(|&&(_, var)| std::mem::replace(&mut is_bound[var], true));
        let precedes_seed = opening.seed.is_some_and(|seed| facts.position < seed);
        Join {
            set: facts.set,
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

fn known_fields(facts: &Facts, is_bound: &[bool], opening: &Opening) -> Vec<(Field, Var)> {
    facts
        .fields
        .iter()
        .copied()
        .filter(|(_, var)| is_bound[*var] || opening.hinted.contains(var))
        .collect()
}

/// The position of the atom to draw on next: of equally good ones, the first.
fn best_source(waiting: &[&Atom], is_bound: &[bool], opening: &Opening) -> Option<usize> {
    let merit = |atom: &Atom| match atom {
        Atom::Facts(facts) if opening.seed == Some(facts.position) => Some(usize::MAX),
        Atom::Facts(facts) => {
            let known = known_fields(facts, is_bound, opening);
            let is_given = known.iter().any(|(field, _)| *field == Field::OBJECT);
            Some(if is_given { usize::MAX - 1 } else { 2 * known.len() })
        }
        Atom::Member(list, _) => is_bound[*list].then_some(1),
        _ => None,
    };
    let sources =
        waiting.iter().enumerate().rev().filter_map(|(at, atom)| Some((at, merit(atom)?)));
    sources.max_by_key(|&(_, merit)| merit).map(|(at, _)| at)
}

fn absence_of(mut plan: Plan) -> Filter {
    let is_lone = plan.filters.is_empty() && plan.steps.len() == 1;
    match plan.steps.pop_if(|step| {
        is_lone && step.filters.is_empty() && matches!(step.source, Source::Facts(_))
    }) {
        Some(Step { source: Source::Facts(join), .. })
            if join.compares.is_empty() && join.equals.len() == join.key.len() =>
        {
            Filter::NoneWithKey(join)
        }
        Some(Step { source: Source::Facts(join), .. }) => Filter::NoneFits(join),
        _ => Filter::Absent(plan),
    }
}
