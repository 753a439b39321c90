//! Pictures as PNG, drawn with a built-in font.
//!
//! Pictures of detections and the web page are made here too, but are asked for through
//! [`receive`](crate::receive).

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
