//! What a receiver does to all that it hears: a passband, and gain control.

use std::ops::Range;

use super::analytic::Analytic;
use crate::dsp::Agc;

/// Where the response is 6 dB down.
const PASSBAND_HZ: Range<f64> = 200.0..2950.0;
/// The gain control starts at the peaks of speech that is as strong as the tone, so that a weaker
/// station, or none, sounds weaker.
const THRESHOLD_OVER_SIGNAL: f32 = 1.7;

pub(crate) struct RadioReceiver {
    filter: Analytic,
    agc: Agc,
}

impl RadioReceiver {
    pub(crate) fn new(rate_hz: u32, tone_amplitude: f32) -> Self {
        let threshold = (THRESHOLD_OVER_SIGNAL * tone_amplitude.abs()).max(f32::MIN_POSITIVE);
        Self {
            filter: Analytic::within(PASSBAND_HZ, rate_hz.into()),
            agc: Agc::new(rate_hz, threshold),
        }
    }

    /// Only the passband.
    #[cfg(feature = "files")]
    pub(crate) fn filter(rate_hz: u32, mut samples: impl Iterator<Item = f32>) -> Vec<f32> {
        let mut filter = Analytic::within(PASSBAND_HZ, rate_hz.into());
        std::iter::from_fn(|| Some(filter.next(&mut samples)?.re)).collect()
    }

    #[inline]
    pub(crate) fn next(&mut self, antenna: &mut impl Iterator<Item = f32>) -> Option<f32> {
        Some(self.agc.next(self.filter.next(antenna)?.re))
    }
}
