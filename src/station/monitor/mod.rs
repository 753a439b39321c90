//! Examines every channel of one source, and reports each alarm and message once.

mod clip;
mod feed;
mod folder;
mod history;
mod logbook;
mod merger;
mod message;
#[cfg(feature = "plot")]
mod plotter;
mod receiver;
mod recorder;
mod report;

use std::path::PathBuf;
use std::time::SystemTime;
use std::{io, mem};

use feed::Feed;
use logbook::Logbook;
use merger::Merger;
pub use message::{Message, Mode};
use receiver::Findings;
pub use report::{Event, Report};

use crate::audio::{CHANNEL_COUNTS, ChannelNumber, NoSuchChannel};
use crate::detect::RateError;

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
    /// The folder in which to draw a spectrogram of each alarm when it ends.
    #[cfg(feature = "plot")]
    pub plot: Option<PathBuf>,
    /// Whether the audio is arriving now, so that reports have `utc` and clips are named by it.
    pub live: bool,
    /// The only channel to examine.
    #[doc(hidden)]
    pub channel: Option<ChannelNumber>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            read: Vec::new(),
            record: None,
            record_after_seconds: 420.0,
            #[cfg(feature = "plot")]
            plot: None,
            live: false,
            channel: None,
        }
    }
}

impl Options {
    /// Creates the folders that are named, and checks that they take files.
    #[doc(hidden)]
    pub fn prepare_folders(&self) -> Result<(), Error> {
        #[cfg(feature = "plot")]
        self.plot.as_deref().map_or(Ok(()), folder::prepare)?;
        self.record.as_deref().map_or(Ok(()), folder::prepare)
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
    findings: Findings,
    merger: Merger,
    logbook: Logbook,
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
            findings: Findings::default(),
            merger: Merger::default(),
            logbook: Logbook::default(),
        })
    }

    /// Takes the next whole frames, interleaved, and returns the reports that they complete.
    /// A file that cannot be saved is an [`Event::Fault`], and the monitor carries on.
    pub fn process(&mut self, mut frames: &[f32]) -> Vec<Report> {
        let mut reports = Vec::new();
        while self.feed.hear_until_tick(&mut frames, &mut self.findings) {
            reports.append(&mut self.settle());
        }
        reports
    }

    /// Ends the input: alarms that are still sounding end here, and so do their clips.
    pub fn finish(mut self) -> Vec<Report> {
        self.end_feed()
    }

    /// Counts frames that were lost as silence, so that later times stay right.
    pub(super) fn skip(&mut self, frame_count: u64) -> Vec<Report> {
        const STEP: u64 = 1024;
        let channel_count = self.feed.channel_count();
        let silence = vec![0.0; STEP as usize * channel_count];
        let steps = (0..frame_count).step_by(STEP as usize);
        let counts = steps.map(|done| STEP.min(frame_count - done) as usize * channel_count);
        counts
            .flat_map(|count| self.process(&silence[..count]))
            .collect()
    }

    /// Carries on in another format, with the same clock and the next ids.
    pub(super) fn restart(
        &mut self,
        rate_hz: u32,
        channel_count: usize,
    ) -> Result<Vec<Report>, Error> {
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
        self.feed.seconds()
    }

    /// A report of `event` on this source, now.
    pub(super) fn report(&self, event: Event) -> Report {
        Report {
            utc: self.options.live.then(SystemTime::now),
            ..Report::new(&self.source, event)
        }
    }

    /// Turns what the channels have found since the last tick into reports.
    fn settle(&mut self) -> Vec<Report> {
        let mut findings = mem::take(&mut self.findings);
        findings.sort();
        let alarms = self.merger.merge(findings.alarms).into_iter();
        let alarms = alarms.map(|(event, channels)| (Event::of_detector(event), channels));
        let messages = self.logbook.enter(findings.messages, self.seconds());
        let mut reports: Vec<Report> = alarms
            .chain(messages)
            .map(|(event, channels)| Report {
                channels,
                ..self.report(event)
            })
            .collect();

        for reason in self.feed.save(&mut reports) {
            let at_seconds = self.seconds();
            reports.push(self.report(Event::Fault { at_seconds, reason }));
        }
        reports
    }

    fn end_feed(&mut self) -> Vec<Report> {
        self.feed.finish(&mut self.findings);
        self.settle()
    }
}
