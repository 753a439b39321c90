//! What the vector kernels share.

use std::ops::Add;

use fearless_simd::prelude::*;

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
