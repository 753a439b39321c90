//! Times of day, durations, and when help will arrive.

use std::fmt;
use std::str::FromStr;

use super::field::{FieldError, digits, leading_number};
use super::plain;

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

/// When help will arrive.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arrival {
    InMinutes(u32),
    At(Time),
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
}
