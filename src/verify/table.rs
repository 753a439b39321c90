//! One row of the table: a quantity's readings, its limit, and the verdict that they earn.

use serde::Serialize;

use super::{Estimate, mean, median};

/// A reading's uncertainty is this many standard deviations, plus the method's own error.
const COVERAGE: f64 = 3.0;
/// Among hundreds of readings a few stray past their uncertainty, so one alone fails a signal
/// only from this many times as far.
const LONE_FAILURE: f64 = 1.7;

/// From best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Pass,
    Uncertain,
    Fail,
}

impl Verdict {
    pub fn label(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Uncertain => "UNCERTAIN",
            Self::Fail => "FAIL",
        }
    }
}

/// A unit, and how finely readings in it are shown and judged.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Unit {
    pub(crate) symbol: &'static str,
    /// How many there are to a second, a hertz or a decibel.
    pub(super) scale: f64,
    pub(super) decimals: usize,
    /// The method's own error, in this unit.
    pub(super) bias: f64,
}

impl Unit {
    /// Seconds, hertz, decibels or the like, read with no error but that of noise.
    pub(super) const fn plain(symbol: &'static str, decimals: usize) -> Self {
        Self {
            symbol,
            scale: 1.0,
            decimals,
            bias: 0.0,
        }
    }

    pub(super) fn round(self, value: f64) -> f64 {
        crate::text::rounded(value, self.decimals)
    }

    /// The value and its uncertainty, in this unit.
    pub(super) fn read(self, estimate: Estimate) -> (f64, f64) {
        let uncertainty = COVERAGE * estimate.deviation * self.scale + self.bias;
        (
            self.round(estimate.value * self.scale),
            self.round(uncertainty),
        )
    }
}

/// What a rule allows.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Limit {
    pub(crate) min: Option<f64>,
    pub(crate) max: f64,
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

/// One element's measurement.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reading {
    pub(crate) at_seconds: f64,
    pub(crate) value: f64,
    pub(crate) uncertainty: f64,
    pub(crate) verdict: Option<Verdict>,
}

impl Reading {
    pub(crate) fn failed(&self) -> bool {
        self.verdict == Some(Verdict::Fail)
    }
}

/// One quantity.
#[derive(Clone, Debug, Serialize)]
pub struct Row {
    /// Its name in JSON; with spaces for underscores, its name for people.
    pub quantity: &'static str,
    #[serde(serialize_with = "symbol")]
    pub(crate) unit: Unit,
    /// The reading nearest to the limit or farthest beyond it; with no limit, farthest from the mean.
    pub worst: f64,
    pub mean: f64,
    /// Of the worst reading.
    pub uncertainty: f64,
    pub limit: Option<Limit>,
    pub verdict: Option<Verdict>,
    /// Why it did not pass.
    pub reason: Option<String>,
    #[serde(skip)]
    pub(crate) readings: Vec<Reading>,
}

fn symbol<S: serde::Serializer>(unit: &Unit, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(unit.symbol)
}

impl Row {
    /// A row with no verdict, from estimates and their times.
    pub(super) fn new(
        quantity: &'static str,
        unit: Unit,
        estimates: impl IntoIterator<Item = (f64, Estimate)>,
    ) -> Self {
        let reading = |(at_seconds, estimate)| {
            let (value, uncertainty) = unit.read(estimate);
            Reading {
                at_seconds,
                value,
                uncertainty,
                verdict: None,
            }
        };
        let readings: Vec<_> = estimates.into_iter().map(reading).collect();
        let mean = unit.round(mean(readings.iter().map(|reading| reading.value)));
        let mut row = Self {
            quantity,
            unit,
            worst: mean,
            mean,
            uncertainty: 0.0,
            limit: None,
            verdict: None,
            reason: None,
            readings,
        };
        row.choose_worst(|value| (value - mean).abs());
        row
    }

