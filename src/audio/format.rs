//! The rate and the channels of some audio.

use std::fmt;
use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::quantity::ParseError;
use crate::trouble::{Explain, Remedy, Trouble};

pub(crate) const CHANNEL_COUNTS: RangeInclusive<usize> = 1..=64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Format {
    pub(crate) rate_hz: u32,
    pub(crate) channel_count: usize,
}

impl Format {
    pub(crate) const fn new(rate_hz: u32, channel_count: usize) -> Self {
        Self {
            rate_hz,
            channel_count,
        }
    }

    /// How long this many interleaved samples last.
    pub(crate) fn seconds(self, sample_count: usize) -> f64 {
        (sample_count / self.channel_count) as f64 / f64::from(self.rate_hz)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (count, rate_hz) = (self.channel_count, self.rate_hz);
        write!(f, "{count}-channel audio at {rate_hz} Hz")
    }
}

/// One channel, parsed from `left`, `right` or a number that counts from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChannelNumber(NonZeroUsize);

/// A channel was chosen that the audio does not have.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", self.explain())]
pub struct NoSuchChannel {
    wanted: usize,
    channel_count: usize,
}

impl Explain for NoSuchChannel {
    fn explain(&self) -> Trouble {
        let Self {
            wanted,
            channel_count,
        } = self;
        let cause = format!("there is no channel {wanted}: the audio has only {channel_count}");
        Trouble::new(cause, "count channels from 1").or(Remedy::UseAllChannels)
    }
}

impl ChannelNumber {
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

impl FromStr for ChannelNumber {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number = match text.to_ascii_lowercase().as_str() {
            "left" => "1",
            "right" => "2",
            _ => text,
        };
        let refusal = |_| {
            ParseError::new(
                "it is not a channel",
                "give `left`, `right` or a number from 1",
            )
        };
        number.parse().map(Self).map_err(refusal)
    }
}
