//! Keeps watch on a sound card, and says when it has gone deaf.
//!
//! ```no_run
//! use autoalarm::station::watch::{Options, Watch};
//!
//! let mut watch = Watch::open(&Options::default())?;
//! loop {
//!     for report in watch.poll() {
//!         println!("{}", report.to_json());
//!     }
//! }
//! # Ok::<(), autoalarm::station::watch::Error>(())
//! ```

mod clock;
mod input;
mod meter;
mod self_test;

use std::thread;
use std::time::{Duration, Instant};

use clock::Clock;
use input::Input;
#[doc(hidden)]
pub use meter::Level;
use meter::Meter;
#[doc(hidden)]
pub use self_test::self_test;

use super::monitor::{self, Event, Monitor, Report};
use crate::audio::ChannelNumber;
use crate::audio::card::{self, Block, Format};

/// Longer than any pause of a sound server, and short enough to matter.
#[doc(hidden)]
pub const SILENCE_LIMIT: Duration = Duration::from_secs(30);
const POLL: Duration = Duration::from_millis(50);
/// The most work that one poll does, should a card deliver faster than it can be examined.
const BLOCKS_PER_POLL: usize = 500;

/// What to watch, and how.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The sound card's id, or its name or a part of that. The default is the system's choice.
    pub device: Option<String>,
    /// How much pure digital silence is a fault. The default is 30 s; `None` suits a receiver whose
    /// squelch makes such silence normal.
    pub silence_limit: Option<Duration>,
    /// What to read and record.
    pub monitor: monitor::Options,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            device: None,
            silence_limit: Some(SILENCE_LIMIT),
            monitor: monitor::Options::default(),
        }
    }
}

/// A watch cannot be started. The text names the cause and a next step.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(#[from] Cause);

#[derive(Debug, thiserror::Error)]
enum Cause {
    #[error(transparent)]
    Card(#[from] card::Error),
    #[error(transparent)]
    Monitor(#[from] monitor::Error),
    #[error("the self-test failed: its alarm was not heard\nhint: do not rely on this build")]
    SelfTest,
}

/// The state of a watch, for a status line.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Status {
    pub seconds: f64,
    pub peak_dbfs: f64,
    pub level: Level,
    pub deaf: bool,
    pub overruns: u64,
}

#[derive(Clone, Copy, PartialEq)]
enum Deafness {
    NoAudio,
    Silence(Duration),
}

impl Deafness {
    fn reason(self) -> String {
        match self {
            Self::NoAudio => "no audio is arriving\n\
                hint: check the sound card and its cable; the watch resumes when it is back"
                .to_owned(),
            Self::Silence(limit) => format!(
                "the input has been pure digital silence for {} s\n\
                 hint: unmute it, or lift the silence limit if the receiver's squelch does this",
                limit.as_secs_f64()
            ),
        }
    }
}

/// A running watch on one sound card.
///
/// If audio stops arriving, it reports a fault within five seconds, opens the same card again as
/// soon as it can, and reports that it has recovered. Times in its reports count from its opening,
/// through any such gap.
pub struct Watch {
    input: Input,
    monitor: Monitor,
    /// The format that `monitor` is set up for.
    format: Format,
    clock: Clock,
    meter: Meter,
    channel: Option<ChannelNumber>,
    silence_limit: Option<Duration>,
    deafness: Option<Deafness>,
    overruns: u64,
    samples: Vec<f32>,
}

impl Watch {
    /// Opens the card at its own rate, and starts to listen.
    pub fn open(options: &Options) -> Result<Self, Error> {
        let input = Input::open(options.device.as_deref()).map_err(Cause::from)?;
        let clock = Clock::new(Instant::now());
        let format = input.format;
        let live = monitor::Options {
            live: true,
            ..options.monitor.clone()
        };
        let monitor = Monitor::new(&input.card.id, format.rate_hz, format.channel_count, &live);
        Ok(Self {
            monitor: monitor.map_err(Cause::from)?,
            input,
            format,
            clock,
            meter: Meter::new(),
            channel: live.channel,
            silence_limit: options.silence_limit,
            deafness: None,
            overruns: 0,
            samples: Vec::new(),
        })
    }

