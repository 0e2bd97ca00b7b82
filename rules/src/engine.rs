//! The engine, and the definitions in it. Definitions are not versioned.

use crate::agenda::{Agenda, Strategy};
use crate::atoms::{Atom, Flattener, Negated, find_negated, mark_bound, specificity};
use crate::bucket::Buckets;
use crate::memory::Memory;
use crate::network::{AlphaId, AlphaNetwork, Role, Successor};
use crate::plan::{EntryPoint, Plan, Planner};
use crate::records::Records;
use crate::search::Trail;
use crate::versions::{LastingWrites, Log};
use crate::{Condition, Element, ElementId, Field, Root, Trace, Var};
use cool_objects::{Classes, Heap, SlotWrite, Symbol, Value};
use rustc_hash::FxHashMap;
use std::cell::OnceCell;
use std::rc::Rc;

/// The state that the matcher works on, borrowed from the language.
pub struct Parts<'a> {
    /// The matcher's own state.
    pub engine: &'a mut Engine,
    /// The facts' objects.
    pub heap: &'a mut Heap,
    /// Their classes.
    pub classes: &'a Classes,
}

/// What the matcher needs from the language that runs it.
pub trait Context {
    /// What a test can fail with.
    type Error: From<RuleError>;

    /// The state to work on.
    fn parts(&mut self) -> Parts<'_>;

    /// Calls a condition's function. It must not change the facts.
    fn call(&mut self, function: Value, arguments: &[Value]) -> Result<Value, Self::Error>;

    /// Whether a term is true.
    fn believes(&mut self, term: Value) -> Result<bool, Self::Error>;

    /// Called for each step of a search, so that a long one can be stopped.
    fn tick(&mut self) -> Result<(), Self::Error>;

    /// Whether an error must stop the search at once.
    fn is_fatal(error: &Self::Error) -> bool;
}

/// Why the engine refused something.
#[derive(thiserror::Error, Debug)]
pub enum RuleError {
    /// There is no room for another element.
    #[error("working memory is full: it holds 67 million facts")]
    Full,
    /// No rule is firing.
    #[error("`derive` can only be used while a rule fires")]
    NotFiring,
    /// The match that derived a fact ended because of its own firing.
    #[error(
        "the rule `{0}` defeats its own support: its firing ends the match that its derived fact rests on"
    )]
    SelfDefeating(String),
}

/// One definition of a rule.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct RuleId(pub(crate) usize);

/// A rule base.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct BaseId(pub(crate) usize);

#[derive(Default)]
pub(crate) struct Base {
    name: Option<Symbol>,
    pub(crate) strategy: Option<Strategy>,
    priority: i64,
}

/// A rule, as defined and as compiled.
pub struct Rule {
    /// Its name.
    pub name: Symbol,
    /// Its conditions.
    pub conditions: Vec<Condition>,
    /// Whatever the front end needs in order to fire it.
    pub action: Value,
    pub(crate) id: RuleId,
    pub(crate) base: BaseId,
    /// Its position among the rules, which a redefinition keeps.
    pub(crate) order: usize,
    pub(crate) specificity: u64,
    pub(crate) variables: usize,
    pub(crate) atoms: Vec<Atom>,
    pub(crate) positives: Vec<AlphaId>,
    pub(crate) negated: Vec<Negated>,
    /// The variables that take members of lists. They tell apart matches of the same elements.
    pub(crate) members: Vec<Var>,
    pub(crate) is_nonmonotonic: bool,
    pub(crate) consults_beliefs: bool,
    /// One plan for each entry point, made when it is first needed. The entry points are, in
    /// order: each positive pattern as the seed, each negated pattern's hints, and nothing given.
    pub(crate) plans: Vec<OnceCell<Plan>>,
    /// The nonmonotonic conditions alone, for checking a match again.
    pub(crate) guards: OnceCell<Plan>,
}

/// A rule with an element for each positive pattern.
#[derive(Clone)]
pub struct Match {
    /// The rule.
    pub rule: Rc<Rule>,
    /// The matched elements, in the order of the patterns.
    pub elements: Vec<ElementId>,
    /// The value of each variable.
    pub values: Vec<Value>,
}

