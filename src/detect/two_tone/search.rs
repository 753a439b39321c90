//! Finds bins of the spectrogram that rise and fall at the alarm's cadence.

use std::f64::consts::TAU;
use std::ops::{Range, RangeInclusive};

use arrayvec::ArrayVec;
use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;
use rustfft::num_complex::Complex32;

use super::Candidate;
use super::cadence::PERIOD_SECONDS;
use crate::detect::baseband::Pitch;
use crate::detect::span::Span;
use crate::detect::spectrogram::{BIN_HZ, FRAME_SECONDS, NOISE_DEVIATION, Spectrogram, bin_at};
use crate::dsp::statistics::{best_by, peak_offset};
use crate::dsp::{LANES, vectorized};
use crate::spec::{LOWER_TONE_HZ, TONE_FREQUENCY_TOLERANCE, UPPER_TONE_HZ};

/// How far off a receiver may be tuned.
const MISTUNING_HZ: f64 = 150.0;
/// Mistuning moves both tones alike, so only the generator can change their spacing.
const SPACING_HZ: RangeInclusive<f64> = {
    let slack = (UPPER_TONE_HZ + LOWER_TONE_HZ) * TONE_FREQUENCY_TOLERANCE + 2.0 * BIN_HZ;
    UPPER_TONE_HZ - LOWER_TONE_HZ - slack..=UPPER_TONE_HZ - LOWER_TONE_HZ + slack
};
const BANDS: [Range<usize>; 2] = [band(UPPER_TONE_HZ), band(LOWER_TONE_HZ)];
const BAND_BINS: usize = (BANDS[0].end - BANDS[0].start).next_multiple_of(LANES);
const MOST_FRAMES: usize = 256;
const FEWEST_FRAMES: usize = 30;

/// How many standard deviations above noise a line's mean level must be, and two lines' together.
/// Each tone of the weakest alarm that can be confirmed has about six.
const LINE_DEVIATIONS: f32 = 1.0;
const PAIR_DEVIATIONS: f32 = 6.5;
/// Regularity is the cadence's power over a line's variance. A random signal has about one.
const LEAST_TONE_REGULARITY: f32 = 1.0;
/// The verdict asks for more outside plain noise, and no pair below this could give it.
const LEAST_RESTLESS_REGULARITY: f32 = 7.5;
/// Lines that vary far more than noise must be this regular, as a loud alarm always is.
const LEAST_LOUD_REGULARITY: f32 = 10.0;
const LEAST_WARNING_REGULARITY: f32 = 8.0;
/// Enough independent sums to keep the processor busy.
const CADENCES_AT_ONCE: usize = 4;
const MOST_LINES: usize = 12;
/// Bounds the work in a band that is dense with tones.
const MOST_CANDIDATES: usize = 2;

const fn band(tone_hz: f64) -> Range<usize> {
    let reach_hz = tone_hz * TONE_FREQUENCY_TOLERANCE + MISTUNING_HZ + 2.0 * BIN_HZ;
    bin_at(tone_hz - reach_hz)..bin_at(tone_hz + reach_hz) + 1
}

/// A Fourier transform along time, at the cadences that the rules allow, for the bins of both bands.
pub(super) struct Search {
    cadences_hz: Vec<f64>,
    /// For each cadence, its phase at each frame of the window.
    phasors: Vec<[Complex32; MOST_FRAMES]>,
    /// For each band, group of bins and cadence, the swing of each bin's level.
    swings: Vec<Swings>,
    lines: [ArrayVec<Line, MOST_LINES>; 2],
    frame_count: f32,
    /// What a pair of faint lines needs in plain noise, and what it needs in this window.
    least_faint_regularity: f32,
    least_regularity: f32,
}

#[derive(Clone, Copy, Default)]
struct Swings {
    re: [f32; LANES],
    im: [f32; LANES],
}

#[derive(Clone, Copy)]
struct Line {
    hz: f64,
    /// Its bin, from the start of its band.
    offset: usize,
    /// Of its mean level above that of noise.
    deviations: f32,
    variance: f32,
    regularity: f32,
}

