//! COOL's values, heap, collector and classes.
