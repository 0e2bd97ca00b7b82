//! The names that could stand where an occurrence does.

use crate::lsp::index::{Kind, Occurrence, Role, Shape};
use crate::lsp::library::{Entry, LIBRARY};
use crate::lsp::resolve::{Id, Namespace, Resolver, Value};
use cool_lang::slot_words;

const CONDITION_WORDS: [&str; 10] =
    ["absent", "action", "aggregate", "and", "believed", "bind", "exists", "forall", "or", "test"];
/// Of a longer list of parts, only the first indexes are offered.
const MOST_INDEXES: usize = 20;

pub(super) enum Candidate {
    Defined(Id),
    /// The message that writes a slot.
    Setter(Id),
    Library(&'static Entry),
    Word(String),
}

/// The candidates for an occurrence in the project's first file. One hides any later of its name.
pub(super) fn candidates(resolver: &Resolver, occurrence: &Occurrence) -> Vec<Candidate> {
    let mut search = Search { resolver, occurrence, found: Vec::new() };
    let value = |shape: Shape| resolver.value(0, shape);
    match occurrence.role {
        Role::Function => search.operators(),
        Role::FunctionValue => {
            search.operators();
            search.drop_macros();
        }
        Role::Strategy => {
            search.words(["lex", "mea"]);
            search.strategies();
        }
        Role::Variable => {
            search.variables();
            search.library(Namespace::Variable);
        }
        Role::PathStart => search.variables(),
        Role::Class => search.classes(),
        Role::Condition => {
            search.classes();
            search.words(CONDITION_WORDS);
        }
        Role::Step(shape) => search.steps(value(shape)),
        Role::Message(shape) | Role::Selector(shape) => search.messages(value(shape)),
        Role::SlotKeyword(shape) => {
            search.members(value(shape).as_ref(), &[Kind::Slot, Kind::Attribute])
        }
        Role::Argument(function) => search.keyword_arguments(function),
        Role::SlotOption => search.words(slot_words().map(|word| word.trim_start_matches(':'))),
        Role::Quoted => {
            search.classes();
            [Namespace::Other, Namespace::Function].into_iter().for_each(|own| search.globals(own));
            search.members(None, &[Kind::Option, Kind::Slot]);
        }
        Role::Feature => {
            search.members(
                Some(&Value::Members { file: 0, parent: None }),
                &[Kind::Feature, Kind::Import],
            );
            search.members(None, &[Kind::Attribute]);
        }
        Role::Keyword(words) => search.words(words.iter().copied()),
        Role::Definition(definition)
            if resolver.get(Id { file: 0, definition }).kind == Kind::Method =>
        {
            search.members(None, &[Kind::Method]);
            search.words(LIBRARY.selectors.iter().map(String::as_str));
        }
        Role::Definition(_) | Role::Pattern | Role::File(_) => {}
    }
    search.found
}

struct Search<'a> {
    resolver: &'a Resolver<'a>,
    occurrence: &'a Occurrence,
    found: Vec<Candidate>,
}

