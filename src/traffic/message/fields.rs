//! The small facts in a message, each read as people type it.

use std::fmt;
use std::str::FromStr;

use super::{Arrival, plain};

/// Why what was typed cannot be a field of a message.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}\nhint: {hint}")]
pub struct FieldError {
    cause: String,
    hint: &'static str,
}

impl FieldError {
    pub(super) fn new(cause: impl Into<String>, hint: &'static str) -> Self {
        Self {
            cause: cause.into(),
            hint,
        }
    }
}

/// Upper case, without the spaces, hyphens and dots that people put between groups.
fn compact(typed: &str) -> String {
    plain(typed)
        .replace([' ', '\n', '-', '.'], "")
        .to_ascii_uppercase()
}

/// Unlike `str::parse`, takes no sign.
fn digits(text: &str) -> Option<u32> {
    text.parse().ok().filter(|_| !text.starts_with('+'))
}

/// A call sign or a registration: letters and figures, and perhaps a stroke.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CallSign(String);

impl CallSign {
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for CallSign {
    type Err = FieldError;

    fn from_str(typed: &str) -> Result<Self, FieldError> {
        const HINT: &str = "a call sign is 2 to 12 letters and figures, such as WXY1234; a ship's name has its own option";
        let sign = compact(typed);
        let is_stray = |c: &char| !c.is_ascii_alphanumeric() && *c != '/';
        if let Some(stray) = sign.chars().find(is_stray) {
            let cause = format!(
                "{stray:?} (U+{:04X}) is not a Latin letter or a figure",
                u32::from(stray)
            );
            return Err(FieldError::new(cause, HINT));
        }
        match sign.replace('/', "").len() {
            2..=12 => Ok(Self(sign)),
            length => Err(FieldError::new(format!("its length is {length}"), HINT)),
        }
    }
}

/// A Maritime Mobile Service Identity: nine digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mmsi(u32);

impl Mmsi {
    pub fn new(number: u32) -> Option<Self> {
        (number < 1_000_000_000).then_some(Self(number))
    }

    pub fn number(self) -> u32 {
        self.0
    }

    /// A coast station's identity begins with two zeros.
    pub fn is_coast_station(self) -> bool {
        self.0 < 10_000_000
    }
}

impl FromStr for Mmsi {
    type Err = FieldError;

    fn from_str(typed: &str) -> Result<Self, FieldError> {
        const HINT: &str = "give all nine digits, with a coast station's two leading zeros";
        let text = compact(typed);
        match digits(&text).filter(|_| text.len() == 9) {
            Some(0) => Err(FieldError::new(
                "no station has an MMSI of nine zeros",
                HINT,
            )),
            Some(number) => Ok(Self(number)),
            None => Err(FieldError::new("an MMSI is exactly nine digits", HINT)),
        }
    }
}

impl fmt::Display for Mmsi {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:09}", self.0)
    }
}

/// A time of day in UTC, to the minute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Time {
    hour: u8,
    minute: u8,
}

impl Time {
    pub fn new(hour: u8, minute: u8) -> Option<Self> {
        (hour < 24 && minute < 60).then_some(Self { hour, minute })
    }

    pub fn hour(self) -> u8 {
        self.hour
    }

    pub fn minute(self) -> u8 {
        self.minute
    }
}

impl FromStr for Time {
    type Err = FieldError;

    fn from_str(typed: &str) -> Result<Self, FieldError> {
        let refuse = |cause| {
            FieldError::new(
                cause,
                "give UTC on the 24-hour clock, such as 1252 or 12:52",
            )
        };
        let text = plain(typed).to_ascii_uppercase();
        let zoneless = ["UTC", "GMT", "Z"]
            .iter()
            .find_map(|zone| text.strip_suffix(zone));
        let clock = zoneless.unwrap_or(&text).trim_end();
        let parts: Vec<&str> = clock.split([':', '.', 'H']).map(str::trim).collect();
        let is_second =
            |text: &str| text.len() == 2 && digits(text).is_some_and(|second| second < 60);
        let hour_and_minute = match parts[..] {
            [both] if both.len() == 4 => both.split_at_checked(2),
            [hour, minute] => Some((hour, minute)),
            [hour, minute, second] if is_second(second) => Some((hour, minute)),
            _ => None,
        };
        let (hour, minute) = hour_and_minute
            .filter(|(hour, minute)| hour.len() <= 2 && minute.len() == 2)
            .and_then(|(hour, minute)| digits(hour).zip(digits(minute)))
            .ok_or_else(|| refuse("it is not hours and minutes in UTC"))?;
        Self::new(hour as u8, minute as u8).ok_or_else(|| refuse("a day runs from 00:00 to 23:59"))
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02}:{:02}", self.hour, self.minute)
    }
}

