#![doc = include_str!("../docs/embedding.md")]

mod embed;
#[doc(hidden)]
pub mod files;
#[doc(hidden)]
pub mod internal;
pub mod model;
#[cfg(feature = "pictures")]
#[doc(hidden)]
pub mod pictures;

pub use cool_lang::Limits;
pub use embed::error::{Error, ErrorKind, Place};
pub use embed::handle::Handle;
pub use embed::runtime::{Interrupter, Runtime};
pub use embed::selector::Hypothesis;
pub use embed::value::Value;
#[doc(no_inline)]
pub use model::Model;
