//! Maxima, for the inner loops of the Viterbi searches.

use fearless_simd::{f32x16, prelude::*};

/// The greatest of `a[i] + b[i]`, over as many whole vectors as both hold.
#[inline(always)]
pub(super) fn greatest_sum<S: Simd>(simd: S, a: &[f32], b: &[f32]) -> f32 {
    let mut greatest = f32x16::splat(simd, f32::MIN);
    for (a, b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        greatest = greatest.max(f32x16::load_array_ref(simd, a) + f32x16::load_array_ref(simd, b));
    }
    greatest.reduce_max()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::{LANES, vectorized};

    #[test]
    fn the_vector_kernel_agrees_with_the_obvious_loop() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in [LANES, 3 * LANES, 16 * LANES] {
            let [a, b]: [Vec<f32>; 2] =
                [(); 2].map(|()| (0..length).map(|_| random.f32() - 0.5).collect());
            let sums = a.iter().zip(&b).map(|(a, b)| a + b);
            assert_eq!(
                vectorized!(greatest_sum(&a, &b)),
                sums.fold(f32::MIN, f32::max)
            );
        }
    }
}
