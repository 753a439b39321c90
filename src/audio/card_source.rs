//! A sound card that is opened again whenever it stops, and keeps time through what it loses.

use std::time::{Duration, Instant};

use super::card::{self, Capture, Card, Opening, START_PATIENCE};
use super::card_clock::CardClock;
use super::format::Format;
use super::source::{Delivery, Source};

const REOPEN_INTERVAL: Duration = Duration::from_secs(1);

pub(crate) struct CardSource {
    pub(crate) card: Card,
    /// The format of `samples`, or at first of those to come.
    pub(crate) format: Format,
    connection: CardConnection,
    /// False from a failure until audio arrives again.
    is_flowing: bool,
    clock: CardClock,
    /// The time that all the frames and gaps so far add up to.
    seconds: f64,
    samples: Vec<f32>,
    /// Whether `samples` are still to be given, as an overrun went first.
    has_samples_waiting: bool,
}

enum CardConnection {
    Open(Box<Capture>),
    Closed(Instant),
    /// One attempt at a time, however long a frozen card holds it up.
    Opening(Opening<Capture>),
}

impl CardSource {
    pub(crate) fn open(device: Option<&str>) -> Result<Self, card::CardError> {
        let capture = Capture::open(device).poll(START_PATIENCE)?;
        let capture = capture.ok_or(card::CardError::Unresponsive)?;
        Ok(Self {
            card: capture.card.clone(),
            format: capture.format,
            connection: CardConnection::Open(Box::new(capture)),
            is_flowing: true,
            clock: CardClock::new(Instant::now()),
            seconds: 0.0,
            samples: Vec::new(),
            has_samples_waiting: false,
        })
    }

    /// Notices a failure, or takes the next step to recover from one.
    fn check_connection(&mut self) {
        match &mut self.connection {
            CardConnection::Open(capture) => {
                if capture.check().is_err() {
                    self.reopen();
                }
            }
            CardConnection::Closed(since) if since.elapsed() < REOPEN_INTERVAL => {}
            CardConnection::Closed(_) => {
                self.connection = CardConnection::Opening(Capture::reopen(&self.card));
            }
            CardConnection::Opening(opening) => match opening.poll(Duration::ZERO) {
                Ok(None) => {}
                Ok(Some(capture)) => self.connection = CardConnection::Open(Box::new(capture)),
                Err(_) => self.reopen(),
            },
        }
    }
}

impl Source for CardSource {
    fn next(&mut self) -> Result<Delivery<'_>, String> {
        if std::mem::take(&mut self.has_samples_waiting) {
            return Ok(Delivery::Frames(self.format, &self.samples));
        }
        if let CardConnection::Open(capture) = &mut self.connection
            && let Some(block) = capture.read(&mut self.samples)
        {
            (self.format, self.is_flowing) = (capture.format, true);
            let rate_hz = self.format.rate_hz;
            let lost_frames = self.clock.lost_frames(block, rate_hz, self.seconds);
            let until_seconds = self.seconds + lost_frames.unwrap_or(0) as f64 / f64::from(rate_hz);
            self.seconds = until_seconds + block.frames as f64 / f64::from(rate_hz);
            self.has_samples_waiting = lost_frames.is_some();
            return Ok(match lost_frames {
                Some(_) => Delivery::Overrun { until_seconds },
                None => Delivery::Frames(self.format, &self.samples),
            });
        }
        self.check_connection();
        if self.is_flowing {
            return Ok(Delivery::Waiting);
        }
        let lag_seconds = self.clock.lag_seconds(Instant::now(), self.seconds);
        self.seconds += lag_seconds.max(0.0);
        let until_seconds = self.seconds;
        Ok(Delivery::Outage { until_seconds })
    }

    fn reopen(&mut self) {
        self.is_flowing = false;
        self.connection = CardConnection::Closed(Instant::now());
    }
}
