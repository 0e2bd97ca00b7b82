//! The files that belong together with a document: those that it loads, the open documents that
//! load it, and what they load.

use super::documents::{Document, Documents, identity};
use super::host::expect_plain_file;
use super::index::{Index, Language, Load};
use super::text::Text;
use cool::files::Files;
use cool_budget::Budget;
use cool_formats::Encoding;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

/// A larger file on disk is not indexed, as that would hold up every answer.
const MOST_BYTES: usize = 32 << 20;
/// Links to folders can give a file endless names, so only this many files are followed.
const MOST_FILES: usize = 2000;

/// One version of a file, with its index.
pub(super) struct File {
    pub(super) path: PathBuf,
    pub(super) language: Language,
    pub(super) text: Arc<Text>,
    pub(super) index: Index,
}

impl File {
    pub(super) fn new(path: PathBuf, language: Language, text: Arc<Text>) -> Self {
        Self { path, language, index: Index::of(text.as_str(), language), text }
    }

    /// The folder from which it names other files.
    pub(super) fn folder(&self) -> PathBuf {
        identity(&self.path).parent().map(Path::to_owned).unwrap_or_default()
    }

    pub(super) fn path_of(&self, load: &Load) -> PathBuf {
        identity(&self.folder().join(&load.file))
    }
}

/// Files, of which the first is the one that was asked about.
pub(super) struct Project {
    pub(super) files: Vec<Arc<File>>,
    positions: HashMap<PathBuf, usize>,
}

impl Project {
    fn of(file: Arc<File>) -> Self {
        Self { positions: HashMap::from([(file.path.clone(), 0)]), files: vec![file] }
    }

    fn add(&mut self, file: Arc<File>) {
        if !self.positions.contains_key(&file.path) {
            self.positions.insert(file.path.clone(), self.files.len());
            self.files.push(file);
        }
    }

    pub(super) fn position(&self, path: &Path) -> Option<usize> {
        self.positions.get(path).copied()
    }
}

/// What tells that a file on disk has changed.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Stamp {
    modified: Option<SystemTime>,
    bytes: u64,
    language: Language,
}

/// Indexes files when they are first needed, and keeps those that the last project had.
#[derive(Default)]
pub(super) struct Indexer {
    encoding: Option<Encoding>,
    /// An open document has no stamp. Its text shows whether it has changed.
    recent: HashMap<PathBuf, (Option<Stamp>, Arc<File>)>,
    earlier: HashMap<PathBuf, (Option<Stamp>, Arc<File>)>,
}

impl Indexer {
    pub(super) fn new(encoding: Option<Encoding>) -> Self {
        Self { encoding, ..Self::default() }
    }

    pub(super) fn project(&mut self, file: Arc<File>, documents: &Documents) -> Project {
        self.earlier = std::mem::take(&mut self.recent);
        let path = file.path.clone();
        self.recent.extend(self.earlier.remove_entry(&path));
        let mut project = self.with_loads(file, documents);
        for document in documents.all() {
            if project.position(&document.path).is_none() {
                let other = self.document(document);
                let loaded = self.with_loads(other, documents);
                if loaded.position(&path).is_some() {
                    loaded.files.into_iter().for_each(|file| project.add(file));
                }
            }
        }
        self.earlier.clear();
        project
    }

    /// A file, and all that it loads, directly or not.
    pub(super) fn with_loads(&mut self, file: Arc<File>, documents: &Documents) -> Project {
        let (mut project, mut next) = (Project::of(file), 0);
        while let Some(file) = project.files.get(next).cloned()
            && project.files.len() < MOST_FILES
        {
            next += 1;
            for load in &file.index.loads {
                if let Some(loaded) = self.loaded(&file, load, documents) {
                    project.add(loaded);
                }
            }
        }
        project
    }

    pub(super) fn document(&mut self, document: &Document) -> Arc<File> {
        let (path, text) = (&document.path, document.text());
        let known = self.known(path, None).filter(|file| Arc::ptr_eq(&file.text, text));
        known.unwrap_or_else(|| {
            self.keep(None, File::new(path.clone(), document.format.into(), text.clone()))
        })
    }

    pub(super) fn loaded(
        &mut self,
        loader: &File,
        load: &Load,
        documents: &Documents,
    ) -> Option<Arc<File>> {
        let (path, language) = (loader.path_of(load), load.language);
        match documents.at(&path) {
            _ if language == Language::Other => return None,
            Some(document) if language != Language::Sheet => return Some(self.document(document)),
            Some(sheet) => return Some(Arc::new(File::new(path, language, sheet.text().clone()))),
            None => expect_plain_file(&path).ok()?,
        }
        let status = path.metadata().ok()?;
        let stamp = Some(Stamp { modified: status.modified().ok(), bytes: status.len(), language });
        self.known(&path, stamp).or_else(|| {
            let files = Files {
                encoding: self.encoding,
                most_bytes: MOST_BYTES,
                budget: Budget::default(),
            };
            let text = Arc::new(Text::new(&files.read(&path).ok()?));
            Some(self.keep(stamp, File::new(path, language, text)))
        })
    }

    fn known(&mut self, path: &Path, stamp: Option<Stamp>) -> Option<Arc<File>> {
        if let Some((path, entry)) = self.earlier.remove_entry(path) {
            self.recent.entry(path).or_insert(entry);
        }
        self.recent.get(path).filter(|(own, _)| *own == stamp).map(|(_, file)| file.clone())
    }

    fn keep(&mut self, stamp: Option<Stamp>, file: File) -> Arc<File> {
        let file = Arc::new(file);
        self.recent.insert(file.path.clone(), (stamp, file.clone()));
        file
    }

    pub(super) fn forget(&mut self, path: &Path) {
        self.recent.remove(path);
    }
}
