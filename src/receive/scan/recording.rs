//! One input, or several files that follow on from each other, as one monitor hears them.

use std::time::SystemTime;

use super::series::TimedFile;
use crate::audio::{Delivery, Format};
use crate::receive::monitor::Monitor;
use crate::receive::options::{MonitorError, MonitorOptions};
use crate::receive::report::Report;
use crate::receive::sinks::folder::Failures;
use crate::receive::timetable::Timetable;
use crate::text::clock;

/// No alarm, clip or wait for an acknowledgement spans a longer gap, so a new recording starts.
const LONGEST_GAP_SECONDS: f64 = 600.0;

pub(super) struct OpenRecording {
    pub(super) monitor: Monitor,
    pub(super) warnings: Vec<String>,
    pub(super) frequency_hz: Option<f64>,
    /// The file that was read last, if its time is known.
    pub(super) last_file: Option<TimedFile>,
    source: String,
    timetable: Timetable,
    /// The start and the length of each gap between files.
    pub(super) gaps_seconds: Vec<(f64, f64)>,
}

impl OpenRecording {
    pub(super) fn new(
        source: &str,
        format: Format,
        mut options: MonitorOptions,
        frequency_hz: Option<f64>,
    ) -> Result<Self, MonitorError> {
        let timetable = Timetable::default();
        options.timetable = timetable.clone();
        Ok(Self {
            monitor: Monitor::start(source, format, &options, 0.0, Failures::default())?,
            warnings: Vec::new(),
            frequency_hz,
            last_file: None,
            source: source.to_owned(),
            timetable,
            gaps_seconds: Vec::new(),
        })
    }

    /// The time from its end to a file that starts then. With no times, there is none.
    pub(super) fn gap_seconds(&self, utc: Option<SystemTime>) -> f64 {
        let both = self.last_file.as_ref().zip(utc);
        both.map_or(0.0, |(last, utc)| last.gap_seconds(utc))
    }

    pub(super) fn runs_on_to(&self, utc: Option<SystemTime>) -> bool {
        (0.0..=LONGEST_GAP_SECONDS).contains(&self.gap_seconds(utc))
    }

    /// Begins a file, after silence for any gap before it.
    pub(super) fn add_file(
        &mut self,
        name: &str,
        utc: Option<SystemTime>,
    ) -> Result<Vec<Report>, MonitorError> {
        let (end_seconds, gap_seconds) = (self.monitor.seconds(), self.gap_seconds(utc));
        let until_seconds = end_seconds + gap_seconds;
        self.timetable.add_file(name.into(), until_seconds, utc);
        if gap_seconds > 0.0 {
            self.gaps_seconds.push((end_seconds, gap_seconds));
        }
        self.monitor.take(Delivery::Overrun { until_seconds })
    }

    pub(super) fn gap_warning(&self) -> Option<String> {
        let first = clock(self.gaps_seconds.first()?.0, 0);
        let seconds: f64 = self.gaps_seconds.iter().map(|gap| gap.1).sum();
        Some(format!(
            "{} and the files joined to it have {seconds:.0} s of gaps between them, \
             the first at {first}, which were taken as silence",
            self.source
        ))
    }
}
