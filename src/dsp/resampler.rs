//! Changes the sample rate through a polyphase Kaiser-window low-pass filter.
//!
//! Loads set the speed, so each vector serves four outputs with four taps each: the four share
//! their samples, and leave little to add across lanes.

use std::array::from_fn;
use std::f64::consts::{PI, TAU};
use std::ops::Range;

use fearless_simd::{f32x4, f32x16, prelude::*};
use fearless_simd_macros::simd;

use super::simd::{Aligned, LANES, vectorized};

const STOPBAND_DB: f64 = 79.0;
/// An awkward ratio rounds each output's time to this many steps a second.
const TIME_STEPS_PER_SECOND: u64 = 8_000_000;
/// Input is taken in pieces, which bounds the buffer. Each holds a chunk of the front end.
const PIECES_PER_SECOND: usize = 12;
/// The outputs in a group, the taps that a vector has for each, and the groups in a batch.
const FOUR: usize = LANES.isqrt();
/// The ratio of 48 to 8 kHz, and the vectors in the front end's filter for it.
const COMMON_RATIO: usize = 6;
const COMMON_VECTORS: usize = 29;

/// A streaming rate converter with no delay: output `n` belongs to the time `n / to_hz`.
pub(crate) struct Resampler {
    from_hz: u64,
    to_hz: u64,
    /// A group's filters for each fractional delay, back to back.
    filters: Vec<Taps>,
    vectors_per_group: usize,
    /// The repeating pattern of outputs among inputs; empty when the rates are equal.
    batches: Vec<Batch>,
    next_batch: usize,
    buffer: Aligned<f32>,
    /// Where the buffer holds the input that outputs to come will need.
    pending: Range<usize>,
    /// The most input that it takes at once.
    piece: usize,
    /// The outputs that the input so far calls for and that are not yet given, times `from_hz`.
    owed: i64,
}

/// Four taps for each output of a group, within one cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Taps([f32; LANES]);

/// One vector of outputs: where each group's samples and filters start.
#[derive(Clone, Copy, Debug)]
struct Batch {
    windows: [usize; FOUR],
    filters: [usize; FOUR],
    inputs_to_next: usize,
}

impl Resampler {
    /// Keeps everything below `passband_hz` free of aliases and images. The passband is narrowed
    /// to 45 % of the lower rate where it would not fit. A rate of zero counts as one.
    pub fn new(from_hz: u32, to_hz: u32, passband_hz: f64) -> Self {
        let (from, to) = (u64::from(from_hz.max(1)), u64::from(to_hz.max(1)));
        let low_pass = LowPass::new(from as f64, to as f64, passband_hz);
        let inputs_per_output = from as f64 / to as f64;
        let last_delay = ((FOUR - 1) as f64 * inputs_per_output).ceil() as usize;
        let vectors_per_group = (2 * low_pass.reach + last_delay).div_ceil(FOUR);

        // A group takes `stride / to` inputs, so its delays repeat after `pattern` groups.
        let stride = FOUR as u64 * from;
        let pattern = if from == to { 0 } else { to / gcd(stride, to) };
        let phases = pattern.min(TIME_STEPS_PER_SECOND.div_ceil(from));
        let filters = (0..phases).flat_map(|phase| {
            let outputs: [_; FOUR] = from_fn(|output| {
                let delay = phase as f64 / phases as f64 + output as f64 * inputs_per_output;
                low_pass.taps(vectors_per_group * FOUR, delay)
            });
            (0..vectors_per_group).map(move |vector| {
                Taps(from_fn(|lane| {
                    outputs[lane / FOUR][vector * FOUR + lane % FOUR]
                }))
            })
        });

        let input_at = |group: usize| (group as u64 * stride / to) as usize;
        let phase_at = |group: usize| (group as u64 * stride % to * phases / to) as usize;
        let batch = |first: usize| Batch {
            windows: from_fn(|group| input_at(first + group) - input_at(first)),
            filters: from_fn(|group| phase_at(first + group) * vectors_per_group),
            inputs_to_next: input_at(first + FOUR) - input_at(first),
        };
        let piece = (from as usize / PIECES_PER_SECOND).max(LANES);
        let batch_count = (pattern / gcd(pattern, FOUR as u64)) as usize;

        Self {
            from_hz: from,
            to_hz: to,
            filters: filters.collect(),
            vectors_per_group,
            batches: (0..batch_count).map(|index| batch(index * FOUR)).collect(),
            next_batch: 0,
            buffer: Aligned::zeros(vectors_per_group * FOUR + input_at(FOUR) + LANES + piece),
            pending: 0..if from == to { 0 } else { low_pass.reach - 1 },
            piece,
            owed: 0,
        }
    }

    /// Appends to `output` the samples that `input` completes, sixteen at a time.
    pub fn process(&mut self, input: &[f32], output: &mut Vec<f32>) {
        for piece in input.chunks(self.piece) {
            self.room_for(piece.len()).copy_from_slice(piece);
            self.convert(output);
        }
    }

