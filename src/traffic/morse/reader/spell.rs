//! Turns lengths into text, allowing for the sender's own way of keying.

use crate::traffic::morse::code::{DASH, DOT, INNER_SPACE, LETTER_SPACE, SIGNS, SOS, WORD_SPACE};

/// Stands for dots and dashes that are no sign.
pub(super) const UNREADABLE: &str = "*";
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
        let stretch = STRETCHES
            .into_iter()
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

    /// The likeliest text, by the Viterbi algorithm over the places where a sign may end.
    pub fn spell(&self, elements: &[Element]) -> String {
        let fits: Vec<Fits> = elements.iter().map(|&element| self.fits(element)).collect();
        let mut best = vec![Path {
            score: 0.0,
            sign: "",
            marks: 0,
        }];
        for end in 1..=fits.len() {
            let extend = |sign, marks: usize, fit: f32| Path {
                score: best[end - marks].score + fit,
                sign,
                marks,
            };
            let signs = SIGNS
                .iter()
                .filter(|(_, code)| code.len() <= end)
                .map(|&(sign, code)| {
                    let fit = sign_fit(&fits[end - code.len()..end], |at, fits| {
                        fits.marks[usize::from(code.as_bytes()[at] == b'-')]
                    });
                    extend(sign, code.len(), fit + frequency(sign).ln())
                });
            let garbles = (1..=end.min(12)).map(|marks| {
                let fit = sign_fit(&fits[end - marks..end], |_, fits| {
                    fits.marks[0].max(fits.marks[1]) + 0.5f32.ln()
                });
                extend(UNREADABLE, marks, fit + frequency(UNREADABLE).ln())
            });
            let path = signs
                .chain(garbles)
                .max_by(|a, b| a.score.total_cmp(&b.score));
            best.extend(path);
        }

        let mut backwards = Vec::new();
        let mut end = fits.len();
        while end > 0 {
            backwards.extend([
                if fits[end - 1].ends_word { " " } else { "" },
                best[end].sign,
            ]);
            end -= best[end].marks;
        }
        backwards.into_iter().rev().collect()
    }

    fn fits(&self, Element { mark, space }: Element) -> Fits {
        let marks = self.marks.map(|mean| self.fit(mark, mean));
        let Some(space) = space else {
            return Fits {
                marks,
                goes_on: 0.0,
                ends_sign: 0.0,
                ends_word: false,
            };
        };
        let letter = self.fit(space, self.spaces[1]) + (1.0 - WORD_END_SHARE).ln();
        let word = self.word_space_fit(space) + WORD_END_SHARE.ln();
        let ends_word = space > self.spaces[1]
            && (word > letter || space > self.spaces[1].midpoint(self.spaces[2]));
        Fits {
            marks,
            goes_on: self.fit(space, self.spaces[0]),
            ends_sign: letter.max(word),
            ends_word,
        }
    }
}

/// How far `length` is from `mean`, on a scale between a ratio's and a difference's: senders err both ways.
fn error(length: f32, mean: f32) -> f32 {
    2.0 * ((length / mean).sqrt() - 1.0)
}

/// The log-likelihood of each thing that an element might be.
struct Fits {
    marks: [f32; 2],
    goes_on: f32,
    ends_sign: f32,
    ends_word: bool,
}

/// The best reading up to some mark, and the sign that it ends with.
struct Path {
    score: f32,
    sign: &'static str,
    marks: usize,
}

fn sign_fit(elements: &[Fits], mark_fit: impl Fn(usize, &Fits) -> f32) -> f32 {
    let space_fit = |at: usize, fits: &Fits| {
        if at + 1 == elements.len() {
            fits.ends_sign
        } else {
            fits.goes_on
        }
    };
    elements
        .iter()
        .enumerate()
        .map(|(at, fits)| mark_fit(at, fits) + space_fit(at, fits))
        .sum()
}

/// Roughly how often a sign is sent. Call signs are no language, so all letters are alike.
fn frequency(sign: &str) -> f32 {
    match sign.as_bytes() {
        [b'A'..=b'Z'] => 0.032,
        [b'0'..=b'9'] => 0.012,
        _ if sign == SOS => 0.012,
        [b'.' | b',' | b'?' | b'/' | b'=' | b'+'] => 0.003,
        _ => 0.0005,
    }
}
