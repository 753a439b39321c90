//! Changes the sample rate through a polyphase Kaiser-window low-pass filter.

use std::f64::consts::{PI, TAU};

use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;

use super::{LANES, sum_each, vectorized};

const STOPBAND_DB: f64 = 79.0;
/// An awkward ratio rounds each output's time to this many steps a second.
const TIME_STEPS_PER_SECOND: u64 = 8_000_000;
/// Input is taken in pieces of this size, which bounds the buffer and keeps it in cache.
const PIECE: usize = 4096;

/// A streaming rate converter with no delay: output `n` belongs to the time `n / to_hz`.
#[derive(Clone, Debug)]
pub struct Resampler {
    /// One filter for each fractional delay, back to back; empty when the rates are equal.
    filters: Vec<Aligned>,
    taps: usize,
    /// One entry for each output of the repeating pattern of outputs among inputs.
    steps: Vec<Step>,
    step: usize,
    pending: Vec<f32>,
}

/// A vector of taps that lies within one cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Aligned([f32; LANES]);

#[derive(Clone, Copy, Debug)]
struct Step {
    filter_start: u32,
    inputs_to_next: u32,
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
        let steps = (0..pattern)
            .map(|n| Step {
                filter_start: (n * from % to * phases / to * (taps / LANES) as u64) as u32,
                inputs_to_next: ((n + 1) * from / to - n * from / to) as u32,
            })
            .collect();

        let mut pending = Vec::with_capacity(taps + PIECE);
        pending.resize(taps / 2 - 1, 0.0);
        Self {
            filters,
            taps,
            steps,
            step: 0,
            pending,
        }
    }

    /// Appends to `output` every sample that `input` completes.
    pub fn process(&mut self, input: &[f32], output: &mut Vec<f32>) {
        if self.steps.is_empty() {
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
        for _ in 0..if self.steps.is_empty() {
            0
        } else {
            self.taps / 2
        } {
            self.process(&[0.0], output);
        }
    }
}

/// Returns how many pending samples are no longer needed.
#[simd]
fn convolve<S: Simd>(simd: S, resampler: &mut Resampler, output: &mut Vec<f32>) -> usize {
    let (filters, steps, pending) = (
        &resampler.filters[..],
        &resampler.steps[..],
        &resampler.pending[..],
    );
    let (taps, mut step, mut used) = (resampler.taps, resampler.step, 0);
    let zero = f32x16::splat(simd, 0.0);
    let mut products = [zero; LANES];
    loop {
        let mut count = 0;
        while count < LANES
            && let Some(window) = pending.get(used..used + taps)
        {
            let Step {
                filter_start,
                inputs_to_next,
            } = steps[step];
            let filter = &filters[filter_start as usize..][..taps / LANES];
            let mut sum = zero;
            for (samples, taps) in window.as_chunks().0.iter().zip(filter) {
                sum = f32x16::load_array_ref(simd, samples).mul_add(taps.0, sum);
            }
            products[count] = sum;
            count += 1;
            used += inputs_to_next as usize;
            step = if step + 1 == steps.len() { 0 } else { step + 1 };
        }
        output.extend(sum_each(products).to_array());
        if count < LANES {
            output.truncate(output.len() - (LANES - count));
            resampler.step = step;
            return used;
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
