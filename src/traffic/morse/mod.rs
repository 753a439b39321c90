//! Keys and reads Morse.

mod code;
mod keyer;
mod reader;

pub use keyer::{Keyer, Unsendable};
pub use reader::{Heard, Reader};