impl Search {
    pub fn new(window_seconds: f64, least_faint_regularity: f32) -> Self {
        // One more step at each end shows when the best cadence lies outside the rules.
        let step_hz = 0.7 / window_seconds;
        let (slowest_hz, fastest_hz) = (
            PERIOD_SECONDS.end().recip() - step_hz,
            PERIOD_SECONDS.start().recip() + 1.2 * step_hz,
        );
        let steps = (((fastest_hz - slowest_hz) / step_hz) as usize - 1)
            .next_multiple_of(CADENCES_AT_ONCE)
            - 1;
        let cadences_hz: Vec<f64> = (0..=steps)
            .map(|step| slowest_hz + (fastest_hz - slowest_hz) * step as f64 / steps as f64)
            .collect();
        let phasors = |hz: &f64| {
            std::array::from_fn(|frame| {
                Complex32::cis((TAU * hz * FRAME_SECONDS * frame as f64) as f32)
            })
        };
        Self {
            phasors: cadences_hz.iter().map(phasors).collect(),
            swings: vec![Swings::default(); 2 * BAND_BINS / LANES * cadences_hz.len()],
            cadences_hz,
            lines: Default::default(),
            frame_count: 0.0,
            least_faint_regularity,
            least_regularity: least_faint_regularity,
        }
    }

    pub fn run(&mut self, spectrogram: &Spectrogram, window: Span) -> &Self {
        let frames = spectrogram.frames_in(window);
        self.frame_count = frames.len() as f32;
        self.lines = Default::default();
        if frames.len() < FEWEST_FRAMES {
            return self;
        }
        let mut excesses = [[0.0; BAND_BINS]; 2];
        let highest = [0, 1].map(|band| {
            vectorized!(band_excesses(
                spectrogram,
                frames.clone(),
                band,
                &mut excesses[band]
            )) / self.standard_error()
        });
        for band in [0, 1] {
            let least_deviations = (PAIR_DEVIATIONS - highest[1 - band]).max(LINE_DEVIATIONS);
            if highest[band] > least_deviations {
                self.find_lines(
                    spectrogram,
                    frames.clone(),
                    band,
                    &excesses[band],
                    least_deviations,
                );
            }
            if self.lines[band].is_empty() {
                return self;
            }
        }
        // The last second may be the silence that closes the input.
        let is_plain_noise = [UPPER_TONE_HZ, LOWER_TONE_HZ]
            .iter()
            .all(|&hz| spectrogram.has_steady_noise(window.trimmed(0.6), hz));
        self.least_regularity = if is_plain_noise {
            self.least_faint_regularity
        } else {
            LEAST_RESTLESS_REGULARITY.max(1.7 * self.least_faint_regularity)
        };
        self
    }

    /// Pairs of lines the right distance apart that take turns, the most regular first.
    pub fn pairs(&self) -> ArrayVec<Candidate, MOST_CANDIDATES> {
        let mut pairs: ArrayVec<(f32, Candidate), { MOST_LINES * MOST_LINES }> = ArrayVec::new();
        for upper in &self.lines[0] {
            let partners = self.lines[1].iter().filter(|lower| {
                SPACING_HZ.contains(&(upper.hz - lower.hz))
                    && lower.deviations > least_partner(upper.deviations)
                    && upper.deviations > least_partner(lower.deviations)
            });
            pairs.extend(partners.filter_map(|lower| self.pair([upper, lower])));
        }
        pairs.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        pairs
            .into_iter()
            .map(|(_, candidate)| candidate)
            .take(MOST_CANDIDATES)
            .collect()
    }

    pub fn lone_upper_tone(&self) -> Option<Candidate> {
        let line = best_by(&self.lines[0], |line| {
            line.regularity * line.variance.sqrt()
        })?;
        let has_partner = self.lines[1].iter().any(|lower| {
            lower.regularity > LEAST_WARNING_REGULARITY && self.pair([line, lower]).is_some()
        });
        let swing = |cadence: usize| self.swing(0, line.offset, cadence).norm_sqr();
        let period_seconds = self.period_near(
            best_by(0..self.cadences_hz.len(), |&cadence| swing(cadence))?,
            swing,
        )?;
        (line.regularity > LEAST_WARNING_REGULARITY && !has_partner)
            .then(|| candidate(&[line], period_seconds))
    }

