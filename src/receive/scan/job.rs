//! The scan of one input, or of one series of files.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use super::inputs::ScanInput;
use super::recording::OpenRecording;
use super::series::TimedFile;
use super::silence;
use super::update::ScanUpdate;
use crate::audio::file::{self, Metadata, Raw, Reader, StartTime, Zone};
use crate::audio::{Delivery, GapCause, Source};
use crate::dsp::RATES_HZ;
use crate::receive::iq::{self, QuadratureCheck};
use crate::receive::options::MonitorOptions;
use crate::receive::queue::{Queue, lock};
use crate::receive::report::Report;
use crate::receive::timetable::{later, seconds_between};
use crate::spec::UPPER_TONE_HZ;
use crate::text::spoken_name;
use crate::trouble::{Remedy, Trouble};

/// The share of a sample rate that the resampler keeps.
const USABLE_BAND: f64 = 0.45;
/// A pipe may never end, so its silence is told of after this long.
const PIPE_SILENCE_SECONDS: f64 = 60.0;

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
        let (mut options, metadata) = (self.monitor.clone(), reader.metadata);
        let is_stereo = reader.channel_count() == 2;
        let has_no_audio_rate = !RATES_HZ.contains(&reader.rate_hz());
        let seems_iq = is_stereo && (metadata.is_iq == Some(true) || has_no_audio_rate);
        let is_iq = match options.iq {
            // A recorder saves its audio in the same folder.
            Some(_) => !input.is_from_folder || is_stereo && metadata.is_iq != Some(false),
            None => self.recognizes_iq && seems_iq,
        };
        let mut iq = options.iq.take().unwrap_or_default();
        iq.centre_hz = iq.centre_hz.or(metadata.frequency_hz);
        options.iq = is_iq.then_some(iq);
        options
    }
}

pub(super) struct Job<'a> {
    context: &'a JobContext<'a>,

    tell: &'a dyn Fn(ScanUpdate),
    /// The input that is being read.
    input: &'a ScanInput,
    bytes_counted: u64,
    recording: Option<OpenRecording<'a>>,
    /// The time that the first file gives itself, once there has been one.
    first_utc: Option<Option<SystemTime>>,
}

impl<'a> Job<'a> {
    pub(super) fn run(context: &JobContext, series: &[&ScanInput], queue: &Queue<ScanUpdate>) {
        let tell = &|mut update| {
            if let ScanUpdate::Report(report) = &mut update {
                (context.at_once)(report);
            }
            // A file loses nothing by waiting, but a pipe may be live.
            if !series[0].is_pipe() {
                queue.wait_for_room(Duration::MAX);
            }
            queue.push(update);
        };
        let mut job = Job {
            context,
            tell,
            input: series[0],
            bytes_counted: 0,
            recording: None,
            first_utc: None,
        };
        for input in series {
            (job.input, job.bytes_counted) = (input, 0);
            let outcome = job.contain(|job| job.open().and_then(|reader| job.scan(reader)));
            job.count_bytes(input.bytes.unwrap_or(0));
            if let Err(ending) = outcome {
                if !matches!(
                    ending,
                    ScanUpdate::PassedOver { .. } | ScanUpdate::Clip { .. }
                ) {
                    job.end_series();
                }
                tell(ending);
            }
        }
        job.end_series();
    }

    /// Makes a panic the input's fault, so that the other inputs are still scanned.
    fn contain(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<(), ScanUpdate>,
    ) -> Result<(), ScanUpdate> {
        panic::catch_unwind(AssertUnwindSafe(|| work(self))).unwrap_or_else(|_| {
            let source = self.input.source();
            let cause = format!(
                "{} was not read to its end, through a bug",
                spoken_name(&source)
            );
            Err(self.refusal(Trouble::new(cause, "report that, with the recording")))
        })
    }

    fn end_series(&mut self) {
        let ended = self.contain(|job| {
            job.end_recording(None);
            Ok(())
        });
        ended.unwrap_or_else(self.tell);
    }

    /// An error is the input's only update.
    fn open(&self) -> Result<Reader, ScanUpdate> {
        let (input, source) = (self.input, self.input.source());
        if self.is_stopped() {
            return Err(ScanUpdate::NotBegun { source });
        } else if input.is_skipped_clip {
            return Err(ScanUpdate::Clip { source });
        } else if let Some(error) = &input.listing_error {
            let cause = format!("{source} cannot be listed: {error}");
            return Err(self.refusal(Trouble::new(cause, "check that you may read the folder")));
        }
        self.context.open(input).map_err(|error| {
            let is_other = input.is_from_folder && error.is_other_than_audio();
            // A pipe that is closed before its header is neither empty nor damaged.
            if self.is_stopped() {
                ScanUpdate::NotBegun { source }
            } else if is_other || (!input.is_meant_as_audio() && error.is_unrecognized()) {
                ScanUpdate::PassedOver { source }
            } else {
                self.refusal(error.into())
            }
        })
    }