    /// Waits a twentieth of a second, and returns what has happened since the last call: usually
    /// nothing. Call it again within five seconds, or audio is lost.
    pub fn poll(&mut self) -> Vec<Report> {
        thread::sleep(POLL);
        let mut reports = self.hear_all();
        self.input.tend();
        if !self.input.flowing {
            let lag_seconds = self
                .clock
                .lag_seconds(Instant::now(), self.monitor.seconds());
            let frames = lag_seconds * f64::from(self.format.rate_hz);
            reports.extend(self.monitor.skip(frames as u64));
        }
        reports.extend(self.judge_hearing());
        reports
    }

    /// Ends the watch: alarms that are still sounding end here, and so do their clips.
    pub fn finish(mut self) -> Vec<Report> {
        let mut reports = self.hear_all();
        let closing = self.monitor.report(Event::Scanned {
            seconds: self.monitor.seconds(),
            rate_hz: self.format.rate_hz,
            channel_count: self.format.channel_count,
            warnings: Vec::from_iter(
                (self.overruns > 0).then(|| format!("overruns: {}", self.overruns)),
            ),
        });
        reports.extend(self.monitor.finish());
        reports.push(closing);
        reports
    }

    /// The card's id.
    #[doc(hidden)]
    pub fn source(&self) -> &str {
        &self.input.card.id
    }

    #[doc(hidden)]
    pub fn status(&self) -> Status {
        Status {
            seconds: self.monitor.seconds(),
            peak_dbfs: self.meter.peak_dbfs,
            level: self.meter.level(),
            deaf: self.deafness.is_some(),
            overruns: self.overruns,
        }
    }

    fn hear_all(&mut self) -> Vec<Report> {
        let mut reports = Vec::new();
        for _ in 0..BLOCKS_PER_POLL {
            let Some(block) = self.input.read(&mut self.samples) else {
                break;
            };
            let format = self.input.format;
            if format != self.format {
                match self.monitor.restart(format.rate_hz, format.channel_count) {
                    Ok(ended) => reports.extend(ended),
                    // The card has come back without the watched channel, so we are still deaf.
                    Err(_) => {
                        self.input.close();
                        break;
                    }
                }
                self.format = format;
            }
            self.hear(block, &mut reports);
        }
        reports
    }

    fn hear(&mut self, block: Block, reports: &mut Vec<Report>) {
        let Format {
            rate_hz,
            channel_count,
        } = self.format;
        if let Some(frames) = self
            .clock
            .lost_frames(block, rate_hz, self.monitor.seconds())
        {
            self.overruns += 1;
            reports.extend(self.monitor.skip(frames));
        }
        reports.extend(self.monitor.process(&self.samples));

        let only = self
            .channel
            .and_then(|channel| channel.index(channel_count).ok());
        let watched = only.map_or(0..channel_count, |index| index..index + 1);
        let channels = watched.map(|index| {
            self.samples
                .iter()
                .skip(index)
                .step_by(channel_count)
                .copied()
        });
        self.meter
            .measure(channels, block.frames as f64 / f64::from(rate_hz));
    }

    /// A report, if the watch has just gone deaf or can hear again.
    fn judge_hearing(&mut self) -> Option<Report> {
        let exceeded = |limit: &Duration| self.meter.dead_seconds > limit.as_secs_f64();
        let deafness = if self.input.flowing {
            self.silence_limit.filter(exceeded).map(Deafness::Silence)
        } else {
            Some(Deafness::NoAudio)
        };
        if std::mem::replace(&mut self.deafness, deafness) == deafness {
            return None;
        }
        let at_seconds = self.monitor.seconds();
        Some(self.monitor.report(match deafness.map(Deafness::reason) {
            Some(reason) => Event::Fault { at_seconds, reason },
            None => Event::Recovered { at_seconds },
        }))
    }
}
