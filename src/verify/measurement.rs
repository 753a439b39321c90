//! One parameter's readings, its limit, and the verdict that they earn.

use super::estimate::Estimate;
use super::limit::{Limit, Verdict};
use super::parameter::Parameter;
use crate::dsp::statistics::{mean, median};

/// Among hundreds of readings a few stray past their uncertainty, so one alone fails a signal
/// only from this many times as far.
const LONE_FAILURE: f64 = 1.7;

/// What one tone, dash or space gave.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ElementReading {
    pub(crate) at_seconds: f64,
    pub(crate) value: f64,
    pub(crate) uncertainty: f64,
    pub(crate) verdict: Option<Verdict>,
}

impl ElementReading {
    pub(crate) fn failed(&self) -> bool {
        self.verdict == Some(Verdict::Fail)
    }
}

/// One parameter, read from every element of a signal. Values are in [its unit](Parameter::unit).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Measurement {
    /// What was measured.
    pub parameter: Parameter,
    /// The reading nearest to the limit or farthest beyond it; with no limit, farthest from the mean.
    pub worst: f64,
    /// The mean of the readings.
    pub mean: f64,
    /// How far the worst reading may be from the truth.
    pub uncertainty: f64,
    /// What the rules allow, if they say.
    pub limit: Option<Limit>,
    /// How it stands against the limit, if there is one.
    pub verdict: Option<Verdict>,
    /// Why it did not pass, in words that may change.
    pub reason: Option<String>,
    pub(crate) readings: Vec<ElementReading>,
}

impl Measurement {
    /// The limit in words; empty if there is none.
    pub fn allowed(&self) -> String {
        let text = match self.limit.map(|limit| (limit.min, limit.max)) {
            None => return String::new(),
            Some((None, max)) => format!("at most {max}"),
            Some((Some(min), max)) if min == max => format!("{max}"),
            Some((Some(min), max)) => format!("{min} to {max}"),
        };
        let text = format!("{text} {}", self.parameter.unit());
        text.trim_end().to_owned()
    }

    /// From estimates, in seconds, hertz or decibels, and their times. `None` if there are none.
    pub(super) fn new(
        parameter: Parameter,
        limit: Option<Limit>,
        estimates: Vec<(f64, Estimate)>,
    ) -> Option<Self> {
        let read = || estimates.iter().map(|it| parameter.read(it.1));
        let (usual, usual_uncertainty) =
            (median(read().map(|it| it.0)), median(read().map(|it| it.1)));
        let fails_overall = |it: Limit| it.judge(usual, usual_uncertainty, 1.0) == Verdict::Fail;
        let caution = match limit.is_some_and(fails_overall) {
            true => 1.0,
            false => LONE_FAILURE,
        };
        let reading = |((value, uncertainty), &(at_seconds, _))| ElementReading {
            at_seconds,
            value,
            uncertainty,
            verdict: limit.map(|limit| limit.judge(value, uncertainty, caution)),
        };
        let mut measurement = Self {
            parameter,
            worst: read().next()?.0,
            mean: parameter.round(mean(read().map(|it| it.0))),
            uncertainty: 0.0,
            limit,
            verdict: None,
            reason: None,
            readings: read().zip(&estimates).map(reading).collect(),
        };
        measurement.sum_up();
        Some(measurement)
    }

    /// Whether most readings agree on one value, and it fails.
    pub(super) fn fails_consistently(&self) -> bool {
        let usual = median(self.readings.iter().map(|reading| reading.value));
        let agrees = |it: &&ElementReading| it.failed() && (it.value / usual - 1.0).abs() < 0.02;
        2 * self.readings.iter().filter(agrees).count() > self.readings.len().max(4)
    }

