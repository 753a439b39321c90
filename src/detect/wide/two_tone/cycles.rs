//! Cuts the audio into cycles of one tone and then the other, with no idea of how long they should be.

use std::ops::Range;

use arrayvec::ArrayVec;

use crate::detect::cusum::{best_stretch, switches};
use crate::detect::span::Span;
use crate::detect::tracker::Observation;
use crate::detect::wide::deviation::NEAR_PERIOD_SECONDS;
use crate::detect::wide::mean_spectrum::{MeanSpectrum, TONE_BINS};
use crate::detect::wide_spectrogram::{
    BINS, FRAME_SECONDS, MOST_FRAMES, WideFrame, WideSpectrogram, frames_in, span_of,
};
use crate::dsp::statistics::{best_by, mean, median};

/// A tone is set against its own mean over this many frames to each side: a second in all.
const MEAN_FRAMES: usize = 15;
/// A frame's vote is full at this many octaves, so that no crash or fade outweighs the rhythm.
const FULL_VOTE_OCTAVES: f32 = 1.2;
/// The tone has changed when this many votes say so.
const SWITCH_VOTES: f32 = 1.8;
/// A cycle speaks for a signal if its votes agree better than this. Those of noise or data average 0.35.
const LEAST_AGREEMENT: f32 = 0.55;
/// The noise beside a signal may pass for one more cycle, but not with this share of the others' level.
const END_LEVEL_SHARE: f32 = 0.6;
/// A hand's cycles differ from their median by less than this share,
const PERIOD_SPREAD: f32 = 0.3;
/// and neither turn has less than this share of its cycle, even if a room's echo shortens it.
const LEAST_TURN_SHARE: f32 = 0.25;
/// What a stretch loses for each period that is not such a cycle. A perfect one gains 0.45.
const LOST_CYCLE: f32 = 0.25;
/// The search may be this far (250 Hz) from a tone, and still at a likely distance from the other.
const PEAK_REACH_BINS: usize = 8;
const MOST_CYCLES: usize = MOST_FRAMES / 4;

/// The bin of the upper tone, and that of the lower one unless it is the warning.
pub(super) type ToneBins = ArrayVec<usize, 2>;

/// The upper tone's turn, and the one after it.
#[derive(Clone)]
pub(super) struct Cycle {
    pub turns: [Range<i64>; 2],
    /// The mean vote for the right tone: one at best.
    agreement: f32,
}

impl Cycle {
    fn frames(&self) -> Range<i64> {
        self.turns[0].start..self.turns[1].end
    }

    fn length(&self) -> f32 {
        (self.turns[1].end - self.turns[0].start) as f32
    }

    fn fits(&self, usual_length: f32) -> bool {
        let is_long_enough =
            |turn: &Range<i64>| (turn.end - turn.start) as f32 > LEAST_TURN_SHARE * self.length();
        (self.length() / usual_length - 1.0).abs() < PERIOD_SPREAD
            && self.turns.iter().all(is_long_enough)
    }
}

/// The stretch of a window in which the tones take turns most evenly.
pub(super) struct CycleRun<'a> {
    pub spectrogram: &'a WideSpectrogram,
    pub bins: ToneBins,
    /// Without those that a fade or a crash has spoiled. There is at least one.
    pub cycles: ArrayVec<Cycle, MOST_CYCLES>,
    /// How much more the votes agree than chance would have them, summed over the cycles.
    pub score: f32,
}

