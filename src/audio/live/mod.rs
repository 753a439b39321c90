//! Audio that is arriving now: from a sound card, a pipe, the network or a command.
//!
//! A link brings the audio and mends itself. A [`LiveSource`] compares that with the clock, and
//! tells of every gap. Silence stands in for what was lost, so that the count of samples keeps time.

mod address;
mod card;
mod clock;
mod link;
mod process;
mod rate_check;
mod stream;
mod suspension;
#[cfg(test)]
mod tests;
mod udp;

use std::time::Instant;

pub use address::SourceAddress;
use card::CardLink;
use clock::{ArrivalClock, SILENT_LOSS_SECONDS};
use link::{Arrival, Link};
use rate_check::RateCheck;
use stream::StreamLink;
use suspension::Moment;

use super::card::Block;
use super::file::Raw;
use super::format::Format;
use super::source::{Delivery, GapCause, Source};
use crate::trouble::Trouble;

/// A squelched source that has given nothing for this long has closed its squelch. The rest of a
/// second is for the decoders to finish what came before.
const PAUSE_SECONDS: f64 = 0.4;
/// A packet from behind a squelch that is this late follows a brief pause.
const LATEST_PACKET_SECONDS: f64 = 0.1;
/// The most audio that a program's output buffer holds back, and then sends at once.
const LONGEST_BURST_SECONDS: f64 = 3.0;
/// Less silence than this is not worth giving yet.
const SHORTEST_FILL_SECONDS: f64 = 0.01;

/// How the audio comes, which decides what it means when some is missing.
#[derive(Clone, Copy, PartialEq)]
enum Flow {
    /// From a card or by UDP. What does not come in time is lost.
    Lossy,
    /// Through a pipe, which loses nothing. To put in silence would break the rhythm of an alarm
    /// that is only late.
    Stream,
    /// It pauses behind a squelch, and may also come in bursts.
    SquelchedStream,
    /// It pauses behind a squelch. Each packet is sent as soon as it is full.
    SquelchedPackets,
}

impl Flow {
    fn is_squelched(self) -> bool {
        matches!(self, Self::SquelchedStream | Self::SquelchedPackets)
    }
}

pub(crate) struct LiveSource {
    /// That of the last frames. Before the first, it is known for a card and for raw samples.
    pub(crate) format: Option<Format>,
    /// The id of the card, if it is one and was there at the start, or else the address.
    pub(crate) name: String,
    link: Box<dyn Link>,
    flow: Flow,
    clock: ArrivalClock,
    /// The time that all the frames and gaps so far add up to.
    seconds: f64,
    last_arrival: Instant,
    last_call: Option<Moment>,
    /// The fault of a sleep or a stop, until what it has cost is known.
    suspension: Option<Trouble>,
    /// What `seconds` was after the last frames, while silence is standing in for audio.
    gap_start_seconds: Option<f64>,
    /// How much longer the audio since the last pause would have played, when its last block came.
    ahead_seconds: f64,
    /// The longest that it has waited after sending its audio ahead of time.
    burst_seconds: f64,
    /// The first reason since audio last came.
    failure: Option<Trouble>,
    /// Only raw samples can be taken for another rate than their own.
    rate_check: Option<RateCheck>,
    samples: Vec<f32>,
    /// The format of `samples` if they are still to be given, as a gap went first.
    waiting: Option<Format>,
}

impl LiveSource {
    /// One that cannot be opened has [trouble](Source::trouble), and keeps trying.
    pub(crate) fn open(address: &SourceAddress, raw: Option<Raw>, is_squelched: bool) -> Self {
        let (raw, flow) = match (address, is_squelched) {
            (SourceAddress::Card(device), _) => return Self::on_card(device),
            // A stream's server sends silence while the squelch is shut.
            (SourceAddress::Web(_), _) => (None, Flow::Stream),
            (SourceAddress::Udp(_), false) => (raw, Flow::Lossy),
            (SourceAddress::Udp(_), true) => (raw, Flow::SquelchedPackets),
            (_, false) => (raw, Flow::Stream),
            (_, true) => (raw, Flow::SquelchedStream),
        };
        let mut link = StreamLink::new(address, raw, flow.is_squelched());
        Self {
            format: raw.map(|raw| raw.format),
            failure: link.connect().err(),
            rate_check: raw.map(|_| RateCheck::default()),
            gap_start_seconds: Some(0.0),
            ..Self::new(address.to_string(), link, flow)
        }
    }

