//! Times a gap that is too brief for the baseband.

use std::f32::consts::TAU;

use num_complex::Complex32;

use crate::detect::history::{History, RATE_HZ};
use crate::detect::limits::SPACE_SECONDS;
use crate::detect::span::Span;
use crate::dsp::hann;
use crate::dsp::statistics::median;

/// The baseband times longer gaps well enough.
const BRIEF_GAP_SECONDS: f64 = 0.03;
/// The tone is read in slices of 4 ms, this far apart.
const SLICE_SAMPLES: usize = 32;
const STEP_SECONDS: f64 = 0.0005;

/// Whether a gap lasts as long as a space must. A jump in phase makes a shorter one.
pub(super) fn is_long_enough(history: &History, hz: f64, gap: Span) -> bool {
    if gap.seconds() > BRIEF_GAP_SECONDS {
        return true;
    }
    let taps: [_; SLICE_SAMPLES] = std::array::from_fn(|n| {
        Complex32::cis(TAU * (hz / RATE_HZ) as f32 * n as f32) * hann(n, SLICE_SAMPLES)
    });
    let slices = Span::around(gap.centre(), 3.0 * BRIEF_GAP_SECONDS).pieces(STEP_SECONDS);
    let powers = slices.map(|slice| {
        let samples = history.around::<SLICE_SAMPLES>(slice.centre());
        let terms = samples.iter().zip(&taps).map(|(sample, tap)| tap * sample);
        terms.sum::<Complex32>().norm_sqr()
    });
    let half_amplitude = median(powers.clone()) / 4.0;
    powers.filter(|&power| power < half_amplitude).count() as f64 * STEP_SECONDS
        > *SPACE_SECONDS.start()
}
