//! Learns that the receiver's bell rang: from a sound card, or from a key press.

use std::io::{self, BufRead};
use std::ops::Range;
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::thread;
use std::time::{Duration, Instant};

use autoalarm::audio::ChannelNumber;
use autoalarm::audio::card::CardReader;
use autoalarm::internal::Trouble;

use crate::terminal::require;

const BLOCKS_PER_SECOND: u32 = 50;
/// A bell is loud for this many blocks in a row, and a click is not.
const RINGING_BLOCKS: u32 = 3;
/// A bell has 15 dB more power than the quiet before the tests.
const OVER_QUIET: f32 = 32.0;
/// -50 dBFS, for an input that is all but silent.
const FAINTEST_POWER: f32 = 1e-5;
/// No bell could be this loud without clipping.
const LOUDEST_POWER: f32 = 0.25;

pub enum Bell {
    Key(Receiver<Instant>),
    Card(Box<BellInput>),
}

pub struct BellInput {
    card: CardReader,
    /// Frames that do not yet make a block.
    pending: Vec<f32>,
    channels: Range<usize>,
    /// The direct current on each channel while all is quiet.
    offsets: Vec<f32>,
    ringing_power: f32,
    loud_blocks: u32,
}

impl Bell {
    pub fn by_key() -> Self {
        let (press, presses) = mpsc::sync_channel(16);
        thread::spawn(move || {
            let mut lines = io::stdin().lock().split(b'\n').map_while(Result::ok);
            lines.try_for_each(|_| press.send(Instant::now()))
        });
        Self::Key(presses)
    }

    /// Listens for a second and a half first, to learn what quiet is.
    pub fn on_card(device: &str, channel: Option<ChannelNumber>) -> Result<Self, Trouble> {
        let mut card = CardReader::open(Some(device))?;
        let width = card.channel_count();
        let only = channel.map(|it| it.index(width)).transpose()?;
        let (second, mut heard) = (card.rate_hz() as usize * width, Vec::new());
        while heard.len() < 3 * second / 2 {
            thread::sleep(Duration::from_millis(10));
            card.read(&mut heard)?;
        }
        // A card may start with a thump.
        let quiet = &heard[heard.len() - second..];
        let offset = |channel| mean(quiet.iter().skip(channel).step_by(width).copied());
        let mut input = BellInput {
            card,
            pending: Vec::new(),
            channels: only.map_or(0..width, |index| index..index + 1),
            offsets: (0..width).map(offset).collect(),
            ringing_power: 0.0,
            loud_blocks: 0,
        };
        input.ringing_power = (OVER_QUIET * input.power(quiet)).max(FAINTEST_POWER);
        require(
            input.ringing_power < LOUDEST_POWER,
            "the bell's input is already too loud for a bell to stand out",
            "reset the receiver, or turn that input down",
        )?;
        Ok(Self::Card(Box::new(input)))
    }

    /// When it began to ring, if it has rung since the last call. It never waits.
    pub fn poll(&mut self) -> Result<Option<Instant>, Trouble> {
        match self {
            Self::Card(input) => input.poll(),
            Self::Key(presses) => match presses.try_recv() {
                Err(TryRecvError::Disconnected) => Err(Trouble::new(
                    "standard input has ended, so no key press can tell of the bell",
                    "run this in a terminal, or give --bell DEVICE",
                )),
                press => Ok(press.ok()),
            },
        }
    }
}

impl BellInput {
    fn poll(&mut self) -> Result<Option<Instant>, Trouble> {
        self.card.read(&mut self.pending)?;
        let block = (self.card.rate_hz() / BLOCKS_PER_SECOND) as usize * self.offsets.len();
        let (count, mut began) = (self.pending.len() / block, None);
        for (index, frames) in self.pending.chunks_exact(block).enumerate() {
            let is_loud = self.power(frames) > self.ringing_power;
            self.loud_blocks = if is_loud { self.loud_blocks + 1 } else { 0 };
            if self.loud_blocks >= RINGING_BLOCKS {
                let blocks_ago = (count - 1 - index) as u32 + RINGING_BLOCKS;
                began.get_or_insert(
                    Instant::now() - Duration::from_secs(1) * blocks_ago / BLOCKS_PER_SECOND,
                );
            }
        }
        self.pending.drain(..count * block);
        Ok(began)
    }

    /// Of the loudest channel.
    fn power(&self, frames: &[f32]) -> f32 {
        let of_channel = |channel: usize| {
            let own = frames.iter().skip(channel).step_by(self.offsets.len());
            mean(own.map(|sample| (sample - self.offsets[channel]).powi(2)))
        };
        self.channels.clone().map(of_channel).fold(0.0, f32::max)
    }
}

fn mean(values: impl ExactSizeIterator<Item = f32>) -> f32 {
    let count = values.len() as f32;
    values.sum::<f32>() / count
}
