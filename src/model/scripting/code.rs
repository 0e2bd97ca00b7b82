//! Running COOL code for a script, and the values that a plain [`Value`] cannot spell.

use super::callbacks::Link;
use crate::embed::convert::{apply, to_rust};
use crate::model::{Format, Model};
use crate::{Error, Handle, Value};
use cool_lang::{Extent, Machine, Result};
use cool_objects::Value as Word;
use cool_stdlib::{live_quantities, load_file, load_text};
use cool_tms::Reasoning;
use num_bigint::BigInt;
use std::path::Path;

/// Evaluates a text, which messages call `name`.
pub fn eval(model: &mut Model, name: &str, text: String, format: Format) -> Result<Value, Error> {
    run_text(model, Extent::Part, |machine| load_text(machine, name, text, format.in_library()))
}

/// Loads a file. Without a format, its extension tells.
pub fn load(model: &mut Model, path: &Path, format: Option<Format>) -> Result<Value, Error> {
    run_text(model, Extent::Whole, |machine| load_file(machine, path, Format::of(format, path)))
}

/// Calls the function, or sends the message, of this name.
pub fn call(model: &mut Model, name: &str, args: &[Value]) -> Result<Value, Error> {
    run_code(model, |machine| {
        let function = machine.world.heap.intern(name);
        apply(machine, function.into(), args)
    })
}

/// An `equal` hash table.
pub fn table(model: &mut Model, keys: Vec<Value>, values: Vec<Value>) -> Result<Value, Error> {
    call_library(model, "%script-table", &[keys.into(), values.into()])
}

/// An integer of any size.
pub fn from_big_integer(model: &mut Model, number: BigInt) -> Value {
    let world = &mut model.engine.machine.world;
    let word = world.heap.big_integer(number);
    to_rust(world, word)
}

/// The integer that a handle stands for, if it stands for one.
pub fn big_integer(model: &mut Model, handle: &Handle) -> Option<BigInt> {
    let world = &mut model.engine.machine.world;
    let word = handle.value_in(world).ok()?;
    world.heap.as_big_integer(word).cloned()
}

/// A number that two live handles of one runtime share just if they are equal.
pub fn identity(handle: &Handle) -> u64 {
    handle.bits()
}

pub(super) fn call_library(model: &mut Model, name: &str, args: &[Value]) -> Result<Value, Error> {
    model.run(|engine| {
        let function = engine.machine.world.library_function(name);
        let result = apply(&mut engine.machine, function, args)?;
        Ok(to_rust(&mut engine.machine.world, result))
    })
}

/// In a model, the features and quantities that a text makes are named as those of a file are.
fn run_text(
    model: &mut Model,
    extent: Extent,
    load: impl FnOnce(&mut Machine) -> Result<Word>,
) -> Result<Value, Error> {
    let size = |model: &Model| (model.feature_count(), live_quantities(model.engine.world()).len());
    let size_before = is_changeable_model(model).then(|| size(model));
    let value = run_code(model, load)?;
    model.engine.machine.warn(extent);
    if size_before.is_some_and(|before| before != size(model)) {
        model.run(|engine| Ok(engine.adopt_propositions()?))?;
    }
    Ok(value)
}

/// A model goes on reasoning completely, and code that changes its beliefs is a step to undo.
fn run_code(
    model: &mut Model,
    code: impl FnOnce(&mut Machine) -> Result<Word>,
) -> Result<Value, Error> {
    let before = is_changeable_model(model).then(|| model.engine.savepoint());
    let value = model.run(|engine| {
        let result = code(&mut engine.machine)?;
        Ok(to_rust(&mut engine.machine.world, result))
    });
    if let Err(error) = &value
        && !model.engine.may_change()
    {
        Link::fail_callback(&mut model.engine.machine.world, error);
    }
    let value = value?;
    if let Some(before) = before {
        if model.engine.world().beliefs.reasoning() != Reasoning::Complete {
            model.run(|engine| Ok(engine.reason_completely()?))?;
        }
        if model.engine.machine.world.have_beliefs_changed_since(&before) {
            model.history.count_change();
        }
    }
    Ok(value)
}

fn is_changeable_model(model: &mut Model) -> bool {
    Link::is_model(&mut model.engine.machine.world) && model.engine.may_change()
}
