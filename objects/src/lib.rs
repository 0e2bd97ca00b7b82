//! COOL's values, heap, collector and classes.
//!
//! This crate is a part of `cool-runtime` and changes with it. Programs use the `cool` library.

mod arena;
mod bindings;
mod class;
mod collect;
mod copy;
mod digest;
mod equality;
mod equalp;
mod heap;
mod precedence;
mod slot;
mod symbol;
mod table;
mod text;
mod value;
mod write;

pub use bindings::Binding;
pub use class::{Accessor, Class, ClassConstraint, ClassError, ClassId, Classes};
pub use collect::{Collected, Marking, Tracer};
pub use digest::{Digest, scramble};
pub use equalp::fold_case;
pub use heap::{Array, Closure, Foreign, Heap, Instance, PropositionInfo};
pub use slot::{Initial, Slot, SlotKind, SlotOptions, SlotSpec};
pub use symbol::{Symbol, Symbols};
pub use table::{Equality, Table};
pub use text::{Characters, Text};
pub use value::Value;
pub use write::{DataVersion, Epoch, SlotWrite, VariablesVersion};
