//! Short-time power spectra, of any length and with padding, which the detector's own lacks.

use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};

use crate::dsp::hann;

pub(crate) struct Analyzer {
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    frame: Vec<f32>,
    bins: Vec<Complex32>,
    power: Vec<f32>,
}

impl Analyzer {
    /// A Hann window of `length` samples, padded to at least `padded`.
    pub(crate) fn new(length: usize, padded: usize) -> Self {
        let fft = RealFftPlanner::new().plan_fft_forward(padded.max(length).next_power_of_two());
        let weight = |n| hann(n, length) * 4.0 / length as f32;
        Self {
            window: (0..length).map(weight).collect(),
            frame: fft.make_input_vec(),
            bins: fft.make_output_vec(),
            power: Vec::new(),
            fft,
        }
    }

    pub(crate) fn bin_hz(&self, rate_hz: f64) -> f64 {
        rate_hz / self.frame.len() as f64
    }

    /// The spectrum around one sample, in which a tone's peak is its amplitude squared.
    pub(crate) fn power_at(&mut self, samples: &[f32], middle: usize) -> &[f32] {
        let half = self.window.len() / 2;
        let missing = half.saturating_sub(middle);
        let samples = samples
            .get(middle.saturating_sub(half)..)
            .unwrap_or_default();
        self.frame.fill(0.0);
        for ((slot, weight), sample) in self.frame[missing..]
            .iter_mut()
            .zip(&self.window[missing..])
            .zip(samples)
        {
            *slot = sample * weight;
        }
        self.fft
            .process(&mut self.frame, &mut self.bins)
            .expect("the plan made these buffers");
        self.power.clear();
        self.power.extend(self.bins.iter().map(Complex32::norm_sqr));
        &self.power
    }
}
