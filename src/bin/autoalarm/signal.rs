//! The signals that `generate` and `play` take, and their options.
