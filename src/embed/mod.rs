//! The runtime and its values. Nothing public here may show a type of the internal crates, apart from `Limits`.

pub(crate) mod convert;
pub(crate) mod error;
pub(crate) mod handle;
pub(crate) mod host;
pub(crate) mod runtime;
pub(crate) mod selector;
pub(crate) mod value;
