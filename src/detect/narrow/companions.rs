//! Other lines in the spectrum that are keyed with a tone.
//!
//! A louder one means that the tone is a harmonic or a skirt of something else.

use std::ops::Range;

use arrayvec::ArrayVec;

use crate::detect::span::Span;
use crate::detect::spectrogram::{BIN_HZ, BINS, Spectrogram, bin_at};
use crate::dsp::statistics::{greatest, least, mean, median, spread};
use crate::dsp::{HANN_BANDWIDTH_BINS, LANES};

/// A line is keyed only if each of this many parts of the signal shows it. The cycles are dealt out
/// to them in turn, so that a fade spoils none.
const PARTS: usize = 4;
/// How many times stronger it must be with the key down.
const CONTRAST: f32 = 4.0;
/// A tone's own keying spreads it this far.
const OWN_WIDTH_HZ: f64 = 40.0;

/// Data at 300 baud is this wide.
const DATA_WIDTH_HZ: f64 = 300.0;
/// Where narrow data has the rest of its power.
const BESIDE_HZ: Range<f64> = 12.0..90.0;

/// Wow on a tape swings a line by a few hertz, and a vibrato by up to this.
const SWING_HZ: f64 = 130.0;
/// Noise seldom takes any of those bins further than this many standard errors.
const CHANCE_ERRORS: f32 = 3.0;

/// A band this wide below a tone takes in a picture's black, 800 Hz below its white.
const SHIFT_HZ: f64 = 1000.0;
/// That band has at most this many times the noise of the band below it.
const GREATEST_NOISE_TILT: f32 = 4.0;
/// The noise at a tone is read this far to each side of it.
const FLANK_HZ: f64 = 200.0;
const MOST_CYCLES: usize = 80;

/// The mean spectrum with the key down and with it up, in each part of a signal.
pub(super) struct KeyedSpectrum([[[f32; BINS]; 2]; PARTS]);

impl KeyedSpectrum {
    /// `cycles` pairs each span in which the key is down with one in which it is up.
    pub fn measure(
        spectrogram: &Spectrogram,
        cycles: impl Iterator<Item = (Span, Span)> + Clone,
    ) -> Self {
        Self(std::array::from_fn(|part| {
            let cycles = cycles.clone().skip(part).step_by(PARTS);
            [
                mean_power(spectrogram, cycles.clone().map(|(down, _)| down)),
                mean_power(spectrogram, cycles.map(|(_, up)| up)),
            ]
        }))
    }

    /// The power of the strongest keyed line that is none of these tones.
    pub fn strongest_line_besides(&self, tones_hz: &[f64]) -> f32 {
        greatest(other_bins(tones_hz).map(|bin| self.power(bin..bin + 1)))
    }

    /// The same for a whole band of data, which may have little in any one bin.
    pub fn strongest_band_besides(&self, tone_hz: f64) -> f32 {
        let width = bin_at(DATA_WIDTH_HZ);
        let bands = (0..BINS - width)
            .step_by(LANES)
            .map(|first| first..first + width)
            .filter(|band| !band.contains(&bin_at(tone_hz)));
        greatest(bands.map(|band| self.power(band))) / HANN_BANDWIDTH_BINS
    }

    fn power(&self, bins: Range<usize>) -> f32 {
        least(self.0.iter().map(|part| {
            let [down, up]: [f32; 2] = part
                .each_ref()
                .map(|power| power[bins.clone()].iter().sum());
            if down > CONTRAST * up { down - up } else { 0.0 }
        }))
    }
}

/// The power that follows the key just beside a tone, less what chance may have put there.
/// `cycles` pairs each span in which the key is down with one in which it is up.
pub(super) fn keyed_power_beside(
    spectrogram: &Spectrogram,
    cycles: impl Iterator<Item = (Span, Span)> + Clone,
    tone_hz: f64,
) -> f32 {
    let down = mean_power(spectrogram, cycles.clone().map(|(down, _)| down));
    let up = mean_power(spectrogram, cycles.map(|(_, up)| up));
    let keyed_at = |distance_hz: Range<f64>| {
        let bins = (0..BINS)
            .filter(move |&bin| distance_hz.contains(&(bin as f64 * BIN_HZ - tone_hz).abs()));
        bins.map(|bin| down[bin] - up[bin])
    };
    // Bins further out show what static adds to all, and how much each moves by chance.
    let further = keyed_at(BESIDE_HZ.end..4.0 * BESIDE_HZ.end);
    let common = median(further.clone());
    let deviation = 1.5 * median(further.map(|power| (power - common).abs()));
    // Neighbouring bins move together, in pairs.
    let count = keyed_at(BESIDE_HZ).count() as f32;
    let chance = count * common.max(0.0) + 3.0 * deviation * (2.0 * count).sqrt();
    (keyed_at(BESIDE_HZ).sum::<f32>() - chance) / HANN_BANDWIDTH_BINS
}

