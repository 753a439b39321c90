//! Cuts time into marks and spaces, weighing what each tick shows against the lengths that Morse has.

use std::ops::Range;

use fearless_simd::Simd;
use fearless_simd_macros::simd;

use super::maxima::greatest_sum;
use super::speed::{self, Tempo};
use crate::dsp::statistics::{best_by, quantile};
use crate::dsp::{LANES, greater, vectorized};

/// Lengths beyond this many dots are all equally likely.
const LONGEST_DOTS: f32 = 4.5;

/// The lengths to expect in a stretch of keying.
pub(super) struct Timing {
    /// The fastest and the slowest, since two operators may share a pitch.
    dot_ticks: [f32; 2],
    weight_ticks: f32,
    spread: f32,
}

impl Timing {
    /// Any sender at this tempo.
    pub fn loose(tempo: &Tempo) -> Self {
        let dot_ticks = [0.15, 0.85].map(|share| quantile(tempo.dot_ticks.iter().copied(), share));
        Self {
            dot_ticks,
            weight_ticks: 0.0,
            spread: speed::SPREAD,
        }
    }

    /// The sender of these marks.
    pub fn of(marks: &[Range<usize>]) -> Self {
        let tempo = speed::follow(marks);
        Self {
            weight_ticks: tempo.weight_ticks,
            spread: tempo.spread(marks),
            ..Self::loose(&tempo)
        }
    }

    pub fn fastest_dot_ticks(&self) -> f32 {
        self.dot_ticks[0]
    }
}

/// The best way to end one kind of span, mark or space, at each tick.
struct SpanScores {
    /// The log-probability of each length, from the longest down to two ticks.
    priors: Vec<f32>,
    /// For each tick, the score of starting here, less the evidence so far.
    starts: Vec<f32>,
    /// For each tick, the best of the starts that are further back than `priors` reaches.
    distant_starts: Vec<usize>,
    distant_prior: f32,
}

impl SpanScores {
    fn new(timing: &Timing, excess_ticks: f32, density: fn(f32, f32) -> f32) -> Self {
        let (dot_ticks, spread) = (timing.dot_ticks, timing.spread);
        let prior = |ticks: usize| {
            let at_speed = |dot: f32| {
                density((ticks as f32 - excess_ticks).max(0.5) / dot, spread) / ticks as f32
            };
            at_speed(dot_ticks[0]).midpoint(at_speed(dot_ticks[1])).ln()
        };
        let longest = ((LONGEST_DOTS * dot_ticks[1]) as usize).next_multiple_of(LANES);
        Self {
            priors: (2..longest + 2).rev().map(prior).collect(),
            starts: vec![f32::MIN; longest],
            distant_starts: vec![0],
            distant_prior: prior(2 * longest),
        }
    }

    /// Allows a span to start now with this score, and returns the best that ends one tick later.
    #[inline(always)]
    fn advance<S: Simd>(&mut self, simd: S, start: f32) -> f32 {
        let (reach, now) = (self.priors.len(), self.distant_starts.len() - 1);
        let mut distant = self.distant_starts[now];
        if now > reach && self.starts[now] > self.starts[reach + distant] {
            distant = now - reach;
        }
        self.distant_starts.push(distant);
        // The newest start is left out: a span one tick long is no use, and waiting for it is slow.
        let recent = greatest_sum(simd, &self.starts[now..], &self.priors);
        self.starts.push(start);
        greater(recent, self.starts[reach + distant] + self.distant_prior)
    }

    /// Where the best span that ends at `end` started.
    fn start_of(&self, end: usize) -> usize {
        let reach = self.priors.len();
        let recent = |start: usize| (start, self.priors[reach + start + 1 - end]);
        let recent = (end.saturating_sub(reach + 1)..end.saturating_sub(1)).map(recent);
        let starts = recent.chain([(self.distant_starts[end], self.distant_prior)]);
        let best = best_by(starts, |(start, prior)| self.starts[reach + start] + prior);
        best.map_or(0, |(start, _)| start)
    }
}

/// The Viterbi path of a semi-Markov model. `evidence` is each tick's log-likelihood ratio of
/// key-down.
pub(super) fn likeliest_marks(evidence: &[f32], timing: &Timing) -> Vec<Range<usize>> {
    let mut marks = SpanScores::new(timing, timing.weight_ticks, speed::mark_density);
    let mut spaces = SpanScores::new(timing, -timing.weight_ticks, speed::space_density);
    let ends_in_a_mark = vectorized!(run_forward(evidence, &mut marks, &mut spaces));

    let mut found = Vec::new();
    let mut end = if ends_in_a_mark {
        evidence.len()
    } else {
        spaces.start_of(evidence.len())
    };
    while end > 0 {
        let start = marks.start_of(end);
        found.push(start..end);
        end = spaces.start_of(start);
    }
    found.reverse();
    found
}

/// Scores every span, and returns whether the best path ends with the key down.
#[simd]
fn run_forward<S: Simd>(
    simd: S,
    evidence: &[f32],
    marks: &mut SpanScores,
    spaces: &mut SpanScores,
) -> bool {
    let (mut mark_ending, mut space_ending, mut total) = (0.0, 0.0, 0.0);
    for tick in evidence {
        let mark_start = space_ending - total;
        total += tick;
        space_ending = spaces.advance(simd, mark_ending);
        mark_ending = marks.advance(simd, mark_start) + total;
    }
    mark_ending > space_ending
}
