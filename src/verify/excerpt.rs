//! A piece of one channel of a recording, at the rate of the analysis.

use std::ops::Range;

/// Holds the third harmonic of the upper tone.
pub(super) const RATE_HZ: u32 = 16_000;
pub(crate) const RATE: f64 = RATE_HZ as f64;
/// What that rate passes at full level.
pub(super) const HIGHEST_HZ: f64 = 7200.0;

/// A stretch of time, in seconds from the start of the recording.
pub(super) type Interval = Range<f64>;

pub(super) fn overlap_seconds(a: &Interval, b: &Interval) -> f64 {
    (a.end.min(b.end) - a.start.max(b.start)).max(0.0)
}

#[derive(Clone, Copy)]
pub(super) struct Excerpt<'a> {
    pub(super) samples: &'a [f32],
    pub(super) start_seconds: f64,
    /// Counts from 1.
    pub(super) channel: usize,
}

impl Excerpt<'_> {
    pub(super) fn seconds(&self, index: usize) -> f64 {
        self.start_seconds + index as f64 / RATE
    }

    pub(super) fn span(&self) -> Interval {
        self.start_seconds..self.seconds(self.samples.len())
    }

    /// The sample at a time, which may be outside the excerpt.
    pub(super) fn index(&self, seconds: f64) -> isize {
        ((seconds - self.start_seconds) * RATE) as isize
    }

    /// As much of `span` as it holds.
    pub(super) fn part(&self, span: Interval) -> Self {
        let [from, to] = [span.start, span.end]
            .map(|seconds| (self.index(seconds).max(0) as usize).min(self.samples.len()));
        Self {
            samples: &self.samples[from..to.max(from)],
            start_seconds: self.seconds(from),
            ..*self
        }
    }
}
