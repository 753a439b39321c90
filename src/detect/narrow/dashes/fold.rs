//! Finds dashes that are too weak or too faded to time one by one, by a keyer's steady period.

use std::ops::RangeInclusive;

use arrayvec::ArrayVec;
use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;

use super::envelope::DashEnvelope;
use super::train::DashTrain;
use crate::detect::baseband::Baseband;
use crate::detect::pitch::Pitch;
use crate::detect::span::Span;
use crate::detect::spectrogram::{FRAME_SECONDS, MOST_FRAMES, Spectrogram, bin_at};
use crate::dsp::statistics::{best_by, mean, median, spread};
use crate::dsp::{LANES, vectorized};
use crate::spec::{
    DASH_COUNT, DASHES_TO_RING, KEYER_DASH_SECONDS, KEYER_SPACE_SECONDS, SPACE_SECONDS,
};

const PERIOD_SECONDS: RangeInclusive<f64> = *KEYER_DASH_SECONDS.start()
    + *KEYER_SPACE_SECONDS.start()
    ..=*KEYER_DASH_SECONDS.end() + *KEYER_SPACE_SECONDS.end();
/// How far noise may move an edge of the weakest train.
const TIMING_ERROR_SECONDS: f64 = 0.25;
const PERIOD_STEPS_PER_DASH: usize = 3;
/// The numbers of dashes that are folded, in turn.
const COUNTS: [usize; 5] = [DASHES_TO_RING, 6, 8, 10, DASH_COUNT];
/// The frames that lie wholly within a space.
pub(super) const SPACE_FRAMES: usize = 5;
/// How deep the spaces must be, in standard errors. The best fold of a random signal has about 3.5.
const LEAST_DEPTH: f32 = 4.0;
/// A shorter train must be deeper, as it can wait for its other dashes.
const DEPTH_PER_MISSING_DASH: f32 = 0.12;
/// Four of the weakest dashes have more than this.
const HOPELESS_DEPTH: f32 = 2.2;
/// What may be left of the line's level in them.
const GREATEST_REMAINDER: f32 = 0.42;

type Levels = ArrayVec<f32, MOST_FRAMES>;

/// Dashes at a steady period.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fold {
    /// The space after the last dash.
    last_space: Span,
    period_seconds: f64,
    count: usize,
}

/// The period and phase at which a line's level has the deepest spaces, the last of them just now.
pub(super) fn search(spectrogram: &Spectrogram, pitch: Pitch, window: Span) -> Option<Fold> {
    let frames = spectrogram.frames_in(window);
    // The mean level over a space's length, counted back from now, and read only as far as needed.
    let mut unread = (frames.start + SPACE_FRAMES..=frames.end).rev().map(|end| {
        spectrogram.excess(
            end - SPACE_FRAMES..end,
            bin_at(pitch.hz_at(end as f64 * FRAME_SECONDS)),
        )
    });
    let mut levels = Levels::new();
    let mut best = (0.0, None);
    for count in COUNTS {
        let wanted = frames_in_periods(count, *PERIOD_SECONDS.end()) - SPACE_FRAMES;
        levels.extend(unread.by_ref().take(wanted - levels.len()));
        let Some((in_spaces, age, period_seconds)) = vectorized!(deepest(&levels, count)) else {
            break;
        };
        let length = (frames_in_periods(count, period_seconds) - SPACE_FRAMES).min(levels.len());
        let (level, deviation) = spread(levels[..length].iter().copied().step_by(2));
        // The spaces take a fifth of the time, and their own share of the mean and the variance.
        let drop = (level - in_spaces) * 1.25;
        let variance = (deviation * deviation - 0.11 * drop * drop).max(0.02 * drop * drop);
        let depth = drop * (count as f32 / variance).sqrt();
        let remainder = in_spaces / (in_spaces + drop);
        let least_depth = LEAST_DEPTH + DEPTH_PER_MISSING_DASH * (DASH_COUNT - count) as f32;
        if depth > least_depth.max(best.0) && remainder < GREATEST_REMAINDER {
            let centre = (frames.end - 1 - age - SPACE_FRAMES / 2) as f64 * FRAME_SECONDS;
            best = (
                depth,
                Some(Fold {
                    last_space: Span::around(centre, SPACE_SECONDS),
                    period_seconds,
                    count,
                }),
            );
        }
        if depth < HOPELESS_DEPTH || remainder > 2.0 * GREATEST_REMAINDER {
            break;
        }
    }
    best.1
}

