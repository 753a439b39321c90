//! Finds lines in the spectrogram that rise and fall in turn, at the alarm's cadence.

use std::ops::Range;

use arrayvec::ArrayVec;
use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;
use rustfft::num_complex::Complex32;

use super::rhythm::Rhythms;
use crate::detect::limits::{SPACING_HZ, TONES_HZ, tone_band_hz};
use crate::detect::pitch::Pitch;
use crate::detect::span::Span;
use crate::detect::spectrogram::{BIN_HZ, NOISE_DEVIATION, Spectrogram, bin_at};
use crate::dsp::statistics::{best_by, peak_offset};
use crate::dsp::{LANES, vectorized};

/// The bins in which each tone may lie, and how many whole groups hold them and their neighbours.
const BANDS: [Range<usize>; 2] = [band(0), band(1)];
const BAND_GROUPS: usize = 7;
const FEWEST_FRAMES: usize = 30;

/// How many standard deviations above noise a line's mean level must be, and two lines' together.
/// Each tone of the weakest alarm that can be confirmed has about six, and more outside plain noise.
const LINE_DEVIATIONS: f32 = 1.0;
const RESTLESS_LINE_DEVIATIONS: f32 = 3.5;
const PAIR_DEVIATIONS: f32 = 6.5;
/// Regularity is the cadence's power over a line's variance. A random signal has about one.
const LEAST_TONE_REGULARITY: f32 = 1.0;
/// The judge asks for more outside plain noise, and no pair below this could give it.
const LEAST_RESTLESS_REGULARITY: f32 = 7.5;
/// Lines that vary far more than noise must be this regular, as a loud alarm always is.
const LEAST_LOUD_REGULARITY: f32 = 10.0;
/// What a line needs when it has no partner to vouch for it.
const LEAST_LONE_REGULARITY: f32 = 8.0;
/// In plain noise the floor has a standard deviation of about 0.33 octaves.
const STEADY_FLOOR_OCTAVES: f32 = 0.48;
/// These bound the work in a band that is dense with tones.
const MOST_LINES: usize = 12;
const MOST_CANDIDATES: usize = 2;

const fn band(tone: usize) -> Range<usize> {
    let hz = tone_band_hz(tone);
    bin_at(*hz.start()) + 1..bin_at(*hz.end())
}

/// A value for each bin of a band's groups.
type Row = [[f32; LANES]; BAND_GROUPS];

/// Lines that may be keyed at a cadence: the upper one, and the lower one unless it is a warning.
pub(super) struct KeyedLines {
    pub pitches: ArrayVec<Pitch, 2>,
    pub period_seconds: f64,
}

pub(super) struct LineSearch {
    rhythms: Rhythms,
    /// Of the upper tone and of the lower.
    lines: [ArrayVec<Line, MOST_LINES>; 2],
    frames: Range<usize>,
    /// What a pair of faint lines needs in plain noise, and what it needs in this window.
    least_faint_regularity: f32,
    least_regularity: f32,
}

#[derive(Clone, Copy)]
struct Line {
    hz: f64,
    bin: usize,
    /// Of its mean level above that of noise.
    deviations: f32,
    variance: f32,
    /// The power of its best cadence, for each frame.
    swing: f32,
}

impl Line {
    fn is_regular(&self) -> bool {
        self.swing > LEAST_LONE_REGULARITY * self.variance
    }
}

impl LineSearch {
    pub fn new(window_seconds: f64, least_faint_regularity: f32) -> Self {
        Self {
            rhythms: Rhythms::new(window_seconds),
            lines: Default::default(),
            frames: 0..0,
            least_faint_regularity,
            least_regularity: least_faint_regularity,
        }
    }

    pub fn run(&mut self, spectrogram: &Spectrogram, window: Span) -> &Self {
        self.frames = spectrogram.frames_in(window);
        self.lines = Default::default();
        if self.frames.len() < FEWEST_FRAMES {
            return self;
        }
        let rows = [0, 1].map(|band| vectorized!(excesses(spectrogram, self.frames.clone(), band)));
        let highest = rows.map(|(_, highest)| highest / self.standard_error());
        if highest[0] + highest[1] < PAIR_DEVIATIONS {
            return self;
        }
        let least_deviations;
        (least_deviations, self.least_regularity) = if is_plain_noise(spectrogram, window) {
            (LINE_DEVIATIONS, self.least_faint_regularity)
        } else {
            (
                RESTLESS_LINE_DEVIATIONS,
                LEAST_RESTLESS_REGULARITY.max(1.7 * self.least_faint_regularity),
            )
        };
        for band in [0, 1] {
            let least_deviations = least_deviations.max(PAIR_DEVIATIONS - highest[1 - band]);
            self.find_lines(spectrogram, band, &rows[band].0, least_deviations);
            if self.lines[band].is_empty() {
                break;
            }
        }
        self
    }

    /// Pairs of lines the right distance apart that take turns, the most regular first.
    pub fn pairs(&self) -> impl Iterator<Item = KeyedLines> {
        let mut pairs: ArrayVec<(f32, KeyedLines), { MOST_LINES * MOST_LINES }> = ArrayVec::new();
        for upper in &self.lines[0] {
            let partners = self.lines[1].iter().filter(|lower| {
                SPACING_HZ.contains(&(upper.hz - lower.hz))
                    && lower.deviations > least_partner(upper.deviations)
                    && upper.deviations > least_partner(lower.deviations)
            });
            pairs.extend(partners.filter_map(|lower| self.pair([upper, lower])));
        }
        pairs.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let best: ArrayVec<_, MOST_CANDIDATES> = pairs.drain(..).take(MOST_CANDIDATES).collect();
        best.into_iter().map(|(_, candidate)| candidate)
    }

