//! Joins the files into one feature tree, copying an imported file wherever its root is named.

use std::collections::BTreeMap;
use std::ops::Range;

use cool_budget::Claim;
use rustc_hash::FxHashSet;

use super::document::{Cardinality, FeatureLine, GroupKind, Type};
use super::files::{File, Files};
use super::{Error, Feature, FileSpan, quoted};

/// A few small files that each import the next twice would otherwise fill any memory.
const MAX_IMPORTED_MEGABYTES: usize = 64;
/// Roughly what a feature or an operation of a constraint takes, apart from its name.
const BYTES_PER_ITEM: usize = 32;

#[derive(Default)]
pub(super) struct Tree<'f> {
    /// In preorder, so that a subtree is a range.
    pub(super) features: Vec<Feature>,
    /// By the index of the feature.
    pub(super) types: BTreeMap<usize, Type>,
    pub(super) cardinalities: BTreeMap<usize, Cardinality>,
    pub(super) groups: Vec<Group>,
    pub(super) instances: Vec<Instance<'f>>,
}

pub(super) struct Group {
    pub(super) kind: GroupKind,
    pub(super) parent: usize,
    /// Each member's index, and the line that puts it in the group.
    pub(super) members: Vec<(usize, FileSpan)>,
    pub(super) place: FileSpan,
}

/// One copy of a file in the tree.
pub(super) struct Instance<'f> {
    pub(super) file: &'f File<'f>,
    /// What the names of its features start with.
    pub(super) prefix: String,
    pub(super) features: Range<usize>,
}

/// `claim` grows by the memory that the tree takes.
pub(super) fn compose<'f>(files: &'f Files, claim: &mut Claim) -> Result<Tree<'f>, Error> {
    let mut composer = Composer { files, tree: Tree::default(), imported_bytes: 0, claim };
    composer.instantiate(&files[&0], String::new(), None)?;
    Ok(composer.tree)
}

struct Composer<'f, 'c> {
    files: &'f Files<'f>,
    tree: Tree<'f>,
    imported_bytes: usize,
    claim: &'c mut Claim,
}

impl<'f> Composer<'f, '_> {
    fn instantiate(
        &mut self,
        file: &'f File,
        prefix: String,
        above: Option<usize>,
    ) -> Result<(), Error> {
        let document = &file.document;
        let start = self.tree.features.len();
        let mut index_of_line = Vec::with_capacity(document.features.len());
        let mut members = vec![Vec::new(); document.groups.len()];
        let mut attached = FxHashSet::default();
        for line in &document.features {
            let index = self.tree.features.len();
            let parent =
                line.group.map(|group| index_of_line[document.groups[group].parent]).or(above);
            let (name, place) = (file.name(&line.name), file.place(&line.name));
            if let Some(group) = line.group {
                self.claim.grow(size_of::<(usize, FileSpan)>())?;
                members[group].push((index, place.clone()));
            }
            if let Some((alias, root)) = name.rsplit_once('.') {
                let imported = self.imported(file, alias, root, &place)?;
                if !attached.insert(alias.to_owned()) {
                    let advice = "import it again under another alias";
                    return Err(
                        place.error(format!("{} is attached twice: {advice}", quoted(alias)))
                    );
                }
                let prefix = format!("{prefix}{alias}.");
                self.charge(imported, &prefix, &place)?;
                self.instantiate(imported, prefix, parent)?;
                add_attributes(&mut self.tree.features[index], line);
            } else {
                let (name, attributes) = ([&prefix, &*name].concat(), line.attributes.clone());
                let feature = Feature { name, parent, attributes, place };
                self.claim.grow(feature.bytes())?;
                self.tree.features.push(feature);
            }
            index_of_line.push(index);
        }
        // As with attributes, what an imported root has wins over the line that attaches it.
        for (&line, &kind) in &document.types {
            self.tree.types.entry(index_of_line[line]).or_insert(kind);
        }
        for (&line, &cardinality) in &document.cardinalities {
            self.tree.cardinalities.entry(index_of_line[line]).or_insert(cardinality);
        }
        self.claim.grow(document.groups.len() * size_of::<Group>() + size_of::<Instance>())?;
        self.tree.groups.extend(document.groups.iter().zip(members).map(|(line, members)| {
            let (parent, place) = (index_of_line[line.parent], file.place(&line.span));
            Group { kind: line.kind, parent, members, place }
        }));
        self.tree.instances.push(Instance {
            file,
            prefix,
            features: start..self.tree.features.len(),
        });
        Ok(())
    }

    /// The file that `alias.root` attaches.
    fn imported(
        &self,
        file: &File,
        alias: &str,
        root: &str,
        place: &FileSpan,
    ) -> Result<&'f File<'f>, Error> {
        let Some(number) = file.aliases.get(alias) else {
            return Err(place.unknown(
                "import",
                alias,
                file.document.imports.iter().map(|line| &*line.alias),
            ));
        };
        let imported = &self.files[number];
        let Some(line) = imported.document.features.first() else {
            return Err(place.error(format!("the import {} has no features", quoted(alias))));
        };
        let actual = imported.name(&line.name);
        if actual.rsplit('.').next() != Some(root) {
            let (alias, actual) = (quoted(alias), quoted(&actual));
            return Err(
                place.error(format!("only the root of {alias} can be attached, which is {actual}"))
            );
        }
        Ok(imported)
    }

    fn charge(&mut self, file: &File, prefix: &str, place: &FileSpan) -> Result<(), Error> {
        let operations: usize =
            file.document.constraints.iter().map(|line| line.operations.len()).sum();
        let items = file.document.features.len() + operations;
        self.imported_bytes += file.text.len() + items * (BYTES_PER_ITEM + prefix.len());
        if self.imported_bytes > MAX_IMPORTED_MEGABYTES << 20 {
            let import = quoted(prefix.trim_end_matches('.'));
            let message =
                format!("with {import}, imports expand to over {MAX_IMPORTED_MEGABYTES} MB");
            return Err(place.error(message));
        }
        Ok(())
    }
}

/// The line that attaches an imported root may give it the attributes that it lacks.
fn add_attributes(root: &mut Feature, line: &FeatureLine) {
    let keys: FxHashSet<_> = root.attributes.iter().map(|(key, _)| key.clone()).collect();
    root.attributes.extend(line.attributes.iter().filter(|(key, _)| !keys.contains(key)).cloned());
}
