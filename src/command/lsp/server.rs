//! The life of a session, and which code answers each message.

use super::Event;
use super::analysis::{self, Analyst};
use super::answers::{self, Answers};
use super::checker::Checker;
use super::documents::{Document, Documents};
use super::transport::{Client, Reply, parsed, refusal};
use super::uri::{mend_document_uri, path_of};
use crate::arguments::Settings;
use lsp_server::{ErrorCode, Message, Notification, Request};
use lsp_types::notification::{
    Cancel, DidChangeTextDocument, DidChangeWatchedFiles, DidCloseTextDocument,
    DidOpenTextDocument, DidSaveTextDocument, Exit, Initialized, LogMessage, Notification as _,
    PublishDiagnostics,
};
use lsp_types::request::{
    CodeActionRequest, CodeLensRequest, ExecuteCommand, Initialize, RegisterCapability,
    Request as _, Shutdown,
};
use lsp_types::{
    DidChangeTextDocumentParams, DidChangeWatchedFilesParams, DidCloseTextDocumentParams,
    DidOpenTextDocumentParams, DidSaveTextDocumentParams, LogMessageParams, MessageType,
    PublishDiagnosticsParams,
};
use serde_json::{Value, json};
use std::path::Path;
use std::process::ExitCode;
use std::sync::mpsc::{Receiver, Sender};

/// The files that programs and models load.
const WATCHED_FILES: &str = "**/*.{cool,uvl,xml,dimacs,cnf,ops,ops5,csv}";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Uninitialized,
    Serving,
    ShutDown,
}

pub(super) struct Server<'s> {
    settings: &'s Settings,
    stage: Stage,
    client: Client,
    documents: Documents,
    answers: Answers,
    /// Whether the client can tell us of changes to files that are not open.
    can_watch_files: bool,
    checker: Checker,
    analyst: Analyst<'s>,
}

impl<'s> Server<'s> {
    pub(super) fn new(settings: &'s Settings, events: Sender<Event>) -> std::io::Result<Self> {
        Ok(Self {
            settings,
            stage: Stage::Uninitialized,
            client: Client::default(),
            documents: Documents::default(),
            analyst: Analyst::new(settings, events.clone()),
            answers: Answers::new(settings),
            can_watch_files: false,
            checker: Checker::start(events)?,
        })
    }

    /// Serves until the client leaves. That is a success only after `shutdown`.
    pub(super) fn run(&mut self, events: &Receiver<Event>) -> ExitCode {
        while !self.client.is_gone {
            self.checker.note_analysis(self.analyst.is_running());
            // A check begins only when no event waits, so that a burst of edits costs one check.
            let event = events.try_recv().or_else(|_| {
                self.checker.proceed(&self.documents, self.settings);
                events.recv()
            });
            match event {
                Ok(Event::InputEnded) | Err(_) => break,
                Ok(Event::Message(Message::Notification(notice)))
                    if notice.method == Exit::METHOD =>
                {
                    break;
                }
                Ok(Event::Message(Message::Notification(notice))) => self.take_notice(notice),
                Ok(Event::Message(Message::Request(request))) => self.take_request(request),
                Ok(Event::Message(Message::Response(_))) => {}
                Ok(Event::Malformed(problem)) => self.client.refuse_malformed(&problem),
                Ok(Event::Checked(report)) => {
                    if let Some(document) = self.checker.finish(report) {
                        self.publish(&document);
                    }
                }
                Ok(Event::Analysed(report)) => {
                    let answer = self.analyst.finish(report, &self.documents, &mut self.client);
                    self.publish_findings();
                    answer.into_iter().for_each(|answer| answer.send(&mut self.client));
                }
            }
        }
        if self.stage == Stage::ShutDown { ExitCode::SUCCESS } else { ExitCode::FAILURE }
    }

    fn take_request(&mut self, Request { id, method, mut params }: Request) {
        mend_document_uri(&mut params);
        let reply = match (self.stage, method.as_str()) {
            (Stage::Uninitialized, Initialize::METHOD) => Ok(self.initialize(&params)),
            (Stage::Uninitialized, _) => {
                Err(refusal(ErrorCode::ServerNotInitialized, "`initialize` must come first"))
            }
            (Stage::ShutDown, _) => {
                Err(refusal(ErrorCode::InvalidRequest, "the server has been shut down"))
            }
            (Stage::Serving, Initialize::METHOD) => {
                Err(refusal(ErrorCode::InvalidRequest, "the server is initialized already"))
            }
            (Stage::Serving, Shutdown::METHOD) => {
                self.stage = Stage::ShutDown;
                self.checker.stop();
                self.analyst.stop(&mut self.client);
                Ok(Value::Null)
            }
            (Stage::Serving, ExecuteCommand::METHOD) => {
                return self.analyst.ask(id, params, &self.documents, &mut self.client);
            }
            (Stage::Serving, _) => self.answer(&method, params),
        };
        self.client.respond(id, reply);
    }

