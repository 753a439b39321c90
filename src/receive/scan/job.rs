//! The scan of one input.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::Duration;

use super::inputs::ScanInput;
use crate::audio::file::{Raw, Reader, is_named_as_audio};
use crate::audio::{Delivery, Source};
use crate::dsp::RATES_HZ;
use crate::receive::monitor::Monitor;
use crate::receive::options::MonitorOptions;
use crate::receive::queue::Queue;
use crate::receive::report::{Event, Report};
use crate::receive::sinks::folder::Failures;
use crate::spec::UPPER_TONE_HZ;
use crate::text::spoken_name;

/// The share of a sample rate that the resampler keeps.
const USABLE_BAND: f64 = 0.45;

/// What a scan has to tell. Every input ends with a `scanned` report, a fault, `PassedOver` or
/// `NotBegun`.
#[derive(Debug)]
#[non_exhaustive]
pub enum ScanUpdate {
    /// Something happened on an input.
    Report(Box<Report>),
    /// Something is wrong with an input that can still be read.
    Warning(String),
    /// A file in a folder is not audio.
    PassedOver,
    /// The scan was stopped before it had any of this input.
    NotBegun,
    /// How much of all the inputs has been read. It comes at least five times a second.
    BytesRead(u64),
}

/// What the jobs of one scan have in common.
pub(super) struct JobContext<'a> {
    pub(super) monitor: &'a MonitorOptions,
    pub(super) raw: Option<Raw>,
    pub(super) recognizes_iq: bool,
    pub(super) stop: &'a Arc<AtomicBool>,
    pub(super) bytes_read: AtomicU64,
    pub(super) at_once: &'a (dyn Fn(&mut Report) + Sync),
}

pub(super) struct Job<'a> {
    context: &'a JobContext<'a>,
    input: &'a ScanInput,
    source: String,
    queue: &'a Queue<ScanUpdate>,
    bytes_counted: u64,
    warnings: Vec<String>,
}

impl<'a> Job<'a> {
    pub(super) fn new(
        context: &'a JobContext<'a>,
        input: &'a ScanInput,
        queue: &'a Queue<ScanUpdate>,
    ) -> Self {
        Self {
            context,
            input,
            source: input.path.to_string_lossy().into_owned(),
            queue,
            bytes_counted: 0,
            warnings: Vec::new(),
        }
    }

    pub(super) fn run(mut self) {
        let last = self.open().map(|reader| self.scan(reader));
        self.count_bytes(self.input.bytes.unwrap_or(0));
        self.tell(last.unwrap_or_else(|ending| ending));
    }

    /// An error is the input's only update.
    fn open(&self) -> Result<Reader, ScanUpdate> {
        let (path, is_from_folder) = (&self.input.path, self.input.is_from_folder);
        if self.is_stopped() {
            return Err(ScanUpdate::NotBegun);
        }
        if let Some(error) = &self.input.listing_error {
            let (name, hint) = (&self.source, "check that you may read the folder");
            return Err(self.refusal(format!("{name} cannot be listed: {error}\nhint: {hint}")));
        }
        // Any bytes at all pass for raw samples, so in a folder only the name can tell.
        let is_meant_as_audio = !is_from_folder || is_named_as_audio(path);
        let raw = self.context.raw.filter(|_| is_meant_as_audio);
        Reader::open_with(path, raw, Some(self.context.stop)).map_err(|error| {
            let is_other = is_from_folder && error.is_other_than_audio();
            // A pipe that is closed before its header is neither empty nor damaged.
            if self.is_stopped() {
                ScanUpdate::NotBegun
            } else if is_other || (!is_meant_as_audio && error.is_unrecognized()) {
                ScanUpdate::PassedOver
            } else {
                self.refusal(error.to_string())
            }
        })
    }

