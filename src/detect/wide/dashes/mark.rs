//! Times one long tone that has just stopped, with no idea of how long it should be.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::search::MARK_FRAMES_AGO;
use crate::detect::cusum::switches;
use crate::detect::limits::DASH_SECONDS;
use crate::detect::morse_rhythm::has_morse_rhythm;
use crate::detect::span::Span;
use crate::detect::wide_spectrogram::{FRAME_SECONDS, WideFrame, WideSpectrogram, span_of};
use crate::dsp::statistics::{best_by, greatest, least, mean, median, rough_log2};

/// Marks further from the rules than these are some other signal's.
const NEAR_DASH_SECONDS: Range<f64> = 2.3..8.5;
/// Enough for the longest of them and its space.
pub(super) const TRACE_FRAMES: usize = 340;
/// A space is at least this long (0.3 s), even if a room's echo has filled its start.
const SPACE_FRAMES: usize = 10;
const SWITCH_VOTES: f32 = 9.0;
/// The tone is off when it has lost this many octaves (12 dB), which cuts an echo short. If that
/// gives no dash, it is off only when this share of it is left, which passes under a fade.
const OFF_OCTAVES: f32 = 4.0;
const FADED_SHARE: f32 = 0.35;
/// A floor that has fallen this far (21 dB) is a closed squelch or a lost packet. Such a frame has
/// only part of a vote, so that it takes half a second of them to make a space.
const DROPOUT_OCTAVES: f32 = 7.0;
const DROPOUT_VOTE: f32 = -0.6;
/// Fading leaves the tone in this share of most dashes, and in the next share of nearly all.
/// Morse has less, even if a room fills its spaces.
pub(super) const USUAL_FILL: f32 = 0.87;
const LEAST_FILL: f32 = 0.8;
/// Each side of an edge is measured over these frames, counted from it.
const EDGE_FRAMES: Range<usize> = 1..4;
/// A gap within a mark lies this far (7.5 dB) under all of these frames after it, and under one of
/// this many before it.
const GAP_OCTAVES: f32 = 2.5;
const AFTER_GAP_FRAMES: Range<usize> = 2..6;
const BEFORE_GAP_FRAMES: usize = 8;
/// If the floor has moved this far too, it is static or a dropout.
const DISTURBED_GAP_OCTAVES: f32 = 2.5;

/// A tone that went on and off again. Its levels are in octaves of power.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    pub span: Span,
    /// Part of the space after it.
    pub space: Span,
    /// The tone's usual level over the floor, and over that of the space.
    pub level: f32,
    pub depth: f32,
    /// How far it jumps within 0.1 s at its start, and at its end.
    pub rise: f32,
    pub fall: f32,
    /// The share of its undisturbed frames in which the tone is there.
    pub fill: f32,
    pub has_morse_rhythm: bool,
}

#[derive(Clone, Copy)]
struct FrameLevels {
    /// Over the frame's own floor.
    tone: f32,
    /// Over the usual floor.
    floor: f32,
}

impl FrameLevels {
    fn is_dropout(self) -> bool {
        self.floor < -DROPOUT_OCTAVES
    }

    /// Whether static or a voice has raised the floor so far that it could hide a tone at this level.
    fn could_hide(self, level: f32) -> bool {
        self.floor > 1.0 && self.tone + self.floor > level
    }

    /// From 1 for a tone above `threshold` to -1 for none, so that no frame outweighs the others.
    fn vote(self, threshold: f32) -> f32 {
        match (self.tone - threshold).clamp(-1.0, 1.0) {
            vote if vote > 0.0 => vote,
            _ if self.is_dropout() => DROPOUT_VOTE,
            _ if self.could_hide(threshold) => 0.0,
            vote => vote,
        }
    }
}

impl Mark {
    pub fn is_unbroken(&self) -> bool {
        self.fill > LEAST_FILL
    }

