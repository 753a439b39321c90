//! The signals of the rules, and the limits on their options.

use std::ops::RangeInclusive;

use super::sequence::Sequence;
use crate::spec;
use crate::trouble::Trouble;

/// The two-tone alarm's length unless one is asked for: the middle of what the rule allows.
const DEFAULT_SECONDS: f64 = 45.0;
/// The dashes' pitch unless one is asked for.
pub const DEFAULT_PITCH_HZ: f64 = 800.0;
/// The test tone's pitch unless one is asked for.
pub const TEST_TONE_HZ: f64 = 1000.0;

const SHORTEST_TEST_SECONDS: f64 = 0.1;

const TWO_TONES: Rule = Rule("47 CFR 80.317(b)");
const DASHES: Rule = Rule("47 CFR 80.317(a)");
const GENERATORS: Rule = Rule("47 CFR 80.221(c)");
const KEYERS: Rule = Rule("former 47 CFR 80.261");
const AUTO_ALARMS: Rule = Rule("former 47 CFR 80.259");
const TESTS: Rule = Rule("47 CFR 80.101");

/// A signal was asked for that the rules do not allow.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct Error(Trouble);

/// The section that sets a limit.
struct Rule(&'static str);

impl Rule {
    fn require(
        &self,
        quantity: &str,
        value: f64,
        allowed: RangeInclusive<f64>,
        unit: &str,
    ) -> Result<(), Error> {
        let Self(rule) = self;
        // Limits that come from arithmetic print without their rounding errors as `f32`.
        let span = match (*allowed.start() as f32, *allowed.end() as f32) {
            _ if allowed.contains(&value) => return Ok(()),
            (least, most) if least == most => format!("{least}{unit}"),
            (least, most) => format!("{least} to {most}{unit}"),
        };
        let refusal = format!("{quantity} must be {span} ({rule}), not {value}");
        Err(Error(Trouble::bare(refusal)))
    }
}

/// The radiotelephone alarm: 2200 and 1300 Hz in turn, 250 ms each (47 CFR 80.317(b)).
///
/// # Errors
/// If `seconds`, which is rounded to whole tones, is not 30 to 60.
pub fn radiotelephone(seconds: f64) -> Result<Sequence, Error> {
    let alarm = TwoTone {
        seconds,
        ..TwoTone::default()
    };
    alarm.check().map(|()| alarm.sequence())
}

/// The ten seconds of 1300 Hz with which a coast station ends the radiotelephone alarm.
pub fn coast_station_tail() -> Sequence {
    Sequence::new().tone(spec::LOWER_TONE_HZ, spec::COAST_STATION_TAIL_SECONDS)
}

/// The radiotelegraph alarm: twelve dashes of four seconds, one second apart (47 CFR 80.317(a)).
///
/// # Errors
/// If `pitch_hz` is not 300 to 1350.
pub fn radiotelegraph(pitch_hz: f64) -> Result<Sequence, Error> {
    let alarm = Dashes {
        pitch_hz,
        ..Dashes::default()
    };
    alarm.check().map(|()| alarm.sequence())
}

/// The navigational warning: 2200 Hz, on and off for 250 ms each, for 15 seconds.
pub fn navigational_warning() -> Sequence {
    let cycle = Sequence::new()
        .tone(spec::UPPER_TONE_HZ, spec::TONE_SECONDS)
        .gap(spec::TONE_SECONDS);
    cycle.repeat((spec::NAVIGATIONAL_WARNING_SECONDS / cycle.seconds()) as usize)
}

/// A steady 1 kHz, for setting levels without sending an alarm.
///
/// # Errors
/// If `seconds` is not 0.1 to 10 (47 CFR 80.101).
pub fn test_tone(seconds: f64) -> Result<Sequence, Error> {
    test_tone_at(TEST_TONE_HZ, seconds)
}

/// As [`test_tone`], at any pitch.
pub fn test_tone_at(pitch_hz: f64, seconds: f64) -> Result<Sequence, Error> {
    let allowed = SHORTEST_TEST_SECONDS..=spec::LONGEST_TEST_SECONDS;
    TESTS.require("a test tone's duration", seconds, allowed, " s")?;
    Ok(Sequence::keyed(pitch_hz, seconds))
}

/// A two-tone signal, within the rules or not. In each pair the upper tone comes first.
///
/// The default is the nominal alarm, whose fields can then be changed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TwoTone {
    /// The two pitches.
    pub tones_hz: [f64; 2],
    /// The length of each tone.
    pub tone_seconds: [f64; 2],
    /// The silence between tones.
    pub gap_seconds: f64,
    /// How much stronger the upper tone is. The stronger of the two is at full scale.
    pub level_difference_db: f64,
    /// The whole length.
    pub seconds: f64,
}

