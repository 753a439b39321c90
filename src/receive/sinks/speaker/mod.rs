//! A loudspeaker that is silent until an alarm or a distress call opens it.

mod echo;
mod output;

use std::mem;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use output::{ChannelId, SpeakerOutput, SpeakerState, Unmuting};

use crate::audio::card::CardError;
use crate::receive::queue::{Sink, lock};
use crate::receive::report::{Event, Report};

/// Sixteenths of a second: two seconds of 64 channels.
const MOST_WAITING: usize = 2048;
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
        let (channel, since, length) = (None, Instant::now(), TEST_LENGTH);
        (lock(&self.state).unmuting).get_or_insert(Unmuting {
            channel,
            since,
            length,
        });
    }

    /// Its own faults and recoveries since the last call.
    pub fn take_reports(&self) -> Vec<Report> {
        mem::take(&mut lock(&self.state).reports)
    }

    /// An input for one monitor, whose first examined channel has this number.
    pub(in crate::receive) fn tap(&self, first_channel: usize) -> SpeakerTap {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        SpeakerTap {
            speaker: self.clone(),
            number: COUNT.fetch_add(1, Relaxed),
            first_channel,
        }
    }
}

pub(in crate::receive) struct SpeakerTap {
    speaker: Speaker,
    number: usize,
    first_channel: usize,
}

impl SpeakerTap {
    /// Takes audio at the working rate. `index` is the channel's place among those examined.
    pub(in crate::receive) fn hear(&self, index: usize, samples: &[f32]) {
        if self.speaker.is_open() {
            let channel = (self.number, self.first_channel + index);
            self.speaker.audio.send((channel, samples.to_vec()));
        }
    }

    pub(in crate::receive) fn follow(&self, reports: &[Report]) {
        let is_distress = |it: &&Report| it.summons() && !matches!(it.event, Event::Fault { .. });
        if let Some(report) = reports.iter().rfind(is_distress) {
            lock(&self.speaker.state).unmuting = Some(Unmuting {
                channel: report.channels.first().map(|&it| (self.number, it)),
                since: Instant::now(),
                length: self.speaker.mute_after,
            });
        }
    }
}
