//! Text as keyboards, phones and word processors deliver it.

use std::fmt;
use std::str::FromStr;

use super::FieldError;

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
    type Err = FieldError;

    fn from_str(typed: &str) -> Result<Self, FieldError> {
        let text = plain(typed).replace('\n', " ");
        if let Some(control) = text.chars().find(|c| c.is_control()) {
            let cause = format!("it holds the control code {}", control.escape_unicode());
            return Err(FieldError::new(cause, "type it again as plain text"));
        }
        match text.chars().count() {
            0 => Err(FieldError::new(
                "it is empty",
                "give some words, or leave it out",
            )),
            1..=LONGEST_TEXT => Ok(Self(text)),
            length => Err(FieldError::new(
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

/// Undoes typography: curly quotes, primes, dashes and wide forms become ASCII, and invisible
/// marks go. One space is left between words and one line feed between lines.
pub(crate) fn plain(typed: &str) -> String {
    let folded: String = typed.chars().filter_map(fold).collect();
    let folded = folded
        .replace('…', "...")
        .replace("e\u{301}", "é")
        .replace("E\u{301}", "É");
    let lines = folded
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "));
    lines
        .filter(|line| !line.is_empty())
        .collect::<Vec<_>>()
        .join("\n")
}

fn fold(c: char) -> Option<char> {
    const WIDE_FORM_OFFSET: u32 = '！' as u32 - '!' as u32;
    Some(match c {
        '‘' | '’' | '‚' | '‛' | '′' | 'ʹ' | 'ʼ' | '´' | '`' => '\'',
        '“' | '”' | '„' | '‟' | '″' | 'ʺ' | '«' | '»' => '"',
        '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{fe63}' => '-',
        'º' | '˚' => '°',
        '⁄' | '∕' => '/',
        '、' => ',',
        '！'..='～' => return char::from_u32(c as u32 - WIDE_FORM_OFFSET),
        '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => '\n',
        // The soft hyphen, zero-width spaces, direction marks and the byte-order mark.
        '\u{ad}' | '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' => return None,
        '\u{2060}'..='\u{2069}' | '\u{feff}' => return None,
        other => other,
    })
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
