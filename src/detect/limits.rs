//! What counts as an alarm: the rules' tolerances, and what a receiver may add to them.

use std::ops::RangeInclusive;

use crate::spec::{
    ACCEPTED_DASH_SECONDS, ACCEPTED_SPACE_SECONDS, ANY_GENERATOR, LOWER_TONE_HZ,
    NAVIGATIONAL_WARNING_SECONDS, TOLERATED_DASH_SECONDS, TOLERATED_SPACE_SECONDS,
    TONE_FREQUENCY_TOLERANCE, TONE_SECONDS, ToneTiming, UPPER_TONE_HZ,
};

/// The upper tone comes first everywhere.
pub(super) const TONES_HZ: [f64; 2] = [UPPER_TONE_HZ, LOWER_TONE_HZ];
/// How far off a receiver may be tuned.
const MISTUNING_HZ: f64 = 150.0;
/// The error of a faint tone's measured frequency.
const PITCH_ERROR_HZ: f64 = 8.0;
/// Mistuning moves both tones alike, so only the generator can change their spacing.
pub(super) const SPACING_HZ: RangeInclusive<f64> = {
    let slack = (UPPER_TONE_HZ + LOWER_TONE_HZ) * TONE_FREQUENCY_TOLERANCE + PITCH_ERROR_HZ;
    UPPER_TONE_HZ - LOWER_TONE_HZ - slack..=UPPER_TONE_HZ - LOWER_TONE_HZ + slack
};
/// Both tones and both gaps.
pub(super) const PERIOD_SECONDS: RangeInclusive<f64> = period_seconds(ANY_GENERATOR);
/// The warning has no second tone to vouch for it, so it must last twice as long as the alarm.
pub(super) const SHORTEST_WARNING_SECONDS: f64 = 8.0;
/// A tone that has sounded for longer than a warning does, and is not yet believed, has had its
/// chance. A look-alike that was judged for minutes on end would pass at last.
pub(super) const OLDEST_WARNING_SECONDS: f64 = NAVIGATIONAL_WARNING_SECONDS + 3.0;

/// A receiver's beat oscillator may put the dashes anywhere from 300 to 2700 Hz.
pub(super) const DASH_PITCHES_HZ: RangeInclusive<f64> = 250.0..=2750.0;
/// The dashes' limits lie midway between what an auto alarm must accept and what it must reject.
pub(super) const DASH_SECONDS: RangeInclusive<f64> =
    midway(ACCEPTED_DASH_SECONDS, TOLERATED_DASH_SECONDS);
pub(super) const SPACE_SECONDS: RangeInclusive<f64> =
    midway(ACCEPTED_SPACE_SECONDS, TOLERATED_SPACE_SECONDS);
/// The longest dash and the longest space.
pub(super) const LONGEST_DASH_PERIOD_SECONDS: f64 =
    *TOLERATED_DASH_SECONDS.end() + *TOLERATED_SPACE_SECONDS.end();

/// Where one of the two tones may be heard.
pub(super) const fn tone_band_hz(tone: usize) -> RangeInclusive<f64> {
    let reach_hz = TONES_HZ[tone] * TONE_FREQUENCY_TOLERANCE + MISTUNING_HZ + PITCH_ERROR_HZ;
    TONES_HZ[tone] - reach_hz..=TONES_HZ[tone] + reach_hz
}

/// The margins are the error of a period measured over a few seconds.
pub(super) fn is_period_in(period_seconds: f64, limits: RangeInclusive<f64>) -> bool {
    (0.99 * limits.start()..1.015 * limits.end()).contains(&period_seconds)
}

const fn period_seconds(timing: ToneTiming) -> RangeInclusive<f64> {
    let tolerance = timing.length_tolerance_seconds;
    2.0 * (TONE_SECONDS - tolerance)..=2.0 * (TONE_SECONDS + tolerance + timing.longest_gap_seconds)
}

const fn midway(inner: RangeInclusive<f64>, outer: RangeInclusive<f64>) -> RangeInclusive<f64> {
    inner.start().midpoint(*outer.start())..=inner.end().midpoint(*outer.end())
}
