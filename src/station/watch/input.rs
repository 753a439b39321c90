//! A sound card that is opened again whenever it stops.

use std::time::{Duration, Instant};

use crate::audio::card::{self, Block, Capture, Card, Format, Opening, START_PATIENCE};

const REOPEN_INTERVAL: Duration = Duration::from_secs(1);

pub(super) struct Input {
    pub(super) card: Card,
    /// The format of the last block read.
    pub(super) format: Format,
    /// False from a failure until audio arrives again.
    pub(super) flowing: bool,
    state: State,
}

enum State {
    Open(Box<Capture>),
    Closed(Instant),
    /// One attempt at a time, however long a frozen card holds it up.
    Opening(Opening<Capture>),
}

impl Input {
    pub(super) fn open(device: Option<&str>) -> Result<Self, card::Error> {
        let capture = Capture::open(device).poll(START_PATIENCE)?;
        let capture = capture.ok_or(card::Error::Unresponsive)?;
        Ok(Self {
            card: capture.card.clone(),
            format: capture.format,
            flowing: true,
            state: State::Open(Box::new(capture)),
        })
    }

    /// The next block if one has arrived.
    pub(super) fn read(&mut self, samples: &mut Vec<f32>) -> Option<Block> {
        let State::Open(capture) = &mut self.state else {
            return None;
        };
        let block = capture.read(samples)?;
        self.format = capture.format;
        self.flowing = true;
        Some(block)
    }

    /// Notices a failure, or takes the next step to recover from one. Call it often.
    pub(super) fn tend(&mut self) {
        match &mut self.state {
            State::Open(capture) => {
                if capture.check().is_err() {
                    self.close();
                }
            }
            State::Closed(since) if since.elapsed() < REOPEN_INTERVAL => {}
            State::Closed(_) => self.state = State::Opening(Capture::reopen(&self.card)),
            State::Opening(opening) => match opening.poll(Duration::ZERO) {
                Ok(None) => {}
                Ok(Some(capture)) => self.state = State::Open(Box::new(capture)),
                Err(_) => self.close(),
            },
        }
    }

    /// Gives the card up, to be opened again shortly.
    pub(super) fn close(&mut self) {
        self.flowing = false;
        self.state = State::Closed(Instant::now());
    }
}
