//! Examines every channel of one source, and reports each alarm and message once.

use std::fmt;
use std::ops::Range;
use std::time::SystemTime;

use super::alarm_merger::AlarmMerger;
use super::coverage::{Coverage, Gap};
use super::iq::IqTuner;
use super::message_merger::MessageMerger;
use super::options::{MonitorError, MonitorOptions};
use super::receiver::{Findings, Receiver};
use super::report::{Event, ReceivedMessage, Report};
use super::sinks::set::Sinks;
use crate::audio::{Delivery, Format, GapCause};
use crate::dsp::{FrontEnd, WORKING_RATE_HZ};
use crate::trouble::Trouble;

/// No alarm, clip or wait for an acknowledgement spans a longer gap.
pub(super) const LONGEST_GAP_SECONDS: f64 = 600.0;

/// Turns the frames of one source into reports.
///
/// ```
/// use autoalarm::receive::{Event, Monitor, MonitorOptions};
///
/// let alarm = autoalarm::synth::radiotelephone(30.0)?.samples(8000);
/// let stereo: Vec<f32> = alarm.flat_map(|sample| [sample, sample / 2.0]).collect();
///
/// let mut monitor = Monitor::new("example", 8000, 2, &MonitorOptions::default())?;
/// let reports = monitor.process(&stereo);
/// assert!(matches!(reports[0].event, Event::Begin(_)));
/// assert_eq!(monitor.finish()[0].channels, [1, 2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Monitor {
    pub(super) source: String,
    options: MonitorOptions,
    /// Until this is known, the monitor only keeps the time.
    input: Option<Format>,
    /// Makes audio of the input, if that is IQ.
    tuner: Option<IqTuner>,
    /// The event that lists what the tuner watches, until it has been reported.
    watching: Option<Event>,
    /// That of the audio.
    format: Format,
    /// The time of the first frame in this format, and how many there have been.
    origin_seconds: f64,
    frame_count: u64,
    /// The places in a frame of the channels that are examined. Each has a receiver and findings.
    channels: Range<usize>,
    receivers: Vec<Receiver>,
    findings: Vec<Findings>,
    /// The samples of one channel, picked out of the frames.
    picked: Vec<f32>,
    alarms: AlarmMerger,
    messages: MessageMerger,
    sinks: Sinks,
    pub(super) coverage: Coverage,
}

impl Monitor {
    /// A monitor whose reports will name `source`.
    pub fn new(
        source: &str,
        rate_hz: u32,
        channel_count: usize,
        options: &MonitorOptions,
    ) -> Result<Self, MonitorError> {
        let mut monitor = Self::idle(source, options, Sinks::new(source, options));
        monitor.set_format(Format::new(rate_hz, channel_count))?;
        options.prepare_folders()?;
        Ok(monitor)
    }

    /// Takes the next whole frames, interleaved, and returns the reports that they complete.
    ///
    /// Clips and pictures are saved by other threads, and a report waits briefly for one that it
    /// names. A file that cannot be saved is an [`Event::Fault`], and the monitor carries on.
    pub fn process(&mut self, frames: &[f32]) -> Vec<Report> {
        let reports = self.take_frames(frames);
        self.name_files(reports)
    }

    /// Ends the input: alarms that are still sounding end here, and so do their clips.
    pub fn finish(mut self) -> Vec<Report> {
        let mut reports = self.end_input();
        reports.extend(self.finish_saving());
        self.name_files(reports)
    }

    /// The length of the audio so far.
    pub fn seconds(&self) -> f64 {
        self.origin_seconds + self.frame_count as f64 / f64::from(self.format.rate_hz)
    }

