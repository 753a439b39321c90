//! Times the turns of tones that swing, by following the phase of their levels.
//!
//! The pace is measured free of the rules' limits, and may change as a hand's does.

use std::f64::consts::TAU;

use arrayvec::ArrayVec;
use num_complex::Complex32;

use super::swings::SwingingBins;
use crate::detect::candidate::{Candidate, MOST_CYCLES, Search};
use crate::detect::pitch::Pitch;
use crate::detect::recent::RecentAudio;
use crate::detect::scope::Scope;
use crate::detect::span::Span;
use crate::detect::turns::{self, Turn, Turns};
use crate::detect::wide_spectrogram::{
    FRAME_SECONDS, WideFrame, WideSpectrogram, frames_in, hz_of, span_of,
};
use crate::dsp::statistics::{best_by, t_statistic};

const MOST_FRAMES: usize = 440;
/// The pace is found in this many of the latest frames (4.5 s), in steps of this many hertz.
const PACE_FRAMES: usize = 140;
const PACE_STEP_HZ: f64 = 0.07;
/// The phase at a cycle is that of this many periods around it.
const PHASE_PERIODS: f64 = 4.0;
/// No frame or turn counts for more than this many octaves, so that no crash outweighs the rhythm.
const GREATEST_OCTAVES: f32 = 3.0;
/// The tones must still be sounding, and each have a contrast of this many standard errors.
const FRESH_SECONDS: f64 = 2.0;
const LEAST_T_STATISTIC: f32 = 4.0;

type Sums<T> = ArrayVec<T, { MOST_FRAMES + 1 }>;

/// One bin's level through the window, as the sum before each frame.
struct Trace {
    start_seconds: f64,
    sums: Sums<f32>,
}

pub(super) fn time(
    audio: &RecentAudio,
    wide: &WideSpectrogram,
    found: &SwingingBins,
    scope: &Scope,
) -> Option<Candidate> {
    let tones_hz: ArrayVec<f64, 2> = found.bins.iter().map(|&bin| hz_of(bin)).collect();
    let kind = turns::kind(tones_hz.len());
    let since = scope
        .since(kind)
        .filter(|_| scope.admits(kind, Search::Wide, &tones_hz))?;
    let frames = frames_in(audio.last((MOST_FRAMES - 1) as f64 * FRAME_SECONDS, since));
    let window = span_of(frames.clone());
    let trace = |&bin: &usize| Trace {
        start_seconds: window.start,
        sums: running_sums(wide.frames(frames.clone()).map(|it| it.level(bin))),
    };
    let traces: ArrayVec<Trace, 2> = found.bins.iter().map(trace).collect();
    let turns = follow_phase(&traces, window, found.cadence_hz);
    let pitches: ArrayVec<Pitch, 2> = tones_hz.into_iter().map(Pitch::steady).collect();
    let mut candidate = turns::candidate(Search::Wide, &pitches, &turns)?;
    let span = candidate.span();
    for (number, (tone, &bin)) in candidate.tones.iter_mut().zip(&found.bins).enumerate() {
        let is_own = |turn: &&Turn| turn.tone == number && span.contains(turn.cycle.mark.centre());
        let contrasts = turns.iter().filter(is_own).map(|turn| turn.contrast);
        if span.end < window.end - FRESH_SECONDS || t_statistic(contrasts) < LEAST_T_STATISTIC {
            return None;
        }
        let cores = tone.marks().map(|mark| frames_in(mark.core(0.5)));
        let frames = cores.flat_map(|core| wide.frames(core));
        tone.pitch = Pitch::steady(WideFrame::peak_near(frames, bin).0);
    }
    Some(candidate)
}

