//! The tests that tell one keyed note from other sounds that come in long bursts.

use super::dash::Dash;
use super::series::DashSeries;
use crate::detect::morse_rhythm::are_morse;
use crate::detect::veto::{Veto, require};
use crate::dsp::statistics::median;

/// A transmitter comes back to its pitch within this, and the next note of a tune does not.
const GREATEST_STEP_HZ: f64 = 20.0;
/// A sideband of a modulated carrier is 6 dB under it. A fainter line is a mere by-product.
const GREATEST_COMPANION_RATIO: f32 = 5.0;

/// A steady note keeps its line through any fade or room. Data has at most 0.9 of its power in one
/// line, unless it is so slow that it moves from line to line by more than 10 Hz.
const LEAST_LINE_SHARE: f32 = 0.91;
const GREATEST_SYMBOL_CHANGE_HZ: f32 = 10.0;
/// A room's resonance can favour one line of data, which then flickers this much. So does a note in
/// polar flutter, but that is purer.
const DATA_FLICKER_OCTAVES: f32 = 0.7;
const LEAST_FLICKERING_LINE_SHARE: f32 = 0.955;

/// A note that wavers keeps its level. Phase-shift keying flickers by 0.4 octaves or more.
const GREATEST_FLICKER_OCTAVES: f32 = 0.37;
/// Its jerk is no more than this many times its change, if it wavers up to seven times a second.
/// Steps have 1.3 times or more. Noise may add the lower of these jerks, and fast data has the higher.
const GREATEST_JERK_RATIO: f32 = 1.15;
const JERKS_HZ: (f32, f32) = (3.5, 11.0);

pub(super) fn judge(series: &DashSeries) -> Result<(), Veto> {
    let usual = |measure: fn(&Dash) -> f32| median(series.0.iter().map(|dash| measure(dash)));
    // Morse must not pass for a dash, least of all the Morse that follows an alarm.
    require(series.0[0].mark.is_unbroken(), Veto::ToneMissing)?;
    let rhythms = series.0.iter().map(|dash| dash.mark.has_morse_rhythm);
    require(!are_morse(rhythms), Veto::WrongRhythm)?;
    require(series.pitch_step_hz() < GREATEST_STEP_HZ, Veto::Irregular)?;
    require(
        usual(|dash| dash.companion_ratio) < GREATEST_COMPANION_RATIO,
        Veto::PartOfSomethingElse,
    )?;

    let flicker_octaves = usual(|dash| dash.flicker_octaves);
    let least_share = if flicker_octaves < DATA_FLICKER_OCTAVES {
        LEAST_LINE_SHARE
    } else {
        LEAST_FLICKERING_LINE_SHARE
    };
    let is_steady = usual(|dash| dash.line_share) > least_share
        && usual(|dash| dash.symbol_change_hz) < GREATEST_SYMBOL_CHANGE_HZ;
    let smooth_jerk_hz = GREATEST_JERK_RATIO * usual(|dash| dash.frame_change_hz);
    let wavers = flicker_octaves < GREATEST_FLICKER_OCTAVES
        && usual(|dash| dash.jerk_hz) < smooth_jerk_hz.clamp(JERKS_HZ.0, JERKS_HZ.1);
    require(is_steady || wavers, Veto::Impure)
}
