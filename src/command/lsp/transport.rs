//! Messages in and out.
//!
//! The library's own reader gives up at the first message that it cannot parse, and allocates
//! whatever length a header claims. So frames are read here, and the library does the rest.

use super::Event;
use lsp_server::{ErrorCode, Message, Notification, RequestId, Response, ResponseError};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::Sender;

const LONGEST_HEADER: u64 = 4096;

/// The answer to a request.
pub(super) type Reply<T = Value> = Result<T, ResponseError>;

pub(super) fn refusal(code: ErrorCode, message: impl Into<String>) -> ResponseError {
    ResponseError { code: code as i32, message: message.into(), data: None }
}

pub(super) fn parsed<P: DeserializeOwned>(params: Value) -> Reply<P> {
    serde_json::from_value(params)
        .map_err(|error| refusal(ErrorCode::InvalidParams, error.to_string()))
}

/// Starts the thread that reads standard input.
pub(super) fn listen(events: Sender<Event>) {
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        loop {
            let event = match read_frame(&mut input) {
                Ok(Some(body)) => parse(&body).map_or_else(Event::Malformed, Event::Message),
                Ok(None) => break,
                Err(error) => {
                    let _ = writeln!(io::stderr(), "error: cannot read a message: {error}");
                    break;
                }
            };
            if events.send(event).is_err() {
                return;
            }
        }
        let _ = events.send(Event::InputEnded);
    });
}

/// The body of the next message, or `None` at the end of the input.
fn read_frame(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length = None;
    loop {
        let mut header = String::new();
        if input.by_ref().take(LONGEST_HEADER).read_line(&mut header)? == 0 {
            return Ok(None);
        }
        match header.split_once(':') {
            Some((name, value)) if name.eq_ignore_ascii_case("Content-Length") => {
                length = value.trim().parse::<u64>().ok();
            }
            Some(_) => {}
            None if header.trim().is_empty() => break,
            None => {
                return Err(io::Error::other("a header such as `Content-Length` must begin it"));
            }
        }
    }
    let length = length.ok_or_else(|| io::Error::other("it has no valid `Content-Length`"))?;
    let mut body = Vec::new();
    let count = input.take(length).read_to_end(&mut body)?;
    Ok((count as u64 == length).then_some(body))
}

fn parse(body: &[u8]) -> serde_json::Result<Message> {
    let text = String::from_utf8_lossy(body);
    serde_json::from_str(&text).or_else(|_| serde_json::from_str(&without_lone_surrogates(&text)))
}

/// An editor whose text is UTF-16 may send half of a pair. To drop that edit would put every later
/// one in the wrong place, so the half becomes U+FFFD, which has the same length.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::new(), json);
    while let Some(at) = rest.find('\\') {
        mended += &rest[..at];
        rest = &rest[at..];
        let (length, is_lone) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xd800..=0xdbff), Some(0xdc00..=0xdfff)) => (12, false),
            (Some(0xd800..=0xdfff), _) => (6, true),
            _ if rest.starts_with("\\\\") => (2, false),
            _ => (1, false),
        };
        mended += if is_lone { "\u{fffd}" } else { &rest[..length] };
        rest = &rest[length..];
    }
    mended + rest
}

/// Standard output. Only the main thread writes to it.
#[derive(Default)]
pub(super) struct Client {
    /// Whether a write has failed, so that nobody is listening.
    pub(super) is_gone: bool,
}

impl Client {
    pub(super) fn respond(&mut self, id: RequestId, reply: Reply) {
        self.send(Response { id, response_result: reply }.into());
    }

    pub(super) fn notify<N: lsp_types::notification::Notification>(&mut self, params: N::Params)
    where
        N::Params: Serialize,
    {
        self.send(Notification::new(N::METHOD.into(), params).into());
    }

    /// Answers a message whose id is unknown. The library has no response with a null id.
    pub(super) fn refuse_malformed(&mut self, problem: &serde_json::Error) {
        let code =
            if problem.is_data() { ErrorCode::InvalidRequest } else { ErrorCode::ParseError };
        let error = refusal(code, format!("this is not a JSON-RPC message: {problem}"));
        let body = json!({"jsonrpc": "2.0", "id": null, "error": error}).to_string();
        let mut output = io::stdout().lock();
        let written = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len());
        self.is_gone |= written.and_then(|()| output.flush()).is_err();
    }

    pub(super) fn send(&mut self, message: Message) {
        self.is_gone |= message.write(&mut io::stdout().lock()).is_err();
    }
}
