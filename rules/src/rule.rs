//! A rule, as defined and as compiled, and its matches.

use crate::atoms::{Atom, Effect, Flattener, Negated, find_negated, mark_bound};
use crate::branch_and_bound::Surplus;
use crate::branches::{branches, check_size, specificity};
use crate::network::AlphaId;
use crate::plan::{Plan, Source};
use crate::planner::{EntryPoint, Planner};
use crate::search::Trail;
use crate::{
    BaseId, Condition, Constraint, ElementId, Engine, Field, Operand, RuleError, Summary, Var,
};
use cool_objects::{Heap, Symbol, Value};
use smallvec::SmallVec;
use std::cell::OnceCell;
use std::rc::Rc;

/// One branch of one definition of a rule.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct RuleId(pub(crate) usize);

/// What a front end says of a rule.
#[derive(Clone)]
pub struct Definition {
    /// Its name.
    pub name: Symbol,
    /// Its conditions.
    pub conditions: Vec<Condition>,
    /// They use the variables below this.
    pub variables: usize,
    /// Whatever the front end needs in order to fire it.
    pub action: Value,
    /// Its rule base.
    pub base: BaseId,
    /// Within the base, a higher one fires first.
    pub salience: i64,
    /// Whether a match that has fired outlasts a write to a slot that its pattern does not read.
    pub ignores_other_slots: bool,
}

impl Definition {
    /// A rule of the default base, with no options.
    pub fn new(name: Symbol, conditions: Vec<Condition>, variables: usize, action: Value) -> Self {
        let base = BaseId::default();
        Self { name, conditions, variables, action, base, salience: 0, ignores_other_slots: false }
    }

    /// The same with only so many of its conditions.
    pub fn first_conditions(&self, count: usize) -> Self {
        Self::new(self.name, self.conditions[..count].to_vec(), self.variables, self.action)
    }
}

/// One branch of a rule, compiled. A rule without `Any` has just one. It derefs to its definition.
pub struct Rule {
    definition: Rc<Definition>,
    pub(crate) id: RuleId,
    /// Its rule's position among the rules, which a redefinition keeps.
    pub(crate) order: usize,
    /// Its position among the branches.
    pub(crate) branch: usize,
    pub(crate) specificity: u64,
    /// How many variables its atoms use.
    pub(crate) variable_count: usize,
    pub(crate) atoms: Vec<Atom>,
    pub(crate) positives: Vec<AlphaId>,
    pub(crate) negated: Vec<Negated>,
    /// The members of lists and the aggregates. They tell apart matches of the same elements.
    pub(crate) identifying: Vec<Var>,
    /// The aggregates that collect lists, which do so too.
    pub(crate) collected: Vec<Var>,
    /// If it ignores other slots, the fields that each positive pattern reads.
    pub(crate) read_fields: Vec<Vec<Field>>,
    /// Whether a search may find a match that has fired already.
    pub(crate) finds_again: bool,
    /// Whether its firings are recorded: because of that, or because a test may change its mind
    /// unnoticed, so that nothing else would show which matches have fired.
    pub(crate) is_recorded: bool,
    pub(crate) consults_beliefs: bool,
    /// One plan for each entry point, made when it is first needed. The entry points are, in
    /// order: each positive pattern as the seed, each negated pattern's hints, and nothing given.
    pub(crate) plans: Vec<OnceCell<Box<Plan>>>,
    /// The conditions that can stop holding, for checking a match again.
    pub(crate) guards: OnceCell<Box<Plan>>,
    pub(crate) surplus: Surplus,
}

impl std::ops::Deref for Rule {
    type Target = Definition;

    #[inline(always)]
    fn deref(&self) -> &Definition {
        &self.definition
    }
}

/// A rule with an element for each positive pattern.
#[derive(Clone)]
pub struct Match {
    /// The rule.
    pub rule: Rc<Rule>,
    /// The matched elements, in the order of the patterns.
    pub elements: SmallVec<[ElementId; 3]>,
    /// The value of each variable.
    pub values: SmallVec<[Value; 4]>,
}

impl Match {
    /// A buffer for matches of a rule.
    pub fn blank(rule: &Rc<Rule>) -> Self {
        Self { rule: rule.clone(), elements: SmallVec::new(), values: SmallVec::new() }
    }

    /// Copies in the match that a search has found.
    #[inline]
    pub(crate) fn fill(&mut self, plan: &Plan, trail: &Trail) {
        if self.elements.len() != self.rule.positives.len() {
            self.elements.resize(self.rule.positives.len(), ElementId(0));
        }
        let elements = &mut self.elements[..];
        for (step, &pick) in plan.steps.iter().zip(&trail.picks) {
            if let Source::Facts(join) = &step.source {
                elements[join.position] = ElementId(pick);
            }
        }
        self.values.clear();
        self.values.extend_from_slice(&trail.values[..self.rule.variable_count]);
    }
}

