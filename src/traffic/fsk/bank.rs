//! Roughly measures every tone of a band, twice a bit. This is most of the work that noise costs.
//!
//! Each lane of a vector is a filter of its own. For so few taps that is quicker than a transform.

use std::array::from_fn;
use std::f64::consts::TAU;

use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;
use num_complex::Complex64;

use super::filters::{hf_tone_hz, matched, vhf_weight};
use super::modulation::{FRAMES_PER_BIT, Modulation};
use crate::dsp::{Aligned, LANES, WORKING_RATE_HZ, vectorized};

/// The samples that are measured at once: 50 ms, which is whole bits on either band.
pub(super) const BLOCK: usize = WORKING_RATE_HZ as usize / 20;
/// The filters reach this many samples beyond each end of a block.
pub(super) const REACH: usize = 2 * LANES;
/// Where the bits begin is not known yet, so each is measured at this many points.
pub(super) const POINTS_PER_BIT: usize = 2;
pub(super) const FRAMES_PER_POINT: usize = FRAMES_PER_BIT as usize / POINTS_PER_BIT;

/// On MF/HF every second tone is enough to find a signal by, as one midway loses only 0.8 dB.
pub(super) const HF_TONE_STEP: usize = 2;
pub(super) const HF_TONES: usize = 4 * LANES;
const HF_HOP: usize = 40;
/// A bit's square window has its edges rounded over this many bits.
const HF_EDGE_BITS: f64 = 0.6;
/// Such a window is the sum of two that are half a bit long, each of which serves two points. One of
/// those has this many taps on each side of its centre.
const HF_TAPS: usize = 44;

/// On VHF six points last 20 samples, and both their tones are measured together.
const VHF_HOP: usize = 20;
const VHF_POINTS: usize = 6;
const VHF_TAPS: usize = 40;
/// The taps before the first of those points.
const VHF_LEAD: usize = 11;

/// This many hops share each load of the taps.
const BATCH: usize = 5;

/// The real parts of all the MF/HF tones, and then their imaginary parts.
type Phasors = [f32; 2 * HF_TONES];

pub(super) struct FilterBank {
    modulation: Modulation,
    /// For each tap, the real parts of all the filters and then their imaginary parts.
    taps: Aligned<f32>,
    /// On MF/HF, how far each tone turns in half a bit.
    turns: Aligned<f32>,
    /// On MF/HF, the tones in the half bit before the block and in each of its own.
    halves: Aligned<f32>,
    magnitudes: Aligned<f32>,
}

impl FilterBank {
    pub fn new(modulation: Modulation) -> Self {
        let hz = |tone| hf_tone_hz(HF_TONE_STEP * tone);
        let half_bit = Modulation {
            baud: 2 * modulation.baud,
            ..modulation
        };
        let hf_tap = |tap, tone| matched(half_bit, 2.0 * HF_EDGE_BITS, hz(tone), tap as f64 + 0.5);
        let turn = |_, tone| Complex64::cis(TAU * hz(tone) / f64::from(half_bit.baud));
        let vhf_tap = |tap, filter: usize| {
            let centre = VHF_LEAD as f64 + (filter / 2 * VHF_HOP) as f64 / VHF_POINTS as f64;
            vhf_weight(
                [modulation.y_hz, modulation.b_hz][filter % 2],
                tap as f64 - centre,
            )
        };
        let (taps, count) = match modulation {
            Modulation::HF => (table(HF_TAPS, HF_TONES, hf_tap), BLOCK / HF_HOP * HF_TONES),
            _ => (
                table(VHF_TAPS, LANES, vhf_tap),
                BLOCK / VHF_HOP * VHF_POINTS * 2,
            ),
        };
        Self {
            modulation,
            taps,
            turns: table(1, HF_TONES, turn),
            halves: Aligned::zeros((1 + BLOCK / HF_HOP) * 2 * HF_TONES),
            magnitudes: Aligned::zeros(count),
        }
    }

    /// The magnitudes of the tones, lowest first, at one point of the next block after another.
    pub fn measure(&mut self, samples: &[f32; REACH + BLOCK + REACH]) -> &[f32] {
        if self.modulation == Modulation::HF {
            let halves = self.halves.as_chunks_mut().0;
            halves[0] = halves[BLOCK / HF_HOP];
            vectorized!(measure_halves(samples, &self.taps, &mut halves[1..]));
            vectorized!(join_halves(halves, &self.turns, &mut self.magnitudes));
        } else {
            vectorized!(measure_vhf(samples, &self.taps, &mut self.magnitudes));
        }
        &self.magnitudes
    }
}

fn table(rows: usize, width: usize, value: impl Fn(usize, usize) -> Complex64) -> Aligned<f32> {
    Aligned::from_fn(rows * 2 * width, |index| {
        let Complex64 { re, im } = value(index / (2 * width), index % width);
        [re, im][index / width % 2] as f32
    })
}

