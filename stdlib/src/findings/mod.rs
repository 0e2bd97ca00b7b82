//! What a model's author may want to mend, each thing with its place in the source.
//!
//! The work goes from the most useful to the least: dead and forced features, redundant constraints,
//! and then the reasons for the features. Whatever stops it, all that was found before is kept, and
//! is true.

mod declarations;
mod features;
mod redundant;
mod tokens;

pub use features::{FeatureFinding, Instance, Verdict};
pub use redundant::RedundantFinding;

use crate::beliefs::{Origin, citation};
use cool_lang::{Citation, Result, World};
use cool_tms::Note;
use rustc_hash::FxHashSet;

/// This many findings of each kind are kept. A large model has more than anyone would read.
const MOST_FINDINGS: usize = 1000;
/// A finding cites this many of its reasons, and counts the rest.
const MOST_REASONS: usize = 32;

/// What has been found.
#[derive(Default)]
pub struct Findings {
    /// The dead features, then the forced ones, then the core.
    pub features: Vec<FeatureFinding>,
    /// In the order of the source.
    pub redundant: Vec<RedundantFinding>,
    /// How many there are of each kind, with those that the lists have no room for.
    pub totals: Totals,
    /// The first stage that was not finished.
    pub unfinished: Stage,
}

/// How many findings there are of each kind. A declaration counts once for all its instances.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    /// Those that are [`Verdict::Dead`].
    pub dead: usize,
    /// Those that are [`Verdict::Forced`].
    pub forced: usize,
    /// Those that are [`Verdict::Core`].
    pub core: usize,
    /// The redundant constraints.
    pub redundant: usize,
}

/// The parts of the work, in order.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// Loading the model, and setting its hypotheses aside.
    #[default]
    Loading,
    /// Finding the dead and the forced features.
    Features,
    /// Finding the redundant constraints, with their reasons.
    Constraints,
    /// Finding the reasons for the features.
    Reasons,
    /// All is done.
    None,
}

/// Constraints that suffice to show a finding, though fewer might.
pub struct Reasons {
    /// The first of them.
    pub cited: Vec<Citation>,
    /// How many more there are.
    pub more: usize,
}

impl Reasons {
    /// What the author wrote as a constraint tells more than the model's structure, and comes first.
    /// The instances of one statement read the same, and are cited once.
    fn of(world: &World, notes: &[Note]) -> Result<Self> {
        let (mut cited, mut seen) = (Vec::new(), FxHashSet::default());
        let mut notes = notes.to_vec();
        notes.sort_by_cached_key(|&note| !Origin::from_note(world, note).is_written());
        let mut notes = notes.into_iter();
        while cited.len() < MOST_REASONS
            && let Some(note) = notes.next()
        {
            let own = citation(world, note);
            // A stop may have cut the wording short.
            world.check_interrupt()?;
            if seen.insert(own.clone()) {
                cited.push(own);
            }
        }
        Ok(Self { cited, more: notes.len() })
    }
}

impl Findings {
    /// Examines a model that reasons completely, has no hypotheses, and was loaded after
    /// [`keep_sites`](crate::keep_sites). On an error, this has what was found until then.
    pub fn gather(&mut self, world: &mut World) -> Result<()> {
        self.unfinished = Stage::Features;
        features::find(world, self)?;
        self.unfinished = Stage::Constraints;
        redundant::find(world, self)?;
        self.unfinished = Stage::Reasons;
        features::explain(world, &mut self.features)?;
        self.unfinished = Stage::None;
        Ok(())
    }
}
