//! Small statistics.

use std::f32::consts::TAU;

use arrayvec::ArrayVec;
use rustfft::num_traits::{Float, float::TotalOrder};

/// A quantile of more values than this has to allocate.
pub(crate) const MOST_VALUES: usize = 1024;

/// The value that `share` of the values lie below; zero if there are none.
pub(crate) fn quantile<T: Float + TotalOrder>(
    values: impl IntoIterator<Item = T>,
    share: f32,
) -> T {
    let select = |values: &mut [T]| match values.len().checked_sub(1) {
        None => T::zero(),
        Some(last) => {
            let rank = ((last as f32 * share).round() as usize).min(last);
            *values.select_nth_unstable_by(rank, T::total_cmp).1
        }
    };
    let mut values = values.into_iter();
    let mut few = ArrayVec::<T, MOST_VALUES>::new();
    few.extend(values.by_ref().take(MOST_VALUES));
    match few.is_full().then(|| values.next()).flatten() {
        None => select(&mut few),
        Some(next) => select(&mut Vec::from_iter(
            few.into_iter().chain([next]).chain(values),
        )),
    }
}

pub(crate) fn median<T: Float + TotalOrder>(values: impl IntoIterator<Item = T>) -> T {
    quantile(values, 0.5)
}

/// Zero if there are no values.
pub(crate) fn mean<T: Float>(values: impl IntoIterator<Item = T>) -> T {
    weighted_mean(values.into_iter().map(|value| (value, T::one())))
}

/// The mean of `(value, weight)` pairs; zero if there are none.
pub(crate) fn weighted_mean<T: Float>(pairs: impl IntoIterator<Item = (T, T)>) -> T {
    let zero = T::zero();
    let (sum, weights) = pairs
        .into_iter()
        .fold((zero, zero), |(sum, weights), (value, weight)| {
            (sum + value * weight, weights + weight)
        });
    if weights > zero { sum / weights } else { zero }
}

/// Zero if there are no values, or none above it.
pub(crate) fn greatest(values: impl IntoIterator<Item = f32>) -> f32 {
    values.into_iter().fold(0.0, f32::max)
}

/// Infinite if there are no values.
pub(crate) fn least(values: impl IntoIterator<Item = f32>) -> f32 {
    values.into_iter().fold(f32::INFINITY, f32::min)
}

/// The mean and the standard deviation.
pub(crate) fn spread(values: impl Iterator<Item = f32> + Clone) -> (f32, f32) {
    let centre = mean(values.clone());
    (
        centre,
        mean(values.map(|value| (value - centre).powi(2))).sqrt(),
    )
}

/// The mean in standard errors: Student's t, which trusts no model of the noise.
pub(crate) fn t_statistic(values: impl Iterator<Item = f32> + Clone) -> f32 {
    let count = values.clone().count() as f32;
    let (mean, deviation) = spread(values);
    mean / deviation.max(1e-3) * (count - 1.0).max(0.0).sqrt()
}

/// How unlikely it is, as -ln(probability), that `count` noise energies average `ratio` times their
/// expectation or further from it. This is the saddle-point form of the gamma distribution's tail.
pub(crate) fn surprise_nats(ratio: f32, count: usize) -> f32 {
    let count = count as f32;
    let tail_width = (ratio - 1.0).abs() * (TAU * count).sqrt();
    count * (ratio - 1.0 - ratio.ln()) + tail_width.max(1.0).ln()
}

/// A base-2 logarithm read off the float's bits: exact at powers of two and straight between them.
#[inline(always)]
pub(crate) fn rough_log2(value: f32) -> f32 {
    (value.to_bits() as i32 - 1f32.to_bits() as i32) as f32 / (1 << 23) as f32
}

/// Where a parabola through three evenly spaced values peaks, in steps from the middle one.
pub(crate) fn peak_offset([before, at, after]: [f32; 3]) -> f32 {
    let curvature = 2.0 * at - before - after;
    if curvature > 0.0 {
        ((after - before) / (2.0 * curvature)).clamp(-0.5, 0.5)
    } else {
        0.0
    }
}

/// The item with the highest score.
pub(crate) fn best_by<T>(
    items: impl IntoIterator<Item = T>,
    mut score: impl FnMut(&T) -> f32,
) -> Option<T> {
    let scored = items.into_iter().map(|item| (score(&item), item));
    scored
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, item)| item)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quantile_looks_at_every_value() {
        for last in [0, 1020, 1024, 1028, 50_000] {
            let values = (0..=last).map(f64::from);
            assert_eq!(quantile(values.clone(), 0.75), f64::from(last * 3 / 4));
            assert_eq!(median(values.rev()), f64::from(last / 2));
        }
    }

    #[test]
    fn surprise_matches_the_exact_gamma_tail() {
        for (count, sum) in [(12, 40.0_f64), (24, 80.0), (120, 220.0)] {
            let terms = (0..count).scan((-sum).exp(), |term, k| {
                let this = *term;
                *term *= sum / f64::from(k + 1);
                Some(this)
            });
            let exact = -terms.sum::<f64>().ln() as f32;
            let estimate = surprise_nats(sum as f32 / count as f32, count as usize);
            assert!((estimate - exact).abs() < 0.1, "{estimate} for {exact}");
        }
    }

    #[test]
    fn the_rough_logarithm_is_within_a_tenth_of_an_octave() {
        for value in [1e-9, 0.3, 1.0, 1.44, 7.0, 1e12_f32] {
            assert!((rough_log2(value) - value.log2()).abs() < 0.09);
        }
    }

    #[test]
    fn a_parabola_gives_back_its_peak() {
        assert!(
            (peak_offset([-1.0, 0.0, 1.0].map(|x: f32| -(x - 0.3).powi(2))) - 0.3).abs() < 1e-6
        );
    }
}
