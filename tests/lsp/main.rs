//! `cool lsp`, driven through its standard streams as an editor would.

mod analysis;
mod client;
mod diagnostics;
