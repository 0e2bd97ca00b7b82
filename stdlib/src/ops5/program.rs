//! Loading or checking a whole text.
//!
//! Declarations are taken before the other forms, because an attribute's field depends on every
//! class that has it.

use super::commands::{Command, reset};
use super::compiler::Compiler;
use super::session::Session;
use crate::load::{Format, check_loaded_file, load_file, read_error};
use cool_formats::ops5::{self, Form};
use cool_lang::{Error, Machine, Mistakes, Result, Span, World};
use cool_rules::Context;
use std::path::{Path, PathBuf};

const MOST_NESTED_LOADS: usize = 64;

fn read(world: &World, source: Span) -> Result<Vec<Form>> {
    let (text, range) = world.sources.share(source);
    ops5::read(&text[range], world.budget()).map_err(|failure| read_error(failure, source))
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
fn prepare(world: &World, session: &Session, form: &Form) -> Result<Vec<Error>> {
    match form.list() {
        Some([head, ..]) if head.is("load") => Ok(Vec::new()),
        _ => session.declarations.borrow_mut().number_attributes(world),
    }
}

/// Obeys every form of a text.
pub(crate) fn load(machine: &mut Machine, source: Span) -> Result<()> {
    machine.world.check_not_matching()?;
    let session = machine.world.extension::<Session>();
    let result = obey_all(machine, &session, source);
    let saved = session.files.borrow().save(&mut machine.world);
    result.and(saved)
}

fn obey_all(machine: &mut Machine, session: &Session, source: Span) -> Result<()> {
    if session.has_exited.get() {
        return Ok(());
    }
    for (index, part) in read(&machine.world, source)?.split(is_reset).enumerate() {
        if index > 0 {
            reset(machine, session)?;
        }
        for form in declare(&mut machine.world, session, source, part, Err)? {
            obey(machine, session, source, form)
                .map_err(|error| error.at(source.part(form.span.clone())))?;
            if session.has_exited.get() {
                return Ok(());
            }
        }
    }
    Ok(())
}

fn obey(machine: &mut Machine, session: &Session, source: Span, form: &Form) -> Result<()> {
    machine.tick()?;
    machine.check_limits()?;
    prepare(&machine.world, session, form)?.into_iter().try_for_each(Err)?;
    Compiler::new(&mut machine.world, session, source).command(form)?.obey(machine, session)
}

fn check_depth(depth: usize) -> Result<()> {
    match depth < MOST_NESTED_LOADS {
        true => Ok(()),
        false => {
            Err(Error::limit(format!("loads nest deeper than the limit of {MOST_NESTED_LOADS}")))
        }
    }
}

pub(super) fn load_nested(machine: &mut Machine, path: &Path) -> Result<()> {
    check_depth(machine.world.loading.len())?;
    load_file(machine, path, Format::Ops5.next(path)).map(drop)
}

/// Adds the first error of each form that has one, here and in the files that the text loads.
pub(crate) fn check(
    machine: &mut Machine,
    source: Span,
    seen: &mut Vec<PathBuf>,
    mistakes: &mut Mistakes,
) -> Result<()> {
    let session = machine.world.extension::<Session>();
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
            let clashes = prepare(&machine.world, &session, form)?;
            clashes.into_iter().try_for_each(|clash| mistakes.add(clash))?;
            let command = Compiler::new(&mut machine.world, &session, source).command(form);
            if let Some(Command::Load(path)) = mistakes.unless_failed(command)? {
                check_nested(machine, &path, site, seen, mistakes)?;
            }
        }
    }
    if machine.world.loading.is_empty() {
        let clashes = session.declarations.borrow_mut().number_attributes(&machine.world)?;
        clashes.into_iter().try_for_each(|clash| mistakes.add(clash))?;
    }
    Ok(())
}

fn check_nested(
    machine: &mut Machine,
    path: &Path,
    site: Span,
    seen: &mut Vec<PathBuf>,
    mistakes: &mut Mistakes,
) -> Result<()> {
    if let Err(error) = check_depth(machine.world.loading.len()) {
        return mistakes.add(error.at(site));
    }
    machine.world.loading.push(path.to_owned());
    let format = Format::Ops5.next(path);
    let checked = check_loaded_file(machine, path, format, Some(site), seen, mistakes);
    machine.world.loading.pop();
    checked
}
