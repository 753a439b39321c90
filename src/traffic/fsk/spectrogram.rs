//! The recent magnitudes of every tone.

use std::ops::Range;

use super::Tuning;

/// Thirteen seconds on MF/HF, which holds the longest call. It is whole blocks on either band.
const KEPT_FRAMES: i64 = 5280;

/// A ring of frames, numbered from the start of the input.
pub(super) struct Spectrogram {
    magnitudes: Vec<f32>,
    tone_count: usize,
    frame_count: i64,
}

impl Spectrogram {
    pub(super) fn new(tone_count: usize) -> Self {
        Self {
            magnitudes: vec![0.0; KEPT_FRAMES as usize * tone_count],
            tone_count,
            frame_count: 0,
        }
    }

    /// The frames that can be read.
    pub(super) fn frames(&self) -> Range<i64> {
        (self.frame_count - KEPT_FRAMES).max(0)..self.frame_count
    }

    /// Adds a block of frames in place of the oldest, and lends it to be filled in.
    pub(super) fn push(&mut self, block_frames: usize) -> &mut [f32] {
        let start = self.start_of(self.frame_count);
        self.frame_count += block_frames as i64;
        &mut self.magnitudes[start..][..block_frames * self.tone_count]
    }

    /// The magnitudes of Y and B; silence outside the frames that are kept.
    pub(super) fn at(&self, frame: i64, tuning: Tuning) -> [f32; 2] {
        if !self.frames().contains(&frame) {
            return [0.0; 2];
        }
        let start = self.start_of(frame);
        [
            self.magnitudes[start + tuning.y],
            self.magnitudes[start + tuning.b],
        ]
    }

    /// How far Y stands above B.
    pub(super) fn lead(&self, frame: i64, tuning: Tuning) -> f32 {
        let [y, b] = self.at(frame, tuning);
        y - b
    }

    /// How strongly a tuning carries these bits, each given by its frame and how surely it is Y.
    /// This is a covariance, so a steady tone counts for nothing.
    pub(super) fn strength(&self, tuning: Tuning, bits: impl Iterator<Item = (i64, f32)>) -> f32 {
        let (mut count, mut leads, mut ys, mut products) = (f32::EPSILON, 0.0, 0.0, 0.0);
        for (frame, y) in bits {
            let lead = self.lead(frame, tuning);
            count += 1.0;
            leads += lead;
            ys += y;
            products += lead * y;
        }
        (products - leads * ys / count) / count
    }

    fn start_of(&self, frame: i64) -> usize {
        (frame % KEPT_FRAMES) as usize * self.tone_count
    }
}
