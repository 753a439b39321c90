//! Keeps watch on a sound card, and says when it has gone deaf.

mod meter;
#[cfg(test)]
mod tests;

use std::time::Duration;
use std::{fmt, thread};

pub use meter::InputLevel;
use meter::LevelMeter;

use super::monitor::Monitor;
use super::options::MonitorOptions;
use super::report::{Event, Report};
use crate::audio::{CardSource, Delivery, Format, Source};
use crate::channel::Channel;
use crate::dsp::WORKING_RATE_HZ;
use crate::synth::TwoTone;

/// Longer than any pause of a sound server, and short enough to matter.
const SILENCE_LIMIT: Duration = Duration::from_secs(30);
const POLL: Duration = Duration::from_millis(50);
/// The most work that one poll does, should a card deliver faster than it can be examined.
const BLOCKS_PER_POLL: usize = 500;

/// What to watch, and how.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WatchOptions {
    /// The sound card's id, or its name or a part of that. The default is the system's choice.
    pub device: Option<String>,
    /// How much pure digital silence is a fault. The default is 30 s; `None` suits a receiver whose
    /// squelch makes such silence normal.
    pub silence_limit: Option<Duration>,
    /// What to read and record.
    pub monitor: MonitorOptions,
}

impl Default for WatchOptions {
    fn default() -> Self {
        Self {
            device: None,
            silence_limit: Some(SILENCE_LIMIT),
            monitor: MonitorOptions::default(),
        }
    }
}

/// A watch cannot be started. The text names the cause and a next step.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct WatchError(String);

impl WatchError {
    fn of(cause: impl fmt::Display) -> Self {
        Self(cause.to_string())
    }
}

/// The state of a watch, for a status line.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct WatchStatus {
    /// How long it has run.
    pub seconds: f64,
    /// The input's recent peak.
    pub peak_dbfs: f64,
    /// Whether that is a good level.
    pub level: InputLevel,
    /// Whether it has reported a fault in hearing, and has not yet recovered.
    pub deaf: bool,
    /// How many times some audio was lost.
    pub overruns: u64,
}

#[derive(Clone, PartialEq)]
enum Deafness {
    NoAudio,
    Silence(Duration),
    /// Audio that cannot be watched, or a source that has failed for good, with the reason.
    Unusable(String),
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
            Self::Unusable(reason) => reason,
        }
    }
}

/// A running watch on one sound card.
///
/// If audio stops arriving, it reports a fault within five seconds, opens the same card again as
/// soon as it can, and reports that it has recovered. Times in its reports count from its opening,
/// through any such gap.
///
/// ```no_run
/// use autoalarm::receive::{Watch, WatchOptions};
///
/// let mut watch = Watch::open(&WatchOptions::default())?;
/// loop {
///     for report in watch.poll() {
///         println!("{}", report.to_json());
///     }
/// }
/// # Ok::<(), autoalarm::receive::WatchError>(())
/// ```
pub struct Watch {
    name: String,
    source: Box<dyn Source>,
    monitor: Monitor,
    meter: LevelMeter,
    silence_limit: Option<Duration>,
    deafness: Option<Deafness>,
    overruns: u64,
}

impl Watch {
    /// Opens the card at its own rate, and starts to listen.
    pub fn open(options: &WatchOptions) -> Result<Self, WatchError> {
        let source = CardSource::open(options.device.as_deref()).map_err(WatchError::of)?;
        let (name, format) = (source.card.id.clone(), source.format);
        Self::on(name, format, Box::new(source), options)
    }

    /// Waits a twentieth of a second, and returns what has happened since the last call: usually
    /// nothing. Call it again within five seconds, or audio is lost.
    pub fn poll(&mut self) -> Vec<Report> {
        thread::sleep(POLL);
        let (mut reports, deafness) = self.hear_all();
        if deafness != self.deafness {
            let at_seconds = self.monitor.seconds();
            reports.push(match deafness.clone() {
                Some(deafness) => self.monitor.fault(deafness.reason()),
                None => self.monitor.report(Event::Recovered { at_seconds }),
            });
            self.deafness = deafness;
        }
        self.monitor.name_files(reports)
    }

