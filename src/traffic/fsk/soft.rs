//! Turns the two tones' magnitudes at each bit into the probability that it is Y.
//!
//! Each tone has its own level and noise, learnt from the bits around. So a tone that has faded,
//! or that another station covers, loses its say by itself.

use crate::dsp::statistics::quantile;

/// A tone's level is averaged this many bits each way: short, to follow fading.
const LEVEL_REACH: usize = 24;
const NOISE_REACH: usize = 40;
/// The levels and the bits are each estimated from the other this many times.
const ROUNDS: usize = 2;
/// The noise is taken to follow Student's t with this many degrees of freedom. A bit that fits
/// neither Y nor B, as in a crash of static, then counts for little.
const FREEDOM: f32 = 6.0;
/// Set by trial, so that the odds match how often bits turn out wrong.
const ODDS_EXPONENT: i32 = 10;
const MOST_ODDS: f32 = 1e4;
/// Static and dropouts last several bits, so a bit also counts for less when those this near it
/// fit worse than usual.
const BURST_REACH: usize = 3;
const USUAL_MISFIT: f32 = 3.0;
const MOST_BURST_MISFIT: f32 = 50.0;
/// A bit is judged against the upper quartile of this many on each side, for being static.
const STATIC_REACH: usize = 48;
const STATIC_OVER_QUARTILE: f32 = 1.6;
/// Keeps the ratios finite in digital silence.
const TINY: f32 = 1e-20;

pub(super) fn y_probabilities(bits: &[[f32; 2]]) -> Vec<f32> {
    let trust = trust(bits);
    let [y, b] = [0, 1].map(|tone| bits.iter().map(|bit| bit[tone]).collect::<Vec<f32>>());
    let lead = pairwise(&y, &b, |y, b| y - b);
    let bias = local_means(&lead, &trust, LEVEL_REACH);
    let mut is_y = pairwise(&lead, &bias, |lead, bias| f32::from(lead > bias));
    for _ in 0..ROUNDS {
        let as_y = pairwise(&trust, &is_y, |trust, is_y| trust * is_y);
        let as_b = pairwise(&trust, &as_y, |trust, as_y| trust - as_y);
        let (y, b) = (misfits(&y, &as_y, &as_b), misfits(&b, &as_b, &as_y));
        is_y = decide(&pairwise(&y, &b, |[y_on, y_off], [b_on, b_off]| {
            [y_on + b_off, y_off + b_on]
        }));
    }
    is_y
}

fn pairwise<T: Copy, U>(first: &[T], second: &[T], combine: impl Fn(T, T) -> U) -> Vec<U> {
    Vec::from_iter(first.iter().zip(second).map(|(&a, &b)| combine(a, b)))
}

/// The probability of Y from each bit's misfit as Y and as B.
fn decide(misfits: &[[f32; 2]]) -> Vec<f32> {
    let least = |[as_y, as_b]: &[f32; 2]| as_y.min(*as_b).min(MOST_BURST_MISFIT);
    let least: Vec<f32> = misfits.iter().map(least).collect();
    let around = local_means(&least, &vec![1.0; least.len()], BURST_REACH);
    let probability = |([as_y, as_b], around): (&[f32; 2], f32)| {
        let slack = FREEDOM * (around / USUAL_MISFIT).max(1.0).powi(2);
        let odds = ((slack + as_b) / (slack + as_y)).powi(ODDS_EXPONENT);
        let odds = odds.clamp(1.0 / MOST_ODDS, MOST_ODDS);
        odds / (1.0 + odds)
    };
    misfits.iter().zip(around).map(probability).collect()
}

/// The square of each magnitude's distance from what is expected with the tone on and with it off,
/// over the noise power. `on` and `off` say how much each bit counts as a sample of that state.
fn misfits(magnitudes: &[f32], on: &[f32], off: &[f32]) -> Vec<[f32; 2]> {
    let powers = Vec::from_iter(magnitudes.iter().map(|it| it * it));
    let levels = local_means(&powers, on, LEVEL_REACH);
    let noises = local_means(&powers, off, NOISE_REACH);
    let misfit = |((magnitude, level), noise): ((&f32, f32), f32)| {
        let amplitude = (level - noise).max(0.0).sqrt();
        let noise = noise.max(1e-4 * level) + TINY;
        [amplitude, 0.0].map(|it| ((magnitude - it).powi(2) / noise).min(1.0 / f32::EPSILON))
    };
    Vec::from_iter(magnitudes.iter().zip(levels).zip(noises).map(misfit))
}

/// One for an ordinary bit, falling quickly for one far louder than its neighbours.
fn trust(bits: &[[f32; 2]]) -> Vec<f32> {
    const RUN: usize = STATIC_REACH / 2;
    let peaks: Vec<f32> = bits.iter().map(|[y, b]| y.max(*b) + TINY).collect();
    let mut trust = Vec::with_capacity(peaks.len());
    for run in peaks.chunks(RUN) {
        let middle = trust.len() + RUN / 2;
        let end = (middle + STATIC_REACH).min(peaks.len());
        let around = &peaks[middle.saturating_sub(STATIC_REACH)..end];
        let limit = STATIC_OVER_QUARTILE * quantile(around.iter().copied(), 0.75);
        trust.extend(run.iter().map(|peak| (limit / peak).min(1.0).powi(4)));
    }
    trust
}

/// For each value, the weighted mean of the others within `reach`. Leaving the value itself out
/// keeps a guess from confirming itself.
fn local_means(values: &[f32], weights: &[f32], reach: usize) -> Vec<f32> {
    let mut totals = Vec::with_capacity(values.len() + 1);
    let mut total = [0.0; 2];
    totals.push(total);
    for (value, weight) in values.iter().zip(weights) {
        total[0] += f64::from(value * weight);
        total[1] += f64::from(*weight);
        totals.push(total);
    }
    let mean = |at: usize| {
        let (first, last) = (at.saturating_sub(reach), (at + reach + 1).min(values.len()));
        let sum = |part: usize| {
            (totals[last][part] - totals[at + 1][part]) + (totals[at][part] - totals[first][part])
        };
        sum(0) as f32 / (sum(1) as f32 + 1e-3)
    };
    (0..values.len()).map(mean).collect()
}