impl Default for TwoTone {
    fn default() -> Self {
        Self {
            tones_hz: [spec::UPPER_TONE_HZ, spec::LOWER_TONE_HZ],
            tone_seconds: [spec::TONE_SECONDS; 2],
            gap_seconds: 0.0,
            level_difference_db: 0.0,
            seconds: DEFAULT_SECONDS,
        }
    }
}

impl TwoTone {
    /// Refuses what 80.317(b) and 80.221(c) do not allow.
    pub fn check(&self) -> Result<(), Error> {
        let around = |middle: f64, tolerance: f64| middle - tolerance..=middle + tolerance;
        let timing = spec::GENERATOR_FROM_1983;

        let allowed = spec::TWO_TONE_SECONDS;
        TWO_TONES.require("the alarm's duration", self.seconds, allowed, " s")?;
        for (tone, name) in ["the upper tone", "the lower tone"].into_iter().enumerate() {
            let nominal_hz = Self::default().tones_hz[tone];
            let allowed = around(nominal_hz, nominal_hz * spec::TONE_FREQUENCY_TOLERANCE);
            GENERATORS.require(name, self.tones_hz[tone], allowed, " Hz")?;
            let allowed = around(spec::TONE_SECONDS, timing.length_tolerance_seconds);
            GENERATORS.require("a tone's length", self.tone_seconds[tone], allowed, " s")?;
        }
        let allowed = 0.0..=timing.longest_gap_seconds;
        GENERATORS.require("the gap between tones", self.gap_seconds, allowed, " s")?;
        let (db, most) = (self.level_difference_db, spec::TONE_LEVEL_DIFFERENCE_DB);
        GENERATORS.require("the level difference", db, -most..=most, " dB")
    }

    /// The whole tones that come nearest to the duration, without leaving the rule's range for it.
    pub fn sequence(&self) -> Sequence {
        let lawful = spec::TWO_TONE_SECONDS;
        let (least, most) = if lawful.contains(&self.seconds) {
            lawful.into_inner()
        } else {
            (0.0, f64::INFINITY)
        };
        let amplitudes = [self.level_difference_db, -self.level_difference_db]
            .map(|db| 10f64.powf(db.min(0.0) / 20.0));
        let tone = |at: usize| (self.tones_hz[at], self.tone_seconds[at], amplitudes[at]);
        let (hz, seconds, amplitude) = tone(0);
        let mut sequence = Sequence::new().tone_at(hz, seconds, amplitude);
        for (hz, seconds, amplitude) in [tone(1), tone(0)].into_iter().cycle() {
            let (now, step) = (sequence.seconds(), self.gap_seconds + seconds);
            let nearer = now + step / 2.0 <= self.seconds && now + step <= most;
            if !(step > 0.0 && (nearer || now < least)) {
                break;
            }
            sequence = (sequence.gap(self.gap_seconds)).tone_at(hz, seconds, amplitude);
        }
        sequence
    }
}

/// A series of dashes, within the rules or not. The default is the nominal alarm.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dashes {
    /// The pitch of the dashes.
    pub pitch_hz: f64,
    /// The length of a dash.
    pub dash_seconds: f64,
    /// The silence between dashes.
    pub space_seconds: f64,
    /// How many dashes there are.
    pub count: usize,
}

impl Default for Dashes {
    fn default() -> Self {
        Self {
            pitch_hz: DEFAULT_PITCH_HZ,
            dash_seconds: spec::DASH_SECONDS,
            space_seconds: spec::SPACE_SECONDS,
            count: spec::DASH_COUNT,
        }
    }
}

impl Dashes {
    /// Refuses what 80.317(a) and the former rules for keyers and auto alarms do not allow.
    pub fn check(&self) -> Result<(), Error> {
        let twelve = spec::DASH_COUNT as f64..=spec::DASH_COUNT as f64;
        DASHES.require("the number of dashes", self.count as f64, twelve, "")?;
        AUTO_ALARMS.require("the pitch", self.pitch_hz, spec::DASH_PITCH_HZ, " Hz")?;
        KEYERS.require("a dash", self.dash_seconds, spec::KEYER_DASH_SECONDS, " s")?;
        let allowed = spec::KEYER_SPACE_SECONDS;
        KEYERS.require("a space", self.space_seconds, allowed, " s")
    }

    /// The dashes, with no space after the last.
    pub fn sequence(&self) -> Sequence {
        let dash = Sequence::keyed(self.pitch_hz, self.dash_seconds);
        let spaced = dash.clone().gap(self.space_seconds);
        match self.count.checked_sub(1) {
            Some(spaces) => spaced.repeat(spaces).then(&dash),
            None => Sequence::new(),
        }
    }
}
