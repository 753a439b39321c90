//! The order of each transmission: wait, key, lead, signal, drain, tail, release.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};
use std::{iter, thread};

use super::distress_frequencies::permit_bench_test;
use super::options::PlayOptions;
use super::programme::{Over, Programme, ToneOutOfBand};
use super::progress::{self, PlayWarning, Progress};
use super::ptt::{Answer, GUARDIAN_PATIENCE, GuardianClient, Order, Ptt, PttError};
use super::purpose::{self, Purpose, Refusal};
use crate::audio::card::{CardError, Playback, START_PATIENCE};
use crate::synth::Sequence;
use crate::trouble::{Explain, Trouble};

const TICK: Duration = Duration::from_millis(10);
/// What the default time cap allows beyond a transmission's length, for a slow card.
const TIME_CAP_MARGIN_SECONDS: f64 = 5.0;
/// Time for a rig to answer one question.
const READBACK_SECONDS: f64 = 0.3;
const SLOW_TO_KEY: Duration = Duration::from_secs(2);
const VOX_TONE_HZ: f64 = 1000.0;

/// Why a programme was not sent to its end. The transmitter is released, unless this holds
/// [`PttError::Stuck`]. The text names the cause and a next step.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PlayError {
    /// The caller asked it to stop.
    #[error("stopped")]
    Stopped,
    /// It may not go on the air.
    #[error(transparent)]
    Refused(#[from] Refusal),
    /// The sound card's rate cannot carry it.
    #[error(transparent)]
    Rate(#[from] ToneOutOfBand),
    /// The sound card failed.
    #[error(transparent)]
    Card(#[from] CardError),
    /// Keying failed.
    #[error(transparent)]
    Ptt(#[from] PttError),
}

impl Explain for PlayError {
    fn explain(&self) -> Trouble {
        match self {
            Self::Stopped => Trouble::bare(self),
            Self::Refused(error) => error.explain(),
            Self::Rate(error) => error.explain(),
            Self::Card(error) => error.explain(),
            Self::Ptt(error) => error.explain(),
        }
    }
}

/// Plays `programme` to its end, or until `stop` is set, and keys any transmitter around it.
///
/// `on_progress` must not block. If it takes over a second, the guardian ends the transmission.
///
/// ```no_run
/// use std::sync::atomic::AtomicBool;
/// use autoalarm::transmit::{self, Content, PlayOptions, Programme};
///
/// let tone = Programme::new(Content::TestTone, autoalarm::synth::test_tone(2.0)?);
/// transmit::play(&tone, PlayOptions::default(), &AtomicBool::new(false), |_| {})?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn play(
    programme: &Programme,
    mut options: PlayOptions,
    stop: &AtomicBool,
    mut on_progress: impl FnMut(Progress),
) -> Result<(), PlayError> {
    if options.ptt.is_some() || options.purpose.is_some() {
        purpose::permit(programme, options.purpose)?;
    }
    for warning in progress::foreseen(programme, &options) {
        on_progress(Progress::Warning(warning));
    }
    let guardian = options.guardian.take();
    let mut player = Player::open(&options, stop, &mut on_progress)?;
    programme.check_rate(player.card.rate_hz())?;
    // Only now, because merely opening a serial port keys some transmitters for a moment.
    if let Some(Ptt::Line(line)) = &options.ptt {
        let command = guardian.ok_or(PttError::NoGuardian)?;
        player.guardian = Some(GuardianClient::start(line.clone(), command)?);
    }
    let sent = match options.ptt {
        None if programme.path.is_some() => {
            programme.undivided().try_for_each(|it| player.send(&it))
        }
        _ => programme.overs().try_for_each(|it| player.send(&it)),
    };
    player.card.mute();
    // Nothing matters more than a transmitter that may still be on.
    (player.guardian.as_mut()).map_or(Ok(()), GuardianClient::finish)?;
    sent
}

struct Player<'a> {
    /// First, so that a panic releases the transmitter before it closes a card that may be frozen.
    guardian: Option<GuardianClient>,
    card: Playback,
    options: &'a PlayOptions,
    stop: &'a AtomicBool,
    tell: &'a mut dyn FnMut(Progress),
    quiet_since: Instant,
}

impl<'a> Player<'a> {
    /// Returns once the card is really playing, so that no dead carrier is sent while it starts.
    fn open(
        options: &'a PlayOptions,
        stop: &'a AtomicBool,
        tell: &'a mut dyn FnMut(Progress),
    ) -> Result<Self, PlayError> {
        let opening = Playback::open(options.device.as_deref(), options.channel);
        let started = Instant::now();
        let card = loop {
            match opening.poll(TICK)? {
                Some(card) => break card,
                None if stop.load(Relaxed) => return Err(PlayError::Stopped),
                None if started.elapsed() > START_PATIENCE => Err(CardError::Unresponsive)?,
                None => {}
            }
        };
        let mut player = Self {
            guardian: None,
            card,
            options,
            stop,
            tell,
            quiet_since: started,
        };
        while !player.card.is_running() {
            player.tick()?;
        }
        Ok(player)
    }

    fn send(&mut self, over: &Over) -> Result<(), PlayError> {
        let (options, rate_hz) = (self.options, self.card.rate_hz());
        let silence = |seconds: f64| iter::repeat_n(0.0, (seconds * f64::from(rate_hz)) as usize);
        let vox_tone = Sequence::new().tone(VOX_TONE_HZ, options.vox_tone.as_secs_f64());
        let signal = vox_tone.samples(rate_hz).chain(over.samples(rate_hz));
        let seconds = options.keyed_seconds(over);
        let time_cap = options.time_cap.unwrap_or_else(|| {
            Duration::try_from_secs_f64(seconds + TIME_CAP_MARGIN_SECONDS).unwrap_or(Duration::MAX)
        });

        self.wait(over.wait_seconds)?;
        self.check_tuning()?;
        // A signal that ended before the rig could be asked would never be known to have gone out.
        let extra_lead_seconds = match self.ask(Order::Key { time_cap })? {
            Some(Answer::Keyed { readback_delay }) => {
                let needed = readback_delay.as_secs_f64() + READBACK_SECONDS;
                (needed.min(time_cap.as_secs_f64() / 2.0) - seconds).max(0.0)
            }
            _ => 0.0,
        };
        (self.tell)(Progress::Sending {
            seconds: extra_lead_seconds + seconds,
        });
        let samples = silence(extra_lead_seconds + options.lead.as_secs_f64())
            .chain(signal.map(|sample| sample * options.amplitude))
            .chain(silence(options.tail.as_secs_f64()));
        self.sound(samples, time_cap)?;
        self.quiet_since = Instant::now();
        self.ask(Order::Release).map(drop)
    }

    fn wait(&mut self, seconds: f64) -> Result<(), PlayError> {
        if seconds > 0.0 {
            (self.tell)(Progress::Waiting { seconds });
        }
        loop {
            let waited = self.quiet_since.elapsed().as_secs_f64();
            // Even with no wait, a wish to stop is seen before the transmitter is keyed.
            self.tick()?;
            if waited >= seconds {
                return Ok(());
            }
            (self.tell)(Progress::Elapsed { seconds: waited });
        }
    }

    /// Before each keying, as the dial can be turned during a wait. A real purpose never reads it.
    fn check_tuning(&mut self) -> Result<(), PlayError> {
        if self.options.purpose == Some(Purpose::DummyLoad)
            && let Some(Answer::Tuning(bands)) = self.ask(Order::ReadTuning)?
        {
            bands.into_iter().try_for_each(permit_bench_test)?;
        }
        Ok(())
    }

    /// Returns when the last sample has left the card.
    fn sound(
        &mut self,
        mut samples: impl Iterator<Item = f32>,
        time_cap: Duration,
    ) -> Result<(), PlayError> {
        let started = Instant::now();
        let (sounded, dropouts) = (self.card.sounded(), self.card.dropouts());
        // With no transmitter, being suspended and resumed does no harm.
        let capped = self.options.ptt.is_some() || self.options.time_cap.is_some();
        self.card.top_up(&mut samples);
        while !self.card.is_drained() {
            self.tick()?;
            if capped && started.elapsed() > time_cap {
                return Err(PttError::TimeCap.into());
            }
            let seconds = (self.card.sounded() - sounded) as f64 / f64::from(self.card.rate_hz());
            (self.tell)(Progress::Elapsed { seconds });
            self.card.top_up(&mut samples);
        }
        let count = self.card.dropouts() - dropouts;
        if count > 0 {
            (self.tell)(Progress::Warning(PlayWarning::Dropouts { count }));
        }
        Ok(())
    }

    /// Has the guardian carry out `order`, if there is a line to key.
    fn ask(&mut self, order: Order) -> Result<Option<Answer>, PlayError> {
        let Some(guardian) = &mut self.guardian else {
            return Ok(None);
        };
        let mut if_slow = matches!(order, Order::Key { .. }).then_some(Progress::SlowToKey);
        guardian.order(order);
        let asked = Instant::now();
        while asked.elapsed() < GUARDIAN_PATIENCE {
            if let Some(answer) = self.tick()? {
                return Ok(Some(answer));
            }
            if let Some(slow) = if_slow.take_if(|_| asked.elapsed() > SLOW_TO_KEY) {
                (self.tell)(slow);
            }
        }
        Err(PttError::Guardian("stalled".to_owned()).into())
    }

    /// All waiting is done here, so every reason to stop is seen within one tick.
    fn tick(&mut self) -> Result<Option<Answer>, PlayError> {
        thread::sleep(TICK);
        if self.stop.load(Relaxed) {
            return Err(PlayError::Stopped);
        }
        self.card.check()?;
        match (self.guardian.as_mut()).map_or(Ok(None), GuardianClient::poll)? {
            Some(Answer::Unconfirmed(cause)) => {
                (self.tell)(Progress::Warning(PlayWarning::Unconfirmed { cause }));
                Ok(None)
            }
            answer => Ok(answer),
        }
    }
}
