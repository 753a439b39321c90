//! Names the likely cause of what was measured.

use super::limit::Limit;
use super::parameter::Parameter::{LowerTone, UpperTone};
use super::signal::MeasuredSignal;
use super::waveform::Waveform;
use crate::dsp::statistics::median;
use crate::spec::{LOWER_TONE_HZ, UPPER_TONE_HZ};
use crate::text::rounded;

const NOTICEABLE_HZ: f64 = 5.0;
const MEANT_FOR_IT_PERCENT: f64 = 15.0;

pub(super) fn of(signal: &MeasuredSignal) -> Option<String> {
    let hz = |tone| median(signal.of_tone(tone).map(|element| element.hz.value));
    match signal.waveform {
        Waveform::TwoTone => common_cause([hz(0) - UPPER_TONE_HZ, hz(1) - LOWER_TONE_HZ]),
        Waveform::PulsedTone => Some(format!(
            "one tone of {:.0} Hz is pulsed alone: a two-tone alarm that has lost its other tone, or, at 2200 Hz, the navigational warning",
            hz(0)
        )),
        Waveform::SteadyTone => beside_the_alarm(hz(0)),
        Waveform::Contacts => Some(
            "these are bare contacts, and the state in which they stay longer is taken for the dash".into(),
        ),
        Waveform::Dashes => None,
    }
}

/// For someone who has stopped a generator on one of its tones.
fn beside_the_alarm(hz: f64) -> Option<String> {
    [UpperTone, LowerTone].into_iter().find_map(|parameter| {
        let Limit { min, max, rule } = Limit::of(parameter, false)?;
        let min = min?;
        let percent = rounded(100.0 * (hz / min.midpoint(max) - 1.0), 2);
        (percent.abs() < MEANT_FOR_IT_PERCENT).then(|| {
            format!("as the alarm's {parameter} it is off by {percent:+.2} %, where {rule} allows {min} to {max} Hz")
        })
    })
}

/// What would put both tones off by these amounts at once.
fn common_cause([upper_hz, lower_hz]: [f64; 2]) -> Option<String> {
    let shared = |a: f64, b: f64| {
        let alike = (a - b).abs() <= 0.15 * a.abs().max(b.abs());
        (alike && lower_hz.abs() >= NOTICEABLE_HZ).then(|| a.midpoint(b).abs())
    };
    let side = if lower_hz > 0.0 { "high" } else { "low" };
    if let Some(hz) = shared(upper_hz, lower_hz) {
        return Some(format!(
            "both tones are {hz:.0} Hz {side}, which points to the receiver's tuning and not to the generator: retune it and record again"
        ));
    }
    let percent = 100.0 * shared(upper_hz / UPPER_TONE_HZ, lower_hz / LOWER_TONE_HZ)?;
    Some(format!(
        "both tones are {percent:.1} % {side}, which points to a clock: the generator's, or the speed or sample rate of the recording"
    ))
}
