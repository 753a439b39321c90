//! Notices static, which unlike a keyed tone lifts the whole spectrum at once.

use std::ops::Range;

use super::spectrum::Spectrum;
use super::{HISTORY_TICKS, SAMPLES_PER_TICK, TICK_WINDOW, quantile};

/// 300 to 2700 Hz.
const BINS: Range<usize> = 10..86;
/// A tick is a crash when its background is this many times the usual.
const CRASH_RATIO: f32 = 2.5;
/// A tone this far above a crash is heard through it, or has caused it with its own click.
const TONE_RATIO: f32 = 20.0;

/// The background during one tick.
#[derive(Clone, Copy, Debug)]
pub(super) struct Background {
    power: f32,
    usual_power: f32,
}

impl Background {
    /// The gain that brings a crash down to the usual noise, for a filter whose output has this power.
    pub fn gain(self, tone_power: f32) -> f32 {
        if self.power > CRASH_RATIO * self.usual_power && tone_power < TONE_RATIO * self.power {
            (self.usual_power / self.power).sqrt()
        } else {
            1.0
        }
    }
}

pub(super) struct Crashes {
    spectrum: Spectrum,
    recent: Vec<Background>,
}

impl Crashes {
    pub fn new() -> Self {
        Self {
            spectrum: Spectrum::new(TICK_WINDOW),
            recent: Vec::new(),
        }
    }

    /// Measures each tick whose window lies in `audio`.
    pub fn measure(&mut self, audio: &[f32]) {
        self.recent
            .drain(..self.recent.len().saturating_sub(HISTORY_TICKS));
        let windows = audio.windows(TICK_WINDOW).step_by(SAMPLES_PER_TICK);
        let powers: Vec<f32> = windows
            .map(|window| {
                geometric_mean(
                    self.spectrum.of(window)[BINS]
                        .iter()
                        .map(|bin| bin.norm_sqr()),
                )
            })
            .collect();
        let usual_power = quantile(powers.iter().copied(), 0.35);
        self.recent.extend(
            powers
                .into_iter()
                .map(|power| Background { power, usual_power }),
        );
    }

    pub fn latest(&self, ticks: usize) -> &[Background] {
        &self.recent[self.recent.len() - ticks..]
    }
}

/// Good to a few percent, since a positive float's bits are nearly its logarithm. A few strong
/// tones hardly move it.
fn geometric_mean(powers: impl ExactSizeIterator<Item = f32>) -> f32 {
    let count = powers.len() as u64;
    f32::from_bits((powers.map(|power| u64::from(power.to_bits())).sum::<u64>() / count) as u32)
}