    fn pair(&self, lines: [&Line; 2]) -> Option<(f32, Candidate)> {
        let swings = |cadence| [0, 1].map(|band| self.swing(band, lines[band].offset, cadence));
        let difference = |&cadence: &usize| (swings(cadence)[0] - swings(cadence)[1]).norm_sqr();
        let cadence = best_by(0..self.cadences_hz.len(), difference)?;
        let [upper, lower] = swings(cadence);
        let period_seconds = self.period_near(cadence, |cadence| difference(&cadence))?;
        let variance = lines[0].variance + lines[1].variance;
        let regularity = difference(&cadence) / (self.frame_count * variance);
        let loudness = variance / (2.0 * NOISE_DEVIATION.powi(2));
        let needed = (1.5 * loudness)
            .min(LEAST_LOUD_REGULARITY)
            .max(self.least_regularity);
        let each_swings = [upper, lower].iter().zip(lines).all(|(swing, line)| {
            swing.norm_sqr() > self.frame_count * line.variance * needed / 6.0
        });
        let take_turns = (upper * lower.conj()).re < 0.0;
        (regularity > needed && each_swings && take_turns)
            .then(|| (difference(&cadence), candidate(&lines, period_seconds)))
    }

    /// The period at the peak of a swing's power, unless that is clearly outside the rules.
    fn period_near(&self, cadence: usize, power: impl Fn(usize) -> f32) -> Option<f64> {
        let &[slower_hz, hz, _] = self
            .cadences_hz
            .get(cadence.checked_sub(1)?..)?
            .first_chunk()?;
        let offset =
            peak_offset([cadence - 1, cadence, cadence + 1].map(|cadence| power(cadence).sqrt()));
        let period_seconds = (hz + f64::from(offset) * (hz - slower_hz)).recip();
        (0.987 * PERIOD_SECONDS.start()..1.03 * PERIOD_SECONDS.end())
            .contains(&period_seconds)
            .then_some(period_seconds)
    }

    fn group(&self, band: usize, offset: usize) -> Range<usize> {
        let first = (band * BAND_BINS + offset) / LANES * self.cadences_hz.len();
        first..first + self.cadences_hz.len()
    }

    fn swing(&self, band: usize, offset: usize, cadence: usize) -> Complex32 {
        let swings = &self.swings[self.group(band, offset).start + cadence];
        Complex32::new(swings.re[offset % LANES], swings.im[offset % LANES])
    }

    fn standard_error(&self) -> f32 {
        NOISE_DEVIATION / self.frame_count.sqrt()
    }

    fn find_lines(
        &mut self,
        spectrogram: &Spectrogram,
        frames: Range<usize>,
        band: usize,
        excesses: &[f32; BAND_BINS],
        least_deviations: f32,
    ) {
        let bins = BANDS[band].clone();
        let least_excess = least_deviations * self.standard_error();
        let (mut variances, mut peaks) = ([0.0; BAND_BINS], [0.0; BAND_BINS]);
        for first in (0..bins.len()).step_by(LANES) {
            if excesses[first..][..LANES]
                .iter()
                .any(|&excess| excess > least_excess)
            {
                let group = self.group(band, first);
                let (variance, peak) = vectorized!(transform(
                    spectrogram,
                    frames.clone(),
                    bins.start + first,
                    &self.phasors,
                    &mut self.swings[group]
                ));
                variances[first..][..LANES].copy_from_slice(&variance);
                peaks[first..][..LANES].copy_from_slice(&peak);
            }
        }
        // The mean level counts only as far as the swing explains it, so a carrier hides no neighbour.
        let strength = |offset: usize| {
            let swing = peaks[offset].sqrt() / self.frame_count;
            swing + excesses[offset].min(4.0 * swing)
        };
        let mut lines: ArrayVec<Line, BAND_BINS> = ArrayVec::new();
        for offset in (1..bins.len() - 1).filter(|&offset| excesses[offset] > least_excess) {
            let regularity = peaks[offset] / (self.frame_count * variances[offset]);
            let strengths = [offset - 1, offset, offset + 1].map(strength);
            if regularity > LEAST_TONE_REGULARITY
                && strengths[1] > strengths[0]
                && strengths[1] >= strengths[2]
            {
                lines.push(Line {
                    hz: ((bins.start + offset) as f64 + f64::from(peak_offset(strengths))) * BIN_HZ,
                    offset,
                    deviations: excesses[offset] / self.standard_error(),
                    variance: variances[offset],
                    regularity,
                });
            }
        }
        lines.sort_unstable_by(|a, b| peaks[b.offset].total_cmp(&peaks[a.offset]));
        self.lines[band] = lines.into_iter().take(MOST_LINES).collect();
    }
}

