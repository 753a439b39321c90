//! Filters matched to one bit of each tone.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use super::Keying;
use super::sweep::{self, BINS, Sweep};
use crate::dsp::WORKING_RATE_HZ;

const RATE_HZ: i64 = WORKING_RATE_HZ as i64;

/// Bins are 20.8 Hz apart, which costs at most 0.2 dB of a signal between two of them. They hold
/// both tones of a signal centred anywhere from 420 to 2560 Hz.
const BIN_HZ: f64 = RATE_HZ as f64 / sweep::LENGTH as f64;
/// A bit's square window has its edges rounded over this many bits. On MF/HF that shuts out a
/// station 300 Hz away. On VHF, whose tones are under a bit rate apart, it helps to part them.
const EDGE_BITS: f64 = 0.9;
/// The filters are made deaf below about 600 Hz, where hum and de-emphasized noise are strong,
/// by subtracting their own average over this many taps each way.
const VHF_SMOOTHING_TAPS: i32 = 6;
const VHF_TAPS: usize = 22;
/// A VHF frame lasts 5/3 of a sample, so it can start at three places between samples.
const VHF_PHASES: usize = 3;

/// Measures the magnitudes of a row of tones, lowest first, around any frame.
pub(super) enum Bank {
    /// Every tone that a single-sideband receiver may be tuned to give.
    Sweep(Box<Sweep>),
    /// The two tones of FM: for each phase and tap, the weights of Y's and B's two parts.
    Pair(Box<[[[f32; 4]; VHF_TAPS]; VHF_PHASES]>),
}

impl Bank {
    pub(super) fn sweep() -> Self {
        let samples_per_bit = RATE_HZ as f64 / f64::from(Keying::HF.baud);
        let half = (samples_per_bit * (1.0 + EDGE_BITS) / 2.0) as i32;
        let weight = |tap| bit_window(f64::from(tap) / samples_per_bit) as f32;
        Self::Sweep(Box::new(Sweep::new(
            (1 - half..=half).map(weight).collect(),
        )))
    }

    pub(super) fn pair() -> Self {
        let weights = |phase: usize, tap: usize| {
            let centre = (VHF_TAPS / 2 - 1) as f64 + phase as f64 / VHF_PHASES as f64;
            let [y, b] =
                [Keying::VHF.y_hz, Keying::VHF.b_hz].map(|hz| vhf_weight(hz, tap as f64 - centre));
            [y.re, y.im, b.re, b.im].map(|part| part as f32)
        };
        let taps = |phase| std::array::from_fn(|tap| weights(phase, tap));
        Self::Pair(Box::new(std::array::from_fn(taps)))
    }

    pub(super) fn tone_count(&self) -> usize {
        match self {
            Self::Sweep(_) => BINS.len(),
            Self::Pair(_) => 2,
        }
    }

    /// How many places apart a signal's two tones are.
    pub(super) fn shift(&self) -> usize {
        match self {
            Self::Sweep(_) => ((Keying::HF.b_hz - Keying::HF.y_hz) / BIN_HZ).round() as usize,
            Self::Pair(_) => 1,
        }
    }

    pub(super) fn tone_hz(&self, tone: usize) -> f64 {
        match self {
            Self::Sweep(_) => (BINS.start + tone) as f64 * BIN_HZ,
            Self::Pair(_) => [Keying::VHF.y_hz, Keying::VHF.b_hz][tone],
        }
    }

    /// How many samples a frame is measured over. Its time lies between the middle two.
    pub(super) fn taps(&self) -> usize {
        match self {
            Self::Sweep(sweep) => sweep.taps(),
            Self::Pair(_) => VHF_TAPS,
        }
    }

    /// The number of the sample at or just before a frame, and how far the frame is past it.
    pub(super) fn place(&self, frame: i64) -> (i64, usize) {
        match self {
            Self::Sweep(_) => (frame * (RATE_HZ / Keying::HF.frames_per_second()), 0),
            Self::Pair(_) => {
                const PHASES: i64 = VHF_PHASES as i64;
                let steps = frame * (PHASES * RATE_HZ / Keying::VHF.frames_per_second());
                (steps / PHASES, (steps % PHASES) as usize)
            }
        }
    }

    #[inline]
    pub(super) fn measure(&mut self, samples: &[f32], phase: usize, magnitudes: &mut [f32]) {
        match self {
            Self::Sweep(sweep) => sweep.measure(samples, magnitudes),
            Self::Pair(filters) => {
                let mut sums = [0.0; 4];
                for (sample, weights) in samples[..VHF_TAPS].iter().zip(&filters[phase]) {
                    sums = std::array::from_fn(|part| sums[part] + sample * weights[part]);
                }
                let power = sums.map(|sum: f32| sum * sum);
                magnitudes
                    .copy_from_slice(&[power[0] + power[1], power[2] + power[3]].map(f32::sqrt));
            }
        }
    }
}

fn vhf_weight(hz: f64, samples_from_centre: f64) -> Complex64 {
    let matched = |offset: i32| {
        let seconds = (samples_from_centre + f64::from(offset)) / RATE_HZ as f64;
        let weight = bit_window(seconds * f64::from(Keying::VHF.baud));
        Complex64::from_polar(weight, TAU * hz * seconds)
    };
    let width = f64::from(2 * VHF_SMOOTHING_TAPS);
    let hann = |offset| (1.0 + (TAU * f64::from(offset) / width).cos()) / width;
    let offsets = -VHF_SMOOTHING_TAPS..VHF_SMOOTHING_TAPS;
    matched(0)
        - offsets
            .map(|offset| matched(offset) * hann(offset))
            .sum::<Complex64>()
}

/// A square pulse one bit long, centred on zero, smoothed by a Hann pulse.
fn bit_window(bits: f64) -> f64 {
    let rise = |bits: f64| {
        let part = (bits / EDGE_BITS).clamp(-0.5, 0.5);
        part + (TAU * part).sin() / TAU
    };
    rise(bits + 0.5) - rise(bits - 0.5)
}
