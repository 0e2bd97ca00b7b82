//! Going to a name's definition, and finding its references.

use super::Subject;
use crate::lsp::index::{Occurrence, Role};
use crate::lsp::resolve::{Id, Meaning, Namespace};
use lsp_types::{DocumentHighlight, Location, Range};
use std::collections::HashSet;

/// To tell thousands of definitions of one name apart at thousands of places would hold up every
/// answer. After this much [work](crate::lsp::resolve::Resolver::work), each place with the name counts.
const MOST_WORK: usize = 5_000_000;

/// Some bytes of one of the project's files.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Place {
    file: usize,
    start: usize,
    end: usize,
}

impl Place {
    fn new(file: usize, bytes: &std::ops::Range<usize>) -> Self {
        Self { file, start: bytes.start, end: bytes.end }
    }

    fn of_definition(subject: &Subject, id: Id) -> Self {
        Self::new(id.file, &subject.resolver.get(id).place)
    }

    fn range(self, subject: &Subject) -> Range {
        subject.project().files[self.file].text.range(self.start..self.end)
    }

    fn location(self, subject: &Subject) -> Option<Location> {
        let uri = subject.documents.uri_of(&subject.project().files[self.file].path)?;
        Some(Location::new(uri, self.range(subject)))
    }
}

pub(super) fn definitions(subject: &Subject) -> Vec<Location> {
    let Subject { resolver, occurrence, documents } = subject;
    if let Some(path) = subject.file_named() {
        let uri =
            documents.uri_of(&path).filter(|_| path.is_file() || documents.at(&path).is_some());
        return Vec::from_iter(uri.map(|uri| Location::new(uri, Range::default())));
    }
    let ids = resolver.definitions(&occurrence.name, &resolver.meaning(0, occurrence));
    ids.into_iter().filter_map(|id| Place::of_definition(subject, id).location(subject)).collect()
}

pub(super) fn references(subject: &Subject, with_declaration: bool) -> Vec<Location> {
    let places = places(subject, subject.project().files.len(), with_declaration);
    places.into_iter().filter_map(|place| place.location(subject)).collect()
}

pub(super) fn highlights(subject: &Subject) -> Vec<DocumentHighlight> {
    let places = places(subject, 1, true).into_iter().filter(|place| place.file == 0);
    places.map(|place| DocumentHighlight { range: place.range(subject), kind: None }).collect()
}

/// Every place in the first few files where a name may mean what the subject does, in order.
fn places(subject: &Subject, file_count: usize, with_declaration: bool) -> Vec<Place> {
    let Subject { resolver, occurrence, .. } = subject;
    let meaning = resolver.meaning(0, occurrence);
    let sought: HashSet<_> = meaning.ids().iter().collect();
    let is_same = |other: Meaning| match (&meaning, &other) {
        (Meaning::Global(own), Meaning::Global(other)) => own == other,
        _ => other.ids().iter().any(|id| sought.contains(id)),
    };
    // `$mass!` is a reference to the slot `mass`.
    let is_namesake = |other: &Occurrence| match meaning {
        Meaning::Global(_) => other.name == occurrence.name,
        _ => other.name.trim_end_matches('!') == occurrence.name.trim_end_matches('!'),
    };
    let accessors = resolver.accessors(&sought);
    let ids = resolver.definitions(&occurrence.name, &meaning);
    let mut declarations: HashSet<_> =
        ids.into_iter().map(|id| Place::of_definition(subject, id)).collect();
    let mut places = Vec::new();
    for (file, own) in subject.project().files.iter().enumerate().take(file_count) {
        for other in &own.index.occurrences {
            let is_accessor = accessors.contains(other.name.as_str());
            if !is_accessor && !is_namesake(other) {
                continue;
            }
            let is_reference = |meaning| match meaning {
                Meaning::Global(Namespace::Function) if is_accessor => true,
                meaning => is_namesake(other) && is_same(meaning),
            };
            if resolver.work() > MOST_WORK || is_reference(resolver.meaning(file, other)) {
                places.push(Place::new(file, &other.place));
                if matches!(other.role, Role::Definition(_)) {
                    declarations.insert(Place::new(file, &other.place));
                }
            }
        }
    }
    if with_declaration {
        places.extend(declarations);
    } else {
        places.retain(|place| !declarations.contains(place));
    }
    places.sort();
    places.dedup();
    places
}