    /// Lends the place of the next `count` inputs, to be filled in before [`Self::convert`].
    pub(super) fn room_for(&mut self, count: usize) -> &mut [f32] {
        self.pending.end += count;
        self.owed += count as i64 * self.to_hz as i64;
        &mut self.buffer[self.pending.end - count..self.pending.end]
    }

    pub(super) fn convert(&mut self, output: &mut Vec<f32>) {
        let before = output.len();
        if self.batches.is_empty() {
            output.extend_from_slice(&self.buffer[self.pending.clone()]);
            self.pending.start = self.pending.end;
        } else {
            vectorized!(convolve(self, output));
        }
        self.owed -= (output.len() - before) as i64 * self.from_hz as i64;
        // What is left moves back, so that the next input starts on a cache line.
        let end = self.pending.len().next_multiple_of(LANES);
        let start = end - self.pending.len();
        self.buffer.copy_within(self.pending.clone(), start);
        self.pending = start..end;
    }

    /// Appends the last samples, which were waiting for input that will not come.
    pub fn flush(&mut self, output: &mut Vec<f32>) {
        let length = output.len() + (self.owed.max(0) as u64 / self.from_hz) as usize;
        while output.len() < length {
            self.process(&[0.0; LANES], output);
        }
        output.truncate(length);
        self.owed = 0;
    }
}

/// Gives batch after batch while there is input for them.
#[simd]
fn convolve<S: Simd>(simd: S, resampler: &mut Resampler, output: &mut Vec<f32>) {
    let vectors = resampler.vectors_per_group;
    let is_common = resampler.from_hz == COMMON_RATIO as u64 * resampler.to_hz;
    let common_filter = resampler.filters.as_array().filter(|_| is_common);
    loop {
        let batch = &resampler.batches[resampler.next_batch];
        let needed = (batch.windows[FOUR - 1] + vectors * FOUR).max(batch.inputs_to_next);
        let Some(inputs) = resampler.buffer[resampler.pending.clone()].get(..needed) else {
            return;
        };
        let window = |group: usize| &inputs[batch.windows[group]..].as_chunks().0[..vectors];
        let filters = |group: usize| &resampler.filters[batch.filters[group]..][..vectors];
        let sums = match common_filter.zip(inputs.as_chunks().0.first_chunk()) {
            Some((taps, samples)) => decimate(simd, samples, taps),
            None => filter(simd, from_fn(window), from_fn(filters)),
        };
        let [early, late] = [add_pairs(sums[0], sums[1]), add_pairs(sums[2], sums[3])];
        output.extend_from_slice(&add_pairs(early, late).to_array());
        resampler.pending.start += batch.inputs_to_next;
        resampler.next_batch += 1;
        if resampler.next_batch == resampler.batches.len() {
            resampler.next_batch = 0;
        }
    }
}

/// A batch's partial sums, from each group's samples and filters.
#[inline(always)]
fn filter<S: Simd>(
    simd: S,
    windows: [&[[f32; FOUR]]; FOUR],
    filters: [&[Taps]; FOUR],
) -> [f32x16<S>; FOUR] {
    let mut sums = [f32x16::splat(simd, 0.0); FOUR];
    for vector in 0..filters[0].len() {
        for group in 0..FOUR {
            let samples = f32x16::block_splat(f32x4::load_array_ref(simd, &windows[group][vector]));
            sums[group] = samples.mul_add(filters[group][vector].0, sums[group]);
        }
    }
    sums
}

/// The same for 48 to 8 kHz, the commonest case. Its groups have one filter, and each starts
/// six vectors after the last, so they share every load. Fixed sizes let the loops be unrolled.
#[inline(always)]
fn decimate<S: Simd>(
    simd: S,
    samples: &[[f32; FOUR]; COMMON_VECTORS + (FOUR - 1) * COMMON_RATIO],
    filter: &[Taps; COMMON_VECTORS],
) -> [f32x16<S>; FOUR] {
    let mut sums = [f32x16::splat(simd, 0.0); FOUR];
    let mut resting = sums;
    for first in 0..COMMON_RATIO {
        for step in 0..COMMON_VECTORS.div_ceil(COMMON_RATIO) {
            let vector = first + step * COMMON_RATIO;
            let Some(taps) = filter.get(vector) else {
                continue;
            };
            for (group, sum) in sums.iter_mut().enumerate() {
                let samples = f32x4::load_array_ref(simd, &samples[vector + group * COMMON_RATIO]);
                *sum = f32x16::block_splat(samples).mul_add(taps.0, *sum);
            }
        }
        // Where a vector is one register, four sums would wait for each other.
        if S::f32s::LEN == LANES {
            (sums, resting) = (resting, sums);
        }
    }
    from_fn(|group| sums[group] + resting[group])
}

/// The sums of neighbouring lanes, first of one vector and then of the other.
#[inline(always)]
fn add_pairs<S: Simd>(first: f32x16<S>, second: f32x16<S>) -> f32x16<S> {
    let (even, odd) = first.deinterleave(second);
    even + odd
}