    fn scan(&mut self, mut reader: Reader) -> Result<(), ScanUpdate> {
        let utc = self.start_utc(reader.metadata);
        let rate_hz = reader.rate_hz();
        let mut recording = self.recording_for(&mut reader, utc)?;
        if recording.is_audio() && USABLE_BAND * f64::from(rate_hz) < UPPER_TONE_HZ {
            recording.warn(format!(
                "{} has a sample rate of {rate_hz} Hz, too low to hold {UPPER_TONE_HZ} Hz well: \
                 the radiotelephone alarm's two tones may not be found",
                spoken_name(&self.input.source())
            ));
        }
        let outcome = self.read_to_end(&mut reader, &mut recording, utc);
        for hole in reader.holes_seconds() {
            recording.note_gap(GapCause::Damage, hole);
        }
        for warning in reader.warnings() {
            recording.warn(warning);
        }
        let timed = |(utc, &seconds)| TimedFile {
            name: self.input.source(),
            frequency_hz: reader.metadata.frequency_hz,
            utc,
            seconds,
        };
        recording.last_file = utc.zip(outcome.as_ref().ok()).map(timed);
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
        if let Some(assumed) = stated
            .or(metadata.start)
            .and_then(|it| it.assumed_zone(zone))
        {
            let mut note = format!("a time with no zone was taken to be in {assumed}");
            if zone.is_none() {
                note += &format!("; if that is wrong, {}", Remedy::StateTimeZone);
            }
            (self.tell)(ScanUpdate::Note(note));
        }
        if metadata.is_dated_by_hour && stated.is_none() {
            let note = "a name with only an hour was taken to start on that hour; \
                        its times are early if the recorder started later, or left out pauses";
            (self.tell)(ScanUpdate::Note(note.into()));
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
        reader: &mut Reader,
        utc: Option<SystemTime>,
    ) -> Result<OpenRecording<'a>, ScanUpdate> {
        if let Some(recording) = self.recording.take_if(|it| it.runs_on_to(utc)) {
            recording.adapt(reader);
            return Ok(recording);
        }
        let overlapped = self
            .recording
            .as_ref()
            .filter(|it| it.gap_seconds(utc) < 0.0);
        let overlapped = overlapped.and_then(|it| it.last_file.clone());
        self.end_recording(None);

        let source = self.input.source();
        let options = self.context.options_for(self.input, reader);
        let iq = options.iq.as_ref();
        let unwatched = iq.and_then(|it| iq::unwatched(it, reader.rate_hz(), &options.read));
        let mut recording = OpenRecording::new(&source, reader, options, self.tell)
            .map_err(|error| self.refusal(Trouble::from(error).about(spoken_name(&source))))?;
        if let Some(why) = unwatched {
            recording.warn(format!("{} {why}", spoken_name(&source)));
        }
        if let Some(TimedFile { name, .. }) = overlapped {
            let warning = format!("{source} starts before {name} ends, and was not joined to it");
            recording.warn(warning);
        }
        Ok(recording)
    }

    /// Returns the length of the input's audio.
    fn read_to_end(
        &mut self,
        reader: &mut Reader,
        recording: &mut OpenRecording,
        utc: Option<SystemTime>,
    ) -> Result<f64, Trouble> {
        let source = self.input.source();
        let name = spoken_name(&source);
        let named = |error| Trouble::from(error).about(name);
        let captures = self.capture_times(reader, utc);
        recording.add_file(&source, utc, captures).map_err(named)?;
        let may_be_iq = self.context.recognizes_iq && reader.metadata.is_iq.is_none();
        let is_stereo = recording.is_audio() && reader.channel_count() == 2;
        let mut quadrature =
            (may_be_iq && is_stereo).then(|| QuadratureCheck::new(reader.rate_hz()));
        let mut is_judged = false;
        let (options, is_pipe) = (self.context.monitor, reader.is_pipe);
        while let delivery @ Delivery::Frames(format, frames) = reader.next()? {
            // A pipe ends by itself once the scan is stopped.
            if self.is_stopped() && !is_pipe {
                let cause = format!("{name} was not read to its end, as the scan was stopped");
                return Err(Trouble::new(cause, "scan it again"));
            }
            recording.take(delivery).map_err(named)?;
            if quadrature
                .take_if(|it| format.channel_count == 2 && it.hear(frames))
                .is_some()
            {
                let (iq, centre) = (Remedy::StateIq, Remedy::StateCentre);
                recording.warn(format!(
                    "{name} looks like IQ and was read as audio, so an alarm may be missed; {iq} and {centre}"
                ));
            }
            self.count_bytes(reader.bytes_read());
            if let Some(misfit) = reader.raw_misfit() {
                recording.warn(format!("{name} {misfit}"));
            } else if is_pipe && !is_judged && reader.seconds >= PIPE_SILENCE_SECONDS {
                is_judged = true;
                if let Some(finding) = silence::finding(reader, options) {
                    recording.warn(format!("{name}, in its first minute, {finding}"));
                }
            }
        }
        if self.is_stopped() && is_pipe {
            recording.warn(format!("{name} was read only until the scan was stopped"));
        }
        is_judged |= reader.raw_misfit().is_some();
        if reader.seconds == 0.0 {
            recording.warn(format!("{name} holds no audio"));
        } else if !is_judged && let Some(finding) = silence::finding(reader, options) {
            recording.warn(format!("{name} {finding}"));
        }
        if let Some((outage, seconds)) = silence::outage(reader, options) {
            recording.warn(format!("{name} {outage}"));
            recording.note_gap(GapCause::Fault, &seconds);
        }
        Ok(reader.seconds)
    }

    /// Where the input takes up a new time of day. Each moves as its start at `utc` was moved.
    fn capture_times(&self, reader: &Reader, utc: Option<SystemTime>) -> Vec<(f64, SystemTime)> {
        let own_utc = |time: StartTime| time.utc(self.context.zone);
        let both = reader.metadata.start.map(own_utc).zip(utc);
        let moved_seconds = both.map_or(0.0, |(own, utc)| seconds_between(own, utc));
        let moved = |&(seconds, time)| Some((seconds, later(own_utc(time), moved_seconds)?));
        reader.capture_times.iter().filter_map(moved).collect()
    }

    fn end_recording(&mut self, failure: Option<Trouble>) {
        if let Some(recording) = self.recording.take() {
            recording.end(failure);
        }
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

    fn refusal(&self, trouble: Trouble) -> ScanUpdate {
        ScanUpdate::fault(&self.input.source(), &trouble)
    }
}
