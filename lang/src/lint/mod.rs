//! Warnings of slips: forms that are allowed, but hardly mean what their writer meant.
//!
//! One pass reads the tree of each top-level form, in a check and in a run alike. Some slips
//! show in the form alone. The others are only suspected, and wait for evidence from the
//! rest of the program or from its run. In doubt there is no warning.

mod calls;
mod changes;
mod classes;
mod evidence;
mod logic;
mod pass;
mod usage;
mod vocabulary;
mod warning;
mod yields;

pub use evidence::Extent;
pub use warning::{Slip, Warning};

use crate::tree::Tree;
use crate::{Span, World};
use cool_objects::Tracer;
use evidence::{Evidence, Knowledge};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::OnceCell;
use vocabulary::Vocabulary;
use warning::Finding;

/// A suspicion keeps its source text alive, so only this many of each kind may wait.
const MOST_SUSPICIONS: usize = 1000;
/// Each warning shows its whole source line, and more than this many would not be read.
const MOST_WARNINGS: usize = 100;

/// What becomes of the value of a top-level form.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum TopLevel {
    /// It is dropped.
    File,
    /// It is shown.
    Prompt,
}

/// A finding, which is a slip if all its evidence holds.
struct Suspicion {
    finding: Finding,
    span: Span,
    evidence: Vec<Evidence>,
}

/// The suspicions that have not been reported.
#[derive(Default)]
struct Suspicions {
    /// Those that need no evidence.
    certain: Vec<Suspicion>,
    waiting: Vec<Suspicion>,
    waiting_counts: FxHashMap<Slip, usize>,
}

impl Suspicions {
    fn has_room_for(&self, slip: Slip) -> bool {
        self.waiting_counts.get(&slip).is_none_or(|&count| count < MOST_SUSPICIONS)
    }

    fn add(&mut self, finding: Finding, span: Span, evidence: Vec<Evidence>) {
        if evidence.is_empty() {
            if self.certain.len() < MOST_SUSPICIONS {
                self.certain.push(Suspicion { finding, span, evidence });
            }
        } else if self.has_room_for(finding.slip()) {
            *self.waiting_counts.entry(finding.slip()).or_default() += 1;
            self.waiting.push(Suspicion { finding, span, evidence });
        }
    }
}

/// What has been learnt of a program, and what it is suspected of.
#[derive(Default)]
pub(crate) struct Linter {
    /// Whether the program is only compiled, and never runs.
    pub(crate) is_checking: bool,
    vocabulary: OnceCell<Vocabulary>,
    knowledge: Knowledge,
    suspicions: Suspicions,
    scratch: pass::Scratch,
    /// The position and message of each warning so far. A file that is loaded again has new spans.
    reported: FxHashSet<(String, String)>,
}

impl Linter {
    /// Reads a top-level form. It may add calls to the tree that watch a value, and change no result.
    pub(crate) fn read(&mut self, world: &mut World, tree: &mut Tree, top_level: TopLevel) {
        let vocabulary = self.vocabulary.get_or_init(|| Vocabulary::new(&mut world.heap));
        let pass = pass::Pass {
            world,
            tree,
            vocabulary,
            is_checking: self.is_checking,
            knowledge: &mut self.knowledge,
            suspicions: &mut self.suspicions,
            scratch: &mut self.scratch,
            watches: Vec::new(),
            surroundings: Default::default(),
        };
        let watches = pass.run(top_level);
        if !watches.is_empty() {
            logic::add_watches(tree, &watches);
        }
    }

    /// Notes an attribute with no value, which the compiler of OPS5 has found.
    pub(crate) fn add_missing_value(&mut self, attribute: Span) {
        self.suspicions.add(Finding::MissingValue, attribute, Vec::new());
    }

    /// Notes what a watched operand gave.
    pub(crate) fn observe(&mut self, watch: usize, is_suspect: bool) {
        self.knowledge.observe(watch, is_suspect);
    }

    /// The new warnings that need no evidence.
    pub(crate) fn take_certain(&mut self, world: &World) -> Vec<Warning> {
        let certain = std::mem::take(&mut self.suspicions.certain);
        if certain.is_empty() { Vec::new() } else { self.word(world, certain) }
    }

    /// All new warnings for which there is evidence enough, in the order of the text.
    pub(crate) fn take_proven(&mut self, world: &World, extent: Extent) -> Vec<Warning> {
        let Suspicions { certain, waiting, waiting_counts } = &mut self.suspicions;
        let holds = |evidence: &Evidence| self.knowledge.confirms(world, *evidence, extent);
        let mut proven = std::mem::take(certain);
        for suspicion in waiting.extract_if(.., |own| own.evidence.iter().all(holds)) {
            waiting_counts.entry(suspicion.finding.slip()).and_modify(|count| *count -= 1);
            proven.push(suspicion);
        }
        self.word(world, proven)
    }

    fn word(&mut self, world: &World, mut proven: Vec<Suspicion>) -> Vec<Warning> {
        proven.sort_by_key(|suspicion| suspicion.span);
        let mut warnings = Vec::new();
        for Suspicion { finding, span, .. } in proven {
            if self.reported.len() == MOST_WARNINGS {
                break;
            }
            let warning = finding.word(world, &self.knowledge.classes, span);
            let key = (world.sources.position(span), warning.diagnostic.message.clone());
            if self.reported.insert(key) {
                warnings.push(warning);
            }
        }
        warnings
    }

    /// Keeps the texts that suspicions point into. All the symbols held here are permanent.
    pub(crate) fn trace(&self, roots: &mut Tracer) {
        let Suspicions { certain, waiting, .. } = &self.suspicions;
        certain.iter().chain(waiting).for_each(|own| roots.reach(own.span.to_value()));
    }
}
