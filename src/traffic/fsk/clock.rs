//! Finds the rate and phase of the bits in a stretch of signal.

use std::f32::consts::TAU;

use num_complex::Complex32;

use super::modulation::FRAMES_PER_BIT;

/// The largest error of the bit rate that is searched.
const MOST_RATE_ERROR: f32 = 0.016;
/// Short enough that the worst rate error hardly blurs one.
const GROUP_BITS: usize = 8;
/// Rates are tried that differ by a bit, divided by this, over the whole stretch.
const RATES_PER_BIT_OF_SLIP: f32 = 8.0;

/// The centres of bits, in frames.
#[derive(Clone, Copy, Debug)]
pub(super) struct BitClock {
    pub(super) first_frame: f64,
    pub(super) frames_per_bit: f64,
}

impl BitClock {
    /// The tones differ most at the centres of bits, so the square of their difference holds a
    /// spectral line at the bit rate. One line through the whole stretch rides over its fades.
    pub(super) fn recover(tones: &[[f32; 2]], start_frame: i64) -> Self {
        let groups: Vec<Complex32> = tones
            .chunks_exact(GROUP_BITS * FRAMES_PER_BIT as usize)
            .map(bit_rate_line)
            .collect();
        let step = 1.0 / (RATES_PER_BIT_OF_SLIP * (GROUP_BITS * groups.len().max(1)) as f32);
        let steps = (MOST_RATE_ERROR / step) as i32;
        let errors: Vec<f32> = (-steps..=steps).map(|count| count as f32 * step).collect();
        let (line, error) = sums_at_rates(&groups, &errors)
            .zip(errors.iter().copied())
            .max_by(|a, b| a.0.norm_sqr().total_cmp(&b.0.norm_sqr()))
            .unwrap_or_default();
        let frames_per_bit = FRAMES_PER_BIT as f64 / f64::from(1.0 + error);
        let first_bit = f64::from(-line.arg() / TAU).rem_euclid(1.0);
        Self {
            first_frame: start_frame as f64 + first_bit * frames_per_bit,
            frames_per_bit,
        }
    }

    pub(super) fn frame(self, bit: isize) -> f64 {
        self.first_frame + bit as f64 * self.frames_per_bit
    }
}

/// The line at the nominal rate, as a share of the group's power so that static has no more say
/// than signal.
fn bit_rate_line(group: &[[f32; 2]]) -> Complex32 {
    let bias = group.iter().map(|[y, b]| y - b).sum::<f32>() / group.len() as f32;
    let mut powers = [0.0; FRAMES_PER_BIT as usize];
    for bit in group.chunks_exact(powers.len()) {
        for (power, [y, b]) in powers.iter_mut().zip(bit) {
            *power += (y - b - bias).powi(2);
        }
    }
    let line = Complex32::new(powers[0] - powers[2], powers[3] - powers[1]);
    line / (powers.iter().sum::<f32>() + f32::MIN_POSITIVE)
}

/// The line through all the groups at each error of the rate, with its phase at their start.
fn sums_at_rates(groups: &[Complex32], errors: &[f32]) -> impl Iterator<Item = Complex32> {
    let half_turn = |error| Complex32::cis(-TAU * error * GROUP_BITS as f32 / 2.0);
    let half_turns: Vec<Complex32> = errors.iter().map(half_turn).collect();
    let turns: Vec<Complex32> = half_turns.iter().map(|half| half * half).collect();
    let mut sums = vec![Complex32::ZERO; errors.len()];
    for group in groups.iter().rev() {
        for (sum, turn) in sums.iter_mut().zip(&turns) {
            *sum = *sum * turn + group;
        }
    }
    sums.into_iter()
        .zip(half_turns)
        .map(|(sum, half_turn)| sum * half_turn)
}
