//! Soft bits, and how well words fit them.

use super::clock::BitClock;
use super::tuning::Tuning;

/// A stretch of demodulated signal. Nothing is known of the bits before and after it.
pub(crate) struct SoftBits {
    pub(crate) tuning: Tuning,
    pub(super) clock: BitClock,
    pub(super) is_y: Vec<f32>,
}

impl SoftBits {
    /// The frame at the centre of a bit.
    pub(crate) fn frame(&self, bit: isize) -> f64 {
        self.clock.frame(bit)
    }

    /// The bit whose centre is nearest a frame.
    pub(crate) fn nearest(&self, frame: f64) -> isize {
        ((frame - self.clock.first_frame) / self.clock.frames_per_bit).round() as isize
    }

    /// The same stretch, taken to be on the other sideband.
    pub(crate) fn inverted(&self) -> Self {
        Self {
            tuning: self.tuning.inverted(),
            clock: self.clock,
            is_y: self.is_y.iter().map(|y| 1.0 - y).collect(),
        }
    }

    /// For each word that could start at `first`, how much likelier it makes what was heard
    /// than random bits do. `WORDS` is two to the power of the length of a word.
    pub(crate) fn likelihoods<const WORDS: usize>(&self, first: isize) -> [f32; WORDS] {
        let mut likelihoods = [1.0; WORDS];
        for bit in 0..WORDS.ilog2() as isize {
            let is_y = self.is_y(first + bit);
            let (with_b, with_y) = likelihoods.split_at_mut(1 << bit);
            for (with_b, with_y) in with_b.iter_mut().zip(with_y) {
                *with_y = *with_b * 2.0 * is_y;
                *with_b *= 2.0 * (1.0 - is_y);
            }
        }
        likelihoods
    }

    /// As [`Self::likelihoods`], for one word.
    pub(crate) fn likelihood(&self, first: isize, word: impl Iterator<Item = bool>) -> f32 {
        let bits = word.zip((first..).map(|bit| self.is_y(bit)));
        bits.map(|(sent, is_y)| 2.0 * if sent { is_y } else { 1.0 - is_y })
            .product()
    }

    /// Each bit's nearest frame.
    pub(super) fn centres(&self) -> impl Iterator<Item = i64> + Clone {
        (0..self.is_y.len()).map(|bit| (self.frame(bit as isize) + 0.5) as i64)
    }

    fn is_y(&self, bit: isize) -> f32 {
        let known = usize::try_from(bit).ok().and_then(|bit| self.is_y.get(bit));
        known.copied().unwrap_or(0.5)
    }
}
