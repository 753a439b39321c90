//! What is done about a report besides printing it. Each has a thread and a queue of its own.

mod clip_file;
mod folder;
pub(super) mod hook;
#[cfg(feature = "web")]
pub(super) mod page_tap;
#[cfg(feature = "plot")]
mod painter;
#[cfg(feature = "plot")]
mod plotter;
mod recorder;
pub(super) mod set;
#[cfg(feature = "card")]
pub(super) mod speaker;
pub(super) mod tap;
