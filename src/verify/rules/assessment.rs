//! What the rules for every signal share: taking readings, and allowing for the recording.

use std::fmt;

use crate::verify::element::Element;
use crate::verify::estimate::Estimate;
use crate::verify::measurement::{ElementReading, Measurement, Verdict};
use crate::verify::parameter::{HERTZ, Parameter};
use crate::verify::reception::Impairment;
use crate::verify::signal::MeasuredSignal;

/// Above this, noise adds next to nothing to any uncertainty.
const CLEAR_SNR_DB: f64 = 25.0;
pub(super) const CUT: &str = "the recording cuts the alarm short";

/// Whether an auto alarm built to the former 47 CFR 80.259 would have rung.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AutoAlarm {
    /// Every one must have.
    Yes {
        /// When the fourth good dash ended.
        at_seconds: f64,
    },
    /// The rule leaves it open, or the recording does.
    Maybe,
    /// None may have.
    No,
}

impl fmt::Display for AutoAlarm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("An auto alarm (former 80.259) ")?;
        match self {
            Self::Yes { at_seconds } => write!(f, "would have rung, at {at_seconds:.1} s"),
            Self::Maybe => f.write_str("might or might not have rung: no four dashes in a row are ones that it must accept"),
            Self::No => f.write_str("would not have rung: no four dashes in a row are ones that it may accept"),
        }
    }
}

/// The measurements of one signal, and what there is to say about them.
pub struct Assessment<'a> {
    pub(super) signal: &'a MeasuredSignal,
    pub measurements: Vec<Measurement>,
    pub auto_alarm: Option<AutoAlarm>,
    pub notes: Vec<String>,
}

impl<'a> Assessment<'a> {
    pub(super) fn new(signal: &'a MeasuredSignal) -> Self {
        Self {
            signal,
            measurements: Vec::new(),
            auto_alarm: None,
            notes: Vec::new(),
        }
    }

    /// A reading for each element.
    pub(super) fn each(
        &self,
        parameter: Parameter,
        elements: impl IntoIterator<Item = &'a Element>,
        read: impl Fn(&Element) -> Estimate,
    ) -> Measurement {
        let reading = |element: &Element| (element.middle_seconds(), read(element));
        Measurement::new(parameter, elements.into_iter().map(reading))
    }

    /// A reading for each silence between elements.
    pub(super) fn between(&self, parameter: Parameter) -> Measurement {
        let silence = |[before, after]: &[Element; 2]| {
            let middle_seconds = before.end.value.midpoint(after.start.value);
            (middle_seconds, after.start - before.end)
        };
        Measurement::new(parameter, self.signal.elements.array_windows().map(silence))
    }

    /// One reading for the whole signal.
    pub(super) fn whole(&self, parameter: Parameter, value: f64) -> Measurement {
        self.each(parameter, [self.signal.first()], |_| {
            Estimate::new(value, 0.0)
        })
    }

    /// Those of the first and last elements of which the recording holds only a part.
    pub(super) fn cut_elements(&self) -> Vec<&'a Element> {
        let signal = self.signal;
        let is_partial = |it: &Element| it.length().value < 0.97 * signal.usual_seconds(it.tone);
        let ends = [signal.first(), signal.last()]
            .into_iter()
            .zip(signal.at_edge);
        ends.filter(|&(element, at_edge)| at_edge && is_partial(element))
            .map(|(element, _)| element)
            .collect()
    }

    /// Adds how long the alarm is, of which a cut recording shows only a part.
    pub(super) fn push_extent(&mut self, mut extent: Measurement) {
        let short = extent.limit.is_some_and(|limit| extent.worst < limit.max);
        let cut = !self.cut_elements().is_empty();
        extent.excuse(|_| short && cut, CUT);
        let failed = short && extent.verdict == Some(Verdict::Fail);
        if cut || (failed && self.signal.at_edge.contains(&true)) {
            let note = "the alarm reaches the edge of the recording, so it may have been longer";
            self.notes.push(note.into());
        }
        self.measurements.push(extent);
    }

    /// Withdraws the failures that the path may have caused, and says what is wrong with it.
    /// Returns whether it may have broken or hidden elements that were sent whole.
    pub(super) fn allow_for_reception(&mut self) -> bool {
        const NEARER: &str = "record it nearer to the source";
        let reception = &self.signal.reception;
        let (because, advice) = match reception.impairment {
            Some(Impairment::Fading) => ("the signal fades", NEARER),
            Some(Impairment::Weakness) => ("the signal is weak", NEARER),
            Some(Impairment::Echo) => (
                "the signal echoes",
                "record it through a cable, not a microphone",
            ),
            None => ("there are crashes of static", NEARER),
        };
        let reach_seconds = self.signal.waveform.nominal_seconds();
        let is_spoiled = |reading: &ElementReading| {
            let near = |seconds: &f64| (seconds - reading.at_seconds).abs() < reach_seconds;
            reception.impairment.is_some() || reception.crashes_seconds.iter().any(near)
        };

        let mut spoiled = reception.impairment.is_some();
        let (singles, series): (Vec<_>, Vec<_>) =
            (self.measurements.iter_mut()).partition(|it| it.readings.len() == 1);
        for measurement in series {
            // Only an echo spoils every element alike, and not even that moves a pitch.
            let may_spoil_all = reception.impairment == Some(Impairment::Echo)
                && measurement.parameter.precision() != HERTZ;
            if may_spoil_all || !measurement.fails_consistently() {
                spoiled |= measurement.excuse(is_spoiled, because);
            }
        }
        for measurement in singles {
            measurement.excuse(|_| spoiled, because);
        }

        let is_uncertain = |it: &Measurement| it.verdict == Some(Verdict::Uncertain);
        if spoiled {
            let note = format!("{because}, which can spoil its timing and levels: {advice}");
            self.notes.push(note);
        } else if reception.snr_db < CLEAR_SNR_DB && self.measurements.iter().any(is_uncertain) {
            let note =
                "noise blurs the measurements: a stronger recording may settle what is uncertain";
            self.notes.push(note.into());
        }
        spoiled
    }
}
