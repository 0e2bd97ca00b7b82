//! A small editor: it starts a server in a folder of its own, and talks to it.

use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use tempfile::TempDir;

/// Only a server that hangs takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub(crate) struct Editor {
    pub(crate) server: Child,
    folder: TempDir,
    incoming: Receiver<Value>,
    /// Messages that came while another was awaited, oldest first.
    unread: Vec<Value>,
    /// The last number given to a request or to a version of a document.
    counter: i64,
}

impl Editor {
    /// An initialized server, for a client that can do everything.
    pub(crate) fn start() -> Self {
        Self::with_flags(&[])
    }

    pub(crate) fn with_flags(flags: &[&str]) -> Self {
        let mut editor = Self::uninitialized(flags);
        editor.initialize(json!({"textDocument": {
            "documentSymbol": {"hierarchicalDocumentSymbolSupport": true},
            "hover": {"contentFormat": ["markdown"]},
            "publishDiagnostics": {"relatedInformation": true},
        }}));
        editor
    }

    pub(crate) fn uninitialized(flags: &[&str]) -> Self {
        let folder = TempDir::new().unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_cool"));
        command.arg("lsp").args(flags).current_dir(&folder);
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, incoming) = mpsc::channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut output)).try_for_each(|next| sender.send(next))
        });
        Self { server, folder, incoming, unread: Vec::new(), counter: 0 }
    }

    pub(crate) fn initialize(&mut self, capabilities: Value) -> Value {
        let result = self.ask("initialize", json!({"capabilities": capabilities}));
        self.notify("initialized", json!({}));
        result
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().canonicalize().unwrap().join(name)
    }

    /// The URI of a file in the folder. A name with a colon is a URI already.
    pub(crate) fn uri(&self, name: &str) -> String {
        if name.contains(':') {
            name.into()
        } else {
            format!("file://{}", self.path(name).display())
        }
    }

    pub(crate) fn write_file(&self, name: &str, text: &str) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    pub(crate) fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub(crate) fn send_body(&mut self, body: &str) {
        self.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub(crate) fn notify(&mut self, method: &str, params: Value) {
        self.send_body(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    /// Sends a request, and gives its id.
    pub(crate) fn request(&mut self, method: &str, params: Value) -> i64 {
        self.counter += 1;
        let id = self.counter;
        let request = json!({"jsonrpc": "2.0", "id": id, "method": method, "params": params});
        self.send_body(&request.to_string());
        id
    }

    /// The whole response to a request.
    pub(crate) fn response(&mut self, id: i64) -> Value {
        self.wait_for(|message| message["id"] == id && message.get("method").is_none())
    }

    /// The result of a request that must succeed.
    pub(crate) fn ask(&mut self, method: &str, params: Value) -> Value {
        let id = self.request(method, params);
        let response = self.response(id);
        response.get("result").unwrap_or_else(|| panic!("{method} failed: {response}")).clone()
    }

    /// The oldest unread message that passes a test.
    pub(crate) fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        if let Some(position) = self.unread.iter().position(&is_wanted) {
            return self.unread.remove(position);
        }
        loop {
            let message = self.incoming.recv_timeout(PATIENCE).expect("the server does not answer");
            if is_wanted(&message) {
                return message;
            }
            self.unread.push(message);
        }
    }

    /// Opens a document, and gives its version.
    pub(crate) fn open(&mut self, name: &str, text: &str) -> i64 {
        self.open_as(name, "cool", text)
    }

    pub(crate) fn open_as(&mut self, name: &str, language: &str, text: &str) -> i64 {
        self.counter += 1;
        let (uri, version) = (self.uri(name), self.counter);
        let item = json!({"uri": uri, "languageId": language, "version": version, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": item}));
        version
    }

    /// Sends a list of changes, and gives the new version.
    pub(crate) fn change(&mut self, name: &str, changes: Value) -> i64 {
        self.counter += 1;
        let document = json!({"uri": self.uri(name), "version": self.counter});
        let params = json!({"textDocument": document, "contentChanges": changes});
        self.notify("textDocument/didChange", params);
        self.counter
    }

    /// Replaces the text between two positions, each a line and a character.
    pub(crate) fn edit(&mut self, name: &str, from: [u32; 2], to: [u32; 2], text: &str) -> i64 {
        let range = json!({"start": position(from), "end": position(to)});
        self.change(name, json!([{"range": range, "text": text}]))
    }

    pub(crate) fn close(&mut self, name: &str) {
        self.notify("textDocument/didClose", json!({"textDocument": {"uri": self.uri(name)}}));
    }

    /// The next diagnostics that are published for this version of a document.
    pub(crate) fn diagnostics(&mut self, name: &str, version: i64) -> Vec<Value> {
        let uri = self.uri(name);
        let published = self.wait_for(|message| {
            message["method"] == "textDocument/publishDiagnostics"
                && message["params"]["uri"] == uri
                && message["params"]["version"] == version
        });
        published["params"]["diagnostics"].as_array().unwrap().clone()
    }

    /// Opens a document, and gives its diagnostics.
    pub(crate) fn check(&mut self, name: &str, text: &str) -> Vec<Value> {
        let version = self.open(name, text);
        self.diagnostics(name, version)
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

/// Anything on the server's output that is not a message fails the test.
fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    output.read_line(&mut header).ok().filter(|&length| length > 0)?;
    let length = header.strip_prefix("Content-Length: ").expect(&header).trim().parse().unwrap();
    output.read_line(&mut header).ok()?;
    let mut body = Vec::new();
    output.take(length).read_to_end(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}

pub(crate) fn position([line, character]: [u32; 2]) -> Value {
    json!({"line": line, "character": character})
}

/// A range as `line:character-line:character`.
pub(crate) fn brief_range(range: &Value) -> String {
    let brief = |end: &str| format!("{}:{}", range[end]["line"], range[end]["character"]);
    format!("{}-{}", brief("start"), brief("end"))
}

/// Each diagnostic as its range and the first line of its message.
pub(crate) fn brief(diagnostics: &[Value]) -> Vec<String> {
    let line = |diagnostic: &Value| {
        let headline = diagnostic["message"].as_str().unwrap().lines().next().unwrap();
        format!("{} {headline}", brief_range(&diagnostic["range"]))
    };
    diagnostics.iter().map(line).collect()
}
