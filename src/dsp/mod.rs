//! Filters, transforms and statistics that know nothing of alarms.

mod goertzel;
mod resampler;
mod spectrum;
pub(crate) mod statistics;

use std::ops::Add;

use fearless_simd::prelude::*;

pub use goertzel::Goertzel;
pub use resampler::Resampler;
pub use spectrum::PowerSpectrum;

/// The rate at which every detector and reader works.
pub const WORKING_RATE_HZ: u32 = 8000;

/// The kernels work on vectors of this many `f32`, which become whatever the processor has.
pub(crate) const LANES: usize = 16;

/// Calls a kernel with the best instruction set that this processor has, before its other arguments.
macro_rules! vectorized {
    ($kernel:ident($($argument:expr),* $(,)?)) => {
        fearless_simd::dispatch!(fearless_simd::Level::new(), simd => $kernel(simd, $($argument),*))
    };
}
pub(crate) use vectorized;

/// The sum of each of sixteen vectors' lanes, in far fewer steps than one vector at a time.
#[inline(always)]
pub(crate) fn sum_each<S: Simd, V>(mut vectors: [V; LANES]) -> V
where
    V: SimdSplit<S, Split: Add<Output = V::Split> + SimdCombine<S, Combined = V>> + Add<Output = V>,
{
    // Where a vector is two registers, adding its halves needs no shuffle.
    for index in 0..LANES / 2 {
        let (first, second) = (vectors[2 * index].split(), vectors[2 * index + 1].split());
        vectors[index] = (first.0 + first.1).combine(second.0 + second.1);
    }
    for count in [4, 2, 1] {
        for index in 0..count {
            let (even, odd) = vectors[2 * index].deinterleave(vectors[2 * index + 1]);
            vectors[index] = even + odd;
        }
    }
    vectors[0]
}

/// Sample `index` of a periodic Hann window, whose copies at half overlap sum to one.
pub(crate) fn hann(index: usize, length: usize) -> f32 {
    (std::f32::consts::PI * (index as f32 + 0.5) / length as f32)
        .sin()
        .powi(2)
}
