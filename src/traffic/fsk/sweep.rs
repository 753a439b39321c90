//! The magnitudes of a run of bins of a real signal's Fourier transform.
//!
//! Even and odd samples go through one complex transform of half the length, as usual. Only the
//! wanted bins are then unpacked, in vectors, which takes half the time of `realfft`'s way.

use std::f32::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use super::Modulation;
use crate::dsp::{LANES, WORKING_RATE_HZ, vectorized};

pub(super) const LENGTH: usize = 384;
pub(super) const BINS: Range<usize> = 16..128;
const HALF: usize = LENGTH / 2;
const BIN_COUNT: usize = BINS.end - BINS.start;
const FRAME_SAMPLES: usize = WORKING_RATE_HZ as usize / Modulation::HF.frames_per_second() as usize;

pub(super) struct Sweep {
    fft: Arc<dyn Fft<f32>>,
    /// Even in length, and no longer than the transform.
    window: Vec<f32>,
    /// The real and the imaginary part of what turns the odd samples' share of each bin.
    twiddles: [[f32; BIN_COUNT]; 2],
    packed: [Complex32; HALF],
    tangled: [Complex32; HALF],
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
            tangled: [Complex32::ZERO; HALF],
            scratch: vec![Complex32::ZERO; fft.get_immutable_scratch_len()],
            fft,
        }
    }

    pub(super) fn taps(&self) -> usize {
        self.window.len()
    }

    pub(super) fn measure(&mut self, samples: &[f32], magnitudes: &mut [f32]) {
        vectorized!(measure(self, samples, magnitudes));
    }
}

#[simd]
fn measure<S: Simd>(simd: S, sweep: &mut Sweep, samples: &[f32], magnitudes: &mut [f32]) {
    let frames = samples.windows(sweep.taps()).step_by(FRAME_SAMPLES);
    for (frame, magnitudes) in frames.zip(magnitudes.as_chunks_mut().0) {
        let windowed: &mut [f32] = bytemuck::cast_slice_mut(&mut sweep.packed);
        for ((windowed, sample), weight) in windowed.iter_mut().zip(frame).zip(&sweep.window) {
            *windowed = sample * weight;
        }
        sweep.fft.process_immutable_with_scratch(
            &sweep.packed,
            &mut sweep.tangled,
            &mut sweep.scratch,
        );
        untangle(simd, sweep, magnitudes);
    }
}

/// Each bin and its mirror image give the spectra of the even and of the odd samples.
#[inline(always)]
fn untangle<S: Simd>(simd: S, sweep: &Sweep, magnitudes: &mut [f32; BIN_COUNT]) {
    for index in (0..BIN_COUNT).step_by(LANES) {
        let (re, im) = parts(simd, &sweep.tangled[BINS.start + index..]);
        let (mirror_re, mirror_im) = parts(
            simd,
            &sweep.tangled[HALF + 1 - LANES - BINS.start - index..],
        );
        let (mirror_re, mirror_im) = (mirror_re.reverse(), mirror_im.reverse());
        let (odd_re, odd_im) = (im + mirror_im, mirror_re - re);
        let cos = f32x16::from_slice(simd, &sweep.twiddles[0][index..][..LANES]);
        let sin = f32x16::from_slice(simd, &sweep.twiddles[1][index..][..LANES]);
        let whole_re = odd_re.mul_add(cos, re + mirror_re) - odd_im * sin;
        let whole_im = odd_im.mul_add(cos, odd_re.mul_add(sin, im - mirror_im));
        let magnitude = whole_re.mul_add(whole_re, whole_im * whole_im).sqrt() * 0.5;
        magnitude.store_slice(&mut magnitudes[index..][..LANES]);
    }
}

/// The real and the imaginary parts of the first sixteen bins.
#[inline(always)]
fn parts<S: Simd>(simd: S, bins: &[Complex32]) -> (f32x16<S>, f32x16<S>) {
    let (low, high) = bytemuck::cast_slice(&bins[..LANES]).split_at(LANES);
    f32x16::from_slice(simd, low).deinterleave(f32x16::from_slice(simd, high))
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
