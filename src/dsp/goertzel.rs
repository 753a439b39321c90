//! One frequency's amplitude and phase, block after block.

use std::array::from_fn;
use std::f64::consts::TAU;
use std::sync::LazyLock;

use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;
use rustfft::num_complex::{Complex32, Complex64};

use super::fft::hann;
use super::simd::{LANES, sum_each, vectorized};

const ROWS: usize = Goertzel::BLOCK / LANES;

/// Scaled so that a tone's reading is its amplitude.
static WINDOW: LazyLock<[[f32; LANES]; ROWS]> = LazyLock::new(|| {
    let scale = 4.0 / Goertzel::BLOCK as f32;
    from_fn(|row| from_fn(|lane| scale * hann(row * LANES + lane, Goertzel::BLOCK)))
});

/// A Goertzel filter over Hann-windowed blocks that overlap by half.
///
/// The plain recurrence waits for its own last result at every sample. Here each vector lane runs
/// it on every sixteenth sample, and the lanes are turned into phase and added at the end.
#[derive(Clone, Debug)]
pub struct Goertzel {
    coefficient: f32,
    /// What each lane's last two states add to the reading.
    last: ComplexTaps,
    before_last: ComplexTaps,
    turn_per_hop: Complex64,
}

/// The real and the imaginary parts.
type ComplexTaps = [[f32; LANES]; 2];

impl Goertzel {
    /// Samples from one block to the next.
    pub const HOP: usize = 64;
    /// Samples in a block.
    pub const BLOCK: usize = 2 * Self::HOP;

    /// A filter at this frequency.
    pub fn new(cycles_per_sample: f64) -> Self {
        let delay = |samples: usize| Complex64::cis(-TAU * cycles_per_sample * samples as f64);
        let one_sample = delay(1);
        let taps = |first_delay: usize, sign: f64| {
            let mut turns = [delay(first_delay) * sign; LANES];
            for lane in 1..LANES {
                turns[lane] = turns[lane - 1] * one_sample;
            }
            [
                turns.map(|turn| turn.re as f32),
                turns.map(|turn| turn.im as f32),
            ]
        };
        Self {
            coefficient: 2.0 * delay(LANES).re as f32,
            last: taps(Self::BLOCK - LANES, 1.0),
            before_last: taps(Self::BLOCK, -1.0),
            turn_per_hop: delay(Self::HOP),
        }
    }

    /// Appends a reading for each pair of neighbouring hops. All readings share one phase
    /// reference, so a steady tone at the filter's frequency gives equal readings.
    pub fn measure<'a>(
        &self,
        hops: impl Iterator<Item = &'a [f32; Self::HOP]>,
        readings: &mut Vec<Complex32>,
    ) {
        vectorized!(measure(self, hops, readings));
    }
}

#[simd]
fn measure<'a, S: Simd, Hops: Iterator<Item = &'a [f32; Goertzel::HOP]>>(
    simd: S,
    filter: &Goertzel,
    mut hops: Hops,
    readings: &mut Vec<Complex32>,
) {
    const BATCH: usize = LANES / 2;
    let window = &*WINDOW;
    let Some(mut earlier) = hops.next() else {
        return;
    };
    let zero = f32x16::splat(simd, 0.0);
    let mut parts = [zero; LANES];
    let mut phase = Complex64::ONE;
    loop {
        let mut count = 0;
        for later in hops.by_ref().take(BATCH) {
            let rows: [&[[f32; LANES]]; 2] = [earlier.as_chunks().0, later.as_chunks().0];
            let (mut last, mut before_last) = (zero, zero);
            for row in 0..ROWS {
                let samples =
                    f32x16::load_array_ref(simd, &rows[row / (ROWS / 2)][row % (ROWS / 2)]);
                (before_last, last) = (
                    last,
                    last.mul_add(
                        filter.coefficient,
                        samples.mul_sub(window[row], before_last),
                    ),
                );
            }
            for part in 0..2 {
                let from_last = last * f32x16::load_array_ref(simd, &filter.last[part]);
                parts[2 * count + part] = before_last.mul_add(filter.before_last[part], from_last);
            }
            count += 1;
            earlier = later;
        }
        let sums = sum_each(parts).to_array();
        readings.extend(sums.as_chunks().0[..count].iter().map(|&[re, im]| {
            let turn = Complex32::new(phase.re as f32, phase.im as f32);
            phase *= filter.turn_per_hop;
            Complex32::new(re, im) * turn
        }));
        if count < BATCH {
            return;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn readings(samples: &[f32], cycles_per_sample: f64) -> Vec<Complex32> {
        let mut readings = Vec::new();
        Goertzel::new(cycles_per_sample).measure(samples.as_chunks().0.iter(), &mut readings);
        readings
    }

    #[test]
    fn every_reading_equals_a_direct_dft() {
        let mut random = fastrand::Rng::with_seed(1);
        let samples: Vec<f32> = (0..40 * Goertzel::HOP)
            .map(|_| random.f32() - 0.5)
            .collect();
        // At multiples of 250 Hz the lanes' recurrence is at its least precise.
        for hz in [300.0, 500.0, 1250.0, 1300.0, 2200.0, 2713.7] {
            let readings = readings(&samples, hz / 8000.0);
            assert_eq!(readings.len(), 39);
            for (block, reading) in readings.into_iter().enumerate() {
                let direct: Complex64 = (0..Goertzel::BLOCK)
                    .map(|offset| {
                        let n = block * Goertzel::HOP + offset;
                        let windowed = f64::from(samples[n] * hann(offset, Goertzel::BLOCK));
                        Complex64::from_polar(windowed / 32.0, -TAU * hz / 8000.0 * n as f64)
                    })
                    .sum();
                let error = direct - Complex64::new(reading.re.into(), reading.im.into());
                assert!(
                    error.norm() < 1e-5,
                    "{hz} Hz, block {block}: off by {error}"
                );
            }
        }
    }

    #[test]
    fn a_steady_tone_reads_as_its_amplitude_in_one_phase() {
        let tone: Vec<f32> = (0..6400)
            .map(|n| 0.3 * (TAU * 0.1625 * f64::from(n)).cos() as f32)
            .collect();
        assert!(
            readings(&tone, 0.1625)
                .iter()
                .all(|reading| (reading - 0.3).norm() < 1e-4)
        );
    }
}
