//! COOL's built-in functions and its library written in COOL.
