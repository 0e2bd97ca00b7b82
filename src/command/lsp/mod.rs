//! `cool lsp`: a language server on standard input and output.
//!
//! One thread reads messages, and the main one answers them in order. Whatever runs the user's
//! macros is a [`Job`](job::Job) on a thread of its own, so that a slow one delays no answer.

mod analysis;
mod answers;
mod check;
mod checker;
mod documents;
mod host;
mod index;
mod job;
mod library;
mod manual;
mod places;
mod project;
mod resolve;
mod server;
mod text;
mod transport;
mod uri;

use crate::arguments::Settings;
use std::process::ExitCode;
use std::sync::mpsc;

/// What the main thread waits for.
enum Event {
    Message(lsp_server::Message),
    /// A message that is not JSON-RPC. The next one can still be read.
    Malformed(serde_json::Error),
    /// No more messages can be read.
    InputEnded,
    Checked(check::Report),
    Analysed(analysis::Report),
}

pub(crate) fn serve(settings: &Settings) -> ExitCode {
    let (sender, events) = mpsc::channel();
    transport::listen(sender.clone());
    match server::Server::new(settings, sender) {
        Ok(mut server) => server.run(&events),
        Err(error) => {
            eprintln!("error: cannot start the language server: {error}");
            ExitCode::FAILURE
        }
    }
}
