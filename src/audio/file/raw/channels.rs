//! How many channels are interleaved in some samples.
//!
//! In one channel, every sample stands to its neighbours as any other does. With several, that
//! depends on its place in the frame.

use super::measures::{is_made_up, rms};
use crate::dsp::statistics::mean;

const MOST_CHANNELS: usize = 8;
/// Places whose amplitudes differ by this ratio are different channels.
const UNEVEN_RATIO: f32 = 3.0;

/// The count of channels, if the samples show one other than `stated`.
pub(super) fn other_count(samples: &[f32], stated: usize) -> Option<usize> {
    if is_made_up(samples) {
        return None;
    }
    let centre = mean(samples.iter().copied());
    let samples = Vec::from_iter(samples.iter().map(|sample| sample - centre));
    let mut counts = (2..=MOST_CHANNELS).rev();
    let count = counts
        .find(|&count| has_period(&samples, count))
        .unwrap_or(1);
    if !stated.is_multiple_of(count) {
        return Some(count);
    }
    let first = Vec::from_iter(samples.into_iter().step_by(count));
    (count < stated && runs_on(&first, stated / count)).then_some(count)
}

/// Whether the places in frames of `count` samples differ in a way that shorter frames cannot explain.
fn has_period(samples: &[f32], count: usize) -> bool {
    // A tone whose half period divides the frame would pass for channels, so a comb removes it.
    let later = samples.iter().skip(2 * count);
    let combed = Vec::from_iter(samples.iter().zip(later).map(|(a, b)| a - b));
    let sizes = combed.iter().map(|it| it.abs()).filter(|&it| it > 0.0);
    let step = sizes.fold(f32::INFINITY, f32::min);
    let floor = step.max(0.02 * rms(samples.iter().copied()));

    // The edges of such a tone get through, so the loudest quarter of the time is left out.
    let starts = (0..combed.len()).step_by(4 * count);
    let mut spans = Vec::from_iter(starts.filter_map(|at| combed.get(at..=at + 4 * count)));
    spans.sort_by_cached_key(|span| rms(span.iter().copied()).to_bits());
    spans.truncate(spans.len() * 3 / 4);

    // Channels may differ in level, be copies, or be copies in antiphase.
    let profiles = [0.0, -1.0, 1.0].map(|weight: f32| {
        Vec::from_iter((0..count).map(|place| {
            let pairs = spans
                .iter()
                .flat_map(|it| it.array_windows().skip(place).step_by(count));
            floor + rms(pairs.map(|[a, b]| a + weight * b))
        }))
    });
    let mut divisors = (1..count).filter(|&shorter| count.is_multiple_of(shorter));
    divisors.all(|shorter| {
        let mut places =
            (0..count).flat_map(|a| (a % shorter..count).step_by(shorter).map(move |b| (a, b)));
        places.any(|(a, b)| profiles.iter().any(|it| it[a] > UNEVEN_RATIO * it[b]))
    })
}

/// Whether one signal runs through frames of `count` samples: each sample is as near to the next
/// as any other is, nearer than to its place in the next frame, and not merely unrelated to it.
fn runs_on(samples: &[f32], count: usize) -> bool {
    let distance = |place: usize, lag: usize| {
        let pairs = samples.iter().zip(&samples[lag..]).skip(place);
        mean(pairs.step_by(count).map(|(a, b)| (a - b).powi(2)))
    };
    let to_next = Vec::from_iter((0..count).map(|place| distance(place, 1)));
    let usual = mean(to_next.iter().copied());
    let correlation = 1.0 - usual / (2.0 * mean(samples.iter().map(|it| it * it)));
    to_next.iter().all(|it| (it / usual - 1.0).abs() < 0.1)
        && distance(0, count) > 1.3 * usual
        && correlation.abs() > 0.12
}
