//! The requests that the index answers. None of them runs any of the user's code.

mod candidates;
mod completion;
mod description;
mod hover;
mod navigation;
mod outline;

use super::documents::Documents;
use super::index::{Occurrence, Role};
use super::project::{Indexer, Project};
use super::resolve::Resolver;
use super::transport::{Reply, parsed};
use crate::arguments::Settings;
use lsp_types::request::{
    Completion, DocumentHighlightRequest, DocumentSymbolRequest, GotoDefinition, HoverRequest,
    References, Request as _,
};
use lsp_types::{DocumentSymbolParams, TextDocumentPositionParams};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

pub(super) fn add_capabilities(capabilities: &mut Value) {
    capabilities["completionProvider"] = json!({"triggerCharacters": ["~", "/", "$", ":", "."]});
    for feature in ["hover", "definition", "references", "documentHighlight", "documentSymbol"] {
        capabilities[format!("{feature}Provider")] = true.into();
    }
}

pub(super) struct Answers {
    indexer: Indexer,
    /// Whether the client shows Markdown in a hover.
    takes_markdown: bool,
    /// Whether the client takes an outline as a tree.
    takes_hierarchy: bool,
}

/// The name that a request is about. It is in the first file of the project.
struct Subject<'a> {
    resolver: Resolver<'a>,
    occurrence: &'a Occurrence,
    documents: &'a Documents,
}

impl Subject<'_> {
    fn project(&self) -> &Project {
        self.resolver.project
    }

    /// The file that it names, if it is a file's name.
    fn file_named(&self) -> Option<PathBuf> {
        let file = &self.project().files[0];
        let Role::File(load) = self.occurrence.role else { return None };
        Some(file.path_of(&file.index.loads[load]))
    }
}

impl Answers {
    pub(super) fn new(settings: &Settings) -> Self {
        Self {
            indexer: Indexer::new(settings.encoding),
            takes_markdown: false,
            takes_hierarchy: false,
        }
    }

    /// Notes what the client can do. What it states wrongly, it cannot.
    pub(super) fn adapt_to(&mut self, capabilities: &Value) {
        let features = &capabilities["textDocument"];
        let formats = features["hover"]["contentFormat"].as_array();
        self.takes_markdown = formats.is_some_and(|formats| formats.contains(&"markdown".into()));
        self.takes_hierarchy =
            features["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true;
    }

    /// Drops the index of a file that has changed.
    pub(super) fn forget(&mut self, path: &Path) {
        self.indexer.forget(path);
    }

    /// The answer to a request, if it is one of ours. There is nothing to say of a closed document.
    pub(super) fn answer(
        &mut self,
        method: &str,
        params: Value,
        documents: &Documents,
    ) -> Option<Reply> {
        let takes_markdown = self.takes_markdown;
        let with_declaration = params["context"]["includeDeclaration"] != false;
        Some(match method {
            Completion::METHOD => parsed(params).map(|at| self.complete(&at, documents)),
            DocumentSymbolRequest::METHOD => parsed(params).map(|of| self.outline(&of, documents)),
            HoverRequest::METHOD => self.about_name(params, documents, |subject| {
                json!(hover::hover(subject, takes_markdown))
            }),
            GotoDefinition::METHOD => self
                .about_name(params, documents, |subject| json!(navigation::definitions(subject))),
            References::METHOD => self.about_name(params, documents, |subject| {
                json!(navigation::references(subject, with_declaration))
            }),
            DocumentHighlightRequest::METHOD => {
                self.about_name(params, documents, |subject| json!(navigation::highlights(subject)))
            }
            _ => return None,
        })
    }

    fn complete(&mut self, at: &TextDocumentPositionParams, documents: &Documents) -> Value {
        let Some(document) = documents.get(&at.text_document.uri) else { return Value::Null };
        let cursor = document.text().offset(at.position);
        let project =
            self.indexer.project(completion::with_placeholder(document, cursor), documents);
        json!(completion::complete(&project, cursor, document.text()))
    }

    fn outline(&mut self, of: &DocumentSymbolParams, documents: &Documents) -> Value {
        let Some(document) = documents.get(&of.text_document.uri) else { return Value::Null };
        let file = self.indexer.document(document);
        match self.takes_hierarchy {
            true => outline::tree(&file).into(),
            false => outline::list(&file, &document.uri).into(),
        }
    }

    fn about_name(
        &mut self,
        params: Value,
        documents: &Documents,
        answer: impl FnOnce(&Subject) -> Value,
    ) -> Reply {
        let at: TextDocumentPositionParams = parsed(params)?;
        let Some(document) = documents.get(&at.text_document.uri) else { return Ok(Value::Null) };
        let file = self.indexer.document(document);
        let Some(found) = file.index.occurrence_at(file.text.offset(at.position)) else {
            return Ok(Value::Null);
        };
        let project = self.indexer.project(file.clone(), documents);
        let occurrence = &file.index.occurrences[found];
        Ok(answer(&Subject { resolver: Resolver::new(&project), occurrence, documents }))
    }
}
