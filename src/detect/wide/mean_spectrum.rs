//! The mean spectrum of some frames, and the pitch and strength of a tone in it.

use std::ops::Range;

use crate::detect::tracker::snr;
use crate::detect::wide_spectrogram::{BIN_HZ, BINS, WideFrame, bin_at, hz_of};
use crate::dsp::HANN_BANDWIDTH_BINS;
use crate::dsp::statistics::{best_by, median, peak_offset};

/// A tone and its wavering lie within this many bins of its peak.
pub(super) const TONE_BINS: usize = 2;
/// Where another line is looked for: from above the strongest hum to the top of the band.
pub(super) const OTHER_BINS: Range<usize> = bin_at(200.0)..BINS - TONE_BINS;
/// The noise is read beyond the tone's skirts, up to this many bins away.
const NOISE_BINS: usize = 14;
/// A floor this many times the usual one is static or speech.
const DISTURBED_FLOOR: f32 = 3.0;

pub(super) struct MeanSpectrum(pub [f32; BINS]);

impl MeanSpectrum {
    /// A disturbed frame counts for less, so that a crash of static does not decide the mean.
    pub fn of<'a>(frames: impl Iterator<Item = &'a WideFrame>, usual_floor: f32) -> Self {
        let (mut sums, mut weights) = ([0.0; BINS], f32::MIN_POSITIVE);
        for frame in frames {
            let weight = (DISTURBED_FLOOR * usual_floor / frame.floor)
                .min(1.0)
                .powi(2);
            for (sum, power) in sums.iter_mut().zip(frame.power) {
                *sum += weight * power;
            }
            weights += weight;
        }
        Self(sums.map(|sum| sum / weights))
    }

    /// The power of a tone near a bin, with the noise beneath it.
    pub fn tone_power(&self, bin: usize) -> f32 {
        self.0[bin - TONE_BINS..=bin + TONE_BINS]
            .iter()
            .sum::<f32>()
            / HANN_BANDWIDTH_BINS
    }

    /// The frequency of the tone near a bin.
    pub fn tone_hz(&self, near_bin: usize) -> f64 {
        let bin = best_by(near_bin - 1..=near_bin + 1, |&bin| self.0[bin]).unwrap_or(near_bin);
        let levels = [bin - 1, bin, bin + 1].map(|bin| self.0[bin].max(f32::MIN_POSITIVE).ln());
        hz_of(bin) + f64::from(peak_offset(levels)) * BIN_HZ
    }

    pub fn snr(&self, bin: usize) -> f32 {
        let beside = (bin.saturating_sub(NOISE_BINS)..BINS.min(bin + NOISE_BINS))
            .filter(|other| other.abs_diff(bin) > 2 * TONE_BINS);
        let noise =
            median(beside.map(|bin| self.0[bin])).max(f32::MIN_POSITIVE) / HANN_BANDWIDTH_BINS;
        let power = self.tone_power(bin) - noise * (2 * TONE_BINS + 1) as f32;
        snr(power, noise / BIN_HZ as f32)
    }
}
