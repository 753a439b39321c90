//! Examines every channel of one source, and reports each alarm and message once.

mod clip;
mod folder;
mod history;
mod logbook;
mod merger;
mod message;
mod receiver;
mod recorder;
mod report;

use std::path::PathBuf;
use std::time::SystemTime;
use std::{io, mem};

use folder::Folder;
use logbook::Logbook;
use merger::Merger;
pub use message::{Message, Mode};
use receiver::{Findings, Receiver};
use recorder::Recorder;
pub use report::{Event, Report};

use crate::audio::file::{CHANNEL_COUNTS, Channel, NoSuchChannel};
use crate::detect::RateError;

/// Findings are gathered at fixed points in the audio, so that how it is split changes nothing.
const TICKS_PER_SECOND: u32 = 8;

/// What a monitor does besides finding alarms.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The modes in which to read messages. The default is none.
    pub read: Vec<Mode>,
    /// The folder in which to save a WAV clip of each alarm, from 10 s before it.
    pub record: Option<PathBuf>,
    /// How long a clip runs after its alarm. The default is 420 s, as a Morse distress message
    /// starts over three minutes after its alarm.
    pub record_after_seconds: f64,
    /// Whether the audio is arriving now, so that reports have `utc` and clips are named by it.
    pub live: bool,
    /// The only channel to examine.
    #[doc(hidden)]
    pub channel: Option<Channel>,
    /// The folder in which to draw each alarm.
    #[doc(hidden)]
    pub plot: Option<PathBuf>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            read: Vec::new(),
            record: None,
            record_after_seconds: 420.0,
            live: false,
            channel: None,
            plot: None,
        }
    }
}

impl Options {
    /// Creates the folders that are named, and checks that they take files.
    #[doc(hidden)]
    pub fn prepare_folders(&self) -> Result<(), Error> {
        let mut folders = self.record.iter().chain(&self.plot);
        folders.try_for_each(|path| folder::prepare(path))
    }
}

