//! Brings a synthetic voice's hiss into the band of a radiotelephone.
//!
//! A person's S, F and Z have some of their power below 3 kHz. The synthesizer's have almost none,
//! so that over a radio SEVEN and ZERO would lose their first sounds.

use std::f32::consts::TAU;
use std::ops::Range;

use num_complex::Complex32;

use crate::dsp::{Fft, Resampler, WORKING_RATE_HZ, band_pass};

const HISS_HZ: Range<f64> = 2300.0..3400.0;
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
    let mut noise = noise().into_iter().cycle();
    for (index, block) in low.chunks_mut(BLOCK).enumerate() {
        let level = HISS_GAIN * rms(&lost[start(index)..start(index + 1)]);
        for (sample, noise) in block.iter_mut().zip(&mut noise) {
            *sample += level * noise;
        }
    }
    low
}

fn resample(samples: &[f32], from_hz: u32, to_hz: u32) -> Vec<f32> {
    let (mut resampler, mut resampled) = (Resampler::new(from_hz, to_hz, HISS_HZ.end), Vec::new());
    resampler.process(samples, &mut resampled);
    resampler.flush(&mut resampled);
    resampled
}

/// A loop of about a second, with a power of one.
fn noise() -> Vec<f32> {
    const LENGTH: usize = 8192;
    let (mut rng, rate_hz) = (fastrand::Rng::with_seed(0), f64::from(WORKING_RATE_HZ));
    let mut bins = band_pass(
        HISS_HZ.start / rate_hz..HISS_HZ.end / rate_hz,
        LENGTH / 32,
        LENGTH,
    );
    bins.iter_mut()
        .for_each(|bin| *bin *= Complex32::cis(TAU * rng.f32()));
    Fft::new(LENGTH).inverse(&mut bins);
    let noise = Vec::from_iter(bins.iter().map(|it| it.re));
    let level = rms(&noise);
    noise.iter().map(|it| it / level).collect()
}

fn rms(samples: &[f32]) -> f32 {
    (samples.iter().map(|it| it * it).sum::<f32>() / samples.len().max(1) as f32).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hiss_above_the_band_is_heard_in_it_and_a_vowel_is_left_alone() {
        let tone = |hz: f32, rate_hz: u16| {
            (0..rate_hz)
                .map(move |n| (TAU * (hz * f32::from(n) / f32::from(rate_hz)).fract()).sin())
        };
        let speech = Vec::from_iter(tone(500.0, 22_050).chain(tone(6000.0, 22_050)));
        let lowered = lower_hiss(&speech, 22_050);
        let errors = Vec::from_iter(
            tone(500.0, 8000)
                .zip(&lowered)
                .map(|(ideal, it)| it - ideal),
        );
        assert!(rms(&errors[400..7600]) < 0.01);
        assert!((1.2..1.6).contains(&rms(&lowered[8400..15_600])));
    }
}
