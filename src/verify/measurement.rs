//! One parameter's readings, its limit, and the verdict that they earn.

use std::fmt;

use super::estimate::Estimate;
use super::parameter::Parameter;
use crate::dsp::statistics::{mean, median};

/// Among hundreds of readings a few stray past their uncertainty, so one alone fails a signal
/// only from this many times as far.
const LONE_FAILURE: f64 = 1.7;

/// How something stands against a limit, from best to worst. It displays as a table shows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// It is inside the limit, with all its uncertainty.
    Pass,
    /// It cannot be shown to be either inside or outside.
    Uncertain,
    /// It is outside.
    Fail,
}

impl Verdict {
    /// Its name in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Uncertain => "uncertain",
            Self::Fail => "fail",
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Pass => f.pad(self.name()),
            _ => f.pad(&self.name().to_uppercase()),
        }
    }
}

/// What a rule allows, in the unit of its parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Limit {
    /// The least, if there is one.
    pub min: Option<f64>,
    /// The most.
    pub max: f64,
    /// The section of 47 CFR.
    pub rule: &'static str,
}

impl Limit {
    /// How far outside a value lies; negative inside.
    fn excess(&self, value: f64) -> f64 {
        (value - self.max).max(self.min.map_or(f64::MIN, |min| min - value))
    }

    fn judge(&self, value: f64, uncertainty: f64, caution: f64) -> Verdict {
        const ROUNDING: f64 = 1e-9;
        match self.excess(value) - ROUNDING {
            excess if excess <= -uncertainty => Verdict::Pass,
            excess if excess > caution * uncertainty => Verdict::Fail,
            _ => Verdict::Uncertain,
        }
    }
}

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

    /// From estimates and their times. It has no verdict yet.
    pub(super) fn new(
        parameter: Parameter,
        estimates: impl IntoIterator<Item = (f64, Estimate)>,
    ) -> Self {
        let precision = parameter.precision();
        let reading = |(at_seconds, estimate)| {
            let (value, uncertainty) = precision.read(estimate);
            ElementReading {
                at_seconds,
                value,
                uncertainty,
                verdict: None,
            }
        };
        let readings: Vec<_> = estimates.into_iter().map(reading).collect();
        let mean = precision.round(mean(readings.iter().map(|reading| reading.value)));
        let mut measurement = Self {
            parameter,
            worst: mean,
            mean,
            uncertainty: 0.0,
            limit: None,
            verdict: None,
            reason: None,
            readings,
        };
        measurement.choose_worst(|value| (value - mean).abs());
        measurement
    }

    /// Judges it against limits in seconds, hertz or decibels.
    pub(super) fn limited(mut self, min: Option<f64>, max: f64, rule: &'static str) -> Self {
        let convert = |limit| self.parameter.precision().convert(limit);
        let limit = Limit {
            min: min.map(convert),
            max: convert(max),
            rule,
        };
        let usual = |field: fn(&ElementReading) -> f64| median(self.readings.iter().map(field));
        let overall = limit.judge(usual(|it| it.value), usual(|it| it.uncertainty), 1.0);
        let caution = match overall {
            Verdict::Fail => 1.0,
            _ => LONE_FAILURE,
        };
        for reading in &mut self.readings {
            reading.verdict = Some(limit.judge(reading.value, reading.uncertainty, caution));
        }
        let worst_verdict = self.readings.iter().filter_map(|it| it.verdict).max();
        self.limit = Some(limit);
        self.verdict = Some(worst_verdict.map_or(Verdict::Uncertain, |worst| worst.max(overall)));
        self.account_for_verdict();
        self
    }

    /// Whether most readings agree on one value, and it fails.
    pub(super) fn fails_consistently(&self) -> bool {
        let usual = median(self.readings.iter().map(|reading| reading.value));
        let agreeing = self.readings.iter().filter(|reading| {
            reading.failed() && (reading.value - usual).abs() < 0.02 * usual.abs()
        });
        2 * agreeing.count() > self.readings.len().max(4)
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
            self.account_for_verdict();
        } else if any {
            self.verdict = Some(Verdict::Uncertain);
            self.reason = (self.reason.take()).map(|reason| format!("{reason}, but {because}"));
        }
        any
    }

    fn account_for_verdict(&mut self) {
        let Some(limit) = self.limit else { return };
        self.reason = match self.choose_worst(|value| limit.excess(value)) {
            Some(worst) => self.explain(&limit, &worst),
            None => Some(format!("the {} could not be measured", self.parameter)),
        };
    }

    fn choose_worst(&mut self, badness: impl Fn(f64) -> f64) -> Option<ElementReading> {
        let worst = *self.readings.iter().rev().max_by(|a, b| {
            let by_value = badness(a.value).total_cmp(&badness(b.value));
            a.verdict.cmp(&b.verdict).then(by_value)
        })?;
        (self.worst, self.uncertainty) = (worst.value, worst.uncertainty);
        Some(worst)
    }

    fn explain(&self, limit: &Limit, worst: &ElementReading) -> Option<String> {
        let (parameter, allowed) = (self.parameter, self.allowed());
        let value = parameter.show(worst.value);
        let fault = match self.verdict? {
            Verdict::Pass => return None,
            Verdict::Uncertain => {
                let uncertainty = parameter.show(worst.uncertainty);
                return Some(format!(
                    "the {parameter} is uncertain: {value} give or take {uncertainty}, where the rule allows {allowed}"
                ));
            }
            Verdict::Fail => self.fault(limit, worst.value),
        };
        let failures = self.readings.iter().filter(|it| it.failed()).count();
        let (all, at_seconds) = (self.readings.len(), worst.at_seconds);
        let extent = match failures {
            _ if failures == all => String::new(),
            some => format!(" ({some} of {all}, the worst at {at_seconds:.1} s)"),
        };
        Some(format!(
            "the {parameter} is {fault}: {value}, where the rule allows {allowed}{extent}"
        ))
    }

    fn fault(&self, limit: &Limit, value: f64) -> String {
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
