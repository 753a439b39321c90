//! The magnitudes of a run of bins of a real signal's Fourier transform.
//!
//! Even and odd samples go through one complex transform of half the length, as usual. Only the
//! wanted bins are then unpacked, in vectors, which takes half the time of `realfft`'s way.

use std::f32::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use multiversion::multiversion;
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

pub(super) const LENGTH: usize = 384;
pub(super) const BINS: Range<usize> = 16..128;
const HALF: usize = LENGTH / 2;
const BIN_COUNT: usize = BINS.end - BINS.start;

pub(super) struct Sweep {
    fft: Arc<dyn Fft<f32>>,
    /// Even in length, and no longer than the transform.
    window: Vec<f32>,
    /// The real and the imaginary part of what turns the odd samples' share of each bin.
    twiddles: [[f32; BIN_COUNT]; 2],
    packed: [Complex32; HALF],
    scratch: Vec<Complex32>,
}

impl Sweep {
    pub(super) fn new(window: Vec<f32>) -> Self {
        let fft = FftPlanner::new().plan_fft_forward(HALF);
        let angle = |index| -TAU * (BINS.start + index) as f32 / LENGTH as f32;
        Self {
            window,
            twiddles: [f32::cos, f32::sin].map(|part| std::array::from_fn(|it| part(angle(it)))),
            packed: [Complex32::ZERO; HALF],
            scratch: vec![Complex32::ZERO; fft.get_inplace_scratch_len()],
            fft,
        }
    }

    pub(super) fn taps(&self) -> usize {
        self.window.len()
    }

    pub(super) fn measure(&mut self, samples: &[f32], magnitudes: &mut [f32]) {
        measure(self, samples, magnitudes);
    }
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn measure(sweep: &mut Sweep, samples: &[f32], magnitudes: &mut [f32]) {
    let Sweep {
        fft,
        window,
        twiddles: [cos, sin],
        packed,
        scratch,
    } = sweep;
    let pairs = samples
        .as_chunks::<2>()
        .0
        .iter()
        .zip(window.as_chunks::<2>().0);
    for (packed, (samples, weights)) in packed.iter_mut().zip(pairs) {
        *packed = Complex32::new(samples[0] * weights[0], samples[1] * weights[1]);
    }
    packed[window.len() / 2..].fill(Complex32::ZERO);
    fft.process_with_scratch(packed, scratch);
    for (index, magnitude) in magnitudes[..BIN_COUNT].iter_mut().enumerate() {
        let (bin, mirror) = (
            packed[BINS.start + index],
            packed[HALF - BINS.start - index],
        );
        let even = bin + mirror.conj();
        let odd = Complex32::new(bin.im + mirror.im, mirror.re - bin.re);
        *magnitude = 0.5
            * (even + odd * Complex32::new(cos[index], sin[index]))
                .norm_sqr()
                .sqrt();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_magnitudes_are_those_of_a_direct_transform() {
        let mut rng = fastrand::Rng::with_seed(1);
        let [samples, window] = [(); 2].map(|()| Vec::from_iter((0..144).map(|_| rng.f32() - 0.5)));
        let mut magnitudes = [0.0; BIN_COUNT];
        Sweep::new(window.clone()).measure(&samples, &mut magnitudes);
        for (bin, magnitude) in BINS.zip(magnitudes) {
            let turn = |n: usize| Complex32::cis(-TAU * (n * bin % LENGTH) as f32 / LENGTH as f32);
            let direct: Complex32 = (0..144).map(|n| turn(n) * samples[n] * window[n]).sum();
            assert!((direct.norm() - magnitude).abs() < 1e-4, "bin {bin}");
        }
    }
}
