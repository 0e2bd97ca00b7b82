//! `cool lsp`, driven through its standard streams as an editor would.

mod analysis;
mod client;
mod completion;
mod cursor;
mod diagnostics;
mod hover;
mod macros;
#[cfg(target_os = "linux")]
mod memory;
mod navigation;
mod outline;
mod protocol;
mod random;
