//! A running `cool serve`, and requests to it.

mod picking;
mod showing;
mod stopping;
mod visitors;

use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::time::Duration;
use tempfile::TempDir;

pub(crate) const BICYCLE: &str = r#"
(def-class Bicycle ((frame :one-of '(steel carbon)) (rack :R) (child-seat :R) (engine :R)))
(setq bike (new Bicycle) racks 0)
(constrain (implies ~bike/rack ~bike/frame/steel) :because "carbon cracks")
(constrain (implies ~bike/child-seat ~bike/rack) :because "the seat sits on the rack")
(constrain (negate ~bike/engine) :because "it is a bicycle")
(add-daemon ~bike/rack 'true (lambda () (setq racks (+ racks 1)) (format t "rack ~D~%" racks)))
"#;

pub(crate) struct Server {
    pub(crate) child: Child,
    pub(crate) port: u16,
    pub(crate) folder: TempDir,
}

pub(crate) fn cool(folder: &TempDir, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_cool"));
    command.args(arguments).current_dir(folder).stdout(Stdio::piped());
    command
}

impl Server {
    pub(crate) fn start(file: &str, text: &str, flags: &[&str]) -> Self {
        let folder = TempDir::new().unwrap();
        std::fs::write(folder.path().join(file), text).unwrap();
        let mut command = cool(&folder, &["serve", file, "--port", "0"]);
        let log = std::fs::File::create(folder.path().join("log")).unwrap();
        let child = command.args(flags).env("TMPDIR", folder.path()).stderr(log).spawn().unwrap();
        let (mut server, mut url) = (Self { child, port: 0, folder }, String::new());
        BufReader::new(server.child.stdout.take().unwrap()).read_line(&mut url).unwrap();
        let port = url.strip_prefix("http://127.0.0.1:").and_then(|rest| rest.strip_suffix("/\n"));
        server.port = port.expect("the address is printed").parse().unwrap();
        server
    }

    pub(crate) fn bicycle() -> Self {
        Self::start("bike.cool", BICYCLE, &[])
    }

    pub(crate) fn begin(&self, request: &str, headers: &str, body: &str) -> TcpStream {
        let mut stream = TcpStream::connect(("127.0.0.1", self.port)).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
        let headers = headers.replace("PORT", &self.port.to_string());
        let text = format!("{request} HTTP/1.1\r\nConnection: close\r\n{headers}\r\n{body}");
        stream.write_all(text.as_bytes()).unwrap();
        stream
    }

    /// The status, the head and the body. `PORT` in a header stands for the server's.
    pub(crate) fn exchange(
        &self,
        request: &str,
        headers: &str,
        body: &str,
    ) -> (u16, String, String) {
        let mut reply = String::new();
        self.begin(request, headers, body).read_to_string(&mut reply).unwrap();
        let (head, body) = reply.split_once("\r\n\r\n").unwrap();
        (head[9..12].parse().unwrap(), head.into(), body.into())
    }

    pub(crate) fn send(&self, request: &str, body: &str) -> (u16, Value) {
        let (status, _, body) = self.exchange(request, &usual_headers(body), body);
        (status, serde_json::from_str(&body).unwrap())
    }

    pub(crate) fn get(&self, route: &str) -> Value {
        self.expect(200, &format!("GET /api/{route}"), "")
    }

    #[track_caller]
    pub(crate) fn post(&self, status: u16, route: &str, body: Value) -> Value {
        self.expect(status, &format!("POST /api/{route}"), &body.to_string())
    }

    #[track_caller]
    pub(crate) fn expect(&self, status: u16, request: &str, body: &str) -> Value {
        let (actual, reply) = self.send(request, body);
        assert_eq!(actual, status, "{request}: {reply}");
        reply
    }

    /// The index of the row of an option or a quantity.
    pub(crate) fn row(&self, name: &str) -> usize {
        let outline = self.get("outline");
        let is_own = |&row: &usize| {
            outline["rows"][row]["name"] == name || outline["details"][row]["quantity"] == name
        };
        (0..outline["rows"].as_array().unwrap().len()).find(is_own).expect(name)
    }

    pub(crate) fn value(&self, name: &str) -> Value {
        self.get("state")["values"][self.row(name)].clone()
    }

    /// Sends a request, and does not wait for the reply. Dropping the stream disconnects.
    pub(crate) fn begin_post(&self, route: &str, body: &Value) -> TcpStream {
        let body = body.to_string();
        self.begin(&format!("POST /api/{route}"), &usual_headers(&body), &body)
    }

    /// What it has written to standard error.
    pub(crate) fn log(&self) -> String {
        std::fs::read_to_string(self.folder.path().join("log")).unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

pub(crate) fn usual_headers(body: &str) -> String {
    let length = body.len();
    format!(
        "Host: 127.0.0.1:PORT\r\nContent-Type: application/json\r\nContent-Length: {length}\r\n"
    )
}

pub(crate) fn chosen(name: &str) -> Value {
    json!({ "name": name, "selected": true })
}

pub(crate) fn saved(choices: Vec<Value>) -> Value {
    json!({ "format": "cool-choices", "version": 1, "choices": choices })
}

pub(crate) fn with_daemon(body: &str, flags: &[&str]) -> Server {
    let daemon = format!("(add-daemon ~bike/frame/carbon 'false (lambda () {body}))");
    Server::start("bike.cool", &format!("{BICYCLE}{daemon}"), flags)
}

pub(crate) const ENDLESS: &str = "(princ 'turning) (dotimes (turn 1000000000000) turn)";

/// A model with parts, numbers, defaults and totals.
const SHOP: &str = include_str!("../inputs/shop.cool");

/// A click as the page sends it.
fn switch(name: &str) -> Value {
    json!({ "name": name, "selected": true, "switch": true })
}

/// The choices in a state that were not filled in, as text.
fn own_choices(state: &Value) -> Vec<String> {
    let choices: Vec<cool::model::Choice> =
        serde_json::from_value(state["choices"].clone()).unwrap();
    let is_own = |at: &usize| !state["filled"].as_array().unwrap().contains(&json!(at));
    (0..choices.len()).filter(is_own).map(|at| choices[at].to_string()).collect()
}
