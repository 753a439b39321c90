//! One pitch, measured every 8 ms, so that the tone in any span can be read at once.

use std::f32::consts::{LN_2, TAU};
use std::ops::Range;

use rustfft::num_complex::{Complex32, Complex64};

use super::history::{MEMORY_SECONDS, RATE_HZ};
use super::scene::Scene;
use super::span::Span;
use crate::dsp::Goertzel;
use crate::dsp::statistics::{MOST_VALUES, mean, median, quantile, spread};

/// Reading `n` is centred on the time `n * STEP_SECONDS`.
pub(super) const STEP_SECONDS: f64 = Goertzel::HOP as f64 / RATE_HZ;
pub(super) const MOST_READINGS: usize = (MEMORY_SECONDS / STEP_SECONDS) as usize + 1;
/// The noise power of `roughness`, over that of the density for one step.
const ROUGHNESS_GAIN: f32 = 0.75 * 1.5;
/// A carrier is estimated over this long, which leaves alone a tone this far from it.
const CARRIER_SECONDS: f64 = 0.5;
const NEAREST_CARRIER_HZ: f64 = 4.0;
const LOWEST_SNR: f32 = 1e-4;
/// A profile's bins on each side: the nearest are its shoulders, and the rest show the noise.
const SHOULDER_BINS: usize = 2;
const PROFILE_BINS: usize = 8;

/// A frequency that may drift.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pitch {
    pub hz: f64,
    /// When it has that frequency.
    pub at_seconds: f64,
    pub drift_hz_per_second: f64,
}

impl Pitch {
    pub fn steady(hz: f64) -> Self {
        Self {
            hz,
            at_seconds: 0.0,
            drift_hz_per_second: 0.0,
        }
    }

    pub fn hz_at(self, seconds: f64) -> f64 {
        self.hz + self.drift_hz_per_second * (seconds - self.at_seconds)
    }
}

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

/// The spectrum of a span around the pitch, in units of the noise in that same span.
#[derive(Clone, Copy, Debug)]
pub(super) struct Profile {
    pub tone: f32,
    /// The excess in the bins beside it. A tone that holds its pitch and level has none.
    pub shoulders: f32,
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

    pub fn measure(&mut self, scene: &Scene, pitch: Pitch, window: Span) {
        self.pitch = Pitch {
            at_seconds: window.centre(),
            ..Pitch::steady(pitch.hz_at(window.centre()))
        };
        self.noise_density = scene.spectrogram.noise_density(window, self.pitch.hz);
        self.first_step = step_after(window.start);
        let count = (step_after(window.end) - self.first_step).max(0) as usize;
        self.values.clear();
        Goertzel::new(self.pitch.hz / RATE_HZ)
            .measure(scene.history.hops(self.first_step, count), &mut self.values);
        self.cancel_carrier(pitch.drift_hz_per_second.abs() * window.seconds());
        self.weigh();
        self.retune(pitch);
    }

