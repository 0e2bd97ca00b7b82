//! `cool lsp`, driven through its standard streams as an editor would.

mod client;
mod diagnostics;
