//! Keeps only a signal's positive frequencies, so that its phase can be turned.

use std::f32::consts::PI;
use std::ops::Range;

use num_complex::Complex32;

use crate::dsp::{Fft, band_pass};

/// How far the Hilbert filter looks each way. This makes it exact from about 75 Hz up.
const REACH_SECONDS: f64 = 0.02;

/// A Hilbert transformer by overlap-save convolution. It reads ahead, and so has no delay.
pub(super) struct Analytic {
    fft: Fft,
    response: Vec<Complex32>,
    reach: usize,
    /// `reach` samples that are already done, then those that are not.
    input: Vec<f32>,
    block: Vec<Complex32>,
    ready: Range<usize>,
}

impl Analytic {
    pub(super) fn new(rate_hz: f64) -> Self {
        let (reach, size) = lengths(rate_hz);
        let mut response = vec![Complex32::ZERO; size];
        response[0].re = 1.0 / size as f32;
        for lag in (1..reach).step_by(2) {
            let angle = PI * lag as f32 / reach as f32;
            let blackman = 0.42 + 0.5 * angle.cos() + 0.08 * (2.0 * angle).cos();
            response[lag].im = blackman * 2.0 / (PI * lag as f32) / size as f32;
            response[size - lag].im = -response[lag].im;
        }
        Fft::new(size).forward(&mut response);
        Self::with(response, reach)
    }

    /// Keeps only those in a band.
    pub(super) fn within(band_hz: Range<f64>, rate_hz: f64) -> Self {
        let (reach, size) = lengths(rate_hz);
        let band = band_hz.start / rate_hz..(band_hz.end / rate_hz).min(0.5);
        let gains = band_pass(band, reach, size).into_iter();
        Self::with(gains.map(|gain| gain * 2.0 / size as f32).collect(), reach)
    }

    fn with(response: Vec<Complex32>, reach: usize) -> Self {
        Self {
            fft: Fft::new(response.len()),
            response,
            reach,
            input: vec![0.0; reach],
            block: Vec::new(),
            ready: 0..0,
        }
    }

    #[inline]
    pub(super) fn next(&mut self, source: &mut impl Iterator<Item = f32>) -> Option<Complex32> {
        if self.ready.is_empty() {
            let wanted = self.response.len() - self.input.len();
            self.input.extend(source.take(wanted));
            self.convolve();
        }
        self.ready.next().map(|index| self.block[index])
    }

    fn convolve(&mut self) {
        let size = self.response.len();
        self.block.clear();
        self.block.extend(self.input.iter().map(Complex32::from));
        self.block.resize(size, Complex32::ZERO);
        self.fft.forward(&mut self.block);
        for (bin, gain) in self.block.iter_mut().zip(&self.response) {
            *bin *= gain;
        }
        self.fft.inverse(&mut self.block);
        self.ready = self.reach..self.input.len().min(size - self.reach);
        self.input.drain(..self.ready.len());
    }
}

/// The filter's reach, and the transform's size.
fn lengths(rate_hz: f64) -> (usize, usize) {
    let reach = ((REACH_SECONDS * rate_hz) as usize).clamp(1, 1 << 16);
    (reach, (8 * reach).next_power_of_two())
}
