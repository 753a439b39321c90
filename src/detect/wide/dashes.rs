//! Finds a long tone that has just stopped, and times the dashes that came before it.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::segmentation::{Lengths, MOST_VOTES, segment};
use crate::detect::candidate::{Candidate, LONGEST_NEAR_SPACE_SECONDS, Search};
use crate::detect::event::AlarmKind;
use crate::detect::limits::{DASH_PITCHES_HZ, DASH_SECONDS};
use crate::detect::pitch::Pitch;
use crate::detect::recent::RecentAudio;
use crate::detect::scope::Scope;
use crate::detect::span::Span;
use crate::detect::wide_spectrogram::{
    BINS, FRAME_SECONDS, STEP_FRAMES, WideFrame, WideSpectrogram, bin_at, frames_in, hz_of,
};
use crate::dsp::statistics::{best_by, mean};
use crate::dsp::{greater, lesser};
use crate::spec::{DASH_COUNT, DASHES_TO_RING};

const STEP_SECONDS: f64 = STEP_FRAMES as f64 * FRAME_SECONDS;
/// The shortest space that this search can see, and how long ago the last one may have begun.
const SPACE_STEPS: usize = 3;
const AGE_STEPS: Range<usize> = SPACE_STEPS..14;
/// The steps, counted back from now, that the last dash has covered, and that four have.
const LAST_DASH_STEPS: Range<usize> = 12..26;
const TRAIN_STEPS: Range<usize> = 12..110;
/// The level of a tone at about -14 dB, and how far it must drop, in octaves.
const LEAST_LEVEL: f32 = 1.55;
const LEAST_DROP: f32 = 0.8;
/// Bounds the work in a crowded band.
const MOST_BINS: usize = 2;

/// Dashes from those of a tape at double speed to those at half speed are tried in three ranges.
/// Each edge is then timed free of them.
const LIMITS_SECONDS: [f64; 4] = [1.8, *DASH_SECONDS.start(), *DASH_SECONDS.end(), 8.6];
/// Shorter marks fit a fading tone a little better, merely as there are more of them. So lawful
/// ones have an advantage, over all but those that are this clear.
const ADVANTAGE: f32 = 1.12;
const CLEAR_MEAN_VOTE: f32 = 0.93;
const EDGE_REACH_SECONDS: f64 = 0.35;
/// The level with the key down is that within this many steps (3 s) to each side, so that it follows
/// a fade. That with the key up is sought further (7 s), so that a long note has a space in reach.
const ON_REACH: usize = 24;
const OFF_REACH: usize = 56;
/// The tone is off when this share of its level is left, which passes under a fade, or when it has
/// lost this many octaves (12 dB), which cuts an echo short.
const OFF_SHARE: f32 = 0.33;
const OFF_OCTAVES: f32 = 4.0;
/// The thresholds change once in this many steps.
const THRESHOLD_STEPS: usize = 8;
/// Digital silence must not make the noise after it pass for a tone.
const NOISE_LEVEL: f32 = 1.0;
/// The mean vote that tells a tone, or its absence.
const LEAST_MEAN_VOTE: f32 = 0.4;

type Trace = ArrayVec<f32, MOST_VOTES>;

/// The tone that has dropped furthest comes first, and so before its harmonics.
pub(super) fn search(
    audio: &RecentAudio,
    wide: &WideSpectrogram,
    scope: &Scope,
) -> impl Iterator<Item = Candidate> {
    const KIND: AlarmKind = AlarmKind::Radiotelegraph;
    let end = frames_in(audio.last(0.0, 0.0)).end / STEP_FRAMES;
    let bins = stopped_tones(wide, end).into_iter();
    let bins = bins.filter(|&bin| scope.admits(KIND, Search::Wide, &[hz_of(bin)]));
    bins.filter_map(move |bin| {
        let window = audio.last((MOST_VOTES - 1) as f64 * STEP_SECONDS, scope.since(KIND)?);
        let first = frames_in(window).start.div_euclid(STEP_FRAMES) + 1;
        time(audio, wide, bin, first..end)
    })
}

fn stopped_tones(spectrogram: &WideSpectrogram, end: i64) -> ArrayVec<usize, MOST_BINS> {
    let mean_levels =
        |ago: Range<usize>| spectrogram.mean_levels(end - ago.end as i64..end - ago.start as i64);
    let (last, train) = (mean_levels(LAST_DASH_STEPS), mean_levels(TRAIN_STEPS));
    let mut lowest = last;
    for ago in 0..AGE_STEPS.end - SPACE_STEPS {
        let levels = mean_levels(ago..ago + SPACE_STEPS);
        lowest = std::array::from_fn(|bin| lesser(lowest[bin], levels[bin]));
    }
    let level = |bin: usize| last[bin] + train[bin];
    let drop = |bin: usize| last[bin] - lowest[bin];
    let has_stopped = |&bin: &usize| {
        last[bin].min(train[bin]) > LEAST_LEVEL
            && drop(bin) > LEAST_DROP
            && level(bin) > level(bin - 1)
            && level(bin) >= level(bin + 1)
    };
    let searched = bin_at(*DASH_PITCHES_HZ.start())..=bin_at(*DASH_PITCHES_HZ.end());
    let mut bins: ArrayVec<usize, BINS> = searched.filter(has_stopped).collect();
    bins.sort_unstable_by(|&a, &b| drop(b).total_cmp(&drop(a)));
    bins.into_iter().take(MOST_BINS).collect()
}

