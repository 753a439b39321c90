//! Changes the sample rate through a polyphase Kaiser-window low-pass filter.

use std::array::from_fn;
use std::f64::consts::{PI, TAU};

use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;

use super::{LANES, sum_each, vectorized};

const STOPBAND_DB: f64 = 79.0;
/// An awkward ratio rounds each output's time to this many steps a second.
const TIME_STEPS_PER_SECOND: u64 = 8_000_000;
/// Input is taken in pieces of this size, which bounds the buffer and keeps it in cache.
const PIECE: usize = 4096;

/// Enough independent sums to keep the processor busy.
const OUTPUTS_AT_ONCE: usize = 4;

/// A streaming rate converter with no delay: output `n` belongs to the time `n / to_hz`.
#[derive(Clone, Debug)]
pub struct Resampler {
    /// One filter for each fractional delay, back to back; empty when the rates are equal.
    filters: Vec<Aligned>,
    taps: usize,
    /// The repeating pattern of outputs among inputs, and how far it has got.
    batches: Vec<Batch>,
    batch: usize,
    pending: Vec<f32>,
}

/// A vector of taps that lies within one cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Aligned([f32; LANES]);

/// One vector of outputs: where each one's window and filter start.
#[derive(Clone, Copy, Debug)]
struct Batch {
    windows: [u32; LANES],
    filters: [u32; LANES],
    inputs_to_next: usize,
}

impl Resampler {
    /// Keeps everything below `passband_hz` free of aliases and images. The passband is narrowed
    /// to 45 % of the lower rate where it would not fit. A rate of zero counts as one.
    pub fn new(from_hz: u32, to_hz: u32, passband_hz: f64) -> Self {
        let (from, to) = (u64::from(from_hz.max(1)), u64::from(to_hz.max(1)));
        let lower_hz = from.min(to) as f64;
        let transition = (lower_hz - 2.0 * passband_hz.min(0.45 * lower_hz)) / from as f64;
        let needed = ((STOPBAND_DB - 8.0) / (2.285 * TAU * transition)).ceil() as usize;
        let taps = needed.next_multiple_of(LANES);

        let pattern = if from == to { 0 } else { to / gcd(from, to) };
        let phases = pattern.min(TIME_STEPS_PER_SECOND.div_ceil(from));
        let cutoff = lower_hz / 2.0 / from as f64;
        let filters = (0..phases)
            .flat_map(|phase| low_pass(taps, cutoff, phase as f64 / phases as f64))
            .collect();
        let input_at = |output: u64| output * from / to;
        let filter_for = |output: u64| output * from % to * phases / to * (taps / LANES) as u64;
        let batch = |first: u64| Batch {
            windows: from_fn(|lane| (input_at(first + lane as u64) - input_at(first)) as u32),
            filters: from_fn(|lane| filter_for(first + lane as u64) as u32),
            inputs_to_next: (input_at(first + LANES as u64) - input_at(first)) as usize,
        };
        let batches = (0..pattern / gcd(pattern, LANES as u64))
            .map(|index| batch(index * LANES as u64))
            .collect();

        let mut pending = Vec::with_capacity(taps + input_at(LANES as u64) as usize + PIECE);
        pending.resize(taps / 2 - 1, 0.0);
        Self {
            filters,
            taps,
            batches,
            batch: 0,
            pending,
        }
    }

    /// Appends to `output` the samples that `input` completes, sixteen at a time.
    pub fn process(&mut self, input: &[f32], output: &mut Vec<f32>) {
        if self.batches.is_empty() {
            return output.extend_from_slice(input);
        }
        for piece in input.chunks(PIECE) {
            self.pending.extend_from_slice(piece);
            let used = vectorized!(convolve(self, output));
            self.pending.drain(..used);
        }
    }

