//! Rough bits for every pair of tones, to search for a pattern in.

use multiversion::multiversion;

use super::FRAMES_PER_BIT;

/// How much of each frame goes into a tone's mean: a memory of 24 bits.
const MEAN_GAIN: f32 = 1.0 / (24 * FRAMES_PER_BIT) as f32;
/// A crash of static counts as no more than this many times the mean.
const MOST_OVER_MEAN: f32 = 5.0;
/// Keeps the means from sinking to where arithmetic is slow and recovery long.
const FLOOR: f32 = 1e-7;

pub(super) struct Slicer {
    shift: usize,
    means: Vec<f32>,
    /// For each frame of a bit and each lower tone, the last 64 bits with the newest on top.
    registers: [Vec<u64>; FRAMES_PER_BIT as usize],
    latest: usize,
}

impl Slicer {
    pub(super) fn new(tone_count: usize, shift: usize) -> Self {
        Self {
            shift,
            means: vec![FLOOR; tone_count],
            registers: std::array::from_fn(|_| vec![0; tone_count - shift]),
            latest: 0,
        }
    }

    pub(super) fn push(&mut self, magnitudes: &[f32]) {
        self.latest = (self.latest + 1) % self.registers.len();
        slice(
            magnitudes,
            self.shift,
            &mut self.means,
            &mut self.registers[self.latest],
        );
    }

    /// For each lower tone, the bits that end at the latest frame, as heard on the upper sideband.
    pub(super) fn registers(&self) -> &[u64] {
        &self.registers[self.latest]
    }
}

/// Each tone is judged against its own mean, so that either is enough when the other fades.
#[multiversion(targets("x86_64+avx2"))]
fn slice(magnitudes: &[f32], shift: usize, means: &mut [f32], registers: &mut [u64]) {
    let lower = magnitudes.iter().zip(&*means);
    let upper = magnitudes[shift..].iter().zip(&means[shift..]);
    for (register, ((y, y_mean), (b, b_mean))) in registers.iter_mut().zip(lower.zip(upper)) {
        *register = *register >> 1 | u64::from(y - y_mean > b - b_mean) << 63;
    }
    for (mean, magnitude) in means.iter_mut().zip(magnitudes) {
        *mean += MEAN_GAIN * ((magnitude + FLOOR).min(MOST_OVER_MEAN * *mean) - *mean);
    }
}
