//! Roughly measures every tone of a band, twice a bit. This is most of the work that noise costs.
//!
//! Each lane of a vector is a filter of its own. For so few taps that is quicker than a transform.

use std::array::from_fn;

use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;
use num_complex::Complex64;

use super::filters::{hf_tone_hz, matched, vhf_weight};
use super::modulation::{FRAMES_PER_BIT, Modulation};
use crate::dsp::{Aligned, LANES, WORKING_RATE_HZ, vectorized};

/// The samples that are measured at once: 50 ms, which is whole bits on either band.
pub(super) const BLOCK: usize = WORKING_RATE_HZ as usize / 20;
/// The filters reach this many samples beyond each end of a block.
pub(super) const REACH: usize = 4 * LANES;
/// Where the bits begin is not known yet, so each is measured at this many points.
pub(super) const POINTS_PER_BIT: usize = 2;
pub(super) const FRAMES_PER_POINT: usize = FRAMES_PER_BIT as usize / POINTS_PER_BIT;

/// On MF/HF every second tone is enough to find a signal by, as one midway loses only 0.8 dB.
pub(super) const HF_TONE_STEP: usize = 2;
pub(super) const HF_TONES: usize = 4 * LANES;
const HF_HOP: usize = 40;
/// The roundest edges that the reach has room for.
const HF_EDGE_BITS: f64 = 0.6;

/// On VHF six points last 20 samples, and both their tones are measured together.
const VHF_HOP: usize = 20;
const VHF_POINTS: usize = 6;
const VHF_TAPS: usize = 40;
/// The taps before the first of those points.
const VHF_LEAD: usize = 11;

/// This many hops share each load of the taps.
const BATCH: usize = 5;

/// One tap of sixteen filters: the real parts, and the imaginary parts.
#[repr(align(64))]
struct Tap([[f32; LANES]; 2]);

pub(super) struct FilterBank {
    modulation: Modulation,
    /// All the taps of the first sixteen filters, then those of the next.
    taps: Vec<Tap>,
    /// Room for the even and the odd part of the samples about each point.
    folded: Aligned<f32>,
    magnitudes: Aligned<f32>,
}

impl FilterBank {
    pub fn new(modulation: Modulation) -> Self {
        let tap = |weights: [Complex64; LANES]| {
            Tap([
                weights.map(|it| it.re as f32),
                weights.map(|it| it.im as f32),
            ])
        };
        let hf_tap = |index: usize| {
            tap(from_fn(|lane| {
                let hz = hf_tone_hz(HF_TONE_STEP * (index / REACH * LANES + lane));
                matched(modulation, HF_EDGE_BITS, hz, (index % REACH) as f64 + 0.5)
            }))
        };
        let vhf_tap = |index: usize| {
            tap(from_fn(|lane| {
                let centre = VHF_LEAD as f64 + (lane / 2 * VHF_HOP) as f64 / VHF_POINTS as f64;
                vhf_weight(
                    [modulation.y_hz, modulation.b_hz][lane % 2],
                    index as f64 - centre,
                )
            }))
        };
        let (taps, count) = if modulation == Modulation::HF {
            let taps = (0..HF_TONES / LANES * REACH).map(hf_tap);
            (taps.collect(), BLOCK / HF_HOP * HF_TONES)
        } else {
            let taps = (0..VHF_TAPS).map(vhf_tap);
            (taps.collect(), BLOCK / VHF_HOP * VHF_POINTS * 2)
        };
        Self {
            modulation,
            taps,
            folded: Aligned::zeros(BLOCK / HF_HOP * 2 * REACH),
            magnitudes: Aligned::zeros(count),
        }
    }

    /// The magnitudes of the tones, lowest first, at one point of a block after another.
    pub fn measure(&mut self, samples: &[f32; REACH + BLOCK + REACH]) -> &[f32] {
        if self.modulation == Modulation::HF {
            vectorized!(measure_hf(
                samples,
                &self.taps,
                &mut self.folded,
                &mut self.magnitudes
            ));
        } else {
            vectorized!(measure_vhf(samples, &self.taps, &mut self.magnitudes));
        }
        &self.magnitudes
    }
}