/// A windowed sinc, by Kaiser's formulas.
struct LowPass {
    /// In cycles a sample.
    cutoff: f64,
    /// The inputs on each side of its centre.
    reach: usize,
}

impl LowPass {
    fn new(from_hz: f64, to_hz: f64, passband_hz: f64) -> Self {
        let lower_hz = from_hz.min(to_hz);
        let transition = (lower_hz - 2.0 * passband_hz.min(0.45 * lower_hz)) / from_hz;
        let length = (STOPBAND_DB - 8.0) / (2.285 * TAU * transition);
        Self {
            cutoff: lower_hz / 2.0 / from_hz,
            reach: (length / 2.0).ceil() as usize,
        }
    }

    /// Taps of unit gain, centred `delay` samples after tap `reach - 1`.
    fn taps(&self, count: usize, delay: f64) -> Vec<f32> {
        let centre = (self.reach - 1) as f64 + delay;
        let shape: Vec<f64> = (0..count).map(|tap| self.at(tap as f64 - centre)).collect();
        let gain: f64 = shape.iter().sum();
        shape.iter().map(|tap| (tap / gain) as f32).collect()
    }

    fn at(&self, samples: f64) -> f64 {
        let window = 1.0 - (samples / self.reach as f64).powi(2);
        if window <= 0.0 {
            return 0.0;
        }
        let sinc = if samples == 0.0 {
            2.0 * self.cutoff
        } else {
            (TAU * self.cutoff * samples).sin() / (PI * samples)
        };
        sinc * bessel_i0(0.1102 * (STOPBAND_DB - 8.7) * window.sqrt())
    }
}

fn bessel_i0(x: f64) -> f64 {
    let terms = (1..24).scan(1.0, |term, k| {
        *term *= (x / 2.0 / f64::from(k)).powi(2);
        Some(*term)
    });
    1.0 + terms.sum::<f64>()
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PASSBAND_HZ: f64 = 2750.0;

    fn sine(hz: f64, rate_hz: u32, n: usize) -> f32 {
        (TAU * hz * n as f64 / f64::from(rate_hz)).sin() as f32
    }

    /// One second of a tone, converted to 8 kHz.
    fn converted(hz: f64, from_hz: u32) -> Vec<f32> {
        let input: Vec<f32> = (0..from_hz as usize)
            .map(|n| sine(hz, from_hz, n))
            .collect();
        let (mut resampler, mut output) = (Resampler::new(from_hz, 8000, PASSBAND_HZ), Vec::new());
        for block in input.chunks(1001) {
            resampler.process(block, &mut output);
        }
        resampler.flush(&mut output);
        output
    }

    #[test]
    fn a_tone_keeps_its_level_and_its_time() {
        for from_hz in [
            7119, 8000, 11_025, 16_000, 22_050, 44_100, 48_000, 767_999, 768_000,
        ] {
            for hz in [300.0, PASSBAND_HZ] {
                let output = converted(hz, from_hz);
                assert_eq!(output.len(), 8000, "from {from_hz} Hz");
                for (n, sample) in output.into_iter().enumerate().take(7900).skip(100) {
                    assert!(
                        (sample - sine(hz, 8000, n)).abs() < 3e-3,
                        "{hz} of {from_hz} Hz, sample {n}"
                    );
                }
            }
        }
    }

    #[test]
    fn whatever_would_alias_into_the_passband_is_75_db_down() {
        for from_hz in [12_000, 22_050, 48_000] {
            for hz in (5250..from_hz / 2).step_by(145) {
                let output = converted(f64::from(hz), from_hz);
                let peak = output[100..7900]
                    .iter()
                    .fold(0.0, |peak, sample| sample.abs().max(peak));
                assert!(20.0 * peak.log10() < -75.0, "{hz} of {from_hz} Hz: {peak}");
            }
        }
    }

    #[test]
    fn the_vector_kernel_is_a_plain_convolution() {
        let mut random = fastrand::Rng::with_seed(5);
        let input: Vec<f32> = (0..5000).map(|_| random.f32() - 0.5).collect();
        let (mut resampler, mut output) = (Resampler::new(48_000, 8000, PASSBAND_HZ), Vec::new());
        assert_eq!(resampler.filters.len(), COMMON_VECTORS);
        resampler.process(&input, &mut output);
        let low_pass = LowPass::new(48_000.0, 8000.0, PASSBAND_HZ);
        let taps = low_pass.taps(2 * low_pass.reach, 0.0);
        let padded = [vec![0.0; low_pass.reach - 1], input].concat();
        assert!(output.len() > 800);
        for (sample, window) in output.iter().zip(padded.windows(taps.len()).step_by(6)) {
            let plain: f32 = window.iter().zip(&taps).map(|(x, tap)| x * tap).sum();
            assert!((sample - plain).abs() < 1e-6);
        }
    }
}
