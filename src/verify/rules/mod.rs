//! Compares a measured alarm with the rules.

mod dashes;
mod two_tone;

use serde::Serialize;

pub use dashes::AutoAlarm;
pub use two_tone::Installed;

use super::Estimate;
use super::element::Element;
use super::measurement::Measurement;
use super::reception::Trouble;
use super::search::Finding;
use super::table::{Reading, Row, Unit, Verdict};
use crate::detect::AlarmKind;
use crate::text::rounded;

const HERTZ: Unit = Unit::plain("Hz", 1);
const SECONDS: Unit = Unit::plain("s", 3);
const PERCENT: Unit = Unit::plain("%", 1);

/// Above this, noise adds next to nothing to any uncertainty.
const CLEAR_SNR_DB: f64 = 25.0;
const CUT: &str = "the recording cuts the alarm short";

/// How an alarm stands against the rules. Times count from the start of the recording.
#[derive(Clone, Debug, Serialize)]
pub struct Report {
    pub signal: &'static str,
    /// Counts from 1.
    pub channel: usize,
    #[serde(rename = "start")]
    pub start_seconds: f64,
    #[serde(rename = "end")]
    pub end_seconds: f64,
    pub snr_db: f64,
    /// The worst of the rows' verdicts.
    pub verdict: Verdict,
    pub rows: Vec<Row>,
    /// For dashes only.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub auto_alarm: Option<AutoAlarm>,
    pub notes: Vec<String>,
}

impl Report {
    pub fn new(finding: &Finding, installed: Installed) -> Self {
        let measured = &finding.measurement;
        let mut sheet = Sheet {
            measured,
            origin_seconds: finding.origin_seconds,
            rows: Vec::new(),
            notes: Vec::new(),
            spoiled: false,
        };
        let is_dashes = measured.kind == AlarmKind::Radiotelegraph;
        if is_dashes {
            dashes::fill(&mut sheet);
        } else {
            two_tone::fill(&mut sheet, installed);
        }
        sheet.allow_for_reception();
        let auto_alarm = is_dashes.then(|| dashes::auto_alarm(&sheet));
        if !finding.others_seconds.is_empty() {
            let times: Vec<_> = finding
                .others_seconds
                .iter()
                .map(|seconds| format!("{seconds:.1} s"))
                .collect();
            sheet.notes.push(format!(
                "more of the recording sounds like an alarm and was not judged, from {}: choose with --from and --to",
                times.join(", ")
            ));
        }
        Self {
            signal: measured.kind.name(),
            channel: finding.channel,
            start_seconds: SECONDS.round(finding.span().start),
            end_seconds: SECONDS.round(finding.span().end),
            snr_db: rounded(measured.reception.snr_db, 1),
            verdict: sheet
                .rows
                .iter()
                .filter_map(|row| row.verdict)
                .max()
                .unwrap_or(Verdict::Uncertain),
            rows: sheet.rows,
            auto_alarm,
            notes: sheet.notes,
        }
    }

    /// What was measured, in words.
    pub fn description(&self) -> String {
        format!(
            "{} alarm from {:.2} s to {:.2} s, channel {}, SNR {:.0} dB in 3 kHz",
            self.signal,
            self.start_seconds,
            self.end_seconds,
            self.channel,
            rounded(self.snr_db, 0)
        )
    }

    /// The verdict in words.
    pub fn conclusion(&self) -> &'static str {
        match self.verdict {
            Verdict::Pass => "Conforms",
            Verdict::Uncertain => "Cannot be shown to conform",
            Verdict::Fail => "Does not conform",
        }
    }
}

/// A report in the making.
struct Sheet<'a> {
    measured: &'a Measurement,
    origin_seconds: f64,
    rows: Vec<Row>,
    notes: Vec<String>,
    /// Whether the path may have broken or hidden elements that were sent whole.
    spoiled: bool,
}

