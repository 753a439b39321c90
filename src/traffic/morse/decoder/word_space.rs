//! Learns where a sender's spaces between letters end, and those between words begin.
//!
//! A hand keeps these less evenly than its dots, and seldom in the textbook's ratio of 7 to 3. So
//! they are fitted by themselves, as two bells of one width in the logarithm of length.

use std::f32::consts::TAU;

use crate::dsp::statistics::weighted_mean;
use crate::traffic::morse::code::{LETTER_SPACE, WORD_SPACE};

/// The share of signs that end a word.
pub(super) const WORD_END_SHARE: f32 = 0.22;
/// Spaces that differ by less than this ratio are all of one kind.
const LEAST_RATIO: f32 = 1.45;
/// A space that exceeds a word space by this ratio is a pause, and teaches nothing.
const PAUSE_RATIO: f32 = 1.65;
/// What is expected before any spaces are seen counts as this many of them.
const PRIOR_WEIGHT: f32 = 2.0;
const USUAL_SPREAD: f32 = 0.2;
/// Of expectation and maximization.
const ROUNDS: usize = 20;

/// Lengths are the logarithms of counts of dots.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct WordSpacing {
    letter: f32,
    word: f32,
    variance: f32,
}

impl WordSpacing {
    /// From the spaces that end a sign, and a first guess at the two kinds.
    pub fn learn(spaces_dots: impl Iterator<Item = f32>, guess_dots: [f32; 2]) -> Self {
        let lengths = Vec::from_iter(spaces_dots.map(f32::ln));
        let [letter, word] = guess_dots.map(f32::ln);
        let first = Self {
            letter,
            word,
            variance: USUAL_SPREAD.powi(2),
        };
        (0..ROUNDS).fold(first, |last, _| last.refit(&lengths, first))
    }

    fn refit(self, lengths: &[f32], first: Self) -> Self {
        let kept = lengths
            .iter()
            .filter(|&&it| it < self.word + PAUSE_RATIO.ln());
        let as_words = Vec::from_iter(kept.map(|&it| (it, self.log_chances(it)[1].exp())));
        let as_words = || as_words.iter().copied();
        let as_letters = || as_words().map(|(it, chance)| (it, 1.0 - chance));

        let letter = weighted_mean(as_letters().chain([(first.letter, PRIOR_WEIGHT)]));
        let textbook_word = letter + (WORD_SPACE as f32 / LETTER_SPACE as f32).ln();
        let word = weighted_mean(as_words().chain([(textbook_word, PRIOR_WEIGHT)]));
        let word = word.max(letter + LEAST_RATIO.ln());
        let from = |mean: f32| move |(it, weight): (f32, f32)| ((it - mean).powi(2), weight);
        let squares = as_letters()
            .map(from(letter))
            .chain(as_words().map(from(word)));
        Self {
            letter,
            word,
            variance: weighted_mean(squares.chain([(first.variance, PRIOR_WEIGHT)])),
        }
    }

    /// The log-density of the logarithm of a space that ends a letter, and not a word.
    pub fn letter_fit(self, dots: f32) -> f32 {
        -0.5 * ((dots.ln() - self.letter).powi(2) / self.variance + (TAU * self.variance).ln())
    }

    /// The logarithms of the chances that a space after a sign ends only that, and ends a word.
    pub fn endings(self, dots: f32) -> [f32; 2] {
        self.log_chances(dots.ln())
    }

    fn log_chances(self, length: f32) -> [f32; 2] {
        let slope = (self.word - self.letter) / self.variance;
        let prior = (WORD_END_SHARE / (1.0 - WORD_END_SHARE)).ln();
        let word_nats = prior + slope * (length - self.letter.midpoint(self.word));
        [word_nats, -word_nats].map(|against| -against.max(0.0) - (-against.abs()).exp().ln_1p())
    }
}