impl Engine {
    /// Compiles a rule without defining it, so that it never comes on the agenda. The caller keeps
    /// its branches, and [traces](Rule::trace) them.
    pub fn compile(&mut self, heap: &Heap, definition: Definition) -> Result<Vec<Rule>, RuleError> {
        check_size(&definition.conditions)?;
        let definition = Rc::new(definition);
        let compile = |(branch, conditions): (usize, &Vec<&Condition>)| Rule {
            branch,
            ..self.compile_branch(heap, &definition, conditions)
        };
        Ok(branches(&definition.conditions).iter().enumerate().map(compile).collect())
    }

    fn compile_branch(
        &mut self,
        heap: &Heap,
        definition: &Rc<Definition>,
        conditions: &[&Condition],
    ) -> Rule {
        let variables = definition.variables;
        let mut flattener =
            Flattener { heap, memory: &self.memory, network: &mut self.network, variables };
        let atoms = flattener.atoms(conditions);
        let (mut is_outer, mut negated) = (vec![false; flattener.variables], Vec::new());
        mark_bound(&atoms, &mut is_outer);
        let (mut positives, mut identifying, mut collected) = (Vec::new(), Vec::new(), Vec::new());
        for atom in &atoms {
            find_negated(atom, Effect::Enables, &is_outer, &mut negated);
            match atom {
                Atom::Facts(facts) => positives.push(facts.alpha),
                Atom::Aggregate(own) if matches!(own.summary, Summary::Collect) => {
                    collected.push(own.var)
                }
                Atom::Member(..) | Atom::Aggregate(_) => {
                    atom.binds(&mut |var| identifying.push(var))
                }
                _ => {}
            }
        }
        let ignores = definition.ignores_other_slots;
        let finds_again = ignores || atoms.iter().any(Atom::is_nonmonotonic);
        let reads_state = |atom: &Atom| {
            atom.call().is_some_and(|call| call.reads.is_open || !call.reads.globals.is_empty())
        };
        let mut is_seen = vec![false; variables];
        Rule {
            definition: definition.clone(),
            id: RuleId(usize::MAX),
            order: 0,
            branch: 0,
            specificity: conditions.iter().map(|own| specificity(own, &mut is_seen)).sum(),
            variable_count: is_outer.len(),
            read_fields: if ignores { read_fields(conditions, &atoms) } else { Vec::new() },
            finds_again,
            is_recorded: finds_again || atoms.iter().any(reads_state),
            consults_beliefs: atoms.iter().any(Atom::consults_beliefs),
            plans: (0..=positives.len() + negated.len()).map(|_| OnceCell::new()).collect(),
            guards: OnceCell::new(),
            surplus: Surplus::default(),
            identifying,
            collected,
            atoms,
            positives,
            negated,
        }
    }

    #[inline]
    pub(crate) fn plan<'r>(&mut self, rule: &'r Rule, entry: usize) -> &'r Plan {
        rule.plans[entry].get_or_init(|| {
            let hinted = rule.hints(entry).iter().map(|&(_, var)| var).collect();
            let seed = (entry < rule.positives.len()).then_some(entry);
            let is_free = rule.id != RuleId(usize::MAX);
            let entry = EntryPoint { seed, hinted, is_free };
            self.planner().plan(&rule.atoms, vec![false; rule.variable_count], &entry).into()
        })
    }

    pub(crate) fn planner(&mut self) -> Planner<'_> {
        Planner { network: &mut self.network }
    }
}

/// For each pattern, the fields that it names and those that any call reads from its fact.
fn read_fields(conditions: &[&Condition], atoms: &[Atom]) -> Vec<Vec<Field>> {
    let mut read_by_calls = Vec::new();
    for atom in atoms {
        atom.walk(&mut |own| {
            read_by_calls.extend(own.call().iter().flat_map(|call| &call.reads.slots))
        });
    }
    let of_pattern = |condition: &&Condition| {
        let Condition::Pattern(pattern) = condition else { return None };
        let is_its_fact = |var: Var| {
            let names_it = Constraint::Is(crate::Predicate::Equal, Operand::Variable(var));
            pattern.fields.contains(&(Field::OBJECT, names_it))
        };
        let read = read_by_calls.iter().filter(|own: &&(Var, Field)| is_its_fact(own.0));
        Some(pattern.fields.iter().map(|own| own.0).chain(read.map(|own| own.1)).collect())
    };
    conditions.iter().filter_map(of_pattern).collect()
}

impl Rule {
    /// Lists the values that it holds.
    pub fn trace(&self, reach: &mut impl FnMut(Value)) {
        reach(self.action);
        self.conditions.iter().for_each(|condition| condition.trace(reach));
    }

    /// The entry point at which nothing is given.
    pub(crate) fn unseeded_entry(&self) -> usize {
        self.plans.len() - 1
    }

    /// The fields and variables that an entry point has hints for.
    pub(crate) fn hints(&self, entry: usize) -> &[(Field, Var)] {
        let negated =
            entry.checked_sub(self.positives.len()).and_then(|number| self.negated.get(number));
        negated.map_or(&[], |negated| &negated.shared)
    }
}