impl<'a> CycleRun<'a> {
    pub fn find(spectrogram: &'a WideSpectrogram, bins: &ToneBins, window: Span) -> Option<Self> {
        let frames = frames_in(window);
        let votes = votes(spectrogram, bins, frames.clone());
        // The first switch is to the lower tone, so each cycle starts at an odd one.
        let edges: ArrayVec<usize, MOST_FRAMES> = switches(votes.iter().copied(), SWITCH_VOTES)
            .skip(1)
            .collect();
        let cycle = |&[start, change, end]: &[usize; 3]| Cycle {
            turns: [start..change, change..end]
                .map(|turn| frames.start + turn.start as i64..frames.start + turn.end as i64),
            agreement: (votes[start..change].iter().sum::<f32>()
                - votes[change..end].iter().sum::<f32>())
                / (end - start) as f32,
        };
        let mut cycles: ArrayVec<Cycle, MOST_CYCLES> =
            edges.array_windows().step_by(2).map(cycle).collect();

        let usual_length = median(
            cycles
                .iter()
                .filter(|cycle| cycle.agreement > LEAST_AGREEMENT)
                .map(Cycle::length),
        );
        if !NEAR_PERIOD_SECONDS.contains(&(f64::from(usual_length) * FRAME_SECONDS)) {
            return None;
        }
        let (stretch, score) = best_stretch(cycles.iter().map(|cycle| {
            if cycle.fits(usual_length) {
                cycle.agreement - LEAST_AGREEMENT
            } else {
                -LOST_CYCLE * cycle.length() / usual_length
            }
        }));
        cycles.truncate(stretch.end);
        cycles.drain(..stretch.start);
        cycles.retain(|cycle| cycle.fits(usual_length));
        let level = |cycle: &Cycle| {
            let levels = bins.iter().zip(&cycle.turns).map(|(&bin, turn)| {
                mean(
                    spectrogram
                        .frames(turn.clone())
                        .map(|frame| frame.level(bin)),
                )
            });
            mean(levels)
        };
        let least_level = END_LEVEL_SHARE * median(cycles.iter().map(level));
        let is_good = |cycle: &Cycle| level(cycle) > least_level;
        cycles.truncate(cycles.iter().rposition(is_good)? + 1);
        cycles.drain(..cycles.iter().position(is_good)?);
        let bins = bins
            .iter()
            .enumerate()
            .map(|(tone, &bin)| keyed_peak(spectrogram, &cycles, tone, bin));
        Some(Self {
            spectrogram,
            bins: bins.collect(),
            cycles,
            score,
        })
    }

    pub fn span(&self) -> Span {
        span_of(self.cycles[0].frames().start..self.cycles[self.cycles.len() - 1].frames().end)
    }

    pub fn period_seconds(&self) -> f64 {
        f64::from(mean(self.cycles.iter().map(Cycle::length))) * FRAME_SECONDS
    }

    pub fn observation(&self) -> Observation {
        let usual_floor = self.spectrogram.usual_floor(self.span());
        let tones = self.bins.iter().enumerate().map(|(tone, &bin)| {
            // The frames at a turn's ends hold its clicks, and part of the other tone.
            let cores = self
                .cycles
                .iter()
                .map(|cycle| cycle.turns[tone].start + 1..cycle.turns[tone].end - 1);
            let spectrum = MeanSpectrum::of(
                cores.flat_map(|core| self.spectrogram.frames(core)),
                usual_floor,
            );
            (spectrum.tone_hz(bin), spectrum.snr(bin))
        });
        let tones: ArrayVec<_, 2> = tones.collect();
        Observation {
            span: self.span(),
            snr: mean(tones.iter().map(|tone| tone.1)),
            tones_hz: tones.iter().map(|tone| tone.0).collect(),
            period_seconds: self.period_seconds(),
        }
    }
}

/// The bin nearby that has the most power in one tone's turns only. The search goes by levels, and
/// those of a loud tone's skirts and harmonics swing as far as its own.
fn keyed_peak(
    spectrogram: &WideSpectrogram,
    cycles: &[Cycle],
    tone: usize,
    near_bin: usize,
) -> usize {
    let middle = |turn: &Range<i64>| spectrogram.frame(turn.start.midpoint(turn.end));
    let keyed_power = |&bin: &usize| {
        mean(cycles.iter().map(|cycle| {
            middle(&cycle.turns[tone]).power[bin] - middle(&cycle.turns[1 - tone]).power[bin]
        }))
    };
    // The verdict reads the skirts beyond it.
    let end = (near_bin + PEAK_REACH_BINS + 1).min(BINS - 2 * TONE_BINS);
    best_by(near_bin - PEAK_REACH_BINS..end, keyed_power).unwrap_or(near_bin)
}

/// Each frame's vote, from 1 for the upper tone to -1 for the lower.
fn votes(
    spectrogram: &WideSpectrogram,
    bins: &ToneBins,
    frames: Range<i64>,
) -> ArrayVec<f32, MOST_FRAMES> {
    let balance = |frame: &WideFrame| {
        frame.level(bins[0]) - bins.get(1).map_or(0.0, |&lower| frame.level(lower))
    };
    let mut totals: ArrayVec<f32, MOST_FRAMES> = ArrayVec::from_iter([0.0]);
    for frame in spectrogram.frames(frames) {
        totals.push(totals[totals.len() - 1] + balance(frame));
    }
    let count = totals.len() - 1;
    let mean =
        |frames: Range<usize>| (totals[frames.end] - totals[frames.start]) / frames.len() as f32;
    let vote = |frame: usize| {
        let around = frame.saturating_sub(MEAN_FRAMES)..count.min(frame + MEAN_FRAMES + 1);
        ((mean(frame..frame + 1) - mean(around)) / FULL_VOTE_OCTAVES).clamp(-1.0, 1.0)
    };
    (0..count).map(vote).collect()
}
