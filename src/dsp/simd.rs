//! What the vector kernels share.

use std::ops::{Add, Deref, DerefMut};

use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;
use num_complex::Complex32;

/// The kernels work on vectors of this many `f32`, which become whatever the processor has.
pub(crate) const LANES: usize = 16;

/// Calls a kernel with the best instruction set that this processor has, before its other arguments.
macro_rules! vectorized {
    ($kernel:ident($($argument:expr),* $(,)?)) => {
        fearless_simd::dispatch!(fearless_simd::Level::new(), simd => $kernel(simd, $($argument),*))
    };
}
pub(crate) use vectorized;

/// The greater of two numbers. `f32::max` is much slower, for the sake of NaNs that never come here.
#[inline(always)]
pub(crate) fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
pub(crate) fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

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

/// One output of a filter whose real and imaginary taps are whole vectors.
#[simd]
pub(crate) fn correlate<S: Simd>(simd: S, samples: &[f32], taps: &[Vec<f32>; 2]) -> Complex32 {
    let [mut re, mut im] = [f32x16::splat(simd, 0.0); 2];
    let taps = taps[0].as_chunks().0.iter().zip(taps[1].as_chunks().0);
    for (samples, (real, imaginary)) in samples.as_chunks().0.iter().zip(taps) {
        let samples = f32x16::load_array_ref(simd, samples);
        (re, im) = (samples.mul_add(*real, re), samples.mul_add(*imaginary, im));
    }
    Complex32::new(re.reduce_sum(), im.reduce_sum())
}

/// A slice that starts on a cache line, so that no vector in it straddles two.
pub(crate) struct Aligned<T> {
    items: Vec<T>,
    first: usize,
}

impl<T: Copy + Default> Aligned<T> {
    pub fn from_fn(length: usize, item: impl FnMut(usize) -> T) -> Self {
        let mut items = Vec::<T>::with_capacity(LANES + length);
        let first = items
            .as_ptr()
            .align_offset(size_of::<[f32; LANES]>())
            .min(LANES);
        items.resize(first, T::default());
        items.extend((0..length).map(item));
        Self { items, first }
    }

    pub fn zeros(length: usize) -> Self {
        Self::from_fn(length, |_| T::default())
    }
}

impl<T> Deref for Aligned<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items[self.first..]
    }
}

impl<T> DerefMut for Aligned<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items[self.first..]
    }
}