    /// Withdraws the failure of the readings that the recording, not the sender, may have spoiled,
    /// and says whether there were any.
    pub(super) fn excuse(
        &mut self,
        spoiled: impl Fn(&ElementReading) -> bool,
        because: &str,
    ) -> bool {
        let mut any = false;
        for reading in &mut self.readings {
            if reading.failed() && spoiled(reading) {
                reading.verdict = Some(Verdict::Uncertain);
                any = true;
            }
        }
        if any && self.readings.iter().any(ElementReading::failed) {
            self.sum_up();
        } else if any {
            self.verdict = Some(Verdict::Uncertain);
            self.reason = (self.reason.take()).map(|reason| format!("{reason}, but {because}"));
        }
        any
    }

    /// Makes uncertain the readings of which the recording holds only a part, unless that part is
    /// already too much.
    pub(super) fn cut_off(&mut self, is_cut: impl Fn(&ElementReading) -> bool) {
        let Some(limit) = self.limit else { return };
        let is_open = |it: &ElementReading| is_cut(it) && !(it.failed() && it.value > limit.max);
        let whole = self.readings.iter().filter(|it| !is_open(it));
        if whole.clone().next().is_some() {
            self.mean = self.parameter.round(mean(whole.map(|it| it.value)));
        }
        let mut values = Vec::new();
        for reading in self.readings.iter_mut().filter(|it| is_open(it)) {
            reading.verdict = Some(Verdict::Uncertain);
            values.push(reading.value);
        }
        self.sum_up();
        if self.verdict == Some(Verdict::Uncertain) && values.contains(&self.worst) {
            let (parameter, value) = (self.parameter, self.parameter.show(self.worst));
            self.reason = Some(format!(
                "the {parameter} is uncertain: the recording shows {value}, and may have cut off more"
            ));
        }
    }

    /// Takes the verdict, and the reason for it, from the worst reading.
    fn sum_up(&mut self) {
        let badness = |reading: &ElementReading| match self.limit {
            Some(limit) => limit.excess(reading.value),
            None => (reading.value - self.mean).abs(),
        };
        let rank = |reading| (badness(reading), reading);
        let worst = (self.readings.iter().rev().map(rank))
            .max_by(|a, b| a.1.verdict.cmp(&b.1.verdict).then(a.0.total_cmp(&b.0)));
        let Some((_, &worst)) = worst else { return };
        (self.worst, self.uncertainty) = (worst.value, worst.uncertainty);
        self.verdict = worst.verdict;
        self.reason = self.explain(worst.at_seconds);
    }

    fn explain(&self, at_seconds: f64) -> Option<String> {
        let (parameter, allowed) = (self.parameter, self.allowed());
        let [value, uncertainty] = [self.worst, self.uncertainty].map(|it| parameter.show(it));
        let finding = match self.verdict? {
            Verdict::Pass => return None,
            Verdict::Uncertain => format!("uncertain: {value} give or take {uncertainty}"),
            Verdict::Fail => format!("{}: {value}", self.fault(self.limit?)),
        };
        let mut reason = format!("the {parameter} is {finding}, where the rule allows {allowed}");
        let failures = self.readings.iter().filter(|it| it.failed()).count();
        let all = self.readings.len();
        if (1..all).contains(&failures) {
            reason += &format!(" ({failures} of {all}, the worst at {at_seconds:.1} s)");
        }
        Some(reason)
    }

    fn fault(&self, limit: Limit) -> String {
        let value = self.worst;
        let pick = |under, over| if value > limit.max { over } else { under };
        match (self.parameter.unit(), limit.min) {
            ("Hz", Some(min)) => {
                let percent = 100.0 * (value / min.midpoint(limit.max) - 1.0).abs();
                format!("{percent:.1} % {}", pick("low", "high"))
            }
            ("ms" | "s", _) => format!("too {}", pick("short", "long")),
            ("dB", _) => format!(
                "too great, with the {} tone the stronger",
                pick("lower", "upper")
            ),
            _ => format!("too {}", pick("low", "high")),
        }
    }
}
