//! The last minute of audio.

use crate::dsp::{Goertzel, Ring, WORKING_RATE_HZ};

pub(super) const RATE_HZ: f64 = WORKING_RATE_HZ as f64;
/// How far back any stage may look.
pub(super) const MEMORY_SECONDS: f64 = 64.0;
const CAPACITY: usize = ((MEMORY_SECONDS * RATE_HZ) as usize).next_power_of_two();

/// Samples, addressed by their index in the input. Outside those that are kept there is silence.
pub(super) struct History(Ring<f32>);

impl History {
    pub fn new() -> Self {
        Self(Ring::new(CAPACITY))
    }

    /// How many samples there have been.
    pub fn length(&self) -> i64 {
        self.0.span().end
    }

    pub fn extend(&mut self, samples: &[f32]) {
        self.0.extend(samples);
    }

    /// Block `index` of the input when it is cut into blocks of `N`, a power of two.
    #[inline]
    pub fn block<const N: usize>(&self, index: i64) -> &[f32; N] {
        let [older, newer] = self.0.slices(index * N as i64..(index + 1) * N as i64);
        let whole = older.first_chunk().or(newer.first_chunk());
        whole.unwrap_or(const { &[0.0; N] })
    }

    /// The hops that a Goertzel filter needs for `count` readings from reading `first` on.
    pub fn hops(&self, first: i64, count: usize) -> impl Iterator<Item = &[f32; Goertzel::HOP]> {
        (first - 1..first + count as i64).map(|index| self.block(index))
    }

    /// `N` samples centred on a time.
    pub fn around<const N: usize>(&self, seconds: f64) -> [f32; N] {
        let mut samples = [0.0; N];
        let first = (seconds * RATE_HZ).round() as i64 - N as i64 / 2;
        self.0.read(first, &mut samples);
        samples
    }
}
