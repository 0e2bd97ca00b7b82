//! COOL.
