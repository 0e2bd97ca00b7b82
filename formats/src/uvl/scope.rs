//! Finds the features and attributes that a constraint names.

use std::ops::Range;

use cool_budget::Claim;
use rustc_hash::FxHashMap;

use super::tree::{Instance, Tree};
use super::{Attribute, Error, Feature, quoted};

/// A feature's index, and its value for some attribute.
pub(super) type FeatureValue<'t> = (usize, &'t Attribute);

/// The names of the whole tree.
pub(super) struct Names<'t> {
    features: &'t [Feature],
    indices: FxHashMap<&'t str, usize>,
    /// For each attribute, the features that have it, in order, with their values.
    holders: FxHashMap<&'t str, Vec<FeatureValue<'t>>>,
    subtree_ends: Vec<usize>,
}

impl<'t> Names<'t> {
    /// `claim` grows by the memory that the tables take.
    pub(super) fn new(tree: &'t Tree, claim: &mut Claim) -> Result<Self, Error> {
        let features = &tree.features[..];
        let mut indices = FxHashMap::with_capacity_and_hasher(features.len(), Default::default());
        let mut holders = FxHashMap::<_, Vec<_>>::default();
        for (index, feature) in features.iter().enumerate() {
            claim.grow(size_of::<(&str, usize)>())?;
            if indices.insert(&*feature.name, index).is_some() {
                let name = quoted(&feature.name);
                return Err(feature
                    .place
                    .error(format!("the feature {name} is in the tree twice")));
            }
            for (key, value) in &feature.attributes {
                claim.grow(size_of::<FeatureValue>())?;
                holders.entry(&**key).or_default().push((index, value));
            }
        }
        let mut subtree_ends: Vec<_> = (1..=features.len()).collect();
        for (index, feature) in features.iter().enumerate().rev() {
            if let Some(parent) = feature.parent {
                subtree_ends[parent] = subtree_ends[parent].max(subtree_ends[index]);
            }
        }
        Ok(Self { features, indices, holders, subtree_ends })
    }

    fn holders(&self, key: &str, among: Range<usize>) -> &[FeatureValue<'t>] {
        let all = self.holders.get(key).map_or(&[][..], Vec::as_slice);
        let position = |bound| all.partition_point(|&(feature, _)| feature < bound);
        &all[position(among.start)..position(among.end)]
    }

    fn keys(&self, among: Range<usize>) -> impl Iterator<Item = &'t str> {
        let attributes = self.features[among].iter().flat_map(|feature| &feature.attributes);
        let mut keys: Vec<_> = attributes.map(|(key, _)| key.as_str()).collect();
        keys.sort_unstable();
        keys.dedup();
        keys.into_iter()
    }
}

/// The names as one copy of a file sees them. The methods take the spans of references.
#[derive(Clone, Copy)]
pub(super) struct Scope<'t> {
    pub(super) names: &'t Names<'t>,
    pub(super) instance: &'t Instance<'t>,
}

impl<'t> Scope<'t> {
    pub(super) fn feature(self, span: &Range<usize>) -> Result<usize, Error> {
        let name = self.instance.file.name(span);
        self.find(&name).ok_or_else(|| self.unknown_feature(&name, span))
    }

    pub(super) fn feature_name(self, feature: usize) -> &'t str {
        &self.names.features[feature].name
    }

    /// The value of `Feature.attribute`.
    pub(super) fn attribute(self, span: &Range<usize>) -> Result<FeatureValue<'t>, Error> {
        let name = self.instance.file.name(span);
        let Some((owner, key)) = name.rsplit_once('.').filter(|_| self.find(&name).is_none())
        else {
            let message =
                format!("expected a number or `Feature.attribute`, found {}", quoted(&name));
            return Err(self.error(span, message));
        };
        let feature = self.find(owner).ok_or_else(|| self.unknown_feature(owner, span))?;
        Ok(self.holders(key, feature..feature + 1, span)?[0])
    }

    /// The values that `sum(attribute)` adds up.
    pub(super) fn values(self, span: &Range<usize>) -> Result<&'t [FeatureValue<'t>], Error> {
        self.holders(&self.instance.file.name(span), self.instance.features.clone(), span)
    }

    /// The values that `sum(root, attribute)` adds up. Published models have both orders.
    pub(super) fn subtree_values(
        self,
        first: &Range<usize>,
        second: &Range<usize>,
    ) -> Result<&'t [FeatureValue<'t>], Error> {
        let is_attribute = |span| self.names.holders.contains_key(&*self.instance.file.name(span));
        let is_feature = |span| self.find(&self.instance.file.name(span)).is_some();
        let fit = |root, key| u8::from(is_feature(root)) + u8::from(is_attribute(key));
        let (root, key) =
            if fit(second, first) > fit(first, second) { (second, first) } else { (first, second) };
        let root = self.feature(root)?;
        // A subtree may lack an attribute that the model has, but a misspelt one is an error.
        self.values(key)?;
        Ok(self.names.holders(&self.instance.file.name(key), root..self.names.subtree_ends[root]))
    }

    pub(super) fn error(self, span: &Range<usize>, message: impl Into<String>) -> Error {
        self.instance.file.place(span).error(message)
    }

    fn find(self, name: &str) -> Option<usize> {
        match self.instance.prefix.as_str() {
            "" => self.names.indices.get(name).copied(),
            prefix => self.names.indices.get(&*[prefix, name].concat()).copied(),
        }
    }

    fn holders(
        self,
        key: &str,
        among: Range<usize>,
        span: &Range<usize>,
    ) -> Result<&'t [FeatureValue<'t>], Error> {
        match self.names.holders(key, among.clone()) {
            [] => Err(self.instance.file.place(span).unknown(
                "attribute",
                key,
                self.names.keys(among),
            )),
            holders => Ok(holders),
        }
    }

    fn unknown_feature(self, name: &str, span: &Range<usize>) -> Error {
        let Instance { file, prefix, features } = self.instance;
        let known =
            self.names.features[features.clone()].iter().map(|known| &known.name[prefix.len()..]);
        file.place(span).unknown("feature", name, known)
    }
}
