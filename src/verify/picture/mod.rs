//! Pictures as PNG, drawn with a built-in font.

mod axes;
mod canvas;
mod detection;
mod folding;
mod spectrogram;
mod verification;

pub use detection::detection;
pub use verification::verification;
