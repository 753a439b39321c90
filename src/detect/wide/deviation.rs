//! How a signal that is nearly an alarm departs from the rules, and what is likely to have caused it.

use std::ops::Range;

use crate::detect::limits::{PERIOD_SECONDS, SPACING_HZ, TONES_HZ, is_period_in, tone_band_hz};
use crate::spec::{DASH_SECONDS, SPACE_SECONDS, TONE_FREQUENCY_TOLERANCE, TONE_SECONDS};

/// Turns further from the rules than these are some other signal's.
pub(super) const NEAR_PERIOD_SECONDS: Range<f64> = 0.3..1.3;
/// So is a tone that is further off than this share.
const GREATEST_TONE_ERROR: f64 = 0.06;
/// Audio that is played at the wrong speed has its rhythm and its tones off alike, within this share.
const SPEED_TOLERANCE: f64 = 0.05;
/// The two sample rates that are most often taken for each other.
const RATES_KHZ: [f64; 2] = [44.1, 48.0];
/// ITU-R M.493-16, 12.1: a DSC radio sounds the two tones this slowly for an acknowledgement.
const DSC_ACKNOWLEDGEMENT_TONE_SECONDS: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Deviation {
    Mistuned {
        offset_hz: f64,
    },
    Speed {
        ratio: f64,
    },
    Tone {
        tone: usize,
        hz: f64,
    },
    TurnLength {
        seconds: f64,
    },
    DashTiming {
        dash_seconds: f64,
        space_seconds: f64,
    },
}

/// Whether two tones are within the rules, on a receiver that may be a little off tune.
pub(super) fn are_lawful_tones(tones_hz: [f64; 2]) -> bool {
    (0..2).all(|tone| tone_band_hz(tone).contains(&tones_hz[tone]))
        && SPACING_HZ.contains(&(tones_hz[0] - tones_hz[1]))
}

impl Deviation {
    /// The one fault that would make an alarm into these tones, if there is one.
    pub fn of_tones(tones_hz: [f64; 2], period_seconds: f64) -> Option<Self> {
        let ratios = [0, 1].map(|tone| tones_hz[tone] / TONES_HZ[tone]);
        let ratio = ratios[0].midpoint(ratios[1]);
        let is_right = |ratio: f64| (ratio - 1.0).abs() < TONE_FREQUENCY_TOLERANCE;
        if are_lawful_tones(tones_hz) {
            let seconds = period_seconds / 2.0;
            NEAR_PERIOD_SECONDS
                .contains(&period_seconds)
                .then_some(Self::TurnLength { seconds })
        } else if !is_period_in(period_seconds, PERIOD_SECONDS) {
            None
        } else if is_right(ratios[0] / ratio)
            && (ratio * period_seconds / (2.0 * TONE_SECONDS) - 1.0).abs() < SPEED_TOLERANCE
        {
            Some(Self::Speed { ratio })
        } else if SPACING_HZ.contains(&(tones_hz[0] - tones_hz[1])) {
            let offset_hz = (tones_hz[0] - TONES_HZ[0]).midpoint(tones_hz[1] - TONES_HZ[1]);
            Some(Self::Mistuned { offset_hz })
        } else {
            let tone = usize::from(is_right(ratios[0]));
            let hz = tones_hz[tone];
            (is_right(ratios[1 - tone]) && (ratios[tone] - 1.0).abs() < GREATEST_TONE_ERROR)
                .then_some(Self::Tone { tone, hz })
        }
    }

    /// What was measured, and the likely cause.
    pub fn explain(self) -> [String; 2] {
        match self {
            Self::Mistuned { offset_hz } => [
                format!(
                    "both tones are {:.0} Hz {}",
                    offset_hz.abs(),
                    high_or_low(offset_hz)
                ),
                "the receiver may be off tune by that much".into(),
            ],
            Self::Speed { ratio } => [
                format!("both tones and the rhythm are {}", percent_off(ratio)),
                speed_hint(ratio),
            ],
            Self::Tone { tone, hz } => [
                format!(
                    "the {} tone is {hz:.0} Hz, {}",
                    ["upper", "lower"][tone],
                    percent_off(hz / TONES_HZ[tone])
                ),
                format!(
                    "the generator may be set wrongly, as it should give {} Hz",
                    TONES_HZ[tone]
                ),
            ],
            Self::TurnLength { seconds } => [
                format!(
                    "each tone lasts {:.0} ms, not {}",
                    1e3 * seconds,
                    1e3 * TONE_SECONDS
                ),
                if (seconds / DSC_ACKNOWLEDGEMENT_TONE_SECONDS - 1.0).abs() < SPEED_TOLERANCE {
                    "it may be the sound that a DSC radio makes for a distress acknowledgement"
                        .into()
                } else {
                    timing_hint("generator", seconds < TONE_SECONDS)
                },
            ],
            Self::DashTiming {
                dash_seconds,
                space_seconds,
            } => [
                format!(
                    "the dashes last {dash_seconds:.2} s and the spaces {space_seconds:.2} s, \
                     not {DASH_SECONDS} s and {SPACE_SECONDS} s"
                ),
                timing_hint(
                    "keyer",
                    dash_seconds + space_seconds < DASH_SECONDS + SPACE_SECONDS,
                ),
            ],
        }
    }
}

fn high_or_low(error: f64) -> &'static str {
    if error > 0.0 { "high" } else { "low" }
}

fn percent_off(ratio: f64) -> String {
    format!(
        "{:.1} % {}",
        100.0 * (ratio - 1.0).abs(),
        high_or_low(ratio - 1.0)
    )
}

fn speed_hint(ratio: f64) -> String {
    let [lower, higher] = RATES_KHZ;
    let explains =
        |(real, taken): &(f64, f64)| (ratio * real / taken - 1.0).abs() < TONE_FREQUENCY_TOLERANCE;
    match [(lower, higher), (higher, lower)]
        .into_iter()
        .find(explains)
    {
        Some((real, taken)) => format!("the audio may be {real} kHz, taken for {taken} kHz"),
        None => "the sample rate or the tape speed may be wrong".into(),
    }
}

fn timing_hint(device: &str, is_fast: bool) -> String {
    if is_fast {
        format!("the {device} may be running fast, or pieces of the audio may be missing")
    } else {
        format!("the {device} may be running slow")
    }
}
