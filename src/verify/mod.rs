//! Measures a recorded alarm against the rules, and draws it.