    /// Appends the last samples, which were waiting for input that will not come.
    pub fn flush(&mut self, output: &mut Vec<f32>) {
        let inputs_left = self.pending.len().saturating_sub(self.taps / 2 - 1);
        let batches = self.batches.iter().cycle().skip(self.batch);
        let windows = batches.scan(0, |start, batch| {
            let windows = batch.windows.map(|window| *start + window as usize);
            *start += batch.inputs_to_next;
            Some(windows)
        });
        let length = output.len()
            + windows
                .flatten()
                .take_while(|&window| window < inputs_left)
                .count();
        while output.len() < length {
            self.process(&[0.0; LANES], output);
        }
        output.truncate(length);
        self.pending.clear();
    }
}

/// Returns how many pending samples are no longer needed.
#[simd]
fn convolve<S: Simd>(simd: S, resampler: &mut Resampler, output: &mut Vec<f32>) -> usize {
    let (filters, pending) = (&resampler.filters[..], &resampler.pending[..]);
    let (vectors, mut used) = (resampler.taps / LANES, 0);
    let zero = f32x16::splat(simd, 0.0);
    loop {
        let batch = &resampler.batches[resampler.batch];
        let needed = (batch.windows[LANES - 1] as usize + resampler.taps).max(batch.inputs_to_next);
        let Some(inputs) = pending.get(used..used + needed) else {
            return used;
        };
        let mut products = [zero; LANES];
        for (group, products) in products
            .as_chunks_mut::<OUTPUTS_AT_ONCE>()
            .0
            .iter_mut()
            .enumerate()
        {
            let factors: [_; OUTPUTS_AT_ONCE] = from_fn(|index| {
                let lane = group * OUTPUTS_AT_ONCE + index;
                let window = &inputs[batch.windows[lane] as usize..].as_chunks().0[..vectors];
                (window, &filters[batch.filters[lane] as usize..][..vectors])
            });
            let mut sums = [zero; OUTPUTS_AT_ONCE];
            for vector in 0..vectors {
                for (sum, (window, filter)) in sums.iter_mut().zip(factors) {
                    *sum = f32x16::load_array_ref(simd, &window[vector])
                        .mul_add(filter[vector].0, *sum);
                }
            }
            *products = sums;
        }
        output.extend_from_slice(&sum_each(products).to_array());
        used += batch.inputs_to_next;
        resampler.batch += 1;
        if resampler.batch == resampler.batches.len() {
            resampler.batch = 0;
        }
    }
}

/// A unit-gain filter centred `delay` samples after tap `taps / 2 - 1`; `cutoff` is in cycles a sample.
fn low_pass(taps: usize, cutoff: f64, delay: f64) -> Vec<Aligned> {
    let beta = 0.1102 * (STOPBAND_DB - 8.7);
    let half = (taps / 2) as f64;
    let shape: Vec<f64> = (0..taps)
        .map(|tap| {
            let t = tap as f64 - (half - 1.0) - delay;
            let sinc = if t == 0.0 {
                2.0 * cutoff
            } else {
                (TAU * cutoff * t).sin() / (PI * t)
            };
            sinc * bessel_i0(beta * (1.0 - (t / half).powi(2)).max(0.0).sqrt())
        })
        .collect();
    let gain: f64 = shape.iter().sum();
    shape
        .as_chunks()
        .0
        .iter()
        .map(|taps| Aligned(taps.map(|tap| (tap / gain) as f32)))
        .collect()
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
        for from_hz in [7119, 8000, 11_025, 22_050, 44_100, 48_000, 767_999] {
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
        resampler.process(&input, &mut output);
        let taps = resampler.filters.iter().flat_map(|taps| taps.0);
        let padded = [vec![0.0; resampler.taps / 2 - 1], input].concat();
        assert!(output.len() > 800);
        for (sample, window) in output.iter().zip(padded.windows(resampler.taps).step_by(6)) {
            let plain: f32 = window
                .iter()
                .zip(taps.clone())
                .map(|(x, tap)| x * tap)
                .sum();
            assert!((sample - plain).abs() < 1e-6);
        }
    }
}
