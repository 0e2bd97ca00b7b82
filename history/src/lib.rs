//! A tree of versions over mutable state, for COOL's choice points and snapshots.
//!
//! The state stays in its owner's flat arrays. The owner [records](History::record) how to undo
//! each write, and a [`Version`] names a point in that record. Restoring a version re-roots the
//! tree at it (Baker's method), so it costs what differs, and every other version stays valid.
//!
//! ```
//! let mut history = cool_history::History::default();
//! let mut cell = 1;
//! let one = history.mark();
//! history.record(std::mem::replace(&mut cell, 2));
//! let two = history.mark();
//! history.restore(&one, |old| std::mem::replace(&mut cell, old));
//! assert_eq!(cell, 1);
//! history.restore(&two, |old| std::mem::replace(&mut cell, old));
//! assert_eq!(cell, 2);
//! ```

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::mem;
use std::rc::{Rc, Weak};

/// One state of a [`History`]. Dropping the last clone frees the records that only it needed.
#[derive(Clone, Debug)]
pub struct Version(Rc<Handle>);

/// Two versions are equal if nothing was recorded between marking one and marking the other.
impl PartialEq for Version {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

#[derive(Debug)]
struct Handle {
    node: usize,
    ledger: Rc<Ledger>,
}

/// How handles tell their history that they are gone.
#[derive(Debug, Default)]
struct Ledger {
    held: Cell<usize>,
    released: RefCell<Vec<usize>>,
}

impl Drop for Handle {
    fn drop(&mut self) {
        self.ledger.held.set(self.ledger.held.get() - 1);
        self.ledger.released.borrow_mut().push(self.node);
    }
}

/// Applying `changes`, last first, to the state of `parent` gives this node's state.
/// The root has no parent: its changes apply to the present.
#[derive(Debug)]
struct Node<C> {
    changes: VecDeque<C>,
    parent: Option<usize>,
    children: usize,
    /// The exclusive or of the children's indices, which names an only child.
    child_sum: usize,
    handle: Option<Weak<Handle>>,
}

/// The undo records, of type `C`, between the present and every version still held.
#[derive(Debug)]
pub struct History<C> {
    nodes: Vec<Node<C>>,
    free: Vec<usize>,
    root: Option<usize>,
    /// The node that was marked or restored last, until something is recorded. Then it is `CHANGED`.
    present: usize,
    ledger: Rc<Ledger>,
    path: Vec<usize>,
}

const CHANGED: usize = usize::MAX;

impl<C> Default for History<C> {
    fn default() -> Self {
        Self {
            nodes: vec![],
            free: vec![],
            root: None,
            present: CHANGED,
            ledger: Rc::default(),
            path: vec![],
        }
    }
}

impl<C> History<C> {
    /// Whether any version is held. While none is, [`record`](Self::record) does nothing.
    #[inline]
    pub fn is_recording(&self) -> bool {
        self.ledger.held.get() > 0
    }

    /// Notes how to undo a write that the owner has just made.
    #[inline]
    pub fn record(&mut self, undo: C) {
        if let Some(root) = self.root
            && self.is_recording()
        {
            self.nodes[root].changes.push_back(undo);
            self.present = CHANGED;
        }
    }

    /// Names the present state, in constant time.
    #[inline]
    pub fn mark(&mut self) -> Version {
        let handle = self.nodes.get(self.present).and_then(|node| node.handle.as_ref());
        handle.and_then(Weak::upgrade).map_or_else(|| self.mark_anew(), Version)
    }

    fn mark_anew(&mut self) -> Version {
        self.prune();
        let node = match self.root {
            Some(root) if self.nodes[root].changes.is_empty() => root,
            old_root => {
                let node = self.new_node();
                if let Some(old_root) = old_root {
                    self.link(old_root, node);
                }
                self.root = Some(node);
                node
            }
        };
        self.present = node;
        if let Some(handle) = self.nodes[node].handle.as_ref().and_then(Weak::upgrade) {
            return Version(handle);
        }
        let handle = Rc::new(Handle { node, ledger: self.ledger.clone() });
        self.ledger.held.set(self.ledger.held.get() + 1);
        self.nodes[node].handle = Some(Rc::downgrade(&handle));
        Version(handle)
    }

