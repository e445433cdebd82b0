//! Translates temporal formulas into deterministic parity automata, lazily.
