//! What the user says of a band of IQ.

use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::dsp::{Demodulation, IQ_RATES_HZ};
use crate::quantity::{ParseError, Quantity};
use crate::trouble::{Explain, Remedy, Trouble};

/// Each one has its own detector and decoders.
pub(super) const MOST_DIALS: usize = *crate::audio::CHANNEL_COUNTS.end();
const DIALS_HZ: RangeInclusive<f64> = -5e6..=1e10;

/// How to listen to IQ: two channels that hold a band of radio, I first.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct IqOptions {
    /// The radio frequency at the middle of the band. Every distress channel in the band is then
    /// watched. Without it, the centre is.
    pub centre_hz: Option<f64>,
    /// What else to watch.
    pub dials: Vec<Dial>,
}

/// A frequency to watch, parsed from text such as `7.055MHz` or `7055k:lsb`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dial {
    pub(super) frequency_hz: f64,
    pub(super) mode: Option<Demodulation>,
}

impl Dial {
    /// Where the centre is not known, the frequency counts from it. With no mode, it is watched in
    /// upper sideband, AM, CW and FM at once.
    pub fn new(frequency_hz: f64, mode: Option<Demodulation>) -> Self {
        Self { frequency_hz, mode }
    }
}

impl FromStr for Dial {
    type Err = ParseError;

    fn from_str(typed: &str) -> Result<Self, ParseError> {
        let (frequency, mode) = match typed.split_once(':') {
            Some((frequency, mode)) => (frequency, Some(mode_named(mode)?)),
            None => (typed, None),
        };
        let frequency_hz = Quantity::Frequency.read(frequency, &DIALS_HZ)?;
        Ok(Self { frequency_hz, mode })
    }
}

fn mode_named(typed: &str) -> Result<Demodulation, ParseError> {
    let word = typed.trim().to_ascii_lowercase();
    let name = if word == "nfm" { "fm" } else { &word };
    let found = Demodulation::ALL.into_iter().find(|it| it.name() == name);
    let names = Demodulation::ALL.map(Demodulation::name).join(", ");
    let hint = format!("give one of {names}");
    found.ok_or(ParseError::new(format!("{typed:?} is not a mode"), hint))
}

/// IQ cannot be watched as was asked.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}", self.explain())]
#[non_exhaustive]
pub enum IqError {
    /// The input has this many channels.
    ChannelCount(usize),
    /// The input has this sample rate.
    Rate(u32),
    /// A dial's signal is not all in the band.
    #[non_exhaustive]
    OutsideBand {
        /// The dial, in words.
        dial: String,
        /// The band, in words.
        band: String,
    },
    /// There would be this many channels to watch, counting each mode.
    TooManyDials(usize),
}

impl Explain for IqError {
    fn explain(&self) -> Trouble {
        let (least, most) = IQ_RATES_HZ.into_inner();
        match self {
            Self::ChannelCount(count) => Trouble::new(
                format!("IQ has two channels, and this has {count}"),
                Remedy::StateAudio,
            ),
            Self::Rate(hz) => Trouble::new(
                format!("IQ at {hz} samples a second is outside {least} to {most}"),
                "record it at a rate in that range",
            ),
            Self::OutsideBand { dial, band } => {
                let cause = format!("the dial {dial} does not fit in the band, which is {band}");
                Trouble::new(cause, "check the dial's unit").or(Remedy::StateCentre)
            }
            Self::TooManyDials(count) => Trouble::new(
                format!("{count} channels are more than the {MOST_DIALS} that can be watched"),
                "give each dial a mode, or give fewer",
            ),
        }
    }
}
