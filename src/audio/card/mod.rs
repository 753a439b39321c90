//! Lists the sound cards, and plays to and records from them for the rest of the library.
//!
//! A card can vanish, or freeze without an error, and any call into a frozen one may never return.
//! So each stream is opened, held and closed by a thread that can be abandoned, and its health is
//! judged by whether frames move.

#[cfg(target_os = "linux")]
mod alsa_device;
mod callback;
mod capture;
mod cpal_device;
mod description;
mod device;
mod error;
#[cfg_attr(not(feature = "ptt"), allow(dead_code))]
mod playback;
#[cfg(target_os = "linux")]
mod sound_server;
mod stream;

pub(crate) use capture::Block;
pub use capture::CardReader;
pub use description::{Card, Direction};
pub use device::list;
pub use error::CardError;
pub(crate) use playback::Playback;
pub(crate) use stream::Opening;
#[cfg(feature = "ptt")]
pub(crate) use stream::START_PATIENCE;
