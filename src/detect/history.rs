//! The last minute of audio.

use crate::dsp::{Goertzel, WORKING_RATE_HZ};

pub(super) const RATE_HZ: f64 = WORKING_RATE_HZ as f64;
/// How far back any stage may look.
pub(super) const MEMORY_SECONDS: f64 = 64.0;
const CAPACITY: usize = ((MEMORY_SECONDS * RATE_HZ) as usize).next_power_of_two();

/// A ring of samples, addressed by their index in the input. Before the input there is silence.
pub(super) struct History {
    ring: Vec<f32>,
    length: i64,
}

impl History {
    pub fn new() -> Self {
        Self {
            ring: vec![0.0; CAPACITY],
            length: 0,
        }
    }

    /// How many samples there have been.
    pub fn length(&self) -> i64 {
        self.length
    }

    pub fn extend(&mut self, samples: &[f32]) {
        let at = position(self.length);
        let (before_wrap, after_wrap) = samples.split_at(samples.len().min(CAPACITY - at));
        self.ring[at..][..before_wrap.len()].copy_from_slice(before_wrap);
        self.ring[..after_wrap.len()].copy_from_slice(after_wrap);
        self.length += samples.len() as i64;
    }

    /// Block `index` of the input when it is cut into blocks of `N`, a power of two.
    pub fn block<const N: usize>(&self, index: i64) -> &[f32; N] {
        &self.ring.as_chunks().0[position(index * N as i64) / N]
    }

    /// The hops that a Goertzel filter needs for `count` readings from reading `first` on.
    pub fn hops(&self, first: i64, count: usize) -> impl Iterator<Item = &[f32; Goertzel::HOP]> {
        (first - 1..first + count as i64).map(|index| self.block(index))
    }

    /// `N` samples centred on a time.
    pub fn around<const N: usize>(&self, seconds: f64) -> [f32; N] {
        let first = (seconds * RATE_HZ).round() as i64 - N as i64 / 2;
        std::array::from_fn(|offset| self.ring[position(first + offset as i64)])
    }
}

fn position(index: i64) -> usize {
    index.rem_euclid(CAPACITY as i64) as usize
}
