//! Finds the features and attributes that a constraint names.

use std::ops::Range;

use cool_budget::Claim;
use rustc_hash::FxHashMap;

use super::tree::{Instance, Tree};
use super::{Attribute, Error, Feature, quoted};

/// A feature's index, and its value for some attribute.
pub(super) type FeatureValue<'t> = (usize, &'t Attribute);

/// A feature's index, with an attribute's value, or with none if the feature itself is meant.
pub(super) type Holder<'t> = (usize, Option<&'t Attribute>);

/// For each feature of a tree in preorder, the index after its subtree.
pub(super) fn subtree_ends(features: &[Feature]) -> Vec<usize> {
    let mut ends: Vec<_> = (1..=features.len()).collect();
    for (index, feature) in features.iter().enumerate().rev() {
        if let Some(parent) = feature.parent {
            ends[parent] = ends[parent].max(ends[index]);
        }
    }
    ends
}

/// The names of the whole tree, as it is written.
pub(super) struct Names<'t> {
    features: &'t [Feature],
    indices: FxHashMap<&'t str, usize>,
    /// For each attribute, the features that have it, in order, with their values.
    holders: FxHashMap<&'t str, Vec<FeatureValue<'t>>>,
    subtree_ends: Vec<usize>,
    /// Whether the mistake of an unknown name lists the known ones.
    pub(super) makes_suggestions: bool,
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
        Ok(Self {
            features,
            indices,
            holders,
            subtree_ends: subtree_ends(features),
            makes_suggestions: true,
        })
    }

    fn holders(&self, key: &str, among: Range<usize>) -> &[FeatureValue<'t>] {
        let all = self.holders.get(key).map_or(&[][..], Vec::as_slice);
        let position = |bound| all.partition_point(|&(feature, _)| feature < bound);
        &all[position(among.start)..position(among.end)]
    }

    fn to_suggest(&self, among: Range<usize>) -> &'t [Feature] {
        if self.makes_suggestions { &self.features[among] } else { &[] }
    }

    fn keys(&self, among: Range<usize>) -> impl Iterator<Item = &'t str> {
        let attributes = self.to_suggest(among).iter().flat_map(|feature| &feature.attributes);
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

    pub(super) fn known_feature(self, span: &Range<usize>) -> Option<usize> {
        self.find(&self.instance.file.name(span))
    }

    /// Like [`attribute`](Self::attribute), without the cost of wording a mistake.
    pub(super) fn known_attribute(self, span: &Range<usize>) -> Option<FeatureValue<'t>> {
        let name = self.instance.file.name(span);
        let (owner, key) = name.rsplit_once('.')?;
        let feature = self.find(owner)?;
        self.names.holders(key, feature..feature + 1).first().copied()
    }

    /// Whether this is `Feature.attribute` for a typed feature, and an attribute of some other one.
    /// UVL's own examples have that, so it cannot be a mistake.
    pub(super) fn is_left_out(self, tree: &Tree, span: &Range<usize>) -> bool {
        self.instance.file.name(span).rsplit_once('.').is_some_and(|(owner, key)| {
            self.find(owner).is_some_and(|feature| tree.types.contains_key(&feature))
                && self.names.holders.contains_key(key)
                && self.known_attribute(span).is_none()
        })
    }

    /// The value of `Feature.attribute`.
    pub(super) fn attribute(self, span: &Range<usize>) -> Result<FeatureValue<'t>, Error> {
        let name = self.instance.file.name(span);
        let Some((owner, key)) = name.rsplit_once('.') else {
            return Err(self.unknown_feature(&name, span));
        };
        let feature = self.find(owner).ok_or_else(|| self.unknown_feature(owner, span))?;
        Ok(self.holders(key, feature..feature + 1, span)?[0])
    }

    /// The mistake in a name that is neither a feature nor a feature's attribute.
    pub(super) fn unknown(self, tree: &Tree, span: &Range<usize>) -> Option<Error> {
        if self.known_feature(span).is_some() || self.is_left_out(tree, span) {
            return None;
        }
        match self.instance.file.name(span).rsplit_once('.') {
            Some((owner, _)) if self.find(owner).is_some() => self.attribute(span).err(),
            _ => self.feature(span).err(),
        }
    }

    /// What `sum` or `avg` adds up for one or two arguments, and the root that it stays under.
    pub(super) fn addends(
        self,
        tree: &Tree,
        arguments: &[Range<usize>],
    ) -> Result<(Option<usize>, Vec<Holder<'t>>), Error> {
        // The name of an attribute wins over that of a feature.
        let single_value = |span: &Range<usize>| match self.known_feature(span) {
            _ if self.names.holders.contains_key(&*self.instance.file.name(span)) => None,
            Some(feature) => tree.types.contains_key(&feature).then_some((feature, None)),
            None => self.known_attribute(span).map(|(feature, value)| (feature, Some(value))),
        };
        if let Some(holders) = arguments.iter().map(single_value).collect() {
            return Ok((None, holders));
        }
        let (root, values) = match arguments {
            [first, second] => {
                self.subtree_values(first, second).map(|own| (Some(own.0), own.1))?
            }
            _ => (None, self.values(&arguments[0])?),
        };
        Ok((root, values.iter().map(|&(feature, value)| (feature, Some(value))).collect()))
    }

    /// The values that `sum(attribute)` adds up: those of the whole model, even in an imported file.
    fn values(self, span: &Range<usize>) -> Result<&'t [FeatureValue<'t>], Error> {
        self.holders(&self.instance.file.name(span), 0..self.names.features.len(), span)
    }

    /// The root and the values of `sum(root, attribute)`. Published models have both orders.
    fn subtree_values(
        self,
        first: &Range<usize>,
        second: &Range<usize>,
    ) -> Result<(usize, &'t [FeatureValue<'t>]), Error> {
        let is_attribute = |span| self.names.holders.contains_key(&*self.instance.file.name(span));
        let is_feature = |span| self.find(&self.instance.file.name(span)).is_some();
        let fit = |root, key| u8::from(is_feature(root)) + u8::from(is_attribute(key));
        let (root, key) =
            if fit(second, first) > fit(first, second) { (second, first) } else { (first, second) };
        let root = self.feature(root)?;
        // A subtree may lack an attribute that the model has, but a misspelt one is an error.
        self.values(key)?;
        let subtree = root..self.names.subtree_ends[root];
        Ok((root, self.names.holders(&self.instance.file.name(key), subtree)))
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
            self.names.to_suggest(features.clone()).iter().map(|known| &known.name[prefix.len()..]);
        file.place(span).unknown("feature", name, known)
    }
}
