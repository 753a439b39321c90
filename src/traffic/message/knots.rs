//! A ship's speed.

use std::fmt;
use std::str::FromStr;

use crate::quantity::{ParseError, Quantity};
use crate::text::rounded;

/// A speed, to a tenth of a knot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Knots(f64);

impl Knots {
    /// The number of knots.
    pub fn value(self) -> f64 {
        self.0
    }
}

impl FromStr for Knots {
    type Err = ParseError;

    fn from_str(typed: &str) -> Result<Self, ParseError> {
        let knots = Quantity::ShipSpeed.read(typed, &(0.0..=999.9))?;
        Ok(Self(rounded(knots, 1)))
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
