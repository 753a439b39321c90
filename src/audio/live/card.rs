//! A sound card that is opened again whenever it stops.

use std::time::{Duration, Instant};

use super::link::Link;
use crate::audio::Format;
use crate::audio::card::{Block, Capture, Card, CardError, Opening, START_PATIENCE};

const REOPEN_INTERVAL: Duration = Duration::from_secs(1);

pub(super) struct CardLink {
    device: String,
    /// The card that `device` first led to. No other may take its place.
    pub(super) card: Option<Card>,
    state: CardState,
}

enum CardState {
    Open(Box<Capture>),
    Closed(Instant),
    /// One attempt at a time, however long a frozen card holds it up.
    Opening(Opening<Capture>),
}

impl CardLink {
    pub(super) fn new(device: &str) -> Self {
        Self {
            device: device.to_owned(),
            card: None,
            state: CardState::Closed(Instant::now()),
        }
    }

    /// Waits for the card to open.
    pub(super) fn connect(&mut self) -> Result<Format, CardError> {
        let capture = self.begin_opening().poll(START_PATIENCE)?;
        Ok(self.adopt(capture.ok_or(CardError::Unresponsive)?))
    }

    fn begin_opening(&self) -> Opening<Capture> {
        match &self.card {
            Some(card) => Capture::reopen(card),
            None => Capture::open(Some(&self.device)),
        }
    }

    fn adopt(&mut self, capture: Capture) -> Format {
        let format = capture.format;
        self.card = Some(capture.card.clone());
        self.state = CardState::Open(Box::new(capture));
        format
    }
}

impl Link for CardLink {
    fn read(&mut self, samples: &mut Vec<f32>) -> Option<(Format, Block)> {
        let CardState::Open(capture) = &mut self.state else {
            return None;
        };
        Some((capture.format, capture.read(samples)?))
    }

    fn check(&mut self) -> Result<(), String> {
        match &mut self.state {
            CardState::Open(capture) => match capture.check() {
                Ok(()) => return Ok(()),
                Err(_) => self.reopen(),
            },
            CardState::Closed(since) if since.elapsed() < REOPEN_INTERVAL => {}
            CardState::Closed(_) => self.state = CardState::Opening(self.begin_opening()),
            CardState::Opening(opening) => match opening.poll(Duration::ZERO) {
                Ok(None) => {}
                Ok(Some(capture)) => _ = self.adopt(capture),
                Err(_) => self.reopen(),
            },
        }
        Err("no audio is arriving\n\
            hint: check the sound card and its cable; the watch resumes when it is back"
            .to_owned())
    }

    fn reopen(&mut self) {
        self.state = CardState::Closed(Instant::now());
    }
}
