//! The list of measurements, the scales that they are put on, and the parts of a cycle.

use arrayvec::ArrayVec;

use crate::detect::candidate::Cycle;
use crate::detect::span::Span;
use crate::dsp::statistics::{least, rough_log2, spread};

pub(in crate::detect) const MOST_VALUES: usize = 448;
const MOST_NAMES: usize = 96;
/// Anything further out than this means no more.
const GREATEST_VALUE: f32 = 12.0;

/// A cycle is folded into this many parts: half in the mark, and half in the space.
pub(super) const PARTS: usize = 16;
/// Where a dash is cut. Its parts are shorter at its edges.
const DASH_CUTS: [f64; PARTS / 2 + 1] = [0.0, 0.025, 0.08, 0.25, 0.5, 0.75, 0.92, 0.975, 1.0];

#[derive(Default)]
pub(in crate::detect) struct Measurements {
    pub values: ArrayVec<f32, MOST_VALUES>,
    /// Each name, with the tone that it is about and where its values start.
    names: ArrayVec<(Option<usize>, &'static str, usize), MOST_NAMES>,
    /// The tone that is being measured.
    pub(super) tone: Option<usize>,
}

impl Measurements {
    pub(super) fn add(&mut self, name: &'static str, values: impl IntoIterator<Item = f32>) {
        self.names.push((self.tone, name, self.values.len()));
        let bounded = |value: f32| match value.is_nan() {
            true => 0.0,
            false => value.clamp(-GREATEST_VALUE, GREATEST_VALUE),
        };
        self.values.extend(values.into_iter().map(bounded));
    }

    /// Adds the mean, the standard deviation, the least and the greatest of some values.
    pub(super) fn summarize(
        &mut self,
        name: &'static str,
        values: impl Iterator<Item = f32> + Clone,
    ) {
        let (mean, deviation) = spread(values.clone());
        let greatest = -least(values.clone().map(|value| -value));
        self.add(name, [mean, deviation, least(values), greatest]);
    }

    pub fn named(&self) -> Vec<(String, Vec<f32>)> {
        let ends = self.names.iter().skip(1).map(|&(_, _, start)| start);
        let groups = self.names.iter().zip(ends.chain([self.values.len()]));
        let named = groups.map(|(&(tone, name, start), end)| {
            let prefix = tone.map_or("", |tone| ["tone_1_", "tone_2_"][tone]);
            (format!("{prefix}{name}"), self.values[start..end].to_vec())
        });
        named.collect()
    }
}

/// A ratio of powers, in units of four octaves (12 dB).
pub(super) fn octaves(ratio: f32) -> f32 {
    rough_log2(ratio.max(1e-12)) / 4.0
}

/// Proportional to a value up to `knee` and logarithmic beyond it, with its sign.
pub(super) fn compress(value: f32, knee: f32) -> f32 {
    octaves(1.0 + value.abs() / knee).copysign(value)
}

/// Some power as a share of a tone's. It is near zero if noise with this standard error could explain it.
pub(super) fn share(power: f32, tone_power: f32, error: f32) -> f32 {
    compress(power, 0.02 * tone_power + 3.0 * error + f32::MIN_POSITIVE)
}

/// From zero for a compressed value that is only noise, to one for one that is plainly more. It
/// silences the details of what may not be there.
pub(super) fn clarity(compressed: f32, noise: f32) -> f32 {
    (4.0 * (compressed - noise)).clamp(0.0, 1.0)
}

/// The stretch of a cycle that has these parts of the fold, all in its mark or all in its space.
pub(super) fn part(cycle: &Cycle, first: usize, count: usize) -> Span {
    let (half, first) = (first / (PARTS / 2), first % (PARTS / 2));
    let span = [cycle.mark, cycle.space][half];
    let cut = |index: usize| match half == 0 && cycle.is_dash() {
        true => DASH_CUTS[index],
        false => index as f64 / (PARTS / 2) as f64,
    };
    span.part(cut(first), cut(first + count))
}
