//! The reader's inner loops, written so that the compiler turns them into vector instructions.

use multiversion::multiversion;

/// Slices given to these functions must be a multiple of this long.
pub(super) const LANES: usize = 16;

/// The greater of two numbers. `f32::max` is much slower, for the sake of NaNs that never come here.
pub(super) fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2+fma"))]
pub(super) fn dot_product(a: &[f32], b: &[f32]) -> f32 {
    combine(a, b, 0.0, |a, b| a * b, |a, b| a + b)
}

/// The greatest of `a[i] + b[i]`.
pub(super) fn greatest_sum(a: &[f32], b: &[f32]) -> f32 {
    combine(a, b, f32::MIN, |a, b| a + b, greater)
}

#[inline(always)]
fn combine(
    a: &[f32],
    b: &[f32],
    empty: f32,
    pair: impl Fn(f32, f32) -> f32,
    merge: impl Fn(f32, f32) -> f32,
) -> f32 {
    let mut lanes = [empty; LANES];
    for (a, b) in a
        .as_chunks::<LANES>()
        .0
        .iter()
        .zip(b.as_chunks::<LANES>().0)
    {
        for lane in 0..LANES {
            lanes[lane] = merge(lanes[lane], pair(a[lane], b[lane]));
        }
    }
    let quarters: [f32; 4] = std::array::from_fn(|at| {
        merge(
            merge(lanes[at], lanes[at + 8]),
            merge(lanes[at + 4], lanes[at + 12]),
        )
    });
    // Left to itself the compiler narrows the whole loop to suit this last step.
    let [a, b, c, d] = std::hint::black_box(quarters);
    merge(merge(a, b), merge(c, d))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lanes_agree_with_the_obvious_loops() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in [LANES, 3 * LANES, 16 * LANES] {
            let [a, b]: [Vec<f32>; 2] =
                [(); 2].map(|()| (0..length).map(|_| random.f32() - 0.5).collect());
            let pairs = || a.iter().zip(&b);
            assert!((dot_product(&a, &b) - pairs().map(|(a, b)| a * b).sum::<f32>()).abs() < 1e-4);
            assert_eq!(
                greatest_sum(&a, &b),
                pairs().map(|(a, b)| a + b).fold(f32::MIN, f32::max)
            );
        }
    }
}
