//! Rough bits for every pair of tones, to search for a pattern in.

use fearless_simd::Simd;
use fearless_simd_macros::simd;

use super::FRAMES_PER_BIT;
use crate::dsp::vectorized;

/// Where the bits begin is not known yet, so each is sliced at this many points.
const LOOKS_PER_BIT: usize = 2;
const FRAMES_PER_LOOK: usize = FRAMES_PER_BIT as usize / LOOKS_PER_BIT;
/// How much of each look goes into a tone's mean: a memory of 24 bits.
const MEAN_GAIN: f32 = 1.0 / (24 * LOOKS_PER_BIT) as f32;
/// A crash of static counts as no more than this many times the mean.
const MOST_OVER_MEAN: f32 = 5.0;
/// Keeps the means from sinking to where arithmetic is slow and recovery long.
const FLOOR: f32 = 1e-7;
/// Registers are searched this many at a time, and one by one only where that finds something.
const BATCH: usize = 64;

/// What one lane, which is a pair of tones, held at one frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RoughBits {
    pub(crate) frame: i64,
    /// The lower of its tones.
    pub(super) lane: usize,
    /// Its last 64 bits, with the newest on top. On the lower sideband they come inverted.
    pub(crate) bits: u64,
}

pub(super) struct Slicer {
    lanes: usize,
    means: Vec<f32>,
    /// A row of lanes for each look at the last bit of the block before, and then at this block.
    registers: Vec<u64>,
}

impl Slicer {
    /// A lane's tones are `shift` places apart.
    pub(super) fn new(tone_count: usize, shift: usize, block_frames: usize) -> Self {
        let lanes = tone_count - shift;
        Self {
            lanes,
            means: vec![FLOOR; tone_count],
            registers: vec![0; (LOOKS_PER_BIT + block_frames / FRAMES_PER_LOOK) * lanes],
        }
    }

    /// Takes the next block, one frame after another.
    pub(super) fn push(&mut self, magnitudes: &[f32]) {
        let last_bit = self.registers.len() - LOOKS_PER_BIT * self.lanes;
        self.registers.copy_within(last_bit.., 0);
        vectorized!(slice(self, magnitudes));
    }

    /// Reports what passes `test` in the latest block, which starts at `first_frame`.
    #[inline]
    pub(super) fn search(
        &self,
        first_frame: i64,
        test: impl Fn(u64) -> bool + Copy,
        mut report: impl FnMut(RoughBits),
    ) {
        let registers = &self.registers[LOOKS_PER_BIT * self.lanes..];
        for (batch, first) in registers.chunks(BATCH).zip((0..).step_by(BATCH)) {
            if !vectorized!(any_passes(batch, test)) {
                continue;
            }
            for (&bits, index) in batch.iter().zip(first..).filter(|&(&bits, _)| test(bits)) {
                report(RoughBits {
                    frame: first_frame + (index / self.lanes * FRAMES_PER_LOOK) as i64,
                    lane: index % self.lanes,
                    bits,
                });
            }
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
fn slice<S: Simd>(_: S, slicer: &mut Slicer, magnitudes: &[f32]) {
    let registers = &mut slicer.registers;
    match &mut slicer.means[..] {
        // With VHF's one lane as a constant, the inner loops compile away.
        means @ [_, _] => slice_lanes(1, magnitudes, means, registers),
        means => slice_lanes(slicer.lanes, magnitudes, means, registers),
    }
}

/// Each tone is judged against its own mean, so that either is enough when the other fades.
#[inline(always)]
fn slice_lanes(lanes: usize, magnitudes: &[f32], means: &mut [f32], registers: &mut [u64]) {
    let (tones, shift) = (means.len(), means.len() - lanes);
    for (look, frames) in magnitudes.chunks_exact(FRAMES_PER_LOOK * tones).enumerate() {
        let (earlier, latest) = registers[look * lanes..].split_at_mut(LOOKS_PER_BIT * lanes);
        let (earlier, latest) = (&earlier[..lanes], &mut latest[..lanes]);
        let (y, b) = (&frames[..lanes], &frames[shift..][..lanes]);
        let (y_means, b_means) = (&means[..lanes], &means[shift..][..lanes]);
        for lane in 0..lanes {
            let is_y = y[lane] - y_means[lane] > b[lane] - b_means[lane];
            latest[lane] = earlier[lane] >> 1 | u64::from(is_y) << 63;
        }
        for (mean, magnitude) in means.iter_mut().zip(&frames[..tones]) {
            *mean += MEAN_GAIN * ((magnitude + FLOOR).min(MOST_OVER_MEAN * *mean) - *mean);
        }
    }
}
