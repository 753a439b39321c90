//! A single tone, for which 47 CFR has no limits.

use super::assessment::Assessment;
use crate::verify::element::Element;
use crate::verify::parameter::Parameter::{Distortion, Gap, Pitch, ToneLength};

pub(super) fn assess_pulsed(assessment: &mut Assessment) {
    let signal = assessment.signal;
    let pitch = assessment.each(Pitch, &signal.elements, |tone| tone.hz);
    assessment.notes.push(format!(
        "one tone of {:.0} Hz is pulsed alone: a two-tone alarm that has lost its other tone, or, at 2200 Hz, the navigational warning",
        pitch.mean
    ));
    assessment.measurements = vec![
        pitch,
        assessment.each(ToneLength, &signal.elements, Element::length),
        assessment.between(Gap),
        assessment.whole(Distortion, signal.distortion_percent[0]),
    ];
}
