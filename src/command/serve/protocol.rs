//! What a client may ask, and how it is refused.

use super::routes::Route;
use cool::internal::{Goal, Pick, Rejection, Selection, parse_choices};
use cool_budget::Budget;
use cool_lang::{Error, ErrorKind, visible_json};
use hyper::StatusCode;
use hyper::body::Bytes;
use serde::Deserialize;
use serde_json::{Value, json};

pub(super) enum Request {
    Outline,
    State,
    Save,
    Count,
    Effects,
    Why(String),
    Change(Change),
    Undo,
    Redo,
}

/// A request that can be undone.
pub(super) enum Change {
    Choose(Pick),
    Remove { name: String, withdraw: Vec<String> },
    Complete { goal: Goal, afresh: bool },
    Clear { only_filled: bool },
    Load(Selection),
}

/// What a client remembers of the last state that it saw.
#[derive(Default)]
pub(super) struct Carried {
    pub(super) selection: Option<Selection>,
    pub(super) run: Option<String>,
}

/// JSON text, or why there is none.
pub(super) type Reply = Result<Bytes, Refusal>;

pub(super) struct Refusal {
    pub(super) status: StatusCode,
    pub(super) body: Value,
    /// The model's own error, whose words may name files.
    pub(super) is_from_model: bool,
}

impl Refusal {
    pub(super) fn new(status: StatusCode, message: impl Into<String>) -> Self {
        Self { status, body: json!({ "error": message.into() }), is_from_model: false }
    }

    pub(super) fn busy() -> Self {
        let message = "the server is busy; please try again in a moment";
        let mut refusal = Self::new(StatusCode::SERVICE_UNAVAILABLE, message);
        refusal.body["busy"] = true.into();
        refusal
    }

    pub(super) fn cancelled() -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, "the request was cancelled")
    }

    pub(super) fn malformed(message: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, message)
    }

    fn of(status: StatusCode, error: &Error) -> Self {
        let help = error.advice().map_or(String::new(), |help| format!("; {help}"));
        Self::new(status, format!("{error}{help}"))
    }
}

impl From<cool::Error> for Refusal {
    fn from(error: cool::Error) -> Self {
        let (kind, error) = (error.kind(), Error::from(error));
        match (kind, error.kind) {
            (cool::ErrorKind::UnknownName, _) => Self::of(StatusCode::NOT_FOUND, &error),
            (cool::ErrorKind::InvalidChoices, _) => Self::of(StatusCode::BAD_REQUEST, &error),
            (_, ErrorKind::Exhausted | ErrorKind::Interrupted) => {
                let refusal =
                    Self::of(StatusCode::SERVICE_UNAVAILABLE, &error.with_answer_unknown());
                Self { is_from_model: true, ..refusal }
            }
            _ => Self { is_from_model: true, ..Self::of(StatusCode::UNPROCESSABLE_ENTITY, &error) },
        }
    }
}

impl From<Rejection> for Refusal {
    fn from(rejection: Rejection) -> Self {
        match rejection {
            Rejection::Conflict(body) => {
                Self { status: StatusCode::CONFLICT, body, is_from_model: false }
            }
            Rejection::Mistake(error) if error.kind() == cool::ErrorKind::Program => {
                Self { is_from_model: false, ..error.into() }
            }
            Rejection::Mistake(error) | Rejection::Failed(error) => error.into(),
        }
    }
}

/// JSON as it is sent.
pub(super) fn encoded(json: &Value) -> Bytes {
    visible_json(&json.to_string()).into_owned().into()
}