    /// Judges the row against limits in seconds, hertz or decibels.
    pub(super) fn limited(mut self, min: Option<f64>, max: f64, rule: &'static str) -> Self {
        let convert = |limit: f64| self.unit.round(limit * self.unit.scale);
        let limit = Limit {
            min: min.map(convert),
            max: convert(max),
            rule,
        };
        let usual = |field: fn(&Reading) -> f64| median(self.readings.iter().map(field));
        let overall = limit.judge(
            usual(|reading| reading.value),
            usual(|reading| reading.uncertainty),
            1.0,
        );
        let caution = if overall == Verdict::Fail {
            1.0
        } else {
            LONE_FAILURE
        };
        for reading in &mut self.readings {
            reading.verdict = Some(limit.judge(reading.value, reading.uncertainty, caution));
        }
        let worst_verdict = self
            .readings
            .iter()
            .filter_map(|reading| reading.verdict)
            .max();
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
    pub(super) fn excuse(&mut self, spoiled: impl Fn(&Reading) -> bool, because: &str) -> bool {
        let mut any = false;
        for reading in self
            .readings
            .iter_mut()
            .filter(|reading| reading.failed() && spoiled(reading))
        {
            reading.verdict = Some(Verdict::Uncertain);
            any = true;
        }
        if any && self.readings.iter().any(Reading::failed) {
            self.account_for_verdict();
        } else if any {
            self.verdict = Some(Verdict::Uncertain);
            self.reason = self
                .reason
                .take()
                .map(|reason| format!("{reason}, but {because}"));
        }
        any
    }

    pub fn label(&self) -> String {
        self.quantity.replace('_', " ")
    }

    /// A value with its unit.
    pub fn show(&self, value: f64) -> String {
        format!("{value:.*} {}", self.unit.decimals, self.unit.symbol)
            .trim_end()
            .to_owned()
    }

    /// The limit in words; empty if there is none.
    pub fn allowed(&self) -> String {
        let text = match self.limit {
            None => return String::new(),
            Some(Limit { min: None, max, .. }) => format!("at most {max}"),
            Some(Limit {
                min: Some(min),
                max,
                ..
            }) if min == max => format!("{max}"),
            Some(Limit {
                min: Some(min),
                max,
                ..
            }) => format!("{min} to {max}"),
        };
        format!("{text} {}", self.unit.symbol).trim_end().to_owned()
    }

    fn account_for_verdict(&mut self) {
        let Some(limit) = self.limit else { return };
        self.reason = match self.choose_worst(|value| limit.excess(value)) {
            Some(worst) => self.explain(&limit, &worst),
            None => Some(format!("the {} could not be measured", self.label())),
        };
    }

    fn choose_worst(&mut self, badness: impl Fn(f64) -> f64) -> Option<Reading> {
        let worst = *self.readings.iter().rev().max_by(|a, b| {
            a.verdict
                .cmp(&b.verdict)
                .then(badness(a.value).total_cmp(&badness(b.value)))
        })?;
        (self.worst, self.uncertainty) = (worst.value, worst.uncertainty);
        Some(worst)
    }

    fn explain(&self, limit: &Limit, worst: &Reading) -> Option<String> {
        let (label, value, allowed) = (self.label(), self.show(worst.value), self.allowed());
        let fault = match self.verdict? {
            Verdict::Pass => return None,
            Verdict::Uncertain => {
                let uncertainty = self.show(worst.uncertainty);
                return Some(format!(
                    "the {label} is uncertain: {value} give or take {uncertainty}, where the rule allows {allowed}"
                ));
            }
            Verdict::Fail => self.fault(limit, worst.value),
        };
        let failures = self
            .readings
            .iter()
            .filter(|reading| reading.failed())
            .count();
        let extent = match self.readings.len() {
            all if all == failures => String::new(),
            all => format!(
                " ({failures} of {all}, the worst at {:.1} s)",
                worst.at_seconds
            ),
        };
        Some(format!(
            "the {label} is {fault}: {value}, where the rule allows {allowed}{extent}"
        ))
    }

    fn fault(&self, limit: &Limit, value: f64) -> String {
        let pick = |under, over| if value > limit.max { over } else { under };
        match (self.unit.symbol, limit.min) {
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
