//! The power at 96 frequencies across the speech band, from a bank of Goertzel filters.

use std::array::from_fn;
use std::f32::consts::{FRAC_1_SQRT_2, TAU};

use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;

use super::fft::hann;
use super::simd::{LANES, vectorized};

/// Each filter runs on every eighth sample, eight times over. The eight recurrences do not wait for
/// each other, and since each sees its frequency and all of its aliases alike, one vector of
/// sixteen filters serves every bin. Eight-point butterflies then tell the aliases apart.
const PHASES: usize = 8;
/// The states of this many fit in the registers of AVX2.
const PHASES_AT_ONCE: usize = 2;

/// Goertzel filters over Hann-windowed blocks. Bin `n` lies at `n + 0.5` cycles a block, and a tone
/// there reads as its amplitude squared.
pub(crate) struct GoertzelBank {
    window: [f32; Self::BLOCK],
    coefficients: [f32; LANES],
    /// For each phase, what its last state and the one before add to the real and imaginary parts.
    taps: [[[f32; LANES]; 4]; PHASES],
}

impl GoertzelBank {
    /// Samples in a block.
    pub(crate) const BLOCK: usize = 2 * PHASES * LANES;
    /// The bins that are measured: up to three eighths of the sample rate.
    pub(crate) const BINS: usize = 6 * LANES;

    pub(crate) fn new() -> Self {
        let delay = |part: fn(f32) -> f32, samples: usize, sign: f32| -> [f32; LANES] {
            let cycles = |lane: usize| (lane as f32 + 0.5) * samples as f32 / Self::BLOCK as f32;
            from_fn(|lane| sign * part(TAU * cycles(lane)))
        };
        Self {
            window: from_fn(|n| hann(n, Self::BLOCK) * 4.0 / Self::BLOCK as f32),
            coefficients: delay(f32::cos, PHASES, 2.0),
            taps: from_fn(|phase| {
                [
                    delay(f32::cos, phase, 1.0),
                    delay(f32::cos, phase + PHASES, -1.0),
                    delay(f32::sin, phase, -1.0),
                    delay(f32::sin, phase + PHASES, 1.0),
                ]
            }),
        }
    }

    /// Adds a block's power in each bin to `powers`. The block comes in two halves.
    pub(crate) fn accumulate(
        &self,
        block: [&[f32; Self::BLOCK / 2]; 2],
        powers: &mut [f32; Self::BINS],
    ) {
        vectorized!(accumulate(self, block, powers));
    }
}

#[simd]
fn accumulate<S: Simd>(
    simd: S,
    bank: &GoertzelBank,
    block: [&[f32; GoertzelBank::BLOCK / 2]; 2],
    powers: &mut [f32; GoertzelBank::BINS],
) {
    let mut windowed = [[0.0; LANES]; GoertzelBank::BLOCK / LANES];
    for (row, windowed) in windowed.iter_mut().enumerate() {
        let samples =
            f32x16::from_slice(simd, &block[row / PHASES][row % PHASES * LANES..][..LANES]);
        (samples * f32x16::from_slice(simd, &bank.window[row * LANES..][..LANES]))
            .store_array(windowed);
    }

    let zero = f32x16::splat(simd, 0.0);
    let coefficients = f32x16::load_array_ref(simd, &bank.coefficients);
    let (mut re, mut im) = ([zero; PHASES], [zero; PHASES]);
    for first_phase in (0..PHASES).step_by(PHASES_AT_ONCE) {
        let mut states = [(zero, zero); PHASES_AT_ONCE];
        for samples in &windowed {
            for (phase, (last, before_last)) in (first_phase..).zip(&mut states) {
                let older = f32x16::splat(simd, samples[phase]) - *before_last;
                *before_last = last.mul_add(coefficients, older);
                let older = f32x16::splat(simd, samples[PHASES + phase]) - *last;
                *last = before_last.mul_add(coefficients, older);
            }
        }
        for (phase, states) in (first_phase..).zip(states) {
            let [a, b, c, d] = &bank.taps[phase];
            let (last, before_last) = states;
            re[phase] = last.mul_add(*a, before_last * f32x16::load_array_ref(simd, b));
            im[phase] = last.mul_add(*c, before_last * f32x16::load_array_ref(simd, d));
        }
    }

    for (span, first) in [(4, 0), (2, 0), (2, 4), (1, 0), (1, 2), (1, 4), (1, 6)] {
        for offset in 0..span {
            let (top, bottom) = (first + offset, first + offset + span);
            let (x, y) = (re[top] - re[bottom], im[top] - im[bottom]);
            (re[top], im[top]) = (re[top] + re[bottom], im[top] + im[bottom]);
            (re[bottom], im[bottom]) = match offset * 4 / span {
                0 => (x, y),
                1 => ((x + y) * FRAC_1_SQRT_2, (y - x) * FRAC_1_SQRT_2),
                2 => (y, -x),
                _ => ((y - x) * FRAC_1_SQRT_2, (x + y) * -FRAC_1_SQRT_2),
            };
        }
    }

    // The butterflies leave the aliases in bit-reversed order, and every other one is a mirror image.
    for (group, alias) in [0, 7, 4, 3, 2, 5].into_iter().enumerate() {
        let power = re[alias].mul_add(re[alias], im[alias] * im[alias]);
        let power = if group % 2 == 0 {
            power
        } else {
            power.reverse()
        };
        let powers = &mut powers[group * LANES..][..LANES];
        (f32x16::from_slice(simd, powers) + power).store_slice(powers);
    }
}

#[cfg(test)]
mod tests {
    use num_complex::Complex32;

    use super::*;

    #[test]
    fn every_bin_equals_a_direct_dft() {
        const BLOCK: usize = GoertzelBank::BLOCK;
        let mut random = fastrand::Rng::with_seed(1);
        let halves = [(); 2].map(|()| [(); BLOCK / 2].map(|()| random.f32() - 0.5));
        let mut powers = [1.0; GoertzelBank::BINS];
        GoertzelBank::new().accumulate(halves.each_ref(), &mut powers);
        for (bin, power) in powers.into_iter().enumerate() {
            let term = |(n, sample): (usize, &f32)| {
                let cycles = (bin as f32 + 0.5) * n as f32 / BLOCK as f32;
                Complex32::cis(-TAU * cycles) * sample * hann(n, BLOCK) * 4.0 / BLOCK as f32
            };
            let direct: Complex32 = halves.as_flattened().iter().enumerate().map(term).sum();
            assert!((power - 1.0 - direct.norm_sqr()).abs() < 1e-5, "bin {bin}");
        }
    }
}