fn time(
    audio: &RecentAudio,
    wide: &WideSpectrogram,
    bin: usize,
    steps: Range<i64>,
) -> Option<Candidate> {
    let level = |step: i64| {
        let levels = wide.mean_levels_near(step, bin);
        levels.into_iter().fold(0.0, greater)
    };
    let levels: Trace = steps.clone().rev().map(level).collect();
    let thresholds = thresholds(&levels);
    let vote =
        |level: f32, &(threshold, full): &(f32, f32)| ((level - threshold) / full).clamp(-1.0, 1.0);
    let mut votes = levels.clone();
    for (votes, threshold) in votes.chunks_mut(THRESHOLD_STEPS).zip(&thresholds) {
        votes.iter_mut().for_each(|it| *it = vote(*it, threshold));
    }
    let marks = clear_marks(&votes)?;

    let seconds = |ago: usize| (steps.end - ago as i64) as f64 * STEP_SECONDS;
    // The moment nearby that has most votes for the tone on the side of `sign`, and against on the other.
    let edge = |ago: usize, sign: f32| {
        let nearby = Span::around(seconds(ago), 2.0 * EDGE_REACH_SECONDS);
        let frames = frames_in(Span::new(nearby.start, nearby.end.min(audio.now())));
        let threshold = &thresholds[(ago / THRESHOLD_STEPS).min(thresholds.len() - 1)];
        let sums = frames.scan(0.0, |sum, frame| {
            *sum -= sign * vote(wide.frame(frame).tone_level(bin), threshold);
            Some((frame + 1, *sum))
        });
        best_by(sums, |it| it.1).map_or(seconds(ago), |it| it.0 as f64 * FRAME_SECONDS)
    };
    let mut dashes: ArrayVec<Span, DASH_COUNT> = ArrayVec::new();
    for mark in marks.iter().rev() {
        let earliest = dashes.last().map_or(f64::MIN, |it| it.end + FRAME_SECONDS);
        dashes.push(Span::new(edge(mark.end, 1.0), edge(mark.start, -1.0)).since(earliest));
    }
    let point = |dash: &Span| {
        let frames = wide.frames(frames_in(dash.core(0.7))).step_by(3);
        let (hz, level) = WideFrame::peak_near(frames, bin);
        (dash.centre(), hz, f64::from(level))
    };
    let points: ArrayVec<_, DASH_COUNT> = dashes.iter().map(point).collect();
    let pitch = Pitch::fitted(&points);
    Some(Candidate::of_dashes(
        Search::Wide,
        pitch,
        &dashes,
        audio.now(),
    ))
}

/// For each stretch of steps, the level that parts on from off, and how far from it a vote is full.
fn thresholds(levels: &[f32]) -> ArrayVec<(f32, f32), { MOST_VOTES / THRESHOLD_STEPS }> {
    let spaces = levels.windows(SPACE_STEPS);
    let spaces: Trace = spaces.map(|it| it.iter().sum()).collect();
    let threshold = |step: usize| {
        let nearby = |trace: &[f32], reach: usize| {
            let end = trace.len().min(step + reach);
            end.saturating_sub(2 * reach)..end
        };
        let off = spaces[nearby(&spaces, OFF_REACH)]
            .iter()
            .copied()
            .fold(f32::INFINITY, lesser)
            / SPACE_STEPS as f32;
        let off = off.max(NOISE_LEVEL);
        let levels = levels[nearby(levels, ON_REACH)].iter().copied();
        let usual = mean(levels.clone());
        let depth = (mean(levels.filter(|&level| level >= usual)) - off).max(1.5 * LEAST_DROP);
        let threshold = off + (OFF_SHARE * depth).max(depth - OFF_OCTAVES);
        (threshold, (depth / 4.0).min(1.0))
    };
    let middles = (0..levels.len()).step_by(THRESHOLD_STEPS);
    middles
        .map(|step| threshold(step + THRESHOLD_STEPS / 2))
        .collect()
}

/// Four or more dashes that stand clear of their spaces, the latest first.
fn clear_marks(votes: &[f32]) -> Option<ArrayVec<Range<usize>, DASH_COUNT>> {
    let steps = |seconds: f64| (seconds / STEP_SECONDS) as usize;
    let mean_vote = |steps: Range<usize>| mean(votes[steps].iter().copied());
    let readings = LIMITS_SECONDS.array_windows().map(|&[shortest, longest]| {
        let lengths = Lengths {
            marks: steps(shortest)..steps(longest) + 2,
            spaces: SPACE_STEPS..steps(LONGEST_NEAR_SPACE_SECONDS) - 2,
            // A dash that ended too long ago must not be stretched to fit.
            ages: 0..AGE_STEPS.end + SPACE_STEPS,
        };
        let reading = segment(votes, &lengths);
        let is_favoured = shortest == *DASH_SECONDS.start()
            || mean(reading.marks.iter().cloned().map(mean_vote)) > CLEAR_MEAN_VOTE;
        (reading, if is_favoured { ADVANTAGE } else { 1.0 })
    });
    let mut marks = best_by(readings, |(it, advantage)| it.score * advantage)?
        .0
        .marks;
    let age = marks
        .first()
        .map(|it| it.start)
        .filter(|it| AGE_STEPS.contains(it))?;
    let spaces = marks.array_windows().map(|[a, b]| a.end..b.start);
    let spaces = std::iter::once(age - SPACE_STEPS..age).chain(spaces);
    // The lengths force a space into any tone that is too long, but the tone is still there in it.
    let spaces = spaces
        .map(mean_vote)
        .take_while(|&vote| vote < LEAST_MEAN_VOTE);
    let spaces: ArrayVec<f32, DASH_COUNT> = spaces.collect();
    marks.truncate(spaces.len());
    let in_marks = mean(marks.iter().cloned().map(mean_vote));
    (marks.len() >= DASHES_TO_RING && in_marks - mean(spaces) > 2.0 * LEAST_MEAN_VOTE)
        .then_some(marks)
}
