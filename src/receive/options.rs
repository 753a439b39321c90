//! How a monitor is set up, and why it may not be.

use std::io::{self, ErrorKind};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::iq::{IqError, IqOptions};
#[cfg(feature = "card")]
use super::sinks::speaker::Speaker;
use super::sinks::tap::Outlet;
use super::timetable::Timetable;
use crate::audio::{CHANNEL_COUNTS, ChannelNumber, NoSuchChannel};
use crate::detect::RateError;
use crate::traffic::Mode;
use crate::trouble::{Explain, Trouble};

/// What a monitor does besides finding alarms.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MonitorOptions {
    /// The modes in which to read messages. The default is none.
    pub read: Vec<Mode>,
    /// Whether to report each signal that the detector weighs, on each channel.
    pub explain: bool,
    /// The folder in which to save a WAV clip of each alarm, from 10 s before it.
    pub record: Option<PathBuf>,
    /// How long a clip runs after its alarm. The default is 420 s, as a Morse distress message
    /// starts over three minutes after its alarm.
    pub record_after_seconds: f64,
    /// The folder in which to draw a spectrogram of each alarm when it ends.
    #[cfg(feature = "plot")]
    pub plot: Option<PathBuf>,
    /// Whether the audio is arriving now. Reports then have `utc`, clips are named by it, and what
    /// the disk is too slow to take is dropped, with a fault.
    pub live: bool,
    /// The only channel to examine. The default is each on its own.
    pub channel: Option<ChannelNumber>,
    pub(super) timetable: Timetable,
    /// The loudspeaker that an alarm or a distress call opens.
    #[cfg(feature = "card")]
    pub speaker: Option<Speaker>,
    pub(super) outlets: Vec<Arc<dyn Outlet>>,
    /// With this, the input is IQ and not audio. Each frequency and mode that is watched in it is
    /// then a channel, and all of them are examined.
    pub iq: Option<IqOptions>,
}

impl Default for MonitorOptions {
    fn default() -> Self {
        Self {
            read: Vec::new(),
            explain: false,
            record: None,
            record_after_seconds: 420.0,
            #[cfg(feature = "plot")]
            plot: None,
            live: false,
            channel: None,
            timetable: Timetable::default(),
            #[cfg(feature = "card")]
            speaker: None,
            outlets: Vec::new(),
            iq: None,
        }
    }
}

impl MonitorOptions {
    /// Finds out now, and not in the middle of an alarm, whether files can be saved.
    pub(super) fn prepare_folders(&self) -> Result<(), MonitorError> {
        #[cfg(feature = "plot")]
        self.plot.as_deref().map_or(Ok(()), prepare_folder)?;
        self.record.as_deref().map_or(Ok(()), prepare_folder)
    }

    /// The places in a frame of the channels to examine.
    pub(super) fn channels(&self, channel_count: usize) -> Result<Range<usize>, MonitorError> {
        if !CHANNEL_COUNTS.contains(&channel_count) {
            return Err(MonitorError::ChannelCount(channel_count));
        }
        let only = self.channel.filter(|_| self.iq.is_none());
        let only = only.map(|only| only.index(channel_count));
        Ok(only.transpose()?.map_or(0..channel_count, |it| it..it + 1))
    }
}

fn prepare_folder(path: &Path) -> Result<(), MonitorError> {
    match std::fs::create_dir_all(path).and_then(|()| tempfile::tempfile_in(path)) {
        // Space may be freed before it is needed, and a watch without clips is still a watch.
        Err(cause) if cause.kind() != ErrorKind::StorageFull => Err(MonitorError::Folder {
            path: path.to_owned(),
            cause,
        }),
        _ => Ok(()),
    }
}

/// A monitor cannot be set up.
#[derive(Debug, thiserror::Error)]
#[error("{}", self.explain())]
#[non_exhaustive]
pub enum MonitorError {
    /// The sample rate is outside the detector's range.
    #[error(transparent)]
    Rate(#[from] RateError),
    /// The audio has this many channels, which is none or more than 64.
    ChannelCount(usize),
    /// The audio lacks the one channel that was to be examined.
    #[error(transparent)]
    Channel(#[from] NoSuchChannel),
    /// The IQ cannot be watched as was asked.
    #[error(transparent)]
    Iq(#[from] IqError),
    /// A folder for clips or pictures does not take files.
    #[non_exhaustive]
    Folder {
        /// The folder.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
}

impl Explain for MonitorError {
    fn explain(&self) -> Trouble {
        let (least, most) = CHANNEL_COUNTS.into_inner();
        match self {
            Self::Rate(error) => error.explain(),
            Self::Channel(error) => error.explain(),
            Self::Iq(error) => error.explain(),
            Self::ChannelCount(count) => Trouble::new(
                format!("{count} channels are outside {least} to {most}"),
                "split them among several inputs",
            ),
            Self::Folder { path, cause } => Trouble::new(
                format!("cannot save files in {}: {cause}", path.display()),
                "name a folder that you may write to",
            ),
        }
    }
}
