//! The scan of one input, or of one series of files.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use super::inputs::ScanInput;
use super::recording::OpenRecording;
use super::series::TimedFile;
use super::silence::SilenceCheck;
use crate::audio::file::{self, Metadata, Raw, Reader, StartTime, Zone};
use crate::audio::{Delivery, Source};
use crate::dsp::RATES_HZ;
use crate::receive::options::MonitorOptions;
use crate::receive::queue::{Queue, lock};
use crate::receive::report::{Event, Report};
use crate::receive::timetable::{later, seconds_between};
use crate::spec::UPPER_TONE_HZ;
use crate::text::spoken_name;

/// The share of a sample rate that the resampler keeps.
const USABLE_BAND: f64 = 0.45;
/// A pipe may never end, so its silence is told of after this long.
const PIPE_SILENCE_SECONDS: f64 = 60.0;

/// What a scan has to tell. Every input, or run of joined files, ends with a `scanned` report, a
/// fault, `PassedOver`, `Clip` or `NotBegun`.
#[derive(Debug)]
#[non_exhaustive]
pub enum ScanUpdate {
    /// Something happened on an input.
    Report(Box<Report>),
    /// Something is wrong with an input that can still be read.
    Warning(String),
    /// A file in a folder is not audio.
    PassedOver,
    /// A file in a folder is a clip that was saved from other audio, and is not scanned.
    Clip,
    /// Something was assumed, or is advised. The same may come for many inputs.
    Note(String),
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
    pub(super) start_time: Option<StartTime>,
    pub(super) zone: Option<&'a Zone>,
    pub(super) timed_files: Mutex<Vec<TimedFile>>,
    pub(super) stop: &'a Arc<AtomicBool>,
    pub(super) bytes_read: AtomicU64,
    pub(super) at_once: &'a (dyn Fn(&mut Report) + Sync),
}

impl JobContext<'_> {
    pub(super) fn open(&self, input: &ScanInput) -> Result<Reader, file::Error> {
        // Any bytes at all pass for raw samples, so in a folder only the name can tell.
        let raw = self.raw.filter(|_| input.is_meant_as_audio());
        Reader::open_with(&input.path, raw, Some(self.stop))
    }

    /// The monitor's options, with whether this input is IQ and where its centre is.
    fn options_for(&self, input: &ScanInput, reader: &Reader) -> MonitorOptions {
        let (mut options, metadata) = (self.monitor.clone(), reader.metadata());
        let is_stereo = reader.channel_count() == 2;
        let is_iq = match options.iq {
            // A recorder saves its audio in the same folder.
            Some(_) => !input.is_from_folder || is_stereo && metadata.is_iq != Some(false),
            None => {
                let is_too_fast_for_audio = reader.rate_hz() > *RATES_HZ.end();
                self.recognizes_iq
                    && is_stereo
                    && (metadata.is_iq == Some(true) || is_too_fast_for_audio)
            }
        };
        let mut iq = options.iq.take().unwrap_or_default();
        iq.centre_hz = iq.centre_hz.or(metadata.frequency_hz);
        options.iq = is_iq.then_some(iq);
        options
    }
}

pub(super) struct Job<'a> {
    context: &'a JobContext<'a>,
    queue: &'a Queue<ScanUpdate>,
    /// The input that is being read.
    input: &'a ScanInput,
    bytes_counted: u64,
    recording: Option<OpenRecording>,
    /// The time that the first file gives itself, once there has been one.
    first_utc: Option<Option<SystemTime>>,
}