/// The power of the strongest line that turns up beside a tone when it stops, less what chance may
/// have put there. `cycles` pairs each of its turns with the next.
pub(super) fn rise_beside(
    spectrogram: &Spectrogram,
    cycles: impl Iterator<Item = (Span, Span)>,
    tone_hz: f64,
) -> f32 {
    let cycles: ArrayVec<_, MOST_CYCLES> = measurable(spectrogram, cycles).collect();
    let sure_rise = |bin: usize| {
        let power = |span| {
            mean(
                spectrogram
                    .frames_in(span)
                    .map(|frame| spectrogram.power(frame, bin)),
            )
        };
        let (rise, deviation) = spread(cycles.iter().map(|&(on, off)| power(off) - power(on)));
        rise - CHANCE_ERRORS * deviation / (cycles.len() as f32).sqrt()
    };
    greatest((bin_at(tone_hz - SWING_HZ)..=bin_at(tone_hz + SWING_HZ)).map(sure_rise))
}

/// The share of all the power around a tone, in phase or not, that stays there when it stops.
/// `cycles` pairs each of its turns with the next.
pub(super) fn staying_share(
    spectrogram: &Spectrogram,
    cycles: impl Iterator<Item = (Span, Span)>,
    tone_hz: f64,
) -> f32 {
    let cycles: ArrayVec<_, MOST_CYCLES> = measurable(spectrogram, cycles).collect();
    let around = |span, hz: f64| {
        total_power(
            spectrogram,
            span,
            bin_at(hz - OWN_WIDTH_HZ)..=bin_at(hz + OWN_WIDTH_HZ),
        )
    };
    let noise = |span| around(span, tone_hz - FLANK_HZ).midpoint(around(span, tone_hz + FLANK_HZ));
    let share =
        |&(on, off): &(Span, Span)| (around(off, tone_hz) - noise(off)) / around(on, tone_hz);
    median(cycles.iter().map(share))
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
            total_power(spectrogram, span, bins)
        })
    };
    let cycles: ArrayVec<_, MOST_CYCLES> = measurable(spectrogram, cycles)
        .map(|(on, off)| (totals(on), totals(off)))
        .collect();
    // Gain control turns the noise up when the tone stops, but in the band below too.
    let gain = median(cycles.iter().map(|([_, on], [_, off])| off / on)).max(1.0);
    let (rise, deviation) = spread(cycles.iter().map(|([on, below], [off, _])| {
        off - on - (gain - 1.0) * on.min(GREATEST_NOISE_TILT * below)
    }));
    (rise, deviation / (cycles.len() as f32).sqrt())
}

/// The cycles of which the spectrogram holds both halves.
fn measurable(
    spectrogram: &Spectrogram,
    cycles: impl Iterator<Item = (Span, Span)>,
) -> impl Iterator<Item = (Span, Span)> {
    let has_frames = |span| !spectrogram.frames_in(span).is_empty();
    cycles
        .filter(move |&(on, off)| has_frames(on) && has_frames(off))
        .take(MOST_CYCLES)
}

fn total_power(
    spectrogram: &Spectrogram,
    span: Span,
    bins: impl Iterator<Item = usize> + Clone,
) -> f32 {
    let total = |frame| {
        bins.clone()
            .map(|bin| spectrogram.power(frame, bin))
            .sum::<f32>()
    };
    mean(spectrogram.frames_in(span).map(total)) / HANN_BANDWIDTH_BINS
}

pub(super) fn other_bins(tones_hz: &[f64]) -> impl Iterator<Item = usize> + Clone {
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
