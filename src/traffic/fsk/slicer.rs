//! Rough bits for every pair of tones, to search for a pattern in.

use std::ops::Range;

use fearless_simd::Simd;
use fearless_simd_macros::simd;

use super::bank::{FRAMES_PER_POINT, HF_TONE_STEP, HF_TONES, POINTS_PER_BIT};
use super::modulation::Modulation;
use super::tuning::Tuning;
use crate::dsp::{Aligned, lesser, vectorized};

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

/// Whole blocks on either band, and 120 bits more than the longer one.
const KEPT_POINTS: usize = 360;

/// What one pair of tones held at one frame.
#[derive(Clone, Copy)]
pub(crate) struct RoughBits<'a> {
    pub(crate) frame: i64,
    /// The pair, taken to be on the upper sideband.
    pub(super) tuning: Tuning,
    slicer: &'a BitSlicer,
    register: usize,
}

impl RoughBits<'_> {
    /// The 64 bits that ended up to 120 bits earlier, with the newest on top. On the lower sideband
    /// they come inverted.
    pub(crate) fn ending(&self, bits_ago: usize) -> u64 {
        let BitSlicer {
            registers, pairs, ..
        } = self.slicer;
        let back = bits_ago * POINTS_PER_BIT * pairs;
        let lap = if back > self.register {
            registers.len()
        } else {
            0
        };
        registers[self.register + lap - back]
    }
}

pub(crate) struct BitSlicer {
    pairs: usize,
    means: [f32; HF_TONES],
    /// A row of pairs for each of the latest points, round and round.
    registers: Aligned<u64>,
    /// The points of the latest block, counted from the first of all.
    latest: Range<i64>,
}

impl BitSlicer {
    pub fn new(modulation: Modulation) -> Self {
        let pairs = if modulation == Modulation::HF {
            HF_PAIRS
        } else {
            1
        };
        Self {
            pairs,
            means: [FLOOR; HF_TONES],
            registers: Aligned::zeros(KEPT_POINTS * pairs),
            latest: 0..0,
        }
    }

    /// Takes the bank's magnitudes for the next block.
    pub fn push(&mut self, magnitudes: &[f32]) {
        vectorized!(slice(self, magnitudes));
    }

    /// The first frame that has not been sliced.
    pub fn end_frame(&self) -> i64 {
        self.latest.end * FRAMES_PER_POINT as i64
    }

    /// Whether any rough bits in the latest block pass `test`. That is run on vectors, so it should
    /// be inlined and have no branches.
    #[inline]
    pub(crate) fn shows(&self, test: impl Fn(u64) -> bool + Copy) -> bool {
        vectorized!(any_passes(&self.registers[self.latest_registers()], test))
    }

    /// Reports those that do.
    #[inline]
    pub(crate) fn search(&self, test: impl Fn(u64) -> bool, mut report: impl FnMut(RoughBits)) {
        let shift = if self.pairs == 1 {
            1
        } else {
            HF_SHIFT * HF_TONE_STEP
        };
        let latest = self.latest_registers();
        let registers = self.registers[latest.clone()].iter().enumerate();
        for (index, _) in registers.filter(|it| test(*it.1)) {
            let y = index % self.pairs * HF_TONE_STEP;
            report(RoughBits {
                frame: (self.latest.start + (index / self.pairs) as i64) * FRAMES_PER_POINT as i64,
                tuning: Tuning { y, b: y + shift },
                slicer: self,
                register: latest.start + index,
            });
        }
    }

    fn latest_registers(&self) -> Range<usize> {
        let first = (self.latest.start % KEPT_POINTS as i64) as usize;
        first * self.pairs..(first + (self.latest.end - self.latest.start) as usize) * self.pairs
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
    match slicer.pairs {
        1 => slice_pairs::<2, 1, 1>(slicer, magnitudes),
        _ => slice_pairs::<HF_TONES, HF_PAIRS, HF_SHIFT>(slicer, magnitudes),
    }
}

/// Each tone is judged against its own mean, so that either is enough when the other fades.
#[inline(always)]
fn slice_pairs<const TONES: usize, const PAIRS: usize, const SHIFT: usize>(
    slicer: &mut BitSlicer,
    magnitudes: &[f32],
) {
    let points = magnitudes.as_chunks::<TONES>().0;
    slicer.latest = slicer.latest.end..slicer.latest.end + points.len() as i64;
    let mut row = (slicer.latest.start % KEPT_POINTS as i64) as usize;
    let rows = slicer.registers.as_chunks_mut::<PAIRS>().0;
    let means = &mut slicer.means[..TONES];
    for group in points.as_chunks::<GROUP>().0 {
        for tones in group {
            let last_bit = row
                .checked_sub(POINTS_PER_BIT)
                .unwrap_or(row + KEPT_POINTS - POINTS_PER_BIT);
            let [before, now] = rows.get_disjoint_mut([last_bit, row]).expect("two rows");
            for pair in 0..PAIRS {
                let is_y = tones[pair] - tones[pair + SHIFT] > means[pair] - means[pair + SHIFT];
                now[pair] = before[pair] >> 1 | u64::from(is_y) << 63;
            }
            row += 1;
        }
        for (tone, mean) in means.iter_mut().enumerate() {
            let (most, mut sum) = (MOST_OVER_MEAN * *mean, GROUP as f32 * (FLOOR - *mean));
            for tones in group {
                sum += lesser(tones[tone], most);
            }
            *mean += MEAN_GAIN * sum;
        }
    }
}
