//! Everything that a program can see or change, apart from the stack.

mod arguments;
mod choices;
mod collect;
mod dispatch;
mod functions;
mod holders;
mod naming;
mod print;
mod shapes;
mod versions;

pub use arguments::term_value;
pub use choices::ChoiceSlot;
pub(crate) use dispatch::{Dispatch, NOT_A_SLOT, READS_SLOT, Redirection, Target, WRITES_SLOT};
pub(crate) use functions::{Functions, LibraryForm};
pub use print::Style;
pub(crate) use shapes::ShapeKind;
pub use shapes::{ConditionShape, RuleShape};
pub use versions::{Moment, Snapshot};

use crate::builtin::Request;
use crate::machine::Meter;
use crate::{Error, ErrorKind, Host, Limits, Result, Sources, io_error, visible_lines};
use cool_objects::{Classes, Foreign, Heap, PropositionInfo, Symbol, Value};
use cool_tms::{Prop, Tms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::any::TypeId;
use std::io;
use std::rc::Rc;

/// A daemon defined by name.
pub struct Daemon {
    /// The names of the relation's ports that it takes.
    pub ports: Value,
    /// A function of the watched object, then of those ports.
    pub function: Value,
}

/// The state that built-ins work on.
pub struct World {
    /// All data.
    pub heap: Heap,
    /// All classes. Call [`forget_lookups`](Self::forget_lookups) after changing one.
    pub classes: Classes,
    /// The beliefs. Every note in it is a [`Value`].
    pub tms: Tms,
    /// Whether a selector is running, with a change to the beliefs half made.
    pub selecting: bool,
    /// Whether every proposition is a feature of a model, and so stays even if it is dropped.
    pub keeps_propositions: bool,
    /// Facts and rules.
    pub rules: cool_rules::Engine,
    /// Whether the beliefs have changed since the rules last looked at them.
    pub beliefs_have_changed: bool,
    /// Whether a rule's condition is running.
    pub(crate) matching: bool,
    /// Whether the stepper is on.
    pub stepping: bool,
    /// Whether changes of belief or daemons are being traced.
    pub traces_beliefs: bool,
    /// The daemons that `def-daemon` has named.
    pub daemons: FxHashMap<Symbol, Daemon>,
    /// Every text that has been read.
    pub sources: Sources,
    /// Bounds on the run.
    pub limits: Limits,
    /// Input and output.
    pub host: Box<dyn Host>,
    /// Input that `read` took from the host and has not used yet.
    pub unread: String,
    /// The files being loaded, outermost first.
    pub loading: Vec<std::path::PathBuf>,
    /// The source of all randomness.
    pub random: fastrand::Rng,
    pub(crate) functions: Functions,
    pub(crate) dispatch: Dispatch,
    pub(crate) dynamic: FxHashSet<Symbol>,
    pub(crate) meter: Meter,
    pub(crate) request: Request,
    pub(crate) request_args: Vec<Value>,
    names: naming::NameIndex,
    dropped: collect::Dropped,
    holders: std::cell::RefCell<holders::Holders>,
    column: usize,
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
        ];
        dynamic.iter().for_each(|&name| heap.set_global(name, Value::NIL));
        heap.set_global(Symbol::TRACE_DEPTH, Value::small(0));
        let (meter, mut tms) = (Meter::new(host.budget()), Tms::default());
        tms.set_budget(meter.budget.clone());
        Self {
            heap,
            classes: Classes::default(),
            tms,
            selecting: false,
            keeps_propositions: false,
            stepping: false,
            traces_beliefs: false,
            rules: Default::default(),
            beliefs_have_changed: false,
            matching: false,
            extensions: FxHashMap::default(),
            daemons: FxHashMap::default(),
            sources: Sources::default(),
            limits: Limits::default(),
            host,
            unread: String::new(),
            loading: Vec::new(),
            random: fastrand::Rng::with_seed(0),
            functions: Functions::default(),
            dispatch: Dispatch::default(),
            dynamic: dynamic.into_iter().collect(),
            meter,
            request: Request::Moved,
            request_args: Vec::new(),
            names: naming::NameIndex::default(),
            dropped: collect::Dropped::default(),
            holders: Default::default(),
            column: 0,
        }
    }

    /// Whether the symbol evaluates to itself.
    pub fn is_constant(&self, name: Symbol) -> bool {
        matches!(name, Symbol::NIL | Symbol::T) || self.heap.symbols().is_keyword(name)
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

    /// Makes a proposition.
    pub fn proposition(&mut self, info: PropositionInfo) -> Prop {
        let prop = self.tms.proposition();
        let infos = &mut self.heap.propositions;
        infos.resize(infos.len().max(prop.index() + 1), PropositionInfo::default());
        infos[prop.index()] = info;
        self.heap.charge(128);
        self.note_renaming(prop);
        prop
    }

    /// Prints the program's output.
    pub fn write(&mut self, text: &str) -> Result<()> {
        self.column = match text.rsplit_once('\n') {
            Some((_, last_line)) => last_line.chars().count(),
            None => self.column + text.chars().count(),
        };
        self.host.write(text).map_err(output_error)
    }

    /// Prints COOL's own words on a line of their own, with control characters spelled out.
    pub fn write_line(&mut self, line: &str) -> Result<()> {
        let line = visible_lines(line);
        self.write(&format!("{}{line}\n", if self.column > 0 { "\n" } else { "" }))
    }

    /// Delivers any output that is held back.
    pub fn flush(&mut self) -> Result<()> {
        self.host.flush().map_err(output_error)
    }

    /// How many characters have been printed on the present line.
    pub fn column(&self) -> usize {
        self.column
    }

    /// The next line of input, with its line end.
    pub fn read_line(&mut self) -> Result<Option<String>> {
        if !self.unread.is_empty() {
            let end = self.unread.find('\n').map_or(self.unread.len(), |at| at + 1);
            return Ok(Some(self.unread.drain(..end).collect()));
        }
        let line = self.host.read_line();
        self.check_interrupt()?;
        if self.host.echoes_input() {
            self.column = 0;
        }
        line.map_err(|error| match error.kind() {
            io::ErrorKind::Interrupted => Error::of_kind(ErrorKind::Interrupted, "interrupted"),
            _ => Error::new(format!("cannot read the input: {error}")),
        })
    }
}

fn output_error(error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::BrokenPipe => {
            Error::of_kind(ErrorKind::OutputClosed, "the output was closed")
        }
        _ => io_error("cannot write the output", &error),
    }
}
