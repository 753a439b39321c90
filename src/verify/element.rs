//! Times and measures each tone or dash in an envelope.

use std::f64::consts::TAU;
use std::ops::Range;

use rustfft::num_complex::Complex64;

use super::envelope::{POINTS, ToneEnvelope};
use super::estimate::Estimate;
use super::excerpt::Interval;
use crate::dsp::statistics::{mean, median, weighted_mean};

/// An element is on above the second share of its level, and off again below the first.
const HYSTERESIS: [f64; 2] = [0.35, 0.65];
/// Anything shorter is a click.
const FEWEST_POINTS: usize = (0.015 * POINTS) as usize;
/// The longest dip that is blamed on a crash of static, if the band is loud meanwhile.
const LONGEST_CRASH_POINTS: usize = (0.03 * POINTS) as usize;
/// An element's phase and amplitude are read in blocks of at least this length.
const BLOCK_POINTS: usize = (0.02 * POINTS) as usize;
/// An edge is at half of the level found within this distance of it.
const NEARBY_POINTS: usize = (0.25 * POINTS) as usize;

/// One tone or dash. Its start and end are where it passes half of its amplitude.
#[derive(Clone, Debug)]
pub(super) struct Element {
    /// 0 for the upper tone or a dash, 1 for the lower tone.
    pub(super) tone: usize,
    pub(super) start: Estimate,
    pub(super) end: Estimate,
    pub(super) hz: Estimate,
    pub(super) level_db: Estimate,
    /// Whether one of the candidate's tracks vouches for it.
    pub(super) tracked: bool,
    /// Whether it holds its level as a tone does, and as speech and static do not.
    pub(super) steady: bool,
}

impl Element {
    pub(super) fn length(&self) -> Estimate {
        self.end - self.start
    }

    pub(super) fn span(&self) -> Interval {
        self.start.value..self.end.value
    }

    pub(super) fn middle_seconds(&self) -> f64 {
        self.start.value.midpoint(self.end.value)
    }
}

pub(super) fn usual_seconds<'a>(elements: impl IntoIterator<Item = &'a Element>) -> f64 {
    median(elements.into_iter().map(|element| element.length().value))
}

pub(super) fn find(envelope: &ToneEnvelope, tone: usize) -> Vec<Element> {
    let bursts = bursts(envelope);
    let power_near = |point: usize| {
        envelope.wide_power(point.saturating_sub(envelope.width)..point + envelope.width)
    };
    let at_edges = |burst: &Range<usize>| power_near(burst.start).max(power_near(burst.end));
    let loudest_usual = 1.5 * median(bursts.iter().map(at_edges)).max(envelope.level.powi(2));
    // A crash on an edge shows as power that the other edges lack.
    let noise_near = |point| {
        let crash = (power_near(point) - loudest_usual).max(0.0);
        (envelope.roughness.powi(2) + envelope.smoothed_variance(crash)).sqrt()
    };

    let element = |burst: &Range<usize>| {
        let nearby = (burst.len() / 2).min(NEARBY_POINTS);
        let half = |points| median(envelope.amplitudes(points)) / 2.0;
        let (Range { start, end }, mut tracks) = (burst.clone(), envelope.tracked.iter());
        let margin = (3 * envelope.width / 2 + burst.len() / 25).min(burst.len() / 4);
        let inside = burst.start + margin..burst.end - margin;
        let (hz, amplitude) = fit(envelope, inside.clone());
        let level = mean(envelope.amplitudes(inside.clone()));
        let unevenness = mean(envelope.amplitudes(inside).map(|now| (now - level).powi(2))).sqrt();
        let (opening, closing) = (half(start..start + nearby), half(end - nearby..end));
        Element {
            tone,
            start: edge(envelope, start, 1, opening, noise_near(start)),
            end: edge(envelope, end - 1, -1, closing, noise_near(end)),
            hz,
            level_db: amplitude.in_decibels(),
            tracked: tracks.any(|(points, _)| points.contains(&start.midpoint(end))),
            steady: unevenness < (0.08 * level + 1.5 * envelope.roughness).min(0.3 * level),
        }
    };
    let elements = bursts.iter().map(element);
    elements.filter(|it| it.length().value > 0.0).collect()
}

