//! The page's files, which are built into the command.

const SCRIPT: &str = "text/javascript; charset=utf-8";
const STYLE: &str = "text/css; charset=utf-8";

/// The path, the content type and the text of each.
pub(super) const FILES: &[(&str, &str, &str)] = &[
    ("/", "text/html; charset=utf-8", include_str!("page/index.html")),
    ("/icon.svg", "image/svg+xml", include_str!("page/icon.svg")),
    ("/dialogs.css", STYLE, include_str!("page/dialogs.css")),
    ("/options.css", STYLE, include_str!("page/options.css")),
    ("/style.css", STYLE, include_str!("page/style.css")),
    ("/actions.js", SCRIPT, include_str!("page/actions.js")),
    ("/api.js", SCRIPT, include_str!("page/api.js")),
    ("/background.js", SCRIPT, include_str!("page/background.js")),
    ("/csv.js", SCRIPT, include_str!("page/csv.js")),
    ("/design.js", SCRIPT, include_str!("page/design.js")),
    ("/dom.js", SCRIPT, include_str!("page/dom.js")),
    ("/explain.js", SCRIPT, include_str!("page/explain.js")),
    ("/format.js", SCRIPT, include_str!("page/format.js")),
    ("/keys.js", SCRIPT, include_str!("page/keys.js")),
    ("/lines.js", SCRIPT, include_str!("page/lines.js")),
    ("/link.js", SCRIPT, include_str!("page/link.js")),
    ("/main.js", SCRIPT, include_str!("page/main.js")),
    ("/notice.js", SCRIPT, include_str!("page/notice.js")),
    ("/number.js", SCRIPT, include_str!("page/number.js")),
    ("/option.js", SCRIPT, include_str!("page/option.js")),
    ("/outline.js", SCRIPT, include_str!("page/outline.js")),
    ("/parts.js", SCRIPT, include_str!("page/parts.js")),
    ("/queue.js", SCRIPT, include_str!("page/queue.js")),
    ("/session.js", SCRIPT, include_str!("page/session.js")),
    ("/sidebar.js", SCRIPT, include_str!("page/sidebar.js")),
    ("/summary.js", SCRIPT, include_str!("page/summary.js")),
    ("/totals.js", SCRIPT, include_str!("page/totals.js")),
    ("/tree.js", SCRIPT, include_str!("page/tree.js")),
];