pub(super) fn parse(route: Route, body: &[u8]) -> Result<(Request, Carried), Refusal> {
    let text =
        std::str::from_utf8(body).map_err(|_| Refusal::malformed("the body is not UTF-8"))?;
    if route == Route::Load {
        let selection = saved_selection("the upload", text)?;
        return Ok((Request::Change(Change::Load(selection)), Carried::default()));
    }
    let body = match serde_json::from_str(text) {
        Ok(body) => body,
        Err(_) if text.trim().is_empty() => Value::Null,
        Err(_) if matches!(route, Route::Undo | Route::Redo | Route::Clear | Route::Complete) => {
            // These routes need no body, so any will do.
            Value::Null
        }
        Err(error) => return Err(Refusal::malformed(format!("the body is not JSON: {error}"))),
    };
    let request = match route {
        Route::Outline => Request::Outline,
        Route::State | Route::Load => Request::State,
        Route::Save => Request::Save,
        Route::Count => Request::Count,
        Route::Effects => Request::Effects,
        Route::Undo => Request::Undo,
        Route::Redo => Request::Redo,
        Route::Why => Request::Why(name(&body)?),
        Route::Choose => Request::Change(Change::Choose(pick(&body)?)),
        Route::Remove => {
            Request::Change(Change::Remove { name: name(&body)?, withdraw: withdraw(&body)? })
        }
        Route::Complete => {
            let goal = goal(&body)?;
            let afresh = flag(&body, "switch")? || !matches!(goal, Goal::Suggested);
            Request::Change(Change::Complete { goal, afresh })
        }
        Route::Clear => Request::Change(Change::Clear { only_filled: flag(&body, "only_filled")? }),
    };
    Ok((request, carried(&body)?))
}

/// The choices in a saved text that messages call `source`.
pub(super) fn saved_selection(source: &str, text: &str) -> Result<Selection, cool::Error> {
    #[derive(Deserialize)]
    struct Marks {
        filled: Vec<usize>,
    }
    // The text is in memory already, so its size is bounded.
    let choices = parse_choices(source, text, &Budget::default())?;
    let filled = serde_json::from_str(text).map_or(Vec::new(), |Marks { filled }| filled);
    Ok(Selection { choices, filled })
}

fn carried(body: &Value) -> Result<Carried, Refusal> {
    let selection = body.get("choices").map(|_| Selection::deserialize(body)).transpose();
    let wrong = |error| Refusal::malformed(format!("\"choices\" or \"filled\" is wrong: {error}"));
    Ok(Carried { selection: selection.map_err(wrong)?, run: text(body, "run")? })
}

fn pick(body: &Value) -> Result<Pick, Refusal> {
    let name = name(body)?;
    let selected = match body.get("selected") {
        Some(Value::Null) => None,
        Some(&Value::Bool(selected)) => Some(selected),
        _ => return Err(Refusal::malformed("\"selected\" must be true, false or null")),
    };
    Ok(Pick { name, selected, withdraw: withdraw(body)?, switches: flag(body, "switch")? })
}

fn goal(body: &Value) -> Result<Goal, Refusal> {
    match (text(body, "minimize")?, text(body, "maximize")?) {
        (None, None) => Ok(Goal::Suggested),
        (Some(total), None) => Ok(Goal::Lowest(total)),
        (None, Some(total)) => Ok(Goal::Highest(total)),
        (Some(_), Some(_)) => {
            Err(Refusal::malformed("give \"minimize\" or \"maximize\", not both"))
        }
    }
}

fn withdraw(body: &Value) -> Result<Vec<String>, Refusal> {
    let names = body.get("withdraw").map_or(Ok(Vec::new()), Vec::deserialize);
    names.map_err(|_| Refusal::malformed("\"withdraw\" must be a list of names"))
}

fn name(body: &Value) -> Result<String, Refusal> {
    text(body, "name")?.ok_or_else(|| Refusal::malformed("\"name\" must be a string"))
}

fn text(body: &Value, key: &str) -> Result<Option<String>, Refusal> {
    Option::deserialize(&body[key])
        .map_err(|_| Refusal::malformed(format!("\"{key}\" must be a string")))
}

fn flag(body: &Value, key: &str) -> Result<bool, Refusal> {
    let flag = Option::deserialize(&body[key]).map(Option::unwrap_or_default);
    flag.map_err(|_| Refusal::malformed(format!("\"{key}\" must be true or false")))
}
