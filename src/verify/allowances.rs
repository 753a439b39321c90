//! Withdraws the failures for which the recording, and not the sender, may be to blame.

use super::element::Element;
use super::limit::Verdict;
use super::measurement::{ElementReading, Measurement};
use super::parameter::Parameter::{DashCount, DashLength, Duration, LevelDifference};
use super::reception::Impairment;
use super::signal::MeasuredSignal;
use crate::spec;

/// Above this, noise adds next to nothing to any uncertainty.
const CLEAR_SNR_DB: f64 = 25.0;
const CUT: &str = "the recording cuts the alarm short";

/// Allows for a recording that holds only a part of the first or the last element.
pub(super) fn for_cuts(signal: &MeasuredSignal, all: &mut [Measurement], notes: &mut Vec<String>) {
    let is_partial = |it: &Element| it.length().value < 0.97 * signal.usual_seconds(it.tone);
    let ends = [signal.first(), signal.last()]
        .into_iter()
        .zip(signal.at_edge);
    let cut = ends.filter(|&(element, at_edge)| at_edge && is_partial(element));
    let cut_seconds: Vec<f64> = cut.map(|(element, _)| element.middle_seconds()).collect();
    for measurement in all {
        if measurement.parameter == DashLength {
            measurement.excuse(|reading| cut_seconds.contains(&reading.at_seconds), CUT);
        } else if matches!(measurement.parameter, Duration | DashCount) {
            let short = measurement
                .limit
                .is_some_and(|it| measurement.worst < it.max);
            measurement.excuse(|_| short && !cut_seconds.is_empty(), CUT);
            let failed = short && measurement.verdict == Some(Verdict::Fail);
            if !cut_seconds.is_empty() || (failed && signal.at_edge.contains(&true)) {
                let note =
                    "the alarm reaches the edge of the recording, so it may have been longer";
                notes.push(note.into());
            }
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