    /// Returns the input's last update.
    fn scan(&mut self, mut reader: Reader) -> ScanUpdate {
        let (name, format) = (spoken_name(&self.source).to_owned(), reader.format());
        let (options, failures) = (&self.options_for(&reader), Failures::default());
        let mut monitor = match Monitor::start(&self.source, format, options, 0.0, failures) {
            Ok(monitor) => monitor,
            Err(error) => return self.refusal(format!("{name}: {error}")),
        };
        let rate_hz = format.rate_hz;
        if USABLE_BAND * f64::from(rate_hz) < UPPER_TONE_HZ {
            self.warn(format!(
                "{name} has a sample rate of {rate_hz} Hz, too low to hold {UPPER_TONE_HZ} Hz well: \
                 the radiotelephone alarm's two tones may not be found"
            ));
        }
        let outcome = self.read_to_end(&name, &mut reader, &mut monitor);
        self.report(monitor.end_input());
        self.report(monitor.finish_saving());
        for warning in reader.warnings() {
            self.warn(warning);
        }
        if let Err(reason) = outcome {
            return ScanUpdate::Report(Box::new(monitor.fault(reason)));
        }
        if self.is_stopped() && reader.is_pipe() {
            self.warn(format!("{name} was read only until the scan was stopped"));
        }
        if monitor.seconds() == 0.0 {
            self.warn(format!("{name} holds no audio"));
        }
        ScanUpdate::Report(Box::new(monitor.scanned(self.warnings.clone())))
    }

    /// The monitor's options, with whether this input is IQ and where its centre is.
    fn options_for(&self, reader: &Reader) -> MonitorOptions {
        let (mut options, metadata) = (self.context.monitor.clone(), reader.metadata());
        let is_stereo = reader.channel_count() == 2;
        let is_iq = match options.iq {
            // A recorder saves its audio in the same folder.
            Some(_) => !self.input.is_from_folder || is_stereo && metadata.is_iq != Some(false),
            None => {
                let is_too_fast_for_audio = reader.rate_hz() > *RATES_HZ.end();
                self.context.recognizes_iq
                    && is_stereo
                    && (metadata.is_iq == Some(true) || is_too_fast_for_audio)
            }
        };
        let mut iq = options.iq.take().unwrap_or_default();
        iq.centre_hz = iq.centre_hz.or(metadata.frequency_hz);
        options.iq = is_iq.then_some(iq);
        options
    }

    fn read_to_end(
        &mut self,
        name: &str,
        reader: &mut Reader,
        monitor: &mut Monitor,
    ) -> Result<(), String> {
        // A pipe ends by itself once the scan is stopped.
        while !self.is_stopped() || reader.is_pipe() {
            let reports = match reader.next()? {
                Delivery::End => return Ok(()),
                delivery => monitor.take(delivery),
            };
            self.report(reports.map_err(|error| format!("{name}: {error}"))?);
            self.count_bytes(reader.bytes_read());
        }
        Err(format!(
            "{name} was not read to its end, as the scan was stopped\nhint: scan it again"
        ))
    }

    fn is_stopped(&self) -> bool {
        self.context.stop.load(Relaxed)
    }

    fn count_bytes(&mut self, read_so_far: u64) {
        let read_so_far = read_so_far.min(self.input.bytes.unwrap_or(u64::MAX));
        let more = read_so_far.saturating_sub(self.bytes_counted);
        self.context.bytes_read.fetch_add(more, Relaxed);
        self.bytes_counted += more;
    }

    fn refusal(&self, reason: String) -> ScanUpdate {
        let at_seconds = 0.0;
        let fault = Report::new(&self.source, Event::Fault { at_seconds, reason });
        ScanUpdate::Report(Box::new(fault))
    }

    fn report(&self, reports: Vec<Report>) {
        for report in reports {
            self.tell(ScanUpdate::Report(Box::new(report)));
        }
    }

    fn warn(&mut self, warning: String) {
        self.tell(ScanUpdate::Warning(warning.clone()));
        self.warnings.push(warning);
    }

    fn tell(&self, mut update: ScanUpdate) {
        if let ScanUpdate::Report(report) = &mut update {
            (self.context.at_once)(report);
        }
        // A file loses nothing by waiting, but a pipe may be live.
        if !self.input.is_pipe() {
            self.queue.wait_for_room(Duration::MAX);
        }
        self.queue.push(update);
    }
}

/// Even after a panic, so that the scan does not wait for ever.
impl Drop for Job<'_> {
    fn drop(&mut self) {
        self.queue.close();
    }
}
