//! Learns a sender's own way of keying, which operators call a fist.

use std::f32::consts::TAU;

use super::speed::SPREAD;
use super::word_space::{WORD_END_SHARE, WordSpacing};
use crate::dsp::statistics::{best_by, mean, median};
use crate::traffic::morse::code::{DASH, DOT, INNER_SPACE, LETTER_SPACE, WORD_SPACE};

/// The most that one length can count against a reading, in nats.
const WORST_FIT: f32 = 9.0;
/// The fit of a pause, which may be any length beyond a word space.
const PAUSE_FIT: f32 = -2.0;
/// A length that is off by more than this, and by three spreads, teaches nothing.
const LEAST_OUTLIER: f32 = 0.45;
/// How often the lengths are sorted into classes and the classes measured again.
const ROUNDS: usize = 3;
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
pub(super) struct MarkAndSpace {
    pub mark: f32,
    pub space: Option<f32>,
}

/// One sender's lengths, in dots, and how much they vary as a share of themselves.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fist {
    /// A dot and a dash.
    marks: [Class; 2],
    /// Inside a sign, between signs and between words.
    spaces: [Class; 3],
    spread: f32,
    word_spacing: WordSpacing,
}

/// One kind of mark or space.
#[derive(Clone, Copy, Debug)]
struct Class {
    /// This sender's length for it.
    dots: f32,
    textbook_dots: f32,
    /// How common it is among marks, or among spaces.
    share: f32,
}

impl Fist {
    pub fn learn(elements: &[MarkAndSpace]) -> Self {
        let marks = || elements.iter().map(|element| element.mark);
        let spaces = || elements.iter().filter_map(|element| element.space);
        let mut fist = Self::textbook(likeliest_stretch(elements));
        for _ in 0..ROUNDS {
            let mut errors = Vec::new();
            fist.marks = fist.refit(fist.marks, marks(), &mut errors);
            fist.spaces = fist.refit(fist.spaces, spaces(), &mut errors);
            let variance = mean(errors.iter().map(|error| error * error));
            fist.spread = variance.sqrt().clamp(SPREADS.0, SPREADS.1);
        }
        let [inner, letter, word] = fist.spaces;
        let outer = spaces().filter(|&it| fist.fit(it, letter) > fist.fit(it, inner));
        fist.word_spacing = WordSpacing::learn(outer, [letter.dots, word.dots]);
        fist
    }

    fn textbook(stretch: f32) -> Self {
        let class = |dots: u32, stretch: f32, share| Class {
            dots: dots as f32 * stretch,
            textbook_dots: dots as f32 * stretch,
            share,
        };
        Self {
            marks: [class(DOT, 1.0, 0.55), class(DASH, 1.0, 0.45)],
            spaces: [
                class(INNER_SPACE, 1.0, 0.65),
                class(LETTER_SPACE, stretch, 0.27),
                class(WORD_SPACE, stretch, 0.08),
            ],
            spread: SPREAD,
            word_spacing: WordSpacing::default(),
        }
    }

    /// Moves each class to the mean of the lengths that it fits best, and adds their errors to `errors`.
    fn refit<const N: usize>(
        &self,
        mut classes: [Class; N],
        lengths: impl Iterator<Item = f32>,
        errors: &mut Vec<f32>,
    ) -> [Class; N] {
        let mut sums =
            classes.map(|class| (TEXTBOOK_WEIGHT * class.textbook_dots, TEXTBOOK_WEIGHT));
        for length in lengths {
            let scores = classes.map(|class| self.fit(length, class) + class.share.ln());
            let best = best_by(0..N, |&class| scores[class]).unwrap_or(0);
            let error = error(length, classes[best].dots);
            if error.abs() < LEAST_OUTLIER.max(3.0 * self.spread) {
                sums[best] = (sums[best].0 + length, sums[best].1 + 1.0);
                errors.push(error);
            }
        }
        for (class, (sum, count)) in classes.iter_mut().zip(sums) {
            class.dots = sum / count;
        }
        classes
    }

    /// Whether its lengths leave no doubt, as a machine's do when they are well heard.
    pub fn is_steady(&self) -> bool {
        self.spread <= SPREADS.0
    }

    /// A dot and its space together keep their length however heavy the keying.
    pub fn dot(&self) -> f32 {
        self.marks[0].dots.midpoint(self.spaces[0].dots)
    }

    /// The log-density of the logarithm of `length`, where `meant` was meant.
    fn fit(&self, length: f32, meant: Class) -> f32 {
        let deviations = error(length, meant.dots) / self.spread;
        let miss = 0.5 * deviations * deviations - 0.5 * (length / meant.dots).ln();
        // Beyond the limit it grows only slowly, which still picks the nearer of two bad fits.
        let bell = -miss.min(WORST_FIT + 0.01 * miss) - (self.spread * TAU.sqrt()).ln();
        let is_pause = meant.textbook_dots >= self.spaces[2].textbook_dots && length > meant.dots;
        if is_pause { bell.max(PAUSE_FIT) } else { bell }
    }

    /// The log-likelihood of the lengths, each taken alone.
    pub fn likelihood(&self, elements: &[MarkAndSpace]) -> f32 {
        let best = |length: f32, classes: &[Class]| {
            let score = |class: &Class| self.fit(length, *class) + class.share.ln();
            classes.iter().map(score).fold(f32::MIN, f32::max)
        };
        let both = |element: &MarkAndSpace| {
            best(element.mark, &self.marks)
                + element.space.map_or(0.0, |space| best(space, &self.spaces))
        };
        elements.iter().map(both).sum()
    }

    pub fn fits(&self, MarkAndSpace { mark, space }: MarkAndSpace) -> Fits {
        let spaces = |space| self.spaces.map(|class| self.fit(space, class));
        let [goes_on, letter, word] = space.map_or([f32::MIN, f32::MIN, 0.0], spaces);
        // With a paddle, the marks are a machine's and the spaces after them a hand's.
        let letter = space.map_or(letter, |it| letter.max(self.word_spacing.letter_fit(it)));
        let ends = (letter + (1.0 - WORD_END_SHARE).ln()).max(word + WORD_END_SHARE.ln());
        let endings = space.map_or([f32::MIN, 0.0], |it| self.word_spacing.endings(it));
        Fits {
            marks: self.marks.map(|class| self.fit(mark, class)),
            goes_on,
            endings: endings.map(|which| ends + which),
        }
    }
}

fn likeliest_stretch(elements: &[MarkAndSpace]) -> f32 {
    let spaces = elements.iter().filter_map(|element| element.space);
    let usual_stretch = median(spaces.filter(|&space| space > 2.0)) / LETTER_SPACE as f32;
    let score = |&stretch: &f32| {
        let cost = if stretch > 1.0 { STRETCH_COST } else { 0.0 };
        Fist::textbook(stretch).likelihood(elements) - cost
    };
    let plausible = STRETCHES
        .into_iter()
        .filter(|stretch| 0.8 * stretch <= usual_stretch);
    best_by(plausible, score).unwrap_or(1.0)
}

/// How far `length` is from `mean`, on a scale between that of a ratio and that of a difference,
/// since senders err in both ways.
fn error(length: f32, mean: f32) -> f32 {
    2.0 * ((length / mean).sqrt() - 1.0)
}

/// The log-likelihood of each thing that an element might be.
pub(super) struct Fits {
    /// Its mark as a dot, and as a dash.
    pub marks: [f32; 2],
    pub goes_on: f32,
    /// Its space as the end of a letter, and of a word.
    pub endings: [f32; 2],
}