    fn initialize(&mut self, params: &Value) -> Value {
        let client = &params["capabilities"];
        self.stage = Stage::Serving;
        self.analyst.adapt_to(params);
        self.answers.adapt_to(client);
        self.can_watch_files =
            client["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"] == true;
        let mut capabilities = json!({
            "positionEncoding": "utf-16",
            "textDocumentSync": {
                "openClose": true,
                "change": lsp_types::TextDocumentSyncKind::INCREMENTAL,
                "save": true,
            },
        });
        analysis::add_capabilities(&mut capabilities);
        answers::add_capabilities(&mut capabilities);
        let server = json!({"name": "cool", "version": env!("CARGO_PKG_VERSION")});
        json!({"capabilities": capabilities, "serverInfo": server})
    }

    fn answer(&mut self, method: &str, params: Value) -> Reply {
        match method {
            CodeLensRequest::METHOD => Ok(analysis::lenses(parsed(params)?, &self.documents)),
            CodeActionRequest::METHOD => Ok(analysis::actions(parsed(params)?, &self.documents)),
            _ => self.answers.answer(method, params, &self.documents).unwrap_or_else(|| {
                Err(refusal(ErrorCode::MethodNotFound, format!("there is no method `{method}`")))
            }),
        }
    }

    fn take_notice(&mut self, Notification { method, mut params }: Notification) {
        if self.stage != Stage::Serving {
            return;
        }
        mend_document_uri(&mut params);
        if let Err(error) = self.obey(&method, params) {
            let message = format!("`{method}` was ignored: {}", error.message);
            self.client.notify::<LogMessage>(LogMessageParams { typ: MessageType::ERROR, message });
        }
    }

    fn obey(&mut self, method: &str, params: Value) -> Reply<()> {
        match method {
            Initialized::METHOD if self.can_watch_files => self.watch_files(),
            DidOpenTextDocument::METHOD => {
                let DidOpenTextDocumentParams { text_document } = parsed(params)?;
                let document = self.documents.open(text_document, self.settings);
                self.note_change(&document.path);
            }
            DidChangeTextDocument::METHOD => {
                let DidChangeTextDocumentParams { text_document: edited, content_changes } =
                    parsed(params)?;
                let document = self.documents.edit(&edited.uri, edited.version, content_changes);
                let closed = || refusal(ErrorCode::InvalidParams, "the document is not open");
                let path = &document.ok_or_else(closed)?.path;
                self.analyst.note_edit(path, &mut self.client);
                self.note_change(path);
            }
            // Not every editor reports changes on disk, so a save checks again.
            DidSaveTextDocument::METHOD => {
                let DidSaveTextDocumentParams { text_document, .. } = parsed(params)?;
                self.checker.note_change(&path_of(&text_document.uri));
            }
            DidCloseTextDocument::METHOD => {
                let DidCloseTextDocumentParams { text_document } = parsed(params)?;
                if let Some(document) = self.documents.close(&text_document.uri) {
                    self.checker.forget(&document.path);
                    self.note_change(&document.path);
                    self.publish(&document);
                }
            }
            DidChangeWatchedFiles::METHOD => {
                let DidChangeWatchedFilesParams { changes } = parsed(params)?;
                for change in changes {
                    if self.documents.get(&change.uri).is_none() {
                        self.note_change(&path_of(&change.uri));
                    }
                }
            }
            Cancel::METHOD => self.analyst.cancel(&parsed(params["id"].clone())?, &mut self.client),
            _ => {}
        }
        Ok(())
    }

    fn watch_files(&mut self) {
        let method = DidChangeWatchedFiles::METHOD;
        let options = json!({"watchers": [{"globPattern": WATCHED_FILES}]});
        let registration = json!({"id": method, "method": method, "registerOptions": options});
        let params = json!({"registrations": [registration]});
        let id = method.to_owned().into();
        self.client.send(Request::new(id, RegisterCapability::METHOD.into(), params).into());
    }

    /// The text that a path leads to is no longer what it was.
    fn note_change(&mut self, path: &Path) {
        self.answers.forget(path);
        self.checker.note_change(path);
        self.analyst.note_change(path, &self.documents, &mut self.client);
        self.publish_findings();
    }

    /// Publishes the files whose findings have changed, open or not.
    fn publish_findings(&mut self) {
        for path in self.analyst.take_unpublished() {
            if let Some(document) = self.documents.at(&path).cloned() {
                self.publish(&document);
            } else if let Some(uri) = self.documents.uri_of(&path) {
                let diagnostics = self.analyst.diagnostics(&path, &[]);
                let params = PublishDiagnosticsParams { uri, diagnostics, version: None };
                self.client.notify::<PublishDiagnostics>(params);
            }
        }
    }

    /// Sends all the diagnostics of a document, in place of those that the editor has.
    fn publish(&mut self, document: &Document) {
        let checked = self.checker.diagnostics(&document.path);
        let mut diagnostics = checked.to_vec();
        diagnostics.extend(self.analyst.diagnostics(&document.path, checked));
        let (uri, version) = (document.uri.clone(), Some(document.version));
        self.client.notify::<PublishDiagnostics>(PublishDiagnosticsParams {
            uri,
            diagnostics,
            version,
        });
    }
}
