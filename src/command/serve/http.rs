//! The routes, and the guards that keep other sites and machines away from them.

use super::files::FILES;
use super::protocol::{self, Change, Refusal, Reply, Request};
use axum::Router;
use axum::body::Bytes;
use axum::extract::rejection::BytesRejection;
use axum::extract::{self, DefaultBodyLimit, State};
use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, get, post};
use cool_lang::visible_json;
use std::io;
use std::net::TcpListener;
use tokio::sync::{mpsc, oneshot};

/// Room for a saved choice on each of 100,000 features.
const MOST_BODY_BYTES: usize = 16 << 20;
const MOST_WAITING_JOBS: usize = 16;

const JSON: &str = "application/json";

const SAFETY_HEADERS: [(&str, &str); 5] = [
    (
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
         connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
         require-trusted-types-for 'script'",
    ),
    ("cross-origin-resource-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "same-origin"),
    ("cache-control", "no-store"),
];

type Job = (Request, oneshot::Sender<Reply>);
type Queue = mpsc::Sender<Job>;

/// Serves on a thread of its own, and gives the requests that need the model.
pub(super) fn start(listener: TcpListener) -> io::Result<impl Iterator<Item = Job>> {
    let (queue, mut jobs) = mpsc::channel(MOST_WAITING_JOBS);
    let routes = routes(listener.local_addr()?.port()).with_state(queue);
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    listener.set_nonblocking(true)?;
    let listener = runtime.block_on(async { tokio::net::TcpListener::from_std(listener) })?;
    std::thread::Builder::new()
        .spawn(move || runtime.block_on(async { axum::serve(listener, routes).await }))?;
    Ok(std::iter::from_fn(move || jobs.blocking_recv()))
}

fn routes(port: u16) -> Router<Queue> {
    let files = FILES.iter().fold(Router::new(), |router, &(path, kind, text)| {
        router.route(path, get(move || async move { ([(header::CONTENT_TYPE, kind)], text) }))
    });
    files
        .route("/api/outline", reading(|| Request::Outline))
        .route("/api/state", reading(|| Request::State))
        .route("/api/save", reading(|| Request::Save))
        .route("/api/why", posting(protocol::why))
        .route("/api/choose", posting(protocol::choose))
        .route("/api/load", posting(protocol::load))
        .route("/api/clear", posting(|_| Ok(Request::Change(Change::Clear))))
        .route("/api/complete", posting(|_| Ok(Request::Change(Change::Complete))))
        .route("/api/undo", posting(|_| Ok(Request::Undo)))
        .route("/api/redo", posting(|_| Ok(Request::Redo)))
        .fallback(async || Refusal::new(StatusCode::NOT_FOUND, "there is no such route"))
        .method_not_allowed_fallback(async || {
            Refusal::new(StatusCode::METHOD_NOT_ALLOWED, "this route takes another method")
        })
        .layer(DefaultBodyLimit::max(MOST_BODY_BYTES))
        .layer(middleware::from_fn_with_state(port, guard))
}

fn reading(request: fn() -> Request) -> MethodRouter<Queue> {
    get(move |State(queue): State<Queue>| ask(queue, request()))
}

fn posting(parse: fn(&str) -> Result<Request, Refusal>) -> MethodRouter<Queue> {
    post(
        move |State(queue): State<Queue>,
              headers: HeaderMap,
              body: Result<Bytes, BytesRejection>| async move {
            let body = body.map_err(|error| Refusal::new(error.status(), error.body_text()))?;
            // Another site cannot send this type without asking first, and is never allowed.
            let kind = text(&headers, header::CONTENT_TYPE).split(';').next().unwrap_or_default();
            if !kind.trim().eq_ignore_ascii_case(JSON) {
                let message = format!("the Content-Type must be {JSON}");
                return Err(Refusal::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, message));
            }
            let body = std::str::from_utf8(&body)
                .map_err(|_| Refusal::new(StatusCode::BAD_REQUEST, "the body is not UTF-8"))?;
            ask(queue, parse(body)?).await
        },
    )
}

async fn ask(queue: Queue, request: Request) -> Result<Response, Refusal> {
    let gone = || Refusal::new(StatusCode::SERVICE_UNAVAILABLE, "the server is stopping");
    let (sender, reply) = oneshot::channel();
    queue.send((request, sender)).await.map_err(|_| gone())?;
    let json = reply.await.map_err(|_| gone())??;
    Ok(([(header::CONTENT_TYPE, JSON)], visible_json(&json).into_owned()).into_response())
}

async fn guard(State(port): State<u16>, request: extract::Request, next: Next) -> Response {
    let mut response = match admit(port, request.headers()) {
        Ok(()) => next.run(request).await,
        Err(refusal) => refusal.into_response(),
    };
    for (name, value) in SAFETY_HEADERS {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

fn admit(port: u16, headers: &HeaderMap) -> Result<(), Refusal> {
    let host = text(headers, header::HOST).to_ascii_lowercase();
    let (name, given_port) = host.rsplit_once(':').unwrap_or((&host, "80"));
    // A foreign name that resolves to this machine would let its pages read the replies.
    if !matches!(name, "127.0.0.1" | "localhost") || given_port != port.to_string() {
        let message = format!("the Host must be 127.0.0.1:{port} or localhost:{port}");
        return Err(Refusal::new(StatusCode::FORBIDDEN, message));
    }
    let own_origin = format!("http://{host}");
    if headers.get_all(header::ORIGIN).iter().any(|origin| *origin != own_origin) {
        return Err(Refusal::new(StatusCode::FORBIDDEN, "requests from other sites are refused"));
    }
    let length = text(headers, header::CONTENT_LENGTH).parse::<u64>();
    if length.is_ok_and(|length| length > MOST_BODY_BYTES as u64) {
        let message = format!("the body is larger than {} MiB", MOST_BODY_BYTES >> 20);
        return Err(Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, message));
    }
    Ok(())
}

fn text(headers: &HeaderMap, name: HeaderName) -> &str {
    headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let json = visible_json(&self.body.to_string()).into_owned();
        (self.status, [(header::CONTENT_TYPE, JSON)], json).into_response()
    }
}
