//! Morse code. A [`Keyer`] sends it, and a [`MessageReader`](super::MessageReader) reads it.

mod code;
mod decoder;
mod keyer;

pub(crate) use code::DISTRESS_SPEEDS_WPM;
#[cfg(feature = "files")]
pub(crate) use code::DOT_SECONDS_AT_1_WPM;
pub(super) use code::{PITCHES_HZ, SPEEDS_WPM};
pub(super) use decoder::MorseDecoder;
pub use decoder::ReceivedMorse;
pub use keyer::Keyer;
