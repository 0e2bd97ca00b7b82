//! Feature cardinalities: the tree with a clone of each such subtree for every possible instance.
//!
//! A feature with a cardinality stays, with its attributes, and its clones are its children. The
//! first ones are there, so a design has only one spelling. Constraints name *written* features,
//! and [`Clones`] leads from those to their copies.

use cool_budget::{Claim, Stop};
use rustc_hash::{FxHashMap, FxHashSet};

use super::document::{Cardinality, GroupKind};
use super::formulas::Formulas;
use super::tree::{Group, Tree};
use super::{Error, Feature, Why, quoted};

/// Nested cardinalities multiply.
const MAX_CLONED_MEGABYTES: usize = 64;

/// Where each written feature is in the expanded tree. Without cardinalities, it is where it was.
#[derive(Default)]
pub(super) struct Clones {
    /// The tree with its clones, unless it has none.
    pub(super) expanded: Option<(Vec<Feature>, Vec<Group>)>,
    copies: Vec<Vec<usize>>,
    /// For each feature with a cardinality, the clones of its first copy, then of its second...
    clones: FxHashMap<usize, Vec<usize>>,
    /// For each written feature, the nearest one above it that has a cardinality.
    cloned_with: Vec<Option<usize>>,
    /// For each feature of the expanded tree, the index after its subtree.
    subtree_ends: Vec<usize>,
}

/// A copy that is yet to be made.
struct Pending {
    written: usize,
    parent: Option<usize>,
    suffix: String,
    is_clone: bool,
}

impl Clones {
    /// `claim` grows by the memory that the expanded tree takes.
    pub(super) fn of(tree: &Tree, claim: &mut Claim) -> Result<Self, Error> {
        if tree.cardinalities.is_empty() {
            return Ok(Self::default());
        }
        let count = tree.features.len();
        let mut own = Self { copies: vec![Vec::new(); count], ..Self::default() };
        for feature in &tree.features {
            own.cloned_with.push(feature.parent.and_then(|parent| {
                let has_cardinality = tree.cardinalities.contains_key(&parent);
                if has_cardinality { Some(parent) } else { own.cloned_with[parent] }
            }));
        }
        let features = own.copy_features(tree, claim)?;
        check_names(&features)?;
        own.subtree_ends = super::scope::subtree_ends(&features);
        own.expanded = Some((features, own.copy_groups(tree, claim)?));
        Ok(own)
    }

    fn copy_features(&mut self, tree: &Tree, claim: &mut Claim) -> Result<Vec<Feature>, Error> {
        let mut children = vec![Vec::new(); tree.features.len()];
        for (child, feature) in tree.features.iter().enumerate() {
            feature.parent.into_iter().for_each(|parent| children[parent].push(child));
        }
        let (mut features, mut cloned_bytes) = (Vec::new(), 0usize);
        let mut pending =
            vec![Pending { written: 0, parent: None, suffix: String::new(), is_clone: false }];
        while let Some(Pending { written, parent, suffix, is_clone }) = pending.pop() {
            let (original, index) = (&tree.features[written], features.len());
            let feature = Feature {
                name: [&*original.name, &suffix].concat(),
                parent,
                attributes: if is_clone { Vec::new() } else { original.attributes.clone() },
                place: original.place.clone(),
            };
            claim.grow(feature.bytes())?;
            let cardinality = tree.cardinalities.get(&written).filter(|_| !is_clone);
            let clones = cardinality.map_or(0, |cardinality| cardinality.clones());
            if !suffix.is_empty() {
                cloned_bytes += feature.bytes();
            }
            let coming = clones.saturating_mul(size_of::<Feature>() + suffix.len());
            if cloned_bytes.saturating_add(coming) > MAX_CLONED_MEGABYTES << 20 {
                let name = quoted(&original.name);
                let message = format!("with {name}, clones take over {MAX_CLONED_MEGABYTES} MB");
                return Err(original.place.error(message));
            }
            features.push(feature);
            match is_clone {
                true => self.clones.entry(written).or_default().push(index),
                false => self.copies[written].push(index),
            }
            let parent = Some(index);
            if cardinality.is_some() {
                pending.extend((1..=clones).rev().map(|number| {
                    let suffix = format!("{suffix}[{number}]");
                    Pending { written, parent, suffix, is_clone: true }
                }));
            } else {
                pending.extend(children[written].iter().rev().map(|&written| Pending {
                    written,
                    parent,
                    suffix: suffix.clone(),
                    is_clone: false,
                }));
            }
        }
        Ok(features)
    }

