//! The audio that the detector remembers, as samples and as the narrow spectrogram.

use super::history::History;
use super::span::Span;
use super::spectrogram::{FRAME_SECONDS, Spectrogram};

pub(super) struct RecentAudio {
    pub history: History,
    pub spectrogram: Spectrogram,
}

impl RecentAudio {
    pub fn new() -> Self {
        Self {
            history: History::new(),
            spectrogram: Spectrogram::new(),
        }
    }

    /// The time up to which both are complete.
    pub fn now(&self) -> f64 {
        (self.spectrogram.count() as f64 - 0.25) * FRAME_SECONDS
    }

    /// The last `seconds`, but nothing before `since`.
    pub fn last(&self, seconds: f64, since: f64) -> Span {
        Span::new(self.now() - seconds, self.now()).since(since)
    }
}
