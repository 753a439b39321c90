//! A loudspeaker that is silent until an alarm or a distress call opens it.

mod echo;
mod output;

use std::mem;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

#[cfg(feature = "web")]
pub(in crate::receive) use output::SPEAKER_PREFIX;
use output::{ChannelId, SpeakerOutput, SpeakerState, Unmuting};

use crate::audio::card::CardError;
use crate::receive::queue::{Sink, lock};
use crate::receive::report::{Event, Report};
use crate::receive::sinks::tap::{AudioTap, ChannelAudio};

/// Eighths of a second: two seconds of 64 channels.
const MOST_WAITING: usize = 1024;
const TEST_LENGTH: Duration = Duration::from_secs(5);
const CLOSE_PATIENCE: Duration = Duration::from_secs(1);

/// The muted loudspeaker of a watch receiver. Put a clone in each watch's
/// [`MonitorOptions`](crate::receive::MonitorOptions).
///
/// An alarm or a distress call opens it on the channel that heard it. It begins with a short hiss,
/// and if any watched channel hears that, it mutes itself with a fault.
#[derive(Clone, Debug)]
pub struct Speaker {
    state: Arc<Mutex<SpeakerState>>,
    audio: Arc<Sink<(ChannelId, Vec<f32>)>>,
    mute_after: Duration,
}

impl Speaker {
    /// Opens a sound card, by its id, or its name or a part of that. It will mute itself
    /// `mute_after` the last alarm or distress call.
    pub fn open(device: &str, mute_after: Duration) -> Result<Self, CardError> {
        let state = Arc::<Mutex<SpeakerState>>::default();
        let mut output = SpeakerOutput::open(device, Arc::clone(&state))?;
        let audio = Sink::spawn(MOST_WAITING, CLOSE_PATIENCE, move |it| output.serve(it));
        Ok(Self {
            state,
            audio: Arc::new(audio),
            mute_after,
        })
    }

    /// Silences it until the next alarm or distress call.
    pub fn mute(&self) {
        lock(&self.state).unmuting = None;
    }

    /// Whether it is playing a channel.
    pub fn is_open(&self) -> bool {
        lock(&self.state).unmuting.is_some()
    }

    /// Opens it for five seconds, to try its volume and that no input hears it.
    pub fn test(&self) {
        (lock(&self.state).unmuting).get_or_insert(Unmuting {
            channel: None,
            since: Instant::now(),
            length: TEST_LENGTH,
        });
    }

    /// Its own faults and recoveries since the last call.
    pub fn take_reports(&self) -> Vec<Report> {
        mem::take(&mut lock(&self.state).reports)
    }
}

impl AudioTap for Speaker {
    fn follow(&mut self, source: &str, audio: &ChannelAudio, reports: &mut [Report]) {
        let id = |&channel: &usize| (source.to_owned(), channel);
        if self.is_open() {
            for (channel, samples) in audio {
                self.audio.send((id(channel), samples.clone()));
            }
        }
        let opens_it = |it: &&Report| it.is_distress() && !matches!(it.event, Event::End(_));
        if let Some(report) = reports.iter().rfind(opens_it) {
            lock(&self.state).unmuting = Some(Unmuting {
                channel: report.channels.first().map(id),
                since: Instant::now(),
                length: self.mute_after,
            });
        }
    }
}
