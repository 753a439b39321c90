//! Audio that is arriving now: from a sound card, a pipe, the network or a command.
//!
//! A link brings the audio and mends itself. A [`LiveSource`] puts silence wherever the link
//! brought nothing, so that the count of samples keeps time with the clock.

mod address;
mod card;
mod clock;
mod link;
mod process;
mod rate_check;
mod stream;
#[cfg(test)]
mod tests;
mod udp;

use std::time::Instant;

pub use address::SourceAddress;
use card::CardLink;
use clock::ArrivalClock;
use link::Link;
use rate_check::RateCheck;
use stream::StreamLink;

use super::card::Block;
use super::file::Raw;
use super::format::Format;
use super::source::{Delivery, Source};
use crate::trouble::Trouble;

/// A squelched source that has given nothing for this long has closed its squelch. The rest of a
/// second is for the decoders to finish what came before.
const PAUSE_SECONDS: f64 = 0.4;
/// A packet from behind a squelch that is this late follows a brief pause.
const LATEST_PACKET_SECONDS: f64 = 0.1;
/// The most audio that a program's output buffer holds back, and then sends at once.
const LONGEST_BURST_SECONDS: f64 = 3.0;

/// What it means when a source gives nothing.
#[derive(Clone, Copy, PartialEq)]
enum SquelchKind {
    /// Its audio is late, or it has failed.
    None,
    /// A pause. Its audio may also come in bursts, as a pipe's does.
    OnStream,
    /// A pause. Each packet is sent as soon as it is full.
    OnPackets,
}

pub(crate) struct LiveSource {
    /// That of the last frames. Before the first, it is known for a card and for raw samples.
    pub(crate) format: Option<Format>,
    /// The id of the card, if it is one and was there at the start, or else the address.
    pub(crate) name: String,
    link: Box<dyn Link>,
    squelch: SquelchKind,
    clock: ArrivalClock,
    /// The time that all the frames and gaps so far add up to.
    seconds: f64,
    last_arrival: Instant,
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
        let (raw, squelch) = match address {
            SourceAddress::Card(device) => return Self::on_card(device),
            // A stream's server sends silence while the squelch is shut.
            SourceAddress::Web(_) => (None, SquelchKind::None),
            _ if !is_squelched => (raw, SquelchKind::None),
            SourceAddress::Udp(_) => (raw, SquelchKind::OnPackets),
            _ => (raw, SquelchKind::OnStream),
        };
        let mut link = StreamLink::new(address, raw, squelch != SquelchKind::None);
        Self {
            format: raw.map(|raw| raw.format),
            failure: link.connect().err(),
            rate_check: raw.map(|_| RateCheck::default()),
            gap_start_seconds: Some(0.0),
            ..Self::new(address.to_string(), link, squelch)
        }
    }

    fn on_card(device: &str) -> Self {
        let (link, opened) = CardLink::open(device);
        let name = link.card.as_ref().map_or(device, |card| &card.id);
        Self {
            format: opened.as_ref().ok().copied(),
            failure: opened.err().map(Trouble::from),
            ..Self::new(name.to_owned(), link, SquelchKind::None)
        }
    }

    fn new(name: String, link: impl Link + 'static, squelch: SquelchKind) -> Self {
        let now = Instant::now();
        Self {
            format: None,
            name,
            link: Box::new(link),
            squelch,
            clock: ArrivalClock::new(now),
            seconds: 0.0,
            last_arrival: now,
            gap_start_seconds: None,
            ahead_seconds: 0.0,
            burst_seconds: 0.0,
            failure: None,
            rate_check: None,
            samples: Vec::new(),
            waiting: None,
        }
    }

    fn next_at(&mut self, now: Instant) -> Delivery<'_> {
        if let Some(format) = self.waiting.take() {
            return Delivery::Frames(format, &self.samples);
        }
        let Some((format, block)) = self.link.read(&mut self.samples) else {
            return self.go_without(now);
        };
        self.format = Some(format);
        let Some(until_seconds) = self.count(block, format.rate_hz) else {
            return Delivery::Frames(format, &self.samples);
        };
        self.waiting = Some(format);
        match self.squelch {
            SquelchKind::None => Delivery::Overrun { until_seconds },
            _ => Delivery::Outage { until_seconds },
        }
    }

    /// Counts a block's time. Returns its start, if a gap came before it.
    fn count(&mut self, mut block: Block, rate_hz: u32) -> Option<f64> {
        let block_seconds = block.frames as f64 / f64::from(rate_hz);
        self.note_bursts(block.arrived, block_seconds);
        (self.last_arrival, self.failure) = (block.arrived, None);
        self.gap_start_seconds = None;
        if let Some(check) = &mut self.rate_check {
            check.count(block, rate_hz, self.squelch != SquelchKind::None);
        }
        let lag_seconds = (self.clock).lag_seconds(block.arrived, self.seconds + block_seconds);
        block.follows_overrun |=
            self.squelch == SquelchKind::OnPackets && lag_seconds > LATEST_PACKET_SECONDS;
        let lost_frames = self.clock.lost_frames(block, rate_hz, self.seconds);
        let start_seconds = self.seconds + lost_frames.unwrap_or(0) as f64 / f64::from(rate_hz);
        self.seconds = start_seconds + block_seconds;
        lost_frames.map(|_| start_seconds)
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
            self.squelch != SquelchKind::None && idle_seconds > PAUSE_SECONDS + self.burst_seconds;
        if !is_paused && self.failure.is_none() && self.gap_start_seconds.is_none() {
            return Delivery::Waiting;
        }
        self.rate_check.iter_mut().for_each(RateCheck::restart);
        // Audio that came early is ahead of the clock, yet the decoders need silence to finish it.
        // They get the first at once and the rest at half speed, until the clock has caught up.
        let start_seconds = *self.gap_start_seconds.get_or_insert(self.seconds);
        let least_seconds = start_seconds + idle_seconds.min(PAUSE_SECONDS + idle_seconds / 2.0);
        self.seconds += self.clock.lag_seconds(now, self.seconds).max(0.0);
        self.seconds = self.seconds.max(least_seconds);
        let until_seconds = self.seconds;
        Delivery::Outage { until_seconds }
    }
}

impl Source for LiveSource {
    fn next(&mut self) -> Result<Delivery<'_>, Trouble> {
        Ok(self.next_at(Instant::now()))
    }

    fn trouble(&self) -> Option<&Trouble> {
        let complaint = || self.rate_check.as_ref()?.complaint.as_ref();
        (self.failure.as_ref().or(self.link.complaint())).or_else(complaint)
    }

    fn reopen(&mut self) {
        self.link.reopen();
    }
}
