//! A plan: the order in which a search takes a rule's atoms.

use crate::memo::{Payoff, Remembering};
use crate::network::AlphaId;
use crate::ranges::Range;
use crate::{Call, Field, Operand, Predicate, Summary, Var};
use cool_objects::{Symbol, Value};
use std::cell::{Cell, OnceCell};
use std::rc::Rc;

#[derive(Default)]
pub(crate) struct Plan {
    /// The filters that can run before the first step.
    pub(crate) filters: Vec<Filter>,
    pub(crate) steps: Vec<PlanStep>,
    /// The step that takes each pattern, by the pattern's position.
    pub(crate) depths: Vec<usize>,
    /// Whether the first step's element is given.
    pub(crate) is_seeded: bool,
    /// Whether a match, once found, can stop being one other than by losing an element.
    pub(crate) has_guards: bool,
    /// The alpha memories of the later steps that have no key, such as that of a phase or a clock.
    pub(crate) unkeyed: Vec<AlphaId>,
    /// The variables that it needs from outside.
    pub(crate) inputs: Vec<Var>,
    /// The global variables that its calls read.
    pub(crate) globals: Vec<Symbol>,
    pub(crate) payoff: Payoff,
    /// The same steps, arranged so that their failures can be remembered.
    pub(crate) twin: OnceCell<Box<Plan>>,
    /// Present in a twin.
    pub(crate) remembering: Option<Remembering>,
}

#[derive(Clone)]
pub(crate) struct PlanStep {
    pub(crate) source: Source,
    pub(crate) filters: Vec<Filter>,
}

#[derive(Clone)]
pub(crate) enum Source {
    Facts(Join),
    Members { list: Var, item: Var },
}

#[derive(Clone)]
pub(crate) struct Join {
    pub(crate) alpha: AlphaId,
    pub(crate) index: Option<usize>,
    /// The variables whose values are looked up in the index.
    pub(crate) key: Vec<Var>,
    pub(crate) binds: Vec<(Field, Var)>,
    /// Those that the key covers come last, from `keyed_from` on.
    pub(crate) equals: Vec<(Field, Var)>,
    pub(crate) keyed_from: usize,
    pub(crate) compares: Vec<(Var, Predicate, Operand)>,
    /// Bounds on one field, which the comparisons and the step's filters imply.
    pub(crate) range: Option<Box<Range>>,
    pub(crate) position: usize,
    /// Whether this pattern comes before the seed's, and so may not take the seed. A match that
    /// has its newest element twice is thus found once, from the first pattern that has it.
    pub(crate) precedes_seed: bool,
}

#[derive(Clone)]
pub(crate) enum Filter {
    Compare(Var, Predicate, Operand),
    Test(Rc<Call>),
    Believed(Rc<Call>),
    Bind(Target, Rc<Call>),
    Aggregate(Target, Rc<AggregatePlan>),
    Absent(Rc<Plan>),
    /// An `absent` of one pattern.
    NoneFits(Box<Join>),
    /// The same, where any element with the key would fit.
    NoneWithKey(Box<Join>),
}

/// The variable that a filter computes.
#[derive(Clone, Copy)]
pub(crate) struct Target {
    pub(crate) var: Var,
    /// Whether it has a value already, which the filter then only compares with.
    pub(crate) is_bound: bool,
    /// Whether only calls read it. They can go on without it after an error, and patterns cannot.
    pub(crate) feeds_only_calls: bool,
}

pub(crate) struct AggregatePlan {
    pub(crate) summary: Summary,
    pub(crate) operand: Option<Var>,
    pub(crate) fold: Value,
    pub(crate) branches: Vec<Plan>,
    /// The alpha memories that it reads, unless its value may depend on more than those, its inputs
    /// and its globals.
    pub(crate) alphas: Option<Vec<AlphaId>>,
    pub(crate) inputs: Vec<Var>,
    pub(crate) globals: Vec<Symbol>,
    /// Its number in the memo, or 0 until it needs one.
    pub(crate) id: Cell<u64>,
}

impl Filter {
    /// Lists the variables whose values it needs.
    pub(crate) fn reads(&self, visit: &mut impl FnMut(Var)) {
        let listed = match self {
            Self::Compare(var, _, operand) => {
                return [*var].into_iter().chain(operand.variable()).for_each(visit);
            }
            Self::NoneFits(join) | Self::NoneWithKey(join) => return join.reads(visit),
            Self::Test(call) | Self::Believed(call) | Self::Bind(_, call) => &call.arguments,
            Self::Aggregate(_, aggregate) => &aggregate.inputs,
            Self::Absent(plan) => &plan.inputs,
        };
        let compared = self.target().filter(|target| target.is_bound).map(|target| target.var);
        listed.iter().copied().chain(compared).for_each(visit);
    }

    /// The variable that it gives a value.
    pub(crate) fn output(&self) -> Option<Var> {
        self.target().filter(|target| !target.is_bound).map(|target| target.var)
    }

    fn target(&self) -> Option<Target> {
        match self {
            Self::Bind(target, _) | Self::Aggregate(target, _) => Some(*target),
            _ => None,
        }
    }
}

impl Join {
    /// Lists the variables that must have values, or hints, before it takes an element.
    pub(crate) fn reads(&self, visit: &mut impl FnMut(Var)) {
        let compared =
            self.compares.iter().flat_map(|own| [own.0].into_iter().chain(own.2.variable()));
        let needed = self.equals.iter().map(|own| own.1).chain(compared);
        let is_its_own = |var: &Var| self.binds.iter().any(|own| own.1 == *var);
        needed.filter(|var| !is_its_own(var)).chain(self.key.iter().copied()).for_each(visit);
    }
}
