//! One pitch, measured every 8 ms, so that the tone in any span can be read at once.

mod cleaning;

use std::array::from_fn;
use std::f32::consts::TAU;
use std::ops::Range;

use rustfft::num_complex::{Complex32, Complex64};

use crate::detect::history::{MEMORY_SECONDS, RATE_HZ};
use crate::detect::pitch::Pitch;
use crate::detect::recent::RecentAudio;
use crate::detect::span::Span;
use crate::dsp::Goertzel;
use crate::dsp::statistics::weighted_mean;

/// Reading `n` is centred on the time `n * STEP_SECONDS`.
pub(super) const STEP_SECONDS: f64 = Goertzel::HOP as f64 / RATE_HZ;
pub(super) const MOST_READINGS: usize = (MEMORY_SECONDS / STEP_SECONDS) as usize + 1;

/// The tone in a span.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reading {
    pub mean: Complex32,
    /// The power that noise adds to the mean.
    pub noise: f32,
}

impl Reading {
    /// One in noise, on average.
    pub fn energy(self) -> f32 {
        self.mean.norm_sqr() / self.noise
    }

    /// The tone's amplitude squared, without bias, so it may be negative.
    pub fn tone_power(self) -> f32 {
        self.mean.norm_sqr() - self.noise
    }
}

/// Its buffers are allocated once, and it is measured again for each candidate.
pub(super) struct Baseband {
    pitch: Pitch,
    noise_density: f32,
    first_step: i64,
    values: Vec<Complex32>,
    /// Below one where static or speech has raised the noise.
    weights: Vec<f32>,
    /// The sums of weighted values and of weights before each index.
    sums: Vec<(Complex32, f32)>,
}

impl Baseband {
    pub fn new() -> Self {
        Self {
            pitch: Pitch::steady(0.0),
            noise_density: 1.0,
            first_step: 0,
            values: Vec::with_capacity(MOST_READINGS),
            weights: Vec::with_capacity(MOST_READINGS),
            sums: Vec::with_capacity(MOST_READINGS + 1),
        }
    }

    pub fn measure(&mut self, audio: &RecentAudio, pitch: Pitch, window: Span) {
        self.pitch = Pitch {
            at_seconds: window.centre(),
            ..Pitch::steady(pitch.hz_at(window.centre()))
        };
        self.noise_density = audio.spectrogram.noise_density(window, self.pitch.hz);
        self.first_step = step_after(window.start);
        let count = (step_after(window.end) - self.first_step).max(0) as usize;
        self.values.clear();
        Goertzel::new(self.pitch.hz / RATE_HZ)
            .measure(audio.history.hops(self.first_step, count), &mut self.values);
        self.cancel_carrier(pitch.drift_hz_per_second.abs() * window.seconds());
        self.weigh();
        self.retune(pitch);
    }

    pub fn pitch(&self) -> Pitch {
        self.pitch
    }

    pub fn noise_density(&self) -> f32 {
        self.noise_density
    }

    pub fn window(&self) -> Span {
        let start = (self.first_step as f64 - 0.5) * STEP_SECONDS;
        Span::new(start, start + self.values.len() as f64 * STEP_SECONDS)
    }

    /// Each step's value and weight.
    pub fn steps(&self) -> impl Iterator<Item = (Complex32, f32)> {
        self.values
            .iter()
            .copied()
            .zip(self.weights.iter().copied())
    }

    #[inline]
    pub fn read(&self, span: Span) -> Reading {
        self.read_steps(self.indices(span))
    }

    /// The tone's amplitude squared over some spans, in which each counts as it is free of static.
    pub fn pooled_power(&self, spans: impl Iterator<Item = Span>) -> f32 {
        let readings = spans.map(|span| self.read(span));
        weighted_mean(readings.map(|reading| (reading.tone_power(), reading.noise.recip())))
            .max(0.0)
    }

    /// The tone within `reach` steps of one.
    #[inline]
    pub fn read_around(&self, step: usize, reach: usize) -> Reading {
        self.read_steps(step.saturating_sub(reach)..step + reach + 1)
    }

