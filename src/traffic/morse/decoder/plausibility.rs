//! Decides whether some keying was Morse, or only music, data or a beeper that resembles it.

use super::fist::{Fist, MarkAndSpace};
use super::marks::MorseMark;
use super::spell::is_common;
use crate::dsp::statistics::spread;

/// How much likelier Morse must be than chance, in nats.
const LEAST_EVIDENCE: f32 = 10.0;
/// The same for each mark: for likely text, and for the least likely. A machine's timing gives
/// about 3.5, and a poor hand's 0.8.
const EVIDENCE_PER_MARK: (f32, f32) = (0.45, 2.4);
/// What each mark must add, for each unit of oddness in the text.
const ODDNESS_COST: f32 = 8.0;
/// Signs that other sounds easily make, and the share of real text that they seldom pass.
const CHEAP_SIGNS: [(&str, f32); 2] = [("ETIMAN", 0.55), ("EISH5", 0.5)];
/// The same for signs that are rare or unreadable.
const RARE_SIGNS: (&str, f32) = ("*<ÉÄÖÅÜ\"():@'", 0.06);
const LONGEST_WORD: usize = 18;
/// A word alternates two letters, or repeats one, for at most this long. Data goes on longer.
const LONGEST_STUTTER: usize = 5;
/// A beeper makes one of these over and over.
const BEEPS: &str = "EISH5T*";
/// Below this power in a dot over the noise, 10 dB, half of the characters would be wrong.
const LEAST_DOT_SNR: f32 = 10.0;
/// Near that limit a few peaks of noise can be cut into a short text with good timing. So the marks
/// must have this much of that ratio between them: 30 marks at the limit, or 10 that are 5 dB above.
const LEAST_TOTAL_SNR: f32 = 300.0;
/// 44 wpm. Anything faster is more likely a teleprinter.
const SHORTEST_DOT_TICKS: f32 = 3.4;
/// A mark is part of a wider sound if the power beside its pitch is this many times what it is in the
/// lulls nearby, and over this share of the mark's own. A key's clicks are fainter.
const WIDE_RISE: f32 = 2.5;
const WIDE_SHARE: f32 = 0.0016;
/// A lull is the quietest quarter of the time, so other stations cannot make more than three
/// quarters of the marks seem wide, except by chance.
const MOST_WIDE_MARKS: f32 = 0.75;

/// Whether the marks are one tone. A voice's harmonic that wavers across the pitch can be timed like
/// Morse, and so can a line in a burst of data, but they come with sound on each side.
pub(super) fn is_one_tone(marks: &[MorseMark]) -> bool {
    let is_wide = |it: &&MorseMark| it.beside > WIDE_SHARE.max(WIDE_RISE * it.lull_beside);
    marks.iter().filter(is_wide).count() as f32 <= MOST_WIDE_MARKS * marks.len() as f32
}

/// One way of reading some keying.
pub(super) struct Interpretation<'a> {
    pub elements: &'a [MarkAndSpace],
    pub fist: &'a Fist,
    pub dot_ticks: f32,
    /// The marks' power over the noise in one tick.
    pub snr: f32,
}

impl Interpretation<'_> {
    /// Whether the signal and its timing could be Morse, whatever they spell.
    pub fn is_keyed_like_morse(&self) -> bool {
        self.dot_ticks >= SHORTEST_DOT_TICKS
            && self.snr * self.dot_ticks >= LEAST_DOT_SNR
            && self.supports(0.0)
    }

    /// Whether there is more of it than noise could make.
    pub fn stands_out(&self) -> bool {
        self.snr * self.dot_ticks * self.elements.len() as f32 >= LEAST_TOTAL_SNR
    }

    /// The odder the text, the better the timing must be.
    pub fn bears_out(&self, text: &str) -> bool {
        // The error sign is only a run of dots, which any beeper makes.
        let text = text.replace("<HH>", "*");
        let length = text.chars().filter(|&sign| sign != ' ').count() as f32;
        let is_strange = |word: &&str| word.len() < 3 || !is_common(word);
        let strange = String::from_iter(text.split(' ').filter(is_strange));
        // A short text may be odd by chance, so a few signs are let off.
        let share = |set: &str, let_off: usize| {
            let count = strange.matches(|sign| set.contains(sign)).count();
            count.saturating_sub(let_off) as f32 / length
        };
        let is_beeper = BEEPS.matches(|_| true).any(|beep| share(beep, 3) > 0.7)
            || text.contains('*') && share(BEEPS, 0) == 1.0;
        let cheap = CHEAP_SIGNS.map(|(set, usual)| (share(set, 1) - usual).max(0.0));
        let rare = (share(RARE_SIGNS.0, 0) - RARE_SIGNS.1).max(0.0);
        let run_on = |word: &str| word.len().saturating_sub(LONGEST_WORD) + stutter(word);
        let run_on: usize = text.split(' ').map(run_on).sum();
        !is_beeper && self.supports(cheap[0] + cheap[1] + rare + run_on as f32 / length)
    }

    fn supports(&self, oddness: f32) -> bool {
        let marks = self.elements.iter().map(|element| element.mark);
        let spaces = self.elements.iter().filter_map(|element| element.space);
        let evidence = self.fist.likelihood(self.elements)
            - chance_likelihood(marks)
            - chance_likelihood(spaces);
        let per_mark = (EVIDENCE_PER_MARK.0 + ODDNESS_COST * oddness).min(EVIDENCE_PER_MARK.1);
        evidence
            >= (LEAST_EVIDENCE * (1.0 + ODDNESS_COST * oddness.min(0.25)))
                .max(per_mark * self.elements.len() as f32)
    }
}

/// How many of a word's letters only carry on a stutter. Figures may repeat at will.
fn stutter(word: &str) -> usize {
    let stutters =
        |letters: &&[u8]| letters[0].is_ascii_alphabetic() && letters.starts_with(&letters[2..]);
    word.as_bytes()
        .windows(LONGEST_STUTTER + 1)
        .filter(stutters)
        .count()
}

/// The log-likelihood of lengths that scatter about one value, as those of noise or a beeper do.
fn chance_likelihood(lengths: impl Iterator<Item = f32> + Clone) -> f32 {
    const LEAST_DEVIATION: f32 = 0.06;
    let count = lengths.clone().count().max(1) as f32;
    let (_, deviation) = spread(lengths.map(f32::ln));
    -0.5 * count * (1.0 + (std::f32::consts::TAU * deviation.max(LEAST_DEVIATION).powi(2)).ln())
}
