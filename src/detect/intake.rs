//! Takes audio at any rate, in blocks of any size, and hands it on clean at the working rate.

use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;

use crate::dsp::{LANES, Resampler, WORKING_RATE_HZ, vectorized};

/// Nothing that the detector looks for lies higher.
const PASSBAND_HZ: f64 = 2750.0;
/// Input is worked in chunks of a fixed size, so that no result depends on how it arrived.
const CHUNKS_PER_SECOND: u32 = 16;
/// Two vectors, so that neither sum waits for the other.
const STRIDE: usize = 2 * LANES;
/// Far above any audio, even floats scaled like 16-bit integers, and far below overflow.
const LOUDEST_SAMPLE: f32 = 1e5;
/// A chunk below this power (-200 dBFS) is silence, which keeps denormal numbers out.
const FAINTEST_POWER: f32 = 1e-20;

/// A chunk at the working rate.
pub(super) struct Chunk<'a> {
    pub samples: &'a [f32],
    /// The power of the input that it was made from, at every frequency but zero.
    pub input_power: f32,
}

pub(super) struct Intake {
    chunk_length: usize,
    partial: Vec<f32>,
    converter: Converter,
}

struct Converter {
    resampler: Resampler,
    repaired: Vec<f32>,
    resampled: Vec<f32>,
}

impl Intake {
    pub fn new(rate_hz: u32) -> Self {
        let chunk_length = ((rate_hz / CHUNKS_PER_SECOND) as usize).next_multiple_of(STRIDE);
        Self {
            chunk_length,
            partial: Vec::with_capacity(chunk_length),
            converter: Converter {
                resampler: Resampler::new(rate_hz, WORKING_RATE_HZ, PASSBAND_HZ),
                repaired: Vec::with_capacity(chunk_length),
                resampled: Vec::with_capacity((2 * WORKING_RATE_HZ / CHUNKS_PER_SECOND) as usize),
            },
        }
    }

    pub fn process(&mut self, mut samples: &[f32], mut deliver: impl FnMut(Chunk)) {
        if !self.partial.is_empty() {
            let wanted = samples.len().min(self.chunk_length - self.partial.len());
            self.partial.extend_from_slice(&samples[..wanted]);
            samples = &samples[wanted..];
            if self.partial.len() < self.chunk_length {
                return;
            }
            deliver(self.converter.convert(&self.partial));
            self.partial.clear();
        }
        let mut chunks = samples.chunks_exact(self.chunk_length);
        for chunk in &mut chunks {
            deliver(self.converter.convert(chunk));
        }
        self.partial.extend_from_slice(chunks.remainder());
    }

    /// Delivers what is left, completed with silence.
    pub fn flush(&mut self, deliver: impl FnOnce(Chunk)) {
        self.partial.resize(self.chunk_length, 0.0);
        deliver(self.converter.convert(&self.partial));
        self.partial.clear();
    }
}

impl Converter {
    fn convert(&mut self, chunk: &[f32]) -> Chunk<'_> {
        let (mut offset, mut power) = vectorized!(moments(chunk));
        let mut chunk = chunk;
        if !(FAINTEST_POWER..LOUDEST_SAMPLE).contains(&power) {
            let is_faint = power < FAINTEST_POWER;
            let repair = |&sample: &f32| {
                if sample.is_normal() && sample.abs() < LOUDEST_SAMPLE && !is_faint {
                    sample
                } else {
                    0.0
                }
            };
            self.repaired.clear();
            self.repaired.extend(chunk.iter().map(repair));
            chunk = &self.repaired;
            (offset, power) = vectorized!(moments(chunk));
        }
        self.resampled.clear();
        self.resampler.process(chunk, &mut self.resampled);
        Chunk {
            samples: &self.resampled,
            input_power: (power - offset * offset).max(0.0),
        }
    }
}

/// The mean and the mean square of a whole number of `STRIDE`s.
#[simd]
fn moments<S: Simd>(simd: S, samples: &[f32]) -> (f32, f32) {
    let mut sums = [f32x16::splat(simd, 0.0); 4];
    for stride in samples.as_chunks::<STRIDE>().0 {
        for (half, samples) in stride.as_chunks().0.iter().enumerate() {
            let samples = f32x16::load_array_ref(simd, samples);
            sums[half] += samples;
            sums[2 + half] = samples.mul_add(samples, sums[2 + half]);
        }
    }
    let count = samples.len() as f32;
    (
        (sums[0] + sums[1]).reduce_sum() / count,
        (sums[2] + sums[3]).reduce_sum() / count,
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::statistics::mean;

    #[test]
    fn the_vector_kernel_gives_the_plain_moments() {
        let mut random = fastrand::Rng::with_seed(6);
        let samples = [(); 5 * STRIDE].map(|()| random.f32());
        let (offset, power) = vectorized!(moments(&samples));
        assert!((offset - mean(samples)).abs() < 1e-6);
        assert!((power - mean(samples.map(|sample| sample * sample))).abs() < 1e-6);
    }
}
