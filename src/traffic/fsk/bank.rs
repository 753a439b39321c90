//! Filters matched to one bit of each tone.

use std::f64::consts::TAU;

use super::Modulation;
use super::pair::{self, Pair};
use super::sweep::{self, BINS, Sweep};
use crate::dsp::WORKING_RATE_HZ;

/// Bins are 20.8 Hz apart, which costs at most 0.2 dB of a signal between two of them. They hold
/// both tones of a signal centred anywhere from 420 to 2560 Hz.
const BIN_HZ: f64 = WORKING_RATE_HZ as f64 / sweep::LENGTH as f64;
/// A bit's square window has its edges rounded over this many bits. On MF/HF that shuts out a
/// station 300 Hz away. On VHF, whose tones are under a bit rate apart, it helps to part them.
const EDGE_BITS: f64 = 0.9;

/// Measures the magnitudes of a row of tones, lowest first, frame after frame.
pub(super) enum Bank {
    /// Every tone that a single-sideband receiver may be tuned to give.
    Sweep(Box<Sweep>),
    /// The two tones of FM.
    Pair(Box<Pair>),
}

impl Bank {
    pub(super) fn sweep() -> Self {
        let samples_per_bit = f64::from(WORKING_RATE_HZ) / f64::from(Modulation::HF.baud);
        let half = (samples_per_bit * (1.0 + EDGE_BITS) / 2.0) as i32;
        let weight = |tap| bit_window(f64::from(tap) / samples_per_bit) as f32;
        Self::Sweep(Box::new(Sweep::new(
            (1 - half..=half).map(weight).collect(),
        )))
    }

    pub(super) fn pair() -> Self {
        Self::Pair(Box::new(Pair::new()))
    }

    pub(super) fn tone_count(&self) -> usize {
        match self {
            Self::Sweep(_) => BINS.len(),
            Self::Pair(_) => pair::TONES_HZ.len(),
        }
    }

    /// How many places apart a signal's two tones are.
    pub(super) fn shift(&self) -> usize {
        match self {
            Self::Sweep(_) => {
                ((Modulation::HF.b_hz - Modulation::HF.y_hz) / BIN_HZ).round() as usize
            }
            Self::Pair(_) => 1,
        }
    }

    pub(super) fn tone_hz(&self, tone: usize) -> f64 {
        match self {
            Self::Sweep(_) => (BINS.start + tone) as f64 * BIN_HZ,
            Self::Pair(_) => pair::TONES_HZ[tone],
        }
    }

    /// How many samples a frame is measured over. Its time is that of the earlier middle one.
    pub(super) fn taps(&self) -> usize {
        match self {
            Self::Sweep(sweep) => sweep.taps(),
            Self::Pair(_) => pair::TAPS,
        }
    }

    /// Fills `magnitudes` with as many frames as it holds, the first from the first of `samples`.
    pub(super) fn measure(&mut self, samples: &[f32], magnitudes: &mut [f32]) {
        match self {
            Self::Sweep(sweep) => sweep.measure(samples, magnitudes),
            Self::Pair(pair) => pair.measure(samples, magnitudes),
        }
    }
}

/// A square pulse one bit long, centred on zero, smoothed by a Hann pulse.
pub(super) fn bit_window(bits: f64) -> f64 {
    let rise = |bits: f64| {
        let part = (bits / EDGE_BITS).clamp(-0.5, 0.5);
        part + (TAU * part).sin() / TAU
    };
    rise(bits + 0.5) - rise(bits - 0.5)
}
