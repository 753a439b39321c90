//! What the command shares with the library. It is no part of the API, and may change at any time.

pub use crate::text::{STDIN, clock, escape_controls, printable, rounded, spoken_name};
pub use crate::trouble::{Explain, Remedy, Trouble, word_remedies};
