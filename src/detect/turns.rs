//! Finds the run of turns in which tones are really keyed, and makes a candidate of it.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::candidate::{Candidate, Cycle, KeyedTone, MOST_CYCLES, Search};
use super::cusum::best_stretch;
use super::event::AlarmKind;
use super::pitch::Pitch;
use super::span::Span;
use crate::dsp::statistics::{mean, t_statistic};

const FEWEST_TURNS: usize = 7;
/// A turn is in the run from this share of the run's contrast. A half would be the likeliest split,
/// but would cut a fading signal short.
const RUN_SHARE: f32 = 0.35;
/// Turns whose mean contrast is below this many standard errors are not worth a closer look.
const LEAST_T_STATISTIC: f32 = 3.0;

/// Every turn in a window, in order. The tones have them in turn.
pub(super) type Turns = ArrayVec<Turn, { 2 * MOST_CYCLES }>;

pub(super) struct Turn {
    /// 0 for the upper tone and 1 for the lower.
    pub tone: usize,
    pub cycle: Cycle,
    /// How much stronger the tone is in its turn than before and after it, on a logarithmic scale.
    pub contrast: f32,
}

impl Turn {
    /// `space_seconds` lie before and after the mark, and `level` reads the tone in a span.
    pub fn new(
        tone: usize,
        mark: Span,
        space_seconds: f64,
        window: Span,
        level: impl Fn(Span) -> f32,
    ) -> Self {
        let before = Span::new(mark.start - space_seconds, mark.start);
        let after = Span::new(mark.end, mark.end + space_seconds);
        // At either end of the window, the one space that is in it stands for both.
        let [before, space] = [(before, after), (after, before)].map(|(space, other)| {
            if window.covers(space.core(0.8)) {
                space
            } else {
                other
            }
        });
        Self {
            tone,
            cycle: Cycle { mark, space },
            contrast: level(mark) - level(before).midpoint(level(space)),
        }
    }
}

/// The two-tone alarm if there are two tones, and the warning if there is one.
pub(super) fn kind(tones: usize) -> AlarmKind {
    [AlarmKind::NavigationalWarning, AlarmKind::Radiotelephone][tones - 1]
}

pub(super) fn candidate(search: Search, pitches: &[Pitch], turns: &[Turn]) -> Option<Candidate> {
    let run = &turns[keyed_run(turns)];
    let contrasts = run.iter().map(|turn| turn.contrast);
    if run.len() < FEWEST_TURNS || t_statistic(contrasts) < LEAST_T_STATISTIC {
        return None;
    }
    let tones = pitches.iter().enumerate().map(|(tone, &pitch)| {
        let own = run.iter().filter(|turn| turn.tone == tone);
        let cycles = own.map(|turn| turn.cycle).take(MOST_CYCLES).collect();
        KeyedTone { pitch, cycles }
    });
    Some(Candidate {
        kind: kind(pitches.len()),
        search,
        tones: tones.collect(),
    })
}

/// The stretch whose contrasts most exceed a share of their own mean. It grows from the best few
/// turns, so that a short burst cannot take in the noise around it.
fn keyed_run(turns: &[Turn]) -> Range<usize> {
    let contrast = |turns: &[Turn]| mean(turns.iter().map(|turn| turn.contrast));
    let mut threshold = RUN_SHARE * turns.windows(8).map(contrast).fold(0.0, f32::max);
    let mut best = 0..0;
    for _ in 0..3 {
        (best, _) = best_stretch(turns.iter().map(|turn| turn.contrast - threshold));
        threshold = RUN_SHARE * contrast(&turns[best.clone()]);
    }
    best
}
