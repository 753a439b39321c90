//! The power spectrum of one frame of audio.

use std::f32::consts::PI;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};

/// A Hann window, scaled so that a tone comes through at its own amplitude.
pub(super) fn hann(length: usize) -> Vec<f32> {
    let scale = 4.0 / length as f32;
    (0..length)
        .map(|n| scale * (PI * n as f32 / length as f32).sin().powi(2))
        .collect()
}

pub(super) struct Spectrum {
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    input: Vec<f32>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Spectrum {
    pub fn new(length: usize) -> Self {
        let fft = RealFftPlanner::new().plan_fft_forward(length);
        Self {
            window: hann(length),
            input: fft.make_input_vec(),
            bins: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            fft,
        }
    }

    pub fn of(&mut self, frame: &[f32]) -> &[Complex32] {
        for ((input, sample), weight) in self.input.iter_mut().zip(frame).zip(&self.window) {
            *input = sample * weight;
        }
        self.fft
            .process_with_scratch(&mut self.input, &mut self.bins, &mut self.scratch)
            .expect("the plan made its own buffers");
        &self.bins
    }
}
