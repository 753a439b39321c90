//! The Watterson model: two equal Rayleigh paths, each with a Gaussian Doppler spectrum.

use std::f32::consts::PI;

use dasp::ring_buffer::Fixed;
use fastrand::Rng;
use num_complex::Complex32;

use super::noise::gaussian_pair;

/// A path's gain is drawn this many times in `1 / spread` seconds, and interpolated between.
const DRAWS: usize = 64;

/// The HF test channels of ITU-R F.520.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fading {
    /// Paths 0.5 ms apart, with a spread of 0.1 Hz: one tone can fade alone, for seconds.
    Good,
    /// Paths 1 ms apart, with a spread of 0.5 Hz.
    Moderate,
    /// Paths 2 ms apart, with a spread of 1 Hz.
    Poor,
    /// Paths 0.5 ms apart, with a spread of 10 Hz.
    Flutter,
}

/// Gives what arrives for each sample that is sent.
pub(super) fn sky_wave(
    fading: Fading,
    rate_hz: f64,
    mut seeds: Rng,
) -> impl FnMut(Complex32) -> Complex32 {
    let (delay_seconds, spread_hz) = match fading {
        Fading::Good => (0.0005, 0.1),
        Fading::Moderate => (0.001, 0.5),
        Fading::Poor => (0.002, 1.0),
        Fading::Flutter => (0.0005, 10.0),
    };
    let delay = (delay_seconds * rate_hz).round().max(1.0) as usize;
    let mut delay_line = Fixed::from(vec![Complex32::ZERO; delay]);
    let draws_per_sample = (spread_hz * DRAWS as f64 / rate_hz).min(1.0);
    let [mut early, mut late] = [(); 2].map(|()| path_gain(draws_per_sample, seeds.fork()));
    move |sent| sent * early() + delay_line.push(sent) * late()
}

/// Gives a wandering complex gain whose mean power is one half.
fn path_gain(draws_per_sample: f64, mut rng: Rng) -> impl FnMut() -> Complex32 {
    // The spread is two standard deviations of the power spectrum, which makes the impulse
    // response exp(-(pi * spread * t)^2).
    let response = |tap| (-(PI * (tap as f32 / DRAWS as f32 - 1.0)).powi(2)).exp();
    let mut filter = Vec::from_iter((0..=2 * DRAWS).map(response));
    let norm = 2.0 * filter.iter().map(|tap| tap * tap).sum::<f32>().sqrt();
    filter.iter_mut().for_each(|tap| *tap /= norm);
    let mut white: Fixed<Vec<_>> = filter.iter().map(|_| gaussian_pair(&mut rng)).collect();
    let mut draw = move || -> Complex32 {
        white.push(gaussian_pair(&mut rng));
        white.iter().zip(&filter).map(|(a, b)| a * b).sum()
    };
    let (mut from, mut to, mut progress) = (draw(), draw(), 0.0);
    move || {
        progress += draws_per_sample;
        if progress >= 1.0 {
            (from, to, progress) = (to, draw(), progress - 1.0);
        }
        from + (to - from) * progress as f32
    }
}
