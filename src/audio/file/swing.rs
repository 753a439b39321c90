//! Which channels have held any sound.

use crate::dsp::{greater, lesser};

/// The dither of 16-bit silence swings this far.
const SILENT_SWING: f32 = 2.0 / 32_768.0;

/// The least and the greatest sample of each channel, until it has shown some sound.
#[derive(Default)]
pub(super) struct SampleSwings(Vec<(f32, f32)>);

impl SampleSwings {
    pub(super) fn hear(&mut self, frames: &[f32], channel_count: usize) {
        self.0
            .resize(self.0.len().max(channel_count), (f32::MAX, f32::MIN));
        for (place, extremes) in self.0[..channel_count].iter_mut().enumerate() {
            if is_silent(extremes) {
                let widen =
                    |(low, high): (f32, f32), &it: &f32| (lesser(it, low), greater(it, high));
                let samples = frames.iter().skip(place).step_by(channel_count);
                *extremes = samples.fold(*extremes, widen);
            }
        }
    }

    pub(super) fn silences(&self) -> Vec<bool> {
        self.0.iter().map(is_silent).collect()
    }
}

fn is_silent(&(low, high): &(f32, f32)) -> bool {
    high - low <= SILENT_SWING
}
