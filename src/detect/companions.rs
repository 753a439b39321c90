//! Other lines in the spectrum that are keyed with a tone.
//!
//! A louder one means that the tone is a harmonic or a skirt of something else.

use std::f32::consts::TAU;

use rustfft::num_complex::Complex32;

use super::span::Span;
use super::spectrogram::{BIN_HZ, BINS, FRAME_SECONDS, Spectrogram};

/// A line is keyed only if each of this many parts of the signal shows it.
const PARTS: usize = 4;
/// How many times stronger it must be with the key down.
const CONTRAST: f32 = 4.0;
/// A bin is in step with a cadence that explains this share of its variance.
const IN_STEP_SHARE: f32 = 0.4;
/// A tone's own keying spreads it this far.
const OWN_WIDTH_HZ: f64 = 40.0;

/// The power in each bin that follows the key.
pub(super) struct Keyed([f32; BINS]);

impl Keyed {
    /// `cycles` pairs each span in which the key is down with one in which it is up.
    pub fn measure(
        spectrogram: &Spectrogram,
        cycles: impl ExactSizeIterator<Item = (Span, Span)> + Clone,
    ) -> Self {
        let mut keyed = [f32::INFINITY; BINS];
        let count = cycles.len();
        for part in 0..PARTS {
            let cycles = cycles
                .clone()
                .take((part + 1) * count / PARTS)
                .skip(part * count / PARTS);
            let down = mean_power(spectrogram, cycles.clone().map(|(down, _)| down));
            let up = mean_power(spectrogram, cycles.map(|(_, up)| up));
            for bin in 0..BINS {
                keyed[bin] = if down[bin] > CONTRAST * up[bin] {
                    keyed[bin].min(down[bin] - up[bin])
                } else {
                    0.0
                };
            }
        }
        Self(keyed)
    }

    /// The power of the strongest keyed line that is none of these tones.
    pub fn strongest_besides(&self, tones_hz: &[f64]) -> f32 {
        other_bins(tones_hz)
            .map(|bin| self.0[bin])
            .fold(0.0, f32::max)
    }
}

/// How many bins besides these tones' swing at their period, in any phase, with some power.
pub(super) fn bins_in_step(
    spectrogram: &Spectrogram,
    span: Span,
    period_seconds: f64,
    least_power: f32,
    tones_hz: &[f64],
) -> usize {
    let frames = spectrogram.frames_in(span);
    let means = spectrogram.excesses::<BINS>(frames.clone(), 0);
    let (mut swings, mut squares) = ([Complex32::ZERO; BINS], [0.0; BINS]);
    for frame in frames.clone() {
        let phasor =
            Complex32::cis(TAU * (frame as f64 * FRAME_SECONDS / period_seconds).fract() as f32);
        let levels = spectrogram.excesses::<BINS>(frame..frame + 1, 0);
        for bin in 0..BINS {
            swings[bin] += phasor * (levels[bin] - means[bin]);
            squares[bin] += (levels[bin] - means[bin]).powi(2);
        }
    }
    let powers = mean_power(spectrogram, std::iter::once(span));
    let explained =
        |bin: usize| 2.0 * swings[bin].norm_sqr() / (frames.len() as f32 * squares[bin]);
    other_bins(tones_hz)
        .filter(|&bin| explained(bin) > IN_STEP_SHARE && powers[bin] > least_power)
        .count()
}

fn other_bins(tones_hz: &[f64]) -> impl Iterator<Item = usize> {
    (0..BINS).filter(|&bin| {
        tones_hz
            .iter()
            .all(|hz| (bin as f64 * BIN_HZ - hz).abs() > OWN_WIDTH_HZ)
    })
}

fn mean_power(spectrogram: &Spectrogram, spans: impl Iterator<Item = Span>) -> [f32; BINS] {
    let (mut sums, mut count) = ([0.0; BINS], 0.0_f32);
    for frame in spans.flat_map(|span| spectrogram.frames_in(span)) {
        for (bin, sum) in sums.iter_mut().enumerate() {
            *sum += spectrogram.power(frame, bin);
        }
        count += 1.0;
    }
    sums.map(|sum| sum / count.max(1.0))
}
