//! Notices static, which unlike a keyed tone lifts the whole spectrum at once.

use std::ops::Range;

use super::tick::{SAMPLES_PER_TICK, TICK_WINDOW};
use crate::dsp::statistics::quantile;
use crate::dsp::{LANES, PowerSpectrum};

/// 300 to 2700 Hz.
const BINS: Range<usize> = 10..86;
/// A tick is a crash when its background is this many times the usual.
const CRASH_RATIO: f32 = 2.5;
/// A tone this far above a crash is heard through it, or has caused it with its own click.
const TONE_RATIO: f32 = 40.0;
/// The usual background is the one that this share of ticks lie below.
const QUIET_SHARE: f32 = 0.3;

pub(super) struct CrashMeter {
    spectrum: PowerSpectrum,
}

impl CrashMeter {
    pub fn new() -> Self {
        Self {
            spectrum: PowerSpectrum::new(TICK_WINDOW),
        }
    }

    /// How far to trust each tick whose window lies in `audio`: 1, or in a crash the usual noise
    /// over its own.
    pub fn weights(&mut self, audio: &[f32]) -> Vec<f32> {
        let windows = audio.windows(TICK_WINDOW).step_by(SAMPLES_PER_TICK);
        let ticks: Vec<_> = windows
            .map(|window| self.background_and_peak(window))
            .collect();
        let usual = quantile(ticks.iter().map(|&(background, _)| background), QUIET_SHARE);
        let weight = |(background, peak)| {
            let is_crash = background > CRASH_RATIO * usual && peak < TONE_RATIO * background;
            if is_crash { usual / background } else { 1.0 }
        };
        ticks.into_iter().map(weight).collect()
    }

    /// The background is the geometric mean of the bins' powers, which a few tones hardly move.
    fn background_and_peak(&mut self, window: &[f32]) -> (f32, f32) {
        let mut powers = [0.0; BINS.end.next_multiple_of(LANES)];
        self.spectrum
            .measure(window.split_at(TICK_WINDOW / 2).into(), &mut powers);
        // A positive float's bits are its logarithm, to within a few percent.
        let logarithms = powers[BINS].iter().map(|power| power.to_bits());
        let (sum, peak) = logarithms.fold((0, 0), |(sum, peak), bits| {
            (sum + u64::from(bits), bits.max(peak))
        });
        (
            f32::from_bits((sum / BINS.len() as u64) as u32),
            f32::from_bits(peak),
        )
    }
}
