//! Pictures as PNG, drawn with a built-in font.

mod axes;
mod canvas;
mod detection;
mod folding;
mod lens;
mod spectrogram;
mod verification;

pub(crate) use detection::detection;
pub use verification::verification;
