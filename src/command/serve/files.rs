//! The page's files, which are built into the command.

const SCRIPT: &str = "text/javascript; charset=utf-8";

/// The path, the content type and the text of each.
pub(super) const FILES: &[(&str, &str, &str)] = &[
    ("/", "text/html; charset=utf-8", include_str!("page/index.html")),
    ("/icon.svg", "image/svg+xml", include_str!("page/icon.svg")),
    ("/style.css", "text/css; charset=utf-8", include_str!("page/style.css")),
    ("/api.js", SCRIPT, include_str!("page/api.js")),
    ("/dom.js", SCRIPT, include_str!("page/dom.js")),
    ("/explain.js", SCRIPT, include_str!("page/explain.js")),
    ("/main.js", SCRIPT, include_str!("page/main.js")),
    ("/option.js", SCRIPT, include_str!("page/option.js")),
    ("/tree.js", SCRIPT, include_str!("page/tree.js")),
];
