//! One input, or several files that follow on from each other, as one monitor hears them.

use std::ops::Range;
use std::time::SystemTime;

use super::series::TimedFile;
use super::update::ScanUpdate;
use crate::audio::file::Reader;
use crate::audio::{Delivery, Format, GapCause};
use crate::receive::monitor::{LONGEST_GAP_SECONDS, Monitor};
use crate::receive::options::{MonitorError, MonitorOptions};
use crate::receive::report::{Event, Report};
use crate::receive::sinks::set::Sinks;
use crate::receive::timetable::Timetable;
use crate::text::clock;
use crate::trouble::Trouble;

pub(super) struct OpenRecording<'a> {
    monitor: Monitor,
    tell: &'a dyn Fn(ScanUpdate),
    warnings: Vec<String>,
    frequency_hz: Option<f64>,
    /// That of the audio so far. IQ has none, as to resample it would narrow its band.
    audio_format: Option<Format>,
    /// The first file's own rate, if it was too low to be kept.
    low_rate_hz: Option<u32>,
    /// The file that was read last, if its time is known.
    pub(super) last_file: Option<TimedFile>,
    source: String,
    timetable: Timetable,
    /// Where the latest file starts.
    file_start_seconds: f64,
}

impl<'a> OpenRecording<'a> {
    pub(super) fn new(
        source: &str,
        reader: &mut Reader,
        mut options: MonitorOptions,
        tell: &'a dyn Fn(ScanUpdate),
    ) -> Result<Self, MonitorError> {
        let (is_audio, rate_hz) = (options.iq.is_none(), reader.rate_hz());
        if is_audio {
            reader.settle_rate();
        }
        let timetable = Timetable::default();
        options.timetable = timetable.clone();
        let mut monitor = Monitor::idle(source, &options, Sinks::new(source, &options));
        monitor.set_format(reader.format)?;
        Ok(Self {
            monitor,
            tell,
            warnings: Vec::new(),
            frequency_hz: reader.metadata.frequency_hz.filter(|_| is_audio),
            audio_format: is_audio.then_some(reader.format),
            low_rate_hz: (rate_hz < reader.rate_hz()).then_some(rate_hz),
            last_file: None,
            source: source.to_owned(),
            timetable,
            file_start_seconds: 0.0,
        })
    }

    pub(super) fn is_audio(&self) -> bool {
        self.audio_format.is_some()
    }

    /// The time from its end to a file that starts then. With no times, there is none.
    pub(super) fn gap_seconds(&self, utc: Option<SystemTime>) -> f64 {
        let both = self.last_file.as_ref().zip(utc);
        both.map_or(0.0, |(last, utc)| last.gap_seconds(utc))
    }

    pub(super) fn runs_on_to(&self, utc: Option<SystemTime>) -> bool {
        (0.0..=LONGEST_GAP_SECONDS).contains(&self.gap_seconds(utc))
    }

    /// Has the next file give its audio in this recording's format, so that alarms and clips run on.
    pub(super) fn adapt(&self, reader: &mut Reader) {
        if let Some(format) = self.audio_format {
            reader.follow_on_from(format);
        }
    }

    /// Begins a file, after silence for any gap before it.
    pub(super) fn add_file(
        &mut self,
        name: &str,
        utc: Option<SystemTime>,
        captures: Vec<(f64, SystemTime)>,
    ) -> Result<(), MonitorError> {
        let (end_seconds, gap_seconds) = (self.monitor.seconds(), self.gap_seconds(utc));
        let until_seconds = end_seconds + gap_seconds;
        self.timetable
            .add_file(name.into(), until_seconds, utc, captures);
        self.file_start_seconds = until_seconds;
        if gap_seconds == 0.0 {
            return Ok(());
        }
        self.take(Delivery::Gap {
            cause: GapCause::BetweenFiles,
            lost_seconds: gap_seconds,
            until_seconds,
        })
    }

    pub(super) fn take(&mut self, delivery: Delivery) -> Result<(), MonitorError> {
        if let (Delivery::Frames(format, _), Some(known)) = (delivery, &mut self.audio_format) {
            *known = format;
        }
        let reports = self.monitor.take(delivery)?;
        self.report(reports);
        Ok(())
    }

    /// Enters in the account that a part of the latest file was not heard.
    pub(super) fn note_gap(&mut self, cause: GapCause, seconds: &Range<f64>) {
        let [start, end] = [seconds.start, seconds.end]
            .map(|it| self.monitor.seconds().min(self.file_start_seconds + it));
        if start < end {
            self.monitor.note_gap(cause, start..end, end - start);
        }
    }

    /// Each warning is given once.
    pub(super) fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            (self.tell)(ScanUpdate::Warning(warning.clone()));
            self.warnings.push(warning);
        }
    }

    /// Gives its last reports.
    pub(super) fn end(mut self, failure: Option<Trouble>) {
        let reports = self.monitor.end_input();
        self.report(reports);
        let faults = self.monitor.finish_saving();
        self.report(faults);
        let (coverage, is_join) = (self.monitor.coverage.clone(), |it| {
            it == GapCause::BetweenFiles
        });
        if let Some(first) = coverage.gaps().iter().find(|gap| is_join(gap.cause)) {
            let seconds = coverage.lost_seconds(0.0, is_join);
            let (source, first) = (&self.source, clock(first.seconds.start, 0));
            self.warn(format!(
                "{source} and the files joined to it have {seconds:.0} s of gaps between them, \
                 the first at {first}, which were taken as silence"
            ));
        }
        let mut last = match failure {
            Some(trouble) => self.monitor.fault(&trouble),
            None => self.monitor.scanned(self.warnings.clone()),
        };
        if let Event::Scanned { rate_hz, .. } = &mut last.event {
            *rate_hz = self.low_rate_hz.unwrap_or(*rate_hz);
        }
        last.coverage = coverage;
        self.report(vec![last]);
    }

    fn report(&self, reports: Vec<Report>) {
        for mut report in reports {
            report.frequency_hz = report.frequency_hz.or(self.frequency_hz);
            (self.tell)(ScanUpdate::Report(Box::new(report)));
        }
    }
}