impl Sheet<'_> {
    /// A row with a reading for each element.
    fn each<'e>(
        &self,
        quantity: &'static str,
        unit: Unit,
        elements: impl Iterator<Item = &'e Element>,
        read: impl Fn(&Element) -> Estimate,
    ) -> Row {
        Row::new(
            quantity,
            unit,
            elements.map(|element| (self.time_of(element), read(element))),
        )
    }

    /// A row of the silences between elements.
    fn between(&self, quantity: &'static str, unit: Unit) -> Row {
        let silence = |[before, after]: &[Element; 2]| {
            (
                self.origin_seconds + before.end.value.midpoint(after.start.value),
                after.start - before.end,
            )
        };
        Row::new(
            quantity,
            unit,
            self.measured.elements.array_windows().map(silence),
        )
    }

    /// A row with one reading for the whole alarm.
    fn whole(&self, quantity: &'static str, unit: Unit, value: f64) -> Row {
        Row::new(
            quantity,
            unit,
            [(
                self.time_of(self.measured.first()),
                Estimate {
                    value,
                    deviation: 0.0,
                },
            )],
        )
    }

    fn time_of(&self, element: &Element) -> f64 {
        self.origin_seconds + element.middle_seconds()
    }

    /// Those of the first and last elements of which the recording holds only a part.
    fn cut_elements(&self) -> Vec<&Element> {
        let measured = self.measured;
        let is_partial = |element: &Element| {
            element.length().value < 0.97 * measured.usual_seconds(element.tone)
        };
        let ends = [measured.first(), measured.last()]
            .into_iter()
            .zip(measured.at_edge);
        ends.filter(|&(element, at_edge)| at_edge && is_partial(element))
            .map(|(element, _)| element)
            .collect()
    }

    /// Adds the row that says how long the alarm is, of which a cut recording shows only a part.
    fn push_extent(&mut self, mut row: Row) {
        let short = row.limit.is_some_and(|limit| row.worst < limit.max);
        let cut = !self.cut_elements().is_empty();
        row.excuse(|_| short && cut, CUT);
        if cut
            || (short
                && row.verdict == Some(Verdict::Fail)
                && self.measured.at_edge.contains(&true))
        {
            self.notes.push(
                "the alarm reaches the edge of the recording, so it may have been longer".into(),
            );
        }
        self.rows.push(row);
    }

    /// Withdraws the failures that the path may have caused, and says what is wrong with it.
    fn allow_for_reception(&mut self) {
        let reception = &self.measured.reception;
        let (because, advice) = match reception.trouble {
            Some(Trouble::Fading) => ("the signal fades", "record it nearer to the source"),
            Some(Trouble::Weakness) => ("the signal is weak", "record it nearer to the source"),
            Some(Trouble::Echo) => (
                "the signal echoes",
                "record it through a cable, not a microphone",
            ),
            None => (
                "there are crashes of static",
                "record it nearer to the source",
            ),
        };
        let reach_seconds = self.measured.nominal_seconds();
        let crashed = |reading: &Reading| {
            let near = |seconds: &f64| {
                (self.origin_seconds + seconds - reading.at_seconds).abs() < reach_seconds
            };
            reception.crashes_seconds.iter().any(near)
        };

        self.spoiled = reception.trouble.is_some();
        for row in self.rows.iter_mut().filter(|row| row.readings.len() > 1) {
            // Only an echo spoils every element alike, and not even that moves a pitch.
            let may_spoil_all =
                reception.trouble == Some(Trouble::Echo) && row.unit.symbol != HERTZ.symbol;
            if may_spoil_all || !row.fails_consistently() {
                self.spoiled |= row.excuse(
                    |reading| reception.trouble.is_some() || crashed(reading),
                    because,
                );
            }
        }
        if self.spoiled {
            for row in self.rows.iter_mut().filter(|row| row.readings.len() == 1) {
                row.excuse(|_| true, because);
            }
            self.notes.push(format!(
                "{because}, which can spoil its timing and levels: {advice}"
            ));
        } else if reception.snr_db < CLEAR_SNR_DB
            && self
                .rows
                .iter()
                .any(|row| row.verdict == Some(Verdict::Uncertain))
        {
            self.notes.push(
                "noise blurs the measurements: a stronger recording may settle what is uncertain"
                    .into(),
            );
        }
    }
}
