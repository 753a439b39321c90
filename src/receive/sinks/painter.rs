//! Keeps the latest audio of each channel, and has stretches of it drawn on a thread of its own.

use std::collections::BTreeMap;
use std::ops::Range;

use super::folder::{DISK_PATIENCE, patience};
use super::tap::ChannelAudio;
use crate::dsp::{Ring, WORKING_RATE_HZ};
use crate::receive::queue::{Queued, Sink};

/// The slowest dashes, their lead and the wait for their end. Of more, only the end is kept.
const KEPT_SAMPLES: usize = 120 * WORKING_RATE_HZ as usize;
/// Each picture holds megabytes of audio, so a monitor that can wait lets only one queue.
const MOST_WAITING_LIVE: usize = 8;

type Drawing = Box<dyn FnOnce() + Send>;

pub(super) struct Painter {
    /// The time of the next sample.
    seconds: f64,
    pub(super) is_live: bool,
    /// Each with the time of its first sample.
    pub(super) channels: BTreeMap<usize, (f64, Ring<f32>)>,
    pub(super) drawings: Sink<Drawing>,
}

impl Painter {
    pub(super) fn new(origin_seconds: f64, is_live: bool) -> Self {
        let draw = |queued: Queued<Drawing>| {
            if let Queued::Item(draw) = queued {
                draw();
            }
        };
        let most_waiting = if is_live { MOST_WAITING_LIVE } else { 1 };
        Self {
            seconds: origin_seconds,
            is_live,
            channels: BTreeMap::new(),
            drawings: Sink::spawn(most_waiting, DISK_PATIENCE, draw),
        }
    }

    pub(super) fn hear(&mut self, audio: &ChannelAudio) {
        for (&channel, samples) in audio {
            let new = || (self.seconds, Ring::new(KEPT_SAMPLES));
            self.channels
                .entry(channel)
                .or_insert_with(new)
                .1
                .extend(samples);
        }
        self.seconds +=
            audio.values().next().map_or(0, Vec::len) as f64 / f64::from(WORKING_RATE_HZ);
    }

    /// What is kept of a channel between two times, after the time of its first sample.
    pub(super) fn cut(&self, channel: usize, seconds: Range<f64>) -> Option<(f64, Vec<f32>)> {
        let (origin_seconds, ring) = self.channels.get(&channel)?;
        let rate_hz = f64::from(WORKING_RATE_HZ);
        let number_at = |seconds: f64| ((seconds - origin_seconds) * rate_hz) as i64;
        let first = number_at(seconds.start).max(ring.span().start);
        let samples = ring.slices(first..number_at(seconds.end)).concat();
        Some((origin_seconds + first as f64 / rate_hz, samples))
    }

    /// Queues a drawing, or returns false if there is no room for it.
    pub(super) fn draw(&self, drawing: impl FnOnce() + Send + 'static) -> bool {
        let has_room = self.drawings.queue.wait_for_room(patience(self.is_live));
        if has_room {
            self.drawings.send(Box::new(drawing));
        }
        has_room
    }
}
