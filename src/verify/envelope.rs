//! One pitch of a recording, moved to zero frequency and smoothed as much as its noise demands.

use std::f64::consts::{SQRT_2, TAU};
use std::ops::Range;

use rustfft::num_complex::Complex64;

use super::candidates::pitch_hz;
use super::estimate::decibels;
use super::excerpt::{Excerpt, Interval, RATE, RATE_HZ};
use super::tracks::ToneTrack;
use crate::dsp::Resampler;
use crate::dsp::statistics::{mean, median, quantile};
use crate::spec;

/// Points a second in an envelope.
pub(super) const POINTS: f64 = 4000.0;
/// Noise of this share of the level all but never passes for an edge.
const CALM_ROUGHNESS: f64 = 0.1;
/// Three running means of `n` points pass as much noise as a single one of `n` times this.
const NOISE_LENGTH: f64 = 1.0 / 0.55;
/// Noise is gauged through at least this smoothing, which shuts out the signal's own harmonics.
const GAUGE_POINTS: usize = 33;

pub(super) struct ToneEnvelope {
    pub(super) hz: f64,
    /// The time of the first point.
    start_seconds: f64,
    /// Complex amplitude, over a band of about 3 kHz.
    pub(super) wide: Vec<Complex64>,
    pub(super) smooth: Vec<Complex64>,
    /// The length in points of each of the three running means that made `smooth`.
    pub(super) width: usize,
    /// Where the train's tracks lie, each with its amplitude.
    pub(super) tracked: Vec<(Range<usize>, f64)>,
    /// The tone's usual amplitude.
    pub(super) level: f64,
    /// The standard deviation of the amplitude of `smooth`.
    pub(super) roughness: f64,
    /// The variance of an amplitude averaged for one second.
    pub(super) noise_density: f64,
}

impl ToneEnvelope {
    /// Tunes to a train over `span`, which may overhang the samples, and shuts out anything that
    /// is `clearance_hz` away.
    pub(super) fn new(
        audio: Excerpt,
        span: &Interval,
        train: &[ToneTrack],
        clearance_hz: f64,
    ) -> Self {
        let first = audio.index(span.start);
        let hz = pitch_hz(train);
        let mut envelope = Self {
            hz,
            start_seconds: audio.start_seconds + first as f64 / RATE,
            wide: baseband(audio.samples, first..audio.index(span.end), hz),
            smooth: Vec::new(),
            width: (1.4 * POINTS / clearance_hz) as usize | 1,
            tracked: Vec::new(),
            level: 0.0,
            roughness: 0.0,
            noise_density: 0.0,
        };
        let unmeasured = |track: &ToneTrack| (envelope.points(track.span.clone()), 0.0);
        envelope.tracked = train.iter().map(unmeasured).collect();

        let usual_seconds = median(train.iter().map(ToneTrack::seconds));
        let widest = (usual_seconds.min(1.0) * POINTS / 10.0) as usize;
        envelope.smoothen(envelope.width);
        // A neighbour that drowns the tone gives a calm envelope, but one that is too high.
        let drowned_above = 2.0 * median(train.iter().map(|track| track.amplitude));
        while (envelope.is_rough() || envelope.level > drowned_above) && envelope.width < widest {
            envelope.smoothen((envelope.width * 3 / 2 + 1).min(widest) | 1);
        }

        let gauge = envelope.width.max(GAUGE_POINTS);
        let deviation = envelope.roughness_of(&smoothed(&envelope.wide, gauge), gauge);
        envelope.noise_density = deviation.powi(2) * gauge as f64 * NOISE_LENGTH / POINTS;
        envelope
    }

    pub(super) fn seconds(&self, point: f64) -> f64 {
        self.start_seconds + point / POINTS
    }

    pub(super) fn amplitude(&self, point: usize) -> f64 {
        magnitude(&self.smooth[point])
    }

    pub(super) fn amplitudes(&self, points: Range<usize>) -> impl Iterator<Item = f64> {
        self.smooth[points].iter().map(magnitude)
    }

    /// The mean power of the whole band, whatever is in it.
    pub(super) fn wide_power(&self, points: Range<usize>) -> f64 {
        let wide = &self.wide[points.start..points.end.min(self.wide.len())];
        mean(wide.iter().map(Complex64::norm_sqr))
    }

    /// The mean power within some 400 Hz of the pitch, in the middle of a span.
    pub(super) fn nearby_power(&self, span: Interval) -> f64 {
        let points = self.points(span.start..span.end.max(span.start));
        let nearby = smoothed(&self.wide[middle_half(&points)], 3);
        mean(nearby.iter().map(Complex64::norm_sqr))
    }

    /// The variance that white noise of this power in `wide` gives to the smoothed amplitude.
    pub(super) fn smoothed_variance(&self, wide_power: f64) -> f64 {
        wide_power / (self.width as f64 * NOISE_LENGTH)
    }

