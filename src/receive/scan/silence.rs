//! Notices an input, or a channel of it, that holds no sound at all.

use std::ops::Range;

use crate::audio::Format;
use crate::dsp::{greater, lesser};
use crate::receive::options::MonitorOptions;

/// The dither of 16-bit silence swings this far.
const SILENT_SWING: f32 = 2.0 / 32_768.0;
const SHORTEST_SECONDS: f64 = 0.5;

#[derive(Default)]
pub(super) struct SilenceCheck {
    /// The least and the greatest sample of each channel, until it has shown some sound.
    extremes: Vec<(f32, f32)>,
    pub(super) seconds: f64,
}

impl SilenceCheck {
    pub(super) fn hear(&mut self, format: Format, frames: &[f32]) {
        let count = format.channel_count;
        self.seconds += format.seconds(frames.len());
        self.extremes.resize(count, (f32::MAX, f32::MIN));
        for (place, extremes) in self.extremes.iter_mut().enumerate() {
            if is_silent(extremes) {
                let widen =
                    |(low, high): (f32, f32), &it: &f32| (lesser(it, low), greater(it, high));
                let samples = frames.iter().skip(place).step_by(count);
                *extremes = samples.fold(*extremes, widen);
            }
        }
    }

    /// What is wrong with the channels that are examined, as the rest of a sentence that starts
    /// with the input's name.
    pub(super) fn finding(&self, options: &MonitorOptions) -> Option<String> {
        let numbers = |places: Range<usize>, silent: bool| {
            let places = places.filter(|&place| is_silent(&self.extremes[place]) == silent);
            Vec::from_iter(places.map(|place| (place + 1).to_string()))
        };
        let dead = numbers(options.channels(self.extremes.len()).ok()?, true);
        let live = numbers(0..self.extremes.len(), false);
        let on_channels = match &dead[..] {
            _ if self.seconds < SHORTEST_SECONDS => return None,
            [] => return None,
            [only] => format!("channel {only}"),
            _ => format!("channels {}", dead.join(", ")),
        };
        Some(match &live[..] {
            [] => "holds nothing but silence; the receiver may be muted or squelched, \
                   or the recorder set to another input"
                .into(),
            [only] => format!(
                "is silent on {on_channels}, which may not be connected; \
                 to examine only the one with sound, choose channel {only}"
            ),
            _ => format!("is silent on {on_channels}, which may not be connected"),
        })
    }
}

fn is_silent(&(low, high): &(f32, f32)) -> bool {
    high - low <= SILENT_SWING
}