/// The cosines are even and the sines odd, so folding the samples about each centre halves the work.
#[simd]
fn measure_halves<S: Simd>(simd: S, samples: &[f32], taps: &[f32], halves: &mut [Phasors]) {
    const SIDE: usize = HF_TAPS.next_multiple_of(LANES);
    let (width, taps): (_, &[Phasors; HF_TAPS]) =
        (S::f32s::LEN, &taps.as_chunks().0.as_chunks().0[0]);
    let mut folded = [[[0.0; SIDE]; 2]; BATCH];
    for (batch, halves) in halves.as_chunks_mut::<BATCH>().0.iter_mut().enumerate() {
        for (hop, [even, odd]) in folded.iter_mut().enumerate() {
            let (before, after) =
                samples.split_at(REACH + HF_HOP / 2 + (batch * BATCH + hop) * HF_HOP);
            for at in (0..SIDE).step_by(width) {
                let after = S::f32s::from_slice(simd, &after[at..][..width]);
                let before =
                    S::f32s::from_slice(simd, &before[before.len() - width - at..][..width]);
                (after + before.reverse()).store_slice(&mut even[at..][..width]);
                (after - before.reverse()).store_slice(&mut odd[at..][..width]);
            }
        }
        for column in (0..2 * HF_TONES).step_by(2 * width) {
            let inputs = from_fn(|hop| &folded[hop][column / HF_TONES][..]);
            let sums = filter(simd, inputs, taps, [column, column + width]);
            for (half, [low, high]) in halves.iter_mut().zip(sums) {
                low.store_slice(&mut half[column..][..width]);
                high.store_slice(&mut half[column + width..][..width]);
            }
        }
    }
}

#[simd]
fn join_halves<S: Simd>(simd: S, halves: &[Phasors], turns: &[f32], magnitudes: &mut [f32]) {
    let points = magnitudes.as_chunks_mut::<HF_TONES>().0;
    for ([early, late], point) in halves.array_windows().zip(points) {
        for tone in (0..HF_TONES).step_by(LANES) {
            let load = |phasors: &[f32], part| {
                f32x16::from_slice(simd, &phasors[part * HF_TONES + tone..][..LANES])
            };
            let (cos, sin) = (load(turns, 0), load(turns, 1));
            let re = load(late, 0).mul_add(cos, load(early, 0)) - load(late, 1) * sin;
            let im = load(late, 0).mul_add(sin, load(early, 1)) + load(late, 1) * cos;
            re.mul_add(re, im * im)
                .sqrt()
                .store_slice(&mut point[tone..][..LANES]);
        }
    }
}

#[simd]
fn measure_vhf<S: Simd>(simd: S, samples: &[f32], taps: &[f32], magnitudes: &mut [f32]) {
    let width = S::f32s::LEN;
    let taps: &[[f32; 2 * LANES]; VHF_TAPS] = &taps.as_chunks().0.as_chunks().0[0];
    let hops = magnitudes.as_chunks_mut::<{ 2 * VHF_POINTS }>().0;
    for (batch, hops) in hops.as_chunks_mut::<BATCH>().0.iter_mut().enumerate() {
        let samples = &samples[REACH - VHF_LEAD + batch * BATCH * VHF_HOP..];
        let inputs = from_fn(|hop| &samples[hop * VHF_HOP..][..VHF_TAPS]);
        let mut found = [[0.0; LANES]; BATCH];
        for lane in (0..2 * VHF_POINTS).step_by(width) {
            let sums = filter(simd, inputs, taps, [lane, LANES + lane]);
            for (found, [re, im]) in found.iter_mut().zip(sums) {
                re.mul_add(re, im * im)
                    .sqrt()
                    .store_slice(&mut found[lane..][..width]);
            }
        }
        for (hop, found) in hops.iter_mut().zip(&found) {
            hop.copy_from_slice(&found[..2 * VHF_POINTS]);
        }
    }
}

/// Each hop's input through the two vectors of filters that start at `columns`. Ten sums fit in any
/// processor's registers, and are enough that none waits for its last step.
#[inline(always)]
fn filter<S: Simd, const TAPS: usize, const COLUMNS: usize>(
    simd: S,
    inputs: [&[f32]; BATCH],
    taps: &[[f32; COLUMNS]; TAPS],
    columns: [usize; 2],
) -> [[S::f32s; 2]; BATCH] {
    let mut sums = [[S::f32s::splat(simd, 0.0); 2]; BATCH];
    for (index, tap) in taps.iter().enumerate() {
        for vector in 0..2 {
            let weights = S::f32s::from_slice(simd, &tap[columns[vector]..][..S::f32s::LEN]);
            for (sums, input) in sums.iter_mut().zip(inputs) {
                sums[vector] = weights.mul_add(input[index], sums[vector]);
            }
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `weight` gives a magnitude's tap for the sample this far into the block.
    fn assert_measures(modulation: Modulation, weight: impl Fn(usize, f64) -> Complex64) {
        let mut random = fastrand::Rng::with_seed(1);
        let samples = [(); 2 * (REACH + BLOCK)].map(|()| random.f32() - 0.5);
        let mut bank = FilterBank::new(modulation);
        bank.measure(samples.first_chunk().unwrap());
        for (place, magnitude) in bank
            .measure(samples.last_chunk().unwrap())
            .iter()
            .enumerate()
        {
            let term = |n| weight(place, n as f64 - (REACH + BLOCK) as f64) * f64::from(samples[n]);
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