fn candidate(lines: &[&Line], period_seconds: f64) -> Candidate {
    Candidate {
        pitches: lines.iter().map(|line| Pitch::steady(line.hz)).collect(),
        period_seconds,
    }
}

/// The deviations that a line's partner needs. Beside a loud line it must stand on its own.
fn least_partner(deviations: f32) -> f32 {
    (PAIR_DEVIATIONS - deviations).max((deviations / 4.0).clamp(LINE_DEVIATIONS, 4.0))
}

/// Fills in a band's mean levels above noise, and returns the highest.
#[simd]
fn band_excesses<S: Simd>(
    simd: S,
    spectrogram: &Spectrogram,
    frames: Range<usize>,
    band: usize,
    excesses: &mut [f32; BAND_BINS],
) -> f32 {
    let mut highest = f32x16::splat(simd, 0.0);
    for (first_bin, excesses) in BANDS[band]
        .clone()
        .step_by(LANES)
        .zip(excesses.as_chunks_mut().0)
    {
        let vector = spectrogram.excess_vector(simd, frames.clone(), first_bin);
        highest = highest.max(vector);
        vector.store_array(excesses);
    }
    highest.reduce_max()
}

/// Fills in one group of bins' swings, and returns each bin's variance and greatest swing squared.
#[simd]
fn transform<S: Simd>(
    simd: S,
    spectrogram: &Spectrogram,
    frames: Range<usize>,
    first_bin: usize,
    phasors: &[[Complex32; MOST_FRAMES]],
    swings: &mut [Swings],
) -> ([f32; LANES], [f32; LANES]) {
    let zero = f32x16::splat(simd, 0.0);
    let mean = spectrogram.excess_vector(simd, frames.clone(), first_bin);
    let mut squares = zero + f32::MIN_POSITIVE;
    let mut deviations: ArrayVec<f32x16<S>, MOST_FRAMES> = ArrayVec::new();
    for frame in frames.take(MOST_FRAMES) {
        let deviation = spectrogram.excess_vector(simd, frame..frame + 1, first_bin) - mean;
        squares = deviation.mul_add(deviation, squares);
        deviations.push(deviation);
    }
    let mut peak = zero;
    for (swings, phasors) in swings
        .as_chunks_mut::<CADENCES_AT_ONCE>()
        .0
        .iter_mut()
        .zip(phasors.as_chunks::<CADENCES_AT_ONCE>().0)
    {
        let mut sums = [(zero, zero); CADENCES_AT_ONCE];
        for (frame, deviation) in deviations.iter().enumerate().take(MOST_FRAMES) {
            for ((re, im), phasors) in sums.iter_mut().zip(phasors) {
                *re = deviation.mul_add(phasors[frame].re, *re);
                *im = deviation.mul_add(phasors[frame].im, *im);
            }
        }
        for (swings, (re, im)) in swings.iter_mut().zip(sums) {
            peak = peak.max(re.mul_add(re, im * im));
            *swings = Swings {
                re: re.to_array(),
                im: im.to_array(),
            };
        }
    }
    (
        (squares / deviations.len() as f32).to_array(),
        peak.to_array(),
    )
}
