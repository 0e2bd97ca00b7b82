//! Indexing a feature model in UVL.

use super::{Definition, Index, Kind, Language, Role, Shape};
use cool_formats::uvl::{SketchedFeature, SketchedImport, sketch};
use std::ops::Range;

/// An alias may have dots in it. Longer ones than this are not looked for.
const MOST_NAMES_IN_ALIAS: usize = 16;

pub(super) fn index(text: &str) -> Index {
    let (sketch, mut model) = (sketch(text), Model { text, index: Index::default() });
    sketch.imports.into_iter().for_each(|import| model.import(import));
    let mut features = Vec::new();
    for feature in sketch.features {
        let parent = feature.parent.map(|parent| features[parent]);
        features.push(model.feature(feature, parent));
    }
    sketch.references.iter().for_each(|reference| model.reference(reference));
    let mut index = model.index;
    for line in sketch.constraints {
        let words: Vec<_> = text[line.clone()].split_whitespace().collect();
        let mut constraint = Definition::new(words.join(" "), Kind::Constraint, line.clone(), line);
        constraint.is_in_outline = true;
        index.add_definition(constraint);
    }
    for (place, words) in sketch.keywords {
        index.add_occurrence(text[place.clone()].into(), place, Role::Keyword(words), None);
    }
    index
}

struct Model<'t> {
    text: &'t str,
    index: Index,
}

impl Model<'_> {
    /// Some names joined by dots, and the place of them all.
    fn joined(&self, names: &[Range<usize>]) -> (String, Range<usize>) {
        let plain: Vec<_> =
            names.iter().map(|name| self.text[name.clone()].trim_matches('"')).collect();
        let place = names.first().zip(names.last()).map(|(first, last)| first.start..last.end);
        (plain.join("."), place.unwrap_or_default())
    }

    fn import(&mut self, SketchedImport { file, path, alias }: SketchedImport) {
        let shape = self.index.add_load(file, Language::Uvl, path.clone());
        if !alias.is_empty() {
            let (name, place) = self.joined(&alias);
            let mut import =
                Definition::new(name, Kind::Import, place.clone(), path.start..place.end);
            (import.shape, import.is_in_outline) = (shape, true);
            self.index.declare(import);
        }
    }

    fn feature(&mut self, feature: SketchedFeature, parent: Option<usize>) -> usize {
        let (name, place) = self.joined(&feature.name);
        let position = self.index.definitions.len();
        let mut definition =
            Definition::new(name, Kind::Feature, place, feature.line.start..feature.end);
        definition.header = Some(feature.line.clone());
        definition.owner = feature.group.map(|group| self.text[group].into());
        (definition.parent, definition.is_in_outline) = (parent, true);
        definition.shape = Shape::Members { definition: position };
        // The root of an import is defined in its own file.
        if feature.name.len() > 1 {
            self.index.add_definition(definition);
            self.reference(&feature.name);
        } else {
            self.index.declare(definition);
        }
        for key in feature.keys {
            let (name, place) = self.joined(&[key]);
            let mut attribute = Definition::new(name, Kind::Attribute, place, feature.line.clone());
            attribute.parent = Some(position);
            self.index.declare(attribute);
        }
        position
    }

    fn reference(&mut self, names: &[Range<usize>]) {
        let is_alias = |&count: &usize| {
            let namesakes = self.index.named(&self.joined(&names[..count]).0);
            namesakes.first().is_some_and(|&own| self.index.definitions[own].kind == Kind::Import)
        };
        let length = (2..names.len().min(MOST_NAMES_IN_ALIAS)).rev().find(is_alias).unwrap_or(1);
        let Some((first, rest)) = names.split_at_checked(length) else { return };
        let mut role = Role::Feature;
        for step in std::iter::once(first).chain(rest.chunks(1)) {
            let (name, place) = self.joined(step);
            role = Role::Step(Shape::Of {
                occurrence: self.index.add_occurrence(name, place, role, None),
            });
        }
    }
}
