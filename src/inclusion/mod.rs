//! Compares weighted automata.
