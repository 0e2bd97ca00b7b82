//! Readers for the model and rule files that COOL loads.
