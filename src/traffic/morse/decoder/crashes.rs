//! Notices static, which unlike a keyed tone lifts the whole spectrum at once.

use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;

use super::tick::{SAMPLES_PER_TICK, TICK_WINDOW};
use crate::dsp::statistics::{greatest, quantile};
use crate::dsp::{Aligned, LANES, PowerSpectrum, vectorized};

/// 300 to 2700 Hz.
const BINS: Range<usize> = 10..86;
const SPECTRUM_BINS: usize = BINS.end.next_multiple_of(LANES);
/// A tick is a crash when its background is this many times the usual.
const CRASH_RATIO: f32 = 2.5;
/// Windows overlap so far that a tick between two under this ratio need not be measured.
const CALM_RATIO: f32 = 1.5;
/// Plain noise seldom rises to this many times its usual power, and any crash does.
const STEADY_RATIO: f32 = 2.1;
/// A tone this far above a crash is heard through it, or has caused it with its own click.
const TONE_RATIO: f32 = 40.0;
/// The usual background is the one that this share of ticks lie below.
const QUIET_SHARE: f32 = 0.3;

pub(super) struct CrashMeter {
    spectrum: PowerSpectrum,
    powers: Aligned<f32>,
}

impl CrashMeter {
    pub fn new() -> Self {
        Self {
            spectrum: PowerSpectrum::new(TICK_WINDOW),
            powers: Aligned::zeros(SPECTRUM_BINS),
        }
    }

    /// How far to trust each tick whose window lies in `audio`: 1, or in a crash the usual noise
    /// over its own.
    pub fn weights(&mut self, audio: &[f32]) -> Vec<f32> {
        let windows = audio.windows(TICK_WINDOW).step_by(SAMPLES_PER_TICK);
        let even: Vec<_> = (windows.clone().step_by(2))
            .map(|window| self.background_and_peak(window))
            .collect();
        let usual = quantile(even.iter().map(|it| it.0), QUIET_SHARE);
        let is_calm = |index| {
            even.get(index)
                .is_some_and(|it: &(f32, f32)| it.0 < CALM_RATIO * usual)
        };
        let weight = |(tick, window): (usize, &[f32])| {
            let (background, peak) = match tick % 2 {
                0 => even[tick / 2],
                _ if is_calm(tick / 2) && is_calm(tick / 2 + 1) => return 1.0,
                _ => self.background_and_peak(window),
            };
            let is_crash = background > CRASH_RATIO * usual && peak < TONE_RATIO * background;
            if is_crash { usual / background } else { 1.0 }
        };
        windows.enumerate().map(weight).collect()
    }

    fn background_and_peak(&mut self, window: &[f32]) -> (f32, f32) {
        self.spectrum.measure([window, &[]], &mut self.powers);
        vectorized!(background_and_peak(&self.powers))
    }
}

/// Whether the power of `audio` hardly rises. Unless a tone hides them, it then has no crashes.
pub(super) fn is_steady(audio: &[f32]) -> bool {
    let energies = vectorized!(tick_energies(audio));
    let pairs = energies.array_windows().map(|[a, b]| a + b);
    greatest(pairs.clone()) < STEADY_RATIO * quantile(pairs, QUIET_SHARE)
}

/// Each sample is taken less the one two before it, which leaves out hum.
#[simd]
fn tick_energies<S: Simd>(simd: S, audio: &[f32]) -> Vec<f32> {
    let mut energies = vec![0.0; audio.len() / SAMPLES_PER_TICK];
    for (energy, tick) in energies.iter_mut().zip(
        audio
            .windows(SAMPLES_PER_TICK + 2)
            .step_by(SAMPLES_PER_TICK),
    ) {
        let mut sums = f32x16::splat(simd, 0.0);
        for at in (0..SAMPLES_PER_TICK).step_by(LANES) {
            let change = f32x16::from_slice(simd, &tick[at + 2..][..LANES])
                - f32x16::from_slice(simd, &tick[at..][..LANES]);
            sums = change.mul_add(change, sums);
        }
        *energy = sums.reduce_sum();
    }
    energies
}

/// The background is the geometric mean of the bins' powers, which a few tones hardly move.
#[simd]
fn background_and_peak<S: Simd>(_: S, powers: &[f32]) -> (f32, f32) {
    // A positive float's bits are its logarithm, to within a few percent.
    let (mut mean, mut peak) = (0, 0);
    for (bin, power) in powers[..SPECTRUM_BINS].iter().enumerate() {
        let bits = if BINS.contains(&bin) {
            power.to_bits()
        } else {
            0
        };
        mean += bits >> 7;
        peak = bits.max(peak);
    }
    (
        f32::from_bits((mean / BINS.len() as u32) << 7),
        f32::from_bits(peak),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{channel::Channel, synth::Sequence};

    #[test]
    fn hum_hides_no_crash() {
        let hum = Sequence::new().tone(100.0, 1.0).samples(8000);
        let mut audio = Vec::from_iter(Channel::new(1).noise(0.0).apply(hum, 8000, 0.1));
        assert!(is_steady(&audio));
        let crash = Channel::new(2).noise(-5.0).apply([0.0; 160], 8000, 0.1);
        (audio[4000..].iter_mut().zip(crash)).for_each(|(sample, more)| *sample += more);
        assert!(!is_steady(&audio));
    }
}
