//! Withdraws the failures for which the recording, and not the sender, may be to blame.

use super::limit::Verdict;
use super::measurement::{ElementReading, Measurement};
use super::parameter::Parameter::{DashCount, DashLength, Duration, LevelDifference};
use super::reception::Impairment;
use super::signal::MeasuredSignal;
use crate::spec;

/// Above this, noise adds next to nothing to any uncertainty.
const CLEAR_SNR_DB: f64 = 25.0;

/// Allows for a recording that starts after the alarm does, or ends before it.
pub(super) fn for_cuts(signal: &MeasuredSignal, all: &mut [Measurement], notes: &mut Vec<String>) {
    let cut_seconds = Vec::from_iter(signal.cut_elements().map(|it| it.middle_seconds()));
    for measurement in all {
        let least = measurement.limit.and_then(|limit| limit.min);
        let may_lack_some = signal.may_go_on() && Some(measurement.worst) < least;
        match measurement.parameter {
            DashLength => measurement.cut_off(|it| cut_seconds.contains(&it.at_seconds)),
            Duration | DashCount if may_lack_some || !cut_seconds.is_empty() => {
                measurement.cut_off(|_| true);
                let note = "the alarm reaches the edge of the recording: record all of it, with some silence at each end";
                notes.push(note.into());
            }
            _ => {}
        }
    }
}

/// Allows for the path. Returns whether it may have broken or hidden elements that were sent whole.
pub(super) fn for_reception(
    signal: &MeasuredSignal,
    all: &mut [Measurement],
    notes: &mut Vec<String>,
) -> bool {
    const NEARER: &str = "record it nearer to the source";
    const BY_CABLE: &str = "record it through a cable, not a microphone";
    let reception = &signal.reception;
    let (because, advice) = match reception.impairment {
        Some(Impairment::Fading) => ("the signal fades", NEARER),
        Some(Impairment::Weakness) => ("the signal is weak", NEARER),
        Some(Impairment::Echo) => ("the signal echoes", BY_CABLE),
        None => ("there are crashes of static", NEARER),
    };
    let reach_seconds = signal.waveform.nominal_seconds();
    let is_spoiled = |reading: &ElementReading| {
        let near = |seconds: &f64| (seconds - reading.at_seconds).abs() < reach_seconds;
        reception.impairment.is_some() || reception.crashes_seconds.iter().any(near)
    };

    let mut spoiled = reception.impairment.is_some();
    for series in all.iter_mut().filter(|it| it.readings.len() > 1) {
        // A path can fade one tone and not the other.
        let (most_db, swing_db) = (spec::TONE_LEVEL_DIFFERENCE_DB, reception.swing_db);
        if series.parameter == LevelDifference && swing_db > most_db {
            let is_within_swing = |it: &ElementReading| it.value.abs() < most_db + swing_db;
            series.excuse(is_within_swing, "the signal's level wanders");
        }
        // Only an echo spoils every element alike, and not even that moves a pitch.
        let is_echo = reception.impairment == Some(Impairment::Echo);
        if (is_echo && series.parameter.unit() != "Hz") || !series.fails_consistently() {
            spoiled |= series.excuse(is_spoiled, because);
        }
    }
    for single in all.iter_mut().filter(|it| it.readings.len() == 1) {
        single.excuse(|_| spoiled, because);
    }

    let is_uncertain = |it: &Measurement| it.verdict == Some(Verdict::Uncertain);
    if spoiled {
        let note = format!("{because}, which can spoil its timing and levels: {advice}");
        notes.push(note);
    } else if reception.snr_db < CLEAR_SNR_DB && all.iter().any(is_uncertain) {
        let note =
            "noise blurs the measurements: a stronger recording may settle what is uncertain";
        notes.push(note.into());
    }
    spoiled
}
