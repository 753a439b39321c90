//! What a monitor reports.

use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use super::coverage::Coverage;
use super::iq::RadioChannel;
use super::pending_file::PendingFile;
use crate::detect::{Alarm, Explanation, Suspect};
use crate::traffic::message::MessageKind;
use crate::traffic::{Mode, Received};
use crate::trouble::Trouble;

/// How long a report waits for the name of its file. A sound disk begins a clip in milliseconds,
/// and a picture takes a second to draw on a slow machine.
const LIVE_CLIP_PATIENCE: Duration = Duration::from_millis(500);
const LIVE_PLOT_PATIENCE: Duration = Duration::from_secs(4);
const RECORDING_PATIENCE: Duration = Duration::from_secs(12);

/// One thing that happened on one source.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The file or device.
    pub source: String,
    /// When it was reported, on a live watch.
    pub utc: Option<SystemTime>,
    /// When an alarm or a message started, if the time of day is known. For `Scanned` and for a
    /// fault in a recording, when the audio did.
    pub start_utc: Option<SystemTime>,
    /// When it ended, if it has.
    pub end_utc: Option<SystemTime>,
    /// The radio frequency, if the recording or the IQ gives it.
    pub frequency_hz: Option<f64>,
    /// The file that it starts in, if that was joined to the source.
    pub file: Option<String>,
    /// How far into that file it starts.
    pub file_start_seconds: Option<f64>,
    /// The channels that it was heard on, counting from 1.
    pub channels: Vec<usize>,
    /// In IQ, the frequency and mode of each of those channels.
    pub heard_on: Vec<RadioChannel>,
    /// The file that it is being recorded to.
    pub clip: Option<PathBuf>,
    /// The picture that was drawn of it.
    pub plot: Option<PathBuf>,
    /// What happened.
    pub event: Event,
    /// On the last report of a source, the account of when it was heard.
    pub(super) coverage: Coverage,
    pub(super) pending_clip: Option<PendingFile>,
    pub(super) pending_plot: Option<PendingFile>,
    #[cfg(feature = "web")]
    pub(super) excerpt: Option<PageExcerpt>,
}

/// Where a page will find a report's sound and picture. They are made later, on another thread.
#[cfg(feature = "web")]
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub(super) struct PageExcerpt {
    pub(super) name: String,
    /// The seconds from its start to the event's, or less than none if that was not kept.
    pub(super) lead: f64,
    pub(super) seconds: f64,
}

/// What can happen on a source. Times count from the start of its audio.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// An alarm has been recognized, and may still be sounding.
    Begin(Alarm),
    /// It has stopped, or the input has.
    End(Alarm),
    /// A loud and lasting signal was nearly an alarm, but outside the rules or unclear.
    Suspect(Suspect),
    /// The detector weighed a signal. It says so only if it was asked to
    /// [explain](super::MonitorOptions::explain).
    Candidate(Explanation),
    /// A made-up alarm was recognized. It is not a real one.
    SelfTest(Alarm),
    /// A transmission was read.
    Message(ReceivedMessage),
    /// A DSC distress call was recognized but failed its check.
    Damaged(ReceivedMessage),
    /// This DSC distress alert has had no acknowledgement for three minutes.
    Unacknowledged(ReceivedMessage),
    /// The input is IQ. This comes before any other event of it.
    #[non_exhaustive]
    Watching {
        /// The middle of its band, if that is known.
        centre_hz: Option<f64>,
        /// Its sample rate, which is also the band's width.
        rate_hz: u32,
        /// What is watched in it. The first is channel 1.
        channels: Vec<RadioChannel>,
    },
    /// The input was read to its end, or the watch has ended.
    #[non_exhaustive]
    Scanned {
        /// The length of its audio.
        seconds: f64,
        /// Its sample rate.
        rate_hz: u32,
        /// Its channels, whether examined or not.
        channel_count: usize,
        /// What was wrong with it.
        warnings: Vec<String>,
        /// The files that were joined to make it, if there were several.
        files: Vec<String>,
    },
    /// The source cannot be heard, or something cannot be saved.
    #[non_exhaustive]
    Fault {
        /// When that was found.
        at_seconds: f64,
        /// The cause, and perhaps a line that starts with `hint:`.
        reason: String,
    },
    /// The source can be heard again.
    #[non_exhaustive]
    Recovered {
        /// When that was found.
        at_seconds: f64,
    },
}

impl Event {
    pub(super) fn fault(at_seconds: f64, trouble: &Trouble) -> Self {
        let reason = trouble.to_string();
        Self::Fault { at_seconds, reason }
    }