    fn copy_groups(&self, tree: &Tree, claim: &mut Claim) -> Result<Vec<Group>, Stop> {
        let mut groups = Vec::new();
        for group in &tree.groups {
            for (ordinal, parent) in self.instances(tree, group.parent).into_iter().enumerate() {
                claim.grow(size_of::<Group>() + size_of_val(&group.members[..]))?;
                let members = group.members.iter();
                let members = members.map(|(own, place)| (self.copy(*own, ordinal), place.clone()));
                let (members, place) = (members.collect(), group.place.clone());
                groups.push(Group { kind: group.kind, parent, members, place });
            }
        }
        for (written, cardinality, parent, clones) in self.families(tree) {
            let place = &tree.features[written].place;
            let (needed, spare) = clones.split_at(cardinality.least);
            for (kind, clones) in [(GroupKind::Mandatory, needed), (GroupKind::Optional, spare)] {
                claim.grow(size_of::<Group>())?;
                let members = clones.iter().map(|&clone| (clone, place.clone())).collect();
                groups.push(Group { kind, parent, members, place: place.clone() });
            }
        }
        Ok(groups)
    }

    /// Each copy of a feature with a cardinality: the written feature, the cardinality, the copy
    /// and its clones.
    pub(super) fn families<'s>(
        &'s self,
        tree: &'s Tree,
    ) -> impl Iterator<Item = (usize, Cardinality, usize, &'s [usize])> {
        tree.cardinalities.iter().flat_map(move |(&written, &cardinality)| {
            let all = self.clones.get(&written).map_or(&[][..], Vec::as_slice);
            let each = cardinality.clones();
            self.copies[written].iter().enumerate().map(move |(ordinal, &copy)| {
                (written, cardinality, copy, &all[ordinal * each..][..each])
            })
        })
    }

    /// Requires that the clones that are there are the first ones.
    pub(super) fn require_order(&self, tree: &Tree, formulas: &mut Formulas) -> Result<(), Stop> {
        for (written, cardinality, parent, clones) in self.families(tree) {
            for pair in clones[cardinality.least..].windows(2) {
                let node = formulas.implies_any(pair[1], [pair[0]])?;
                formulas.require(node, &tree.features[written].place, Why::Cardinality(parent))?;
            }
        }
        Ok(())
    }

    pub(super) fn copies(&self, written: usize) -> Vec<usize> {
        self.copies.get(written).cloned().unwrap_or_else(|| vec![written])
    }

    /// What has a written feature's groups and value: its clones, or else its copies.
    pub(super) fn instances(&self, tree: &Tree, written: usize) -> Vec<usize> {
        match tree.cardinalities.contains_key(&written) {
            true => self.clones.get(&written).cloned().unwrap_or_default(),
            false => self.copies(written),
        }
    }

    /// The features with cardinalities above a written one, from the nearest.
    pub(super) fn above(&self, written: usize) -> impl Iterator<Item = usize> {
        let next = |&below: &usize| self.cloned_with.get(below).copied().flatten();
        std::iter::successors(next(&written), next)
    }

    /// The index after the subtree of a feature of the expanded tree, if there are clones.
    pub(super) fn subtree_end(&self, feature: usize) -> Option<usize> {
        self.subtree_ends.get(feature).copied()
    }

    fn copy(&self, written: usize, ordinal: usize) -> usize {
        self.copies.get(written).map_or(written, |copies| copies[ordinal])
    }
}

