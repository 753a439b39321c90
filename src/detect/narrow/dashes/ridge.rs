//! Finds lines in the spectrogram that have lasted, and follows their pitch as it drifts.

use std::ops::Range;

use arrayvec::ArrayVec;
use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::fold::SPACE_FRAMES;
use crate::detect::baseband::Baseband;
use crate::detect::limits::DASH_PITCHES_HZ;
use crate::detect::pitch::Pitch;
use crate::detect::span::Span;
use crate::detect::spectrogram::{BIN_HZ, BINS, Spectrogram, bin_at};
use crate::dsp::statistics::{best_by, least, peak_offset};
use crate::dsp::{LANES, vectorized};

const SEARCHED_BINS: Range<usize> =
    bin_at(*DASH_PITCHES_HZ.start())..bin_at(*DASH_PITCHES_HZ.end());
/// This far to each side, a tone has less than half its level even if it drifts, and data has more.
const WIDTH_BINS: usize = 4;
/// A floor this many times the lowest is static, which hides a tone but makes no hole in it.
const CRASH_FLOOR_RATIO: f32 = 8.0;
/// Bounds the work in a crowded band.
const MOST_RIDGES: usize = 4;
const MOST_STEPS: usize = 12;

pub(super) type Ridges = ArrayVec<Pitch, MOST_RIDGES>;

/// Bins, each with its loudness.
type Peaks = ArrayVec<(usize, f32), { BINS / 2 }>;

/// A walk back in time along a line, which may move one bin a step.
struct Walk {
    /// The line must stand this far above noise over this span at the walk's start.
    head: Span,
    least_head_excess: f32,
    step_seconds: f64,
    /// Of the first so many steps, one may be lost to a fade.
    needed_steps: usize,
    least_step_excess: f32,
    most_steps: usize,
    /// Whether its last space must show in the spectrogram, as one of 10 ms does not.
    needs_space: bool,
}

/// Lines that may have just ended their fourth dash, the strongest first.
pub(super) fn after_a_dash(spectrogram: &Spectrogram, window: Span) -> Ridges {
    let walk = Walk {
        head: last_dash(window),
        least_head_excess: 0.55,
        step_seconds: 2.0,
        needed_steps: 6,
        least_step_excess: 0.25,
        most_steps: 8,
        needs_space: false,
    };
    walk.ridges(spectrogram, window)
}

/// Lines that have stood for four dashes or more, however faintly, the strongest first.
pub(super) fn lasting(spectrogram: &Spectrogram, window: Span) -> Ridges {
    let walk = Walk {
        head: Span::new(window.end - 16.0, window.end - 1.0),
        least_head_excess: 0.16,
        step_seconds: 5.0,
        needed_steps: 3,
        least_step_excess: 0.1,
        most_steps: MOST_STEPS,
        needs_space: true,
    };
    walk.ridges(spectrogram, window)
}

/// What a dash that has just ended must have covered.
fn last_dash(window: Span) -> Span {
    Span::new(window.end - 4.3, window.end - 1.9)
}

/// Whether a line has just done what a dash does. A loud one that comes and goes from frame to
/// frame is data or Morse, and one that never drops is a carrier.
fn ends_a_dash(spectrogram: &Spectrogram, window: Span, bin: usize, needs_space: bool) -> bool {
    let dash = spectrogram.frames_in(last_dash(window));
    let excess = spectrogram.excess(dash.clone(), bin);
    let level =
        |frames: usize| move |end: usize| spectrogram.excess(end + 1 - frames..end + 1, bin);
    let mut since = spectrogram
        .frames_in(window.since(last_dash(window).end))
        .map(level(SPACE_FRAMES));
    let floor = |frame: usize| spectrogram.floor(frame, bin);
    let crash_floor = CRASH_FLOOR_RATIO * least(dash.clone().map(floor));
    let holes = dash
        .clone()
        .filter(|&frame| level(1)(frame) < 0.4 * excess - 0.5 && floor(frame) < crash_floor);
    (!needs_space || since.any(|level| level < 0.5 * excess)) && 4 * holes.count() <= dash.len()
}

impl Walk {
    fn ridges(&self, spectrogram: &Spectrogram, window: Span) -> Ridges {
        if self.head.end - self.needed_steps as f64 * self.step_seconds < window.start {
            return Ridges::new();
        }
        let head = spectrogram.frames_in(self.head);
        let mut peaks = Peaks::new();
        vectorized!(find_peaks(
            spectrogram,
            head.clone(),
            self.least_head_excess,
            &mut peaks
        ));
        if peaks.is_empty() {
            return Ridges::new();
        }
        peaks.retain(|&mut (bin, _)| ends_a_dash(spectrogram, window, bin, self.needs_space));
        // Loudest first, so that a tone comes before its harmonics.
        for (bin, loudness) in &mut peaks {
            *loudness = head
                .clone()
                .step_by(head.len() / 4 + 1)
                .map(|frame| spectrogram.power(frame, *bin))
                .sum();
        }
        peaks.sort_unstable_by(|a, b| b.1.total_cmp(&a.1));
        let steps: ArrayVec<(Span, Range<usize>), MOST_STEPS> = (0..self.most_steps)
            .map(|step| {
                Span::around(
                    self.head.end - (step as f64 + 0.5) * self.step_seconds,
                    self.step_seconds,
                )
            })
            .take_while(|span| span.start >= window.start)
            .map(|span| (span, spectrogram.frames_in(span)))
            .collect();
        peaks
            .into_iter()
            .filter_map(|(bin, _)| self.follow(spectrogram, &steps, bin))
            .take(MOST_RIDGES)
            .collect()
    }

