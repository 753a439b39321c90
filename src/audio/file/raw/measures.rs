//! Measures of a few thousand samples.

use std::collections::HashSet;

use crate::dsp::statistics::mean;

const PREDICTOR_ORDER: usize = 8;
const FEWEST_VALUES: usize = 16;

/// A wave of a few values, such as a square one with dither, can pass for nearly anything.
pub(super) fn is_made_up(samples: &[f32]) -> bool {
    let mut values = HashSet::new();
    samples.iter().all(|sample| {
        values.insert(sample.to_bits());
        values.len() < FEWEST_VALUES
    })
}

pub(super) fn rms(samples: impl Iterator<Item = f32>) -> f32 {
    mean(samples.map(|it| it * it)).sqrt()
}

/// The RMS of what the best linear predictor leaves, by the Levinson-Durbin recursion.
pub(super) fn level<'a>(samples: impl Iterator<Item = &'a f32>) -> f64 {
    let mut samples = Vec::from_iter(samples.map(|&it| f64::from(it)));
    let count = samples.len() as f64;
    let centre = mean(samples.iter().copied());
    samples.iter_mut().for_each(|sample| *sample -= centre);
    let correlations: [f64; PREDICTOR_ORDER + 1] = std::array::from_fn(|lag| {
        let pairs = samples.iter().zip(samples.iter().skip(lag));
        pairs.map(|(a, b)| a * b).sum::<f64>() / count
    });
    let (mut error, mut weights) = (correlations[0], vec![1.0]);
    while weights.len() <= PREDICTOR_ORDER && error > 0.0 {
        let terms = weights
            .iter()
            .zip(correlations[..=weights.len()].iter().rev());
        let reflection = -terms.map(|(a, r)| a * r).sum::<f64>() / error;
        weights.push(0.0);
        let pairs = weights.iter().zip(weights.iter().rev());
        weights = pairs
            .map(|(a, mirrored)| a + reflection * mirrored)
            .collect();
        error *= 1.0 - reflection * reflection;
    }
    error.max(0.0).sqrt()
}
