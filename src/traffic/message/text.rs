//! Text as keyboards, phones and word processors deliver it.

use std::fmt;
use std::str::FromStr;

use crate::quantity::ParseError;
use crate::typography::plain;

/// Far more than any message needs: twenty minutes of Morse at distress speed.
const LONGEST_TEXT: usize = 1000;

/// Some words of the user's own: one line, never empty, and free of control codes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Text(String);

impl Text {
    /// The words, with their typography undone.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for Text {
    type Err = ParseError;

    fn from_str(typed: &str) -> Result<Self, ParseError> {
        let text = plain(typed).replace('\n', " ");
        if let Some(control) = text.chars().find(|c| c.is_control()) {
            let cause = format!("it holds the control code {}", control.escape_unicode());
            return Err(ParseError::new(cause, "type it again as plain text"));
        }
        match text.chars().count() {
            0 => Err(ParseError::new(
                "it is empty",
                "give some words, or leave it out",
            )),
            1..=LONGEST_TEXT => Ok(Self(text)),
            length => Err(ParseError::new(
                format!("it has {length} characters, and the limit is {LONGEST_TEXT}"),
                "keep to what the other stations need",
            )),
        }
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn typography_is_undone() {
        for (typed, meant) in [
            (
                "\u{feff}Ocean’s\u{a0} “Pride”\u{200b} ",
                "Ocean's \"Pride\"",
            ),
            ("\u{202a}ＷＸＹ１２\u{202c}", "WXY12"),
            ("3–4 m\u{202f}seas…", "3-4 m seas..."),
            ("Rene\u{301}e", "Renée"),
            ("one\r\n\r\n\ttwo\r\n", "one\ntwo"),
        ] {
            assert_eq!(plain(typed), meant);
        }
    }

    #[test]
    fn text_is_one_line_of_printable_words() {
        assert_eq!("two\nlines".parse::<Text>().unwrap().as_str(), "two lines");
        for refused in [" \u{a0}", "\u{1b}[2J", &"A".repeat(LONGEST_TEXT + 1)] {
            assert!(refused.parse::<Text>().is_err(), "{refused:?}");
        }
    }
}
