//! A narrow filter at any pitch.

use std::array;
use std::f32::consts::TAU;
use std::sync::LazyLock;

use num_complex::Complex32;

use super::envelope::Tick;
use super::tick::{SAMPLES_PER_TICK, TICK_WINDOW};
use crate::dsp::statistics::mean;
use crate::dsp::{WORKING_RATE_HZ, correlate, hann, vectorized};

/// Scaled so that a tone comes through at its own amplitude.
static WINDOW: LazyLock<[f32; TICK_WINDOW]> =
    LazyLock::new(|| array::from_fn(|tap| hann(tap, TICK_WINDOW) * 4.0 / TICK_WINDOW as f32));

/// Clear of the filter's own width, and as near as the harmonics of a voice.
const BESIDE_HZ: [f32; 6] = [-250.0, -190.0, -125.0, 125.0, 190.0, 250.0];

/// One bin of a sliding transform at any pitch, whose phase stands still for a tone at that pitch.
pub(super) struct Tuner {
    pub pitch_hz: f32,
    taps: [Vec<f32>; 2],
    beside_taps: [[Vec<f32>; 2]; BESIDE_HZ.len()],
    phase: Complex32,
    turn_per_tick: Complex32,
}

impl Tuner {
    pub fn new(pitch_hz: f32) -> Self {
        Self {
            pitch_hz,
            taps: taps(pitch_hz),
            beside_taps: BESIDE_HZ.map(|hz| taps(pitch_hz + hz)),
            phase: Complex32::ONE,
            turn_per_tick: Complex32::cis(radians_per_sample(pitch_hz) * SAMPLES_PER_TICK as f32),
        }
    }

    /// Moves the pitch without a jump in phase.
    pub fn retune(&mut self, step_hz: f32) {
        let phase = self.phase / self.phase.norm();
        *self = Self::new(self.pitch_hz + step_hz);
        self.phase = phase;
    }

    /// One tick of `audio` for each weight.
    pub fn measure(&mut self, audio: &[f32], weights: &[f32]) -> Vec<Tick> {
        let windows = audio.windows(TICK_WINDOW).step_by(SAMPLES_PER_TICK);
        let tick = |(window, &weight): (&[f32], &f32)| {
            self.phase *= self.turn_per_tick;
            let tone = self.phase * vectorized!(correlate(window, &self.taps));
            let power = |taps| vectorized!(correlate(window, taps)).norm_sqr();
            let beside = mean(self.beside_taps.iter().map(power));
            Tick {
                tone,
                beside,
                weight,
            }
        };
        windows.zip(weights).map(tick).collect()
    }
}

fn radians_per_sample(hz: f32) -> f32 {
    -TAU * hz / WORKING_RATE_HZ as f32
}

fn taps(hz: f32) -> [Vec<f32>; 2] {
    let (turn, mut phase) = (Complex32::cis(radians_per_sample(hz)), Complex32::ONE);
    let tap = |weight: &f32| {
        phase *= turn;
        (weight * phase.re, weight * phase.im)
    };
    WINDOW.iter().map(tap).unzip().into()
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
