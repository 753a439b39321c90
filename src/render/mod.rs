//! Pictures as PNG, drawn with a built-in font.

mod axes;
mod canvas;
mod detection;
mod folding;
mod heatmap;
mod verification;
mod view;

pub(crate) use detection::detection;
pub use verification::verification;