/// The number that `text` begins with, which may have a decimal comma, and what follows it.
fn leading_number(text: &str) -> Option<(f64, &str)> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.' || c == ',');
    let number = text[..text.len() - rest.len()].replace(',', ".");
    Some((number.parse().ok()?, rest.trim_start()))
}

impl FromStr for Arrival {
    type Err = FieldError;

    fn from_str(typed: &str) -> Result<Self, FieldError> {
        const LONGEST_MINUTES: f64 = 30.0 * 24.0 * 60.0;
        let text = plain(typed).to_ascii_lowercase();
        let arrival = match seconds_in(&text).map(|seconds| seconds / 60.0) {
            Some(minutes @ 1.0..=LONGEST_MINUTES) => Some(Self::InMinutes(minutes.round() as u32)),
            Some(_) => None,
            // 1h30 or 1.30 is a duration to some and a time of day to others.
            None => text
                .parse()
                .ok()
                .filter(|_| !text.contains(['h', '.']))
                .map(Self::At),
        };
        arrival.ok_or_else(|| {
            FieldError::new(
                "it is neither a time of day nor a duration, with its units, from a minute to 30 days",
                "give the time it will take, such as 45min or 1h30min, or the UTC of arrival, such as 14:30",
            )
        })
    }
}

/// A duration with its units, such as `90 s` or `1h30min`.
pub fn seconds_in(typed: &str) -> Option<f64> {
    let text = plain(typed).to_ascii_lowercase();
    let (mut rest, mut seconds) = (text.as_str(), None);
    while !rest.is_empty() {
        let (count, unit_onward) = leading_number(rest)?;
        let after = unit_onward.trim_start_matches(|c: char| c.is_ascii_alphabetic());
        *seconds.get_or_insert(0.0) += match &unit_onward[..unit_onward.len() - after.len()] {
            "h" | "hr" | "hrs" | "hour" | "hours" => 3600.0 * count,
            "m" | "min" | "mins" | "minute" | "minutes" => 60.0 * count,
            "s" | "sec" | "secs" | "second" | "seconds" => count,
            _ => return None,
        };
        rest = after.trim_start();
    }
    seconds
}

/// A speed, to a tenth of a knot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Knots(f64);

impl FromStr for Knots {
    type Err = FieldError;

    fn from_str(typed: &str) -> Result<Self, FieldError> {
        match leading_number(&plain(typed).to_ascii_lowercase()) {
            Some((knots @ 0.0..1000.0, "" | "kn" | "kt" | "kts" | "knot" | "knots")) => {
                Ok(Self((knots * 10.0).round() / 10.0))
            }
            _ => Err(FieldError::new(
                "it is not a speed from 0 to 999 knots",
                "give knots, such as 12 or 8.5",
            )),
        }
    }
}

impl fmt::Display for Knots {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_reads<T: FromStr + PartialEq + fmt::Debug>(
        meant: T,
        spellings: &[&str],
        refused: &[&str],
    ) {
        for typed in spellings {
            assert_eq!(typed.parse::<T>().ok().as_ref(), Some(&meant), "{typed}");
        }
        for typed in refused {
            assert_eq!(typed.parse::<T>().ok(), None, "{typed}");
        }
    }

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

    #[test]
    fn a_time_is_utc_on_the_24_hour_clock() {
        let spellings = [
            "0905",
            "9:05",
            "09.05",
            "09h05",
            "0905Z",
            "09:05\u{a0}utc",
            "09:05:59",
            "０９：０５",
        ];
        let refused = [
            "905",
            "9:5",
            "24:00",
            "09:60",
            "9:05 pm",
            "09:05+02",
            "09:05 CET",
            "9.5",
            "1é5",
        ];
        assert_reads(Time::new(9, 5).unwrap(), &spellings, &refused);
    }

    #[test]
    fn an_arrival_is_a_duration_only_with_its_units() {
        let spellings = [
            "90min",
            "1h30min",
            "1 h 30 m",
            "1,5 hours",
            "90\u{a0}Minutes",
        ];
        assert_reads(
            Arrival::InMinutes(90),
            &spellings,
            &["90", "1h30", "1.30", "0min", "-5min", "9999h", ""],
        );
        assert_reads(
            Arrival::At(Time::new(14, 30).unwrap()),
            &["14:30", "1430 UTC"],
            &[],
        );
    }

    #[test]
    fn a_speed_is_in_knots() {
        assert_reads(
            Knots(8.5),
            &["8.5", "8,5 kn", "8.5KTS"],
            &["8.5 mph", "-1", "NaN", "1e9"],
        );
    }
}