    /// Whether `version` was the last to be marked or restored, and nothing has been recorded since.
    #[inline]
    pub fn is_at(&self, version: &Version) -> bool {
        self.present == version.0.node
    }

    /// Makes `version` the present. `apply` carries out one record and returns its inverse.
    ///
    /// # Panics
    /// If `version` comes from another history.
    pub fn restore(&mut self, version: &Version, mut apply: impl FnMut(C) -> C) {
        assert!(Rc::ptr_eq(&version.0.ledger, &self.ledger), "a version of another history");
        self.prune();
        let mut root = version.0.node;
        while let Some(parent) = self.nodes[root].parent {
            self.path.push(root);
            root = parent;
        }
        // No version names the present, so the way back to it is not kept.
        while let Some(change) = self.nodes[root].changes.pop_back() {
            apply(change);
        }
        while let Some(child) = self.path.pop() {
            while let Some(change) = self.nodes[child].changes.pop_back() {
                self.nodes[root].changes.push_back(apply(change));
            }
            self.unlink(child, root);
            self.link(root, child);
            self.root = Some(child);
            self.tidy(root);
            root = child;
        }
        self.present = root;
    }

    /// The records made since the newest version that is still held, oldest first.
    pub fn latest(&self) -> Option<&VecDeque<C>> {
        self.root.map(|root| &self.nodes[root].changes)
    }

    /// The runs of records still needed, each applied from back to front. The owner may trace
    /// them, and drop records that make no difference.
    pub fn runs(&mut self) -> impl Iterator<Item = &mut VecDeque<C>> {
        self.prune();
        self.nodes.iter_mut().map(|node| &mut node.changes).filter(|run| !run.is_empty())
    }

    fn new_node(&mut self) -> usize {
        self.free.pop().unwrap_or_else(|| {
            let changes = VecDeque::new();
            self.nodes.push(Node {
                changes,
                parent: None,
                children: 0,
                child_sum: 0,
                handle: None,
            });
            self.nodes.len() - 1
        })
    }

    fn link(&mut self, child: usize, parent: usize) {
        self.nodes[child].parent = Some(parent);
        self.nodes[parent].children += 1;
        self.nodes[parent].child_sum ^= child;
    }

    fn unlink(&mut self, child: usize, parent: usize) {
        self.nodes[child].parent = None;
        self.nodes[parent].children -= 1;
        self.nodes[parent].child_sum ^= child;
    }

    /// Frees what only dropped versions needed. Marking and restoring do this too.
    pub fn prune(&mut self) {
        loop {
            let Some(node) = self.ledger.released.borrow_mut().pop() else { return };
            self.nodes[node].handle = None;
            self.tidy(node);
        }
    }

    /// Keeps the invariant that a node without a handle is a fork: one with no child is freed,
    /// and one with an only child is merged into it.
    fn tidy(&mut self, mut node: usize) {
        const KEPT_CAPACITY: usize = 64;
        while self.nodes[node].handle.is_none() && self.nodes[node].children < 2 {
            let parent = self.nodes[node].parent;
            if let Some(parent) = parent {
                self.unlink(node, parent);
            }
            let heir = (self.nodes[node].children == 1).then_some(self.nodes[node].child_sum);
            let mut changes = mem::take(&mut self.nodes[node].changes);
            if let Some(heir) = heir {
                self.unlink(heir, node);
                join(&mut self.nodes[heir].changes, &mut changes);
            }
            changes.clear();
            changes.shrink_to(KEPT_CAPACITY);
            self.nodes[node].changes = changes;
            self.free.push(node);
            match (parent, heir) {
                (None, _) => return self.root = heir,
                (Some(parent), Some(heir)) => return self.link(heir, parent),
                (Some(parent), None) => node = parent,
            }
        }
    }
}

/// Leaves `front` followed by `back` in `front`, moving only the shorter of the two.
fn join<C>(front: &mut VecDeque<C>, back: &mut VecDeque<C>) {
    if front.len() >= back.len() {
        front.append(back);
    } else {
        mem::swap(front, back);
        while let Some(change) = back.pop_back() {
            front.push_front(change);
        }
    }
}
