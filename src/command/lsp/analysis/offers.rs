//! The command, and the lens and the action by which any editor can reach it without a plug-in.

use crate::lsp::documents::{Document, Documents};
use crate::lsp::transport::{Reply, refusal};
use crate::lsp::uri::mend_document_uri;
use cool_stdlib::Format;
use lsp_server::ErrorCode;
use lsp_types::{CodeActionKind, CodeActionParams, CodeLensParams, Range, Uri};
use serde_json::{Value, json};
use std::sync::Arc;

const COMMAND: &str = "cool.analyze";
const TITLE: &str = "Analyse the model";
/// Editors list actions on the whole source when asked, and put no light bulb on each line for them.
const KIND: CodeActionKind = CodeActionKind::SOURCE;

pub(in crate::lsp) fn add_capabilities(capabilities: &mut Value) {
    capabilities["executeCommandProvider"] = json!({"commands": [COMMAND]});
    capabilities["codeLensProvider"] = json!({"resolveProvider": false});
    capabilities["codeActionProvider"] = json!({"codeActionKinds": [KIND]});
}

pub(in crate::lsp) fn lenses(params: CodeLensParams, documents: &Documents) -> Value {
    let command = command(&params.text_document.uri, documents);
    command
        .into_iter()
        .map(|command| json!({"range": Range::default(), "command": command}))
        .collect()
}

pub(in crate::lsp) fn actions(params: CodeActionParams, documents: &Documents) -> Value {
    let is_wanted = params.context.only.is_none_or(|kinds| kinds.contains(&KIND));
    let command = command(&params.text_document.uri, documents).filter(|_| is_wanted);
    command
        .into_iter()
        .map(|command| json!({"title": TITLE, "kind": KIND, "command": command}))
        .collect()
}

/// The command for a document, if that may be a model.
fn command(uri: &Uri, documents: &Documents) -> Option<Value> {
    let document = documents.get(uri).filter(|document| document.format != Format::Ops5)?;
    Some(json!({"title": TITLE, "command": COMMAND, "arguments": [document.uri]}))
}

/// The document that a request to execute a command is about.
pub(super) fn document_to_analyse(params: Value, documents: &Documents) -> Reply<Arc<Document>> {
    let invalid = |message: String| refusal(ErrorCode::InvalidParams, message);
    if params["command"] != COMMAND {
        return Err(invalid(format!("there is no command {}", params["command"])));
    }
    let mut named = json!({"textDocument": {"uri": params["arguments"][0]}});
    mend_document_uri(&mut named);
    let uri = named["textDocument"]["uri"].as_str().and_then(|uri| uri.parse::<Uri>().ok());
    let uri = uri.ok_or_else(|| invalid(format!("`{COMMAND}` takes the URI of a document")))?;
    documents.get(&uri).cloned().ok_or_else(|| invalid(format!("{} is not open", uri.as_str())))
}