    /// Ends the watch: alarms that are still sounding end here, and so do their clips.
    pub fn finish(mut self) -> Vec<Report> {
        let (reports, _) = self.hear_all();
        let mut reports = self.monitor.name_files(reports);
        let warning = (self.overruns > 0).then(|| format!("overruns: {}", self.overruns));
        let closing = self.monitor.scanned(Vec::from_iter(warning));
        reports.extend(self.monitor.finish());
        reports.push(closing);
        reports
    }

    /// The card's id, as its reports give it.
    pub fn source(&self) -> &str {
        &self.name
    }

    /// Its state at the last poll.
    pub fn status(&self) -> WatchStatus {
        WatchStatus {
            seconds: self.monitor.seconds(),
            peak_dbfs: self.meter.peak_dbfs,
            level: self.meter.level(),
            deaf: self.deafness.is_some(),
            overruns: self.overruns,
        }
    }

    /// A `self-test` report for `source`, with which to check the alerting. The made-up alarm has
    /// a monitor of its own, so nothing is played or recorded, and no real watch can report it.
    pub fn self_test(source: &str) -> Result<Report, WatchError> {
        const SNR_DB: f64 = 0.0;
        let options = MonitorOptions {
            live: true,
            ..MonitorOptions::default()
        };
        let monitor = Monitor::new(source, WORKING_RATE_HZ, 1, &options);
        let mut monitor = monitor.map_err(WatchError::of)?;
        let alarm = TwoTone::default().sequence().samples(WORKING_RATE_HZ);
        let path = Channel::new(0).noise(SNR_DB);
        let samples = Vec::from_iter(path.apply(alarm, WORKING_RATE_HZ, 1.0));
        match monitor.process(&samples).first().map(|first| &first.event) {
            Some(Event::Begin(alarm)) => Ok(monitor.report(Event::SelfTest(alarm.clone()))),
            _ => Err(WatchError::of(
                "the self-test failed: its alarm was not heard\nhint: do not rely on this build",
            )),
        }
    }

    /// `format` is what the source gives at first.
    fn on(
        name: String,
        format: Format,
        source: Box<dyn Source>,
        options: &WatchOptions,
    ) -> Result<Self, WatchError> {
        let live = MonitorOptions {
            live: true,
            ..options.monitor.clone()
        };
        let monitor = Monitor::new(&name, format.rate_hz, format.channel_count, &live);
        Ok(Self {
            name,
            source,
            monitor: monitor.map_err(WatchError::of)?,
            meter: LevelMeter::new(),
            silence_limit: options.silence_limit,
            deafness: None,
            overruns: 0,
        })
    }

    /// Takes all that has arrived. Returns its reports, and what now keeps the watch from hearing.
    fn hear_all(&mut self) -> (Vec<Report>, Option<Deafness>) {
        let (mut reports, mut deafness) = (Vec::new(), self.deafness.clone());
        for _ in 0..BLOCKS_PER_POLL {
            let delivery = match self.source.next() {
                Ok(delivery) => delivery,
                Err(reason) => return (reports, Some(Deafness::Unusable(reason))),
            };
            match self.monitor.take(delivery) {
                Ok(decided) => reports.extend(decided),
                Err(error) => {
                    self.source.reopen();
                    let reason = format!("the input has come back changed: {error}");
                    return (reports, Some(Deafness::Unusable(reason)));
                }
            }
            match delivery {
                Delivery::Frames(format, frames) => {
                    self.meter.measure(format, frames, self.monitor.channels());
                    let is_past = |limit: &Duration| self.meter.dead_seconds > limit.as_secs_f64();
                    deafness = self.silence_limit.filter(is_past).map(Deafness::Silence);
                }
                Delivery::Overrun { .. } => self.overruns += 1,
                Delivery::Waiting => break,
                // The outages between attempts at an unusable source are no news.
                _ if matches!(deafness, Some(Deafness::Unusable(_))) => break,
                Delivery::Outage { .. } | Delivery::End => {
                    return (reports, Some(Deafness::NoAudio));
                }
            }
        }
        (reports, deafness)
    }
}

impl fmt::Debug for Watch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Watch");
        fields.field("source", &self.name).finish_non_exhaustive()
    }
}