impl<'a> Job<'a> {
    pub(super) fn run(
        context: &'a JobContext<'a>,
        series: &[&'a ScanInput],
        queue: &'a Queue<ScanUpdate>,
    ) {
        let mut job = Self {
            context,
            queue,
            input: series[0],
            bytes_counted: 0,
            recording: None,
            first_utc: None,
        };
        for input in series {
            (job.input, job.bytes_counted) = (input, 0);
            let outcome = job.open().and_then(|reader| job.scan(reader));
            job.count_bytes(input.bytes.unwrap_or(0));
            if let Err(ending) = outcome {
                if !matches!(ending, ScanUpdate::PassedOver | ScanUpdate::Clip) {
                    job.end_recording(None);
                }
                job.tell(ending);
            }
        }
        job.end_recording(None);
    }

    /// An error is the input's only update.
    fn open(&self) -> Result<Reader, ScanUpdate> {
        let input = self.input;
        if self.is_stopped() {
            return Err(ScanUpdate::NotBegun);
        } else if input.is_skipped_clip {
            return Err(ScanUpdate::Clip);
        } else if let Some(error) = &input.listing_error {
            let (name, hint) = (input.source(), "check that you may read the folder");
            return Err(self.refusal(format!("{name} cannot be listed: {error}\nhint: {hint}")));
        }
        self.context.open(input).map_err(|error| {
            let is_other = input.is_from_folder && error.is_other_than_audio();
            // A pipe that is closed before its header is neither empty nor damaged.
            if self.is_stopped() {
                ScanUpdate::NotBegun
            } else if is_other || (!input.is_meant_as_audio() && error.is_unrecognized()) {
                ScanUpdate::PassedOver
            } else {
                self.refusal(error.to_string())
            }
        })
    }

    fn scan(&mut self, mut reader: Reader) -> Result<(), ScanUpdate> {
        let source = self.input.source();
        let utc = self.start_utc(reader.metadata());
        let mut recording = self.recording_for(&reader, utc)?;
        let outcome = self.read_to_end(&mut reader, &mut recording, utc);
        for warning in reader.warnings() {
            self.warn(&mut recording, warning);
        }
        recording.last_file = utc
            .zip(outcome.as_ref().ok())
            .map(|(utc, &seconds)| TimedFile {
                name: source,
                frequency_hz: reader.metadata().frequency_hz,
                utc,
                seconds,
            });
        lock(&self.context.timed_files).extend(recording.last_file.clone());
        self.recording = Some(recording);
        if let Err(reason) = outcome {
            self.end_recording(Some(reason));
        }
        Ok(())
    }

    /// A stated time is that of the first file, and the others keep their distance from it.
    fn start_utc(&mut self, metadata: Metadata) -> Option<SystemTime> {
        let (stated, zone) = (self.context.start_time, self.context.zone);
        let assumed = stated
            .or(metadata.start)
            .and_then(|it| it.assumed_zone(zone));
        if let Some(assumed) = assumed {
            let remedy = if zone.is_none() {
                "; if that is wrong, state the time zone"
            } else {
                ""
            };
            self.tell(ScanUpdate::Note(format!(
                "a time with no zone was taken to be in {assumed}{remedy}"
            )));
        }
        let own_utc = metadata.start.map(|time| time.utc(zone));
        let is_first = self.first_utc.is_none();
        let first_utc = *self.first_utc.get_or_insert(own_utc);
        match stated.map(|time| time.utc(zone)) {
            None => own_utc,
            Some(utc) if is_first => Some(utc),
            Some(utc) => later(utc, seconds_between(first_utc?, own_utc?)),
        }
    }

    /// The recording that the input carries on, or else a new one.
    fn recording_for(
        &mut self,
        reader: &Reader,
        utc: Option<SystemTime>,
    ) -> Result<OpenRecording, ScanUpdate> {
        if let Some(recording) = self.recording.take_if(|it| it.runs_on_to(utc)) {
            return Ok(recording);
        }
        let overlapped = self
            .recording
            .as_ref()
            .filter(|it| it.gap_seconds(utc) < 0.0);
        let overlapped = overlapped.and_then(|it| it.last_file.clone());
        self.end_recording(None);

        let (source, format, metadata) = (self.input.source(), reader.format(), reader.metadata());
        let options = self.context.options_for(self.input, reader);
        let frequency_hz = metadata.frequency_hz.filter(|_| options.iq.is_none());
        let mut recording = OpenRecording::new(&source, format, options, frequency_hz)
            .map_err(|error| self.refusal(format!("{}: {error}", spoken_name(&source))))?;
        if let Some(TimedFile { name, .. }) = overlapped {
            let warning = format!("{source} starts before {name} ends, and was not joined to it");
            self.warn(&mut recording, warning);
        }
        Ok(recording)
    }

    /// Returns the length of the input's audio.
    fn read_to_end(
        &mut self,
        reader: &mut Reader,
        recording: &mut OpenRecording,
        utc: Option<SystemTime>,
    ) -> Result<f64, String> {
        let source = self.input.source();
        let (name, rate_hz) = (spoken_name(&source), reader.format().rate_hz);
        let named = |error| format!("{name}: {error}");
        let reports = recording.add_file(&source, utc).map_err(named)?;
        self.report(recording, reports);
        if USABLE_BAND * f64::from(rate_hz) < UPPER_TONE_HZ {
            self.warn(recording, format!(
                "{name} has a sample rate of {rate_hz} Hz, too low to hold {UPPER_TONE_HZ} Hz well: \
                 the radiotelephone alarm's two tones may not be found"
            ));
        }
        let mut silence = SilenceCheck::default();
        let (mut may_warn_of_silence, mut may_warn_of_misfit) = (reader.is_pipe(), true);
        loop {
            // A pipe ends by itself once the scan is stopped.
            if self.is_stopped() && !reader.is_pipe() {
                let hint = "scan it again";
                return Err(format!(
                    "{name} was not read to its end, as the scan was stopped\nhint: {hint}"
                ));
            }
            let delivery @ Delivery::Frames(format, frames) = reader.next()? else {
                break;
            };
            silence.hear(format, frames);
            let reports = recording.monitor.take(delivery).map_err(named)?;
            self.report(recording, reports);
            self.count_bytes(reader.bytes_read());
            if may_warn_of_misfit && may_warn_of_silence && silence.seconds >= PIPE_SILENCE_SECONDS
            {
                may_warn_of_silence = false;
                self.warn_of_silence(
                    recording,
                    &silence,
                    &format!("{name}, in its first minute,"),
                );
            }
            if may_warn_of_misfit && let Some(misfit) = reader.raw_misfit() {
                may_warn_of_misfit = false;
                self.warn(recording, format!("{name} {misfit}"));
            }
        }
        if self.is_stopped() && reader.is_pipe() {
            self.warn(
                recording,
                format!("{name} was read only until the scan was stopped"),
            );
        }
        if silence.seconds == 0.0 {
            self.warn(recording, format!("{name} holds no audio"));
        } else if reader.raw_misfit().is_none() && (may_warn_of_silence || !reader.is_pipe()) {
            self.warn_of_silence(recording, &silence, name);
        }
        Ok(silence.seconds)
    }

    fn warn_of_silence(
        &self,
        recording: &mut OpenRecording,
        silence: &SilenceCheck,
        subject: &str,
    ) {
        let examined = self.context.monitor.channels(silence.channel_count());
        if let Some(finding) = examined.ok().and_then(|places| silence.finding(places)) {
            self.warn(recording, format!("{subject} {finding}"));
        }
    }

    /// Gives the last reports of the recording that is being heard, if there is one.
    fn end_recording(&mut self, failure: Option<String>) {
        let Some(recording) = &mut self.recording.take() else {
            return;
        };
        let reports = recording.monitor.end_input();
        self.report(recording, reports);
        let faults = recording.monitor.finish_saving();
        self.report(recording, faults);
        if let Some(warning) = recording.gap_warning() {
            self.warn(recording, warning);
        }
        let last = match failure {
            Some(reason) => recording.monitor.fault(reason),
            None => recording.monitor.scanned(recording.warnings.clone()),
        };
        let gaps_seconds = recording.gaps_seconds.clone();
        self.report(
            recording,
            vec![Report {
                gaps_seconds,
                ..last
            }],
        );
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
        let fault = Report::new(&self.input.source(), Event::Fault { at_seconds, reason });
        ScanUpdate::Report(Box::new(fault))
    }

    fn report(&self, recording: &OpenRecording, reports: Vec<Report>) {
        for mut report in reports {
            report.frequency_hz = report.frequency_hz.or(recording.frequency_hz);
            self.tell(ScanUpdate::Report(Box::new(report)));
        }
    }

    fn warn(&self, recording: &mut OpenRecording, warning: String) {
        if !recording.warnings.contains(&warning) {
            self.tell(ScanUpdate::Warning(warning.clone()));
            recording.warnings.push(warning);
        }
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
