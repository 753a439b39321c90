//! Filters matched to one bit of each tone.

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};

use super::Keying;
use crate::dsp::WORKING_RATE_HZ;

const RATE_HZ: i64 = WORKING_RATE_HZ as i64;

/// Bins are 20.8 Hz apart, which costs at most 0.2 dB of a signal between two of them.
const FFT_LENGTH: usize = 384;
const BIN_HZ: f64 = RATE_HZ as f64 / FFT_LENGTH as f64;
/// Holds both tones of a signal centred anywhere from 420 to 2560 Hz.
const BINS: Range<usize> = 16..128;
/// A bit's square window has its edges rounded over this many bits. That costs a fraction of
/// a decibel, and shuts out a station 300 Hz away that the square window would let in.
const HF_EDGE_BITS: f64 = 0.8;
/// An FM channel holds one station, and its tones are so close that sharper edges are better.
const VHF_EDGE_BITS: f64 = 0.4;
const VHF_TAPS: usize = 12;
/// A VHF frame lasts 5/3 of a sample, so it can start at three places between samples.
const VHF_PHASES: usize = 3;

/// Measures the magnitudes of a row of tones, lowest first, around any frame.
pub(super) enum Bank {
    /// Every tone that a single-sideband receiver may be tuned to give.
    Sweep {
        fft: Arc<dyn RealToComplex<f32>>,
        window: Vec<f32>,
        block: Vec<f32>,
        spectrum: Vec<Complex32>,
        scratch: Vec<Complex32>,
    },
    /// The two tones of FM: for each phase and tap, the weights of Y's and B's two parts.
    Pair(Box<[[[f32; 4]; VHF_TAPS]; VHF_PHASES]>),
}

impl Bank {
    pub(super) fn sweep() -> Self {
        let fft = RealFftPlanner::new().plan_fft_forward(FFT_LENGTH);
        let samples_per_bit = RATE_HZ as f64 / f64::from(Keying::HF.baud);
        let half = (samples_per_bit * (1.0 + HF_EDGE_BITS) / 2.0) as i32;
        let weight = |tap| bit_window(f64::from(tap) / samples_per_bit, HF_EDGE_BITS) as f32;
        Self::Sweep {
            window: (1 - half..=half).map(weight).collect(),
            block: fft.make_input_vec(),
            spectrum: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            fft,
        }
    }

    pub(super) fn pair() -> Self {
        let Keying { baud, y_hz, b_hz } = Keying::VHF;
        let weights = |phase: usize, tap: usize| {
            let centre = (VHF_TAPS / 2 - 1) as f64 + phase as f64 / VHF_PHASES as f64;
            let seconds = (tap as f64 - centre) / RATE_HZ as f64;
            let weight = bit_window(seconds * f64::from(baud), VHF_EDGE_BITS);
            let [y, b] = [y_hz, b_hz].map(|hz| (TAU * hz * seconds).sin_cos());
            [y.0, y.1, b.0, b.1].map(|part| (weight * part) as f32)
        };
        let taps = |phase| std::array::from_fn(|tap| weights(phase, tap));
        Self::Pair(Box::new(std::array::from_fn(taps)))
    }

    pub(super) fn tone_count(&self) -> usize {
        match self {
            Self::Sweep { .. } => BINS.len(),
            Self::Pair(_) => 2,
        }
    }

    /// How many places apart a signal's two tones are.
    pub(super) fn shift(&self) -> usize {
        match self {
            Self::Sweep { .. } => ((Keying::HF.b_hz - Keying::HF.y_hz) / BIN_HZ).round() as usize,
            Self::Pair(_) => 1,
        }
    }

    pub(super) fn tone_hz(&self, tone: usize) -> f64 {
        match self {
            Self::Sweep { .. } => (BINS.start + tone) as f64 * BIN_HZ,
            Self::Pair(_) => [Keying::VHF.y_hz, Keying::VHF.b_hz][tone],
        }
    }

    /// How many samples a frame is measured over. Its time lies between the middle two.
    pub(super) fn taps(&self) -> usize {
        match self {
            Self::Sweep { window, .. } => window.len(),
            Self::Pair(_) => VHF_TAPS,
        }
    }

    /// The number of the sample at or just before a frame, and how far the frame is past it.
    pub(super) fn place(&self, frame: i64) -> (i64, usize) {
        match self {
            Self::Sweep { .. } => (frame * (RATE_HZ / Keying::HF.frames_per_second()), 0),
            Self::Pair(_) => {
                const PHASES: i64 = VHF_PHASES as i64;
                let steps = frame * (PHASES * RATE_HZ / Keying::VHF.frames_per_second());
                (steps / PHASES, (steps % PHASES) as usize)
            }
        }
    }

    pub(super) fn measure(&mut self, samples: &[f32], phase: usize, magnitudes: &mut [f32]) {
        match self {
            Self::Sweep {
                fft,
                window,
                block,
                spectrum,
                scratch,
            } => {
                let (windowed, padding) = block.split_at_mut(window.len());
                for ((windowed, sample), weight) in windowed.iter_mut().zip(samples).zip(window) {
                    *windowed = sample * *weight;
                }
                padding.fill(0.0);
                fft.process_with_scratch(block, spectrum, scratch)
                    .expect("the buffers were made for this plan");
                for (magnitude, value) in magnitudes.iter_mut().zip(&spectrum[BINS]) {
                    *magnitude = value.norm_sqr().sqrt();
                }
            }
            Self::Pair(filters) => {
                let mut sums = [0.0; 4];
                for (sample, weights) in samples.iter().zip(&filters[phase]) {
                    sums = std::array::from_fn(|part| sums[part] + sample * weights[part]);
                }
                let power = sums.map(|sum: f32| sum * sum);
                magnitudes
                    .copy_from_slice(&[power[0] + power[1], power[2] + power[3]].map(f32::sqrt));
            }
        }
    }
}

/// A square pulse one bit long, centred on zero, smoothed by a Hann pulse `edge_bits` long.
fn bit_window(bits: f64, edge_bits: f64) -> f64 {
    let rise = |bits: f64| {
        let part = (bits / edge_bits).clamp(-0.5, 0.5);
        part + (TAU * part).sin() / TAU
    };
    rise(bits + 0.5) - rise(bits - 0.5)
}
