//! Plays a queue of mono samples, and knows how many of them have really sounded.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::Duration;

use rtrb::{Consumer, Producer, RingBuffer};

use super::callback::{Callback, Health};
use super::description::Direction;
use super::error::CardError;
use super::stream::{self, Opening, START_PATIENCE, Stream};
use crate::audio::ChannelNumber;
use crate::audio::format::Format;

const QUEUE_SECONDS: usize = 2;
/// Short enough to release a transmitter within two seconds of a freeze.
const STALL_PATIENCE: Duration = Duration::from_millis(1400);

/// A running output stream, silent except for what is queued.
pub(crate) struct Playback {
    rate_hz: u32,
    queue: Producer<f32>,
    queued: u64,
    shared: Arc<Shared>,
    stream: Stream,
}

#[derive(Default)]
struct Shared {
    running: AtomicBool,
    muted: AtomicBool,
    /// Queued samples that have left the card.
    sounded: AtomicU64,
}

impl Playback {
    /// Plays on `channel` alone, or else on all of them.
    pub(crate) fn open(device: Option<&str>, channel: Option<ChannelNumber>) -> Opening<Self> {
        stream::open(device, None, Direction::Output, move |format, health| {
            let only = channel.map(|channel| channel.index(format.channel_count));
            let shared = Arc::<Shared>::default();
            let (queue, samples) = RingBuffer::new(QUEUE_SECONDS * format.rate_hz as usize);
            let mut feeder = Feeder {
                samples,
                format,
                only: only.transpose()?,
                shared: Arc::clone(&shared),
                health,
                taken: 0,
                last_taken_frame: 0,
            };
            let fill = move |buffer: &mut [f32], delay| feeder.fill(buffer, delay);
            Ok((Callback::Output(Box::new(fill)), move |_, stream| Self {
                rate_hz: format.rate_hz,
                queue,
                queued: 0,
                shared,
                stream,
            }))
        })
    }

    pub(crate) fn rate_hz(&self) -> u32 {
        self.rate_hz
    }

    /// Whether frames have begun to leave the card, and not merely to fill its buffer.
    pub(crate) fn is_running(&self) -> bool {
        self.shared.running.load(Relaxed)
    }

    /// Queues as many of `samples` as there is room for.
    pub(crate) fn top_up(&mut self, samples: &mut impl Iterator<Item = f32>) {
        if let Ok(room) = self.queue.write_chunk_uninit(self.queue.slots()) {
            self.queued += room.fill_from_iter(samples) as u64;
        }
    }

    /// How many queued samples the card has not yet taken.
    pub(crate) fn waiting(&self) -> usize {
        self.queue.buffer().capacity() - self.queue.slots()
    }

    /// How many queued samples have left the card.
    pub(crate) fn sounded(&self) -> u64 {
        self.shared.sounded.load(Relaxed)
    }

    pub(crate) fn is_drained(&self) -> bool {
        self.sounded() == self.queued
    }

    /// How often the card has run dry.
    pub(crate) fn dropouts(&self) -> u64 {
        self.stream.health.dropouts.load(Relaxed)
    }

    /// Silences the stream for good, without waiting for the card.
    pub(crate) fn mute(&self) {
        self.shared.muted.store(true, Relaxed);
    }

    /// Fails if the card has died, frozen or been replaced. Call it often.
    pub(crate) fn check(&mut self) -> Result<(), CardError> {
        if self.is_running() {
            self.stream.check(STALL_PATIENCE)
        } else {
            self.stream.check(START_PATIENCE)
        }
    }
}

/// The audio callback's side, which never allocates, locks or prints.
struct Feeder {
    samples: Consumer<f32>,
    format: Format,
    only: Option<usize>,
    shared: Arc<Shared>,
    health: Arc<Health>,
    taken: u64,
    /// Where in the stream the last sample taken from the queue ends.
    last_taken_frame: u64,
}

impl Feeder {
    fn fill(&mut self, buffer: &mut [f32], delay: Duration) {
        let (channel_count, only) = (self.format.channel_count, self.only);
        let frames = buffer.len() / channel_count;
        let first_frame = self.health.frames.fetch_add(frames as u64, Relaxed);
        self.note_progress(first_frame, frames as u64, delay);

        let muted = self.shared.muted.load(Relaxed);
        let count = self.samples.slots().min(if muted { 0 } else { frames });
        let queued = self.samples.read_chunk(count).into_iter().flatten();
        buffer.fill(0.0);
        for (frame, sample) in buffer.chunks_exact_mut(channel_count).zip(queued) {
            match only {
                Some(channel) => frame[channel] = sample,
                None => frame.fill(sample),
            }
        }
        if count > 0 {
            self.taken += count as u64;
            self.last_taken_frame = first_frame + count as u64;
        }
    }

    /// Of the frames handed over before this buffer, all but the card's delay have sounded.
    fn note_progress(&self, handed_over: u64, buffer_frames: u64, delay: Duration) {
        let delay_frames = (delay.as_secs_f64() * f64::from(self.format.rate_hz)).ceil() as u64;
        // A card that claims no delay still holds the buffer before this one.
        let sounded_frames = handed_over.saturating_sub(delay_frames.max(buffer_frames));
        let in_flight = self.last_taken_frame.saturating_sub(sounded_frames);
        let sounded = self.taken.saturating_sub(in_flight);
        self.shared.sounded.fetch_max(sounded, Relaxed);
        self.shared
            .running
            .fetch_or(sounded_frames > buffer_frames, Relaxed);
    }
}
