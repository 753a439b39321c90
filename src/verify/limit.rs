//! What the rules allow of each parameter, and the verdict on a reading.

use std::fmt;
use std::ops::RangeInclusive;

use super::parameter::Parameter::{self, *};
use crate::spec;

/// How something stands against a limit, from best to worst. It displays as a table shows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// It is inside the limit, with all its uncertainty.
    Pass,
    /// It cannot be shown to be either inside or outside.
    Uncertain,
    /// It is outside.
    Fail,
}

impl Verdict {
    /// Its name in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Uncertain => "uncertain",
            Self::Fail => "fail",
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Pass => f.pad(self.name()),
            _ => f.pad(&self.name().to_uppercase()),
        }
    }
}

/// What a rule allows, in the unit of its parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Limit {
    /// The least, if there is one.
    pub min: Option<f64>,
    /// The most.
    pub max: f64,
    /// The section of 47 CFR.
    pub rule: &'static str,
}

impl Limit {
    pub(super) fn of(parameter: Parameter, pre_1983: bool) -> Option<Self> {
        let (timing, generator) = match pre_1983 {
            true => (spec::ANY_GENERATOR, "80.221(b)"),
            false => (spec::GENERATOR_FROM_1983, "80.221(c)"),
        };
        let around = |nominal: f64, off: f64| (Some(nominal - off), nominal + off, generator);
        let tone = |hz: f64| around(hz, hz * spec::TONE_FREQUENCY_TOLERANCE);
        let within = |range: RangeInclusive<f64>, rule| (Some(*range.start()), *range.end(), rule);
        let twelve = spec::DASH_COUNT as f64;
        let (min, max, rule) = match parameter {
            UpperTone => tone(spec::UPPER_TONE_HZ),
            LowerTone => tone(spec::LOWER_TONE_HZ),
            UpperToneLength | LowerToneLength => {
                around(spec::TONE_SECONDS, timing.length_tolerance_seconds)
            }
            Gap => (None, timing.longest_gap_seconds, generator),
            LevelDifference => around(0.0, spec::TONE_LEVEL_DIFFERENCE_DB),
            Duration => within(spec::TWO_TONE_SECONDS, "80.317(b)"),
            DashCount => within(twelve..=twelve, "80.317(a)"),
            DashLength => within(spec::KEYER_DASH_SECONDS, "former 80.261"),
            SpaceLength => within(spec::KEYER_SPACE_SECONDS, "former 80.261"),
            _ => return None,
        };
        let (min, max) = (min.map(|it| parameter.convert(it)), parameter.convert(max));
        Some(Self { min, max, rule })
    }

    /// How far outside a value lies; negative inside.
    pub(super) fn excess(&self, value: f64) -> f64 {
        (value - self.max).max(self.min.map_or(f64::MIN, |min| min - value))
    }

    /// A value fails from `caution` times its uncertainty outside.
    pub(super) fn judge(&self, value: f64, uncertainty: f64, caution: f64) -> Verdict {
        const ROUNDING: f64 = 1e-9;
        match self.excess(value) - ROUNDING {
            excess if excess <= -uncertainty => Verdict::Pass,
            excess if excess > caution * uncertainty => Verdict::Fail,
            _ => Verdict::Uncertain,
        }
    }
}
