//! Samples in, events out.

mod event;

use std::ops::RangeInclusive;

pub use event::{Alarm, AlarmKind, Event};

/// The sample rates that the detector takes.
pub(crate) const RATES_HZ: RangeInclusive<u32> = 4000..=768_000;

/// The sample rate is outside 4 kHz to 768 kHz.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a sample rate of {rate_hz} Hz is outside {} to {} Hz", RATES_HZ.start(), RATES_HZ.end())]
#[non_exhaustive]
pub struct RateError {
    /// The rate that was refused.
    pub rate_hz: u32,
}

/// Finds all three alarm signals in one channel of audio.
pub struct Detector {}

impl Detector {
    /// A detector for audio at this sample rate.
    pub fn new(rate_hz: u32) -> Result<Self, RateError> {
        RATES_HZ
            .contains(&rate_hz)
            .then_some(Self {})
            .ok_or(RateError { rate_hz })
    }

    /// Takes the next samples, full scale being 1, and returns the events that they complete.
    pub fn process(&mut self, _samples: &[f32]) -> Vec<Event> {
        Vec::new()
    }

    /// Ends the input, and returns what was still undecided or unfinished.
    pub fn finish(self) -> Vec<Event> {
        Vec::new()
    }
}
