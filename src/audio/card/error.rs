//! Why a sound card cannot be used.

use super::description::Direction;
use crate::audio::NoSuchChannel;
use crate::trouble::{Explain, Remedy, Trouble};

/// Why a sound card cannot be used. The text names the cause and a next step.
#[derive(Debug, thiserror::Error)]
#[error("{}", self.explain())]
#[non_exhaustive]
#[allow(missing_docs, reason = "each name says it")]
pub enum CardError {
    Unlisted(String),
    #[non_exhaustive]
    NotFound {
        wanted: String,
        direction: Direction,
    },
    #[non_exhaustive]
    Ambiguous {
        wanted: String,
        ids: Vec<String>,
    },
    #[non_exhaustive]
    Unavailable {
        id: String,
        direction: Direction,
        cause: String,
    },
    Unresponsive,
    Stopped,
    Moved,
    #[error(transparent)]
    Channel(#[from] NoSuchChannel),
}

impl Explain for CardError {
    fn explain(&self) -> Trouble {
        let (cause, remedy): (String, Remedy) = match self {
            Self::Unlisted(cause) => (
                format!("cannot list the sound cards: {cause}"),
                "check that the sound system is installed".into(),
            ),
            Self::NotFound { wanted, direction } => (
                format!("no {direction} sound card is called \"{wanted}\""),
                Remedy::ListCards,
            ),
            Self::Ambiguous { wanted, ids } => (
                format!("\"{wanted}\" fits several sound cards: {}", ids.join("  ")),
                Remedy::ChooseCard,
            ),
            Self::Unavailable {
                id,
                direction,
                cause,
            } => (
                format!("cannot open the sound card \"{id}\" for {direction}: {cause}"),
                Remedy::ListCards,
            ),
            Self::Unresponsive => (
                "the sound card does not answer".into(),
                "restart the sound server, or plug the card in again".into(),
            ),
            Self::Stopped => (
                "the sound card has stopped".into(),
                "check its cable and the sound server; RF can knock a USB card off its bus".into(),
            ),
            Self::Moved => (
                "the sound card was removed, or the sound server moved the audio to another card"
                    .into(),
                "check its cable; RF can knock a USB card off its bus".into(),
            ),
            Self::Channel(error) => return error.explain(),
        };
        Trouble::new(cause, remedy)
    }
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
