//! The time of day, and the file, of each moment in a source's audio.

use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use super::queue::lock;
use super::report::{Event, Report};
use crate::text::rounded;

/// A scan adds each file as it comes to it, and the monitor and its sinks look them up.
#[derive(Clone, Debug, Default)]
pub(super) struct Timetable(Arc<Mutex<Vec<FileStart>>>);

#[derive(Debug)]
struct FileStart {
    name: String,
    seconds: f64,
    utc: Option<SystemTime>,
    /// Where in the file the recorder took up again after a break, and when.
    captures: Vec<(f64, SystemTime)>,
}

impl Timetable {
    /// With no time of its own, a file follows on from the one before.
    pub(super) fn add_file(
        &self,
        name: String,
        seconds: f64,
        utc: Option<SystemTime>,
        captures: Vec<(f64, SystemTime)>,
    ) {
        let utc = utc.or(self.recorded_utc(seconds));
        lock(&self.0).push(FileStart {
            name,
            seconds,
            utc,
            captures,
        });
    }

    /// There are none unless there are several.
    pub(super) fn joined_files(&self) -> Vec<String> {
        let files = lock(&self.0);
        let joined = files.iter().filter(|_| files.len() > 1);
        joined.map(|it| it.name.clone()).collect()
    }

    /// Gives a report its times of day, and its file.
    pub(super) fn stamp(&self, report: &mut Report, live_seconds: Option<f64>) {
        let Some((start, end)) = report.event.span_seconds() else {
            let is_fault = matches!(report.event, Event::Fault { .. });
            report.start_utc = self.recorded_utc(0.0).filter(|_| is_fault);
            return;
        };
        // As JSON gives them.
        let [start, length] =
            [start, end.unwrap_or(start) - rounded(start, 3)].map(|it| rounded(it, 3));
        report.start_utc = self.utc(start, live_seconds);
        report.end_utc = end.and(report.start_utc).and_then(|utc| later(utc, length));
        let joined = self.look_up(start, |file, seconds| {
            (file.seconds > 0.0).then(|| (file.name.clone(), seconds))
        });
        (report.file, report.file_start_seconds) = joined.unzip();
    }

    /// Each file counts from its own time, so a sample clock's error does not add up.
    fn recorded_utc(&self, seconds: f64) -> Option<SystemTime> {
        self.look_up(seconds, |file, seconds| {
            let begun = file.captures.partition_point(|it| it.0 <= seconds);
            let latest = file.captures[..begun].last().copied();
            let (since_seconds, utc) = latest.or(file.utc.map(|utc| (0.0, utc)))?;
            later(utc, seconds - since_seconds)
        })
    }

    /// `live_seconds` is how far live audio has come. That counts back from the wall clock, as a
    /// sound card's own clock drifts by seconds a day.
    pub(super) fn utc(&self, seconds: f64, live_seconds: Option<f64>) -> Option<SystemTime> {
        match live_seconds {
            Some(now_seconds) => later(SystemTime::now(), seconds - now_seconds),
            None => self.recorded_utc(seconds),
        }
    }

    fn look_up<T>(&self, seconds: f64, read: impl Fn(&FileStart, f64) -> Option<T>) -> Option<T> {
        let files = lock(&self.0);
        let begun = files.partition_point(|file| file.seconds <= seconds);
        let file = files.get(begun.saturating_sub(1))?;
        read(file, seconds - file.seconds)
    }
}

/// Moves a time on, or back, by whole milliseconds.
pub(super) fn later(time: SystemTime, seconds: f64) -> Option<SystemTime> {
    let step = Duration::from_millis((1000.0 * seconds.abs()).round() as u64);
    if seconds < 0.0 {
        time.checked_sub(step)
    } else {
        time.checked_add(step)
    }
}

/// Negative if `to` comes first.
pub(super) fn seconds_between(from: SystemTime, to: SystemTime) -> f64 {
    match to.duration_since(from) {
        Ok(ahead) => ahead.as_secs_f64(),
        Err(behind) => -behind.duration().as_secs_f64(),
    }
}

/// As `2026-03-01T02:14:07Z`, rounded to this many decimals.
pub(super) fn iso_8601(time: SystemTime, decimals: usize) -> String {
    let time = time + Duration::from_millis(500) / 10u32.pow(decimals as u32);
    let time = jiff::Timestamp::try_from(time).unwrap_or_default();
    format!("{time:.decimals$}")
}
