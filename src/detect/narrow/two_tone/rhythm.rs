//! A Fourier transform along time, at the cadences that the rules allow.

use std::f64::consts::TAU;
use std::ops::Range;

use arrayvec::ArrayVec;
use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;
use rustfft::num_complex::Complex32;

use crate::detect::limits::PERIOD_SECONDS;
use crate::detect::spectrogram::{BINS, FRAME_SECONDS, Spectrogram};
use crate::dsp::statistics::{best_by, peak_offset};
use crate::dsp::{LANES, vectorized};

/// Frames are taken in pairs, one on each side of the window's middle, which halves the work.
const MOST_PAIRS: usize = 128;
/// Enough independent sums to keep the processor busy, and few enough for its registers.
const CADENCES_AT_ONCE: usize = 2;
/// Cadences lie this many cycles a window apart, so that one between two loses little.
const STEP_CYCLES: f64 = 0.7;

/// How the level of each measured bin swings at each cadence.
pub(super) struct Rhythms {
    cadences_hz: Vec<f64>,
    /// For each cadence, its phase at the later frame of each pair.
    phasors: Vec<[Complex32; MOST_PAIRS]>,
    /// For each group of bins, and in it for each cadence.
    swings: Vec<Swings>,
}

#[derive(Clone, Copy, Default)]
struct Swings {
    re: [f32; LANES],
    im: [f32; LANES],
}

/// What a group of bins did over the window.
pub(super) struct Motion {
    pub variances: [f32; LANES],
    /// The greatest swing at any cadence, squared.
    pub peaks: [f32; LANES],
}

impl Rhythms {
    pub fn new(window_seconds: f64) -> Self {
        // One more step at each end shows when the best cadence lies outside the rules.
        let step_hz = STEP_CYCLES / window_seconds;
        let slowest_hz = PERIOD_SECONDS.end().recip() - step_hz;
        let range_hz = PERIOD_SECONDS.start().recip() + 1.2 * step_hz - slowest_hz;
        let count = ((range_hz / step_hz) as usize).next_multiple_of(CADENCES_AT_ONCE);
        let cadence_hz = |step: usize| slowest_hz + range_hz * step as f64 / (count - 1) as f64;
        let phasors = |hz: f64| {
            std::array::from_fn(|pair| {
                Complex32::cis((TAU * hz * FRAME_SECONDS * (pair as f64 + 0.5)) as f32)
            })
        };
        Self {
            cadences_hz: (0..count).map(cadence_hz).collect(),
            phasors: (0..count).map(cadence_hz).map(phasors).collect(),
            swings: vec![Swings::default(); BINS / LANES * count],
        }
    }

    /// Measures the group of bins from `first_bin`, a multiple of `LANES`.
    pub fn measure(
        &mut self,
        spectrogram: &Spectrogram,
        frames: Range<usize>,
        first_bin: usize,
    ) -> Motion {
        let count = self.cadences_hz.len();
        let swings = &mut self.swings[first_bin / LANES * count..][..count];
        vectorized!(transform(
            spectrogram,
            frames,
            first_bin,
            &self.phasors,
            swings
        ))
    }

    pub fn swing(&self, bin: usize, cadence: usize) -> Complex32 {
        let swings = &self.swings[bin / LANES * self.cadences_hz.len() + cadence];
        Complex32::new(swings.re[bin % LANES], swings.im[bin % LANES])
    }

    /// The cadence with the most power, and its period, unless that is clearly outside the rules.
    pub fn best(&self, power: impl Fn(usize) -> f32) -> Option<(usize, f64)> {
        let cadence = best_by(0..self.cadences_hz.len(), |&cadence| power(cadence))?;
        let &[slower_hz, hz, _] = self.cadences_hz[cadence.checked_sub(1)?..].first_chunk()?;
        let offset =
            peak_offset([cadence - 1, cadence, cadence + 1].map(|cadence| power(cadence).sqrt()));
        let period_seconds = (hz + f64::from(offset) * (hz - slower_hz)).recip();
        (0.987 * PERIOD_SECONDS.start()..1.03 * PERIOD_SECONDS.end())
            .contains(&period_seconds)
            .then_some((cadence, period_seconds))
    }
}

#[simd]
fn transform<S: Simd>(
    simd: S,
    spectrogram: &Spectrogram,
    frames: Range<usize>,
    first_bin: usize,
    phasors: &[[Complex32; MOST_PAIRS]],
    swings: &mut [Swings],
) -> Motion {
    let zero = f32x16::splat(simd, 0.0);
    let (middle, count) = (
        frames.end - frames.len() / 2,
        (frames.len() / 2).min(MOST_PAIRS),
    );
    let mean = spectrogram.excess_vector(simd, middle - count..middle + count, first_bin);
    let mut squares = zero + f32::MIN_POSITIVE;
    let mut pairs: ArrayVec<[f32x16<S>; 2], MOST_PAIRS> = ArrayVec::new();
    for step in 0..count {
        let (later, earlier) = (middle + step, middle - 1 - step);
        let later = spectrogram.excess_vector(simd, later..later + 1, first_bin) - mean;
        let earlier = spectrogram.excess_vector(simd, earlier..earlier + 1, first_bin) - mean;
        squares += later.mul_add(later, earlier * earlier);
        pairs.push([later + earlier, later - earlier]);
    }
    let mut peak = zero;
    for (swings, phasors) in swings
        .as_chunks_mut::<CADENCES_AT_ONCE>()
        .0
        .iter_mut()
        .zip(phasors.as_chunks::<CADENCES_AT_ONCE>().0)
    {
        let mut sums = [(zero, zero); CADENCES_AT_ONCE];
        for (step, [sum, difference]) in pairs.iter().enumerate().take(MOST_PAIRS) {
            for ((re, im), phasors) in sums.iter_mut().zip(phasors) {
                *re = sum.mul_add(phasors[step].re, *re);
                *im = difference.mul_add(phasors[step].im, *im);
            }
        }
        for (swings, (re, im)) in swings.iter_mut().zip(sums) {
            peak = peak.max(re.mul_add(re, im * im));
            *swings = Swings {
                re: re.to_array(),
                im: im.to_array(),
            };
        }
    }
    Motion {
        variances: (squares / (2 * count) as f32).to_array(),
        peaks: peak.to_array(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::detect::spectrogram::tests::of_noise;
    use crate::dsp::statistics::spread;

    #[test]
    fn the_vector_kernel_is_a_direct_dft() {
        let (spectrogram, mut rhythms) = (of_noise(60), Rhythms::new(7.0));
        let motion = rhythms.measure(&spectrogram, 6..60, 320);
        for (lane, bin) in (320..320 + LANES).enumerate() {
            let levels = (6..60).map(|frame| spectrogram.excess(frame..frame + 1, bin));
            let (mean, deviation) = spread(levels.clone());
            assert!((motion.variances[lane] - deviation.powi(2)).abs() < 1e-5);
            for (cadence, hz) in rhythms.cadences_hz.iter().enumerate() {
                let phasor = |frame: u8| {
                    Complex32::cis((TAU * hz * FRAME_SECONDS * (f64::from(frame) - 26.5)) as f32)
                };
                let direct: Complex32 = levels
                    .clone()
                    .zip(0..)
                    .map(|(level, frame)| (level - mean) * phasor(frame))
                    .sum();
                assert!((rhythms.swing(bin, cadence) - direct).norm() < 1e-4);
                assert!(direct.norm_sqr() < 1.001 * motion.peaks[lane]);
            }
        }
    }
}
