//! Plays to and records from a sound card.
//!
//! A card can vanish, or freeze without an error, and any call into a frozen one may never return.
//! So each stream is opened, held and closed by a thread that can be abandoned, and its health is
//! judged by whether frames move.

mod capture;
mod codec;
mod device;
mod playback;
mod stream;

use std::time::Duration;

pub(crate) use capture::{Block, Capture};
pub use device::{Card, Direction, list};
pub(crate) use playback::Playback;
pub(crate) use stream::Opening;

pub(crate) use super::format::Format;
use super::format::NoSuchChannel;

/// How long a card may take to open and start moving frames.
pub(crate) const START_PATIENCE: Duration = Duration::from_secs(8);

const SEE_DEVICES: &str = "\nhint: this machine may have no sound card for that; `autoalarm devices` lists those that it has";

/// Why a sound card cannot be used.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message says it")]
pub enum Error {
    #[error("cannot list the sound cards: {0}\nhint: check that the sound system is installed")]
    Unlisted(String),
    #[error("no {direction} sound card is called \"{wanted}\"{SEE_DEVICES}")]
    NotFound {
        wanted: String,
        direction: Direction,
    },
    #[error("\"{wanted}\" fits several sound cards: {}\nhint: give --device one of these", ids.join("  "))]
    Ambiguous { wanted: String, ids: Vec<String> },
    #[error("cannot open the sound card \"{id}\" for {direction}: {cause}{SEE_DEVICES}")]
    Unavailable {
        id: String,
        direction: Direction,
        cause: String,
    },
    #[error(
        "the sound card does not answer\nhint: restart the sound server, or plug the card in again"
    )]
    Unresponsive,
    #[error(
        "the sound card has stopped\nhint: check its cable and the sound server; RF can knock a USB card off its bus"
    )]
    Stopped,
    #[error(transparent)]
    Channel(#[from] NoSuchChannel),
}

/// Keeps ALSA from printing its own complaints, for the calling thread.
fn hush_alsa() {
    #[cfg(target_os = "linux")]
    let _ = alsa::Output::local_error_handler();
}
