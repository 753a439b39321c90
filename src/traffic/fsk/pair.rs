//! The magnitudes of VHF's two tones.

use std::array;
use std::f64::consts::TAU;

use fearless_simd::{f32x8, prelude::*};
use fearless_simd_macros::simd;
use rustfft::num_complex::Complex64;

use super::Modulation;
use super::bank::bit_window;
use crate::dsp::{WORKING_RATE_HZ, vectorized};

pub(super) const TONES_HZ: [f64; 2] = [Modulation::VHF.y_hz, Modulation::VHF.b_hz];
pub(super) const TAPS: usize = 28;
/// A frame lasts 5/3 of a sample, so three are measured together every five samples.
const STEP_SAMPLES: usize = 5;
const STEP_FRAMES: usize = 3;
const STEP_MAGNITUDES: usize = STEP_FRAMES * TONES_HZ.len();
/// The filters are made deaf below about 600 Hz, where hum and de-emphasized noise are strong,
/// by subtracting their own average over this many taps each way.
const SMOOTHING_TAPS: i32 = 6;

/// For each tap, the real and the imaginary weights of a step's magnitudes, padded to a vector.
pub(super) struct Pair([[[f32; 8]; 2]; TAPS]);

impl Pair {
    pub(super) fn new() -> Self {
        let weights = |tap: usize| {
            let weights: [Complex64; 8] = array::from_fn(|place| {
                let (frame, tone) = (place / TONES_HZ.len(), place % TONES_HZ.len());
                let delay = (frame * STEP_SAMPLES) as f64 / STEP_FRAMES as f64;
                weight(TONES_HZ[tone], tap as f64 - (TAPS / 2 - 1) as f64 - delay)
            });
            [
                weights.map(|weight| weight.re as f32),
                weights.map(|weight| weight.im as f32),
            ]
        };
        Self(array::from_fn(weights))
    }

    pub(super) fn measure(&self, samples: &[f32], magnitudes: &mut [f32]) {
        vectorized!(measure(self, samples, magnitudes));
    }
}

#[simd]
fn measure<S: Simd>(simd: S, pair: &Pair, samples: &[f32], magnitudes: &mut [f32]) {
    let windows = samples.windows(TAPS).step_by(STEP_SAMPLES);
    for (window, magnitudes) in windows.zip(magnitudes.chunks_exact_mut(STEP_MAGNITUDES)) {
        // Even and odd taps have their own sums, so that neither waits for the other.
        let mut sums = [[f32x8::splat(simd, 0.0); 2]; 2];
        for (samples, taps) in window
            .as_chunks::<2>()
            .0
            .iter()
            .zip(pair.0.as_chunks::<2>().0)
        {
            for ((&sample, [re_weights, im_weights]), [re, im]) in
                samples.iter().zip(taps).zip(&mut sums)
            {
                *re = f32x8::load_array_ref(simd, re_weights).mul_add(sample, *re);
                *im = f32x8::load_array_ref(simd, im_weights).mul_add(sample, *im);
            }
        }
        let (re, im) = (sums[0][0] + sums[1][0], sums[0][1] + sums[1][1]);
        magnitudes.copy_from_slice(&(re * re + im * im).sqrt().as_slice()[..STEP_MAGNITUDES]);
    }
}

fn weight(hz: f64, samples_from_centre: f64) -> Complex64 {
    let matched = |offset: i32| {
        let seconds = (samples_from_centre + f64::from(offset)) / f64::from(WORKING_RATE_HZ);
        let weight = bit_window(seconds * f64::from(Modulation::VHF.baud));
        Complex64::from_polar(weight, TAU * hz * seconds)
    };
    let width = f64::from(2 * SMOOTHING_TAPS);
    let share = |offset| (1.0 + (TAU * f64::from(offset) / width).cos()) / width;
    let average: Complex64 = (-SMOOTHING_TAPS..SMOOTHING_TAPS)
        .map(|offset| matched(offset) * share(offset))
        .sum();
    matched(0) - average
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_magnitudes_are_those_of_a_filter_centred_on_each_frame() {
        let mut rng = fastrand::Rng::with_seed(1);
        let samples: Vec<f32> = (0..64).map(|_| rng.f32() - 0.5).collect();
        let mut magnitudes = [0.0; 4 * STEP_MAGNITUDES];
        Pair::new().measure(&samples, &mut magnitudes);
        for (place, magnitude) in magnitudes.into_iter().enumerate() {
            let centre = 13.0 + (place / 2) as f64 * 5.0 / 3.0;
            let term =
                |n: usize| weight(TONES_HZ[place % 2], n as f64 - centre) * samples[n] as f64;
            let direct: Complex64 = (0..samples.len()).map(term).sum();
            assert!((direct.norm() as f32 - magnitude).abs() < 1e-3, "{place}");
        }
    }
}
