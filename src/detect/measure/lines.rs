//! The spectrum in bins of 4 Hz, folded over the candidate's cycles. It shows the lines that are too
//! faint or too close for the wide filters, and what was there before the candidate began.
//!
//! Everything here is in standard errors of plain noise.

use std::array::from_fn;
use std::ops::{Range, RangeInclusive};

use arrayvec::ArrayVec;

use super::scale::{Measurements, clarity, compress, octaves};
use crate::detect::candidate::Candidate;
use crate::detect::span::Span;
use crate::detect::spectrogram::{BINS, NOISE_DEVIATION, Spectrogram, bin_at};
use crate::dsp::statistics::{best_by, greatest, mean, spread};

const OTHER_BINS: Range<usize> = bin_at(250.0)..bin_at(2900.0);
/// A tone's own keying spreads it over this many bins to each side.
const OWN_BINS: usize = 7;
/// The bands beside a tone, by their distance in bins.
const NEIGHBOURS: [RangeInclusive<usize>; 5] = [2..=3, 4..=7, 8..=15, 16..=31, 32..=63];
/// The other tone of a data signal lies within this many bins (900 Hz).
const SHIFT_BINS: usize = 230;
/// How long before the candidate its pitches are looked at.
const EARLIER_SECONDS: [f64; 2] = [5.0, 24.0];
/// Measurements are compressed from this many standard errors.
const KNEE_ERRORS: f32 = 2.0;

pub(super) struct LineFold<'a> {
    spectrogram: &'a Spectrogram,
    span: Span,
    bins: ArrayVec<usize, 2>,
    /// Each bin's level over noise in the first tone's marks, and in its spaces.
    levels: [[f32; BINS]; 2],
    /// How much higher it is in the marks, and how much higher at their ends than at their starts.
    keyed: [f32; BINS],
    quadrature: [f32; BINS],
}

impl<'a> LineFold<'a> {
    pub fn new(spectrogram: &'a Spectrogram, candidate: &Candidate) -> Self {
        // The halves of the marks, and then those of the spaces.
        let (mut sums, mut counts) = ([[0.0; BINS]; 4], [1e-3; 4]);
        for cycle in &candidate.tones[0].cycles {
            let margin_seconds = if cycle.is_dash() { 0.06 } else { 0.0 };
            let spans = [cycle.mark, cycle.space].map(|span| span.trimmed(margin_seconds));
            for (quarter, span) in spans.into_iter().flat_map(|it| it.split(2)).enumerate() {
                let frames = spectrogram.frames_in(span);
                let count = frames.len() as f32;
                let excesses = spectrogram.excesses::<BINS>(frames, 0);
                for (sum, excess) in sums[quarter].iter_mut().zip(excesses) {
                    *sum += count * excess;
                }
                counts[quarter] += count;
            }
        }
        let [marks, spaces] = [counts[0] + counts[1], counts[2] + counts[3]];
        // A weighted sum of the quarters' totals, over its standard error.
        let errors = |weights: [f32; 4]| -> [f32; BINS] {
            let variance: f32 = (0..4).map(|it| weights[it].powi(2) * counts[it]).sum();
            let [a, b, c, d] = weights.map(|weight| weight / variance.sqrt() / NOISE_DEVIATION);
            from_fn(|it| a * sums[0][it] + b * sums[1][it] + c * sums[2][it] + d * sums[3][it])
        };
        let [early, late] = [counts[0] + counts[3], counts[1] + counts[2]];
        Self {
            spectrogram,
            span: candidate.span(),
            bins: candidate.tones_hz().into_iter().map(bin_at).collect(),
            levels: [errors([1.0, 1.0, 0.0, 0.0]), errors([0.0, 0.0, 1.0, 1.0])],
            keyed: errors([spaces, spaces, -marks, -marks]),
            quadrature: errors([-late, early, early, -late]),
        }
    }

    fn swing_squared(&self, bin: usize) -> f32 {
        self.keyed[bin].powi(2) + self.quadrature[bin].powi(2)
    }

