//! The messages that `script`, `generate` and `play` take, and their options.
