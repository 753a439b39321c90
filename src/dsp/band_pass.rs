//! A band-pass filter for convolution by Fourier transforms.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use num_complex::{Complex32, Complex64};

use super::fft::Fft;

/// The gain at each of `length` bins, of a filter that has no delay and looks `reach` samples each
/// way. `band` is in cycles a sample, and a negative frequency is distinct from a positive one.
///
/// The gain is a half at the band's ends, and over 100 dB down from `2 / reach` outside them.
pub(crate) fn band_pass(band: Range<f64>, reach: usize, length: usize) -> Vec<Complex32> {
    const BLACKMAN_HARRIS: [f64; 4] = [0.35875, 0.48829, 0.14128, 0.01168];
    let (middle, width) = (
        band.start.midpoint(band.end),
        (band.end - band.start).min(1.0),
    );
    let mut taps = vec![Complex32::ZERO; length];
    taps[0].re = width as f32;
    for index in 1..reach {
        let lag = index as f64;
        let terms = (0u8..).zip(BLACKMAN_HARRIS);
        let cosine = |order| (PI * f64::from(order) * lag / reach as f64).cos();
        let window: f64 = terms.map(|(order, weight)| weight * cosine(order)).sum();
        let tap =
            Complex64::cis(TAU * middle * lag) * window * (PI * width * lag).sin() / (PI * lag);
        taps[index] = Complex32::new(tap.re as f32, tap.im as f32);
        taps[length - index] = taps[index].conj();
    }
    Fft::new(length).forward(&mut taps);
    taps
}
