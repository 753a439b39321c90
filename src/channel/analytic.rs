//! Keeps only a signal's positive frequencies within a band, so that its phase can be turned.

use std::ops::Range;

use num_complex::Complex32;

use crate::dsp::{Fft, band_pass};

/// How far the filter looks each way. This makes it exact from about 75 Hz inside the band.
const REACH_SECONDS: f64 = 0.02;

/// A filter by overlap-save convolution. It reads ahead, and so has no delay.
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
    pub(super) fn new(band_hz: Range<f64>, rate_hz: f64) -> Self {
        let reach = ((REACH_SECONDS * rate_hz) as usize).clamp(1, 1 << 16);
        let size = (8 * reach).next_power_of_two();
        let band = band_hz.start / rate_hz..(band_hz.end / rate_hz).min(0.5);
        let gains = band_pass(band, reach, size).into_iter();
        Self {
            fft: Fft::new(size),
            response: gains.map(|gain| gain * 2.0 / size as f32).collect(),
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

/// The part of some audio that lies in a band.
#[cfg(feature = "files")]
pub(crate) fn in_band(band_hz: Range<f64>, rate_hz: u32, samples: Vec<f32>) -> Vec<f32> {
    let (mut filter, mut samples) = (Analytic::new(band_hz, rate_hz.into()), samples.into_iter());
    std::iter::from_fn(|| Some(filter.next(&mut samples)?.re)).collect()
}
