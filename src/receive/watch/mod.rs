//! Keeps watch on live audio, and says when it has gone deaf.

mod dropouts;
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
use crate::audio::{Delivery, GapCause, LiveSource, Source, SourceAddress};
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
/// through any such gap. It is also a fault if the computer sleeps, if five seconds pass between
/// two polls, or if brief losses add up to five seconds in a minute.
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
    is_squelched: bool,
    /// Why the last audio could not be examined.
    refusal: Option<Trouble>,
    /// The fault of brief losses that have added up, while it stands.
    dropouts: Option<Trouble>,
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
        let is_squelched = options.squelched || options.silence_limit.is_none();
        let mut watches = Vec::<Self>::new();
        for address in addresses {
            let source = LiveSource::open(address, options.raw, is_squelched);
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
        let before_seconds = self.monitor.seconds();
        let mut reports = self.hear_all();
        let deafness = self.find_deafness(before_seconds);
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
        // A round that finds that the watch was suspended ends at once.
        let mut reports = self.hear_all();
        reports.extend(self.hear_all());
        let mut reports = self.monitor.name_files(reports);
        let overruns = (self.overruns > 0).then(|| format!("overruns: {}", self.overruns));
        let lost = self.monitor.coverage.lost_seconds(0.0, |_| true);
        let gaps = (lost >= 1.0).then(|| format!("not heard: {lost:.0} s"));
        let mut closing = (self.monitor).scanned(overruns.into_iter().chain(gaps).collect());
        closing.coverage = self.monitor.coverage.clone();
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

    /// The account of when it was heard.
    #[cfg(feature = "web")]
    pub(super) fn coverage(&self) -> &super::coverage::Coverage {
        &self.monitor.coverage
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
            is_squelched: options.squelched,
            refusal: None,
            dropouts: None,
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
            let seconds = self.monitor.seconds() - before_seconds;
            match delivery {
                Delivery::Frames(format, frames) => {
                    self.refusal = None;
                    self.meter.measure(format, frames, self.monitor.channels());
                }
                Delivery::Gap { cause, .. } => {
                    self.overruns += u64::from(cause != GapCause::Outage);
                    self.meter.fall(seconds);
                }
                Delivery::Pause { .. } => {
                    self.meter.fall(seconds);
                    self.meter.pause(seconds, self.monitor.channels());
                }
                Delivery::End | Delivery::Waiting => {
                    self.has_ended |= matches!(delivery, Delivery::End);
                    break;
                }
            }
        }
        reports
    }

    /// What now keeps the watch from hearing, if anything does. Audio that has come in spite of it,
    /// since this time, is entered as not heard.
    fn find_deafness(&mut self, mut since_seconds: f64) -> Option<Trouble> {
        let now_seconds = self.monitor.seconds();
        let trouble = self.refusal.as_ref().or(self.source.trouble()).cloned();
        let trouble = trouble.or_else(|| {
            let limit = self.silence_limit?;
            since_seconds = since_seconds.min(now_seconds - limit.as_secs_f64());
            self.meter.silence(limit, self.is_squelched)
        });
        let last = self.monitor.coverage.gaps().last();
        let start = since_seconds.max(last.map_or(0.0, |gap| gap.seconds.end));
        // A gap's end is rounded to whole frames.
        if trouble.is_some() && now_seconds - start > 0.001 {
            (self.monitor).note_gap(GapCause::Fault, start..now_seconds, now_seconds - start);
        }
        self.dropouts = dropouts::fault(&self.monitor.coverage, now_seconds, self.dropouts.take());
        trouble.or(self.dropouts.clone())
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
