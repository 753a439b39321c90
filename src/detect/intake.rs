//! Takes audio at any rate, in blocks of any size, and hands it on clean at the working rate.

use multiversion::multiversion;

use crate::dsp::{LANES, Resampler, WORKING_RATE_HZ, sum_lanes};

/// Nothing that the detector looks for lies higher.
const PASSBAND_HZ: f64 = 2850.0;
/// Input is worked in chunks of a fixed size, so that no result depends on how it arrived.
const CHUNKS_PER_SECOND: u32 = 16;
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
        let chunk_length = ((rate_hz / CHUNKS_PER_SECOND) as usize).next_multiple_of(LANES);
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
        let (mut offset, mut power) = moments(chunk);
        let mut chunk = chunk;
        if !(FAINTEST_POWER..LOUDEST_SAMPLE).contains(&power) {
            let keep =
                |sample: f32| power >= FAINTEST_POWER || !power.is_finite() && sample.is_normal();
            let repair = |&sample: &f32| {
                if keep(sample) && sample.abs() < LOUDEST_SAMPLE {
                    sample
                } else {
                    0.0
                }
            };
            self.repaired.clear();
            self.repaired.extend(chunk.iter().map(repair));
            chunk = &self.repaired;
            (offset, power) = moments(chunk);
        }
        self.resampled.clear();
        self.resampler.process(chunk, &mut self.resampled);
        Chunk {
            samples: &self.resampled,
            input_power: (power - offset * offset).max(0.0),
        }
    }
}

/// The mean and the mean square of a whole number of vectors.
#[multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2+fma"))]
fn moments(samples: &[f32]) -> (f32, f32) {
    let (mut sums, mut squares) = ([0.0; LANES], [0.0; LANES]);
    for samples in samples.as_chunks::<LANES>().0 {
        for lane in 0..LANES {
            sums[lane] += samples[lane];
            squares[lane] += samples[lane] * samples[lane];
        }
    }
    let count = samples.len() as f32;
    (sum_lanes(sums) / count, sum_lanes(squares) / count)
}