/// The small part of the state, which a version keeps whole.
#[derive(Clone, Default)]
pub(crate) struct State {
    pub(crate) agendas: Vec<Agenda>,
    /// The last time tag given.
    pub(crate) clock: u64,
    /// The rules with ids below this have been scheduled against the existing facts.
    pub(crate) rules_seen: usize,
    /// Whose turn it is, among the bases in order of priority.
    pub(crate) turn: usize,
    pub(crate) firing: Option<Rc<Match>>,
    /// The match that fired last, if it needs a record and has none yet. Most such firings end
    /// their own match, and then never get one.
    pub(crate) unrecorded: Option<Rc<Match>>,
}

/// Working memory, rules and the agenda.
#[derive(Default)]
pub struct Engine {
    /// The strategy of every base that has none of its own.
    pub strategy: Strategy,
    /// How much the front ends print: 1 for firings, 2 for changes as well.
    pub watch_level: usize,
    /// While this is set, every change to working memory is added to it.
    pub trace: Option<Vec<Trace>>,
    pub(crate) memory: Memory,
    pub(crate) network: AlphaNetwork,
    /// By id; a rule that has been replaced leaves a gap.
    pub(crate) rules: Vec<Option<Rc<Rule>>>,
    by_name: FxHashMap<Symbol, RuleId>,
    pub(crate) bases: Vec<Base>,
    pub(crate) by_priority: Vec<usize>,
    pub(crate) state: State,
    pub(crate) records: Records,
    /// For each derived fact, the record of a match that supports it without a cycle.
    pub(crate) well_founded: FxHashMap<Value, u64>,
    /// The derived elements, by the hash of their values.
    pub(crate) derived: Buckets,
    /// Slot writes that the matcher has not seen yet, but that a version includes.
    pub(crate) deferred: Vec<SlotWrite>,
    pub(crate) lasting: LastingWrites,
    pub(crate) makes_and_erases: u64,
    pub(crate) log: Log,
    /// This and the next two are buffers, kept to avoid allocating.
    pub(crate) words: Vec<u64>,
    pub(crate) spare_trail: Option<Box<Trail>>,
    pub(crate) spare_match: Option<Rc<Match>>,
}

impl Engine {
    /// Sets the watch level, and at 2 or more, starts the trace.
    pub fn watch(&mut self, level: usize) {
        (self.watch_level, self.trace) = (level, (level >= 2).then(Vec::new));
    }

    /// The field for the slots of this name.
    pub fn field(&mut self, classes: &Classes, name: Symbol) -> Field {
        self.memory.field(classes, name)
    }

    /// The element, if it is still in working memory.
    pub fn element(&self, id: ElementId) -> Option<&Element> {
        self.memory.get(id)
    }

    /// The present element of a fact.
    pub fn element_of(&self, object: Value) -> Option<&Element> {
        self.memory.of_object(object)
    }

    /// The elements under a root, in the order that their facts were made.
    pub fn elements(&mut self, heap: &Heap, root: Root) -> Vec<&Element> {
        let alpha = self.network.alpha_for(heap, &self.memory, root, Vec::new());
        let mut elements: Vec<_> = self.network.alphas[alpha]
            .all
            .iter()
            .filter_map(|id| self.memory.get(ElementId(id)))
            .collect();
        elements.sort_by_key(|element| element.made);
        elements
    }

    /// How many elements there are.
    pub fn size(&self) -> usize {
        self.memory.size()
    }

    /// How many times a fact has been made or erased. Undoing does not lower it.
    pub fn makes_and_erases(&self) -> u64 {
        self.makes_and_erases
    }

    /// The match whose action is running.
    pub fn firing(&self) -> Option<&Rc<Match>> {
        self.state.firing.as_ref()
    }

    /// The rule of this name.
    pub fn rule(&self, name: Symbol) -> Option<&Rc<Rule>> {
        self.rules[self.by_name.get(&name)?.0].as_ref()
    }

    /// Every rule.
    pub fn rules(&self) -> impl Iterator<Item = &Rc<Rule>> {
        self.rules.iter().flatten()
    }

    /// Every named base.
    pub fn bases(&self) -> impl Iterator<Item = (Symbol, BaseId)> {
        self.bases.iter().enumerate().filter_map(|(index, base)| Some((base.name?, BaseId(index))))
    }

    /// Defines or changes a base. A higher priority goes first, and of equals the older.
    pub fn define_base(&mut self, name: Symbol, strategy: Option<Strategy>, priority: i64) {
        self.add_default_base();
        let existing = self.bases().find(|&(own, _)| own == name);
        let base = Base { name: Some(name), strategy, priority };
        match existing {
            Some((_, BaseId(index))) => self.bases[index] = base,
            None => self.bases.push(base),
        }
        self.by_priority = (0..self.bases.len()).collect();
        self.by_priority.sort_by_key(|&index| std::cmp::Reverse(self.bases[index].priority));
    }

