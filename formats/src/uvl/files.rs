//! Follows imports, parsing each file once and refusing cycles.

use std::borrow::Cow;
use std::ops::Range;

use cool_budget::{Budget, Claim};
use rustc_hash::FxHashMap;

use super::document::{self, Document};
use super::tokens::plain_name;
use super::{Error, FileSpan, Import, quoted};

const MAX_IMPORT_DEPTH: usize = 100;

/// Files by number.
pub(super) type Files<'t> = FxHashMap<usize, File<'t>>;

pub(super) struct File<'t> {
    number: usize,
    pub(super) text: Cow<'t, str>,
    pub(super) document: Document,
    /// The number of the file behind each alias.
    pub(super) aliases: FxHashMap<String, usize>,
    /// The length of the longest chain of imports that starts here.
    height: usize,
    /// The memory claimed for the document and the text.
    _claim: Claim,
}

impl File<'_> {
    pub(super) fn place(&self, span: &Range<usize>) -> FileSpan {
        FileSpan { file: self.number, span: span.clone() }
    }

    pub(super) fn name(&self, reference: &Range<usize>) -> Cow<'_, str> {
        plain_name(&self.text[reference.clone()])
    }
}

pub(super) fn load<'t>(
    text: &'t str,
    import: &mut Import,
    budget: &Budget,
) -> Result<Files<'t>, Error> {
    let mut loader = Loader { import, budget, files: Files::default(), chain: Vec::new() };
    loader.load(0, text.into())?;
    Ok(loader.files)
}

struct Loader<'t, 'i, 'f> {
    import: &'i mut Import<'f>,
    budget: &'i Budget,
    files: Files<'t>,
    /// The imports being followed: the importing file's number, and the path that it gives.
    chain: Vec<(usize, String)>,
}

impl<'t> Loader<'t, '_, '_> {
    fn load(&mut self, number: usize, text: Cow<'t, str>) -> Result<(), Error> {
        let mut claim = self.budget.claim();
        if let Cow::Owned(text) = &text {
            claim.grow(text.len())?;
        }
        let document = document::parse(&text, number, self.budget, &mut claim)?;
        let (mut aliases, mut height) = (FxHashMap::default(), 0);
        for line in &document.imports {
            let place = FileSpan { file: number, span: line.span.clone() };
            let imported = self.follow(line.parents, &line.path, &place)?;
            if aliases.insert(line.alias.clone(), imported).is_some() {
                return Err(place.error(format!("two imports are called {}", quoted(&line.alias))));
            }
            height = height.max(self.files[&imported].height + 1);
        }
        self.files.insert(number, File { number, text, document, aliases, height, _claim: claim });
        Ok(())
    }

    fn follow(&mut self, parents: usize, path: &str, place: &FileSpan) -> Result<usize, Error> {
        let steps: Vec<_> =
            std::iter::repeat_n("..", parents).chain(path.split('.')).map(String::from).collect();
        let imported = (self.import)(place.file, &steps);
        // An import that was cut short by a stop is no mistake in the model.
        self.budget.check()?;
        let (number, text) = imported.map_err(|why| place.error(why))?;
        self.chain.push((place.file, path.into()));
        if let Some(start) = self.chain.iter().position(|(importer, _)| *importer == number) {
            let cycle: Vec<_> = self.chain[start..].iter().map(|(_, path)| quoted(path)).collect();
            let (first, rest) = (quoted(path), cycle.join(", which imports "));
            return Err(place.error(format!("imports form a cycle: {first} imports {rest}")));
        }
        let known_height = self.files.get(&number).map(|file| file.height);
        if self.chain.len() + known_height.unwrap_or(0) > MAX_IMPORT_DEPTH {
            let path = quoted(path);
            return Err(
                place.error(format!("with {path}, imports nest over {MAX_IMPORT_DEPTH} deep"))
            );
        }
        if known_height.is_none() {
            self.load(number, text.into())?;
        }
        self.chain.pop();
        Ok(number)
    }
}
