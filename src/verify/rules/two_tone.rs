//! The radiotelephone alarm against 47 CFR 80.317(b) and 80.221.

use super::assessment::Assessment;
use crate::dsp::statistics::median;
use crate::spec::{self, ToneTiming};
use crate::verify::element::Element;
use crate::verify::measurement::Measurement;
use crate::verify::parameter::Parameter::*;
use crate::verify::parameter::SECONDS;
use crate::verify::signal::MeasuredSignal;

const NOMINAL_HZ: [f64; 2] = [spec::UPPER_TONE_HZ, spec::LOWER_TONE_HZ];

pub(super) fn assess(assessment: &mut Assessment, pre_1983: bool) {
    let (timing, rule) = if pre_1983 {
        (spec::ANY_GENERATOR, "80.221(b)")
    } else {
        (spec::GENERATOR_FROM_1983, "80.221(c)")
    };
    let signal = assessment.signal;
    let tones = judged_tones(assessment, timing);
    let of_tone = |tone| tones.iter().filter(move |element| element.tone == tone);
    let around = |measurement: Measurement, nominal: f64, tolerance: f64| {
        measurement.limited(Some(nominal - tolerance), nominal + tolerance, rule)
    };
    let pitch = |parameter, tone: usize| {
        let pitches = assessment.each(parameter, of_tone(tone), |element| element.hz);
        let nominal_hz = NOMINAL_HZ[tone];
        around(
            pitches,
            nominal_hz,
            nominal_hz * spec::TONE_FREQUENCY_TOLERANCE,
        )
    };
    let length = |parameter, tone| {
        let lengths = assessment.each(parameter, of_tone(tone), Element::length);
        around(lengths, spec::TONE_SECONDS, timing.length_tolerance_seconds)
    };
    assessment.measurements = vec![
        pitch(UpperTone, 0),
        pitch(LowerTone, 1),
        length(UpperToneLength, 0),
        length(LowerToneLength, 1),
        (assessment.between(Gap)).limited(None, timing.longest_gap_seconds, rule),
        level_difference(signal, tones, rule),
    ];
    assessment.push_extent(duration(signal));
    assessment.measurements.extend([
        assessment.whole(UpperToneDistortion, signal.distortion_percent[0]),
        assessment.whole(LowerToneDistortion, signal.distortion_percent[1]),
    ]);
    if let Some(tail) = &signal.tail {
        let tail = assessment.whole(CoastStationTail, tail_seconds(signal, tail));
        assessment.measurements.push(tail);
    }
    let errors_hz =
        [0, 1].map(|tone| median(of_tone(tone).map(|element| element.hz.value)) - NOMINAL_HZ[tone]);
    assessment.notes.extend(common_cause(errors_hz));
    assessment.allow_for_reception();
}

/// A timer, an operator or a recording may start or stop the alarm in the middle of a tone, so
/// the first and the last are let off if they are short and the rest are not.
fn judged_tones<'a>(assessment: &mut Assessment<'a>, timing: ToneTiming) -> &'a [Element] {
    let signal = assessment.signal;
    let is_partial = |element: &Element| {
        let usual = signal.usual_seconds(element.tone);
        let shortest =
            (spec::TONE_SECONDS - timing.length_tolerance_seconds).max(usual - 0.01) + 0.001;
        let (length, uncertainty) = SECONDS.read(element.length());
        length < shortest && length < usual - uncertainty.max(0.002)
    };
    let [skip_first, skip_last] = [signal.first(), signal.last()].map(is_partial);
    for (skipped, which) in [(skip_first, "first"), (skip_last, "last")] {
        if skipped {
            assessment.notes.push(format!(
                "the {which} tone is only part of one, and counts only towards the duration"
            ));
        }
    }
    &signal.elements[usize::from(skip_first)..signal.elements.len() - usize::from(skip_last)]
}

/// The upper tone's level over the lower's, from each tone to the next.
fn level_difference(signal: &MeasuredSignal, tones: &[Element], rule: &'static str) -> Measurement {
    let changes = tones.array_windows().filter(|[a, b]| a.tone != b.tone);
    let differences = changes.map(|[a, b]| {
        let (upper, lower) = if a.tone == 0 { (a, b) } else { (b, a) };
        (a.end.value, upper.level_db - lower.level_db)
    });
    let most = spec::TONE_LEVEL_DIFFERENCE_DB;
    let mut measurement =
        Measurement::new(LevelDifference, differences).limited(Some(-most), most, rule);
    // A path can fade one tone and not the other.
    let swing_db = signal.reception.swing_db;
    measurement.excuse(
        |reading| swing_db > most && reading.value.abs() < most + swing_db,
        "the signal's level wanders",
    );
    measurement
}

fn duration(signal: &MeasuredSignal) -> Measurement {
    let mut duration = signal.last().end - signal.first().start;
    if let Some(tail) = &signal.tail {
        duration.value += tail.length().value - tail_seconds(signal, tail);
    }
    let (min, max) = spec::TWO_TONE_SECONDS.into_inner();
    Measurement::new(Duration, [(signal.last().middle_seconds(), duration)]).limited(
        Some(min),
        max,
        "80.317(b)",
    )
}

/// A tail that follows the upper tone may have swallowed the alarm's last lower tone. It is taken
/// to have done so unless it is the right length without one.
fn tail_seconds(signal: &MeasuredSignal, tail: &Element) -> f64 {
    let seconds = tail.length().value;
    let tone_seconds = signal.usual_seconds(1);
    let right_as_it_is = (seconds - spec::COAST_STATION_TAIL_SECONDS).abs() < tone_seconds / 2.0;
    if signal.last().tone == 1 || right_as_it_is {
        seconds
    } else {
        seconds - tone_seconds
    }
}

/// Names what would put both tones off by these amounts at once.
fn common_cause([upper_hz, lower_hz]: [f64; 2]) -> Option<String> {
    const NOTICEABLE_HZ: f64 = 5.0;
    let alike = |a: f64, b: f64| (a - b).abs() <= 0.15 * a.abs().max(b.abs());
    let side = if lower_hz > 0.0 { "high" } else { "low" };
    let percents = [
        100.0 * upper_hz / NOMINAL_HZ[0],
        100.0 * lower_hz / NOMINAL_HZ[1],
    ];
    if lower_hz.abs() < NOTICEABLE_HZ {
        None
    } else if alike(upper_hz, lower_hz) {
        Some(format!(
            "both tones are {:.0} Hz {side}, which points to the receiver's tuning and not to the generator: retune it and record again",
            upper_hz.midpoint(lower_hz).abs()
        ))
    } else {
        alike(percents[0], percents[1]).then(|| {
            format!(
                "both tones are {:.1} % {side}, which points to a clock: the generator's, or the speed or sample rate of the recording",
                percents[0].midpoint(percents[1]).abs()
            )
        })
    }
}
