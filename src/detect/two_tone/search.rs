//! Finds bins of the spectrogram that rise and fall at the alarm's cadence.

use std::f64::consts::TAU;
use std::ops::{Range, RangeInclusive};

use arrayvec::ArrayVec;
use multiversion::multiversion;
use rustfft::num_complex::Complex32;

use super::Candidate;
use super::cadence::PERIOD_SECONDS;
use crate::detect::baseband::Pitch;
use crate::detect::span::Span;
use crate::detect::spectrogram::{BIN_HZ, FRAME_SECONDS, NOISE_DEVIATION, Spectrogram, bin_at};
use crate::dsp::LANES;
use crate::dsp::statistics::{best_by, peak_offset};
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
/// The cadence's power over the variance that is left; a random signal has about one.
const LEAST_TONE_REGULARITY: f32 = 1.0;
const LEAST_FAINT_REGULARITY: f32 = 3.0;
/// Lines that vary far more than noise must be this regular, as a loud alarm always is.
const LEAST_LOUD_REGULARITY: f32 = 10.0;
const LEAST_WARNING_REGULARITY: f32 = 22.0;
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
    /// The cadence at which it swings most.
    cadence: usize,
    /// Of its mean level above that of noise.
    deviations: f32,
    variance: f32,
    regularity: f32,
}

impl Search {
    pub fn new(window_seconds: f64) -> Self {
        let (slowest_hz, fastest_hz) =
            (PERIOD_SECONDS.end().recip(), PERIOD_SECONDS.start().recip());
        let steps = ((fastest_hz - slowest_hz) * window_seconds * 1.6).ceil() as usize;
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
        }
    }

    pub fn run(&mut self, spectrogram: &Spectrogram, window: Span) -> &Self {
        let frames = spectrogram.frames_in(window);
        self.frame_count = frames.len() as f32;
        self.lines = Default::default();
        if frames.len() < FEWEST_FRAMES {
            return self;
        }
        let excesses =
            BANDS.map(|bins| spectrogram.excesses::<BAND_BINS>(frames.clone(), bins.start));
        let highest = [0, 1]
            .map(|band| highest(&excesses[band][..BANDS[band].len()]) / self.standard_error());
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
                break;
            }
        }
        self
    }

    /// Pairs of lines the right distance apart that take turns, the most regular first.
    pub fn pairs(&self) -> ArrayVec<Candidate, MOST_CANDIDATES> {
        let mut pairs: ArrayVec<(f32, Candidate), { MOST_LINES * MOST_LINES }> = ArrayVec::new();
        for upper in &self.lines[0] {
            let partners = self.lines[1].iter().filter(|lower| {
                SPACING_HZ.contains(&(upper.hz - lower.hz))
                    && upper.deviations + lower.deviations > PAIR_DEVIATIONS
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
        (line.regularity > LEAST_WARNING_REGULARITY).then(|| self.candidate(&[line], line.cadence))
    }

    fn pair(&self, lines: [&Line; 2]) -> Option<(f32, Candidate)> {
        let swings = |cadence| [0, 1].map(|band| self.swing(band, lines[band].offset, cadence));
        let difference = |&cadence: &usize| (swings(cadence)[0] - swings(cadence)[1]).norm_sqr();
        let cadence = best_by(0..self.cadences_hz.len(), difference)?;
        let [upper, lower] = swings(cadence);
        let variance = lines[0].variance + lines[1].variance;
        let regularity = difference(&cadence) / (self.frame_count * variance);
        let loudness = variance / (2.0 * NOISE_DEVIATION.powi(2));
        let needed = (loudness * 1.8).clamp(LEAST_FAINT_REGULARITY, LEAST_LOUD_REGULARITY);
        let each_swings = [upper, lower].iter().zip(lines).all(|(swing, line)| {
            swing.norm_sqr() > self.frame_count * line.variance * needed / 6.0
        });
        let take_turns = (upper * lower.conj()).re < 0.0;
        (regularity > needed && each_swings && take_turns)
            .then(|| (difference(&cadence), self.candidate(&lines, cadence)))
    }

    fn candidate(&self, lines: &[&Line], cadence: usize) -> Candidate {
        Candidate {
            pitches: lines.iter().map(|line| Pitch::steady(line.hz)).collect(),
            period_seconds: self.cadences_hz[cadence].recip(),
        }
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
                let (variance, peak) = transform(
                    spectrogram,
                    frames.clone(),
                    bins.start + first,
                    &self.phasors,
                    &mut self.swings[group],
                );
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
                let cadence = best_by(0..self.cadences_hz.len(), |&cadence| {
                    self.swing(band, offset, cadence).norm_sqr()
                });
                lines.push(Line {
                    hz: ((bins.start + offset) as f64 + f64::from(peak_offset(strengths))) * BIN_HZ,
                    offset,
                    cadence: cadence.unwrap_or_default(),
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

fn highest(values: &[f32]) -> f32 {
    values.iter().copied().fold(f32::NEG_INFINITY, f32::max)
}

/// Fills in one group of bins' swings, and returns each bin's variance and greatest swing squared.
#[multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2+fma"))]
fn transform(
    spectrogram: &Spectrogram,
    frames: Range<usize>,
    first_bin: usize,
    phasors: &[[Complex32; MOST_FRAMES]],
    swings: &mut [Swings],
) -> ([f32; LANES], [f32; LANES]) {
    let mean = spectrogram.excesses::<LANES>(frames.clone(), first_bin);
    let share = 1.0 / frames.len() as f32;
    let (mut variance, mut peak) = ([f32::MIN_POSITIVE; LANES], [0.0_f32; LANES]);
    let mut deviations: ArrayVec<[f32; LANES], MOST_FRAMES> = ArrayVec::new();
    for frame in frames.take(MOST_FRAMES) {
        let mut deviation = spectrogram.excesses::<LANES>(frame..frame + 1, first_bin);
        for lane in 0..LANES {
            deviation[lane] -= mean[lane];
            variance[lane] += deviation[lane] * deviation[lane] * share;
        }
        deviations.push(deviation);
    }
    for (swings, phasors) in swings.iter_mut().zip(phasors) {
        let (mut re, mut im) = ([0.0; LANES], [0.0; LANES]);
        for (deviation, phasor) in deviations.iter().zip(phasors) {
            for lane in 0..LANES {
                re[lane] += deviation[lane] * phasor.re;
                im[lane] += deviation[lane] * phasor.im;
            }
        }
        for lane in 0..LANES {
            peak[lane] = peak[lane].max(re[lane] * re[lane] + im[lane] * im[lane]);
        }
        *swings = Swings { re, im };
    }
    (variance, peak)
}
