//! Records every channel of a card, and says where audio was lost.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use cpal::Data;
use cpal::traits::DeviceTrait;
use rtrb::{Consumer, Producer, RingBuffer};

use super::codec::Codec;
use super::stream::{self, Health, Lease, Opening};
use super::{Card, Direction, Error, Format};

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

/// A running input stream.
pub(crate) struct Capture {
    pub(crate) card: Card,
    pub(crate) format: Format,
    blocks: Consumer<Block>,
    samples: Consumer<f32>,
    lease: Lease,
}

impl Capture {
    pub(crate) fn open(device: Option<&str>) -> Opening<Self> {
        stream::open(device, Direction::Input, |plan, lease| {
            let format = plan.format();
            let capacity = QUEUE_SECONDS * format.rate_hz as usize * format.channel_count;
            let (stream, blocks, samples) = plan.build(|config| {
                let (block_queue, blocks) = RingBuffer::new(QUEUE_BLOCKS);
                let (sample_queue, samples) = RingBuffer::new(capacity);
                let mut collector = Collector {
                    blocks: block_queue,
                    samples: sample_queue,
                    channel_count: format.channel_count,
                    codec: plan.codec,
                    health: Arc::clone(&plan.health),
                    dropouts_told: 0,
                    dropped_frames: 0,
                };
                let stream = plan.device.build_input_stream_raw(
                    config,
                    plan.config.sample_format(),
                    move |data, _| collector.take(data),
                    plan.error_callback(),
                    None,
                )?;
                Ok((stream, blocks, samples))
            })?;
            let capture = Self {
                card: plan.card.clone(),
                format,
                blocks,
                samples,
                lease,
            };
            Ok((stream, capture))
        })
    }

    /// The next block if one has arrived, its interleaved samples replacing those in `samples`.
    pub(crate) fn read(&mut self, samples: &mut Vec<f32>) -> Option<Block> {
        let block = self.blocks.pop().ok()?;
        samples.resize(block.frames * self.format.channel_count, 0.0);
        self.samples.pop_entire_slice(samples).ok()?;
        Some(block)
    }

    /// Fails if the card has died or frozen. Call it often.
    pub(crate) fn check(&mut self) -> Result<(), Error> {
        self.lease.check(STALL_PATIENCE)
    }
}

/// The audio callback's side, which never allocates, locks or prints.
struct Collector {
    blocks: Producer<Block>,
    samples: Producer<f32>,
    channel_count: usize,
    codec: Codec,
    health: Arc<Health>,
    dropouts_told: u64,
    dropped_frames: u64,
}

impl Collector {
    fn take(&mut self, data: &Data) {
        let frames = data.len() / self.channel_count;
        self.health.frames.fetch_add(frames as u64, Relaxed);
        let room = self.samples.write_chunk_uninit(data.len()).ok();
        let Some(room) = room.filter(|_| !self.blocks.is_full()) else {
            self.dropped_frames += frames as u64;
            return;
        };
        (self.codec.decode)(data, room);
        let dropouts = self.health.dropouts.load(Relaxed);
        let _ = self.blocks.push(Block {
            frames,
            arrived: Instant::now(),
            follows_overrun: std::mem::replace(&mut self.dropouts_told, dropouts) != dropouts,
            dropped_frames: std::mem::take(&mut self.dropped_frames),
        });
    }
}
