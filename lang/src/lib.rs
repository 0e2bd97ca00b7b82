//! COOL's reader, compiler and bytecode machine.
