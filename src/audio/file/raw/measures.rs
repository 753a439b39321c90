//! Measures of a few thousand samples.

use std::collections::HashSet;
use std::f32::consts::LN_2;

use crate::dsp::statistics::{greatest, mean, median};
use crate::dsp::{HANN_BANDWIDTH_BINS, PowerSpectrum};

const FEWEST_VALUES: usize = 16;

/// A wave of a few values, such as a square one with dither, can pass for nearly anything.
pub(super) fn is_made_up(samples: &[f32]) -> bool {
    let mut values = HashSet::new();
    samples.iter().all(|sample| {
        values.insert(sample.to_bits());
        values.len() < FEWEST_VALUES
    })
}

/// Ten times more of them are at the peak than of random bytes. Their low bytes are then all alike.
pub(super) fn is_clipped(samples: &[f32]) -> bool {
    let peak = greatest(samples.iter().map(|it| it.abs()));
    10 * samples.iter().filter(|it| it.abs() > 0.99 * peak).count() > samples.len()
}

pub(super) fn rms(samples: impl Iterator<Item = f32>) -> f32 {
    mean(samples.map(|it| it * it)).sqrt()
}

/// The RMS of white noise at the floor of their spectrum, which tones do not raise.
pub(super) fn level<'a>(samples: impl Iterator<Item = &'a f32>) -> f64 {
    let samples = Vec::from_iter(samples.copied());
    let mut spectrum = PowerSpectrum::padded(samples.len(), 0);
    let floor = median(spectrum.around(&samples, samples.len() / 2).iter().copied());
    // The median of noise's power is ln 2 of its mean.
    let bins = samples.len() as f32 / 2.0 / HANN_BANDWIDTH_BINS;
    (floor / LN_2 / 2.0 * bins).sqrt().into()
}
