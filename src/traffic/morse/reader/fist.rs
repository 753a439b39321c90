//! Learns a sender's own way of keying, which operators call a fist.

use super::median;
use crate::traffic::morse::code::{DASH, DOT, INNER_SPACE, LETTER_SPACE, WORD_SPACE};

/// The most that one length can count against a reading, in nats.
const WORST_FIT: f32 = 9.0;
/// The share of signs that end a word.
const WORD_END_SHARE: f32 = 0.22;
/// The least and the most spread that a sender is credited with.
const SPREADS: (f32, f32) = (0.06, 0.3);
/// The textbook lengths count as this many of the sender's own.
const TEXTBOOK_WEIGHT: f32 = 2.0;
/// Slow senders key quick letters far apart. These stretches of the outer spaces are tried.
const STRETCHES: [f32; 8] = [1.0, 1.25, 1.55, 1.9, 2.4, 3.0, 3.8, 4.8];
/// What a stretch must gain to be believed, in nats.
const STRETCH_COST: f32 = 6.0;

/// A mark, and the space that follows it unless it is the last, in dots.
#[derive(Clone, Copy, Debug)]
pub(super) struct Element {
    pub mark: f32,
    pub space: Option<f32>,
}

/// One sender's lengths, in dots, and how much they vary as a share of themselves.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fist {
    /// A dot and a dash.
    marks: [f32; 2],
    /// Inside a sign, between signs and between words.
    spaces: [f32; 3],
    spread: f32,
}

const MARK_SHARES: [f32; 2] = [0.55, 0.45];
const SPACE_SHARES: [f32; 3] = [0.65, 0.27, 0.08];

impl Fist {
    pub fn learn(elements: &[Element]) -> Self {
        let marks = || elements.iter().map(|element| element.mark);
        let spaces = || elements.iter().filter_map(|element| element.space);
        let stretched = |stretch: f32| Self {
            marks: [DOT, DASH].map(|dots| dots as f32),
            spaces: [
                INNER_SPACE as f32,
                LETTER_SPACE as f32 * stretch,
                WORD_SPACE as f32 * stretch,
            ],
            spread: 0.2,
        };
        let score = |&stretch: &f32| {
            stretched(stretch).likelihood(elements) - if stretch > 1.0 { STRETCH_COST } else { 0.0 }
        };
        let usual_outer_space = median(spaces().filter(|&space| space > 2.0));
        let plausible = STRETCHES
            .into_iter()
            .filter(|stretch| 0.8 * stretch * LETTER_SPACE as f32 <= usual_outer_space);
        let stretch = plausible
            .max_by(|a, b| score(a).total_cmp(&score(b)))
            .unwrap_or(1.0);

        let textbook = stretched(stretch);
        let mut fist = textbook;
        for _ in 0..3 {
            let mut errors = Vec::new();
            fist.marks = fist.refit(
                marks(),
                fist.marks,
                textbook.marks,
                MARK_SHARES,
                &mut errors,
            );
            fist.spaces = fist.refit(
                spaces(),
                fist.spaces,
                textbook.spaces,
                SPACE_SHARES,
                &mut errors,
            );
            let variance =
                errors.iter().map(|error| error * error).sum::<f32>() / errors.len().max(1) as f32;
            fist.spread = variance.sqrt().clamp(SPREADS.0, SPREADS.1);
        }
        fist
    }

    /// The mean of the lengths nearest to each of `means`. Adds each length's error to `errors`.
    fn refit<const N: usize>(
        &self,
        lengths: impl Iterator<Item = f32>,
        means: [f32; N],
        textbook: [f32; N],
        shares: [f32; N],
        errors: &mut Vec<f32>,
    ) -> [f32; N] {
        let mut sums = textbook.map(|length| (TEXTBOOK_WEIGHT * length, TEXTBOOK_WEIGHT));
        for length in lengths {
            let score = |class: usize| self.fit(length, means[class]) + shares[class].ln();
            let class = (0..N)
                .max_by(|&a, &b| score(a).total_cmp(&score(b)))
                .unwrap_or(0);
            let error = error(length, means[class]);
            if error.abs() < 3.0 * self.spread.max(0.15) {
                sums[class] = (sums[class].0 + length, sums[class].1 + 1.0);
                errors.push(error);
            }
        }
        sums.map(|(sum, count)| sum / count)
    }

    /// Whether its lengths leave no doubt, as a machine's do when they are well heard.
    pub fn is_steady(&self) -> bool {
        self.spread <= SPREADS.0
    }

    /// A dot and its space together keep their length however heavy the keying.
    pub fn dot(&self) -> f32 {
        self.marks[0].midpoint(self.spaces[0])
    }

    /// The log-density of the logarithm of `length`, where `mean` was meant.
    fn fit(&self, length: f32, mean: f32) -> f32 {
        let deviations = error(length, mean) / self.spread;
        let miss = 0.5 * deviations * deviations - 0.5 * (length / mean).ln();
        // Beyond the limit it grows only slowly, which still picks the nearer of two bad fits.
        -miss.min(WORST_FIT + 0.01 * miss) - (self.spread * std::f32::consts::TAU.sqrt()).ln()
    }

    fn word_space_fit(&self, length: f32) -> f32 {
        let pause = if length > self.spaces[2] {
            -2.0
        } else {
            f32::MIN
        };
        self.fit(length, self.spaces[2]).max(pause)
    }

    /// The log-likelihood of the lengths, each taken alone.
    pub fn likelihood(&self, elements: &[Element]) -> f32 {
        let mark = |length| {
            (0..2)
                .map(|class| self.fit(length, self.marks[class]) + MARK_SHARES[class].ln())
                .fold(f32::MIN, f32::max)
        };
        let space = |length| {
            let short =
                (0..2).map(|class| self.fit(length, self.spaces[class]) + SPACE_SHARES[class].ln());
            short.fold(self.word_space_fit(length) + SPACE_SHARES[2].ln(), f32::max)
        };
        elements
            .iter()
            .map(|element| mark(element.mark) + element.space.map_or(0.0, space))
            .sum()
    }

    pub fn fits(&self, Element { mark, space }: Element) -> Fits {
        let marks = self.marks.map(|mean| self.fit(mark, mean));
        let Some(space) = space else {
            return Fits {
                marks,
                goes_on: f32::MIN,
                ends_letter: f32::MIN,
                ends_word: 0.0,
            };
        };
        let ends_word = self.word_space_fit(space) + WORD_END_SHARE.ln();
        let ends_letter = self.fit(space, self.spaces[1]) + (1.0 - WORD_END_SHARE).ln();
        Fits {
            marks,
            goes_on: self.fit(space, self.spaces[0]),
            ends_letter,
            ends_word,
        }
    }
}

/// How far `length` is from `mean`, on a scale between a ratio's and a difference's: senders err both ways.
fn error(length: f32, mean: f32) -> f32 {
    2.0 * ((length / mean).sqrt() - 1.0)
}

/// The log-likelihood of each thing that an element might be.
pub(super) struct Fits {
    /// Its mark as a dot, and as a dash.
    pub marks: [f32; 2],
    pub goes_on: f32,
    pub ends_letter: f32,
    pub ends_word: f32,
}