    fn on_card(device: &str) -> Self {
        let (link, opened) = CardLink::open(device);
        let name = link.card.as_ref().map_or(device, |card| &card.id);
        Self {
            format: opened.as_ref().ok().copied(),
            failure: opened.err().map(Trouble::from),
            ..Self::new(name.to_owned(), link, Flow::Lossy)
        }
    }

    fn new(name: String, link: impl Link + 'static, flow: Flow) -> Self {
        let now = Instant::now();
        Self {
            format: None,
            name,
            link: Box::new(link),
            flow,
            clock: ArrivalClock::new(now),
            seconds: 0.0,
            last_arrival: now,
            last_call: None,
            suspension: None,
            gap_start_seconds: None,
            ahead_seconds: 0.0,
            burst_seconds: 0.0,
            failure: None,
            rate_check: None,
            samples: Vec::new(),
            waiting: None,
        }
    }

    fn next_at(&mut self, now: Moment) -> Delivery<'_> {
        let (slept, suspension) = now.absence_since(self.last_call.replace(now).unwrap_or(now));
        self.clock.add_sleep(slept);
        if suspension.is_some() {
            // The caller now asks what the trouble is, before any backlog can end it.
            self.suspension = suspension;
            self.rate_check.iter_mut().for_each(RateCheck::restart);
            return Delivery::Waiting;
        }
        if let Some(format) = self.waiting.take() {
            return Delivery::Frames(format, &self.samples);
        }
        if self.clock.new_lag_seconds(now.awake, self.seconds) < SILENT_LOSS_SECONDS {
            self.suspension = None;
        }
        match self.link.read(&mut self.samples) {
            None => self.go_without(now.awake),
            Some(Arrival::Loss(cause, seconds)) => self.lose(cause, seconds),
            Some(Arrival::Audio(format, block)) => {
                self.format = Some(format);
                let gap = self.count(block, format.rate_hz);
                self.waiting = gap.and(self.format);
                gap.unwrap_or(Delivery::Frames(format, &self.samples))
            }
        }
    }

    /// Counts a block's time. Returns the gap or the pause before it, if there was one.
    fn count(&mut self, mut block: Block, rate_hz: u32) -> Option<Delivery<'static>> {
        let block_seconds = block.frames as f64 / f64::from(rate_hz);
        self.note_bursts(block.arrived, block_seconds);
        (self.last_arrival, self.failure) = (block.arrived, None);
        self.gap_start_seconds = None;
        if let Some(check) = &mut self.rate_check {
            check.count(block, rate_hz, self.flow.is_squelched());
        }
        let end_seconds = self.seconds + block_seconds;
        let gap = if self.flow == Flow::Stream {
            let late_seconds = (self.clock).lateness_seconds(block, block_seconds, end_seconds);
            late_seconds.map(|seconds| match self.suspension {
                Some(_) => self.fill(Some(GapCause::Suspension), seconds, seconds),
                None => {
                    self.clock.allow(seconds);
                    self.fill(Some(GapCause::Lateness), seconds, 0.0)
                }
            })
        } else {
            let lag_seconds = self.clock.lag_seconds(block.arrived, end_seconds);
            block.follows_overrun |=
                self.flow == Flow::SquelchedPackets && lag_seconds > LATEST_PACKET_SECONDS;
            let lost_frames = self.clock.lost_frames(block, rate_hz, self.seconds);
            let cause = (self.flow == Flow::Lossy).then_some(GapCause::Dropout);
            let lost_seconds = lost_frames.map(|frames| frames as f64 / f64::from(rate_hz));
            lost_seconds.map(|seconds| self.fill(cause, seconds, seconds))
        };
        self.seconds += block_seconds;
        gap
    }

    /// Silence may already stand in for some of what was lost.
    fn lose(&mut self, cause: GapCause, seconds: f64) -> Delivery<'static> {
        if let Some((check, format)) = self.rate_check.as_mut().zip(self.format) {
            check.count_lost((seconds * f64::from(format.rate_hz)) as usize);
        }
        let filled_seconds = self
            .gap_start_seconds
            .map_or(0.0, |start| self.seconds - start);
        let rest_seconds = (seconds - filled_seconds).max(0.0);
        // Behind a squelch that silence was taken for a pause, and is in no account.
        let is_squelched = self.flow.is_squelched();
        let lost_seconds = if is_squelched { seconds } else { rest_seconds };
        self.fill(Some(cause), lost_seconds, rest_seconds)
    }

    /// Puts in silence for a gap or, with no cause, for a pause.
    fn fill(
        &mut self,
        cause: Option<GapCause>,
        lost_seconds: f64,
        silent_seconds: f64,
    ) -> Delivery<'static> {
        self.seconds += silent_seconds;
        let until_seconds = self.seconds;
        let suspension = self.suspension.as_ref().map(|_| GapCause::Suspension);
        match suspension.or(cause) {
            Some(cause) => Delivery::Gap {
                cause,
                lost_seconds,
                until_seconds,
            },
            None => Delivery::Pause { until_seconds },
        }
    }

    /// A wait that lasts only as long as the audio before it is a buffer filling, and no pause.
    fn note_bursts(&mut self, arrived: Instant, block_seconds: f64) {
        let wait_seconds = (arrived - self.last_arrival).as_secs_f64();
        let left_seconds = self.ahead_seconds - wait_seconds;
        self.ahead_seconds = block_seconds;
        if wait_seconds <= PAUSE_SECONDS {
            self.ahead_seconds += left_seconds.max(0.0);
        } else if left_seconds.abs() < PAUSE_SECONDS / 2.0 && wait_seconds < LONGEST_BURST_SECONDS {
            self.burst_seconds = self.burst_seconds.max(wait_seconds);
        }
    }

    fn go_without(&mut self, now: Instant) -> Delivery<'_> {
        if let Err(reason) = self.link.check() {
            self.failure.get_or_insert(reason);
        }
        if self.link.has_ended() {
            return Delivery::End;
        }
        let idle_seconds = (now - self.last_arrival).as_secs_f64();
        let is_paused =
            self.flow.is_squelched() && idle_seconds > PAUSE_SECONDS + self.burst_seconds;
        if !is_paused && self.failure.is_none() && self.gap_start_seconds.is_none() {
            return Delivery::Waiting;
        }
        self.rate_check.iter_mut().for_each(RateCheck::restart);
        // Audio that came early is ahead of the clock, yet the decoders need silence to finish it.
        // They get the first at once and the rest at half speed, until the clock has caught up.
        let start_seconds = *self.gap_start_seconds.get_or_insert(self.seconds);
        let least_seconds = start_seconds + idle_seconds.min(PAUSE_SECONDS + idle_seconds / 2.0);
        let seconds = (self.clock.lag_seconds(now, self.seconds)).max(least_seconds - self.seconds);
        if seconds < SHORTEST_FILL_SECONDS {
            return Delivery::Waiting;
        }
        let lost_seconds = (seconds - self.clock.take_allowance()).max(0.0);
        let is_outage = self.failure.is_some() || !self.flow.is_squelched();
        self.fill(is_outage.then_some(GapCause::Outage), lost_seconds, seconds)
    }
}

impl Source for LiveSource {
    fn next(&mut self) -> Result<Delivery<'_>, Trouble> {
        Ok(self.next_at(Moment::now()))
    }

    fn trouble(&self) -> Option<&Trouble> {
        let complaint = || self.rate_check.as_ref()?.complaint.as_ref();
        let failure = self.suspension.as_ref().or(self.failure.as_ref());
        failure.or(self.link.complaint()).or_else(complaint)
    }

    fn reopen(&mut self) {
        self.link.reopen();
    }
}
