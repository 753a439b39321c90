//! Distress messages: their words, and their Morse, DSC and telex forms.

pub mod dsc;
mod fsk;
pub mod message;
pub mod morse;
mod reader;
pub mod telex;

pub use reader::{Heard, Modes, Reader};
