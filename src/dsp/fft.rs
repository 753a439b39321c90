//! Fourier transforms, planned once and then run without allocating.

use std::f32::consts::PI;
use std::sync::Arc;

use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;
use num_complex::Complex32;
use rustfft::FftPlanner;

use super::simd::{Aligned, LANES, vectorized};

/// A Hann window counts a tone, or the noise in a bin, this many times over.
pub(crate) const HANN_BANDWIDTH_BINS: f32 = 1.5;

/// Sample `index` of a periodic Hann window, whose copies at half overlap sum to one.
pub(crate) fn hann(index: usize, length: usize) -> f32 {
    (std::f32::consts::PI * (index as f32 + 0.5) / length as f32)
        .sin()
        .powi(2)
}

/// A complex transform of one length. Neither direction scales its result.
pub(crate) struct Fft {
    plan: Arc<dyn rustfft::Fft<f32>>,
    scratch: Aligned<Complex32>,
}

impl Fft {
    pub fn new(length: usize) -> Self {
        let plan = FftPlanner::new().plan_fft_forward(length);
        Self {
            scratch: Aligned::zeros(plan.get_inplace_scratch_len()),
            plan,
        }
    }

    pub fn forward(&mut self, values: &mut [Complex32]) {
        self.plan.process_with_scratch(values, &mut self.scratch);
    }

    /// The inverse is the forward transform with time reversed.
    pub fn inverse(&mut self, values: &mut [Complex32]) {
        self.forward(values);
        values[1..].reverse();
    }
}

/// The power spectrum of a Hann-windowed frame. A tone centred on a bin reads as its amplitude squared.
///
/// Pairs of samples go through a complex transform of half the length, whose bins are then
/// untangled. The `realfft` crate does the same, but its untangling takes longer than the transform.
pub(crate) struct PowerSpectrum {
    fft: Fft,
    window: Aligned<f32>,
    /// The cosine and the sine of each bin's angle.
    twiddles: [Aligned<f32>; 2],
    /// The pairs and then their transform, whose first bin is repeated after the last.
    pairs: Aligned<Complex32>,
    /// What [`Self::around`] last found.
    power: Vec<f32>,
}

impl PowerSpectrum {
    /// For frames of this many samples, a power of two.
    pub fn new(length: usize) -> Self {
        Self::padded(length, length)
    }

    /// For frames of any length, which are padded with silence to at least `padded` samples.
    pub fn padded(length: usize, padded: usize) -> Self {
        let bins = padded.max(length).max(2 * LANES).next_power_of_two() / 2;
        let angle = |bin| PI * bin as f32 / bins as f32;
        Self {
            fft: Fft::new(bins),
            window: Aligned::from_fn(length, |n| hann(n, length) * 2.0 / length as f32),
            twiddles: [f32::cos, f32::sin]
                .map(|part| Aligned::from_fn(bins, |bin| part(angle(bin)))),
            pairs: Aligned::zeros(bins + 1),
            power: vec![0.0; bins],
        }
    }

    pub fn bin_hz(&self, rate_hz: f64) -> f64 {
        rate_hz / (2 * self.power.len()) as f64
    }

    /// Fills `power`, a multiple of 16 bins, from bin 0 up. The frame comes in two parts, as a ring
    /// holds it.
    pub fn measure(&mut self, frame: [&[f32]; 2], power: &mut [f32]) {
        self.transform(0, frame);
        vectorized!(untangle(&self.pairs, &self.twiddles, power));
    }

    /// Every bin of the frame around one sample. Beyond the samples there is silence.
    pub fn around(&mut self, samples: &[f32], middle: usize) -> &[f32] {
        let half = self.window.len() / 2;
        let [first, end] = [
            middle.saturating_sub(half),
            middle + self.window.len() - half,
        ]
        .map(|index| index.min(samples.len()));
        self.transform(half.saturating_sub(middle), [&samples[first..end], &[]]);
        vectorized!(untangle(&self.pairs, &self.twiddles, &mut self.power));
        &self.power
    }

    /// Windows and transforms a frame that lacks its first `missing` samples.
    fn transform(&mut self, missing: usize, frame: [&[f32]; 2]) {
        let bins = self.power.len();
        let windowed: &mut [f32] = bytemuck::cast_slice_mut(&mut self.pairs[..bins]);
        if frame[0].len() + frame[1].len() < windowed.len() {
            windowed.fill(0.0);
        }
        let mut done = missing;
        for samples in frame.into_iter().filter(|part| !part.is_empty()) {
            vectorized!(multiply(
                samples,
                &self.window[done..],
                &mut windowed[done..]
            ));
            done += samples.len();
        }
        self.fft.forward(&mut self.pairs[..bins]);
        self.pairs[bins] = self.pairs[0];
    }
}

#[simd]
fn multiply<S: Simd>(_: S, samples: &[f32], window: &[f32], windowed: &mut [f32]) {
    for ((windowed, sample), weight) in windowed.iter_mut().zip(samples).zip(window) {
        *windowed = sample * weight;
    }
}

/// Each bin and its mirror image give the spectra of the even and of the odd samples.
#[simd]
fn untangle<S: Simd>(
    simd: S,
    tangled: &[Complex32],
    [cosines, sines]: &[Aligned<f32>; 2],
    power: &mut [f32],
) {
    let tangled: &[f32] = bytemuck::cast_slice(tangled);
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

    #[test]
    fn a_padded_frame_that_overhangs_its_samples_equals_a_direct_dft() {
        let mut random = fastrand::Rng::with_seed(3);
        let samples = [(); 30].map(|()| random.f32() - 0.5);
        let mut spectrum = PowerSpectrum::padded(45, 100);
        for middle in [0, 15, 29, 60] {
            for (bin, power) in spectrum.around(&samples, middle).iter().enumerate() {
                let term = |n: usize| {
                    let sample = samples.get((middle + n).checked_sub(22)?)?;
                    Some(Complex32::cis(-TAU * (bin * n) as f32 / 128.0) * sample * hann(n, 45))
                };
                let direct = (0..45).filter_map(term).sum::<Complex32>() * 4.0 / 45.0;
                assert!((power - direct.norm_sqr()).abs() < 1e-5, "{middle}, {bin}");
            }
        }
    }
}
