//! What joins the parts: scanning, keeping watch and transmitting.

#[doc(hidden)]
pub mod hook;
pub mod monitor;
#[doc(hidden)]
pub mod procedure;
#[doc(hidden)]
pub mod programme;
#[doc(hidden)]
pub mod scan;
#[doc(hidden)]
pub mod transmit;
pub mod watch;
