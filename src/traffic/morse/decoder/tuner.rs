//! A narrow filter at any pitch.

use std::array;
use std::f32::consts::TAU;
use std::sync::LazyLock;

use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;
use rustfft::num_complex::Complex32;

use super::envelope::Tick;
use super::tick::{SAMPLES_PER_TICK, TICK_WINDOW};
use crate::dsp::{WORKING_RATE_HZ, hann, vectorized};

/// Scaled so that a tone comes through at its own amplitude.
static WINDOW: LazyLock<[f32; TICK_WINDOW]> =
    LazyLock::new(|| array::from_fn(|tap| hann(tap, TICK_WINDOW) * 4.0 / TICK_WINDOW as f32));

/// One bin of a sliding transform at any pitch, whose phase stands still for a tone at that pitch.
pub(super) struct Tuner {
    pitch_hz: f32,
    cosines: [f32; TICK_WINDOW],
    sines: [f32; TICK_WINDOW],
    phase: Complex32,
    turn_per_tick: Complex32,
}

impl Tuner {
    pub fn new(pitch_hz: f32) -> Self {
        let mut tuner = Self {
            pitch_hz,
            cosines: [0.0; TICK_WINDOW],
            sines: [0.0; TICK_WINDOW],
            phase: Complex32::ONE,
            turn_per_tick: Complex32::ONE,
        };
        tuner.tune(pitch_hz);
        tuner
    }

    pub fn pitch_hz(&self) -> f32 {
        self.pitch_hz
    }

    pub fn tune(&mut self, pitch_hz: f32) {
        let radians_per_sample = -TAU * pitch_hz / WORKING_RATE_HZ as f32;
        let turn = Complex32::cis(radians_per_sample);
        let mut phase = Complex32::ONE;
        for (tap, weight) in WINDOW.iter().enumerate() {
            (self.cosines[tap], self.sines[tap]) = (weight * phase.re, weight * phase.im);
            phase *= turn;
        }
        self.pitch_hz = pitch_hz;
        self.turn_per_tick = Complex32::cis(radians_per_sample * SAMPLES_PER_TICK as f32);
        self.phase /= self.phase.norm();
    }

    /// One tick of `audio` for each weight.
    pub fn measure(&mut self, audio: &[f32], weights: &[f32]) -> Vec<Tick> {
        let mut ticks = Vec::with_capacity(weights.len());
        vectorized!(measure(self, audio, weights, &mut ticks));
        ticks
    }
}

#[simd]
fn measure<S: Simd>(
    simd: S,
    tuner: &mut Tuner,
    audio: &[f32],
    weights: &[f32],
    ticks: &mut Vec<Tick>,
) {
    let windows = audio.windows(TICK_WINDOW).step_by(SAMPLES_PER_TICK);
    for (window, &weight) in windows.zip(weights) {
        let taps = tuner
            .cosines
            .as_chunks()
            .0
            .iter()
            .zip(tuner.sines.as_chunks().0);
        let [mut re, mut im] = [f32x16::splat(simd, 0.0); 2];
        for (samples, (cosines, sines)) in window.as_chunks().0.iter().zip(taps) {
            let samples = f32x16::load_array_ref(simd, samples);
            re = samples.mul_add(f32x16::load_array_ref(simd, cosines), re);
            im = samples.mul_add(f32x16::load_array_ref(simd, sines), im);
        }
        tuner.phase *= tuner.turn_per_tick;
        let tone = tuner.phase * Complex32::new(re.reduce_sum(), im.reduce_sum());
        ticks.push(Tick { tone, weight });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tone_at_its_pitch_reads_as_its_amplitude_in_a_steady_phase() {
        let audio: Vec<f32> = (0..1024)
            .map(|n| 0.5 * (TAU * 733.0 * n as f32 / WORKING_RATE_HZ as f32).sin())
            .collect();
        let ticks = Tuner::new(733.0).measure(&audio, &[1.0; 12]);
        assert_eq!(ticks.len(), 12);
        assert!((ticks[0].tone.norm() - 0.5).abs() < 1e-3);
        assert!(
            ticks
                .iter()
                .all(|tick| (tick.tone - ticks[0].tone).norm() < 1e-3)
        );
    }
}