    /// The mark at a bin that the search has found before the frame `end`.
    pub fn find(spectrogram: &WideSpectrogram, bin: usize, end: i64) -> Option<Self> {
        let span = |ago: Range<usize>| span_of(end - ago.end as i64..end - ago.start as i64);
        let usual_floor = spectrogram.usual_floor(span(MARK_FRAMES_AGO));
        let levels = |frame: &WideFrame| FrameLevels {
            tone: frame.level(bin),
            floor: rough_log2(frame.floor / usual_floor),
        };
        // The latest frame comes first.
        let trace: ArrayVec<FrameLevels, TRACE_FRAMES> = spectrogram
            .frames(end - TRACE_FRAMES as i64..end)
            .rev()
            .map(levels)
            .collect();
        let spaces = trace[..MARK_FRAMES_AGO.start]
            .windows(SPACE_FRAMES)
            .map(mean_level);
        let (space, off) = best_by(spaces.enumerate(), |(_, level)| -level)?;
        let depth = usual_level(&trace[MARK_FRAMES_AGO]) - off;

        let thresholds = [
            (depth - OFF_OCTAVES).max(depth / 2.0),
            (FADED_SHARE * depth).min(OFF_OCTAVES),
        ];
        let (ago, threshold) = thresholds
            .into_iter()
            .filter_map(|above| Some((frames_ago(&trace, off + above)?, off + above)))
            .min_by_key(|(ago, _)| !DASH_SECONDS.contains(&span(ago.clone()).seconds()))?;

        let level = usual_level(&trace[ago.clone()]);
        let least_level = (level - OFF_OCTAVES).max(threshold);
        let is_undisturbed = |frame: &&FrameLevels| !frame.is_dropout() && frame.floor < 2.0;
        let undisturbed = trace[ago.clone()].iter().filter(is_undisturbed);
        let earlier = |edge: usize| mean_level(&trace[edge..][EDGE_FRAMES]);
        let later = |edge: usize| {
            mean_level(
                &trace
                    [edge.saturating_sub(EDGE_FRAMES.end)..edge.saturating_sub(EDGE_FRAMES.start)],
            )
        };
        let gaps = gaps_within(&trace[ago.clone()]);
        let gap_ends = gaps
            .iter()
            .map(|&frames| span(ago.clone()).start + frames as f64 * FRAME_SECONDS);
        Some(Self {
            span: span(ago.clone()),
            space: span(space..space + SPACE_FRAMES),
            level,
            depth: level - off,
            rise: later(ago.end) - earlier(ago.end),
            fall: earlier(ago.start) - later(ago.start),
            fill: mean(undisturbed.map(|frame| f32::from(frame.tone > least_level))),
            has_morse_rhythm: has_morse_rhythm(span(ago.clone()), gap_ends),
        })
    }
}

/// The latest stretch between two spaces that is nearly a dash, if it is the one that has just stopped.
fn frames_ago(trace: &[FrameLevels], threshold: f32) -> Option<Range<usize>> {
    let votes = trace.iter().map(|frame| frame.vote(threshold));
    let mut edges = switches(votes, SWITCH_VOTES).skip(1);
    std::iter::from_fn(|| Some(edges.next()?..edges.next()?))
        .take_while(|ago| ago.start < MARK_FRAMES_AGO.start + SPACE_FRAMES)
        .find(|ago| NEAR_DASH_SECONDS.contains(&(ago.len() as f64 * FRAME_SECONDS)))
}

/// How many frames from the start of a mark each gap in it ends. The latest frame comes first.
fn gaps_within(mark: &[FrameLevels]) -> ArrayVec<usize, TRACE_FRAMES> {
    let frames: ArrayVec<_, TRACE_FRAMES> = mark.iter().rev().collect();
    let tones = |range: Range<usize>| frames[range].iter().map(|frame| frame.tone);
    let mut gaps = ArrayVec::new();
    for gap in 0..frames.len().saturating_sub(AFTER_GAP_FRAMES.end) {
        let before = greatest(tones(gap.saturating_sub(BEFORE_GAP_FRAMES)..gap));
        let after = least(tones(
            gap + AFTER_GAP_FRAMES.start..gap + AFTER_GAP_FRAMES.end,
        ));
        if gap > gaps.last().unwrap_or(&0) + AFTER_GAP_FRAMES.end
            && before.min(after) - frames[gap].tone > GAP_OCTAVES
            && frames[gap].floor.abs() < DISTURBED_GAP_OCTAVES
        {
            gaps.push(gap);
        }
    }
    gaps
}

fn mean_level(frames: &[FrameLevels]) -> f32 {
    mean(frames.iter().map(|frame| frame.tone))
}

fn usual_level(frames: &[FrameLevels]) -> f32 {
    median(
        frames
            .iter()
            .filter(|frame| !frame.is_dropout())
            .map(|frame| frame.tone),
    )
}
