//! How far each bin of the spectrum rises and falls at the tones' own cadence.

use std::f32::consts::TAU;

use num_complex::Complex32;

use super::turns::Turns;
use crate::detect::spectrogram::{BINS, FRAME_SECONDS, Spectrogram};

/// The sine wave of the cadence's period that best fits one bin's power.
pub(super) struct Swing {
    /// Real for a line that sounds with one of the tones, and imaginary for one between them.
    pub amplitude: Complex32,
    /// Its standard error.
    pub error: f32,
}

/// Each bin's swing over the run of turns, as a share of `tone_power`.
pub(super) fn swings(spectrogram: &Spectrogram, turns: &Turns, tone_power: f32) -> [Swing; BINS] {
    let frames = spectrogram.frames_in(turns.span());
    let count = frames.len() as f32;
    let share = |frame, bin| spectrogram.power(frame, bin) / tone_power;
    let mut means = [0.0; BINS];
    for frame in frames.clone() {
        for (bin, mean) in means.iter_mut().enumerate() {
            *mean += share(frame, bin) / count;
        }
    }
    let (mut squares, mut sums) = ([0.0; BINS], [Complex32::ZERO; BINS]);
    for frame in frames {
        let seconds = frame as f64 * FRAME_SECONDS - turns.run()[0].span.centre();
        let phasor = Complex32::cis(TAU * (seconds / turns.cadence.period_seconds) as f32);
        for bin in 0..BINS {
            let departure = share(frame, bin) - means[bin];
            squares[bin] += departure * departure;
            sums[bin] += phasor * departure;
        }
    }
    std::array::from_fn(|bin| {
        let amplitude = sums[bin] * 2.0 / count;
        let unexplained = squares[bin] / count - amplitude.norm_sqr() / 2.0;
        Swing {
            amplitude,
            error: (2.0 * unexplained.max(0.0) / count).sqrt(),
        }
    })
}