fn check_names(features: &[Feature]) -> Result<(), Error> {
    let mut names = FxHashSet::default();
    match features.iter().find(|feature| !names.insert(&feature.name)) {
        Some(Feature { name, place, .. }) => {
            Err(place.error(format!("{} is the name of a feature and of a clone", quoted(name))))
        }
        None => Ok(()),
    }
}

/// Some copies of a written feature, and the innermost clone that each is in.
pub(super) struct Copies<'c> {
    pub(super) features: &'c [usize],
    pub(super) clones: &'c [usize],
}

/// One clone for each cardinality that a constraint reaches into. It steps through all of them.
#[derive(Default)]
pub(super) struct Binding {
    /// In the order in which the constraint reaches them, so an outer one is before an inner one.
    picks: Vec<Pick>,
}

struct Pick {
    written: usize,
    number: usize,
    count: usize,
    /// The node that what the number last stood for is there.
    condition: usize,
}

impl Binding {
    /// The copy of a written feature in the present clones. With `enters`, a feature that has a
    /// cardinality stands for its present clone. There is none under a cardinality of 0.
    pub(super) fn resolve(
        &mut self,
        tree: &Tree,
        clones: &Clones,
        written: usize,
        enters: bool,
    ) -> Option<usize> {
        if tree.cardinalities.is_empty() {
            return Some(written);
        }
        let enters = enters && tree.cardinalities.contains_key(&written);
        let chain: Vec<_> =
            enters.then_some(written).into_iter().chain(clones.above(written)).collect();
        let ordinal = self.ordinal(tree, clones, &chain)?;
        Some(if enters { clones.clones[&written][ordinal] } else { clones.copy(written, ordinal) })
    }

    /// The copies of a written feature in the present clones of the `shared` cardinalities, if
    /// there are others above it, and those have clones.
    pub(super) fn copies<'c>(
        &mut self,
        tree: &Tree,
        clones: &'c Clones,
        written: usize,
        shared: &FxHashSet<usize>,
    ) -> Option<Copies<'c>> {
        let chain: Vec<_> = clones.above(written).collect();
        let own = chain.iter().take_while(|above| !shared.contains(above)).count();
        let innermost = clones.clones.get(chain[..own].first()?)?;
        let width: usize =
            chain[..own].iter().map(|own| tree.cardinalities[own].clones()).product();
        let start = self.ordinal(tree, clones, &chain[own..])? * width;
        let features = &clones.copies[written][start..][..width];
        Some(Copies { features, clones: &innermost[start..][..width] })
    }

    /// The position of the present clone among all of the first in a chain of nested cardinalities.
    fn ordinal(&mut self, tree: &Tree, clones: &Clones, chain: &[usize]) -> Option<usize> {
        let mut ordinal = 0;
        for &written in chain.iter().rev() {
            let (all, each) = (clones.clones.get(&written)?, tree.cardinalities[&written].clones());
            let pick = self.pick(written, each);
            ordinal = ordinal * each + pick.number;
            pick.condition = all[ordinal];
        }
        Some(ordinal)
    }

    /// Steps through two cases of a written feature, as if they were clones. Gives whether the
    /// present one is the second.
    pub(super) fn case(&mut self, written: usize, conditions: [usize; 2]) -> bool {
        let pick = self.pick(written, conditions.len());
        pick.condition = conditions[pick.number];
        pick.number == 1
    }

    fn pick(&mut self, written: usize, count: usize) -> &mut Pick {
        let known = self.picks.iter().position(|pick| pick.written == written);
        let position = known.unwrap_or(self.picks.len());
        if known.is_none() {
            self.picks.push(Pick { written, number: 0, count, condition: 0 });
        }
        &mut self.picks[position]
    }

    /// The nodes that the present clones and cases are there.
    pub(super) fn conditions(&self) -> impl Iterator<Item = usize> {
        self.picks.iter().map(|pick| pick.condition)
    }

    /// Moves on to the next clones, and says whether there are any.
    pub(super) fn advance(&mut self) -> bool {
        while self.picks.pop_if(|pick| pick.number + 1 == pick.count).is_some() {}
        self.picks.last_mut().map(|pick| pick.number += 1).is_some()
    }
}
