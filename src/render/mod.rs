//! Pictures as PNG, drawn with a built-in font, and the web page.

mod axes;
mod canvas;
mod detection;
mod folding;
mod heatmap;
#[cfg(feature = "web")]
pub(crate) mod page;
#[cfg(feature = "web")]
pub(crate) mod spectrogram;
mod verification;
mod view;
#[cfg(feature = "web")]
pub(crate) mod waterfall;

pub(crate) use detection::detection;
pub(crate) use heatmap::Sound;
pub use verification::verification;
