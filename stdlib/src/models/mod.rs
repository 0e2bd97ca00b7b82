//! Product models: from their readers' plain data to propositions and constraints.

mod assumptions;
mod dimacs;
mod features;
mod memberships;
pub(crate) mod trees;
mod variables;

pub use assumptions::{Answer, Assumption, assumptions};
pub(crate) use dimacs::read_dimacs;
pub(crate) use features::{check_uvl, read_featureide};
pub use memberships::membership;
pub use variables::is_value_of_feature;

use cool_lang::{Builtin, Result, Span, World};
use cool_objects::{PropositionInfo, Value};
use cool_tms::Prop;
use dimacs::add_dimacs;
use features::add_tree;
use trees::TreeFormat;

/// The least that a proposition takes, in the heap and in the beliefs together.
const BYTES_PER_PROPOSITION: usize = 128;
/// The least that a constraint takes with its note, apart from its terms.
const BYTES_PER_CONSTRAINT: usize = 32;

pub(crate) const BUILTINS: &[Builtin] = &[
    Builtin::new("(%load-dimacs source)", "", |world, args| {
        add_dimacs(world, source(world, args[0])?)
    }),
    Builtin::new(
        "(feature-value feature)",
        "The quantity or choice of a typed UVL feature, or the count of a feature's clones.",
        |world, args| variables::feature_value(world, args[0]),
    ),
    Builtin::new("(%load-uvl source)", "", |world, args| {
        add_tree(world, source(world, args[0])?, TreeFormat::Uvl)
    }),
    Builtin::new("(%load-featureide source)", "", |world, args| {
        add_tree(world, source(world, args[0])?, TreeFormat::FeatureIde)
    }),
];

fn source(world: &World, value: Value) -> Result<Span> {
    Span::from_value(value).ok_or_else(|| world.expected("a source", value))
}

fn feature(world: &mut World, name: &str, info: PropositionInfo) -> Prop {
    let tag = world.heap.string(name);
    world.proposition(PropositionInfo { tag, ..info })
}
