//! Calling the script back.
//!
//! While the script's function runs, the machine is lent to a second `Model`. So the function has
//! the whole API, and its calls belong to the run that is under way.

use super::code::call_library;
use super::{Purpose, Stream};
use crate::embed::convert::{to_cool, to_rust};
use crate::embed::host::{Access, Embedded};
use crate::model::{Choice, Model};
use crate::{Error, Value};
use cool_budget::Stop;
use cool_lang::{Builtin, Library, Machine, Result, World};
use cool_objects::{Foreign, Value as Word};
use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

const BUILTINS: &[Builtin] =
    &[Builtin::control("(%call-script number arguments)", "", |machine, args| {
        let (number, arguments) = (machine.world.integer(args[0])?, machine.world.list(args[1])?);
        call_back(machine, number, &arguments)
    })];

/// The program that drives a runtime. It knows its own functions by number.
pub trait Script {
    /// Calls one of its functions.
    fn call(&self, model: &mut Model, function: i64, arguments: &[Value]) -> Result<Value, Raised>;

    /// Takes what the COOL program prints.
    fn print(&self, stream: Stream, text: &str);
}

/// How one of the script's functions failed.
#[derive(Debug)]
pub enum Raised {
    /// It raised an exception. If no COOL handler takes that, the [`Fault`](super::Fault) has its
    /// number.
    Exception {
        /// What the script knows it by.
        number: u64,
        /// What a COOL handler sees.
        message: String,
    },
    /// The script has given up the run, which must end whatever handlers there are.
    Abandoned,
    /// Its result could not be made into a COOL value.
    Error(Error),
}

/// A world's way to its script.
#[derive(Default)]
pub(super) struct Link {
    script: OnceCell<(Purpose, Rc<dyn Script>)>,
    /// Each has an empty machine, to exchange for the one that it is lent.
    borrowers: RefCell<Vec<Model>>,
}

impl Foreign for Link {
    fn kind(&self) -> &'static str {
        "script"
    }
}

impl Link {
    pub(super) fn connect(model: &mut Model, purpose: Purpose, script: Rc<dyn Script>) {
        model.engine.machine.world.extension::<Self>().script.get_or_init(|| (purpose, script));
    }

    pub(super) fn is_model(world: &mut World) -> bool {
        matches!(world.extension::<Self>().script.get(), Some((Purpose::Model, _)))
    }
}

pub(super) fn add_to(library: &mut Library) {
    library.builtins.push(BUILTINS);
    library.sources.push(("script.cool", include_str!("script.cool")));
}

/// Binds a name to one of the script's functions, as `defun` would.
pub fn register(model: &mut Model, name: &str, function: i64) -> Result<(), Error> {
    let body = move |machine: &mut Machine, args: &[Word]| call_back(machine, function, args);
    model.run(|engine| Ok(engine.machine.world.define_hosted(name, 0..=usize::MAX, body)?))
}

/// One of the script's functions as a value.
pub fn function(model: &mut Model, function: i64) -> Result<Value, Error> {
    call_library(model, "%script-function", &[function.into()])
}

/// Sets the selector to a function, to the class that a symbol names, or with `nil` to the default.
///
/// The function is given a list of the term, priority, cost and author of each hypothesis.
pub fn set_selector(model: &mut Model, selector: Value, reinstates: bool) -> Result<(), Error> {
    if let Value::Symbol(name) = &selector {
        model.run(|engine| {
            let world = &mut engine.machine.world;
            let name = world.heap.intern(name);
            Ok(world.class(name.into())?)
        })?;
    }
    call_library(model, "%set-script-selector", &[selector, reinstates.into()]).map(drop)
}

/// Has a function called with `true`, `false` or `unknown` when a choice comes to have one of these
/// `truths`. Gives a handle for [`remove_daemon`].
pub fn add_daemon(
    model: &mut Model,
    watched: &Choice,
    function: Value,
    truths: Value,
) -> Result<Value, Error> {
    let term = super::term_of(model, watched)?;
    call_library(model, "%add-script-daemon", &[term, function, truths])
}

/// Removes a daemon, unless it is gone already.
pub fn remove_daemon(model: &mut Model, daemon: Value) -> Result<(), Error> {
    call_library(model, "remove-relation", &[daemon]).map(drop)
}

fn call_back(machine: &mut Machine, function: i64, args: &[Word]) -> Result<Word> {
    let link = machine.world.extension::<Link>();
    let (_, script) =
        link.script.get().ok_or_else(|| cool_lang::Error::new("there is no script"))?;
    let arguments: Vec<_> = args.iter().map(|&arg| to_rust(&mut machine.world, arg)).collect();
    let spare = link.borrowers.borrow_mut().pop();
    let mut borrower = spare.map_or_else(new_borrower, Ok)?;

    std::mem::swap(machine, &mut borrower.engine.machine);
    let result = script.call(&mut borrower, function, &arguments);
    std::mem::swap(machine, &mut borrower.engine.machine);
    link.borrowers.borrow_mut().push(borrower);

    match result {
        // The function may have caught the error of a limit, which must end the run all the same.
        Ok(value) => {
            machine.world.check_interrupt()?;
            to_cool(&mut machine.world, &value)
        }
        Err(Raised::Error(error)) => Err(error.into()),
        Err(Raised::Abandoned) => Err(Stop::Interrupted.into()),
        Err(Raised::Exception { number, message }) => {
            let mut error = cool_lang::Error::new(message);
            error.exception = Some(number);
            Err(error)
        }
    }
}

fn new_borrower() -> Result<Model> {
    let library = Library { builtins: Vec::new(), sources: Vec::new(), first_names: "" };
    let host = Embedded(Rc::new(RefCell::new(Access::new(0))));
    let mut model = Model::around(Machine::new(&library, Box::new(host))?);
    model.is_running = true;
    Ok(model)
}
