//! Times a keyer's bare contacts, which make steps of direct current and no tone.
//!
//! A sound card's coupling capacitor lets each step die away, but leaves its front as it was. So
//! only the steps are timed, and the level between them is never read.

use std::ops::Range;

use super::element::Element;
use super::estimate::{Estimate, decibels};
use super::excerpt::{Excerpt, RATE};
use crate::dsp::statistics::{mean, median};

/// A step is the mean of this many samples, less that of as many before. Over so short a time, a
/// capacitor that passes 200 Hz gives back under half of a step.
const STEP_SAMPLES: usize = (0.0005 * RATE) as usize;
/// Steps this close together are the bounce of one make or break.
const BOUNCE_SAMPLES: usize = (0.02 * RATE) as usize;
/// A step stands this far above the ripple on each side, so that noise never reaches half of it
/// and the start of a tone is none.
const OVER_RIPPLE: f32 = 4.5;
/// The resampler makes a step of its own where a recording starts or ends on direct current.
const SETTLING_SECONDS: f64 = 0.002;

/// One make or break, or one brief failure of either.
struct StepCluster {
    /// The indices of its first and last steps.
    extent: Range<usize>,
    /// Whether each of those is upward.
    rises: [bool; 2],
    /// Whether all is quiet on each side, as it is not in speech or a tone.
    is_calm: bool,
}

impl StepCluster {
    fn is_make_or_break(&self) -> bool {
        self.is_calm && self.rises[0] == self.rises[1]
    }
}

/// Each time for which the contacts are in their longer state, and the SNR in 3 kHz.
pub(super) fn find(recording: Excerpt) -> Option<(Vec<Element>, f64)> {
    let span = recording.span();
    let audio = recording.part(span.start + SETTLING_SECONDS..span.end - SETTLING_SECONDS);
    let steps = Vec::from_iter(audio.samples.array_windows().map(step));
    let [up, down] = [1.0, -1.0].map(|sign| usual_step(audio.samples, &steps, sign));
    let (up, down) = (up?, down?);
    let size = up.min(down);

    let is_step = |&index: &usize| !(-down / 2.0..=up / 2.0).contains(&steps[index]);
    let indices = Vec::from_iter((0..steps.len()).filter(is_step));
    let clusters = indices.chunk_by(|a, b| b - a < BOUNCE_SAMPLES).map(|it| {
        let extent = it[0]..it[it.len() - 1];
        let rises = [extent.start, extent.end].map(|index| steps[index] > 0.0);
        let is_brief = extent.len() < 3 * BOUNCE_SAMPLES;
        let is_calm = is_brief && size > OVER_RIPPLE * ripple(audio.samples, extent.clone());
        StepCluster {
            extent,
            rises,
            is_calm,
        }
    });
    // Other sounds before and after are left out, but whatever lies between counts against it.
    let mut clusters = Vec::from_iter(clusters.skip_while(|it| !it.is_make_or_break()));
    clusters.truncate(clusters.iter().rposition(StepCluster::is_make_or_break)? + 1);
    let share =
        |test: fn(&StepCluster) -> bool| mean(clusters.iter().map(|it| f64::from(test(it))));
    if share(|it| it.is_calm) < 0.85 || share(StepCluster::is_make_or_break) < 0.3 {
        return None;
    }

    let level_db = Estimate::new(decibels(size.into()), 0.0);
    let dash = |[start, end]: [Estimate; 2]| Element {
        tone: 0,
        start,
        end,
        hz: Estimate::new(0.0, 0.0),
        level_db,
        tracked: true,
        steady: true,
    };
    let dashes = longer_state(edges(audio, &clusters), span.start, span.end);
    // A difference of two samples has twice their noise, of which 3 of the 8 kHz count.
    let ripples = clusters
        .iter()
        .map(|it| ripple(audio.samples, it.extent.clone()));
    let noise = f64::from(median(ripples)) * (3000.0 / RATE).sqrt();
    let snr_db = decibels(f64::from(size) / noise).min(90.0);
    Some((dashes.into_iter().map(dash).collect(), snr_db))
}

fn step(samples: &[f32; 2 * STEP_SAMPLES]) -> f32 {
    let (before, after) = samples.split_at(STEP_SAMPLES);
    (after.iter().sum::<f32>() - before.iter().sum::<f32>()) / STEP_SAMPLES as f32
}

/// Each direction has its own size, as clipping or a spark suppressor makes them unequal.
fn usual_step(samples: &[f32], steps: &[f32], sign: f32) -> Option<f32> {
    const BLOCK: usize = RATE as usize / 2;
    let calm_peak = |(block, steps): (usize, &[f32])| {
        let sizes = steps.iter().map(|step| sign * step).zip(block * BLOCK..);
        let (size, index) = sizes.max_by(|a, b| a.0.total_cmp(&b.0))?;
        (size > OVER_RIPPLE * ripple(samples, index..index)).then_some(size)
    };
    let sizes = Vec::from_iter(steps.chunks(BLOCK).enumerate().filter_map(calm_peak));
    let largest = sizes.iter().copied().reduce(f32::max)?;
    // The rest are the smooth discharge of a capacitor.
    Some(median(
        sizes.into_iter().filter(|&size| size > largest / 3.0),
    ))
}

/// The rms of quick changes just before or just after some steps, whichever is more.
fn ripple(samples: &[f32], steps: Range<usize>) -> f32 {
    let from = |first: usize| {
        let quiet = &samples[first.min(samples.len())..samples.len().min(first + BOUNCE_SAMPLES)];
        mean(quiet.array_windows().map(|[a, _, _, b]| (b - a).powi(2))).sqrt()
    };
    let before = steps
        .start
        .checked_sub(2 * BOUNCE_SAMPLES)
        .map_or(0.0, from);
    before.max(from(steps.end + BOUNCE_SAMPLES))
}

/// Whether each change of state is upward, and when it is.
fn edges(audio: Excerpt, clusters: &[StepCluster]) -> Vec<(bool, Estimate)> {
    // Even when two edges' deviations add as squares, the uncertainty covers all of both bounces.
    let between = |first: usize, last: usize| {
        let [from, to] = [first, last].map(|index| audio.seconds(index + STEP_SAMPLES));
        Estimate::new(from.midpoint(to), (to - from) / 4.0)
    };
    let mut edges = Vec::new();
    for cluster in clusters {
        let Range { start, end } = cluster.extent;
        match cluster.rises {
            [first, last] if first == last => edges.push((first, between(start, end))),
            [first, last] => {
                edges.extend([(first, between(start, start)), (last, between(end, end))])
            }
        }
    }
    edges.dedup_by_key(|edge| edge.0);
    edges
}

/// Wiring decides which way a dash goes, so it is known only by being longer than a space.
fn longer_state(mut edges: Vec<(bool, Estimate)>, start: f64, end: f64) -> Vec<[Estimate; 2]> {
    let usual_seconds = |is_high: bool| {
        let spells = edges.array_windows().filter(|[from, _]| from.0 == is_high);
        let seconds = spells.map(|[from, to]| to.1.value - from.1.value);
        median(seconds.filter(|&seconds| seconds * RATE > BOUNCE_SAMPLES as f64))
    };
    let dash_is_high = usual_seconds(true) > usual_seconds(false);
    if edges.first().is_some_and(|edge| edge.0 != dash_is_high) {
        edges.insert(0, (dash_is_high, Estimate::new(start, 0.0)));
    }
    edges.push((!dash_is_high, Estimate::new(end, 0.0)));
    let pairs = edges.as_chunks().0.iter();
    pairs.map(|[from, to]| [from.1, to.1]).collect()
}
