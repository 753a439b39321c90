//! A narrow filter at any pitch.

use std::f32::consts::TAU;

use realfft::num_complex::Complex32;

use super::lanes::dot_product;
use super::spectrum::hann;
use super::{SAMPLES_PER_TICK, TICK_WINDOW};
use crate::dsp::WORKING_RATE_HZ;

/// One bin of a sliding transform at any pitch, whose phase stands still for a tone at that pitch.
pub(super) struct Tuner {
    pitch_hz: f32,
    window: Vec<f32>,
    cosines: [f32; TICK_WINDOW],
    sines: [f32; TICK_WINDOW],
    phase: Complex32,
    turn_per_tick: Complex32,
}

impl Tuner {
    pub fn new(pitch_hz: f32) -> Self {
        let mut tuner = Self {
            pitch_hz,
            window: hann(TICK_WINDOW),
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
        for (tap, weight) in self.window.iter().enumerate() {
            (self.cosines[tap], self.sines[tap]) = (weight * phase.re, weight * phase.im);
            phase *= turn;
        }
        self.pitch_hz = pitch_hz;
        self.turn_per_tick = Complex32::cis(radians_per_sample * SAMPLES_PER_TICK as f32);
        self.phase /= self.phase.norm();
    }

    /// Takes the window of the next tick.
    pub fn measure(&mut self, window: &[f32]) -> Complex32 {
        self.phase *= self.turn_per_tick;
        self.phase
            * Complex32::new(
                dot_product(window, &self.cosines),
                dot_product(window, &self.sines),
            )
    }
}
