//! Times of day, durations, and when help will arrive.

use std::fmt;
use std::str::FromStr;

use super::field::digits;
use crate::quantity;
use crate::quantity::ParseError;
use crate::typography::plain;

const ZONES: [&str; 3] = ["UTC", "GMT", "Z"];

/// A time of day in UTC, to the minute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Time {
    pub(crate) minute_of_day: u32,
}

impl Time {
    /// `None` unless it is from 00:00 to 23:59.
    pub fn new(hour: u8, minute: u8) -> Option<Self> {
        let minute_of_day = 60 * u32::from(hour) + u32::from(minute);
        (hour < 24 && minute < 60).then_some(Self { minute_of_day })
    }

    /// From 0 to 23.
    pub fn hour(self) -> u8 {
        (self.minute_of_day / 60) as u8
    }

    /// From 0 to 59.
    pub fn minute(self) -> u8 {
        (self.minute_of_day % 60) as u8
    }
}

impl FromStr for Time {
    type Err = ParseError;

    fn from_str(typed: &str) -> Result<Self, ParseError> {
        const HINT: &str = "give UTC on the 24-hour clock, such as 1252 or 12:52";
        let refuse = |cause| ParseError::new(cause, HINT);
        let text = plain(typed).to_ascii_uppercase();
        let zoneless = ZONES.iter().find_map(|zone| text.strip_suffix(zone));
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
        write!(f, "{:02}:{:02}", self.hour(), self.minute())
    }
}

/// When help will arrive.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Arrival {
    /// After this many minutes.
    InMinutes(u32),
    /// At this time of day.
    At(Time),
}

impl FromStr for Arrival {
    type Err = ParseError;

    fn from_str(typed: &str) -> Result<Self, ParseError> {
        const LONGEST_MINUTES: f64 = 30.0 * 24.0 * 60.0;
        const HINT: &str = "give the time it will take, such as 45min or 1h30, or the time of arrival with its zone, such as 14:30UTC";
        let text = plain(typed).to_ascii_uppercase();
        if ZONES.iter().any(|zone| text.ends_with(zone)) {
            return text.parse().map(Self::At);
        }
        let seconds = quantity::seconds_with_units(&text.to_ascii_lowercase());
        let cause = match seconds.map(|seconds| seconds / 60.0) {
            Some(minutes @ 1.0..=LONGEST_MINUTES) => {
                return Ok(Self::InMinutes(minutes.round() as u32));
            }
            Some(_) => "it is not from a minute to 30 days",
            None if text.parse::<Time>().is_ok() => {
                "it is ambiguous: it may be a duration or a time of day"
            }
            None => "it is neither a duration with its units nor a time of day in UTC",
        };
        Err(ParseError::new(cause, HINT))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::traffic::message::field::assert_reads;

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
    fn an_arrival_is_a_duration_with_its_units_or_a_time_with_its_zone() {
        let spellings = [
            "90min",
            "1h30min",
            "1h30",
            "1 h 30 m",
            "1,5 hours",
            "90\u{a0}Minutes",
        ];
        assert_reads(
            Arrival::InMinutes(90),
            &spellings,
            &[
                "90", "1:30", "0130", "1h3", "1h90", "1.30", "0min", "-5min", "9999h", "",
            ],
        );
        assert_reads(
            Arrival::At(Time::new(14, 30).unwrap()),
            &["14:30UTC", "1430 UTC", "14h30z"],
            &["14:30", "1430"],
        );
    }
}
