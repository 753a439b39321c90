//! One channel, as a person names it.

use std::num::NonZeroUsize;
use std::str::FromStr;

/// A channel's number, counting from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Channel(NonZeroUsize);

/// A channel was chosen that the audio does not have.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "there is no channel {wanted}: the audio has only {channel_count}\n\
     hint: channels count from 1; leave out --channel to use them all"
)]
pub struct NoSuchChannel {
    wanted: usize,
    channel_count: usize,
}

impl Channel {
    /// Its place in a frame, counting from 0.
    pub fn index(self, channel_count: usize) -> Result<usize, NoSuchChannel> {
        let wanted = self.0.get();
        if wanted > channel_count {
            return Err(NoSuchChannel {
                wanted,
                channel_count,
            });
        }
        Ok(wanted - 1)
    }
}

impl FromStr for Channel {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number = match text.to_ascii_lowercase().as_str() {
            "left" => "1",
            "right" => "2",
            _ => text,
        };
        let refusal = "a channel is `left`, `right` or a number from 1";
        number.parse().map(Self).map_err(|_| refusal)
    }
}