    fn line(&self, bin: usize) -> [f32; 5] {
        let [in_marks, in_spaces] = [0, 1].map(|half| self.levels[half][bin]);
        let swing = self.swing_squared(bin).sqrt();
        [
            in_marks,
            in_spaces,
            self.keyed[bin],
            self.quadrature[bin],
            swing,
        ]
        .map(|errors| compress(errors, KNEE_ERRORS))
    }

    pub fn measure_tone(&self, tone: usize, out: &mut Measurements) {
        let (bin, sign) = (self.bins[tone], [1.0, -1.0][tone]);
        out.add("line", self.line(bin));
        let neighbours = NEIGHBOURS.iter().flat_map(|away| {
            let bins = away
                .clone()
                .flat_map(|away| [bin.wrapping_sub(away), bin + away]);
            let bins = bins.filter(|&bin| bin < BINS);
            let levels = bins.clone().map(|bin| self.levels[tone][bin]);
            let keyed = bins.clone().map(|bin| sign * self.keyed[bin]);
            let together = (bins.count() as f32 / 2.0).sqrt();
            let (level, rise) = (mean(levels.clone()), greatest(keyed.clone().map(|it| -it)));
            [
                level * together,
                greatest(levels),
                mean(keyed) * together,
                rise,
            ]
        });
        out.add("neighbours", neighbours.map(|it| compress(it, KNEE_ERRORS)));

        let excess = |span: Span| {
            let frames = self.spectrogram.frames_in(span);
            let count = frames.len() as f32;
            (
                f32::from(count > 0.0) * self.spectrogram.excess(frames, bin),
                count,
            )
        };
        let (during, _) = excess(self.span);
        let earlier = EARLIER_SECONDS.into_iter().flat_map(|seconds| {
            let (before, count) =
                excess(Span::new(self.span.start - seconds, self.span.start - 0.5));
            let errors = before * count.sqrt() / NOISE_DEVIATION;
            [
                compress(errors, KNEE_ERRORS),
                (before / during.max(0.05)).min(2.0),
            ]
        });
        out.add("earlier", earlier);
        let hz = bin as f64 * crate::detect::spectrogram::BIN_HZ;
        let unsteadiness = self.spectrogram.floor_deviation_octaves(self.span, hz);
        out.add("floor_deviation", [2.0 * octaves(unsteadiness + 0.01)]);
    }

    pub fn measure_others(&self, out: &mut Measurements) {
        let mut is_free = [true; BINS];
        let take = |is_free: &mut [bool; BINS], bin: usize| {
            is_free[bin.saturating_sub(OWN_BINS)..BINS.min(bin + OWN_BINS + 1)].fill(false);
        };
        self.bins.iter().for_each(|&bin| take(&mut is_free, bin));
        let others = move |is_free: [bool; BINS]| OTHER_BINS.filter(move |&bin| is_free[bin]);
        let deviations = [&self.levels[0], &self.keyed].map(|errors| {
            let (_, deviation) = spread(others(is_free).step_by(2).map(|bin| errors[bin]));
            4.0 * octaves(deviation + 0.1)
        });
        out.add("spectrum_deviation", deviations);

        let mut describe = |name, bin: Option<usize>| {
            let bin = bin.unwrap_or(0);
            let away = (bin as f32 - self.bins[0] as f32) / 128.0;
            let place = [away / 2.0, compress(away.abs(), 0.1)];
            // The best of so many bins of noise has about 3.5 standard errors.
            let [in_marks, in_spaces, keyed, quadrature, swing] = self.line(bin);
            let clarity = clarity(2.0 * in_marks.max(swing), 2.0 * compress(3.5, KNEE_ERRORS));
            let details = [in_spaces, keyed, quadrature].into_iter().chain(place);
            out.add(
                name,
                [in_marks, swing]
                    .into_iter()
                    .chain(details.map(|it| it * clarity)),
            );
            bin
        };
        let near = others(is_free).filter(|bin| bin.abs_diff(self.bins[0]) < SHIFT_BINS);
        describe("strongest_line", best_by(near, |&bin| self.levels[0][bin]));
        for name in ["keyed_line_1", "keyed_line_2"] {
            let bin = describe(
                name,
                best_by(others(is_free), |&bin| self.swing_squared(bin)),
            );
            take(&mut is_free, bin);
        }
    }
}
