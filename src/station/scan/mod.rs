//! Scans recordings, folders and pipes.

mod inputs;
mod ordered;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

pub use inputs::{Input, inputs};

use super::monitor::{self, Event, Monitor, Report};
use crate::audio::file::{Raw, Reader, is_named_as_audio};
use crate::spec::UPPER_TONE_HZ;
use crate::text::spoken_name;

/// The share of a sample rate that the resampler keeps.
const USABLE_BAND: f64 = 0.45;

#[derive(Clone, Debug)]
pub struct Scan {
    pub monitor: monitor::Options,
    /// How to read input that has no header.
    pub raw: Option<Raw>,
    /// How many inputs to scan at once.
    pub jobs: usize,
    /// Once this is set, pipes are closed, files that are being read fail, and no input is begun.
    pub stop: Arc<AtomicBool>,
}

/// What a scan has to tell. Every input ends with a `scanned` report, a fault, `PassedOver` or
/// `NotBegun`.
#[derive(Debug)]
pub enum News {
    Report(Box<Report>),
    Warning(String),
    /// A file in a folder is not audio.
    PassedOver,
    /// The scan was stopped before it had any of this input.
    NotBegun,
}

impl Scan {
    /// Hands `take` the news of each input in turn, and stops if it fails. `advance` is told of the
    /// bytes that are read, from any thread.
    pub fn run<E>(
        &self,
        inputs: &[Input],
        advance: impl Fn(u64) + Sync,
        take: impl FnMut(News) -> Result<(), E>,
    ) -> Result<(), E> {
        let work = |input: &Input, send: &mut dyn FnMut(News) -> bool| {
            let mut job = Job {
                scan: self,
                input,
                source: &input.path.to_string_lossy(),
                send,
                advance: &advance,
                bytes_done: 0,
            };
            job.run();
            job.advance_to(input.bytes.unwrap_or(0));
        };
        ordered::run(inputs, self.jobs, work, take)
    }
}

/// The scan of one input. Its methods return `None` once nothing more is to be done for it.
struct Job<'a> {
    scan: &'a Scan,
    input: &'a Input,
    source: &'a str,
    send: &'a mut dyn FnMut(News) -> bool,
    advance: &'a dyn Fn(u64),
    bytes_done: u64,
}

impl Job<'_> {
    fn run(&mut self) -> Option<()> {
        let mut reader = self.open()?;
        let (rate_hz, channel_count) = (reader.rate_hz(), reader.channel_count());
        let name = spoken_name(self.source);
        let mut monitor =
            match Monitor::new(self.source, rate_hz, channel_count, &self.scan.monitor) {
                Ok(monitor) => monitor,
                Err(error) => return self.fail(0.0, format!("{name}: {error}")),
            };
        let mut warnings = Vec::new();
        if USABLE_BAND * f64::from(rate_hz) < UPPER_TONE_HZ {
            warnings.push(self.warn(format!(
                "{name} has a sample rate of {rate_hz} Hz, too low to hold {UPPER_TONE_HZ} Hz well: \
                 the radiotelephone alarm's two tones may not be found"
            ))?);
        }

        let error = loop {
            if self.is_stopped() && !reader.is_pipe() {
                break Some(format!(
                    "{name} was not read to its end, as the scan was stopped\nhint: scan it again"
                ));
            }
            match reader.read() {
                Ok(Some(frames)) => self.report(monitor.process(frames))?,
                outcome => break outcome.err().map(|error| error.to_string()),
            }
            self.advance_to(reader.bytes_read());
        };
        let seconds = monitor.seconds();
        self.report(monitor.finish())?;
        for warning in reader.warnings() {
            warnings.push(self.warn(warning)?);
        }
        if let Some(error) = error {
            return self.fail(seconds, error);
        }
        if self.is_stopped() && reader.is_pipe() {
            warnings.push(self.warn(format!("{name} was read only until the scan was stopped"))?);
        }
        if seconds == 0.0 {
            warnings.push(self.warn(format!("{name} holds no audio"))?);
        }
        let scanned = Event::Scanned {
            seconds,
            rate_hz,
            channel_count,
            warnings,
        };
        self.report([Report::new(self.source, scanned)])
    }

    fn open(&mut self) -> Option<Reader> {
        let Input {
            path,
            is_from_folder,
            listing_error,
            ..
        } = self.input;
        if self.is_stopped() {
            return self.end_with(News::NotBegun);
        }
        if let Some(error) = listing_error {
            let hint = "check that you may read the folder";
            return self.fail(
                0.0,
                format!("{} cannot be listed: {error}\nhint: {hint}", self.source),
            );
        }
        // Any bytes at all pass for raw samples, so in a folder only the name can tell.
        let is_meant_as_audio = !is_from_folder || is_named_as_audio(path);
        let raw = self.scan.raw.filter(|_| is_meant_as_audio);
        let error = match Reader::open_with(path, raw, Some(&self.scan.stop)) {
            Ok(reader) => return Some(reader),
            // A pipe that is closed before its header is neither empty nor damaged.
            Err(_) if self.is_stopped() => return self.end_with(News::NotBegun),
            Err(error) => error,
        };
        if (*is_from_folder && error.is_other_than_audio())
            || (!is_meant_as_audio && error.is_unrecognized())
        {
            return self.end_with(News::PassedOver);
        }
        self.fail(0.0, error.to_string())
    }

    fn is_stopped(&self) -> bool {
        self.scan.stop.load(Relaxed)
    }

    fn advance_to(&mut self, bytes: u64) {
        let bytes = bytes.min(self.input.bytes.unwrap_or(u64::MAX));
        if bytes > self.bytes_done {
            (self.advance)(bytes - self.bytes_done);
            self.bytes_done = bytes;
        }
    }

    fn report(&mut self, reports: impl IntoIterator<Item = Report>) -> Option<()> {
        reports
            .into_iter()
            .try_for_each(|report| self.tell(News::Report(Box::new(report))))
    }

    fn warn(&mut self, warning: String) -> Option<String> {
        self.tell(News::Warning(warning.clone()))?;
        Some(warning)
    }

    fn fail<T>(&mut self, at_seconds: f64, reason: String) -> Option<T> {
        let fault = Event::Fault { at_seconds, reason };
        self.report([Report::new(self.source, fault)]);
        None
    }

    fn end_with<T>(&mut self, news: News) -> Option<T> {
        self.tell(news);
        None
    }

    fn tell(&mut self, news: News) -> Option<()> {
        (self.send)(news).then_some(())
    }
}
