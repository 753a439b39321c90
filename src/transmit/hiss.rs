//! Brings a synthetic voice's hiss into the band of a radiotelephone.
//!
//! A person's S, F and Z have some of their power below 3 kHz. The synthesizer's have almost none,
//! so that over a radio SEVEN and ZERO would lose their first sounds.

use std::ops::Range;

use super::compressor::mean_power;
use crate::channel::{self, Channel};
use crate::dsp::{Resampler, WORKING_RATE_HZ};

/// The top of a radiotelephone's band.
pub(super) const HIGHEST_HZ: f64 = 3400.0;
const HISS_HZ: Range<f64> = 2300.0..HIGHEST_HZ;
/// Over the hiss that is lost, as a receiver passes only half of that band.
const HISS_GAIN: f32 = 2.0;
/// Its level is followed in steps of 5 ms.
const BLOCK: usize = WORKING_RATE_HZ as usize / 200;

/// The speech at the working rate, with noise in the band wherever it had sound above the band.
pub(super) fn lower_hiss(speech: &[f32], rate_hz: u32) -> Vec<f32> {
    let mut low = resample(speech, rate_hz, WORKING_RATE_HZ);
    let kept = resample(&low, WORKING_RATE_HZ, rate_hz);
    let lost = Vec::from_iter(speech.iter().zip(kept).map(|(all, kept)| all - kept));
    let start = |block: usize| {
        (block * BLOCK * rate_hz as usize / WORKING_RATE_HZ as usize).min(lost.len())
    };
    let white = Channel::new(0).noise(0.0);
    let white = white.apply(vec![0.0; low.len()], WORKING_RATE_HZ, 1.0);
    let noise = channel::in_band(HISS_HZ, WORKING_RATE_HZ, white.collect());
    let noise_power = mean_power(&noise).max(f32::MIN_POSITIVE);
    for (index, (block, noise)) in low.chunks_mut(BLOCK).zip(noise.chunks(BLOCK)).enumerate() {
        let lost_power = mean_power(&lost[start(index)..start(index + 1)]);
        for (sample, noise) in block.iter_mut().zip(noise) {
            *sample += HISS_GAIN * (lost_power / noise_power).sqrt() * noise;
        }
    }
    low
}

pub(super) fn resample(samples: &[f32], from_hz: u32, to_hz: u32) -> Vec<f32> {
    let (mut resampler, mut resampled) = (Resampler::new(from_hz, to_hz, HIGHEST_HZ), Vec::new());
    resampler.process(samples, &mut resampled);
    resampler.flush(&mut resampled);
    resampled
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::synth::Sequence;

    #[test]
    fn a_hiss_above_the_band_is_heard_in_it_and_a_vowel_is_left_alone() {
        let tone = |hz, rate_hz| Sequence::new().tone(hz, 1.0).samples(rate_hz);
        let speech = Vec::from_iter(tone(500.0, 22_050).chain(tone(6000.0, 22_050)));
        let lowered = lower_hiss(&speech, 22_050);
        let errors = Vec::from_iter(tone(500.0, 8000).zip(&lowered).map(|(a, b)| a - b));
        assert!(mean_power(&errors[400..7600]) < 1e-4);
        assert!((1.5..2.5).contains(&mean_power(&lowered[8400..15_600])));
    }
}
