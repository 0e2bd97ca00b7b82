//! DIMACS files: a proposition for each variable, and the clauses.

use super::{BYTES_PER_CONSTRAINT, BYTES_PER_PROPOSITION, feature};
use crate::beliefs::model_words::{ClauseGroups, note_dimacs_source};
use crate::beliefs::{Origin, Site, change, note_sites};
use crate::files::read_error;
use cool_formats::dimacs;
use cool_lang::{Result, Span, World};
use cool_objects::{PropositionInfo, Value};
use cool_tms::{Change, Clauses, Term};

pub(crate) fn read_dimacs(world: &World, source: Span) -> Result<dimacs::Dimacs> {
    let (text, range) = world.sources.share(source);
    dimacs::parse(&text[range], world.budget()).map_err(|failure| read_error(failure, source))
}

pub(super) fn add_dimacs(world: &mut World, source: Span) -> Result<Value> {
    let clauses = dimacs_clauses(world, source)?;
    note_dimacs_source(world, source);
    change(world, Change::Add(clauses))
}

/// Makes the propositions. The reader's data is dropped before the clauses are added.
fn dimacs_clauses(world: &mut World, source: Span) -> Result<Clauses> {
    let model = read_dimacs(world, source)?;
    let mut claim = world.budget().claim();
    claim.grow(model.bytes())?;
    world.check_size(256 * model.names.len())?;
    let (mut clauses, mut terms) = (Clauses::default(), Vec::new());
    let mut props = Vec::with_capacity(model.names.len());
    for (index, name) in model.names.iter().enumerate() {
        claim.grow(BYTES_PER_PROPOSITION + name.len())?;
        props.push(match index + 1 < model.helpers_from {
            true => feature(world, name, PropositionInfo::default()),
            false => clauses.helper(),
        });
    }
    note_sites(world, || {
        let props = &props;
        model.clauses().flat_map(move |(literals, offset)| {
            let site = Site::Clause(source.part(offset..offset + 1));
            literals.iter().map(move |literal| (props[literal.unsigned_abs() as usize - 1], site))
        })
    });
    let mut clause_groups = ClauseGroups::of(&model, world)?;
    for (literals, offset) in model.clauses() {
        claim.grow(BYTES_PER_CONSTRAINT + literals.len() * size_of::<Term>())?;
        let offset = clause_groups.first_offset(literals).unwrap_or(offset);
        terms.clear();
        terms.extend(
            literals
                .iter()
                .map(|&literal| Term::new(props[literal.unsigned_abs() as usize - 1], literal > 0)),
        );
        clauses.push(
            &terms,
            Origin { span: Some(source.part(offset..offset + 1)), ..Origin::default() }.note(world),
        );
    }
    Ok(clauses)
}
