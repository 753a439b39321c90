//! Call signs and MMSIs.

use std::fmt;
use std::str::FromStr;

use super::field::digits;
use crate::quantity::ParseError;
use crate::typography::plain;

/// Upper case, without the spaces, hyphens and dots that people put between groups.
fn compact(typed: &str) -> String {
    plain(typed)
        .replace([' ', '\n', '-', '.'], "")
        .to_ascii_uppercase()
}

/// A call sign or a registration: letters and figures, and perhaps a stroke.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CallSign(String);

impl CallSign {
    /// In capitals, without spaces.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for CallSign {
    type Err = ParseError;

    fn from_str(typed: &str) -> Result<Self, ParseError> {
        const HINT: &str = "a call sign is 2 to 12 letters and figures, such as WXY1234; a ship's name is given separately";
        let sign = compact(typed);
        let is_stray = |c: &char| !c.is_ascii_alphanumeric() && *c != '/';
        if let Some(stray) = sign.chars().find(is_stray) {
            let point = u32::from(stray);
            let cause = format!("{stray:?} (U+{point:04X}) is not a Latin letter or a figure");
            return Err(ParseError::new(cause, HINT));
        }
        match sign.replace('/', "").len() {
            2..=12 => Ok(Self(sign)),
            length => Err(ParseError::new(format!("its length is {length}"), HINT)),
        }
    }
}

/// A Maritime Mobile Service Identity: nine digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mmsi(u32);

impl Mmsi {
    /// `None` if the number has more than nine digits.
    pub fn new(number: u32) -> Option<Self> {
        (number < 1_000_000_000).then_some(Self(number))
    }

    /// The nine digits as a number.
    pub fn number(self) -> u32 {
        self.0
    }

    /// A man-overboard beacon's identity begins with 972.
    pub fn is_overboard_beacon(self) -> bool {
        self.0 / 1_000_000 == 972
    }

    /// A coast station's identity begins with two zeros.
    pub fn is_coast_station(self) -> bool {
        self.0 < 10_000_000
    }
}

impl FromStr for Mmsi {
    type Err = ParseError;

    fn from_str(typed: &str) -> Result<Self, ParseError> {
        const HINT: &str = "give all nine digits, with a coast station's two leading zeros";
        let text = compact(typed);
        let cause = match digits(&text).filter(|_| text.len() == 9) {
            Some(0) => "no station has an MMSI of nine zeros",
            Some(number) => return Ok(Self(number)),
            None => "an MMSI is exactly nine digits",
        };
        Err(ParseError::new(cause, HINT))
    }
}

impl fmt::Display for Mmsi {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:09}", self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::traffic::message::field::assert_reads;

    #[test]
    fn identities_lose_their_spacing_but_never_a_character() {
        let spellings = [
            "wxy1234",
            "WXY\u{a0}1234 ",
            "WXY\u{2011}1234",
            "ｗｘｙ１２３４",
        ];
        assert_reads(
            CallSign("WXY1234".into()),
            &spellings,
            &["", "W", "WХY1234", "WXY_1234", "ABCDEFGHIJKLM"],
        );
        let refused = [
            "9991234",
            "+09991234",
            "0099912345",
            "000000000",
            "9.99E+08",
        ];
        assert_reads(
            Mmsi(9_991_234),
            &["009991234", "009\u{202f}991\u{202f}234", "00-999-1234"],
            &refused,
        );
    }
}