    /// The straight line through the walk, in which each step counts as it is strong.
    fn follow(
        &self,
        spectrogram: &Spectrogram,
        steps: &[(Span, Range<usize>)],
        mut bin: usize,
    ) -> Option<Pitch> {
        let mut points: ArrayVec<_, MOST_STEPS> = ArrayVec::new();
        let mut lost = 0;
        for (step, (span, frames)) in steps.iter().enumerate() {
            let excesses = spectrogram.excesses::<5>(frames.clone(), bin - 2);
            let best = best_by(1..=3, |&index| excesses[index])?;
            if excesses[best] > self.least_step_excess {
                let offset = peak_offset([excesses[best - 1], excesses[best], excesses[best + 1]]);
                bin += best;
                bin -= 2;
                let hz = (bin as f64 + f64::from(offset)) * BIN_HZ;
                points.push((span.centre(), hz, f64::from(excesses[best].powi(2))));
            } else if step < self.needed_steps {
                lost += 1;
            }
            if lost > 1 {
                return None;
            }
        }
        Some(Pitch::fitted(&points))
    }
}

/// The bins that stand above their neighbours and above `least_excess`, and are narrow.
#[simd]
fn find_peaks<S: Simd>(
    simd: S,
    spectrogram: &Spectrogram,
    frames: Range<usize>,
    least_excess: f32,
    peaks: &mut Peaks,
) {
    for first in SEARCHED_BINS.step_by(LANES) {
        let excess = spectrogram.excess_vector(simd, frames.clone(), first);
        if excess.simd_gt(least_excess).any_true() {
            let below = spectrogram
                .excess_vector(simd, frames.clone(), first - 1)
                .max(least_excess);
            let above = spectrogram.excess_vector(simd, frames.clone(), first + 1);
            let beside = spectrogram.excess_vector(simd, frames.clone(), first - WIDTH_BINS)
                + spectrogram.excess_vector(simd, frames.clone(), first + WIDTH_BINS);
            let is_peak = (excess.simd_gt(below.max(beside)) & excess.simd_ge(above)).to_bitmask();
            peaks.extend(
                (0..LANES)
                    .filter(|lane| is_peak >> lane & 1 == 1)
                    .map(|lane| (first + lane, 0.0)),
            );
        }
    }
}

/// Corrects the pitch and the drift from the phase of the earlier and the later dashes.
pub(super) fn tune(baseband: &mut Baseband, dashes: &[Span]) {
    let (earlier, later) = dashes.split_at(dashes.len() / 2);
    for lag_seconds in [0.1, 0.25] {
        let [(early, early_hz), (late, late_hz)] = [earlier, later].map(|dashes| {
            let centre = dashes[0].start.midpoint(dashes[dashes.len() - 1].end);
            (centre, pitch_hz(baseband, dashes, centre, lag_seconds))
        });
        baseband.retune(Pitch {
            hz: late_hz,
            at_seconds: late,
            drift_hz_per_second: (late_hz - early_hz) / (late - early),
        });
    }
}

fn pitch_hz(baseband: &Baseband, dashes: &[Span], at_seconds: f64, lag_seconds: f64) -> f64 {
    let parts = (dashes[0].seconds() / lag_seconds) as usize;
    baseband.pitch().hz_at(at_seconds) + baseband.offset_hz(dashes.iter().copied(), parts)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::detect::spectrogram::tests::of_noise;

    #[test]
    fn the_vector_kernel_finds_the_plain_peaks() {
        let (spectrogram, mut peaks) = (of_noise(20), Peaks::new());
        vectorized!(find_peaks(&spectrogram, 2..20, 0.1, &mut peaks));
        let excess = |bin: usize| spectrogram.excess(2..20, bin);
        let plain = SEARCHED_BINS.filter(|&bin| {
            excess(bin)
                > excess(bin - 1)
                    .max(0.1)
                    .max(excess(bin - WIDTH_BINS) + excess(bin + WIDTH_BINS))
                && excess(bin) >= excess(bin + 1)
        });
        assert!(peaks.len() > 10 && plain.eq(peaks.iter().map(|&(bin, _)| bin)));
    }
}