    /// The weighted sum of the steps within `reach` of one.
    #[inline]
    pub fn sum_around(&self, step: usize, reach: usize) -> Complex32 {
        let end = self.values.len().min(step + reach + 1);
        self.sums[end].0 - self.sums[step.saturating_sub(reach)].0
    }

    /// The power in some steps, noise and all.
    pub fn mean_power(&self, steps: impl Iterator<Item = usize>) -> f32 {
        weighted_mean(steps.map(|step| (self.values[step].norm_sqr(), self.weights[step])))
    }

    /// The steps past either end count as missing.
    #[inline]
    pub fn read_steps(&self, steps: Range<usize>) -> Reading {
        let [(sum_before, weight_before), (sum, weight)] =
            [steps.start, steps.end].map(|index| self.sums[index.min(self.values.len())]);
        let per_weight = 1.0 / (weight - weight_before).max(1e-3);
        Reading {
            mean: (sum - sum_before) * per_weight,
            noise: self.noise_density / STEP_SECONDS as f32 * per_weight,
        }
    }

    /// Moves to a nearby pitch.
    pub fn retune(&mut self, pitch: Pitch) {
        let offset_hz = |step: f64| {
            let seconds = (self.first_step as f64 + step) * STEP_SECONDS;
            pitch.hz_at(seconds) - self.pitch.hz_at(seconds)
        };
        // The phase moves on from block to block, and each block is turned at its middle's rate.
        const BLOCK: usize = 8;
        let turn_at = |step: f64, steps: usize| {
            Complex64::cis(-std::f64::consts::TAU * offset_hz(step) * STEP_SECONDS * steps as f64)
        };
        let single = |it: Complex64| Complex32::new(it.re as f32, it.im as f32);
        let middle = BLOCK as f64 / 2.0;
        let (mut phase, mut turn) = (Complex64::ONE, turn_at(middle, BLOCK));
        let chirp = turn_at(middle + BLOCK as f64, BLOCK) / turn;
        let mut within: [_; BLOCK] = from_fn(|step| single(turn_at(middle, step)));
        let bends: [_; BLOCK] =
            from_fn(|step| single(turn_at(middle + BLOCK as f64, step)) / within[step]);
        for values in self.values.chunks_mut(BLOCK) {
            let start = single(phase);
            for (value, within) in values.iter_mut().zip(within) {
                *value *= start * within;
            }
            within = from_fn(|step| within[step] * bends[step]);
            phase *= turn;
            turn *= chirp;
        }
        let mut total = (Complex32::ZERO, 0.0);
        self.sums.resize(self.values.len() + 1, total);
        let steps = self.values.iter().zip(&self.weights);
        for ((value, weight), sum) in steps.zip(&mut self.sums[1..]) {
            total = (total.0 + value * weight, total.1 + weight);
            *sum = total;
        }
        self.pitch = pitch;
    }

    /// How far the tone in these spans lies from the pitch, from how its phase turns between
    /// `parts` parts of each. More parts reach further, and fewer are more exact.
    pub fn offset_hz(&self, spans: impl Iterator<Item = Span>, parts: usize) -> f64 {
        let (mut turn, mut lag_seconds) = (Complex32::ZERO, 1.0);
        for span in spans {
            lag_seconds = span.seconds() / parts as f64;
            for (earlier, later) in span.split(parts).zip(span.split(parts).skip(1)) {
                let [earlier, later] = [earlier, later].map(|part| self.read(part));
                let product = later.mean * earlier.mean.conj() / (earlier.noise + later.noise);
                // No burst may outvote the rest.
                turn += product / (1.0 + product.norm_sqr().sqrt() / 8.0);
            }
        }
        f64::from(turn.arg() / TAU) / lag_seconds
    }

    pub fn indices(&self, span: Span) -> Range<usize> {
        let index = |seconds: f64| {
            (step_after(seconds) - self.first_step).clamp(0, self.values.len() as i64) as usize
        };
        index(span.start)..index(span.end.max(span.start))
    }
}

fn step_after(seconds: f64) -> i64 {
    // A cast rounds down only from above zero, and is far quicker than `ceil`.
    const AHEAD: i64 = 1 << 16;
    (seconds * (1.0 / STEP_SECONDS) + AHEAD as f64) as i64 - AHEAD + 1
}
