//! A ship's speed.

use std::fmt;
use std::str::FromStr;

use super::field::{FieldError, leading_number};
use super::plain;
use crate::text::rounded;

/// A speed, to a tenth of a knot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Knots(f64);

impl FromStr for Knots {
    type Err = FieldError;

    fn from_str(typed: &str) -> Result<Self, FieldError> {
        match leading_number(&plain(typed).to_ascii_lowercase()) {
            Some((knots @ 0.0..1000.0, "" | "kn" | "kt" | "kts" | "knot" | "knots")) => {
                Ok(Self(rounded(knots, 1)))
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
    use crate::traffic::message::field::assert_reads;

    #[test]
    fn a_speed_is_in_knots() {
        assert_reads(
            Knots(8.5),
            &["8.5", "8,5 kn", "8.5KTS"],
            &["8.5 mph", "-1", "NaN", "1e9"],
        );
    }
}
