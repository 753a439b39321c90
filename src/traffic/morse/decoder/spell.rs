//! Turns marks and spaces into the likeliest text.
//!
//! Where the timing is in doubt it leans, as an operator would, to a word that is common at sea
//! or that the sender has used elsewhere. It never overrules timing that is clear.

use std::collections::BTreeMap;

use super::fist::{Fist, Fits, MarkAndSpace};
use crate::traffic::morse::code::{NATIONAL_SIGNS, SIGNS, SOS, code};

/// Stands for dots and dashes that are no sign.
const UNREADABLE: &str = "*";
/// No sign, however garbled, is taken to have more marks than this.
const LONGEST_GARBLE: usize = 12;
/// A sign that fits worse than this, in nats, is not pursued.
const HOPELESS_FIT: f32 = -12.0;
/// What a familiar word gains, in nats: for each letter after its first, and at most.
const FAMILIARITY: (f32, f32) = (1.5, 6.0);
/// Bounds the work on a long transmission.
const MOST_REPEATED_WORDS: usize = 40;
/// The signals that decide a message's kind are not here: they must be heard to be believed.
const COMMON_WORDS: &str = "ABANDONING ADRIFT AGROUND ALL AND ARE ARRIVING ASSISTANCE AT BOARD BOAT \
    COAST COLLISION CQ CREW DE DEGREES EAST ENGINE ETA FIRE FLOODING FOR FROM GALE HAVE HELP HOURS \
    IMMEDIATE IN IS KNOTS LIFEBOAT LISTING MAN MEDICAL MILES MINUTES MMSI NEED NORTH NOT OF ON OUR \
    OVER PERSON PERSONS PLEASE POSITION PSN QTH REQUIRE ROOM SEA SHIP SINKING SOUTH SPEED STATIONS \
    TAKING TEST THAT THE THIS TO TOW UTC VESSEL WARNING WATER WE WEST WIND WITH YOU YOUR";

pub(super) fn is_common(word: &str) -> bool {
    COMMON_WORDS.split(' ').any(|common| common == word)
}

pub(super) fn spell(fist: &Fist, elements: &[MarkAndSpace]) -> String {
    let fits: Vec<Fits> = elements.iter().map(|&element| fist.fits(element)).collect();
    let mut familiar: Vec<Word> = COMMON_WORDS.split(' ').filter_map(Word::new).collect();
    let draft = likeliest_text(&fits, &familiar);

    if fist.is_steady() {
        return draft;
    }
    let mut counts = BTreeMap::new();
    for word in draft.split(' ').filter(|word| !is_common(word)) {
        *counts.entry(word).or_insert(0) += 1;
    }
    counts.retain(|_, count| *count > 1);
    if counts.is_empty() {
        return draft;
    }
    let repeated = counts.into_keys().filter_map(Word::new);
    familiar.extend(repeated.take(MOST_REPEATED_WORDS));
    likeliest_text(&fits, &familiar)
}

struct Word<'a> {
    text: &'a str,
    codes: Vec<&'static str>,
    prior: f32,
}

impl<'a> Word<'a> {
    fn new(text: &'a str) -> Option<Self> {
        let codes: Vec<&str> = text.chars().map(code).collect::<Option<_>>()?;
        let familiarity = (FAMILIARITY.0 * (codes.len() as f32 - 1.0)).min(FAMILIARITY.1);
        let prior = familiarity + text.matches(|_| true).map(prior).sum::<f32>();
        Some(Self { text, codes, prior })
    }

    /// How well the first elements fit this word, and how many it takes.
    fn fit(&self, fits: &[Fits]) -> Option<(f32, usize)> {
        let (mut score, mut used) = (self.prior, 0);
        for (index, code) in self.codes.iter().enumerate() {
            score += code_fit(code, &fits[used..])?;
            used += code.len();
            score += fits[used - 1].endings[usize::from(index + 1 == self.codes.len())];
        }
        Some((score, used))
    }
}

