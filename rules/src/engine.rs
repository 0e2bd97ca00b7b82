//! The engine, and the definitions in it. Definitions are not versioned.

use crate::agenda::{Agenda, Packed, Strategy};
use crate::branches::MOST_BRANCHES;
use crate::bucket::Buckets;
use crate::memo::Memo;
use crate::memory::Memory;
use crate::network::{AlphaNetwork, Role, Successor};
use crate::recent::Recent;
use crate::records::Records;
use crate::rounds::Rounds;
use crate::search::Trail;
use crate::versions::{LastingWrites, Log};
use crate::{Definition, Element, ElementId, Field, Match, Root, Rule, RuleId, Trace};
use cool_objects::{Classes, Heap, SlotWrite, Symbol, Value};
use rustc_hash::FxHashMap;
use std::ops::Range;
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

    /// How many bytes the program may use.
    fn memory_limit(&self) -> usize;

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
    /// The conditions would be too many with each `or` spelled out.
    #[error(
        "the conditions are too many with each `or` spelled out: the limit is {MOST_BRANCHES} branches"
    )]
    TooManyBranches,
}

/// A rule base.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct BaseId(pub(crate) usize);

#[derive(Default)]
pub(crate) struct Base {
    name: Option<Symbol>,
    pub(crate) strategy: Option<Strategy>,
    priority: i64,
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
    /// The record that supports what the firing match has derived so far.
    pub(crate) firing_record: Option<u64>,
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
    /// For tests: whether to use the ordered indexes and the memo at once, however little there is to gain.
    pub is_eager: bool,
    pub(crate) memory: Memory,
    pub(crate) network: AlphaNetwork,
    /// By id; a rule that has been replaced leaves a gap.
    pub(crate) rules: Vec<Option<Rc<Rule>>>,
    /// The ids of each rule's branches.
    by_name: FxHashMap<Symbol, Range<usize>>,
    /// The rules with ids below this call functions that have been redefined since.
    pub(crate) first_trusted_rule: usize,
    /// Whether any rule has ever ignored other slots.
    pub(crate) has_ignoring_rules: bool,
    pub(crate) bases: Vec<Base>,
    pub(crate) by_priority: Vec<usize>,
    pub(crate) state: State,
    pub(crate) records: Records,
    /// The derived elements, by the hash of their values.
    pub(crate) derived: Buckets,
    /// Slot writes that the matcher has not seen yet, but that a version includes.
    pub(crate) deferred: Vec<SlotWrite>,
    pub(crate) lasting: LastingWrites,
    pub(crate) makes_and_erases: u64,
    pub(crate) log: Log,
    pub(crate) memo: Memo,
    pub(crate) rounds: Rounds,
    pub(crate) recent: Recent,
    /// How many searches are under way, one inside another.
    pub(crate) open_searches: usize,
    /// The values that those have computed.
    pub(crate) held: Vec<Value>,
    /// This and the rest are buffers, kept to avoid allocating.
    pub(crate) words: Vec<u64>,
    pub(crate) spare_node: Option<Packed>,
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

    /// The first branch of the rule of this name.
    pub fn rule(&self, name: Symbol) -> Option<&Rc<Rule>> {
        self.branches(name).next()
    }

    pub(crate) fn branches(&self, name: Symbol) -> impl Iterator<Item = &Rc<Rule>> {
        self.rules[self.by_name.get(&name).cloned().unwrap_or_default()].iter().flatten()
    }

    /// The first branch of every rule.
    pub fn rules(&self) -> impl Iterator<Item = &Rc<Rule>> {
        self.rules.iter().flatten().filter(|rule| rule.branch == 0)
    }

    /// Notes that a function or a method which some conditions call is new. What those are said to
    /// [read](crate::Reads) may be wrong now, so nothing more is remembered for the present rules.
    pub fn distrust_calls(&mut self) {
        self.first_trusted_rule = self.rules.len();
        self.memo.is_stale = true;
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
    pub fn define(&mut self, heap: &Heap, definition: Definition) -> Result<(), RuleError> {
        let name = definition.name;
        self.has_ignoring_rules |= definition.ignores_other_slots;
        let branches = self.compile(heap, definition)?;
        self.add_default_base();
        let order = self.rule(name).map_or(self.rules.len(), |old| old.order);
        self.excise(name);
        self.by_name.insert(name, self.rules.len()..self.rules.len() + branches.len());
        for mut rule in branches {
            (rule.id, rule.order) = (RuleId(self.rules.len()), order);
            let positives = rule.positives.iter().copied().zip((0..).map(Role::Positive));
            let negated = rule.negated.iter().map(|own| own.alpha).zip((0..).map(Role::Negated));
            for (alpha, role) in positives.chain(negated) {
                self.network.alphas[alpha].successors.push(Successor { rule: rule.id, role });
            }
            self.rules.push(Some(Rc::new(rule)));
        }
        Ok(())
    }

    /// Removes a rule, and says whether there was one. What it derived goes at the next `settle`.
    pub fn excise(&mut self, name: Symbol) -> bool {
        let Some(ids) = self.by_name.remove(&name) else { return false };
        for rule in self.rules[ids].iter_mut().filter_map(Option::take) {
            for &alpha in rule.positives.iter().chain(rule.negated.iter().map(|own| &own.alpha)) {
                self.network.alphas[alpha].successors.retain(|successor| successor.rule != rule.id);
            }
        }
        // The list grows by a gap, so that each version finds `rules_seen` out of date when it
        // next settles, and drops the records of this rule.
        self.rules.push(None);
        true
    }

    /// Roughly how much memory the engine takes.
    pub fn bytes(&self) -> usize {
        let nodes: usize = self.state.agendas.iter().map(|agenda| agenda.size()).sum();
        160 * nodes
            + 320 * self.records.size()
            + 160 * self.memory.size()
            + 1024 * self.rules.len()
            + self.memo.bytes
            + 48 * self.held.len()
    }
}