    /// A monitor whose input has no format yet.
    pub(super) fn idle(source: &str, options: &MonitorOptions, sinks: Sinks) -> Self {
        Self {
            source: source.to_owned(),
            options: options.clone(),
            input: None,
            tuner: None,
            watching: None,
            format: Format::new(WORKING_RATE_HZ, 1),
            origin_seconds: 0.0,
            frame_count: 0,
            channels: 0..0,
            receivers: Vec::new(),
            findings: Vec::new(),
            picked: Vec::new(),
            alarms: AlarmMerger::default(),
            messages: MessageMerger::default(),
            sinks,
            coverage: Coverage::default(),
        }
    }

    /// Ends any input in another format, and carries on with new receivers, the same clock and the
    /// next ids. Audio that only gains channels does not end.
    pub(super) fn set_format(&mut self, input: Format) -> Result<Vec<Report>, MonitorError> {
        if self.input == Some(input) {
            return Ok(Vec::new());
        }
        let (iq, read) = (self.options.iq.as_ref(), &self.options.read);
        let tuner = iq.map(|iq| IqTuner::new(input, iq, read)).transpose()?;
        let format = tuner.as_ref().map_or(input, IqTuner::format);
        let channels = self.options.channels(format.channel_count)?;
        let is_wider =
            |old: Format| old.rate_hz == input.rate_hz && old.channel_count < input.channel_count;
        if self.input.is_some_and(is_wider) {
            return self.add_channels(input, channels).map(|()| Vec::new());
        }
        let receiver = |_| Receiver::new(format.rate_hz, &self.options);
        let receivers = channels.clone().map(receiver).collect::<Result<_, _>>()?;
        let watching = tuner.as_ref().map(|tuner| Event::Watching {
            centre_hz: iq.and_then(|iq| iq.centre_hz),
            rate_hz: input.rate_hz,
            channels: tuner.channels().to_vec(),
        });

        let reports = self.end_input();
        self.input = Some(input);
        (self.origin_seconds, self.frame_count) = (self.seconds(), 0);
        // Audio is all from one frequency, as far as anyone can tell.
        self.alarms.frequencies = match &tuner {
            Some(tuner) => tuner.frequencies().collect(),
            None => vec![channels.clone()],
        };
        (self.tuner, self.watching, self.format) = (tuner, watching, format);
        self.findings = vec![Findings::since(self.origin_seconds); channels.len()];
        (self.channels, self.receivers) = (channels, receivers);
        (self.sinks).open(
            &self.alarms.frequencies,
            format.rate_hz,
            self.origin_seconds,
        );
        Ok(reports)
    }

    /// Takes whatever a source gives. The reports have not yet waited for their files.
    pub(super) fn take(&mut self, delivery: Delivery) -> Result<Vec<Report>, MonitorError> {
        Ok(match delivery {
            Delivery::Frames(format, frames) => {
                let mut reports = self.set_format(format)?;
                reports.extend(self.take_frames(frames));
                reports
            }
            Delivery::Gap {
                cause,
                lost_seconds,
                until_seconds,
            } => {
                self.note_gap(cause, self.seconds()..until_seconds, lost_seconds);
                self.pass_time(until_seconds)?
            }
            Delivery::Pause { until_seconds } => self.pass_time(until_seconds)?,
            Delivery::Waiting | Delivery::End => Vec::new(),
        })
    }

    /// Enters in the account that some time was not heard. Live, it has only now ended.
    pub(super) fn note_gap(&mut self, cause: GapCause, seconds: Range<f64>, lost_seconds: f64) {
        let seconds = seconds.start..seconds.end.max(seconds.start);
        let utc = |at| (self.options.timetable).utc(at, self.options.live.then_some(seconds.end));
        let utc = utc(seconds.end - lost_seconds).zip(utc(seconds.end));
        let utc = utc.map(|(start, end)| start..end);
        self.coverage.add(Gap {
            cause,
            seconds,
            utc,
            lost_seconds,
        });
    }

