//! The kinds of sound that can be measured.

use super::parameter::Parameter::{self, *};
use crate::detect::AlarmKind;
use crate::spec;

/// The form of a measured signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Waveform {
    /// Two tones in turn.
    TwoTone,
    /// A tone that is keyed in long dashes.
    Dashes,
    /// One tone that keeps the two-tone alarm's time: the navigational warning, or a generator with
    /// a dead oscillator.
    PulsedTone,
    /// The dashes of a keyer's bare contacts, with no tone.
    Contacts,
    /// One tone that is not keyed.
    SteadyTone,
}

impl Waveform {
    /// The alarm whose rules it is judged by, if it is one.
    pub fn alarm(self) -> Option<AlarmKind> {
        match self {
            Self::TwoTone => Some(AlarmKind::Radiotelephone),
            Self::Dashes | Self::Contacts => Some(AlarmKind::Radiotelegraph),
            Self::PulsedTone | Self::SteadyTone => None,
        }
    }

    /// Its name in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::TwoTone => "two-tone",
            Self::Dashes => "dashes",
            Self::PulsedTone => "pulsed-tone",
            Self::Contacts => "contacts",
            Self::SteadyTone => "steady-tone",
        }
    }

    /// What is measured of it, in the order of the table.
    #[rustfmt::skip]
    pub(super) fn parameters(self) -> &'static [Parameter] {
        match self {
            Self::TwoTone => &[
                UpperTone, LowerTone, UpperToneLength, LowerToneLength, Gap, LevelDifference,
                Duration, UpperToneDistortion, LowerToneDistortion, CoastStationTail,
            ],
            Self::Dashes => &[DashCount, DashLength, SpaceLength, Pitch, Distortion],
            Self::Contacts => &[DashCount, DashLength, SpaceLength],
            Self::PulsedTone => &[Pitch, ToneLength, Level, Distortion],
            Self::SteadyTone => &[Pitch, Level, Distortion],
        }
    }

    /// The length that the rule gives to one of its elements.
    pub(super) fn nominal_seconds(self) -> f64 {
        match self {
            Self::TwoTone | Self::PulsedTone => spec::TONE_SECONDS,
            Self::Dashes | Self::Contacts | Self::SteadyTone => spec::DASH_SECONDS,
        }
    }
}