/// A monitor cannot be set up.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The sample rate is outside the detector's range.
    #[error(transparent)]
    Rate(#[from] RateError),
    /// The audio has this many channels, which is none or more than 64.
    #[error("{0} channels are outside {min} to {max}", min = CHANNEL_COUNTS.start(), max = CHANNEL_COUNTS.end())]
    ChannelCount(usize),
    #[doc(hidden)]
    #[error(transparent)]
    Channel(#[from] NoSuchChannel),
    /// A folder for clips or pictures does not take files.
    #[error("cannot save files in {}: {cause}\nhint: name a folder that you may write to", path.display())]
    #[non_exhaustive]
    Folder {
        /// The folder.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
}

/// Turns the frames of one source into reports.
pub struct Monitor {
    source: String,
    options: Options,
    feed: Feed,
    /// The samples of one channel, picked out of the frames.
    lane: Vec<f32>,
    findings: Findings,
    merger: Merger,
    logbook: Logbook,
}

/// The parts that are made for one rate and channel count.
struct Feed {
    rate_hz: u32,
    channel_count: usize,
    origin_seconds: f64,
    frame_count: u64,
    receivers: Vec<Receiver>,
    recorder: Option<Recorder>,
}

impl Monitor {
    /// A monitor whose reports will name `source`.
    pub fn new(
        source: &str,
        rate_hz: u32,
        channel_count: usize,
        options: &Options,
    ) -> Result<Self, Error> {
        Ok(Self {
            source: source.to_owned(),
            options: options.clone(),
            feed: Feed::new(source, rate_hz, channel_count, options, 0.0)?,
            lane: Vec::new(),
            findings: Findings::default(),
            merger: Merger::default(),
            logbook: Logbook::default(),
        })
    }

    /// Takes the next whole frames, interleaved, and returns the reports that they complete.
    /// A clip that cannot be saved is a [`Event::Fault`], and the monitor carries on.
    pub fn process(&mut self, mut frames: &[f32]) -> Vec<Report> {
        let channel_count = self.feed.channel_count;
        let tick_frames = u64::from(self.feed.rate_hz / TICKS_PER_SECOND);
        let mut reports = Vec::new();
        while frames.len() >= channel_count {
            let to_tick = (tick_frames - self.feed.frame_count % tick_frames) as usize;
            let count = to_tick.min(frames.len() / channel_count);
            let (piece, rest) = frames.split_at(count * channel_count);
            frames = rest;
            self.hear(piece);
            if count == to_tick {
                reports.append(&mut self.settle());
            }
        }
        reports
    }

    /// Ends the input: alarms that are still sounding end here, and so do their clips.
    pub fn finish(mut self) -> Vec<Report> {
        self.end_feed()
    }

    /// Counts frames that were lost as silence, so that later times stay right.
    #[doc(hidden)]
    pub fn skip(&mut self, frame_count: u64) -> Vec<Report> {
        const STEP: u64 = 1024;
        let channel_count = self.feed.channel_count;
        let silence = vec![0.0; STEP as usize * channel_count];
        let steps = (0..frame_count).step_by(STEP as usize);
        let counts = steps.map(|done| STEP.min(frame_count - done) as usize * channel_count);
        counts
            .flat_map(|count| self.process(&silence[..count]))
            .collect()
    }

    /// Carries on in another format, with the same clock and the next ids.
    #[doc(hidden)]
    pub fn restart(&mut self, rate_hz: u32, channel_count: usize) -> Result<Vec<Report>, Error> {
        let feed = Feed::new(
            &self.source,
            rate_hz,
            channel_count,
            &self.options,
            self.seconds(),
        )?;
        let reports = self.end_feed();
        self.feed = feed;
        Ok(reports)
    }

    /// The length of the audio so far.
    pub fn seconds(&self) -> f64 {
        self.feed.origin_seconds + self.feed.frame_count as f64 / f64::from(self.feed.rate_hz)
    }

    /// A report of `event` on this source, now.
    #[doc(hidden)]
    pub fn report(&self, event: Event) -> Report {
        Report {
            utc: self.options.live.then(SystemTime::now),
            ..Report::new(&self.source, event)
        }
    }

    fn hear(&mut self, frames: &[f32]) {
        let feed = &mut self.feed;
        for (lane, receiver) in feed.receivers.iter_mut().enumerate() {
            let samples = if feed.channel_count == 1 {
                frames
            } else {
                let frames = frames.chunks_exact(feed.channel_count);
                self.lane.clear();
                self.lane
                    .extend(frames.map(|frame| frame[receiver.index()]));
                &self.lane
            };
            receiver.hear(samples, &mut self.findings);
            if let Some(recorder) = &mut feed.recorder {
                recorder.hear(lane, samples);
            }
        }
        feed.frame_count += (frames.len() / feed.channel_count) as u64;
    }

    /// Turns what the channels have found since the last tick into reports.
    fn settle(&mut self) -> Vec<Report> {
        let mut findings = mem::take(&mut self.findings);
        findings.sort();
        let alarms = self.merger.merge(findings.alarms).into_iter();
        let alarms = alarms.map(|(event, channels)| (event.into(), channels));
        let messages = self.logbook.enter(findings.messages, self.seconds());
        let mut reports: Vec<Report> = alarms
            .chain(messages)
            .map(|(event, channels)| Report {
                channels,
                ..self.report(event)
            })
            .collect();

        let recorder = self.feed.recorder.as_mut();
        for reason in recorder
            .map(|recorder| recorder.record(&mut reports))
            .unwrap_or_default()
        {
            let at_seconds = self.seconds();
            reports.push(self.report(Event::Fault { at_seconds, reason }));
        }
        reports
    }

    fn end_feed(&mut self) -> Vec<Report> {
        for receiver in self.feed.receivers.drain(..) {
            receiver.finish(&mut self.findings);
        }
        self.settle()
    }
}

impl Feed {
    fn new(
        source: &str,
        rate_hz: u32,
        channel_count: usize,
        options: &Options,
        origin_seconds: f64,
    ) -> Result<Self, Error> {
        if !CHANNEL_COUNTS.contains(&channel_count) {
            return Err(Error::ChannelCount(channel_count));
        }
        let channels: Vec<usize> = match options.channel {
            Some(only) => vec![only.index(channel_count)? + 1],
            None => (1..=channel_count).collect(),
        };
        let receivers = channels
            .iter()
            .map(|&channel| Receiver::new(channel, rate_hz, origin_seconds, &options.read))
            .collect::<Result<_, _>>()?;
        let open = |path: &PathBuf| Folder::open(path, source, options.live);
        let recorder = options
            .record
            .as_ref()
            .map(open)
            .transpose()?
            .map(|folder| {
                let after_seconds = options.record_after_seconds;
                Recorder::new(
                    folder,
                    after_seconds,
                    rate_hz,
                    channels.len(),
                    origin_seconds,
                )
            });
        Ok(Self {
            rate_hz,
            channel_count,
            origin_seconds,
            frame_count: 0,
            receivers,
            recorder,
        })
    }
}
