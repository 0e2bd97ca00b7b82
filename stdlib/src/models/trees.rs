//! The feature trees that have been loaded, so that one can be written as UVL.
//!
//! A tree is written from its source. That is the whole model only if nothing else has added a
//! proposition, a quantity or a constraint, which is checked against the beliefs each time.

use super::features::{placed, with_imports};
use crate::beliefs::{Origin, Purpose};
use cool_formats::{featureide, uvl};
use cool_lang::{Error, Machine, Result, Span, World};
use cool_objects::{Foreign, Value};
use std::cell::RefCell;
use std::rc::Rc;

/// The language of a feature tree.
#[derive(Clone, Copy)]
pub(crate) enum TreeFormat {
    Uvl,
    FeatureIde,
}

#[derive(Default)]
struct Trees(RefCell<Vec<Tree>>);

#[derive(Clone)]
struct Tree {
    format: TreeFormat,
    /// Its file, and then those that it imports.
    sources: Vec<Span>,
    /// How many propositions and quantities it made.
    unknowns: usize,
}

impl Foreign for Trees {
    fn kind(&self) -> &'static str {
        "trees"
    }

    fn trace(&self, _: &mut dyn FnMut(Value)) {}
}

/// Calls a loader, which [notes](note_tree) its tree, and counts what it made.
pub(crate) fn load_tree(machine: &mut Machine, loader: &str, source: Span) -> Result<Value> {
    let (loader, before) = (machine.world.library_function(loader), count_unknowns(&machine.world));
    let value = machine.call(loader, &[source.to_value()])?;
    let made = count_unknowns(&machine.world).saturating_sub(before);
    let trees = machine.world.extension::<Trees>();
    if let Some(tree) = trees.0.borrow_mut().iter_mut().rfind(|tree| tree.sources[0] == source) {
        tree.unknowns = made;
    }
    Ok(value)
}

pub(crate) fn note_tree(world: &mut World, format: TreeFormat, sources: &[Span]) {
    let tree = Tree { format, sources: sources.to_vec(), unknowns: 0 };
    world.extension::<Trees>().0.borrow_mut().push(tree);
}

fn count_unknowns(world: &World) -> usize {
    world.beliefs.propositions().count() + world.beliefs.quantities().count()
}

/// The model as one UVL file, if it is a feature tree and nothing more.
pub fn write_uvl(world: &mut World) -> Result<uvl::Written> {
    let Tree { format, sources, .. } = only_tree(world)?;
    match format {
        TreeFormat::Uvl => with_imports(world, &sources, uvl::flatten).map(|(written, _)| written),
        TreeFormat::FeatureIde => {
            let (text, range) = world.sources.share(sources[0]);
            let written = featureide::to_uvl(&text[range], world.budget());
            written.map_err(|failure| placed(world, failure, &sources))
        }
    }
}

fn only_tree(world: &World) -> Result<Tree> {
    let refuse = |reason: &str| {
        let help = "any model can be exported as DIMACS".to_owned();
        Error::new(format!("cannot write this model as UVL: {reason}")).help(help)
    };
    let text_of = |span| Rc::as_ptr(&world.sources.share(span).0);
    let mut origins = Vec::new();
    for (note, _) in world.beliefs.constraints() {
        world.check_interrupt()?;
        origins.push(Origin::from_note(world, note));
    }
    // A tree that a restore has undone is still noted, but its root is no longer required.
    let mut roots = origins.iter().filter(|origin| matches!(origin.purpose, Purpose::Root(_)));
    let root = roots.next().and_then(|origin| origin.span).map(text_of);
    let trees = world.existing_extension::<Trees>().unwrap_or_default();
    let has_root = |tree: &&Tree| tree.sources.iter().any(|&source| Some(text_of(source)) == root);
    let Some(tree) = trees.0.borrow().iter().find(has_root).cloned() else {
        return Err(refuse("it has no feature tree from a UVL or FeatureIDE file"));
    };
    if roots.next().is_some() {
        return Err(refuse("it has more than one feature tree"));
    }
    let texts: Vec<_> = tree.sources.iter().map(|&source| text_of(source)).collect();
    let is_own = |origin: &&Origin| origin.span.is_some_and(|span| texts.contains(&text_of(span)));
    // A definition only gives a quantity its value, so it rules no design out.
    let is_definition = |origin: &&Origin| matches!(origin.purpose, Purpose::Definition(_));
    if let Some(added) = origins.iter().find(|origin| !is_own(origin) && !is_definition(origin)) {
        let error = refuse("a constraint has been added to its feature tree");
        return Err(added.span.into_iter().fold(error, Error::at));
    }
    if count_unknowns(world) != tree.unknowns {
        return Err(refuse("it has propositions or quantities that are not in its feature tree"));
    }
    Ok(tree)
}
