//! The power spectrum of a Hann-windowed frame.

use std::f32::consts::PI;
use std::sync::Arc;

use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use super::{LANES, hann, vectorized};

/// Planned once; measures without allocating. A tone centred on a bin reads as its amplitude squared.
///
/// Pairs of samples go through a complex transform of half the length, whose bins are then
/// untangled. `realfft` does the same, but its untangling takes longer than the transform.
pub struct PowerSpectrum {
    transform: Arc<dyn Fft<f32>>,
    window: Vec<f32>,
    /// The cosine and the sine of each bin's angle.
    twiddles: [Vec<f32>; 2],
    pairs: Vec<Complex32>,
    /// The first bin is repeated after the last.
    tangled: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl PowerSpectrum {
    /// For frames of this many samples, a multiple of 32.
    pub fn new(length: usize) -> Self {
        let half = length / 2;
        let transform = FftPlanner::new().plan_fft_forward(half);
        Self {
            window: (0..length)
                .map(|n| hann(n, length) * 2.0 / length as f32)
                .collect(),
            twiddles: [f32::cos, f32::sin].map(|part| {
                (0..half)
                    .map(|bin| part(PI * bin as f32 / half as f32))
                    .collect()
            }),
            pairs: vec![Complex32::ZERO; half],
            tangled: vec![Complex32::ZERO; half + 1],
            scratch: vec![Complex32::ZERO; transform.get_outofplace_scratch_len()],
            transform,
        }
    }

    /// Fills `power`, a multiple of 16 bins, from bin 0 up. The frame comes in two halves.
    pub fn measure(&mut self, frame: [&[f32]; 2], power: &mut [f32]) {
        let half = self.pairs.len();
        let windowed = bytemuck::cast_slice_mut(&mut self.pairs).chunks_mut(half);
        for ((windowed, window), samples) in windowed.zip(self.window.chunks(half)).zip(frame) {
            vectorized!(multiply(samples, window, windowed));
        }
        self.transform.process_outofplace_with_scratch(
            &mut self.pairs,
            &mut self.tangled[..half],
            &mut self.scratch,
        );
        self.tangled[half] = self.tangled[0];
        vectorized!(untangle(
            bytemuck::cast_slice(&self.tangled),
            &self.twiddles,
            power
        ));
    }
}

#[simd]
fn multiply<S: Simd>(simd: S, samples: &[f32], window: &[f32], windowed: &mut [f32]) {
    let factors = samples.as_chunks().0.iter().zip(window.as_chunks().0);
    for ((samples, window), windowed) in factors.zip(windowed.as_chunks_mut().0) {
        (f32x16::load_array_ref(simd, samples) * f32x16::load_array_ref(simd, window))
            .store_array(windowed);
    }
}

/// Each bin and its mirror image give the spectra of the even and of the odd samples.
#[simd]
fn untangle<S: Simd>(
    simd: S,
    tangled: &[f32],
    [cosines, sines]: &[Vec<f32>; 2],
    power: &mut [f32],
) {
    let bins = tangled
        .as_chunks::<{ 2 * LANES }>()
        .0
        .iter()
        .zip(tangled.as_rchunks::<{ 2 * LANES }>().1.iter().rev());
    let twiddles = cosines.as_chunks().0.iter().zip(sines.as_chunks().0);
    for (((bins, mirrors), (cos, sin)), power) in bins.zip(twiddles).zip(power.as_chunks_mut().0) {
        let (re, im) = f32x16::from_slice(simd, &bins[..LANES])
            .deinterleave(f32x16::from_slice(simd, &bins[LANES..]));
        let (mirror_re, mirror_im) = f32x16::from_slice(simd, &mirrors[..LANES])
            .deinterleave(f32x16::from_slice(simd, &mirrors[LANES..]));
        let (mirror_re, mirror_im) = (mirror_re.reverse(), mirror_im.reverse());
        let (odd_re, odd_im) = (im + mirror_im, mirror_re - re);
        let (cos, sin) = (
            f32x16::load_array_ref(simd, cos),
            f32x16::load_array_ref(simd, sin),
        );
        let whole_re = odd_re.mul_add(cos, odd_im.mul_add(sin, re + mirror_re));
        let whole_im = odd_im.mul_add(cos, im - mirror_im - odd_re * sin);
        whole_re
            .mul_add(whole_re, whole_im * whole_im)
            .store_array(power);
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
        let mut power = [0.0; 32];
        PowerSpectrum::new(64).measure([&frame[..32], &frame[32..]], &mut power);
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