/// The best reading up to some element, which ends with `text`.
#[derive(Clone, Copy)]
struct Spelling<'a> {
    score: f32,
    text: &'a str,
    /// Where `text` starts, and whether a word starts there.
    from: (usize, bool),
}

/// The Viterbi algorithm, over the places where a sign may end with or without its word.
fn likeliest_text(fits: &[Fits], familiar: &[Word]) -> String {
    let known = SIGNS.iter().chain(&NATIONAL_SIGNS);
    let known = Vec::from_iter(known.map(|&(sign, code)| (sign, code, prior(sign))));
    let unreached = Spelling {
        score: f32::NEG_INFINITY,
        text: "",
        from: (0, true),
    };
    let mut best = vec![[unreached; 2]; fits.len() + 1];
    best[0][1].score = 0.0;
    for start in 0..fits.len() {
        let rest = &fits[start..];
        let [within_word, after_word] = best[start].map(|path| path.score);
        let mut offer = |text, length: usize, ends_word: bool, score: f32, starts_word: bool| {
            let (path, from) = (
                &mut best[start + length][usize::from(ends_word)],
                (start, starts_word),
            );
            if score > path.score {
                *path = Spelling { score, text, from };
            }
        };
        let sign = |&(sign, code, prior): &(_, &str, f32)| {
            Some((sign, code.len(), code_fit(code, rest)? + prior))
        };
        let signs = known.iter().filter_map(sign);
        for (sign, length, fit) in signs.chain(garbles(rest)) {
            for (ends_word, ending) in [false, true].into_iter().zip(rest[length - 1].endings) {
                let score = within_word.max(after_word) + fit + ending;
                offer(sign, length, ends_word, score, after_word > within_word);
            }
        }
        let follows_a_space = start == 0 || fits[start - 1].endings[1] > fits[start - 1].goes_on;
        if follows_a_space && after_word + FAMILIARITY.1 > within_word {
            for word in familiar {
                if let Some((fit, length)) = word.fit(rest) {
                    offer(word.text, length, true, after_word + fit, true);
                }
            }
        }
    }

    let mut backwards = Vec::new();
    let (mut end, mut ends_word) = (fits.len(), true);
    while end > 0 {
        let path = best[end][usize::from(ends_word)];
        backwards.extend((ends_word && end < fits.len()).then_some(" "));
        backwards.push(path.text);
        (end, ends_word) = path.from;
    }
    backwards.into_iter().rev().collect()
}

/// How well the first elements fit a sign, apart from the space that ends it.
fn code_fit(code: &str, fits: &[Fits]) -> Option<f32> {
    let mut score = 0.0;
    for (at, (fits, mark)) in fits.get(..code.len())?.iter().zip(code.bytes()).enumerate() {
        score += fits.marks[usize::from(mark == b'-')];
        if at + 1 < code.len() {
            score += fits.goes_on;
        }
        if score < HOPELESS_FIT {
            return None;
        }
    }
    Some(score)
}

/// The first elements as an unreadable sign of each length.
fn garbles(fits: &[Fits]) -> impl Iterator<Item = (&'static str, usize, f32)> {
    fits.iter()
        .zip(1..=LONGEST_GARBLE)
        .scan(prior(UNREADABLE), |score, (fits, length)| {
            let fit = *score + fits.marks[0].max(fits.marks[1]) - std::f32::consts::LN_2;
            *score = fit + fits.goes_on;
            Some((UNREADABLE, length, fit))
        })
}

/// The logarithm of roughly how often a sign is sent. Letters are all alike, as in call signs.
fn prior(sign: &str) -> f32 {
    let share: f32 = match sign.as_bytes() {
        [b'A'..=b'Z'] => 0.032,
        [b'0'..=b'9'] => 0.016,
        _ if sign == SOS => 0.016,
        [b'.' | b',' | b'?' | b'/' | b'=' | b'+'] => 0.003,
        _ => 0.0005,
    };
    share.ln()
}