    pub fn lone_upper_tone(&self) -> Option<KeyedLines> {
        let line = best_by(&self.lines[0], |line| line.swing / line.variance.sqrt())
            .filter(|line| line.is_regular())?;
        let (_, period_seconds) = self
            .rhythms
            .best(|cadence| self.rhythms.swing(line.bin, cadence).norm_sqr())?;
        let mut partners = self.lines[1].iter().filter(|lower| lower.is_regular());
        partners
            .all(|lower| self.pair([line, lower]).is_none())
            .then(|| candidate(&[line], period_seconds))
    }

    /// The candidate that two lines make, and the power of its cadence.
    fn pair(&self, lines: [&Line; 2]) -> Option<(f32, KeyedLines)> {
        let variance = lines[0].variance + lines[1].variance;
        let loudness = variance / (2.0 * NOISE_DEVIATION.powi(2));
        let needed = (1.5 * loudness)
            .min(LEAST_LOUD_REGULARITY)
            .max(self.least_regularity);
        let most_possible = (lines[0].swing.sqrt() + lines[1].swing.sqrt()).powi(2);
        if most_possible < needed * variance {
            return None;
        }
        let swings = |cadence| lines.map(|line| self.rhythms.swing(line.bin, cadence));
        let power = |[upper, lower]: [_; 2]| self.per_frame(Complex32::norm_sqr(&(upper - lower)));
        let (cadence, period_seconds) = self.rhythms.best(|cadence| power(swings(cadence)))?;
        let swings = swings(cadence);
        let each_swings = (0..2).all(|tone| {
            self.per_frame(swings[tone].norm_sqr()) > needed / 6.0 * lines[tone].variance
        });
        let take_turns = (swings[0] * swings[1].conj()).re < 0.0;
        (power(swings) > needed * variance && each_swings && take_turns)
            .then(|| (power(swings), candidate(&lines, period_seconds)))
    }

    fn find_lines(
        &mut self,
        spectrogram: &Spectrogram,
        band: usize,
        excesses: &Row,
        least_deviations: f32,
    ) {
        let least_excess = least_deviations * self.standard_error();
        let (mut variances, mut peaks) = (Row::default(), Row::default());
        for group in 0..BAND_GROUPS {
            if excesses[group].iter().any(|&excess| excess > least_excess) {
                let motion = self.rhythms.measure(
                    spectrogram,
                    self.frames.clone(),
                    first_bin(band) + group * LANES,
                );
                (variances[group], peaks[group]) = (motion.variances, motion.peaks);
            }
        }
        let [excesses, variances, peaks] =
            [excesses, &variances, &peaks].map(|row| row.as_flattened());
        // The mean level counts only as far as the swing explains it, so a carrier hides no neighbour.
        let strength = |offset: usize| {
            let swing = self.per_frame(peaks[offset].sqrt());
            swing + excesses[offset].min(4.0 * swing)
        };
        let mut lines: ArrayVec<Line, { BAND_GROUPS * LANES }> = ArrayVec::new();
        for bin in BANDS[band].clone() {
            let offset = bin - first_bin(band);
            let swing = self.per_frame(peaks[offset]);
            if excesses[offset] <= least_excess
                || swing <= LEAST_TONE_REGULARITY * variances[offset]
            {
                continue;
            }
            let strengths @ [below, at, above] = [offset - 1, offset, offset + 1].map(strength);
            if at > below && at >= above {
                lines.push(Line {
                    hz: (bin as f64 + f64::from(peak_offset(strengths))) * BIN_HZ,
                    bin,
                    deviations: excesses[offset] / self.standard_error(),
                    variance: variances[offset],
                    swing,
                });
            }
        }
        lines.sort_unstable_by(|a, b| b.swing.total_cmp(&a.swing));
        self.lines[band] = lines.drain(..).take(MOST_LINES).collect();
    }

    fn per_frame(&self, total: f32) -> f32 {
        total * (self.frames.len() as f32).recip()
    }

    fn standard_error(&self) -> f32 {
        NOISE_DEVIATION / (self.frames.len() as f32).sqrt()
    }
}

pub(super) fn is_plain_noise(spectrogram: &Spectrogram, window: Span) -> bool {
    // The window's end may be the silence that closes the input.
    TONES_HZ.into_iter().all(|hz| {
        spectrogram.floor_deviation_octaves(window.trimmed(0.6), hz) < STEADY_FLOOR_OCTAVES
    })
}

fn first_bin(band: usize) -> usize {
    (BANDS[band].start - 1) / LANES * LANES
}

fn candidate(lines: &[&Line], period_seconds: f64) -> KeyedLines {
    KeyedLines {
        pitches: lines.iter().map(|line| Pitch::steady(line.hz)).collect(),
        period_seconds,
    }
}

/// The deviations that a line's partner needs. Beside a loud line it must stand on its own.
fn least_partner(deviations: f32) -> f32 {
    (PAIR_DEVIATIONS - deviations).max((deviations / 4.0).clamp(LINE_DEVIATIONS, 4.0))
}

/// A band's mean levels above noise, and the highest of them.
#[simd]
fn excesses<S: Simd>(
    simd: S,
    spectrogram: &Spectrogram,
    frames: Range<usize>,
    band: usize,
) -> (Row, f32) {
    let (mut row, mut highest) = (Row::default(), f32x16::splat(simd, 0.0));
    for (group, excesses) in row.iter_mut().enumerate() {
        let vector =
            spectrogram.excess_vector(simd, frames.clone(), first_bin(band) + group * LANES);
        highest = highest.max(vector);
        vector.store_array(excesses);
    }
    (row, highest.reduce_max())
}