/// The lowest mean of `count` levels a period apart, how far back the first is, and the period.
#[simd]
fn deepest<S: Simd>(simd: S, levels: &[f32], count: usize) -> Option<(f32, usize, f64)> {
    let (mut lowest, mut best) = (f32::INFINITY, None);
    let steps = PERIOD_STEPS_PER_DASH * count;
    for step in 0..=steps {
        let period_seconds = PERIOD_SECONDS.start()
            + (PERIOD_SECONDS.end() - PERIOD_SECONDS.start()) * step as f64 / steps as f64;
        if frames_in_periods(count, period_seconds) > levels.len() + SPACE_FRAMES + LANES {
            break;
        }
        let mut sums = f32x16::splat(simd, 0.0);
        for periods in 0..count {
            sums += f32x16::load_array_ref(
                simd,
                levels
                    .get(frames_in_periods(periods, period_seconds)..)?
                    .first_chunk()?,
            );
        }
        if sums.simd_lt(lowest).any_true() {
            lowest = sums.reduce_min();
            let age = sums.simd_eq(lowest).to_bitmask().trailing_zeros() as usize;
            best = Some((lowest / count as f32, age, period_seconds));
        }
    }
    best
}

#[inline(always)]
fn frames_in_periods(periods: usize, period_seconds: f64) -> usize {
    (periods as f64 * period_seconds * (1.0 / FRAME_SECONDS) + 0.5) as usize
}

impl Fold {
    pub fn train(self) -> DashTrain {
        (0..self.count).rev().map(|back| self.dash(back)).collect()
    }

    /// Times the edges of all the dashes together, and finds the first dash.
    pub fn fit(mut self, baseband: &Baseband, envelope: &DashEnvelope) -> Option<DashTrain> {
        self = self.refined(envelope, 0.1);
        let available = ((self.last_space.end + 0.3 - baseband.window().start)
            / self.period_seconds
            + 0.2) as usize;
        let strengths: ArrayVec<f32, DASH_COUNT> = (0..available.min(DASH_COUNT))
            .map(|back| {
                (mean(
                    self.dash(back)
                        .pieces(0.5)
                        .map(|piece| baseband.read(piece).energy()),
                ))
                .max(1.0)
                .ln()
            })
            .collect();
        let threshold = 0.45 * median(strengths.iter().copied().take(DASHES_TO_RING));
        self.count = best_by(1..=strengths.len(), |&count| {
            strengths[..count].iter().map(|s| s - threshold).sum()
        })?;
        self = self.refined(envelope, 0.05).refined(envelope, 0.016);

        let lawful = (PERIOD_SECONDS.start() - 0.05..PERIOD_SECONDS.end() + 0.05)
            .contains(&self.period_seconds)
            && is_near(self.dash(0).seconds(), KEYER_DASH_SECONDS)
            && is_near(self.last_space.seconds(), KEYER_SPACE_SECONDS);
        let closed = self.last_space.start + 0.5 < baseband.window().end;
        (lawful && closed && self.count >= DASHES_TO_RING).then(|| self.train())
    }

    fn space(self, back: usize) -> Span {
        let shift = back as f64 * self.period_seconds;
        Span::new(self.last_space.start - shift, self.last_space.end - shift)
    }

    fn dash(self, back: usize) -> Span {
        Span::new(self.space(back + 1).end, self.space(back).start)
    }

    /// Moves the spaces' starts, their ends and the period in turn, each by a few steps of `seconds`.
    fn refined(self, envelope: &DashEnvelope, seconds: f64) -> Self {
        let half_count = self.count as f64 / 2.0;
        [(1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (1.0, 1.0, 1.0)]
            .into_iter()
            .fold(self, |fold, (start, end, period)| {
                let moved = (-3..=3)
                    .map(|steps| f64::from(steps) * seconds)
                    .map(|shift| Self {
                        last_space: Span::new(
                            fold.last_space.start + start * shift,
                            fold.last_space.end + end * shift,
                        ),
                        period_seconds: fold.period_seconds + period * shift / half_count,
                        ..fold
                    });
                // The silence after the last dash may go on, so it would draw the spaces' ends out.
                let silence = |fold: &Self| {
                    (1..fold.count)
                        .map(|back| envelope.silence_nats(fold.space(back)))
                        .sum()
                };
                best_by(moved, silence).unwrap_or(fold)
            })
    }
}

fn is_near(seconds: f64, limits: RangeInclusive<f64>) -> bool {
    (limits.start() - TIMING_ERROR_SECONDS..=limits.end() + TIMING_ERROR_SECONDS).contains(&seconds)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_vector_kernel_finds_the_plain_fold() {
        let mut random = fastrand::Rng::with_seed(7);
        let mut levels = [(); 200].map(|()| 1.0 + random.f32());
        let spaces = [0, 1, 2, 3].map(|periods| 9 + frames_in_periods(periods, 5.2));
        for space in spaces {
            levels[space] -= 2.0;
        }
        let (level, age, period_seconds) = vectorized!(deepest(&levels, 4)).unwrap();
        assert!((level - mean(spaces.map(|space| levels[space]))).abs() < 1e-6);
        assert!(age == 9 && (period_seconds - 5.2).abs() < 0.02);
    }
}