    /// Whether noise could pass for an edge.
    pub(super) fn is_rough(&self) -> bool {
        self.roughness > CALM_ROUGHNESS * self.level
    }

    /// The tone's power over the noise in 3 kHz.
    pub(super) fn snr_db(&self) -> f64 {
        decibels(self.level / (2.0 * self.noise_density * spec::SNR_BANDWIDTH_HZ).sqrt()).min(90.0)
    }

    /// How far the level rises and falls, beyond what noise explains.
    pub(super) fn swing_db(&self) -> f64 {
        let piece = (0.4 * spec::TONE_SECONDS * POINTS) as usize;
        let tones = self
            .tracked
            .iter()
            .map(|it| &self.smooth[middle_half(&it.0)]);
        let pieces = tones.flat_map(|tone| tone.chunks(piece).filter(|it| 2 * it.len() > piece));
        let levels = pieces.map(|piece| mean(piece.iter().map(magnitude)));
        let [low, high] = [0.05, 0.95].map(|share| quantile(levels.clone(), share));
        let noise = 4.0 * (self.noise_density * POINTS / piece as f64).sqrt();
        decibels(high / (low + noise)).max(0.0)
    }

    pub(super) fn points(&self, span: Interval) -> Range<usize> {
        let point = |seconds: f64| ((seconds - self.start_seconds) * POINTS) as usize;
        point(span.start).min(self.wide.len())..point(span.end).min(self.wide.len())
    }

    fn smoothen(&mut self, width: usize) {
        self.width = width;
        self.smooth = smoothed(&self.wide, width);
        for (points, level) in &mut self.tracked {
            let inside = self.smooth[middle_half(points)].iter();
            *level = median(inside.step_by(width).map(magnitude));
        }
        self.level = median(self.tracked.iter().map(|track| track.1));
        self.roughness = self.roughness_of(&self.smooth, width);
    }

    /// Judged from the steps between nearby points, so that fading does not count but interference does.
    fn roughness_of(&self, smooth: &[Complex64], width: usize) -> f64 {
        const MEDIAN_OF_NORMAL: f64 = 0.6745;
        let steps = self.tracked.iter().flat_map(|(points, _)| {
            let inside = &smooth[middle_half(points)];
            // A single lag would be blind to any beat that repeats after just that long.
            let firsts = (0..inside.len()).step_by(width.div_ceil(2));
            let lagged = firsts.zip((2 * width..3 * width).cycle());
            lagged.filter_map(|(first, lag)| {
                Some((magnitude(&inside[first]) - magnitude(inside.get(first + lag)?)).abs())
            })
        });
        median(steps) / MEDIAN_OF_NORMAL / SQRT_2
    }
}

/// Several times faster than `norm`, which guards against an overflow that cannot happen here.
fn magnitude(value: &Complex64) -> f64 {
    value.norm_sqr().sqrt()
}

fn middle_half(points: &Range<usize>) -> Range<usize> {
    points.start + points.len() / 4..points.end - points.len() / 4
}

fn baseband(samples: &[f32], indices: Range<isize>, hz: f64) -> Vec<Complex64> {
    let turn = Complex64::cis(-TAU * hz / RATE);
    let mut oscillator = Complex64::from(2.0);
    let mixed: (Vec<f32>, Vec<f32>) = indices
        .map(|index| {
            let sample = usize::try_from(index).ok().and_then(|it| samples.get(it));
            oscillator *= turn;
            let product = oscillator * f64::from(*sample.unwrap_or(&0.0));
            (product.re as f32, product.im as f32)
        })
        .unzip();
    let [real, imaginary] = [mixed.0, mixed.1].map(|part| {
        let mut decimated = Vec::new();
        Resampler::new(RATE_HZ, POINTS as u32, POINTS / 4.0).process(&part, &mut decimated);
        decimated
    });
    let complex = |(re, im): (f32, f32)| Complex64::new(re.into(), im.into());
    real.into_iter().zip(imaginary).map(complex).collect()
}

/// Three centred running means of an odd `width`: nearly Gaussian, so edges neither ring nor move.
fn smoothed(values: &[Complex64], width: usize) -> Vec<Complex64> {
    let running_mean = |values: &[Complex64]| -> Vec<Complex64> {
        let at = |index: usize| values.get(index).copied().unwrap_or_default();
        let half = width / 2;
        let mut sum: Complex64 = values.iter().take(half).sum();
        (0..values.len())
            .map(|index| {
                sum += at(index + half) - index.checked_sub(half + 1).map_or(Complex64::ZERO, at);
                sum / width as f64
            })
            .collect()
    };
    running_mean(&running_mean(&running_mean(values)))
}
