//! The latest audio of each channel, as the decoders heard it.

use std::ops::Range;

use crate::dsp::{Ring, WORKING_RATE_HZ};

/// The slowest dashes, their lead and the wait for their end. Of more, only the end is kept.
const KEPT_SECONDS: usize = 120;

pub(super) struct AudioHistory {
    /// The time of the first sample.
    origin_seconds: f64,
    /// The number of the first channel that is examined, and the audio of each.
    first_channel: usize,
    rings: Vec<Ring<f32>>,
}

impl AudioHistory {
    pub(super) fn new(channels: Range<usize>, origin_seconds: f64) -> Self {
        let ring = |_| Ring::new(KEPT_SECONDS * WORKING_RATE_HZ as usize);
        Self {
            origin_seconds,
            first_channel: channels.start + 1,
            rings: channels.map(ring).collect(),
        }
    }

    /// Takes audio at the working rate. `index` is the channel's place among those examined.
    pub(super) fn hear(&mut self, index: usize, samples: &[f32]) {
        self.rings[index].extend(samples);
    }

    pub(super) fn channel_count(&self) -> usize {
        self.rings.len()
    }

    /// What is kept of a channel between two times, after the time of its first sample.
    pub(super) fn cut(&self, channel: usize, seconds: Range<f64>) -> Option<(f64, Vec<f32>)> {
        let ring = self.rings.get(channel.checked_sub(self.first_channel)?)?;
        let rate_hz = f64::from(WORKING_RATE_HZ);
        let number_at = |seconds: f64| ((seconds - self.origin_seconds) * rate_hz) as i64;
        let first = number_at(seconds.start).max(ring.span().start);
        let samples = ring.slices(first..number_at(seconds.end)).concat();
        Some((self.origin_seconds + first as f64 / rate_hz, samples))
    }
}
