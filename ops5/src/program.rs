//! Loading or checking a whole text.
//!
//! Declarations are taken before the other forms, because an attribute's field depends on every
//! class that has it.

use crate::commands::{Command, reset};
use crate::compiler::Compiler;
use crate::session::Session;
use cool_formats::Failure;
use cool_formats::ops5::{self, Form};
use cool_lang::{Error, Machine, Mistakes, Result, Span, World};
use cool_rules::Context;

const MOST_NESTED_LOADS: usize = 64;

/// Loads the file of this name for the `load` command at this place. The caller supplies it,
/// because the file may be in any format.
pub type LoadFile = fn(&mut Machine, &str, Span) -> Result<()>;

fn read(world: &World, source: Span) -> Result<Vec<Form>> {
    let (text, range) = world.sources.share(source);
    ops5::read(&text[range], world.budget()).map_err(|failure| match failure {
        Failure::Mistake(mistake) => Error::new(mistake.message).at(source.part(mistake.span)),
        Failure::Stopped(stop) => stop.into(),
    })
}

fn is_reset(form: &Form) -> bool {
    matches!(form.list(), Some([head]) if head.is("reset-ops"))
}

/// Takes the declarations, and gives the other forms. `on_error` decides whether to go on.
fn declare<'f>(
    world: &mut World,
    session: &Session,
    source: Span,
    forms: &'f [Form],
    mut on_error: impl FnMut(Error) -> Result<()>,
) -> Result<Vec<&'f Form>> {
    let (mut compiler, mut others) = (Compiler::new(world, session, source), Vec::new());
    for form in forms {
        match compiler.declare(form) {
            Ok(true) => {}
            Ok(false) => others.push(form),
            Err(error) => on_error(error)?,
        }
    }
    Ok(others)
}

/// Gives attributes their fields, unless the form could bring more declarations first. Returns
/// the clashes between them.
fn number_attributes_before(world: &World, session: &Session, form: &Form) -> Result<Vec<Error>> {
    match form.list() {
        Some([head, ..]) if head.is("load") => Ok(Vec::new()),
        _ => session.declarations.borrow_mut().number_attributes(world),
    }
}

/// Obeys every form of a text.
pub fn load(machine: &mut Machine, source: Span, load_file: LoadFile) -> Result<()> {
    machine.world.check_not_matching()?;
    let session = Session::of(&mut machine.world);
    let result = obey_all(machine, &session, source, load_file);
    let saved = session.files.borrow().save(&mut machine.world);
    result.and(saved)
}

/// Whether `(exit)` has been obeyed, after which no more OPS5 is.
pub fn has_exited(world: &World) -> bool {
    world.existing_extension::<Session>().is_some_and(|session| session.has_exited.get())
}

fn obey_all(
    machine: &mut Machine,
    session: &Session,
    source: Span,
    load_file: LoadFile,
) -> Result<()> {
    if session.has_exited.get() {
        return Ok(());
    }
    for (index, part) in read(&machine.world, source)?.split(is_reset).enumerate() {
        if index > 0 {
            reset(machine, session)?;
        }
        for form in declare(&mut machine.world, session, source, part, Err)? {
            obey(machine, session, source, form, load_file)
                .map_err(|error| error.at(source.part(form.span.clone())))?;
            if session.has_exited.get() {
                return Ok(());
            }
        }
    }
    Ok(())
}

fn obey(
    machine: &mut Machine,
    session: &Session,
    source: Span,
    form: &Form,
    load_file: LoadFile,
) -> Result<()> {
    machine.tick()?;
    machine.check_limits()?;
    number_attributes_before(&machine.world, session, form)?.into_iter().try_for_each(Err)?;
    Compiler::run(machine, session, source, |compiler| compiler.command(form))?
        .obey(machine, session, load_file)
}

pub(crate) fn check_load_depth(world: &World) -> Result<()> {
    match world.io.loading().len() < MOST_NESTED_LOADS {
        true => Ok(()),
        false => {
            Err(Error::limit(format!("loads nest deeper than the limit of {MOST_NESTED_LOADS}")))
        }
    }
}

/// Adds the first error of each form that has one. `check_file` is given the name and the place of
/// each `load` command, and adds the errors of that file.
pub fn check(
    machine: &mut Machine,
    source: Span,
    mistakes: &mut Mistakes,
    mut check_file: impl FnMut(&mut Machine, &str, Span, &mut Mistakes) -> Result<()>,
) -> Result<()> {
    let session = Session::of(&mut machine.world);
    let forms = mistakes.unless_failed(read(&machine.world, source))?.unwrap_or_default();
    for (index, part) in forms.split(is_reset).enumerate() {
        if index > 0 {
            session.declarations.take();
        }
        for form in
            declare(&mut machine.world, &session, source, part, |error| mistakes.add(error))?
        {
            let site = source.part(form.span.clone());
            machine.check_limits().map_err(|error| error.at(site))?;
            let clashes = number_attributes_before(&machine.world, &session, form)?;
            clashes.into_iter().try_for_each(|clash| mistakes.add(clash))?;
            let command =
                Compiler::run(machine, &session, source, |compiler| compiler.command(form));
            if let Some(Command::Load(name, site)) = mistakes.unless_failed(command)? {
                match check_load_depth(&machine.world) {
                    Ok(()) => check_file(machine, &name, site, mistakes)?,
                    Err(error) => mistakes.add(error.at(site))?,
                }
            }
        }
    }
    if machine.world.io.loading().is_empty() {
        let clashes = session.declarations.borrow_mut().number_attributes(&machine.world)?;
        clashes.into_iter().try_for_each(|clash| mistakes.add(clash))?;
    }
    Ok(())
}
