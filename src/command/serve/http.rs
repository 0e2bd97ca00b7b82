//! The HTTP thread: it takes connections, serves the page's files, and passes on the rest.

use super::files::FILES;
use super::guards::{Bodies, JSON, SAFETY_HEADERS, admit_local};
use super::protocol::{Refusal, encoded};
use super::routes::Route;
use super::{local, visitors};
use http_body_util::Full;
use hyper::body::{Bytes, Incoming};
use hyper::header::{self, HeaderValue};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Method, Request, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use std::convert::Infallible;
use std::io;
use std::sync::Arc;
use std::time::Duration;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;

const MOST_CONNECTIONS: usize = 2048;
/// So many more connections are kept just long enough to be told that the server is busy.
const MOST_TURNED_AWAY: usize = 256;
const MOST_HEAD_BYTES: usize = 64 << 10;
/// A connection that brings no request for this long is closed.
const IDLE_TIME: Duration = Duration::from_secs(75);
const TURNING_AWAY_TIME: Duration = Duration::from_secs(2);
const PAUSE_AFTER_FAILURE: Duration = Duration::from_millis(20);

type Response = hyper::Response<Full<Bytes>>;

pub(super) enum Mode {
    Local(local::Front),
    Visitors(visitors::Front),
}

struct Server {
    mode: Mode,
    port: u16,
    bodies: Bodies,
}

/// Serves on a thread of its own.
pub(super) fn start(
    listener: std::net::TcpListener,
    mode: Mode,
    most_body_bytes: usize,
) -> io::Result<()> {
    let port = listener.local_addr()?.port();
    let server = Arc::new(Server { mode, port, bodies: Bodies::new(most_body_bytes) });
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    listener.set_nonblocking(true)?;
    let listener = runtime.block_on(async { TcpListener::from_std(listener) })?;
    std::thread::Builder::new().spawn(move || runtime.block_on(accept(listener, server))).map(drop)
}

async fn accept(listener: TcpListener, server: Arc<Server>) {
    let [served, turned_away] =
        [MOST_CONNECTIONS, MOST_TURNED_AWAY].map(Semaphore::new).map(Arc::new);
    loop {
        let Ok((stream, _)) = listener.accept().await else {
            // The process may have no file descriptor left, until a connection ends.
            tokio::time::sleep(PAUSE_AFTER_FAILURE).await;
            continue;
        };
        let _ = stream.set_nodelay(true);
        if let Ok(place) = served.clone().try_acquire_owned() {
            let server = server.clone();
            tokio::spawn(async move {
                converse(stream, true, |request| server.respond(request)).await;
                drop(place);
            });
        } else if let Ok(place) = turned_away.clone().try_acquire_owned() {
            tokio::spawn(async move {
                let refusing = converse(stream, false, |_| async { Err(Refusal::busy()) });
                let _ = tokio::time::timeout(TURNING_AWAY_TIME, refusing).await;
                drop(place);
            });
        }
    }
}

async fn converse<F: Future<Output = Result<Response, Refusal>>>(
    stream: TcpStream,
    keeps_alive: bool,
    respond: impl Fn(Request<Incoming>) -> F,
) {
    let service = service_fn(|request| {
        let responding = respond(request);
        async {
            let mut response = responding.await.unwrap_or_else(refusal_response);
            for (name, value) in SAFETY_HEADERS {
                response.headers_mut().insert(name, HeaderValue::from_static(value));
            }
            Ok::<_, Infallible>(response)
        }
    });
    let mut builder = http1::Builder::new();
    builder.timer(TokioTimer::new()).header_read_timeout(IDLE_TIME);
    builder.max_buf_size(MOST_HEAD_BYTES).keep_alive(keeps_alive);
    // A broken connection concerns only its client.
    let _ = builder.serve_connection(TokioIo::new(stream), service).await;
}

impl Server {
    async fn respond(&self, request: Request<Incoming>) -> Result<Response, Refusal> {
        let (head, body) = request.into_parts();
        let path = match self.mode {
            Mode::Local(_) => admit_local(self.port, &head.headers).map(|()| head.uri.path())?,
            Mode::Visitors(_) => without_prefix(head.uri.path()),
        };
        let is_get = matches!(head.method, Method::GET | Method::HEAD);
        if let Some(&(_, kind, text)) = FILES.iter().find(|file| file.0 == path) {
            return Ok(if is_get {
                response(kind, text.into())
            } else {
                wrong_method("GET, HEAD")
            });
        }
        let route = path.strip_prefix("/api/").and_then(Route::named);
        let route =
            route.ok_or_else(|| Refusal::new(StatusCode::NOT_FOUND, "there is no such route"))?;
        let body = match (head.method, route.takes_get()) {
            (Method::POST, _) => self.bodies.read(&head.headers, body).await?,
            (_, true) if is_get => Bytes::new(),
            (_, true) => return Ok(wrong_method("GET, HEAD, POST")),
            (_, false) => return Ok(wrong_method("POST")),
        };
        let json = match &self.mode {
            Mode::Local(front) => front.answer(route, body).await?,
            Mode::Visitors(front) => front.answer(route, body).await?,
        };
        Ok(response(JSON, json))
    }
}

/// A proxy may pass on the prefix that it serves the page under, so only the end of a path counts.
fn without_prefix(path: &str) -> &str {
    let starts = path.rmatch_indices('/').map(|(start, _)| &path[start..]);
    let mut ends = starts.take(2).collect::<Vec<_>>().into_iter().rev();
    let is_known = |end: &&str| {
        end.strip_prefix("/api/").and_then(Route::named).is_some()
            || FILES.iter().any(|file| file.0 == *end)
    };
    ends.find(is_known).unwrap_or(path)
}

fn response(kind: &'static str, body: Bytes) -> Response {
    let mut response = Response::new(Full::new(body));
    response.headers_mut().insert(header::CONTENT_TYPE, HeaderValue::from_static(kind));
    response
}

fn wrong_method(allowed: &'static str) -> Response {
    let message = format!("this route takes only {allowed}");
    let mut response = refusal_response(Refusal::new(StatusCode::METHOD_NOT_ALLOWED, message));
    response.headers_mut().insert(header::ALLOW, HeaderValue::from_static(allowed));
    response
}

fn refusal_response(refusal: Refusal) -> Response {
    let mut response = response(JSON, encoded(&refusal.body));
    *response.status_mut() = refusal.status;
    if refusal.body["busy"] == true {
        response.headers_mut().insert(header::RETRY_AFTER, HeaderValue::from_static("1"));
    }
    response
}
