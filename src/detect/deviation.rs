//! How a signal that is nearly an alarm departs from the rules, and what is likely to have caused it.

use std::ops::Range;

use super::candidate::Candidate;
use super::event::AlarmKind;
use super::limits::{PERIOD_SECONDS, SPACING_HZ, TONES_HZ, is_period_in};
use super::rules::are_lawful_tones;
use crate::dsp::statistics::quantile;
use crate::spec::{DASH_SECONDS, SPACE_SECONDS, TONE_FREQUENCY_TOLERANCE, TONE_SECONDS};

/// Turns further from the rules than these are some other signal's.
const NEAR_PERIOD_SECONDS: Range<f64> = 0.3..1.3;
/// So is a tone that is further off than this share.
const GREATEST_TONE_ERROR: f64 = 0.06;
/// Both may be this far off together.
const GREATEST_MISTUNING_HZ: f64 = 450.0;
/// Audio that is played at the wrong speed has its rhythm and its tones off alike, within this share.
const SPEED_TOLERANCE: f64 = 0.05;
/// A keyer that runs fast or slow still makes most of its dashes alike, within this.
const DASH_SCATTER_SECONDS: f64 = 0.2;
/// The two sample rates that are most often taken for each other.
const RATES_KHZ: [f64; 2] = [44.1, 48.0];
/// ITU-R M.493-16, 12.1: a DSC radio sounds the two tones this slowly for an acknowledgement.
const DSC_ACKNOWLEDGEMENT_TONE_SECONDS: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Deviation {
    /// It is within the rules, but the judge is unsure of it.
    Unclear,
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

impl Deviation {
    /// The one fault that would make an alarm into this candidate, if there is one.
    pub fn of(candidate: &Candidate) -> Option<Self> {
        let tone = &candidate.tones[0];
        match candidate.kind {
            AlarmKind::Radiotelegraph => {
                let (dash_seconds, space_seconds) = (tone.mark_seconds(), tone.space_seconds());
                let errors = tone.marks().map(|it| (it.seconds() - dash_seconds).abs());
                (quantile(errors, 0.75) < DASH_SCATTER_SECONDS).then_some(Self::DashTiming {
                    dash_seconds,
                    space_seconds,
                })
            }
            _ => Self::of_tones(&candidate.tones_hz(), candidate.period_seconds()),
        }
    }

    /// Whether tones that are known only to the nearest bin may be a suspect's.
    pub fn may_explain(tones_hz: &[f64]) -> bool {
        let is_near = |tone: usize, hz: f64, speed: f64| {
            (hz / TONES_HZ[tone] / speed - 1.0).abs() < GREATEST_TONE_ERROR
        };
        match *tones_hz {
            [upper_hz, lower_hz] => {
                let spacing_error_hz = upper_hz - lower_hz - (TONES_HZ[0] - TONES_HZ[1]);
                is_near(0, upper_hz, 0.5) && is_near(1, lower_hz, 0.5)
                    || (upper_hz - TONES_HZ[0]).abs() < GREATEST_MISTUNING_HZ
                        && spacing_error_hz.abs() < GREATEST_MISTUNING_HZ / 2.0
            }
            _ => is_near(1, tones_hz[0], 2.0),
        }
    }

    fn of_tones(tones_hz: &[f64], period_seconds: f64) -> Option<Self> {
        let at_speed = |ratio: f64| {
            let is_in_step =
                (ratio * period_seconds / (2.0 * TONE_SECONDS) - 1.0).abs() < SPEED_TOLERANCE;
            is_in_step.then_some(Self::Speed { ratio })
        };
        let &[upper_hz, lower_hz] = tones_hz else {
            // At double speed, the upper tone lies beyond the band.
            return at_speed(tones_hz[0] / TONES_HZ[1]);
        };
        let ratios = [upper_hz / TONES_HZ[0], lower_hz / TONES_HZ[1]];
        let ratio = ratios[0].midpoint(ratios[1]);
        let is_right = |ratio: f64| (ratio - 1.0).abs() < TONE_FREQUENCY_TOLERANCE;
        if are_lawful_tones(tones_hz) {
            let seconds = period_seconds / 2.0;
            NEAR_PERIOD_SECONDS
                .contains(&period_seconds)
                .then_some(Self::TurnLength { seconds })
        } else if let Some(speed) = at_speed(ratio).filter(|_| is_right(ratios[0] / ratio)) {
            Some(speed)
        } else if !is_period_in(period_seconds, PERIOD_SECONDS) {
            None
        } else if SPACING_HZ.contains(&(upper_hz - lower_hz)) {
            let offset_hz = (upper_hz - TONES_HZ[0]).midpoint(lower_hz - TONES_HZ[1]);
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
            Self::Unclear => [
                "its pitch and timing are right, but it does not sound clearly like the alarm"
                    .into(),
                "listen to it: an echo or another station may be in the way".into(),
            ],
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
