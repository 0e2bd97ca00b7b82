//! The checks on a request before it reaches a model, and the headers that protect the page.

use super::protocol::Refusal;
use http_body_util::{BodyExt, LengthLimitError, Limited};
use hyper::body::{Body, Bytes, Incoming};
use hyper::header::{self, HeaderName};
use hyper::{HeaderMap, StatusCode};
use std::sync::Arc;
use std::time::Duration;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

pub(super) const JSON: &str = "application/json";

pub(super) const SAFETY_HEADERS: [(&str, &str); 5] = [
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

/// Room for a saved choice on each of 100,000 features.
pub(super) const MOST_BODY_BYTES: usize = 16 << 20;
/// All the large bodies in memory share this much. The limit on connections bounds the small ones.
const MOST_BYTES_IN_ALL: usize = 64 << 20;
const SMALL_BODY_BYTES: usize = 16 << 10;
const BODY_TIME: Duration = Duration::from_secs(30);

/// Refuses all but the pages of this machine's own server.
pub(super) fn admit_local(port: u16, headers: &HeaderMap) -> Result<(), Refusal> {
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
    Ok(())
}

/// Reads the bodies of requests, within bounds on each and on all together.
pub(super) struct Bodies {
    most_bytes: usize,
    room: Arc<Semaphore>,
}

/// A body, which gives its room back when the last reference to it goes.
struct Counted {
    bytes: Bytes,
    _room: OwnedSemaphorePermit,
}

impl AsRef<[u8]> for Counted {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl Bodies {
    pub(super) fn new(most_bytes: usize) -> Self {
        let room = Arc::new(Semaphore::new(MOST_BYTES_IN_ALL));
        Self { most_bytes: most_bytes.min(MOST_BODY_BYTES), room }
    }

    pub(super) async fn read(&self, headers: &HeaderMap, body: Incoming) -> Result<Bytes, Refusal> {
        let length = body.size_hint().exact().unwrap_or(self.most_bytes as u64);
        if length > self.most_bytes as u64 {
            return Err(self.too_large());
        }
        // Another site cannot send this type without asking first, and is never allowed.
        let kind = text(headers, header::CONTENT_TYPE).split(';').next().unwrap_or_default();
        if !kind.trim().eq_ignore_ascii_case(JSON) {
            let message = format!("the Content-Type must be {JSON}");
            return Err(Refusal::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, message));
        }
        let needed = if length > SMALL_BODY_BYTES as u64 { length as u32 } else { 0 };
        let room = self.room.clone().try_acquire_many_owned(needed).map_err(|_| Refusal::busy())?;
        let reading = Limited::new(body, self.most_bytes).collect();
        match tokio::time::timeout(BODY_TIME, reading).await {
            Ok(Ok(read)) => Ok(Bytes::from_owner(Counted { bytes: read.to_bytes(), _room: room })),
            Ok(Err(error)) if error.is::<LengthLimitError>() => Err(self.too_large()),
            Ok(Err(error)) => Err(Refusal::malformed(format!("cannot read the body: {error}"))),
            Err(_) => Err(Refusal::new(StatusCode::REQUEST_TIMEOUT, "the body came too slowly")),
        }
    }

    fn too_large(&self) -> Refusal {
        let size = match self.most_bytes {
            MOST_BODY_BYTES => format!("{} MiB", MOST_BODY_BYTES >> 20),
            bytes => format!("{} KiB", bytes >> 10),
        };
        Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, format!("the body is larger than {size}"))
    }
}

fn text(headers: &HeaderMap, name: HeaderName) -> &str {
    headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
}
