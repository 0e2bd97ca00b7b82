//! Which search is the latest, of those that begin when an inner pattern's elements change.
//!
//! Each such search covers all the matches that have its hints, so it makes the nodes that are left of
//! earlier ones needless. Without this, each change would add another pass over the same matches.
//! Forgetting a round only costs work, so none is versioned, and a restore forgets them all.

use crate::agenda::SearchNode;
use crate::search::TOP;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A rule, an entry point and its hints.
type Scope = SmallVec<[u64; 4]>;

#[derive(Default)]
pub(crate) struct Rounds {
    latest: FxHashMap<Scope, u64>,
    count: u64,
}

impl SearchNode<'_> {
    fn scope(self) -> Scope {
        let plan = (self.rule as u64) << 32 | self.entry as u64;
        std::iter::once(plan).chain(self.hints.iter().copied()).collect()
    }

    /// Whether it stands for every match that has its hints.
    #[inline]
    pub(crate) fn starts_round(self) -> bool {
        self.ceiling == TOP && self.round == 0 && self.picks.is_empty()
    }
}

impl Rounds {
    /// Starts a round for a node's scope, and gives its number. `nodes` is the size of the agenda.
    pub(crate) fn start(&mut self, node: SearchNode, nodes: usize) -> u64 {
        if self.latest.len() > 2 * nodes + 1024 {
            self.forget();
        }
        self.count += 1;
        self.latest.insert(node.scope(), self.count);
        self.count
    }

    #[inline]
    pub(crate) fn is_over(&self, node: SearchNode) -> bool {
        node.round != 0 && self.latest.get(&node.scope()).is_some_and(|&own| own > node.round)
    }

    #[inline]
    pub(crate) fn forget(&mut self) {
        if !self.latest.is_empty() {
            self.latest = FxHashMap::default();
        }
    }
}
