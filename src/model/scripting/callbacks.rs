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
    &[Builtin::control("(%call-script function arguments)", "", |machine, args| {
        let function = machine.world.heap.as_foreign::<Function>(args[0]);
        let function = function.ok_or_else(|| machine.world.expected("a function", args[0]))?;
        let arguments = machine.world.list(args[1])?;
        call_back(machine, function.number, &arguments)
    })];

/// The program that drives a runtime. It knows its own functions by number.
pub trait Script {
    /// Calls one of its functions.
    fn call(&self, model: &mut Model, function: i64, arguments: &[Value]) -> Result<Value, Raised>;

    /// Learns that nothing can call one of its functions any more.
    fn release(&self, function: i64);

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

/// One of the script's functions, for as long as a COOL value refers to it.
struct Function {
    number: i64,
    script: Rc<dyn Script>,
}

impl Foreign for Function {
    fn kind(&self) -> &'static str {
        "function"
    }

    /// A guess at what the script keeps for it, so that collections come often enough.
    fn bytes(&self) -> usize {
        1 << 10
    }
}

impl Drop for Function {
    fn drop(&mut self) {
        self.script.release(self.number);
    }
}

/// A world's way to its script.
#[derive(Default)]
pub(super) struct Link {
    script: OnceCell<(Purpose, Rc<dyn Script>)>,
    /// Each has an empty machine, to exchange for the one that it is lent.
    borrowers: RefCell<Vec<Model>>,
    /// The error of code that ran where nothing can be taken back. It may have left a change half
    /// made, so the callback that ran it fails, even if the script has caught the error.
    failure: RefCell<Option<Error>>,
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

    pub(super) fn fail_callback(world: &mut World, error: &Error) {
        world.extension::<Self>().failure.replace(Some(error.clone()));
    }

    fn script(&self) -> Result<Rc<dyn Script>> {
        let script = self.script.get().map(|(_, script)| script.clone());
        script.ok_or_else(|| cool_lang::Error::new("there is no script"))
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

/// One of the script's functions as a value. The number is released when that is collected, so it
/// must be given only once.
pub fn function(model: &mut Model, number: i64) -> Result<Value, Error> {
    let function = model.run(|engine| {
        let world = &mut engine.machine.world;
        let script = world.extension::<Link>().script()?;
        let function = world.heap.foreign(Function { number, script });
        Ok(to_rust(world, function))
    })?;
    call_library(model, "%script-function", &[function])
}

/// Sets the selector to a function, to the class that a symbol names, or with `nil` to the default.
///
/// The function is given a list of the term, priority, cost and author of each hypothesis.
pub fn set_selector(model: &mut Model, selector: Value, reinstates: bool) -> Result<(), Error> {
    if let Value::Symbol(name) = &selector {
        model.run(|engine| Ok(check_selector_class(&mut engine.machine.world, name)?))?;
    }
    call_library(model, "%set-script-selector", &[selector, reinstates.into()]).map(drop)
}

fn check_selector_class(world: &mut World, name: &str) -> Result<()> {
    let [name, base] = [name, "BeliefSet"].map(|name| Word::from(world.heap.intern(name)));
    let (class, base) = (world.class(name)?, world.class(base)?);
    if world.classes.inherits(class, base) {
        return Ok(());
    }
    Err(world.expected("the name of a subclass of BeliefSet", name))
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
    let script = link.script()?;
    let arguments: Vec<_> = args.iter().map(|&arg| to_rust(&mut machine.world, arg)).collect();
    let spare = link.borrowers.borrow_mut().pop();
    let mut borrower = spare.map_or_else(new_borrower, Ok)?;

    std::mem::swap(machine, &mut borrower.engine.machine);
    let result = script.call(&mut borrower, function, &arguments);
    std::mem::swap(machine, &mut borrower.engine.machine);
    link.borrowers.borrow_mut().push(borrower);

    let failure = link.failure.take();
    match result {
        // The function may have caught the error of a limit, which must end the run all the same.
        Ok(value) => {
            machine.world.check_interrupt()?;
            match failure {
                Some(error) => Err(error.into()),
                None => to_cool(&mut machine.world, &value),
            }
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
