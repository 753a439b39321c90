//! Other lines in the spectrum that are keyed with a tone.
//!
//! A louder one means that the tone is a harmonic or a skirt of something else.

use std::f32::consts::TAU;

use arrayvec::ArrayVec;
use rustfft::num_complex::Complex32;

use super::span::Span;
use super::spectrogram::{BIN_HZ, BINS, FRAME_SECONDS, Spectrogram};
use crate::dsp::LANES;
use crate::dsp::statistics::{mean, median, rough_log2, spread};

/// A line is keyed only if each of this many parts of the signal shows it.
const PARTS: usize = 4;
/// How many times stronger it must be with the key down.
const CONTRAST: f32 = 4.0;
/// A bin is in step with a cadence that explains this share of its variance.
const IN_STEP_SHARE: f32 = 0.4;
/// A tone's own keying spreads it this far.
const OWN_WIDTH_HZ: f64 = 40.0;

/// The window counts each tone one and a half times.
const BINS_PER_TONE: f32 = 1.5;

/// A band this wide below a tone takes in a picture's black, 800 Hz below its white.
const SHIFT_HZ: f64 = 1000.0;
/// That band has at most this many times the noise of the band below it.
const GREATEST_NOISE_TILT: f32 = 4.0;
const MOST_CYCLES: usize = 80;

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

    /// All the keyed power in a data signal's width around a tone, but the tone's own.
    pub fn total_beside(&self, tone_hz: f64) -> f32 {
        let is_beside =
            |bin: &usize| (20.0..280.0).contains(&(*bin as f64 * BIN_HZ - tone_hz).abs());
        (0..BINS)
            .filter(is_beside)
            .map(|bin| self.0[bin])
            .sum::<f32>()
            / BINS_PER_TONE
    }
}

/// The power that turns up at other pitches nearby when the first tone stops, and its standard error.
/// `cycles` pairs each of that tone's turns with the next.
pub(super) fn rise_elsewhere(
    spectrogram: &Spectrogram,
    cycles: impl Iterator<Item = (Span, Span)>,
    tones_hz: &[f64],
) -> (f32, f32) {
    let bands = [
        tones_hz[0] - SHIFT_HZ..tones_hz[0] + SHIFT_HZ / 4.0,
        300.0..tones_hz[0] - SHIFT_HZ,
    ];
    let totals = |span: Span| {
        bands.clone().map(|band| {
            let bins = other_bins(tones_hz).filter(|&bin| band.contains(&(bin as f64 * BIN_HZ)));
            let total = |frame| {
                bins.clone()
                    .map(|bin| spectrogram.power(frame, bin))
                    .sum::<f32>()
            };
            mean(spectrogram.frames_in(span).map(total)) / BINS_PER_TONE
        })
    };
    let cycles: ArrayVec<_, MOST_CYCLES> = cycles
        .filter(|&(on, off)| {
            !spectrogram.frames_in(on).is_empty() && !spectrogram.frames_in(off).is_empty()
        })
        .map(|(on, off)| (totals(on), totals(off)))
        .take(MOST_CYCLES)
        .collect();
    // Gain control turns the noise up when the tone stops, but in the band below too.
    let gain = median(cycles.iter().map(|([_, on], [_, off])| off / on)).max(1.0);
    let (rise, deviation) = spread(cycles.iter().map(|([on, below], [off, _])| {
        off - on - (gain - 1.0) * on.min(GREATEST_NOISE_TILT * below)
    }));
    (rise, deviation / (cycles.len() as f32).sqrt())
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
    let count = frames.len() as f32;
    let (mut sums, mut squares, mut swings, mut phasors) = (
        [0.0; BINS],
        [0.0; BINS],
        [Complex32::ZERO; BINS],
        Complex32::ZERO,
    );
    for frame in frames {
        let phasor =
            Complex32::cis(TAU * (frame as f64 * FRAME_SECONDS / period_seconds).fract() as f32);
        phasors += phasor;
        for bin in 0..BINS {
            let octaves = rough_log2(1.0 + 8.0 * spectrogram.power(frame, bin) / least_power);
            sums[bin] += octaves;
            squares[bin] += octaves * octaves;
            swings[bin] += phasor * octaves;
        }
    }
    let is_in_step = |&bin: &usize| {
        let mean = sums[bin] / count;
        let swing = 2.0 * (swings[bin] - phasors * mean).norm() / count;
        let variance = squares[bin] / count - mean * mean;
        swing * swing / 2.0 > IN_STEP_SHARE * variance && mean + swing > 3.0
    };
    other_bins(tones_hz).filter(is_in_step).count()
}

fn other_bins(tones_hz: &[f64]) -> impl Iterator<Item = usize> + Clone {
    (0..BINS).filter(|&bin| {
        tones_hz
            .iter()
            .all(|hz| (bin as f64 * BIN_HZ - hz).abs() > OWN_WIDTH_HZ)
    })
}

/// A frame whose floor is higher than usual counts for less, so that a crash of static does not.
fn mean_power(spectrogram: &Spectrogram, spans: impl Iterator<Item = Span> + Clone) -> [f32; BINS] {
    let frames = spans.flat_map(|span| spectrogram.frames_in(span));
    let mut means = [0.0; BINS];
    for (first_bin, means) in (0..).step_by(LANES).zip(means.as_chunks_mut::<LANES>().0) {
        let floor = |frame: usize| spectrogram.floor(frame, first_bin);
        let usual_floor = median(frames.clone().map(floor));
        let mut weights = f32::MIN_POSITIVE;
        for frame in frames.clone() {
            let weight = (usual_floor / floor(frame)).min(1.0);
            for (bin, sum) in (first_bin..).zip(&mut *means) {
                *sum += weight * spectrogram.power(frame, bin);
            }
            weights += weight;
        }
        *means = means.map(|sum| sum / weights);
    }
    means
}
