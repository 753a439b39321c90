//! What joins the parts: scanning and keeping watch.

#[doc(hidden)]
pub mod hook;
pub mod monitor;
#[doc(hidden)]
pub mod scan;
#[cfg(feature = "card")]
pub mod watch;
