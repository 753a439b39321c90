//! Keeps watch on live audio, and says when it has gone deaf.

mod meter;
mod options;
#[cfg(test)]
mod tests;

use std::time::Duration;
use std::{fmt, thread};

pub use meter::InputLevel;
use meter::LevelMeter;
pub use options::{WatchError, WatchOptions};

use super::monitor::Monitor;
use super::options::MonitorOptions;
use super::report::{Event, Report};
use super::sinks::set::Sinks;
use crate::audio::{Delivery, LiveSource, Source, SourceAddress};
use crate::channel::Channel;
use crate::dsp::WORKING_RATE_HZ;
use crate::synth::TwoTone;
use crate::trouble::Trouble;

const POLL: Duration = Duration::from_millis(50);
/// The most work that one poll does, should a source deliver faster than it can be examined.
const BLOCKS_PER_POLL: usize = 500;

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
    /// Whether it can never hear again, as when standard input has ended.
    pub ended: bool,
}

/// A running watch on one source of live audio.
///
/// If audio stops arriving, it reports a fault within five seconds, opens the same source again as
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
    source: Box<dyn Source>,
    monitor: Monitor,
    meter: LevelMeter,
    silence_limit: Option<Duration>,
    /// Why the last audio could not be examined.
    refusal: Option<Trouble>,
    /// The reason that was last reported, until the watch recovers.
    deafness: Option<Trouble>,
    overruns: u64,
    has_ended: bool,
}

impl Watch {
    /// Opens the sound card of `options.device` at its own rate, and starts to listen.
    pub fn open(options: &WatchOptions) -> Result<Self, WatchError> {
        let device = options.device.as_deref().unwrap_or("default");
        let card = SourceAddress::Card(device.to_owned());
        Ok(Self::open_all(&[card], options)?.remove(0))
    }

    /// Opens a watch on each source, with a name of its own. Poll each on a thread of its own, so
    /// that none can hold up another.
    ///
    /// It is an error if no source can be opened. Otherwise, one that cannot is a fault of its own
    /// watch, which keeps trying.
    pub fn open_all(
        addresses: &[SourceAddress],
        options: &WatchOptions,
    ) -> Result<Vec<Self>, WatchError> {
        options.check(addresses)?;
        let mut watches = Vec::<Self>::new();
        for address in addresses {
            let source = LiveSource::open(address, options.raw, options.silence_limit.is_none());
            let (mut name, mut number) = (source.name.clone(), 1);
            while watches.iter().any(|watch| watch.source() == name) {
                number += 1;
                name = format!("{} #{number}", source.name);
            }
            let format = source.format;
            let watch = watches.push_mut(Self::on(&name, Box::new(source), options));
            let outcome = format.map(|format| watch.monitor.set_format(format));
            outcome.transpose().map_err(WatchError::of)?;
        }
        options.monitor.prepare_folders().map_err(WatchError::of)?;
        let troubles = watches.iter().map(|watch| watch.source.trouble());
        match Option::<Vec<_>>::from_iter(troubles).as_deref() {
            Some([first, ..]) => Err(WatchError::of((*first).clone())),
            _ => Ok(watches),
        }
    }

    /// Waits a twentieth of a second, and returns what has happened since the last call: usually
    /// nothing. Call it again at once: a card keeps five seconds of audio, and UDP may keep less.
    pub fn poll(&mut self) -> Vec<Report> {
        thread::sleep(POLL);
        let mut reports = self.hear_all();
        let deafness = self.find_deafness();
        if deafness != self.deafness {
            let at_seconds = self.monitor.seconds();
            reports.push(match &deafness {
                Some(trouble) => self.monitor.fault(trouble),
                None => self.monitor.report(Event::Recovered { at_seconds }),
            });
            self.deafness = deafness;
        }
        self.monitor.name_files(reports)
    }

    /// Ends the watch: alarms that are still sounding end here, and so do their clips.
    pub fn finish(mut self) -> Vec<Report> {
        let reports = self.hear_all();
        let mut reports = self.monitor.name_files(reports);
        let warning = (self.overruns > 0).then(|| format!("overruns: {}", self.overruns));
        let closing = self.monitor.scanned(Vec::from_iter(warning));
        reports.extend(self.monitor.finish());
        reports.push(closing);
        reports
    }

    /// The card's id or the source's address, as its reports give it.
    pub fn source(&self) -> &str {
        &self.monitor.source
    }

    /// Its state at the last poll.
    pub fn status(&self) -> WatchStatus {
        WatchStatus {
            seconds: self.monitor.seconds(),
            peak_dbfs: self.meter.peak_dbfs,
            level: self.meter.level(),
            deaf: self.deafness.is_some(),
            overruns: self.overruns,
            ended: self.has_ended,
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
        let mut monitor =
            Monitor::new(source, WORKING_RATE_HZ, 1, &options).map_err(WatchError::of)?;
        let alarm = TwoTone::default().sequence().samples(WORKING_RATE_HZ);
        let path = Channel::new(0).noise(SNR_DB);
        let samples = Vec::from_iter(path.apply(alarm, WORKING_RATE_HZ, 1.0));
        match monitor.process(&samples).first().map(|first| &first.event) {
            Some(Event::Begin(alarm)) => Ok(monitor.report(Event::SelfTest(alarm.clone()))),
            _ => Err(WatchError::of(Trouble::new(
                "the self-test FAILED: its alarm was not heard",
                "do not rely on this build",
            ))),
        }
    }

    fn on(name: &str, source: Box<dyn Source>, options: &WatchOptions) -> Self {
        let mut monitor_options = options.monitor.clone();
        monitor_options.live = true;
        Self {
            source,
            monitor: Monitor::idle(name, &monitor_options, Sinks::new(name, &monitor_options)),
            meter: LevelMeter::new(),
            silence_limit: options.silence_limit,
            refusal: None,
            deafness: None,
            overruns: 0,
            has_ended: false,
        }
    }

    /// Takes all that has arrived.
    fn hear_all(&mut self) -> Vec<Report> {
        let mut reports = Vec::new();
        for _ in 0..BLOCKS_PER_POLL {
            let delivery = self.source.next().unwrap_or_else(|reason| {
                self.refusal = Some(reason);
                Delivery::End
            });
            let before_seconds = self.monitor.seconds();
            match self.monitor.take(delivery) {
                Ok(decided) => reports.extend(decided),
                Err(error) => {
                    self.refusal = Some(Trouble::from(error).about("its audio cannot be watched"));
                    self.source.reopen();
                    break;
                }
            }
            match delivery {
                Delivery::Frames(format, frames) => {
                    self.refusal = None;
                    self.meter.measure(format, frames, self.monitor.channels());
                    continue;
                }
                Delivery::Overrun { .. } => {
                    self.overruns += 1;
                    continue;
                }
                Delivery::Outage { .. } => self.meter.fall(self.monitor.seconds() - before_seconds),
                Delivery::End => self.has_ended = true,
                Delivery::Waiting => {}
            }
            break;
        }
        reports
    }

    /// What now keeps the watch from hearing, if anything does.
    fn find_deafness(&self) -> Option<Trouble> {
        let trouble = self.refusal.as_ref().or(self.source.trouble());
        let silence = || self.meter.silence(self.silence_limit?);
        trouble.cloned().or_else(silence)
    }
}

impl fmt::Debug for Watch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Watch");
        fields
            .field("source", &self.source())
            .finish_non_exhaustive()
    }
}
