//! A first look at a stretch of one pitch, whose speed and level are unknown.

use std::ops::Range;

use super::envelope::{Sums, nearby_peaks};
use super::speed;
use crate::dsp::greater;
use crate::dsp::statistics::quantile;

/// The key is down where the envelope exceeds these shares of the strongest keying and of the peaks
/// nearby.
type Threshold = (f32, f32);

/// The thresholds tried: for a steady signal, and for ones that fade more and more.
const STEADY: Threshold = (0.42, 0.5);
const FADING: Threshold = (0.17, 0.5);
const FLUTTERING: Threshold = (0.06, 0.15);
/// The filters tried, in ticks, which between them come near to matching a dot at any speed. The
/// lowest threshold suits only strong signals, and they have no need of a long filter.
const SLICERS: [(usize, &[Threshold]); 4] = [
    (3, &[STEADY, FLUTTERING]),
    (6, &[STEADY, FADING, FLUTTERING]),
    (10, &[STEADY, FADING]),
    (17, &[STEADY, FADING]),
];
/// Timing that is less like Morse than this, in nats, is not worth a closer look.
const LEAST_EVIDENCE: f32 = 2.0;
/// The strongest keying is the level that this share of the stretch lies below.
const STRONGEST_SHARE: f32 = 0.96;

/// Slices the tone in every way, and returns the marks that are most like Morse, if any are.
pub(super) fn rough_marks(sums: &Sums) -> Option<Vec<Range<usize>>> {
    let mut best = None;
    let mut to_beat = LEAST_EVIDENCE;
    for (filter, thresholds) in SLICERS {
        let envelope = sums.envelope(filter);
        let peaks = nearby_peaks(&envelope, filter + 1);
        let strongest = quantile(envelope.iter().copied().step_by(filter), STRONGEST_SHARE);
        for (of_strongest, of_nearby) in thresholds {
            let is_down = |(&amplitude, peak): (&f32, &f32)| {
                amplitude > greater(of_strongest * strongest, of_nearby * peak)
            };
            let marks = runs(envelope.iter().zip(&peaks).map(is_down), filter.div_ceil(3));
            let evidence = speed::evidence(&marks);
            if evidence > to_beat {
                (best, to_beat) = (Some(marks), evidence);
            }
        }
    }
    best
}

/// The runs of `true`, taking no notice of runs or breaks that are `briefest` or shorter.
fn runs(is_down: impl Iterator<Item = bool>, briefest: usize) -> Vec<Range<usize>> {
    // Noise crosses a threshold at random, so the edges are listed without a branch.
    let is_down: Vec<bool> = is_down.chain([false]).collect();
    let (mut edges, mut count, mut was_down) = (vec![0; is_down.len() + 1], 0, false);
    for (tick, is_down) in is_down.into_iter().enumerate() {
        edges[count] = tick;
        count += usize::from(is_down != was_down);
        was_down = is_down;
    }
    let mut marks: Vec<Range<usize>> = Vec::new();
    for &[start, end] in edges[..count].as_chunks().0 {
        match marks.last_mut() {
            Some(last) if start <= last.end + briefest => last.end = end,
            _ => marks.push(start..end),
        }
    }
    marks.retain(|mark| mark.len() > briefest);
    marks
}
