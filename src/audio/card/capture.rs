//! Records every channel of a card, and says where audio was lost.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use rtrb::{Consumer, Producer, RingBuffer};

use super::callback::{Callback, Health};
use super::description::{Card, Direction};
use super::error::CardError;
use super::stream::{self, Opening, Stream};
use crate::audio::format::Format;

/// How long the reader may be away before audio is lost.
const QUEUE_SECONDS: usize = 5;
/// Enough for a card whose buffers last two milliseconds.
const QUEUE_BLOCKS: usize = 500 * QUEUE_SECONDS;
const STALL_PATIENCE: Duration = Duration::from_secs(3);

/// One buffer from the card.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub(crate) frames: usize,
    pub(crate) arrived: Instant,
    /// The card lost an unknown length of audio just before it.
    pub(crate) follows_overrun: bool,
    /// The frames just before it for which our own queue had no room.
    pub(crate) dropped_frames: u64,
}

impl Block {
    /// One before which nothing is known to have been lost.
    pub(crate) fn new(frames: usize, arrived: Instant) -> Self {
        Self {
            frames,
            arrived,
            follows_overrun: false,
            dropped_frames: 0,
        }
    }
}

/// The input of a sound card, in the card's own format.
pub struct CardReader {
    pub(crate) card: Card,
    pub(crate) format: Format,
    blocks: Consumer<Block>,
    samples: Consumer<f32>,
    stream: Stream,
    overruns: u64,
}

impl CardReader {
    /// Opens the card with this id or name; without one, the system's default.
    pub fn open(device: Option<&str>) -> Result<Self, CardError> {
        Self::begin_opening(device, None).wait()
    }

    /// Frames a second.
    pub fn rate_hz(&self) -> u32 {
        self.format.rate_hz
    }

    /// Samples in a frame.
    pub fn channel_count(&self) -> usize {
        self.format.channel_count
    }

    /// Adds the whole frames that have arrived, interleaved, to `frames`. It never waits, and fails
    /// once the card has stopped.
    pub fn read(&mut self, frames: &mut Vec<f32>) -> Result<(), CardError> {
        while let Some(block) = self.read_block(frames) {
            self.overruns += u64::from(block.follows_overrun || block.dropped_frames > 0);
        }
        self.check()
    }

    /// How many times some audio was lost.
    pub fn overruns(&self) -> u64 {
        self.overruns
    }

    /// With an `earlier` card it opens that very one, and never another in its place.
    pub(crate) fn begin_opening(device: Option<&str>, earlier: Option<Card>) -> Opening<Self> {
        stream::open(device, earlier, Direction::Input, |format, health| {
            let capacity = QUEUE_SECONDS * format.rate_hz as usize * format.channel_count;
            let (block_queue, blocks) = RingBuffer::new(QUEUE_BLOCKS);
            let (sample_queue, samples) = RingBuffer::new(capacity);
            let mut collector = Collector {
                blocks: block_queue,
                samples: sample_queue,
                channel_count: format.channel_count,
                health,
                dropouts_told: 0,
                dropped_frames: 0,
            };
            let callback = Callback::Input(Box::new(move |buffer| collector.take(buffer)));
            Ok((callback, move |card, stream| Self {
                card,
                format,
                blocks,
                samples,
                stream,
                overruns: 0,
            }))
        })
    }

    /// The next block if one has arrived, its interleaved samples being added to `samples`.
    pub(crate) fn read_block(&mut self, samples: &mut Vec<f32>) -> Option<Block> {
        let block = self.blocks.pop().ok()?;
        let count = block.frames * self.format.channel_count;
        samples.extend(self.samples.read_chunk(count).ok()?);
        Some(block)
    }

    /// Fails if the card has died, frozen or been replaced. Call it often.
    pub(crate) fn check(&mut self) -> Result<(), CardError> {
        self.stream.check(STALL_PATIENCE)
    }
}

impl fmt::Debug for CardReader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CardReader").finish_non_exhaustive()
    }
}

/// The audio callback's side, which never allocates, locks or prints.
struct Collector {
    blocks: Producer<Block>,
    samples: Producer<f32>,
    channel_count: usize,
    health: Arc<Health>,
    dropouts_told: u64,
    dropped_frames: u64,
}

impl Collector {
    fn take(&mut self, buffer: &[f32]) {
        let frames = buffer.len() / self.channel_count;
        self.health.frames.fetch_add(frames as u64, Relaxed);
        if self.blocks.is_full() || self.samples.push_entire_slice(buffer).is_err() {
            self.dropped_frames += frames as u64;
            return;
        }
        let dropouts = self.health.dropouts.load(Relaxed);
        let _ = self.blocks.push(Block {
            frames,
            arrived: Instant::now(),
            follows_overrun: std::mem::replace(&mut self.dropouts_told, dropouts) != dropouts,
            dropped_frames: std::mem::take(&mut self.dropped_frames),
        });
    }
}
