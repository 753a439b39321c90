//! Keys and reads Morse.

mod code;
mod reader;

pub use reader::{Heard, Reader};
