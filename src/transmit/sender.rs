//! The order of one transmission: wait, key, lead, signal, drain, tail, release.

use std::time::{Duration, Instant};
use std::{iter, thread};

use super::{Error, Operator, Progress, Purpose, Settings, purpose};
use crate::audio::card::{self, Playback, START_PATIENCE};
use crate::synth::Sequence;
use crate::transmit::programme::Transmission;
use crate::transmit::ptt::{self, Answer, Keyer, Order};

const TICK: Duration = Duration::from_millis(10);
/// What the default time cap allows beyond a transmission's length, for a slow rig and card.
const TIME_CAP_MARGIN_SECONDS: f64 = 5.0;
/// Longer than the guardian's own time-outs, so that only a call stuck in a driver reaches it.
const ANSWER_PATIENCE: Duration = Duration::from_secs(15);
const VOX_TONE_HZ: f64 = 1000.0;

pub(super) struct Sender<'a> {
    /// First, so that a panic releases the transmitter before it closes a card that may be frozen.
    keyer: Option<Keyer>,
    card: Playback,
    settings: &'a Settings,
    operator: &'a dyn Operator,
    quiet_since: Instant,
}

impl<'a> Sender<'a> {
    /// Returns once the card is really playing, so that no dead carrier is sent while it starts.
    pub(super) fn open(settings: &'a Settings, operator: &'a dyn Operator) -> Result<Self, Error> {
        let opening = Playback::open(settings.device.as_deref(), settings.channel);
        let started = Instant::now();
        let card = loop {
            match opening.poll(TICK)? {
                Some(card) => break card,
                None if operator.wants_to_stop() => return Err(Error::Stopped),
                None if started.elapsed() > START_PATIENCE => Err(card::Error::Unresponsive)?,
                None => {}
            }
        };
        let mut sender = Self {
            keyer: None,
            card,
            settings,
            operator,
            quiet_since: started,
        };
        while !sender.card.is_running() {
            sender.tick()?;
        }
        Ok(sender)
    }

    pub(super) fn rate_hz(&self) -> u32 {
        self.card.rate_hz()
    }

    pub(super) fn attach(&mut self, keyer: Keyer) {
        self.keyer = Some(keyer);
    }

    pub(super) fn send(&mut self, transmission: &Transmission) -> Result<(), Error> {
        let samples = self.framed(transmission);
        let seconds = self.settings.keyed_seconds(transmission);
        let time_cap = self.settings.time_cap;
        let time_cap =
            time_cap.unwrap_or(Duration::from_secs_f64(seconds + TIME_CAP_MARGIN_SECONDS));

        self.wait(transmission.wait_seconds)?;
        self.check_dials()?;
        self.ask(Order::Key { time_cap })?;
        self.operator.tell(Progress::Sending(seconds));
        self.play(samples, time_cap)?;
        self.quiet_since = Instant::now();
        self.ask(Order::Release).map(drop)
    }

    /// Silences the card and releases the transmitter, whatever state they are in.
    pub(super) fn finish(mut self) -> Result<(), ptt::Error> {
        self.card.mute();
        self.keyer.as_mut().map_or(Ok(()), Keyer::finish)
    }

    fn framed(&self, transmission: &Transmission) -> impl Iterator<Item = f32> + use<> {
        let (rate_hz, amplitude) = (self.rate_hz(), self.settings.amplitude);
        let silence = |seconds: f64| iter::repeat_n(0.0, (seconds * f64::from(rate_hz)) as usize);
        let vox_tone = Sequence::new().tone(VOX_TONE_HZ, self.settings.vox_tone_seconds);
        silence(self.settings.lead_seconds)
            .chain(vox_tone.samples(rate_hz))
            .chain(transmission.samples(rate_hz))
            .chain(silence(self.settings.tail_seconds))
            .map(move |sample| sample * amplitude)
    }

    fn wait(&mut self, seconds: f64) -> Result<(), Error> {
        if seconds > 0.0 {
            self.operator.tell(Progress::Waiting(seconds));
        }
        loop {
            let waited = self.quiet_since.elapsed().as_secs_f64();
            // Even with no wait, a wish to stop is seen before the transmitter is keyed.
            self.tick()?;
            if waited >= seconds {
                return Ok(());
            }
            self.operator.tell(Progress::At(waited));
        }
    }

    /// Before each keying, as the dial can be turned during a wait. A real purpose never reads it.
    fn check_dials(&mut self) -> Result<(), Error> {
        if self.settings.purpose == Some(Purpose::DummyLoad)
            && let Some(Answer::Dials(dials_hz)) = self.ask(Order::ReadDials)?
        {
            dials_hz.into_iter().try_for_each(purpose::permit_dial)?;
        }
        Ok(())
    }

    /// Returns when the last sample has left the card.
    fn play(
        &mut self,
        mut samples: impl Iterator<Item = f32>,
        time_cap: Duration,
    ) -> Result<(), Error> {
        let (started, sounded, dropouts) =
            (Instant::now(), self.card.sounded(), self.card.dropouts());
        // With no transmitter, being suspended and resumed does no harm.
        let capped = self.settings.ptt.is_some() || self.settings.time_cap.is_some();
        self.card.top_up(&mut samples);
        while !self.card.is_drained() {
            self.tick()?;
            if capped && started.elapsed() > time_cap {
                return Err(ptt::Error::TimeCap.into());
            }
            let seconds = (self.card.sounded() - sounded) as f64 / f64::from(self.rate_hz());
            self.operator.tell(Progress::At(seconds));
            self.card.top_up(&mut samples);
        }
        if self.card.dropouts() > dropouts {
            self.operator
                .tell(Progress::Dropouts(self.card.dropouts() - dropouts));
        }
        Ok(())
    }

    /// Has the guardian carry out `order`, if there is a line to key.
    fn ask(&mut self, order: Order) -> Result<Option<Answer>, Error> {
        let Some(keyer) = &mut self.keyer else {
            return Ok(None);
        };
        keyer.order(order);
        let asked = Instant::now();
        while asked.elapsed() < ANSWER_PATIENCE {
            if let Some(answer) = self.tick()? {
                return Ok(Some(answer));
            }
        }
        Err(ptt::Error::Guardian("stalled".to_owned()).into())
    }

    /// All waiting is done here, so every reason to stop is seen within one tick.
    fn tick(&mut self) -> Result<Option<Answer>, Error> {
        thread::sleep(TICK);
        if self.operator.wants_to_stop() {
            return Err(Error::Stopped);
        }
        self.card.check()?;
        Ok(self.keyer.as_mut().map_or(Ok(None), Keyer::poll)?)
    }
}