    /// When an alarm, a message or the input started and, if it has, ended.
    pub(super) fn span_seconds(&self) -> Option<(f64, Option<f64>)> {
        match self {
            Self::Begin(it) => Some((it.start_seconds, None)),
            Self::End(it) => Some((it.start_seconds, Some(it.end_seconds))),
            Self::Suspect(it) => Some((it.start_seconds, Some(it.end_seconds))),
            Self::Candidate(it) => Some((it.start_seconds, Some(it.end_seconds))),
            Self::Message(it) | Self::Damaged(it) | Self::Unacknowledged(it) => {
                Some((it.start_seconds, Some(it.end_seconds)))
            }
            Self::Scanned { seconds, .. } => Some((0.0, Some(*seconds))),
            _ => None,
        }
    }

    /// The value of `event` in JSON.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Begin(_) => "begin",
            Self::End(_) => "end",
            Self::Suspect(_) => "suspect",
            Self::Candidate(_) => "candidate",
            Self::SelfTest(_) => "self-test",
            Self::Message(_) => "message",
            Self::Damaged(_) => "damaged",
            Self::Unacknowledged(_) => "unacknowledged",
            Self::Watching { .. } => "watching",
            Self::Scanned { .. } => "scanned",
            Self::Fault { .. } => "fault",
            Self::Recovered { .. } => "recovered",
        }
    }
}

impl Report {
    pub(super) fn new(source: &str, event: Event) -> Self {
        Self {
            source: source.to_owned(),
            utc: None,
            start_utc: None,
            end_utc: None,
            frequency_hz: None,
            file: None,
            file_start_seconds: None,
            channels: Vec::new(),
            heard_on: Vec::new(),
            clip: None,
            plot: None,
            event,
            coverage: Coverage::default(),
            pending_clip: None,
            pending_plot: None,
            #[cfg(feature = "web")]
            excerpt: None,
        }
    }

    /// A fault of something other than a watch's audio, which happens now.
    #[cfg(feature = "card")]
    #[doc(hidden)]
    pub fn live_fault(source: &str, at_seconds: f64, trouble: &Trouble) -> Self {
        let mut fault = Self::new(source, Event::fault(at_seconds, trouble));
        fault.utc = Some(SystemTime::now());
        fault
    }

    /// Whether someone should be called: for the start of an alarm, a distress call or its relay in
    /// any mode, a DSC alert that goes unanswered, a fault, and a self-test.
    pub fn summons(&self) -> bool {
        match &self.event {
            Event::Begin(_) | Event::Unacknowledged(_) => true,
            Event::SelfTest(_) | Event::Fault { .. } => true,
            Event::Message(message) | Event::Damaged(message) => message.opens_alert,
            _ => false,
        }
    }

    /// Whether it is of an alarm or a distress call.
    #[cfg(feature = "card")]
    pub(super) fn is_distress(&self) -> bool {
        match self.event {
            Event::End(_) => true,
            Event::SelfTest(_) | Event::Fault { .. } => false,
            _ => self.summons(),
        }
    }

    /// Whether it is a further copy of a DSC alert, and tells a person nothing new.
    pub fn is_repeat(&self) -> bool {
        matches!(&self.event, Event::Message(it) | Event::Damaged(it) if it.is_repeat)
    }

    /// Fills in `clip` and `plot`, once those files are there to be opened. If the audio may be
    /// live, a stalled disk costs the report its file's name, and not its timeliness.
    pub(super) fn name_files(&mut self, may_be_live: bool) {
        let (clip_patience, plot_patience) = match may_be_live {
            true => (LIVE_CLIP_PATIENCE, LIVE_PLOT_PATIENCE),
            false => (RECORDING_PATIENCE, RECORDING_PATIENCE),
        };
        if let Some(clip) = self.pending_clip.take() {
            self.clip = clip.path(clip_patience);
        }
        if let Some(plot) = self.pending_plot.take() {
            self.plot = plot.path(plot_patience);
        }
    }
}

/// One transmission that was read.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReceivedMessage {
    /// How it was sent.
    pub mode: Mode,
    /// When it started.
    pub start_seconds: f64,
    /// When it ended.
    pub end_seconds: f64,
    /// Its words, or for DSC a description of the call.
    pub text: String,
    /// Which form of distress, urgency or safety traffic it has, such as `distress`.
    pub kind: Option<&'static str>,
    received: Box<Received>,
    /// Whether it is the first copy of an attempt at a distress call or relay.
    pub(super) opens_alert: bool,
    pub(super) is_repeat: bool,
    /// When it was found to have had no answer.
    pub(super) overdue_at_seconds: Option<f64>,
}

impl ReceivedMessage {
    /// `origin_seconds` is when its decoder started.
    pub(super) fn new(received: Received, origin_seconds: f64) -> Self {
        Self {
            mode: received.mode(),
            start_seconds: origin_seconds + received.seconds().start,
            end_seconds: origin_seconds + received.seconds().end,
            text: received.text(),
            kind: received.kind().map(MessageKind::name),
            received: Box::new(received),
            opens_alert: false,
            is_repeat: false,
            overdue_at_seconds: None,
        }
    }

    /// All that its decoder made of it, such as a DSC call's values. The times in there count from
    /// the source's last change of format.
    pub fn received(&self) -> &Received {
        &self.received
    }
}
