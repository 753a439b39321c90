//! The Watterson model: two equal Rayleigh paths, each with a Gaussian Doppler spectrum.

use std::f32::consts::PI;

use dasp::ring_buffer::Fixed;
use fastrand::Rng;
use rustfft::num_complex::Complex32;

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

pub(super) struct SkyWave {
    delay_line: Fixed<Vec<Complex32>>,
    early: Path,
    late: Path,
}

impl SkyWave {
    pub(super) fn new(fading: Fading, rate_hz: f64, seeds: &mut Rng) -> Self {
        let (delay_seconds, spread_hz) = match fading {
            Fading::Good => (0.0005, 0.1),
            Fading::Moderate => (0.001, 0.5),
            Fading::Poor => (0.002, 1.0),
            Fading::Flutter => (0.0005, 10.0),
        };
        let delay = (delay_seconds * rate_hz).round().max(1.0) as usize;
        let draws_per_sample = (spread_hz * DRAWS as f64 / rate_hz).min(1.0);
        Self {
            delay_line: Fixed::from(vec![Complex32::ZERO; delay]),
            early: Path::new(draws_per_sample, seeds.fork()),
            late: Path::new(draws_per_sample, seeds.fork()),
        }
    }

    #[inline]
    pub(super) fn carry(&mut self, sent: Complex32) -> Complex32 {
        sent * self.early.next_gain() + self.delay_line.push(sent) * self.late.next_gain()
    }
}

/// A wandering complex gain whose mean power is one half.
struct Path {
    rng: Rng,
    white: Fixed<Vec<Complex32>>,
    filter: Vec<f32>,
    gains: [Complex32; 2],
    progress: f64,
    draws_per_sample: f64,
}

impl Path {
    fn new(draws_per_sample: f64, mut rng: Rng) -> Self {
        // The spread is two standard deviations of the power spectrum, which makes the impulse
        // response exp(-(pi * spread * t)^2).
        let mut filter: Vec<f32> = (0..=2 * DRAWS)
            .map(|tap| (-(PI * (tap as f32 / DRAWS as f32 - 1.0)).powi(2)).exp())
            .collect();
        let norm = 2.0 * filter.iter().map(|tap| tap * tap).sum::<f32>().sqrt();
        filter.iter_mut().for_each(|tap| *tap /= norm);
        let white = filter.iter().map(|_| gaussian_pair(&mut rng)).collect();
        let mut path = Self {
            rng,
            white,
            filter,
            gains: [Complex32::ZERO; 2],
            progress: 0.0,
            draws_per_sample,
        };
        path.gains = [path.draw(), path.draw()];
        path
    }

    fn draw(&mut self) -> Complex32 {
        self.white.push(gaussian_pair(&mut self.rng));
        self.white
            .iter()
            .zip(&self.filter)
            .map(|(white, tap)| white * tap)
            .sum()
    }

    #[inline]
    fn next_gain(&mut self) -> Complex32 {
        self.progress += self.draws_per_sample;
        if self.progress >= 1.0 {
            self.progress -= 1.0;
            self.gains = [self.gains[1], self.draw()];
        }
        self.gains[0] + (self.gains[1] - self.gains[0]) * self.progress as f32
    }
}
