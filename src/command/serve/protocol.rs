//! What a client may ask, and how it is refused. `docs/serve.md` is the contract.

use axum::http::StatusCode;
use cool::internal::parse_choices;
use cool::model::Choice;
use cool_budget::Budget;
use cool_lang::{Error, ErrorKind};
use serde_json::{Value, json};

pub(super) enum Request {
    Outline,
    State,
    Save,
    Why(String),
    Change(Change),
    Undo,
    Redo,
}

/// A request that can be undone.
pub(super) enum Change {
    Choose { name: String, selected: Option<bool>, withdraw: Vec<String> },
    Clear,
    Complete,
    Load(Vec<Choice>),
}

/// JSON text, or why there is none.
pub(super) type Reply = Result<String, Refusal>;

pub(super) struct Refusal {
    pub(super) status: StatusCode,
    pub(super) body: Value,
}

impl Refusal {
    pub(super) fn new(status: StatusCode, message: impl Into<String>) -> Self {
        Self { status, body: json!({ "error": message.into() }) }
    }

    fn of(status: StatusCode, error: &Error) -> Self {
        let help = error.advice().map_or(String::new(), |help| format!("; {help}"));
        Self::new(status, format!("{error}{help}"))
    }

    fn malformed(message: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, message)
    }
}

impl From<cool::Error> for Refusal {
    fn from(error: cool::Error) -> Self {
        match error.kind() {
            cool::ErrorKind::UnknownName => Self::of(StatusCode::NOT_FOUND, &error.into()),
            cool::ErrorKind::InvalidChoices => Self::of(StatusCode::BAD_REQUEST, &error.into()),
            _ => Error::from(error).into(),
        }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        match error.kind {
            ErrorKind::Exhausted | ErrorKind::Interrupted => {
                Self::of(StatusCode::SERVICE_UNAVAILABLE, &error.with_answer_unknown())
            }
            _ => Self::of(StatusCode::UNPROCESSABLE_ENTITY, &error),
        }
    }
}

pub(super) fn why(body: &str) -> Result<Request, Refusal> {
    Ok(Request::Why(name(&parse(body)?)?))
}

pub(super) fn choose(body: &str) -> Result<Request, Refusal> {
    let body = parse(body)?;
    let name = name(&body)?;
    let selected = match body.get("selected") {
        Some(Value::Null) => None,
        Some(&Value::Bool(selected)) => Some(selected),
        _ => return Err(Refusal::malformed("\"selected\" must be true, false or null")),
    };
    let withdraw = body
        .get("withdraw")
        .map_or(Some(Vec::new()), |names| {
            names.as_array()?.iter().map(|name| name.as_str().map(String::from)).collect()
        })
        .ok_or_else(|| Refusal::malformed("\"withdraw\" must be a list of names"))?;
    Ok(Request::Change(Change::Choose { name, selected, withdraw }))
}

pub(super) fn load(body: &str) -> Result<Request, Refusal> {
    // This is not the machine's thread, and the body's size is bounded already.
    let choices = parse_choices("the upload", body, &Budget::default())?;
    Ok(Request::Change(Change::Load(choices)))
}

fn parse(body: &str) -> Result<Value, Refusal> {
    serde_json::from_str(body)
        .map_err(|error| Refusal::malformed(format!("the body is not JSON: {error}")))
}

fn name(body: &Value) -> Result<String, Refusal> {
    let name = body["name"].as_str().map(String::from);
    name.ok_or_else(|| Refusal::malformed("\"name\" must be a string"))
}
