//! Lengths of time, in seconds.

use super::number::{self, Comma, split_digits};

/// Why some text is not a duration with its units.
#[derive(Debug, thiserror::Error)]
pub(super) enum Flaw {
    #[error("it is not a number")]
    NoNumber,
    #[error("part of it has no unit")]
    NoUnit,
    #[error("{0:?} is not a unit of time")]
    Unit(String),
}

/// Reads `300ms`, `2 min`, `1h30min` or `1h30`.
pub(super) fn with_units(text: &str, comma: Comma) -> Result<f64, Flaw> {
    let (mut rest, mut seconds, mut last_unit_seconds) = (text, 0.0, 0.0);
    loop {
        let (count, unit_onward) = number::leading(rest, comma).ok_or(Flaw::NoNumber)?;
        let after = unit_onward.trim_start_matches(char::is_alphabetic);
        let unit = &unit_onward[..unit_onward.len() - after.len()];
        let (unit_seconds, power) = match unit.to_lowercase().as_str() {
            "h" | "hr" | "hrs" | "hour" | "hours" => (3600.0, 0),
            "m" | "min" | "mins" | "minute" | "minutes" => (60.0, 0),
            "s" | "sec" | "secs" | "second" | "seconds" => (1.0, 0),
            "ms" | "msec" | "millisecond" | "milliseconds" => (1.0, -3),
            "" if last_unit_seconds >= 60.0 && is_sixtieths(rest) && after.is_empty() => {
                (last_unit_seconds / 60.0, 0)
            }
            "" => return Err(Flaw::NoUnit),
            _ => return Err(Flaw::Unit(unit.into())),
        };
        seconds += unit_seconds * count.times_ten_to(power);
        (rest, last_unit_seconds) = (after.trim_start(), unit_seconds);
        if rest.is_empty() {
            return Ok(seconds);
        }
    }
}

/// Reads `m:ss` or `h:mm:ss`, as players show them. The seconds may have decimals.
pub(super) fn on_clock(text: &str, comma: Comma) -> Option<f64> {
    let is_whole = |field: &str| !field.is_empty() && split_digits(field).1.is_empty();
    let (hours, minutes, seconds) = match Vec::from_iter(text.split(':'))[..] {
        [minutes, seconds] => ("0", minutes, seconds),
        [hours, minutes, seconds] if is_sixtieths(minutes) => (hours, minutes, seconds),
        _ => ("", "", ""),
    };
    let value = |field| match number::leading(field, comma) {
        Some((number, "")) => Some(number.times_ten_to(0)),
        _ => None,
    };
    let is_clock = is_whole(hours) && is_whole(minutes) && is_sixtieths(seconds);
    match [hours, minutes, seconds].map(value) {
        [Some(hours), Some(minutes), Some(seconds)] if is_clock && seconds < 60.0 => {
            Some(3600.0 * hours + 60.0 * minutes + seconds)
        }
        _ => None,
    }
}

/// Whether `text` begins with two figures from 00 to 59.
fn is_sixtieths(text: &str) -> bool {
    let (digits, _) = split_digits(text);
    digits.len() == 2 && digits < "60"
}