    fn add_default_base(&mut self) {
        if self.bases.is_empty() {
            (self.bases, self.by_priority) = (vec![Base::default()], vec![0]);
        }
    }

    /// Adds a rule, in place of any of that name. It will see the facts that are there.
    /// The conditions use the variables below `variables`.
    pub fn define(
        &mut self,
        heap: &Heap,
        name: Symbol,
        base: BaseId,
        conditions: Vec<Condition>,
        variables: usize,
        action: Value,
    ) {
        self.add_default_base();
        let order = self.rule(name).map_or(self.rules.len(), |old| old.order);
        self.excise(name);
        let id = RuleId(self.rules.len());
        let rule =
            Rule { id, base, order, ..self.compile(heap, name, conditions, variables, action) };
        let positives = rule
            .positives
            .iter()
            .enumerate()
            .map(|(position, &alpha)| (alpha, Role::Positive(position)));
        let negated = rule
            .negated
            .iter()
            .enumerate()
            .map(|(number, negated)| (negated.alpha, Role::Negated(number)));
        for (alpha, role) in positives.chain(negated) {
            self.network.alphas[alpha].successors.push(Successor { rule: id, role });
        }
        self.by_name.insert(name, id);
        self.rules.push(Some(Rc::new(rule)));
    }

    /// Compiles a rule without defining it, so that it never comes on the agenda.
    pub(crate) fn compile(
        &mut self,
        heap: &Heap,
        name: Symbol,
        conditions: Vec<Condition>,
        variables: usize,
        action: Value,
    ) -> Rule {
        let mut flattener =
            Flattener { heap, memory: &self.memory, network: &mut self.network, variables };
        let atoms = flattener.atoms(&conditions);
        let (mut is_outer, mut negated) = (vec![false; flattener.variables], Vec::new());
        mark_bound(&atoms, &mut is_outer);
        find_negated(&atoms, &is_outer, 0, &mut negated);
        let positives: Vec<_> = atoms
            .iter()
            .filter_map(|atom| if let Atom::Facts(facts) = atom { Some(facts.alpha) } else { None })
            .collect();
        Rule {
            name,
            action,
            id: RuleId(usize::MAX),
            base: BaseId::default(),
            order: 0,
            specificity: specificity(&conditions, &mut vec![false; variables]),
            variables: is_outer.len(),
            members: atoms
                .iter()
                .filter_map(
                    |atom| if let Atom::Member(_, item) = atom { Some(*item) } else { None },
                )
                .collect(),
            is_nonmonotonic: atoms.iter().any(Atom::is_nonmonotonic),
            consults_beliefs: atoms.iter().any(Atom::consults_beliefs),
            plans: (0..=positives.len() + negated.len()).map(|_| OnceCell::new()).collect(),
            guards: OnceCell::new(),
            conditions,
            atoms,
            positives,
            negated,
        }
    }

    /// Removes a rule, and says whether there was one. What it derived goes at the next `settle`.
    pub fn excise(&mut self, name: Symbol) -> bool {
        let Some(rule) = self.by_name.remove(&name).and_then(|id| self.rules[id.0].take()) else {
            return false;
        };
        for &alpha in rule.positives.iter().chain(rule.negated.iter().map(|negated| &negated.alpha))
        {
            self.network.alphas[alpha].successors.retain(|successor| successor.rule != rule.id);
        }
        // The list grows by a gap, so that each version finds `rules_seen` out of date when it
        // next settles, and drops the records of this rule.
        self.rules.push(None);
        true
    }

    #[inline]
    pub(crate) fn plan<'r>(&mut self, rule: &'r Rule, entry: usize) -> &'r Plan {
        rule.plans[entry].get_or_init(|| {
            let hinted = rule.hints(entry).iter().map(|&(_, var)| var).collect();
            let entry =
                EntryPoint { seed: (entry < rule.positives.len()).then_some(entry), hinted };
            self.planner().plan(&rule.atoms, vec![false; rule.variables], &entry)
        })
    }

    pub(crate) fn planner(&mut self) -> Planner<'_> {
        Planner { network: &mut self.network }
    }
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
