//! The loudspeaker's own thread, which plays the open channel and watches over the card.

use std::iter;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant, SystemTime};

use super::echo::EchoSearch;
use crate::audio::card::{CardError, Playback};
use crate::dsp::{Resampler, WORKING_RATE_HZ};
use crate::receive::queue::{Queued, lock};
use crate::receive::report::{Event, Report};
use crate::trouble::Trouble;

/// Silence that goes before the audio, so that its uneven arrival does not chop it.
const CUSHION_SECONDS: f64 = 0.3;
/// Audio that would wait longer than this is dropped, as when the input's clock is the faster.
const LONGEST_DELAY_SECONDS: f64 = 1.5;
/// That delay, and the buffers of both cards.
const ECHO_WINDOW: Duration = Duration::from_secs(4);
const REOPEN_INTERVAL: Duration = Duration::from_secs(1);
const PASSBAND_HZ: f64 = 3100.0;

/// What comes before the device in the source of a loudspeaker's reports.
pub(in crate::receive) const SPEAKER_PREFIX: &str = "speaker:";

/// A source's name, and the number of one of its channels.
pub(super) type ChannelId = (String, usize);

/// What the monitors, the user and the thread share. None holds it while it waits for anything.
#[derive(Debug, Default)]
pub(super) struct SpeakerState {
    pub(super) unmuting: Option<Unmuting>,
    pub(super) reports: Vec<Report>,
}

#[derive(Debug)]
pub(super) struct Unmuting {
    /// A test takes whichever is heard first.
    pub(super) channel: Option<ChannelId>,
    pub(super) since: Instant,
    pub(super) length: Duration,
}

pub(super) struct SpeakerOutput {
    device: String,
    state: Arc<Mutex<SpeakerState>>,
    started: Instant,
    /// The open card, or else when it was last tried.
    card: Result<(Playback, Resampler), Instant>,
    /// While it is playing: when it began, and the search for its hiss.
    playing: Option<(Instant, EchoSearch<ChannelId>)>,
}

impl SpeakerOutput {
    pub(super) fn open(device: &str, state: Arc<Mutex<SpeakerState>>) -> Result<Self, CardError> {
        Ok(Self {
            device: device.to_owned(),
            state,
            started: Instant::now(),
            card: Ok(open_card(device)?),
            playing: None,
        })
    }

    pub(super) fn serve(&mut self, queued: Queued<(ChannelId, Vec<f32>)>) {
        self.check_card();
        let mut state = lock(&self.state);
        state.unmuting.take_if(|it| it.since.elapsed() > it.length);
        let Some(unmuting) = state.unmuting.as_mut().filter(|_| self.card.is_ok()) else {
            self.playing = None;
            return;
        };
        let Queued::Item((channel, samples)) = queued else {
            return;
        };
        let is_wanted = *unmuting.channel.get_or_insert(channel.clone()) == channel;
        drop(state);

        let (since, mut search) = self.playing.take().unwrap_or_else(|| {
            let search = EchoSearch::new();
            self.play(search.hiss());
            (Instant::now(), search)
        });
        if since.elapsed() < ECHO_WINDOW && search.finds_it(channel, &samples) {
            lock(&self.state).unmuting = None;
            return self.fault(&Trouble::new(
                "the loudspeaker has been muted, as an input hears it",
                "give it a card of its own, or keep it away from the microphone",
            ));
        }
        self.playing = Some((since, search));
        if is_wanted {
            self.play(&samples);
        }
    }

    fn play(&mut self, samples: &[f32]) {
        let Ok((playback, resampler)) = &mut self.card else {
            return;
        };
        let rate_hz = f64::from(playback.rate_hz());
        let cushion = match playback.waiting() {
            0 => (CUSHION_SECONDS * rate_hz) as usize,
            count if count as f64 > LONGEST_DELAY_SECONDS * rate_hz => return,
            _ => 0,
        };
        let mut resampled = Vec::new();
        resampler.process(samples, &mut resampled);
        playback.top_up(&mut iter::repeat_n(0.0, cushion).chain(resampled));
    }

    /// A loudspeaker that has died wakes nobody, so that is a fault even while it is muted.
    fn check_card(&mut self) {
        match &mut self.card {
            Ok((playback, _)) => {
                if let Err(error) = playback.check() {
                    self.card = Err(Instant::now());
                    self.fault(&Trouble::from(error).about("the loudspeaker cannot sound"));
                }
            }
            Err(tried) if tried.elapsed() < REOPEN_INTERVAL => {}
            Err(_) => {
                self.card = open_card(&self.device).map_err(|_| Instant::now());
                if self.card.is_ok() {
                    let at_seconds = self.started.elapsed().as_secs_f64();
                    self.report(Event::Recovered { at_seconds });
                }
            }
        }
    }

    fn fault(&self, trouble: &Trouble) {
        self.report(Event::fault(self.started.elapsed().as_secs_f64(), trouble));
    }

    fn report(&self, event: Event) {
        let mut report = Report::new(&format!("{SPEAKER_PREFIX}{}", self.device), event);
        report.utc = Some(SystemTime::now());
        lock(&self.state).reports.push(report);
    }
}

fn open_card(device: &str) -> Result<(Playback, Resampler), CardError> {
    let playback = Playback::open(Some(device), None).wait()?;
    let resampler = Resampler::new(WORKING_RATE_HZ, playback.rate_hz(), PASSBAND_HZ);
    Ok((playback, resampler))
}
