//! Morse code. A [`Keyer`] sends it, and a [`MessageReader`](super::MessageReader) reads it.

mod code;
mod decoder;
mod keyer;

pub(super) use code::{DISTRESS_SPEEDS_WPM, LONGEST_TEXT, PITCHES_HZ, SPEEDS_WPM};
pub(super) use decoder::MorseDecoder;
pub use decoder::ReceivedMorse;
pub use keyer::Keyer;