fn follow_phase(traces: &[Trace], window: Span, coarse_hz: f64) -> Turns {
    let swings: ArrayVec<_, 2> = traces.iter().map(|it| it.swings(coarse_hz)).collect();
    let strength = |&hz: &f64| -> f32 {
        let latest = swings.iter().map(|it| it.iter().rev().take(PACE_FRAMES));
        let sums = latest.map(|swings| mixed_down(swings, hz).sum::<Complex32>());
        sums.map(|sum| sum.norm()).sum()
    };
    let paces = (-3..=3).map(|steps| coarse_hz + f64::from(steps) * PACE_STEP_HZ);
    let hz = best_by(paces, strength).unwrap_or(coarse_hz);
    let period_seconds = hz.recip();
    let mixed = swings.iter().map(|it| mixed_down(it.iter(), hz));
    let sums: ArrayVec<Sums<Complex32>, 2> = mixed.map(running_sums).collect();
    let phasor = |tone: usize, seconds: f64| {
        let [from, to] = traces[0].indices(Span::around(seconds, PHASE_PERIODS * period_seconds));
        sums[tone][to] - sums[tone][from]
    };

    // How far each tone lags the upper one: half a period for the lower, unless a room has shifted it.
    let lag = |tone: usize| {
        let moments = window.pieces(1.0).map(Span::centre);
        let products = moments.map(|at| phasor(tone, at) * phasor(0, at).conj());
        products.sum::<Complex32>().arg().rem_euclid(TAU as f32)
    };
    let lags: ArrayVec<f32, 2> = (0..traces.len()).map(lag).collect();

    let mut turns = Turns::new();
    let mut centre = window.end + period_seconds;
    for _ in 0..MOST_CYCLES {
        let aligned = |(tone, &lag): (usize, &f32)| phasor(tone, centre) * Complex32::cis(-lag);
        let phase = lags
            .iter()
            .enumerate()
            .map(aligned)
            .sum::<Complex32>()
            .arg();
        let cycles = f64::from(phase) / TAU - (centre - window.start - FRAME_SECONDS / 2.0) * hz;
        centre += (cycles - cycles.round()) * period_seconds;
        for (tone, trace) in traces.iter().enumerate().rev() {
            let lag_seconds = f64::from(lags[tone]) / TAU * period_seconds;
            let mark = Span::around(centre + lag_seconds, period_seconds / 2.0);
            if window.trimmed(-FRAME_SECONDS).covers(mark) {
                turns.push(Turn::new(tone, mark, mark.seconds(), window, |span| {
                    trace.mean(span.core(0.8))
                }));
            }
        }
        centre -= period_seconds;
        if centre < window.start - period_seconds {
            break;
        }
    }
    turns.reverse();
    for turn in &mut turns {
        turn.contrast = turn.contrast.clamp(-GREATEST_OCTAVES, GREATEST_OCTAVES);
    }
    turns
}

impl Trace {
    fn indices(&self, span: Span) -> [usize; 2] {
        [span.start, span.end].map(|seconds| {
            let frames = (seconds - self.start_seconds) / FRAME_SECONDS + 0.5;
            (frames as usize).min(self.sums.len() - 1)
        })
    }

    fn mean(&self, span: Span) -> f32 {
        let [from, to] = self.indices(span);
        (self.sums[to] - self.sums[from]) / (to - from).max(1) as f32
    }

    /// Each frame's level over the mean of the period around it.
    fn swings(&self, cadence_hz: f64) -> Sums<f32> {
        let (reach, count) = (
            (0.5 / cadence_hz / FRAME_SECONDS) as usize,
            self.sums.len() - 1,
        );
        let mean = |from: usize, to: usize| (self.sums[to] - self.sums[from]) / (to - from) as f32;
        let swing = |frame: usize| {
            let around = mean(frame.saturating_sub(reach), count.min(frame + reach + 1));
            (mean(frame, frame + 1) - around).clamp(-GREATEST_OCTAVES / 2.0, GREATEST_OCTAVES / 2.0)
        };
        (0..count).map(swing).collect()
    }
}

/// Each frame's value, turned by the phase of a cadence at that frame.
fn mixed_down<'a>(
    values: impl Iterator<Item = &'a f32>,
    hz: f64,
) -> impl Iterator<Item = Complex32> {
    let turn = Complex32::cis((TAU * hz * FRAME_SECONDS) as f32);
    values.scan(turn.conj(), move |phase, value| {
        *phase *= turn;
        Some(*phase * value)
    })
}

fn running_sums<T: Copy + Default + std::ops::AddAssign>(
    values: impl Iterator<Item = T>,
) -> Sums<T> {
    let sums = values.scan(T::default(), |sum, value| {
        *sum += value;
        Some(*sum)
    });
    [T::default()].into_iter().chain(sums).collect()
}
