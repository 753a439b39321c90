//! What is measured, and in which unit.

use std::fmt;

use super::estimate::Estimate;
use crate::text::rounded;

/// A reading's uncertainty is this many standard deviations, plus the method's own error.
const COVERAGE: f64 = 3.0;

/// One property of a signal. It displays as its name for people.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Parameter {
    /// The frequency of the upper of two tones.
    UpperTone,
    /// The frequency of the lower.
    LowerTone,
    /// How long the upper tone lasts each time.
    UpperToneLength,
    /// How long the lower does.
    LowerToneLength,
    /// The silence between tones; negative where they overlap.
    Gap,
    /// The upper tone's level over the lower's.
    LevelDifference,
    /// The length of the whole alarm, without a coast station's tail.
    Duration,
    /// The upper tone's total harmonic distortion.
    UpperToneDistortion,
    /// The lower tone's.
    LowerToneDistortion,
    /// The length of a coast station's closing tone.
    CoastStationTail,
    /// How many dashes there are.
    DashCount,
    /// How long a dash lasts.
    DashLength,
    /// The silence between dashes.
    SpaceLength,
    /// The frequency of a single tone.
    Pitch,
    /// Its total harmonic distortion.
    Distortion,
    /// How long it lasts each time, if it is pulsed.
    ToneLength,
    /// Its peak level, against full scale.
    Level,
    /// The upper tone's.
    UpperToneLevel,
    /// The lower tone's.
    LowerToneLevel,
}

impl Parameter {
    /// Its name in JSON.
    pub fn name(self) -> &'static str {
        self.definition().0
    }

    /// The symbol of the unit that it is measured in; empty for a count.
    pub fn unit(self) -> &'static str {
        self.definition().1.symbol
    }

    /// A value to the precision of the measurement, with its unit.
    pub fn show(self, value: f64) -> String {
        let (symbol, decimals) = (self.unit(), self.definition().1.decimals);
        format!("{value:.decimals$} {symbol}").trim_end().to_owned()
    }

    pub(super) fn round(self, value: f64) -> f64 {
        rounded(value, self.definition().1.decimals)
    }

    /// From seconds, hertz or decibels to its unit.
    pub(super) fn convert(self, value: f64) -> f64 {
        self.round(value * self.definition().1.scale)
    }

    /// The value and its uncertainty, in its unit. The uncertainty takes in the rounding of the
    /// value and is itself rounded up, so that no rounding can bring a reading inside a limit.
    pub(super) fn read(self, estimate: Estimate) -> (f64, f64) {
        let (unit, value) = (self.definition().1, self.convert(estimate.value));
        let rounding = (value - estimate.value * unit.scale).abs();
        let error = (COVERAGE * estimate.deviation + unit.bias) * unit.scale + rounding;
        let digit = 0.1f64.powi(unit.decimals as i32);
        (value, self.round((error / digit).ceil() * digit))
    }

    fn definition(self) -> (&'static str, Unit) {
        match self {
            Self::UpperTone => ("upper_tone", HERTZ),
            Self::LowerTone => ("lower_tone", HERTZ),
            Self::UpperToneLength => ("upper_tone_length", MILLISECONDS),
            Self::LowerToneLength => ("lower_tone_length", MILLISECONDS),
            Self::Gap => ("gap", MILLISECONDS),
            Self::LevelDifference => ("level_difference", DECIBELS),
            Self::Duration => ("duration", WHOLE_SECONDS),
            Self::UpperToneDistortion => ("upper_tone_distortion", PERCENT),
            Self::LowerToneDistortion => ("lower_tone_distortion", PERCENT),
            Self::CoastStationTail => ("coast_station_tail", WHOLE_SECONDS),
            Self::DashCount => ("dash_count", COUNT),
            Self::DashLength => ("dash_length", SECONDS),
            Self::SpaceLength => ("space_length", SECONDS),
            Self::Pitch => ("pitch", HERTZ),
            Self::Distortion => ("distortion", PERCENT),
            Self::ToneLength => ("tone_length", MILLISECONDS),
            Self::Level => ("level", DBFS),
            Self::UpperToneLevel => ("upper_tone_level", DBFS),
            Self::LowerToneLevel => ("lower_tone_level", DBFS),
        }
    }
}

impl fmt::Display for Parameter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name().replace('_', " "))
    }
}

/// A unit, and how finely readings in it are shown and judged.
struct Unit {
    symbol: &'static str,
    decimals: usize,
    /// How many there are to a second, a hertz or a decibel.
    scale: f64,
    /// The method's own error, in seconds, hertz or decibels.
    bias: f64,
}

const HERTZ: Unit = unit("Hz", 1, 1.0, 0.0);
/// The phase at which a low note is keyed moves its edge.
const SECONDS: Unit = unit("s", 3, 1.0, 0.0004);
/// Where one tone meets the other, each moves the other's edge by up to 1 / (2 pi 900 Hz).
const MILLISECONDS: Unit = unit("ms", 1, 1000.0, 0.0003);
/// An alarm of exactly 30 s is lawful, so it is let off the rise and fall of its outermost edges.
const WHOLE_SECONDS: Unit = unit("s", 2, 1.0, -0.005);
const DECIBELS: Unit = unit("dB", 2, 1.0, 0.0);
const DBFS: Unit = unit("dBFS", 1, 1.0, 0.0);
const PERCENT: Unit = unit("%", 1, 1.0, 0.0);
const COUNT: Unit = unit("", 0, 1.0, 0.0);

const fn unit(symbol: &'static str, decimals: usize, scale: f64, bias: f64) -> Unit {
    Unit {
        symbol,
        decimals,
        scale,
        bias,
    }
}
