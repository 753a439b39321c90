//! A sound card that is opened again whenever it stops.

use std::time::{Duration, Instant};

use super::link::{Arrival, Link};
use crate::audio::Format;
use crate::audio::card::{Card, CardError, CardReader, Opening};
use crate::trouble::Trouble;

const REOPEN_INTERVAL: Duration = Duration::from_secs(1);

pub(super) struct CardLink {
    device: String,
    /// The card that `device` first led to. No other may take its place.
    pub(super) card: Option<Card>,
    state: CardState,
}

enum CardState {
    Open(Box<CardReader>),
    Closed(Instant),
    /// One attempt at a time, however long a frozen card holds it up.
    Opening(Opening<CardReader>),
}

impl CardLink {
    /// Waits for the card to open. If it does not, the link keeps trying.
    pub(super) fn open(device: &str) -> (Self, Result<Format, CardError>) {
        let mut link = Self {
            device: device.to_owned(),
            card: None,
            state: CardState::Closed(Instant::now()),
        };
        let format = CardReader::open(Some(device)).map(|reader| link.adopt(reader));
        (link, format)
    }

    fn adopt(&mut self, reader: CardReader) -> Format {
        let format = reader.format;
        self.card = Some(reader.card.clone());
        self.state = CardState::Open(Box::new(reader));
        format
    }
}

impl Link for CardLink {
    fn read(&mut self, samples: &mut Vec<f32>) -> Option<Arrival> {
        let CardState::Open(reader) = &mut self.state else {
            return None;
        };
        samples.clear();
        Some(Arrival::Audio(reader.format, reader.read_block(samples)?))
    }

    fn check(&mut self) -> Result<(), Trouble> {
        match &mut self.state {
            CardState::Open(reader) => match reader.check() {
                Ok(()) => return Ok(()),
                Err(_) => self.reopen(),
            },
            CardState::Closed(since) if since.elapsed() < REOPEN_INTERVAL => {}
            CardState::Closed(_) => {
                let opening = CardReader::begin_opening(Some(&self.device), self.card.clone());
                self.state = CardState::Opening(opening);
            }
            CardState::Opening(opening) => match opening.poll(Duration::ZERO) {
                Ok(None) => {}
                Ok(Some(reader)) => _ = self.adopt(reader),
                Err(_) => self.reopen(),
            },
        }
        Err(Trouble::new(
            "no audio is arriving",
            "check the sound card and its cable; the watch resumes when it is back",
        ))
    }

    fn reopen(&mut self) {
        self.state = CardState::Closed(Instant::now());
    }
}
