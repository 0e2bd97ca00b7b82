//! Loading or checking a whole text.
//!
//! Declarations are taken before the other forms, because an attribute's field depends on every
//! class that has it.

use super::commands::{Command, reset};
use super::compiler::Compiler;
use super::session::Session;
use crate::load::{Format, check_file, load_file};
use cool_formats::ops5::{self, Form};
use cool_lang::{Error, Machine, Result, Span, World};
use cool_rules::Context;
use std::path::{Path, PathBuf};

const MOST_NESTED_LOADS: usize = 64;

fn read(world: &World, source: Span) -> Result<Vec<Form>> {
    let (text, range) = world.sources.share(source);
    ops5::read(&text[range]).map_err(|error| Error::new(error.message).at(source.part(error.span)))
}

fn is_reset(form: &Form) -> bool {
    matches!(form.list(), Some([head]) if head.is("reset-ops"))
}

/// Takes the declarations, and gives the other forms with the declarations' errors.
fn declare<'f>(
    world: &mut World,
    session: &Session,
    source: Span,
    forms: &'f [Form],
) -> (Vec<&'f Form>, Vec<Error>) {
    let (mut compiler, mut errors) = (Compiler::new(world, session, source), Vec::new());
    let others = forms
        .iter()
        .filter(|form| compiler.declare(form).map_err(|error| errors.push(error)) == Ok(false));
    (others.collect(), errors)
}

/// Gives attributes their fields, unless the form could bring more declarations first.
fn prepare(world: &World, session: &Session, form: &Form) -> Vec<Error> {
    match form.list() {
        Some([head, ..]) if head.is("load") => Vec::new(),
        _ => session.declarations.borrow_mut().number_attributes(world),
    }
}

fn first(errors: Vec<Error>) -> Result<()> {
    errors.into_iter().next().map_or(Ok(()), Err)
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
        let (forms, errors) = declare(&mut machine.world, session, source, part);
        first(errors)?;
        for form in forms {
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
    first(prepare(&machine.world, session, form))?;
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

/// The first error of each form that has one, here and in the files that the text loads.
pub(crate) fn check(machine: &mut Machine, source: Span, seen: &mut Vec<PathBuf>) -> Vec<Error> {
    let (session, mut errors) = (machine.world.extension::<Session>(), Vec::new());
    let forms =
        read(&machine.world, source).map_err(|error| errors.push(error)).unwrap_or_default();
    for (index, part) in forms.split(is_reset).enumerate() {
        if index > 0 {
            session.declarations.take();
        }
        let (forms, found) = declare(&mut machine.world, &session, source, part);
        errors.extend(found);
        for form in forms {
            errors.extend(prepare(&machine.world, &session, form));
            match Compiler::new(&mut machine.world, &session, source).command(form) {
                Ok(Command::Load(path)) => {
                    let found = check_nested(machine, path, seen).into_iter();
                    errors.extend(found.map(|error| error.at(source.part(form.span.clone()))));
                }
                result => errors.extend(result.err()),
            }
        }
    }
    if machine.world.loading.is_empty() {
        errors.extend(session.declarations.borrow_mut().number_attributes(&machine.world));
    }
    errors
}

fn check_nested(machine: &mut Machine, path: PathBuf, seen: &mut Vec<PathBuf>) -> Vec<Error> {
    if let Err(error) = check_depth(machine.world.loading.len()) {
        return vec![error];
    }
    machine.world.loading.push(path.clone());
    let errors = check_file(machine, &path, Format::Ops5.next(&path), seen);
    machine.world.loading.pop();
    errors
}
