//! Turns text into dots and dashes.

use super::code::{
    DASH, DISTRESS_SPEEDS_WPM, DOT, DOT_SECONDS_AT_1_WPM, INNER_SPACE, LETTER_SPACE, PITCHES_HZ,
    SOS, SPEEDS_WPM, WORD_SPACE, code,
};
use crate::synth::Sequence;
use crate::traffic::error::{ComposeError, LONGEST_TEXT};
use crate::typography::plain;

/// Keys text at one speed and pitch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Keyer {
    dot_seconds: f64,
    pub(crate) pitch_hz: f64,
}

impl Keyer {
    /// A keyer at 5 to 40 words a minute, and 300 to 2700 Hz.
    pub fn new(wpm: f64, pitch_hz: f64) -> Result<Self, ComposeError> {
        if !SPEEDS_WPM.contains(&wpm) {
            return Err(ComposeError::Speed(wpm));
        }
        if !PITCHES_HZ.contains(&pitch_hz) {
            return Err(ComposeError::Pitch(pitch_hz));
        }
        Ok(Self {
            dot_seconds: DOT_SECONDS_AT_1_WPM / wpm,
            pitch_hz,
        })
    }

    /// A keyer held to the speeds at which the procedures must be sent.
    pub fn for_distress(wpm: f64, pitch_hz: f64) -> Result<Self, ComposeError> {
        if !DISTRESS_SPEEDS_WPM.contains(&wpm) {
            return Err(ComposeError::DistressSpeed(wpm));
        }
        Self::new(wpm, pitch_hz)
    }

    /// The silence between two words.
    #[cfg(feature = "files")]
    pub(crate) fn word_space_seconds(self) -> f64 {
        self.seconds(WORD_SPACE)
    }

    /// Keys text in either case, from its first mark to its last. The word SOS is one sign, and so
    /// are letters in angle brackets, such as `<SK>`.
    pub fn key(self, text: &str) -> Result<Sequence, ComposeError> {
        if text.chars().nth(LONGEST_TEXT).is_some() {
            return Err(ComposeError::TooLong);
        }
        let (mut sequence, mut space) = (Sequence::new(), 0);
        for word in plain(text).to_uppercase().split_whitespace() {
            for sign in signs(word)? {
                for element in sign.chars() {
                    let mark = if element == '-' { DASH } else { DOT };
                    let mark = Sequence::keyed(self.pitch_hz, self.seconds(mark));
                    sequence = sequence.gap(self.seconds(space)).then(&mark);
                    space = INNER_SPACE;
                }
                space = LETTER_SPACE;
            }
            space = WORD_SPACE;
        }
        (space > 0).then_some(sequence).ok_or(ComposeError::Empty)
    }

    fn seconds(self, dots: u32) -> f64 {
        f64::from(dots) * self.dot_seconds
    }
}

/// The code of each sign in an upper-case word.
fn signs(word: &str) -> Result<Vec<String>, ComposeError> {
    let is_sos = word.trim_matches(|c: char| !c.is_alphanumeric()) == SOS;
    let mut signs = Vec::new();
    let mut rest = word;
    while let Some(first) = rest.chars().next() {
        let bracketed = rest
            .strip_prefix('<')
            .and_then(|inside| inside.split_once('>'));
        let (letters, after) = match bracketed {
            Some((letters, after)) if !letters.is_empty() => (letters, after),
            _ if is_sos && rest.starts_with(SOS) => rest.split_at(SOS.len()),
            _ => rest.split_at(first.len_utf8()),
        };
        let codes = letters
            .chars()
            .map(|letter| code(letter).ok_or(ComposeError::NoMorseCode(letter)));
        signs.push(codes.collect::<Result<_, _>>()?);
        rest = after;
    }
    Ok(signs)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn key(text: &str) -> Result<Sequence, ComposeError> {
        Keyer::new(12.0, 800.0)?.key(text)
    }

    fn dots(text: &str) -> f64 {
        (key(text).unwrap().seconds() * 1000.0).round() / 100.0
    }

    #[test]
    fn paris_and_its_space_are_fifty_dots() {
        assert_eq!(dots("paris PARIS") - dots("PARIS"), 50.0);
    }

    #[test]
    fn sos_is_one_sign_unless_it_is_part_of_a_word() {
        assert_eq!(["SOS", "<SOS>", "SOSO"].map(dots), [23.0, 23.0, 41.0]);
        assert_eq!(signs("(SOS)").unwrap(), ["-.--.", "...---...", "-.--.-"]);
    }

    #[test]
    fn bracketed_letters_run_together() {
        assert_eq!(signs("K<SK>").unwrap(), ["-.-", "...-.-"]);
    }

    #[test]
    fn typography_is_keyed_as_what_it_stands_for() {
        assert_eq!(key("“it’s”\u{a0}3–4 ×e\u{301}\r\n"), key("\"IT'S\" 3-4 XÉ"));
    }

    #[test]
    fn what_has_no_code_is_named() {
        for (text, culprit) in [
            ("HELP!", '!'),
            ("Åland", 'Å'),
            ("A <B", '<'),
            ("<>", '<'),
            ("\u{1b}", '\u{1b}'),
        ] {
            assert_eq!(key(text), Err(ComposeError::NoMorseCode(culprit)));
        }
        assert_eq!(key(" \n"), Err(ComposeError::Empty));
        assert_eq!(
            key(&"E".repeat(LONGEST_TEXT + 1)),
            Err(ComposeError::TooLong)
        );
    }
}
