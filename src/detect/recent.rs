//! The audio that the detector remembers, in the three forms that its searches read.

use super::history::History;
use super::span::Span;
use super::spectrogram::{FRAME_SECONDS, Spectrogram};
use super::wide_spectrogram::WideSpectrogram;

pub(super) struct RecentAudio {
    pub history: History,
    pub spectrogram: Spectrogram,
    pub wide: WideSpectrogram,
}

impl RecentAudio {
    pub fn new() -> Self {
        Self {
            history: History::new(),
            spectrogram: Spectrogram::new(),
            wide: WideSpectrogram::new(),
        }
    }

    /// The time up to which all three are complete.
    pub fn now(&self) -> f64 {
        (self.spectrogram.count() as f64 - 0.25) * FRAME_SECONDS
    }

    /// The last `seconds`, but nothing before `since`.
    pub fn last(&self, seconds: f64, since: f64) -> Span {
        Span::new(self.now() - seconds, self.now()).since(since)
    }
}
