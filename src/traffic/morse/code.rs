//! The international Morse code (ITU-R M.1677), its timing in dots, and the limits on keying it.

use std::ops::RangeInclusive;

pub(crate) const SPEEDS_WPM: RangeInclusive<f64> = 5.0..=40.0;
/// 80.319(b).
pub(crate) const DISTRESS_SPEEDS_WPM: RangeInclusive<f64> = 8.0..=16.0;
/// What a radiotelephone's audio passes.
pub(crate) const PITCHES_HZ: RangeInclusive<f64> = 300.0..=2700.0;

pub(super) const DOT: u32 = 1;
pub(super) const DASH: u32 = 3;
/// The space between the dots and dashes of one sign.
pub(super) const INNER_SPACE: u32 = 1;
pub(super) const LETTER_SPACE: u32 = 3;
pub(super) const WORD_SPACE: u32 = 7;

/// A dot's length at one word a minute, the word being the 50 dots of PARIS.
pub(crate) const DOT_SECONDS_AT_1_WPM: f64 = 1.2;

/// The distress signal, which is one sign and not three letters.
pub(super) const SOS: &str = "SOS";

/// Every sign as it is written, and its code. Procedure signs stand in angle brackets.
#[rustfmt::skip]
pub(super) const SIGNS: [(&str, &str); 56] = [
    ("A", ".-"), ("B", "-..."), ("C", "-.-."), ("D", "-.."), ("E", "."), ("F", "..-."),
    ("G", "--."), ("H", "...."), ("I", ".."), ("J", ".---"), ("K", "-.-"), ("L", ".-.."),
    ("M", "--"), ("N", "-."), ("O", "---"), ("P", ".--."), ("Q", "--.-"), ("R", ".-."),
    ("S", "..."), ("T", "-"), ("U", "..-"), ("V", "...-"), ("W", ".--"), ("X", "-..-"),
    ("Y", "-.--"), ("Z", "--.."), ("É", "..-.."),
    ("1", ".----"), ("2", "..---"), ("3", "...--"), ("4", "....-"), ("5", "....."),
    ("6", "-...."), ("7", "--..."), ("8", "---.."), ("9", "----."), ("0", "-----"),
    (".", ".-.-.-"), (",", "--..--"), (":", "---..."), ("?", "..--.."), ("'", ".----."),
    ("-", "-....-"), ("/", "-..-."), ("(", "-.--."), (")", "-.--.-"), ("\"", ".-..-."),
    ("=", "-...-"), ("+", ".-.-."), ("@", ".--.-."),
    (SOS, "...---..."), ("<SN>", "...-."), ("<SK>", "...-.-"), ("<KA>", "-.-.-"),
    ("<AS>", ".-..."), ("<HH>", "........"),
];

/// Letters of German and the Nordic languages. They are read, but not sent: other operators may not
/// know them.
pub(super) const NATIONAL_SIGNS: [(&str, &str); 4] =
    [("Ä", ".-.-"), ("Ö", "---."), ("Å", ".--.-"), ("Ü", "..--")];

pub(super) fn code(character: char) -> Option<&'static str> {
    let character = if character == '×' { 'X' } else { character };
    let sign = SIGNS
        .iter()
        .find(|(written, _)| written.chars().eq([character]));
    sign.map(|&(_, code)| code)
}
