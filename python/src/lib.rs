//! The native part of the Python package.
//!
//! A runtime cannot leave its thread, so each has a thread of its own, which never touches Python.
//! The calling thread posts a request and waits without the interpreter's lock. It is also the one
//! that runs Python's callbacks, signal handlers and `sys.stdout`, all from `cool/_session.py`.
//! So a panic ends only that runtime.
//!
//! The native methods avoid running Python code. When the interpreter ends, it kills its daemon
//! threads wherever they are in such code, which aborts the process if Rust is on their stack.

mod block;
mod call;
mod channel;
mod choices;
mod datum;
mod objects;
mod python_values;
mod server;
mod turns;
mod worker;

#[cfg(panic = "abort")]
compile_error!("a panic must unwind, or it would end the Python interpreter");

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{block::Block, call::Call, objects::Handle, turns::Turn, worker::Worker};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
