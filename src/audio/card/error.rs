//! Why a sound card cannot be used.

use super::description::Direction;
use crate::audio::NoSuchChannel;

const SEE_DEVICES: &str =
    "\nhint: this machine may have no sound card for that; list those that it has";

/// Why a sound card cannot be used. The text names the cause and a next step.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says it")]
pub enum CardError {
    #[error("cannot list the sound cards: {0}\nhint: check that the sound system is installed")]
    Unlisted(String),
    #[error("no {direction} sound card is called \"{wanted}\"{SEE_DEVICES}")]
    #[non_exhaustive]
    NotFound {
        wanted: String,
        direction: Direction,
    },
    #[error("\"{wanted}\" fits several sound cards: {}\nhint: name one of these", ids.join("  "))]
    #[non_exhaustive]
    Ambiguous { wanted: String, ids: Vec<String> },
    #[error("cannot open the sound card \"{id}\" for {direction}: {cause}{SEE_DEVICES}")]
    #[non_exhaustive]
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
    #[error(
        "the sound card was removed, or the sound server moved the audio to another card\nhint: check its cable; RF can knock a USB card off its bus"
    )]
    Moved,
    #[error(transparent)]
    Channel(#[from] NoSuchChannel),
}

impl CardError {
    pub(super) fn unavailable(id: &str, direction: Direction, error: &cpal::Error) -> Self {
        use cpal::ErrorKind::{DeviceBusy, DeviceNotAvailable, PermissionDenied};
        Self::Unavailable {
            id: id.to_owned(),
            direction,
            cause: match error.kind() {
                DeviceNotAvailable => "it is not there".to_owned(),
                DeviceBusy => "another program is using it".to_owned(),
                PermissionDenied => "this user may not (join the group \"audio\")".to_owned(),
                _ => error.to_string(),
            },
        }
    }
}
