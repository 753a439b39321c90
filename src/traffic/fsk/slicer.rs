//! Rough bits for every pair of tones, to search for a pattern in.

use fearless_simd::Simd;
use fearless_simd_macros::simd;

use super::bank::{BLOCK, FRAMES_PER_POINT, HF_TONE_STEP, HF_TONES, POINTS_PER_BIT};
use super::modulation::Modulation;
use super::tuning::Tuning;
use crate::dsp::{Aligned, WORKING_RATE_HZ, vectorized};

/// On MF/HF a signal's tones are this many of the bank's apart, which is 167 Hz.
const HF_SHIFT: usize = 4;
/// The pairs that are sliced, which make whole vectors.
const HF_PAIRS: usize = HF_TONES - 2 * HF_SHIFT;
/// How much of each point goes into a tone's mean: a memory of 24 bits.
const MEAN_GAIN: f32 = 1.0 / (24 * POINTS_PER_BIT) as f32;
/// The means move only after this many points, so that no point waits for the last.
const GROUP: usize = 5;
/// A crash of static counts as no more than this many times the mean.
const MOST_OVER_MEAN: f32 = 5.0;
/// Keeps the means from sinking to where arithmetic is slow and recovery long.
const FLOOR: f32 = 1e-7;

/// What one pair of tones held at one frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RoughBits {
    pub(crate) frame: i64,
    /// The pair, taken to be on the upper sideband.
    pub(super) tuning: Tuning,
    /// Its last 64 bits, with the newest on top. On the lower sideband they come inverted.
    pub(crate) bits: u64,
}

pub(super) struct BitSlicer {
    pairs: usize,
    means: [f32; HF_TONES],
    /// A row of pairs for each point of the latest block.
    registers: Aligned<u64>,
}

impl BitSlicer {
    pub fn new(modulation: Modulation) -> Self {
        let pairs = if modulation == Modulation::HF {
            HF_PAIRS
        } else {
            1
        };
        let block_bits = BLOCK * modulation.baud as usize / WORKING_RATE_HZ as usize;
        Self {
            pairs,
            means: [FLOOR; HF_TONES],
            registers: Aligned::zeros(block_bits * POINTS_PER_BIT * pairs),
        }
    }

    /// Takes the bank's magnitudes for the next block.
    pub fn push(&mut self, magnitudes: &[f32]) {
        vectorized!(slice(self, magnitudes));
    }

    /// Reports what passes `test` in the latest block, which starts at `first_frame`.
    #[inline]
    pub fn search(
        &self,
        first_frame: i64,
        test: impl Fn(u64) -> bool + Copy,
        mut report: impl FnMut(RoughBits),
    ) {
        let registers = &*self.registers;
        if !vectorized!(any_passes(registers, test)) {
            return;
        }
        let shift = if self.pairs == 1 {
            1
        } else {
            HF_SHIFT * HF_TONE_STEP
        };
        for (index, &bits) in registers.iter().enumerate().filter(|it| test(*it.1)) {
            let y = index % self.pairs * HF_TONE_STEP;
            report(RoughBits {
                frame: first_frame + (index / self.pairs * FRAMES_PER_POINT) as i64,
                tuning: Tuning { y, b: y + shift },
                bits,
            });
        }
    }
}

#[simd]
fn any_passes<S: Simd, Test: Fn(u64) -> bool>(_: S, registers: &[u64], test: Test) -> bool {
    let mut passes = 0;
    for &bits in registers {
        passes |= u64::from(test(bits));
    }
    passes != 0
}

#[simd]
fn slice<S: Simd>(_: S, slicer: &mut BitSlicer, magnitudes: &[f32]) {
    if slicer.pairs == 1 {
        slice_pairs::<2, 1, 1>(magnitudes, &mut slicer.means, &mut slicer.registers);
    } else {
        slice_pairs::<HF_TONES, HF_PAIRS, HF_SHIFT>(
            magnitudes,
            &mut slicer.means,
            &mut slicer.registers,
        );
    }
}

/// Each tone is judged against its own mean, so that either is enough when the other fades.
#[inline(always)]
fn slice_pairs<const TONES: usize, const PAIRS: usize, const SHIFT: usize>(
    magnitudes: &[f32],
    kept_means: &mut [f32],
    registers: &mut [u64],
) {
    let mut means = kept_means.as_chunks::<TONES>().0[0];
    let rows = registers.as_chunks_mut::<PAIRS>().0;
    let groups = magnitudes.as_chunks::<TONES>().0.as_chunks::<GROUP>().0;
    // The registers of the two points in a bit take turns.
    let [mut earlier, mut later] = [rows[rows.len() - 2], rows[rows.len() - 1]];
    for (group, rows) in groups.iter().zip(rows.as_chunks_mut::<GROUP>().0) {
        for (tones, row) in group.iter().zip(rows) {
            for pair in 0..PAIRS {
                let is_y = tones[pair] - tones[pair + SHIFT] > means[pair] - means[pair + SHIFT];
                earlier[pair] = earlier[pair] >> 1 | u64::from(is_y) << 63;
            }
            *row = earlier;
            (earlier, later) = (later, earlier);
        }
        for (tone, mean) in means.iter_mut().enumerate() {
            let (most, mut sum) = (MOST_OVER_MEAN * *mean, GROUP as f32 * (FLOOR - *mean));
            for tones in group {
                sum += if tones[tone] < most {
                    tones[tone]
                } else {
                    most
                };
            }
            *mean += MEAN_GAIN * sum;
        }
    }
    kept_means[..TONES].copy_from_slice(&means);
}
