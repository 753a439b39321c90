//! Cuts time into marks and spaces, weighing what each tick shows against the lengths that Morse has.

use std::ops::Range;

use super::speed;

/// Lengths beyond this many dots are all equally likely.
const LONGEST_DOTS: f32 = 4.5;

/// The best way to end one kind of span, mark or space, at each tick.
struct Spans {
    /// The log-probability of each length, from the longest down to one tick.
    priors: Vec<f32>,
    /// For each tick, the score of starting here, less the evidence so far.
    starts: Vec<f32>,
    /// The best of the starts that are further back than `priors` reaches.
    best_distant_start: f32,
    distant_prior: f32,
}

impl Spans {
    fn new(dot_ticks: [f32; 2], density: fn(f32) -> f32) -> Self {
        let prior = |ticks: usize| {
            let at_speed = |dot: f32| density(ticks as f32 / dot) / ticks as f32;
            at_speed(dot_ticks[0]).midpoint(at_speed(dot_ticks[1])).ln()
        };
        let longest = (LONGEST_DOTS * dot_ticks[1]) as usize;
        Self {
            priors: (1..=longest).rev().map(prior).collect(),
            starts: vec![f32::MIN; longest],
            best_distant_start: f32::MIN,
            distant_prior: prior(2 * longest),
        }
    }

    /// Allows a span to start now with this score, and returns the best that ends one tick later.
    fn advance(&mut self, start: f32) -> f32 {
        let oldest = self.starts.len() - self.priors.len();
        self.best_distant_start = self.best_distant_start.max(self.starts[oldest]);
        self.starts.push(start);
        let recent = self.starts[oldest + 1..]
            .iter()
            .zip(&self.priors)
            .map(|(start, prior)| start + prior);
        recent.fold(self.best_distant_start + self.distant_prior, f32::max)
    }

    /// Where the best span that ends at `end` started.
    fn start_of(&self, end: usize) -> usize {
        let reach = self.priors.len();
        let score = |start: usize| {
            self.starts[reach + start]
                + (reach + start)
                    .checked_sub(end)
                    .map_or(self.distant_prior, |index| self.priors[index])
        };
        (0..end)
            .max_by(|&a, &b| score(a).total_cmp(&score(b)))
            .unwrap_or(0)
    }
}

/// The Viterbi path of a semi-Markov model. `evidence` is each tick's log-likelihood ratio of
/// key-down, and `dot_ticks` the fastest and the slowest dot in the stretch.
pub(super) fn likeliest_marks(evidence: &[f32], dot_ticks: [f32; 2]) -> Vec<Range<usize>> {
    let mut marks = Spans::new(dot_ticks, speed::mark_density);
    let mut spaces = Spans::new(dot_ticks, speed::space_density);
    let (mut mark_ending, mut space_ending, mut total) = (0.0, 0.0, 0.0);
    for tick in evidence {
        let mark_start = space_ending - total;
        total += tick;
        space_ending = spaces.advance(mark_ending);
        mark_ending = marks.advance(mark_start) + total;
    }

    let mut found = Vec::new();
    let mut end = if mark_ending > space_ending {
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
