//! Compares a measured signal with the rules.

mod assessment;
mod dashes;
mod one_tone;
mod two_tone;

pub use assessment::AutoAlarm;

use super::signal::MeasuredSignal;
use super::waveform::Waveform;
use assessment::Assessment;

pub(super) fn assess(signal: &MeasuredSignal, pre_1983: bool) -> Assessment<'_> {
    let mut assessment = Assessment::new(signal);
    match signal.waveform {
        Waveform::TwoTone => two_tone::assess(&mut assessment, pre_1983),
        Waveform::Dashes => dashes::assess(&mut assessment),
        Waveform::PulsedTone => one_tone::assess_pulsed(&mut assessment),
    }
    assessment
}