    /// Returns what was still undecided or unfinished.
    pub(super) fn end_input(&mut self) -> Vec<Report> {
        let mut audio = Vec::new();
        self.tuner.iter_mut().for_each(|it| it.finish(&mut audio));
        let mut reports = self.decide(&audio);
        for (receiver, findings) in self.receivers.drain(..).zip(&mut self.findings) {
            receiver.finish(findings);
        }
        reports.extend(self.tick());
        reports
    }

    /// Waits for the last clips and pictures, and returns the faults in saving them.
    pub(super) fn finish_saving(&mut self) -> Vec<Report> {
        self.sinks.close();
        self.faults()
    }

    pub(super) fn name_files(&self, mut reports: Vec<Report>) -> Vec<Report> {
        for report in &mut reports {
            report.name_files(self.options.live);
        }
        reports
    }

    /// A report of `event` on this source, now.
    pub(super) fn report(&self, event: Event) -> Report {
        let mut report = Report::new(&self.source, event);
        report.utc = self.options.live.then(SystemTime::now);
        let live_seconds = self.options.live.then(|| self.seconds());
        self.options.timetable.stamp(&mut report, live_seconds);
        report
    }

    pub(super) fn fault(&self, trouble: &Trouble) -> Report {
        self.report(Event::fault(self.seconds(), trouble))
    }

    /// The last report of an input that was heard to its end.
    pub(super) fn scanned(&self, warnings: Vec<String>) -> Report {
        let input = self.input.unwrap_or(self.format);
        self.report(Event::Scanned {
            seconds: self.seconds(),
            rate_hz: input.rate_hz,
            channel_count: input.channel_count,
            warnings,
            files: self.options.timetable.joined_files(),
        })
    }

    /// The places in a frame of input that are listened to.
    #[cfg(feature = "card")]
    pub(super) fn channels(&self) -> Range<usize> {
        match self.tuner {
            Some(_) => 0..2,
            None => self.channels.clone(),
        }
    }

    /// The channels that were there run on, with their alarms and their clips.
    fn add_channels(&mut self, input: Format, channels: Range<usize>) -> Result<(), MonitorError> {
        while self.receivers.len() < channels.len() {
            self.receivers
                .push(Receiver::new(input.rate_hz, &self.options)?);
            self.findings.push(Findings::since(self.seconds()));
        }
        (self.input, self.format) = (Some(input), input);
        if self.channels != channels {
            (self.alarms.frequencies, self.channels) = (vec![channels.clone()], channels);
            let seconds = self.seconds();
            (self.sinks).record(&self.alarms.frequencies, input.rate_hz, seconds);
        }
        Ok(())
    }

    fn take_frames(&mut self, frames: &[f32]) -> Vec<Report> {
        let Some(tuner) = &mut self.tuner else {
            return self.decide(frames);
        };
        let mut audio = Vec::new();
        tuner.process(frames, &mut audio);
        let mut reports = Vec::from_iter(self.watching.take().map(|event| self.report(event)));
        reports.extend(self.decide(&audio));
        reports
    }

    fn decide(&mut self, mut frames: &[f32]) -> Vec<Report> {
        // Findings are gathered at fixed points in the audio, so that how it is split changes
        // nothing. At the ends of the front end's blocks, that costs no copying.
        let tick_frames = 2 * FrontEnd::block_length(self.format.rate_hz) as u64;
        let mut reports = Vec::new();
        loop {
            let to_tick = (tick_frames - self.frame_count % tick_frames) as usize;
            let count = to_tick.min(frames.len() / self.format.channel_count);
            let (piece, rest) = frames.split_at(count * self.format.channel_count);
            self.hear(piece);
            self.frame_count += count as u64;
            if count < to_tick {
                return reports;
            }
            reports.append(&mut self.tick());
            frames = rest;
        }
    }

    fn hear(&mut self, frames: &[f32]) {
        for (index, receiver) in self.receivers.iter_mut().enumerate() {
            let (place, channel_count) = (self.channels.start + index, self.format.channel_count);
            let samples = pick_channel(frames, place, channel_count, &mut self.picked);
            receiver.process(samples, &mut self.findings[index], |chunk| {
                self.sinks.hear(place, chunk.samples);
            });
            self.sinks.hear_input(place, samples);
        }
    }