/// The stretches in which the tone is on, judged against the level of the nearest track.
fn bursts(envelope: &ToneEnvelope) -> Vec<Range<usize>> {
    let faintest = (7.0 * envelope.roughness)
        .max(envelope.level / 5.0)
        .min(envelope.level);
    let mut tracked = envelope.tracked.as_slice();
    let mut bursts: Vec<Range<usize>> = Vec::new();
    let mut on_since = None;
    for point in 0..envelope.smooth.len() {
        if let [(this, _), (next, _), ..] = tracked
            && point > this.end.midpoint(next.start)
        {
            tracked = &tracked[1..];
        }
        let share = envelope.amplitude(point) / tracked[0].1.max(faintest);
        match on_since {
            None if share > HYSTERESIS[1] => {
                let crashed = |last: &mut Range<usize>| {
                    point - last.end < LONGEST_CRASH_POINTS
                        && last.len() >= FEWEST_POINTS
                        && envelope.wide_power(last.end..point)
                            > 0.9 * envelope.wide_power(last.clone())
                };
                on_since = Some(bursts.pop_if(crashed).map_or(point, |last| last.start));
            }
            Some(start) if share < HYSTERESIS[0] => {
                bursts.push(start..point);
                on_since = None;
            }
            _ => {}
        }
    }
    bursts.retain(|burst| burst.len() >= FEWEST_POINTS);
    bursts
}

/// When the amplitude crosses `half`, near `point`. The element lies in the direction `inward`.
fn edge(envelope: &ToneEnvelope, point: usize, inward: isize, half: f64, noise: f64) -> Estimate {
    let last = envelope.smooth.len() - 1;
    let at =
        |steps: isize| envelope.amplitude(point.saturating_add_signed(steps * inward).min(last));
    let reach = (2 * envelope.width + FEWEST_POINTS) as isize;
    let crossing = (0..reach)
        .flat_map(|distance| [distance, -1 - distance])
        .find(|&steps| at(steps) < half && at(steps + 1) >= half);
    let Some(steps) = crossing else {
        return Estimate::new(envelope.seconds(point as f64), reach as f64 / POINTS);
    };
    let fraction = (half - at(steps)) / (at(steps + 1) - at(steps));
    let stride = (envelope.width / 2) as isize;
    let rise = at(steps + 1 + stride) - at(steps - stride);
    let slope = (rise / (2 * stride + 1) as f64).max(half / reach as f64);
    Estimate {
        value: envelope.seconds(point as f64 + (steps as f64 + fraction) * inward as f64),
        deviation: noise / slope / POINTS,
    }
}

/// The mean frequency and amplitude. Working in blocks tolerates a tone that chirps or wobbles.
fn fit(envelope: &ToneEnvelope, points: Range<usize>) -> (Estimate, Estimate) {
    let smooth = &envelope.smooth[points.clone()];
    let lag = envelope.width.min(smooth.len() / 2);
    let pairs = smooth.iter().zip(&smooth[lag..]);
    let turning: Complex64 = pairs.map(|(early, late)| late * early.conj()).sum();
    let rough_radians = turning.arg() / lag as f64;

    let count = (points.len() / BLOCK_POINTS.max(2 * envelope.width)).max(2);
    let length = points.len() / count;
    let turn = Complex64::cis(-rough_radians);
    let mut oscillator = Complex64::from(1.0 / length as f64);
    let mut untwist = |value: &Complex64| {
        oscillator *= turn;
        value * oscillator
    };
    let blocks: Vec<Complex64> = envelope.wide[points]
        .chunks_exact(length)
        .map(|block| block.iter().map(&mut untwist).sum())
        .collect();

    // Kay's parabolic weights make the mean step of phase a least-squares fit.
    let steps = || blocks.array_windows::<2>();
    let weight = |step: usize| ((step + 1) * (blocks.len() - step - 1)) as f64;
    let turns = steps().map(|[early, late]| (late * early.conj()).arg());
    let fine_radians = weighted_mean(turns.zip((0..blocks.len()).map(weight))) / length as f64;

    let amplitude = mean(blocks.iter().map(|block| block.norm())).max(f64::MIN_POSITIVE);
    let seconds = (blocks.len() * length) as f64 / POINTS;
    let steady_variance = envelope.noise_density / seconds;
    // A crash inside the element shows as scatter that the steady noise cannot explain.
    let scatter = mean(steps().map(|[a, b]| (a.norm() - b.norm()).powi(2))) / 2.0;
    let crash_variance = scatter / blocks.len() as f64 - 3.0 * steady_variance;
    let deviation = steady_variance.max(crash_variance).sqrt();
    let hz = Estimate {
        value: envelope.hz + (rough_radians + fine_radians) * POINTS / TAU,
        // The Cramér-Rao bound.
        deviation: 12f64.sqrt() * deviation / amplitude / (TAU * seconds),
    };
    (hz, Estimate::new(amplitude, deviation))
}
