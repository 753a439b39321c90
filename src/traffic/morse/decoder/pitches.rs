//! Finds the tones that stand out from the spectrum around them.

use std::ops::RangeInclusive;

use fearless_simd::Simd;
use fearless_simd_macros::simd;

use super::tick::SAMPLES_PER_TICK;
use crate::dsp::statistics::{median, peak_offset};
use crate::dsp::{LANES, PowerSpectrum, WORKING_RATE_HZ, vectorized};

const FRAME: usize = 1024;
const HOP: usize = FRAME / 2;
/// Up to 3250 Hz.
const BINS: usize = 26 * LANES;
const BIN_HZ: f32 = WORKING_RATE_HZ as f32 / FRAME as f32;
/// A receiver's passband, with a margin.
const PITCHES_HZ: RangeInclusive<f32> = 250.0..=3050.0;
/// A peak is the highest bin this far to each side, which passes over its own keying sidebands.
const PEAK_BINS: usize = 4;
/// The noise is the median this far to each side, which stays inside a narrow receiver filter.
const NOISE_BINS: usize = 16;
/// Two seconds of noise reach this in some bin about once an hour.
const CLEAR_RATIO: f32 = 2.6;
/// Enough to show that a known tone is still there.
const FAINT_RATIO: f32 = 2.0;
/// What lies 60 dB under the strongest tone is its distortion, or rounding.
const DYNAMIC_RANGE: f32 = 1e6;

#[derive(Clone, Copy, Debug)]
pub(super) struct PitchPeak {
    pub hz: f32,
    pub power: f32,
    /// Whether noise alone could hardly have made it.
    pub is_clear: bool,
}

pub(super) struct PitchFinder {
    spectrum: PowerSpectrum,
    /// The samples from the start of the next frame on.
    weighted: Vec<f32>,
    previous_block: [f32; BINS],
}

impl PitchFinder {
    pub fn new() -> Self {
        Self {
            spectrum: PowerSpectrum::new(FRAME),
            weighted: Vec::new(),
            previous_block: [0.0; BINS],
        }
    }

    /// The peaks of the next block and the one before it, strongest first. Each tick of
    /// `samples` counts by its weight.
    pub fn find(&mut self, samples: &[f32], weights: &[f32]) -> Vec<PitchPeak> {
        let held = self.weighted.len();
        self.weighted
            .extend(&samples[..weights.len() * SAMPLES_PER_TICK]);
        let ticks = self.weighted[held..]
            .chunks_mut(SAMPLES_PER_TICK)
            .zip(weights);
        for (tick, weight) in ticks.filter(|it| *it.1 < 1.0) {
            tick.iter_mut().for_each(|sample| *sample *= weight);
        }
        let block = vectorized!(sum_spectra(&mut self.spectrum, &self.weighted));
        self.weighted
            .drain(..self.weighted.len().saturating_sub(HOP));
        let powers: [f32; BINS] = std::array::from_fn(|bin| block[bin] + self.previous_block[bin]);
        self.previous_block = block;

        let bins = (PITCHES_HZ.start() / BIN_HZ) as usize..(PITCHES_HZ.end() / BIN_HZ) as usize;
        let weakest = powers[bins.clone()].iter().copied().fold(0.0, f32::max) / DYNAMIC_RANGE;
        let fainter = vectorized!(count_fainter_neighbours(&powers));
        let mut peaks: Vec<PitchPeak> = bins
            .filter(|&bin| fainter[bin] > NOISE_BINS as u32 && powers[bin] > weakest)
            .filter_map(|bin| peak(&powers, bin))
            .collect();
        peaks.sort_by(|a, b| b.power.total_cmp(&a.power));
        peaks
    }
}

#[simd]
fn sum_spectra<S: Simd>(_: S, spectrum: &mut PowerSpectrum, samples: &[f32]) -> [f32; BINS] {
    let [mut sums, mut powers] = [[0.0; BINS]; 2];
    for frame in samples.windows(FRAME).step_by(HOP) {
        spectrum.measure([frame, &[]], &mut powers);
        for (sum, power) in sums.iter_mut().zip(&powers) {
            *sum += power;
        }
    }
    sums
}

/// For each bin, how many of those around it are fainter by `FAINT_RATIO`. Counting is quicker than
/// finding the median, and most bins go no further.
#[simd]
fn count_fainter_neighbours<S: Simd>(_: S, powers: &[f32; BINS]) -> [u32; BINS] {
    let mut counts = [0; BINS];
    for others in powers.windows(BINS - 2 * NOISE_BINS) {
        let bins = counts[NOISE_BINS..].iter_mut().zip(&powers[NOISE_BINS..]);
        for ((count, &power), other) in bins.zip(others) {
            *count += u32::from(other * FAINT_RATIO < power);
        }
    }
    counts
}

fn peak(powers: &[f32], bin: usize) -> Option<PitchPeak> {
    let around = |reach: usize| powers[bin - reach..=bin + reach].iter().copied();
    let power = powers[bin];
    if around(PEAK_BINS).any(|other| other > power) {
        return None;
    }
    let noise = median(around(NOISE_BINS));
    // A Hann window's main lobe is close to a parabola in the logarithm of power.
    let offset = peak_offset([bin - 1, bin, bin + 1].map(|at| (powers[at] / power).max(1e-6).ln()));
    Some(PitchPeak {
        hz: (bin as f32 + offset) * BIN_HZ,
        power,
        is_clear: power > CLEAR_RATIO * noise,
    })
}
