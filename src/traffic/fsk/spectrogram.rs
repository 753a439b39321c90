//! The recent magnitudes of every tone.

use std::ops::Range;

/// Thirteen seconds on MF/HF, which holds the longest call.
const KEPT_FRAMES: i64 = 5200;

/// Which tones of the bank carry Y and B. On the lower sideband, Y is the higher one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tuning {
    pub(super) y: usize,
    pub(super) b: usize,
}

impl Tuning {
    /// The same tones on the other sideband.
    pub(crate) fn inverted(self) -> Self {
        Self {
            y: self.b,
            b: self.y,
        }
    }

    /// Whether one signal could show at both tunings, if only by one of its tones.
    pub(crate) fn overlaps(self, other: Self) -> bool {
        (self.y + self.b).abs_diff(other.y + other.b) <= 3 * self.y.abs_diff(self.b)
    }

    /// What the signal may be on instead: a little up or down, or, when one tone was faded as it
    /// was found, on the other side of the tone that was heard.
    pub(super) fn alternatives(self, tone_count: usize) -> impl Iterator<Item = Self> {
        let shift = self.b as isize - self.y as isize;
        let moves = [
            (-1, -1),
            (1, 1),
            (-2, -2),
            (2, 2),
            (0, -2 * shift),
            (2 * shift, 0),
        ];
        moves.into_iter().filter_map(move |(y_move, b_move)| {
            let moved = |tone: usize, by| tone.checked_add_signed(by).filter(|&it| it < tone_count);
            Some(Self {
                y: moved(self.y, y_move)?,
                b: moved(self.b, b_move)?,
            })
        })
    }
}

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

    /// Adds a frame in place of the oldest, and lends it to be filled in.
    pub(super) fn push(&mut self) -> &mut [f32] {
        let start = self.start_of(self.frame_count);
        self.frame_count += 1;
        &mut self.magnitudes[start..][..self.tone_count]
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
