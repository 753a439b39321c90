//! The power spectrum of a Hann-windowed frame.

use std::sync::Arc;

use multiversion::multiversion;
use realfft::{RealFftPlanner, RealToComplex};
use rustfft::num_complex::Complex32;

use super::hann;

/// Planned once; measures without allocating. A tone centred on a bin reads as its amplitude squared.
pub struct PowerSpectrum {
    transform: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    windowed: Vec<f32>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl PowerSpectrum {
    /// For frames of this many samples.
    pub fn new(length: usize) -> Self {
        let transform = RealFftPlanner::new().plan_fft_forward(length);
        Self {
            window: (0..length)
                .map(|n| hann(n, length) * 4.0 / length as f32)
                .collect(),
            windowed: transform.make_input_vec(),
            bins: transform.make_output_vec(),
            scratch: transform.make_scratch_vec(),
            transform,
        }
    }

    /// Fills `power` from bin 0 up. The frame comes in two parts, as a ring buffer holds it.
    pub fn measure(&mut self, frame: [&[f32]; 2], power: &mut [f32]) {
        measure(self, frame, power);
    }
}

#[multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2+fma"))]
fn measure(spectrum: &mut PowerSpectrum, frame: [&[f32]; 2], power: &mut [f32]) {
    let PowerSpectrum {
        transform,
        window,
        windowed,
        bins,
        scratch,
    } = spectrum;
    for (part, offset) in frame.into_iter().zip([0, frame[0].len()]) {
        for ((windowed, weight), sample) in windowed[offset..]
            .iter_mut()
            .zip(&window[offset..])
            .zip(part)
        {
            *windowed = weight * sample;
        }
    }
    transform
        .process_with_scratch(windowed, bins, scratch)
        .expect("the transform made its own buffers");
    for (power, bin) in power.iter_mut().zip(bins) {
        *power = bin.norm_sqr();
    }
}

#[cfg(test)]
mod tests {
    use std::f32::consts::TAU;

    use super::*;

    #[test]
    fn the_spectrum_equals_a_direct_dft() {
        let mut random = fastrand::Rng::with_seed(2);
        let frame: Vec<f32> = (0..64).map(|_| random.f32() - 0.5).collect();
        let mut power = [0.0; 33];
        PowerSpectrum::new(64).measure([&frame[..20], &frame[20..]], &mut power);
        for (bin, power) in power.into_iter().enumerate() {
            let direct: Complex32 = (0..64)
                .map(|n| {
                    Complex32::cis(-TAU * (bin * n) as f32 / 64.0) * frame[n] * hann(n, 64) / 16.0
                })
                .sum();
            assert!((power - direct.norm_sqr()).abs() < 1e-5, "bin {bin}");
        }
    }
}