    /// Turns what the channels have found since the last tick into reports.
    fn tick(&mut self) -> Vec<Report> {
        // Nearly every tick of a plain scan has nothing to do.
        let is_empty = |it: &Findings| it.alarms.is_empty() && it.messages.is_empty();
        if self.sinks.is_empty()
            && !self.messages.is_waiting()
            && self.findings.iter().all(is_empty)
        {
            return Vec::new();
        }
        let (mut alarms, mut messages) = (Vec::new(), Vec::new());
        for (channel, findings) in (self.channels.start + 1..).zip(&mut self.findings) {
            for mut event in findings.alarms.drain(..) {
                event.delay(findings.origin_seconds);
                alarms.push((channel, event));
            }
            for received in findings.messages.drain(..) {
                messages.push((
                    channel,
                    ReceivedMessage::new(received, findings.origin_seconds),
                ));
            }
        }
        let (alarms, mut reports) = (self.alarms.merge(alarms), Vec::new());
        let mut messages = self.messages.merge(messages, self.seconds());
        if self.receivers.is_empty() {
            messages.extend(self.messages.release());
        }
        for (event, channels) in alarms.into_iter().chain(messages) {
            let report = reports.push_mut(self.report(event));
            if let Some(tuner) = &self.tuner {
                report.heard_on = channels.iter().map(|it| tuner.channels()[it - 1]).collect();
            }
            report.frequency_hz = report.heard_on.first().and_then(|it| it.frequency_hz);
            report.channels = channels;
        }
        self.sinks.follow(&mut reports);
        reports.extend(self.faults());
        reports
    }

    fn faults(&self) -> Vec<Report> {
        let failures = self.sinks.take_failures();
        failures.iter().map(|it| self.fault(it)).collect()
    }

    /// Counts time that brought no audio, so that later times stay right.
    fn pass_time(&mut self, until_seconds: f64) -> Result<Vec<Report>, MonitorError> {
        const STEP: u64 = 1024;
        let seconds = until_seconds - self.seconds();
        if seconds > LONGEST_GAP_SECONDS {
            return self.start_again(until_seconds);
        }
        let frame_count = (seconds * f64::from(self.format.rate_hz)).round() as u64;
        let silence = vec![0.0; STEP as usize * self.format.channel_count];
        let mut reports = Vec::new();
        for done in (0..frame_count).step_by(STEP as usize) {
            let count = STEP.min(frame_count - done) as usize * self.format.channel_count;
            reports.extend(self.decide(&silence[..count]));
        }
        Ok(reports)
    }

    /// To examine hours of silence would keep the watch deaf for longer still.
    fn start_again(&mut self, origin_seconds: f64) -> Result<Vec<Report>, MonitorError> {
        let (mut reports, watching) = (self.end_input(), self.watching.take());
        (self.tuner, self.origin_seconds, self.frame_count) = (None, origin_seconds, 0);
        if let Some(input) = self.input.take() {
            reports.extend(self.set_format(input)?);
        }
        self.watching = watching;
        Ok(reports)
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Monitor");
        fields.field("source", &self.source).finish_non_exhaustive()
    }
}

fn pick_channel<'a>(
    frames: &'a [f32],
    place: usize,
    channel_count: usize,
    picked: &'a mut Vec<f32>,
) -> &'a [f32] {
    picked.clear();
    match (channel_count, place) {
        (1, _) => return frames,
        // A fixed stride lets the compiler vectorize the common case.
        (2, 0) => picked.extend(frames.as_chunks().0.iter().map(|&[left, _]| left)),
        (2, _) => picked.extend(frames.as_chunks().0.iter().map(|&[_, right]| right)),
        _ => picked.extend(frames.chunks_exact(channel_count).map(|frame| frame[place])),
    }
    picked
}
