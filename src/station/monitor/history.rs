//! The last minutes of one channel, for what must start before the moment of detection.

use std::collections::VecDeque;
use std::ops::Range;

use dasp::sample::FromSample;

use crate::dsp::Resampler;

pub(super) struct History<S> {
    resampler: Resampler,
    resampled: Vec<f32>,
    samples: VecDeque<S>,
    capacity: usize,
    /// How many samples came before the oldest that is kept.
    forgotten: u64,
}

impl<S: Copy + FromSample<f32>> History<S> {
    pub(super) fn new(from_hz: u32, kept_hz: u32, seconds: f64) -> Self {
        let capacity = (seconds * f64::from(kept_hz)) as usize;
        Self {
            resampler: Resampler::new(from_hz, kept_hz, 0.42 * f64::from(kept_hz)),
            resampled: Vec::new(),
            samples: VecDeque::with_capacity(capacity),
            capacity,
            forgotten: 0,
        }
    }

    /// Takes far less than the history holds.
    pub(super) fn push(&mut self, samples: &[f32]) {
        self.resampled.clear();
        self.resampler.process(samples, &mut self.resampled);
        let excess = (self.samples.len() + self.resampled.len()).saturating_sub(self.capacity);
        self.samples.drain(..excess);
        self.forgotten += excess as u64;
        self.samples
            .extend(self.resampled.iter().map(|&sample| S::from_sample_(sample)));
    }

    /// The samples that are kept, numbered from the first that was ever pushed.
    pub(super) fn span(&self) -> Range<u64> {
        self.forgotten..self.forgotten + self.samples.len() as u64
    }

    /// Some of the span.
    pub(super) fn slice(&mut self, numbers: Range<u64>) -> &[S] {
        let [start, end] = [numbers.start, numbers.end].map(|n| (n - self.forgotten) as usize);
        &self.samples.make_contiguous()[start..end]
    }

    /// A sample within the span.
    pub(super) fn get(&self, number: u64) -> S {
        self.samples[(number - self.forgotten) as usize]
    }
}
