//! Quantities as people type them: `48k`, `2.182MHz`, `-12dB`, `7,5`, `2min`, `0:10`.
//!
//! ```
//! use autoalarm::quantity::Quantity;
//!
//! assert_eq!(Quantity::SampleRate.read("48k", &(4000.0..=768_000.0))?, 48_000.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod duration;
mod error;
mod number;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

pub use error::ParseError;
use number::Comma;

use crate::typography::plain;

/// What a number measures. A number with no unit is in the unit that is named here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// A length of time, in seconds.
    Duration,
    /// Hertz.
    Frequency,
    /// Samples a second.
    SampleRate,
    /// Decibels.
    Level,
    /// A speed of Morse, in words a minute.
    KeyingSpeed,
    /// How often something happens, in times a second.
    EventRate,
    /// Knots.
    ShipSpeed,
}

impl Quantity {
    /// The one value in `range` that `typed` can mean.
    pub fn read(self, typed: &str, range: &RangeInclusive<f64>) -> Result<f64, ParseError> {
        let (text, [_, symbol, _]) = (plain(typed), self.words());
        let readings = [Comma::Decimal, Comma::Thousands].map(|comma| self.value(&text, comma));
        let in_range =
            |reading: &Result<f64, _>| reading.clone().ok().filter(|it| range.contains(it));
        match readings.each_ref().map(in_range) {
            [Some(small), Some(large)] if small != large => Err(ParseError::new(
                format!("its comma is ambiguous: it may be {small} or {large} {symbol}"),
                "use a point for decimals, and nothing between thousands",
            )),
            [Some(value), _] | [_, Some(value)] => Ok(value),
            [None, None] => Err(match readings {
                [_, Ok(value)] | [Ok(value), _] => self.out_of_range(&text, value, range),
                [Err(error), _] => error,
            }),
        }
    }

    fn value(self, text: &str, comma: Comma) -> Result<f64, ParseError> {
        let (sign, unsigned) = match text.strip_prefix('-') {
            Some(rest) => (-1.0, rest),
            None => (1.0, text.strip_prefix('+').unwrap_or(text)),
        };
        let (number, unit) =
            number::leading(unsigned, comma).ok_or_else(|| self.refusal("it is not a number"))?;
        let size = match self {
            _ if unit.is_empty() => number.times_ten_to(0),
            Self::Duration if unit.starts_with(':') => duration::on_clock(unsigned, comma)
                .ok_or_else(|| self.refusal("it is neither m:ss nor h:mm:ss"))?,
            Self::Duration => duration::with_units(unsigned, comma)
                .map_err(|flaw| self.refusal(&flaw.to_string()))?,
            _ => number.times_ten_to(self.power_of_ten(unit)?),
        };
        match size.is_finite() {
            true => Ok(sign * size + 0.0),
            false => Err(self.refusal("it is too large")),
        }
    }

    fn power_of_ten(self, unit: &str) -> Result<i32, ParseError> {
        let (has_prefixes, names): (_, &[&str]) = match self {
            // Old equipment is marked in cycles: 2182 kc/s.
            Self::Frequency => (true, &["", "hz", "hertz", "c", "c/s", "cps"]),
            Self::SampleRate => (true, &["", "hz", "hertz", "s/s", "sps"]),
            Self::Level => (false, &["db", "dbfs"]),
            Self::KeyingSpeed => (false, &["wpm"]),
            Self::EventRate => (false, &["/s", "hz"]),
            Self::ShipSpeed => (false, &["kn", "kt", "kts", "knot", "knots"]),
            Self::Duration => (false, &[]),
        };
        if self == Self::Frequency && unit == "m" {
            return Err(self.refusal("`m` is ambiguous: it may be metres or megahertz"));
        }
        let lower_case = unit.to_lowercase();
        let prefixes = [("", 0), ("k", 3), ("m", 6), ("g", 9)].into_iter();
        let mut prefixes = prefixes.filter(|&(_, power)| has_prefixes || power == 0);
        let fits = |prefix| (lower_case.strip_prefix(prefix)).is_some_and(|it| names.contains(&it));
        let (found, [name, ..]) = (prefixes.find(|&(prefix, _)| fits(prefix)), self.words());
        let (_, power) =
            found.ok_or_else(|| self.refusal(&format!("{unit:?} is not a unit of {name}")))?;
        Ok(power)
    }

    fn refusal(self, cause: &str) -> ParseError {
        let [.., examples] = self.words();
        ParseError::new(cause, format!("give {examples}"))
    }

    fn out_of_range(self, text: &str, value: f64, range: &RangeInclusive<f64>) -> ParseError {
        let ([_, symbol, _], least, most) = (self.words(), range.start(), range.end());
        let likely_units: &[&str] = match self {
            Self::Frequency | Self::SampleRate => &["kHz", "MHz"],
            Self::Duration => &["ms"],
            _ => &[],
        };
        let mut completions = likely_units.iter().map(|unit| format!("{text}{unit}"));
        let is_in_range = |text: &String| {
            let value = self.value(text, Comma::Decimal);
            value.is_ok_and(|value| range.contains(&value))
        };
        let hint = match completions.find(is_in_range) {
            Some(likely) => format!("if you mean {likely}, type that"),
            None => "give a value in that range".into(),
        };
        let cause = format!("{value} {symbol} is outside {least} to {most} {symbol}");
        ParseError::new(cause, hint)
    }

    /// Its name, its unit, and how to type it.
    #[rustfmt::skip]
    fn words(self) -> [&'static str; 3] {
        match self {
            Self::Duration => ["time", "s", "seconds, or a time such as 300ms, 90s, 2min or 1:30"],
            Self::Frequency => ["frequency", "Hz", "hertz, or a frequency such as 800Hz, 2.2kHz or 2.182MHz"],
            Self::SampleRate => ["sample rate", "Hz", "samples a second, such as 48000, 44.1k or 2.4M"],
            Self::Level => ["level", "dB", "decibels, such as -12 or -12dB"],
            Self::KeyingSpeed => ["Morse speed", "wpm", "words a minute, such as 12 or 12wpm"],
            Self::EventRate => ["rate", "a second", "how many a second, such as 2 or 0.5"],
            Self::ShipSpeed => ["a ship's speed", "knots", "knots, such as 12 or 8.5"],
        }
    }
}

/// The seconds in a duration that is typed with its units. A comma is a decimal one.
pub(crate) fn seconds_with_units(typed: &str) -> Option<f64> {
    let seconds = duration::with_units(&plain(typed), Comma::Decimal);
    seconds.ok().filter(|seconds| seconds.is_finite())
}
