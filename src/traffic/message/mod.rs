//! Messages as data, and their words.
