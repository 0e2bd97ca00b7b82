//! Between the protocol's URIs and the paths that programs name.

use cool_stdlib::tidied;
use lsp_types::Uri;
use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use std::path::{Path, PathBuf};

const ENCODED_IN_PATH: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');
const NEVER_IN_URI: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'[')
    .add(b']')
    .add(b'\\')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

/// The path under which a document is known. One that is no file gets a name with no folder, so
/// what it loads is sought from the server's own folder.
pub(super) fn path_of(uri: &Uri) -> PathBuf {
    if !uri.scheme().is_some_and(|scheme| scheme.eq_lowercase("file")) {
        return uri.as_str().replace('/', "%2F").into();
    }
    tidied(&system_path(percent_decode_str(uri.path().as_str()).collect()))
}

#[cfg(unix)]
fn system_path(bytes: Vec<u8>) -> PathBuf {
    <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into()
}

/// A URI has a slash before the letter of a drive.
#[cfg(not(unix))]
fn system_path(bytes: Vec<u8>) -> PathBuf {
    String::from_utf8_lossy(&bytes).trim_start_matches('/').into()
}

/// The URI of a file on disk.
pub(super) fn uri_of(path: &Path) -> Option<Uri> {
    let path = tidied(&std::path::absolute(path).ok()?);
    let mut bytes = path.into_os_string().into_encoded_bytes();
    if cfg!(windows) {
        bytes.iter_mut().filter(|byte| **byte == b'\\').for_each(|byte| *byte = b'/');
        bytes.insert(0, b'/');
    }
    format!("file://{}", percent_encode(&bytes, ENCODED_IN_PATH)).parse().ok()
}

/// Encodes what some editors leave in a document's URI, though the standard forbids it.
pub(super) fn mend_document_uri(params: &mut serde_json::Value) {
    if let Some(serde_json::Value::String(uri)) = params.pointer_mut("/textDocument/uri")
        && uri.parse::<Uri>().is_err()
    {
        *uri = percent_encode(uri.as_bytes(), NEVER_IN_URI).to_string();
    }
}