    /// Subtracts a steady carrier that lies beside the pitch and drowns it.
    fn cancel_carrier(&mut self, own_drift_hz: f64) {
        let turn: Complex32 = self
            .values
            .array_windows()
            .map(|[before, after]| after * before.conj())
            .sum();
        let offset_hz = f64::from(turn.arg() / TAU) / STEP_SECONDS;
        let (amplitude, deviation) = spread(
            self.values
                .iter()
                .step_by(5)
                .map(|value| value.norm_sqr().sqrt()),
        );
        let is_carrier = turn.norm() > 0.9 * amplitude.powi(2) * self.values.len() as f32
            && deviation < 0.4 * amplitude;
        if !is_carrier || offset_hz.abs() < NEAREST_CARRIER_HZ + own_drift_hz {
            return;
        }
        let wanted = self.pitch;
        self.weights.clear();
        self.weights.resize(self.values.len(), 1.0);
        self.retune(Pitch::steady(wanted.hz + offset_hz));
        let window = self.window();
        self.retune(Pitch::steady(
            self.pitch.hz + self.offset_hz(window.pieces(1.0), 4),
        ));
        let reach = (CARRIER_SECONDS / 2.0 / STEP_SECONDS) as usize;
        for step in 0..self.values.len() {
            let carrier = self
                .read_steps(step.saturating_sub(reach)..step + reach + 1)
                .mean;
            self.values[step] -= carrier;
        }
        self.retune(wanted);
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
        let turn_at =
            |step: f64| Complex64::cis(-std::f64::consts::TAU * offset_hz(step) * STEP_SECONDS);
        let (mut phase, mut turn, chirp) =
            (Complex64::ONE, turn_at(0.5), turn_at(1.5) / turn_at(0.5));
        let mut total = (Complex32::ZERO, 0.0);
        self.sums.resize(self.values.len() + 1, total);
        for ((value, weight), sum) in self
            .values
            .iter_mut()
            .zip(&self.weights)
            .zip(&mut self.sums[1..])
        {
            *value *= Complex32::new(phase.re as f32, phase.im as f32);
            total = (total.0 + *value * weight, total.1 + weight);
            *sum = total;
            phase *= turn;
            turn *= chirp;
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

    /// For spans of 0.15 s and more.
    pub fn profile(&self, span: Span) -> Profile {
        let steps = self.indices(span);
        let centre = self.read_steps(steps.clone());
        let turn = Complex32::cis(-TAU / steps.len().max(1) as f32);
        let mut turns = [turn; PROFILE_BINS];
        for bin in 1..PROFILE_BINS {
            turns[bin] = turns[bin - 1] * turn;
        }
        // Goertzel's recurrence gives the bins on both sides of the pitch from the same two states.
        let (mut last, mut before_last) = (
            [Complex32::ZERO; PROFILE_BINS],
            [Complex32::ZERO; PROFILE_BINS],
        );
        let mut squared_weights = 1e-6;
        for step in steps {
            let residue = (self.values[step] - centre.mean) * self.weights[step];
            for bin in 0..PROFILE_BINS {
                let next = residue - before_last[bin] + last[bin] * (2.0 * turns[bin].re);
                (before_last[bin], last[bin]) = (last[bin], next);
            }
            squared_weights += self.weights[step];
        }
        let usual_noise = squared_weights * self.noise_density / STEP_SECONDS as f32;
        let energies = |bins: Range<usize>| {
            bins.flat_map(|bin| {
                // The overlapping Hann blocks pass less of what lies further from the pitch.
                let noise = usual_noise * (0.75 + 0.25 * turns[bin].re);
                [turns[bin], turns[bin].conj()]
                    .map(|turn| (last[bin] - before_last[bin] * turn).norm_sqr() / noise)
            })
        };
        // The median of so few bins is rough, so it is believed only when it is clearly high.
        let own_noise = quantile(energies(SHOULDER_BINS..PROFILE_BINS), 0.5) / 0.82;
        let disturbance = if own_noise > 2.0 { own_noise } else { 1.0 };
        Profile {
            tone: centre.energy() / disturbance,
            shoulders: energies(0..SHOULDER_BINS)
                .map(|energy| energy / disturbance - 1.0)
                .sum(),
        }
    }

    /// Tone power over the noise in 3 kHz, for spans that the tone fills and quiet ones that it
    /// has no edge in. The spectrogram takes a loud tone's key clicks for noise, and this does not.
    pub fn snr(
        &self,
        filled: impl Iterator<Item = Span>,
        quiet: impl Iterator<Item = Span>,
    ) -> f32 {
        let power = mean(filled.map(|span| self.read(span).tone_power()));
        let roughness = median(
            quiet
                .flat_map(|span| self.indices(span))
                .map(|step| self.roughness(step)),
        );
        let density = roughness / LN_2 / ROUGHNESS_GAIN * STEP_SECONDS as f32;
        let density = density.clamp(1e-6 * self.noise_density, 1.2 * self.noise_density);
        (power / (density * 3000.0)).max(LOWEST_SNR)
    }

    fn indices(&self, span: Span) -> Range<usize> {
        let index = |seconds: f64| {
            (step_after(seconds) - self.first_step).clamp(0, self.values.len() as i64) as usize
        };
        index(span.start)..index(span.end.max(span.start))
    }

    /// The power of what is not a steady tone at one step.
    fn roughness(&self, step: usize) -> f32 {
        let (before, after) = (
            step.saturating_sub(2),
            (step + 2).min(self.values.len() - 1),
        );
        (self.values[step] - (self.values[before] + self.values[after]) * 0.5).norm_sqr()
    }

    /// Weights down the steps that are rougher than noise or the tone's own edges could make them.
    fn weigh(&mut self) {
        let count = self.values.len();
        let sampled =
            |least_stride: usize| (0..count).step_by(least_stride.max(count * 4 / MOST_VALUES));
        let tone_powers = sampled(8).map(|step| {
            (self.values[step..count.min(step + 8)]
                .iter()
                .sum::<Complex32>()
                / 8.0)
                .norm_sqr()
        });
        let bearable = 3.5 * median(sampled(5).map(|step| self.roughness(step)))
            + quantile(tone_powers, 0.8)
            + self.noise_density;
        self.weights.clear();
        let mut recent = [0.0; 3];
        for step in 0..count {
            recent = [
                recent[1],
                recent[2],
                self.roughness((step + 1).min(count - 1)),
            ];
            let roughness = (recent[0] + recent[1] + recent[2]) / 3.0;
            self.weights.push(if roughness > bearable {
                0.4 * bearable / roughness
            } else {
                1.0
            });
        }
    }
}

fn step_after(seconds: f64) -> i64 {
    // A cast rounds down only from above zero, and is far quicker than `ceil`.
    const AHEAD: i64 = 1 << 16;
    (seconds * (1.0 / STEP_SECONDS) + AHEAD as f64) as i64 - AHEAD + 1
}
