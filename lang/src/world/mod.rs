//! Everything that a program can see or change, apart from the stack.

mod arguments;
mod beliefs;
mod collect;
mod dispatch;
mod functions;
mod meter;
mod print;
mod screenful;
mod shapes;
mod structures;
mod unknown;
mod variables;
mod versions;

pub use arguments::term_value;
pub use beliefs::{
    Beliefs, BeliefsVersion, ChoiceSlot, Daemon, Exact, Home, Ledger, Measure, Moment, Operation,
    Operator, OwnNote, Provenance, QuantityValue, Structure, Threshold, TracedTopics, Wording,
    exact_text,
};
pub(crate) use dispatch::{Dispatch, NOT_A_SLOT, READS_SLOT, Redirection, Target, WRITES_SLOT};
pub(crate) use functions::{Functions, LibraryForm};
pub use print::{PrintOptions, Style};
pub(crate) use shapes::{CallShape, ShapeKind, SlotShape};
pub use shapes::{ConditionShape, RuleShape};
pub(crate) use structures::{Element, Layout, Representation, Shortcut, StructureSlot};
pub(crate) use unknown::{Clue, Clues, Definitions};
pub use versions::{Savepoint, Snapshot};

use crate::builtin::Request;
use crate::{Host, Io, Limits, Sources};
use cool_objects::{Classes, Equality, Foreign, Heap, Symbol, Value};
use meter::Meter;
use rustc_hash::{FxHashMap, FxHashSet};
use std::any::TypeId;
use std::cell::RefCell;
use std::rc::Rc;

/// The state that built-ins work on.
pub struct World {
    /// All data.
    pub heap: Heap,
    /// All classes. They are changed through [`change_classes`](Self::change_classes).
    pub classes: Classes,
    /// Propositions, constraints, hypotheses and daemons.
    pub beliefs: Beliefs,
    /// Facts and rules.
    pub rules: cool_rules::Engine,
    /// Input, output and the clock.
    pub io: Io,
    /// Every text that has been read.
    pub sources: Sources,
    /// Bounds on the run.
    pub limits: Limits,
    /// The source of all randomness.
    pub random: fastrand::Rng,
    /// Whether a rule's condition is running.
    pub(crate) matching: bool,
    /// Whether any form that receives multiple values has been compiled.
    pub(crate) has_receivers: bool,
    pub(crate) functions: Functions,
    pub(crate) dispatch: Dispatch,
    /// How far the printing of structures by their own functions has come.
    pass: RefCell<print::Pass>,
    pub(crate) structures: structures::Structures,
    pub(crate) clues: Clues,
    /// The names of the dynamically scoped variables.
    pub(crate) dynamic: FxHashSet<Symbol>,
    variables: variables::Variables,
    pub(crate) meter: Meter,
    /// What the last built-in asked the machine to do, and the arguments for that.
    pub(crate) request: Request,
    pub(crate) request_args: Vec<Value>,
    extensions: FxHashMap<TypeId, Value>,
}

impl World {
    pub(crate) fn new(host: Box<dyn Host>) -> Self {
        let mut heap = Heap::default();
        let dynamic = [
            Symbol::BELIEF_SET_CLASS,
            Symbol::LASTING,
            Symbol::HOLDING,
            Symbol::RELATION,
            Symbol::RUNNING,
            Symbol::TRACE_DEPTH,
            Symbol::PRESENCE,
            Symbol::DERIVING,
            Symbol::CATCHERS,
        ];
        dynamic.iter().for_each(|&name| heap.set_global(name, Value::NIL));
        heap.set_global(Symbol::TRACE_DEPTH, Value::small(0));
        let property_lists = heap.table(Equality::Eql);
        heap.set_global(Symbol::PROPERTY_LISTS, property_lists);
        let budget = host.budget();
        let mut world = Self {
            heap,
            classes: Classes::default(),
            beliefs: Beliefs::new(budget.clone()),
            rules: Default::default(),
            io: Io::new(host, budget.clone()),
            sources: Sources::default(),
            limits: Limits::default(),
            random: fastrand::Rng::with_seed(0),
            matching: false,
            has_receivers: false,
            functions: Functions::default(),
            dispatch: Dispatch::default(),
            pass: RefCell::default(),
            structures: Default::default(),
            clues: Clues::default(),
            dynamic: dynamic.into_iter().collect(),
            variables: Default::default(),
            meter: Meter::new(budget),
            request: Request::Moved,
            request_args: Vec::new(),
            extensions: FxHashMap::default(),
        };
        world.define_standard_variables();
        world
    }

    /// Whether the symbol evaluates to itself.
    pub fn is_constant(&self, name: Symbol) -> bool {
        matches!(name, Symbol::NIL | Symbol::T) || self.heap.symbols().is_keyword(name)
    }

    /// Whether the beliefs may be changed now: neither a selector nor a rule's condition is running.
    pub fn may_change_beliefs(&self) -> bool {
        !self.matching && !self.beliefs.is_selecting()
    }

    pub(crate) fn is_dynamic(&self, name: Symbol) -> bool {
        self.dynamic.contains(&name)
    }

    /// The one `T` of this world: state that some part of the library keeps for itself.
    pub fn extension<T: Foreign + Default>(&mut self) -> Rc<T> {
        let value = *self
            .extensions
            .entry(TypeId::of::<T>())
            .or_insert_with(|| self.heap.foreign(T::default()));
        self.heap.as_foreign(value).unwrap_or_default()
    }

    /// The [`extension`](Self::extension), if anything has asked for it yet.
    pub fn existing_extension<T: Foreign>(&self) -> Option<Rc<T>> {
        self.heap.as_foreign(*self.extensions.get(&TypeId::of::<T>())?)
    }
}
