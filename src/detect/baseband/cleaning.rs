//! Tells the tone from what else lies at its pitch: a carrier, static and noise.

use std::f32::consts::{LN_2, TAU};

use rustfft::num_complex::Complex32;

use super::{Baseband, STEP_SECONDS};
use crate::detect::pitch::Pitch;
use crate::detect::span::Span;
use crate::detect::tracker::snr;
use crate::dsp::statistics::{MOST_VALUES, mean, median, quantile, spread};

/// A carrier is estimated over this long, which leaves alone a tone this far from it.
const CARRIER_SECONDS: f64 = 0.5;
const NEAREST_CARRIER_HZ: f64 = 4.0;
/// A carrier turns evenly from step to step and, unlike a keyed tone, keeps its amplitude.
const LEAST_CARRIER_COHERENCE: f32 = 0.9;
const GREATEST_CARRIER_VARIATION: f32 = 0.4;

/// The noise power of `roughness`, over that of the density for one step.
const ROUGHNESS_GAIN: f32 = 0.75 * 1.5;
/// The mean of three steps of noise is seldom this many times rougher than the median step.
const BEARABLE_ROUGHNESS: f32 = 3.5;
/// The tone's own level is read over this many steps.
const TONE_STEPS: usize = 8;

impl Baseband {
    /// Subtracts a steady carrier that lies beside the pitch and drowns it.
    pub(super) fn cancel_carrier(&mut self, own_drift_hz: f64) {
        let is_apart = |offset_hz: &f64| offset_hz.abs() > NEAREST_CARRIER_HZ + own_drift_hz;
        let Some(offset_hz) = self.carrier_offset_hz().filter(is_apart) else {
            return;
        };
        let wanted = self.pitch;
        self.weights.clear();
        self.weights.resize(self.values.len(), 1.0);
        self.retune(Pitch::steady(wanted.hz + offset_hz));
        let error_hz = self.offset_hz(self.window().pieces(1.0), 4);
        self.retune(Pitch::steady(self.pitch.hz + error_hz));
        let reach = (CARRIER_SECONDS / 2.0 / STEP_SECONDS) as usize;
        for step in 0..self.values.len() {
            let carrier = self.read_around(step, reach).mean;
            self.values[step] -= carrier;
        }
        self.retune(wanted);
    }

    fn carrier_offset_hz(&self) -> Option<f64> {
        let amplitudes = self
            .values
            .iter()
            .step_by(5)
            .map(|value| value.norm_sqr().sqrt());
        let (amplitude, deviation) = spread(amplitudes);
        if deviation >= GREATEST_CARRIER_VARIATION * amplitude {
            return None;
        }
        let turns = self
            .values
            .array_windows()
            .map(|[before, after]| after * before.conj());
        let turn = turns.sum::<Complex32>() / self.values.len() as f32;
        (turn.norm() > LEAST_CARRIER_COHERENCE * amplitude.powi(2))
            .then(|| f64::from(turn.arg() / TAU) / STEP_SECONDS)
    }

    /// Weights down the steps that are rougher than noise or the tone's own edges could make them.
    pub(super) fn weigh(&mut self) {
        let count = self.values.len();
        let sampled =
            |least_stride: usize| (0..count).step_by(least_stride.max(1 + count * 4 / MOST_VALUES));
        let tone_powers = sampled(TONE_STEPS).map(|step| {
            let sum: Complex32 = self.values[step..].iter().take(TONE_STEPS).sum();
            (sum / TONE_STEPS as f32).norm_sqr()
        });
        let bearable = BEARABLE_ROUGHNESS * median(sampled(5).map(|step| self.roughness(step)))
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
            // A rough step counts by the usual roughness, about 0.4 of the bearable, over its own.
            self.weights.push(if roughness > bearable {
                0.4 * bearable / roughness
            } else {
                1.0
            });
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
        let stride = 1 + self.values.len() / MOST_VALUES;
        let quiet_steps = quiet.flat_map(|span| self.indices(span)).step_by(stride);
        let roughness = median(quiet_steps.map(|step| self.roughness(step))) / LN_2;
        let density = (roughness / ROUGHNESS_GAIN * STEP_SECONDS as f32)
            .clamp(1e-6 * self.noise_density, 1.2 * self.noise_density);
        snr(power, density)
    }

    /// The power of what is not a steady tone at one step.
    fn roughness(&self, step: usize) -> f32 {
        let before = self.values[step.saturating_sub(2)];
        let after = self.values[(step + 2).min(self.values.len() - 1)];
        (self.values[step] - (before + after) * 0.5).norm_sqr()
    }
}
