//! A [`Model`] as a scripting language drives it: the Python package is built on this.
//!
//! Beyond the public API, a script can run COOL code in a model, be called back, and use the model
//! while it is called back. This module may change in any release.

mod callbacks;
mod code;
mod details;
mod fault;

pub use super::history::{Branch, begin_branch, end_branch};
pub use callbacks::{Raised, Script, add_daemon, function, register, remove_daemon, set_selector};
pub use code::{big_integer, call, eval, from_big_integer, identity, load, table};
#[cfg(feature = "pictures")]
pub use details::explain;
pub use details::{Known, bounds, choice_of, choose, features, known, term_of};
pub use fault::Fault;

pub use crate::embed::host::Stream;

use super::{Model, Options};
use crate::{Error, Runtime};
use callbacks::Link;
use std::path::Path;
use std::rc::Rc;

/// What a script's runtime is for.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Purpose {
    /// Any program, in the mode of reasoning that it chooses. It has no steps to undo.
    Program,
    /// A model, which reasons completely and keeps all its propositions.
    Model,
}

/// An empty runtime that calls back to a script, and hands it all that is printed.
pub fn start(
    purpose: Purpose,
    options: &Options,
    denies_files: bool,
    script: Rc<dyn Script>,
) -> Result<Model, Error> {
    let mut library = cool_stdlib::library();
    callbacks::add_to(&mut library);
    let Runtime { machine, access } = Runtime::with_library(library)?;
    let listener = script.clone();
    access.borrow_mut().listener = Some(Rc::new(move |stream, text| listener.print(stream, text)));
    access.borrow_mut().denies_files = denies_files;
    let mut model = match purpose {
        Purpose::Program => Model::around(machine),
        Purpose::Model => Model::on(machine),
    };
    model.access = Some(access);
    model.apply(options)?;
    Link::connect(&mut model, purpose, script);
    if purpose == Purpose::Model {
        model.run(|engine| Ok(engine.adopt_propositions()?))?;
    }
    Ok(model)
}

/// Does one of the script's requests: under one allowance, and whole or not at all.
pub fn atomically<T, E>(
    model: &mut Model,
    work: impl FnOnce(&mut Model) -> Result<T, E>,
) -> Result<T, E> {
    // Nothing can be taken back from inside a selector or a rule's condition.
    if model.engine.may_change() { model.transaction(work) } else { work(model) }
}

/// Makes the present state the oldest that undo can reach.
pub fn forget_steps(model: &mut Model) {
    model.history.forget_steps();
}

/// Reads a file as the model reads its own.
pub fn read_file(model: &mut Model, path: &Path) -> Result<String, Error> {
    model.run(|engine| {
        let text = engine.machine.world.io.read_file(path);
        Ok(text.map_err(|error| file_error("read", path, &error))?)
    })
}

/// Writes a file whole or not at all.
pub fn write_file(model: &mut Model, path: &Path, text: &str) -> Result<(), Error> {
    model.run(|engine| {
        let written = engine.machine.world.io.write_file(path, text);
        Ok(written.map_err(|error| file_error("write", path, &error))?)
    })
}

fn file_error(verb: &str, path: &Path, error: &std::io::Error) -> cool_lang::Error {
    cool_lang::io_error(&format!("cannot {verb} {}", path.display()), error)
}
