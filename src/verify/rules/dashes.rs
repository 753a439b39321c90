//! The radiotelegraph alarm against 47 CFR 80.317(a), and the former 80.261 and 80.259.

use std::ops::RangeInclusive;

use super::assessment::{Assessment, AutoAlarm, CUT};
use crate::spec;
use crate::verify::element::Element;
use crate::verify::estimate::Estimate;
use crate::verify::measurement::Measurement;
use crate::verify::parameter::Parameter::{DashCount, DashLength, Distortion, Pitch, SpaceLength};
use crate::verify::parameter::SECONDS;

pub(super) fn assess(assessment: &mut Assessment) {
    let signal = assessment.signal;
    let dashes = &signal.elements;
    let keyer = |measurement: Measurement, allowed: RangeInclusive<f64>| {
        measurement.limited(Some(*allowed.start()), *allowed.end(), "former 80.261")
    };

    let twelve = spec::DASH_COUNT as f64;
    let count = assessment.whole(DashCount, dashes.len() as f64);
    assessment.push_extent(count.limited(Some(twelve), twelve, "80.317(a)"));

    let lengths = assessment.each(DashLength, dashes, Element::length);
    let mut lengths = keyer(lengths, spec::KEYER_DASH_SECONDS);
    for dash in assessment.cut_elements() {
        lengths.excuse(|reading| reading.at_seconds == dash.middle_seconds(), CUT);
    }
    assessment.measurements.extend([
        lengths,
        keyer(assessment.between(SpaceLength), spec::KEYER_SPACE_SECONDS),
        assessment.each(Pitch, dashes, |dash| dash.hz),
        assessment.whole(Distortion, signal.distortion_percent[0]),
    ]);
    let spoiled = assessment.allow_for_reception();
    assessment.auto_alarm = Some(auto_alarm(dashes, spoiled));
}

fn auto_alarm(dashes: &[Element], spoiled: bool) -> AutoAlarm {
    // The last of the first four dashes in a row to fit, with each uncertainty for or against.
    let ringing = |dash: RangeInclusive<f64>, space: RangeInclusive<f64>, benefit: f64| {
        let fits = |estimate: Estimate, range: &RangeInclusive<f64>| {
            let (value, uncertainty) = SECONDS.read(estimate);
            let margin = benefit * uncertainty;
            (range.start() - margin..=range.end() + margin).contains(&value)
        };
        let rings = |run: &&[Element]| {
            let mut spaces = run.array_windows().map(|[a, b]| b.start - a.end);
            run.iter().all(|it| fits(it.length(), &dash)) && spaces.all(|it| fits(it, &space))
        };
        dashes.windows(spec::DASHES_TO_RING).find(rings)?.last()
    };
    let must = ringing(
        spec::ACCEPTED_DASH_SECONDS,
        spec::ACCEPTED_SPACE_SECONDS,
        -1.0,
    );
    let may = ringing(
        spec::TOLERATED_DASH_SECONDS,
        spec::TOLERATED_SPACE_SECONDS,
        1.0,
    );
    match must {
        Some(fourth) => AutoAlarm::Yes {
            at_seconds: SECONDS.round(fourth.end.value),
        },
        None if spoiled || may.is_some() => AutoAlarm::Maybe,
        None => AutoAlarm::No,
    }
}