impl Search<'_> {
    /// What is being typed may itself be a definition, as in `(setq va`. That is left out, and
    /// so is what a later definition has replaced.
    fn add(&mut self, ids: impl Iterator<Item = Id>) {
        let is_typed =
            |&id: &Id| id.file == 0 && self.resolver.get(id).place == self.occurrence.place;
        let ids = ids.filter(|id| !is_typed(id) && !self.resolver.get(*id).is_replaced);
        self.found.extend(ids.map(Candidate::Defined));
    }

    fn words<'w>(&mut self, words: impl IntoIterator<Item = &'w str>) {
        self.found.extend(words.into_iter().map(|word| Candidate::Word(word.into())));
    }

    fn locals(&mut self, kinds: &[Kind]) {
        let resolver = self.resolver;
        let in_scope = resolver.project.files[0].index.in_scope(self.occurrence.scope);
        let ids = in_scope.map(|definition| Id { file: 0, definition });
        self.add(ids.filter(|&id| kinds.contains(&resolver.get(id).kind)));
    }

    fn globals(&mut self, namespace: Namespace) {
        let resolver = self.resolver;
        self.add(resolver.all().filter(|&id| namespace.has(resolver.get(id).kind)));
    }

    fn library(&mut self, namespace: Namespace) {
        let entries = LIBRARY.entries.iter().filter(|entry| entry.namespace == namespace);
        self.found.extend(entries.map(Candidate::Library));
    }

    fn operators(&mut self) {
        self.locals(&[Kind::LocalFunction]);
        self.globals(Namespace::Function);
        self.library(Namespace::Function);
    }

    fn drop_macros(&mut self) {
        self.found.retain(|candidate| match candidate {
            Candidate::Defined(id) => self.resolver.get(*id).kind != Kind::Macro,
            Candidate::Library(entry) => !LIBRARY.macros.contains(&entry.name),
            Candidate::Setter(_) | Candidate::Word(_) => true,
        });
    }

    fn strategies(&mut self) {
        let resolver = self.resolver;
        self.add(resolver.all().filter(|&id| resolver.get(id).kind == Kind::Strategy));
    }

    fn classes(&mut self) {
        self.globals(Namespace::Class);
        self.library(Namespace::Class);
    }

    fn variables(&mut self) {
        self.locals(&[Kind::Local, Kind::Receiver]);
        if let Some(receiver) = self.resolver.receiver(0, self.occurrence) {
            self.members(Some(&receiver), &[Kind::Slot]);
            self.found.extend(LIBRARY.slots_of(Some(receiver)).map(Candidate::Library));
        }
        self.globals(Namespace::Variable);
    }

    /// The members of a value, or if that is not known, those of any.
    fn members(&mut self, value: Option<&Value>, kinds: &[Kind]) {
        let resolver = self.resolver;
        let is_member = |id: Id| value.is_none_or(|value| resolver.is_member(value, id, kinds));
        let mut ids: Vec<_> = resolver
            .all()
            .filter(|&id| kinds.contains(&resolver.get(id).kind) && is_member(id))
            .collect();
        value.into_iter().for_each(|value| resolver.sort_nearest_first(value, &mut ids));
        self.add(ids.into_iter());
    }

    fn steps(&mut self, value: Option<Value>) {
        if let Some(Value::Parts(_, most)) = value {
            self.found.extend(
                (0..most.min(MOST_INDEXES)).map(|index| Candidate::Word(index.to_string())),
            );
        }
        let kinds = [Kind::Slot, Kind::Option, Kind::Attribute, Kind::Feature, Kind::Import];
        self.members(value.as_ref(), if value.is_some() { &kinds } else { &kinds[..1] });
    }

    fn messages(&mut self, receiver: Option<Value>) {
        let receiver = receiver.filter(|value| matches!(value, Value::Instance(_)));
        self.members(receiver.as_ref(), &[Kind::Method]);
        let first_slot = self.found.len();
        self.members(receiver.as_ref(), &[Kind::Slot]);
        for position in first_slot..self.found.len() {
            if let Candidate::Defined(slot) = self.found[position] {
                self.found.push(Candidate::Setter(slot));
            }
        }
    }

    /// The keywords that a function takes: a structure's slots, or those in its usage.
    fn keyword_arguments(&mut self, function: usize) {
        let resolver = self.resolver;
        if let Some(structure) = resolver.constructed(0, function) {
            return self.members(Some(&structure), &[Kind::Slot]);
        }
        let operator = &resolver.project.files[0].index.occurrences[function];
        let own = resolver.definitions(&operator.name, &resolver.meaning(0, operator));
        let usage = match own.first() {
            Some(&id) => resolver
                .get(id)
                .header
                .clone()
                .map(|header| &resolver.project.files[id.file].text.as_str()[header]),
            None => {
                LIBRARY.find(&operator.name, Namespace::Function).map(|entry| entry.usage.as_str())
            }
        };
        self.words(keywords_in(usage.unwrap_or_default()));
    }
}

/// The keywords in a usage, where each is written as `:name` or is a parameter after `&key`.
pub(super) fn keywords_in(usage: &str) -> Vec<&str> {
    let (mut keywords, mut is_after_key, mut depth) = (Vec::new(), false, 0);
    for word in usage.split_whitespace() {
        let name = word.trim_matches(['(', ')', '[', ']']);
        if name.starts_with('&') {
            is_after_key = name == "&key";
        } else if is_after_key && depth <= 1 || !is_after_key && name.starts_with(':') {
            keywords.push(name.trim_start_matches(':'));
        }
        depth = (depth + word.matches('(').count()).saturating_sub(word.matches(')').count());
    }
    keywords
}
