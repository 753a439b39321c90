//! Reads each parameter off a signal's elements.

use super::element::Element;
use super::estimate::Estimate;
use super::limit::Limit;
use super::measurement::Measurement;
use super::parameter::Parameter::{self, *};
use super::signal::MeasuredSignal;
use super::waveform::Waveform;
use crate::spec;

pub(super) fn measure(
    signal: &MeasuredSignal,
    pre_1983: bool,
    notes: &mut Vec<String>,
) -> Vec<Measurement> {
    let judged = match signal.waveform {
        Waveform::TwoTone => whole_tones(signal, pre_1983, notes),
        _ => &signal.elements,
    };
    let tail = signal.tail.as_ref().map(|tail| split_tail(signal, tail));
    let once = |estimate| vec![(signal.last().middle_seconds(), estimate)];
    let exactly = |value| once(Estimate::new(value, 0.0));
    let estimates = |parameter| match parameter {
        Duration => {
            let duration = signal.last().end - signal.first().start;
            once(duration - Estimate::new(tail.map_or(0.0, |[tone, _]| -tone), 0.0))
        }
        CoastStationTail => tail.map_or(Vec::new(), |[_, seconds]| exactly(seconds)),
        DashCount => exactly(signal.elements.len() as f64),
        Distortion | UpperToneDistortion => exactly(signal.distortion_percent[0]),
        LowerToneDistortion => exactly(signal.distortion_percent[1]),
        Gap => of_elements(&signal.elements, parameter),
        _ => of_elements(judged, parameter),
    };
    let measure = |&it| Measurement::new(it, Limit::of(it, pre_1983), estimates(it));
    let parameters = signal.waveform.parameters();
    parameters.iter().filter_map(measure).collect()
}

/// The time and the estimate that each element gives, or each change from one to the next.
pub(super) fn of_elements(elements: &[Element], parameter: Parameter) -> Vec<(f64, Estimate)> {
    let each = |tone, read: fn(&Element) -> Estimate| {
        let of_tone = elements.iter().filter(|it| it.tone == tone);
        of_tone.map(|it| (it.middle_seconds(), read(it))).collect()
    };
    let between = |read: fn(&Element, &Element) -> Option<Estimate>| {
        let pairs = elements.array_windows();
        let reading =
            |[a, b]: &[Element; 2]| Some((a.end.value.midpoint(b.start.value), read(a, b)?));
        pairs.filter_map(reading).collect()
    };
    match parameter {
        UpperTone | Pitch => each(0, |it| it.hz),
        LowerTone => each(1, |it| it.hz),
        UpperToneLength | DashLength | ToneLength => each(0, Element::length),
        LowerToneLength => each(1, Element::length),
        UpperToneLevel | Level => each(0, |it| it.level_db),
        LowerToneLevel => each(1, |it| it.level_db),
        Gap | SpaceLength => between(|before, after| Some(after.start - before.end)),
        LevelDifference => between(|a, b| match (a.tone, b.tone) {
            (0, 1) => Some(a.level_db - b.level_db),
            (1, 0) => Some(b.level_db - a.level_db),
            _ => None,
        }),
        _ => Vec::new(),
    }
}

/// A timer, an operator or a recording may start or stop the alarm in the middle of a tone, so
/// the first and the last are let off if they are short and the rest are not.
fn whole_tones<'a>(
    signal: &'a MeasuredSignal,
    pre_1983: bool,
    notes: &mut Vec<String>,
) -> &'a [Element] {
    let lawful_ms = Limit::of(UpperToneLength, pre_1983).and_then(|limit| limit.min);
    let ends = [(signal.first(), "first"), (signal.last(), "last")];
    let [from, short_of_end] = ends.map(|(tone, which)| {
        let usual_ms = 1000.0 * signal.usual_seconds(tone.tone);
        let shortest_ms = lawful_ms.unwrap_or(0.0).max(usual_ms - 10.0) + 1.0;
        let (ms, uncertainty_ms) = UpperToneLength.read(tone.length());
        let is_part = ms < shortest_ms && ms < usual_ms - uncertainty_ms.max(2.0);
        notes.extend(is_part.then(|| {
            format!("the {which} tone is only part of one, and counts only towards the duration")
        }));
        usize::from(is_part)
    });
    &signal.elements[from..signal.elements.len() - short_of_end]
}

/// The seconds of it that are the alarm's last lower tone, and those that are the tail proper. One
/// that follows the upper tone is taken to have swallowed a tone, unless it is the right length.
fn split_tail(signal: &MeasuredSignal, tail: &Element) -> [f64; 2] {
    let (seconds, tone_seconds) = (tail.length().value, signal.usual_seconds(1));
    let right_as_it_is = (seconds - spec::COAST_STATION_TAIL_SECONDS).abs() < tone_seconds / 2.0;
    if signal.last().tone == 1 || right_as_it_is {
        [0.0, seconds]
    } else {
        [tone_seconds, seconds - tone_seconds]
    }
}