/// The cosines are even and the sines odd, so folding the samples about each point halves the work.
#[simd]
fn measure_hf<S: Simd>(
    simd: S,
    samples: &[f32],
    taps: &[Tap],
    folded: &mut [f32],
    magnitudes: &mut [f32],
) {
    let width = S::f32s::LEN;
    let folded = folded.as_chunks_mut::<REACH>().0.as_chunks_mut::<2>().0;
    for (point, [even, odd]) in folded.iter_mut().enumerate() {
        let (before, after) = samples[point * HF_HOP..][..2 * REACH].split_at(REACH);
        for at in (0..REACH).step_by(width) {
            let after = S::f32s::from_slice(simd, &after[at..][..width]);
            let before =
                S::f32s::from_slice(simd, &before[REACH - width - at..][..width]).reverse();
            (after + before).store_slice(&mut even[at..][..width]);
            (after - before).store_slice(&mut odd[at..][..width]);
        }
    }
    for (vector, taps) in taps.as_chunks::<REACH>().0.iter().enumerate() {
        for (batch, folded) in folded.as_chunks::<BATCH>().0.iter().enumerate() {
            let inputs = folded.each_ref().map(<[_; 2]>::each_ref);
            for (hop, found) in filter(simd, inputs, taps).iter().enumerate() {
                let first = (batch * BATCH + hop) * HF_TONES + vector * LANES;
                magnitudes[first..][..LANES].copy_from_slice(found);
            }
        }
    }
}

#[simd]
fn measure_vhf<S: Simd>(simd: S, samples: &[f32], taps: &[Tap], magnitudes: &mut [f32]) {
    let hops = magnitudes.as_chunks_mut::<{ 2 * VHF_POINTS }>().0;
    for (batch, hops) in hops.as_chunks_mut::<BATCH>().0.iter_mut().enumerate() {
        let samples = &samples[REACH - VHF_LEAD + batch * BATCH * VHF_HOP..];
        let inputs = from_fn(|hop| [&samples[hop * VHF_HOP..].as_chunks::<VHF_TAPS>().0[0]; 2]);
        for (hop, found) in hops
            .iter_mut()
            .zip(filter(simd, inputs, &taps.as_chunks().0[0]))
        {
            hop.copy_from_slice(&found[..2 * VHF_POINTS]);
        }
    }
}

/// Sixteen magnitudes for each hop, whose inputs are those of the real and of the imaginary taps.
#[inline(always)]
fn filter<S: Simd, const TAPS: usize>(
    simd: S,
    inputs: [[&[f32; TAPS]; 2]; BATCH],
    taps: &[Tap; TAPS],
) -> [[f32; LANES]; BATCH] {
    // One part at a time, so that all the sums stay in registers.
    let mut powers = [f32x16::splat(simd, 0.0); BATCH];
    for part in 0..2 {
        let mut sums = [f32x16::splat(simd, 0.0); BATCH];
        for (index, Tap(parts)) in taps.iter().enumerate() {
            let weights = f32x16::load_array_ref(simd, &parts[part]);
            for (sum, inputs) in sums.iter_mut().zip(&inputs) {
                *sum = weights.mul_add(inputs[part][index], *sum);
            }
        }
        for (power, sum) in powers.iter_mut().zip(sums) {
            *power = sum.mul_add(sum, *power);
        }
    }
    let mut magnitudes = [[0.0; LANES]; BATCH];
    for (magnitudes, power) in magnitudes.iter_mut().zip(powers) {
        power.sqrt().store_array(magnitudes);
    }
    magnitudes
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `weight` gives a magnitude's tap for the sample this far into the block.
    fn assert_measures(modulation: Modulation, weight: impl Fn(usize, f64) -> Complex64) {
        let mut random = fastrand::Rng::with_seed(1);
        let samples = from_fn(|_| random.f32() - 0.5);
        let mut bank = FilterBank::new(modulation);
        for (place, magnitude) in bank.measure(&samples).iter().enumerate() {
            let term = |n| weight(place, n as f64 - REACH as f64) * f64::from(samples[n]);
            let direct: Complex64 = (0..samples.len()).map(term).sum();
            assert!((direct.norm() as f32 - magnitude).abs() < 1e-3, "{place}");
        }
    }

    #[test]
    fn the_magnitudes_are_those_of_plain_filters() {
        assert_measures(Modulation::HF, |place, sample| {
            let centre = (place / HF_TONES * 40) as f64 - 0.5;
            let hz = hf_tone_hz(place % HF_TONES * HF_TONE_STEP);
            matched(Modulation::HF, HF_EDGE_BITS, hz, sample - centre)
        });
        assert_measures(Modulation::VHF, |place, sample| {
            let centre = (place / 2) as f64 * 10.0 / 3.0;
            vhf_weight([1300.0, 2100.0][place % 2], sample - centre)
        });
    }
}
