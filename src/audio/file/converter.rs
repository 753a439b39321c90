//! Brings frames to another format, as when a later part of a recording must run on from the first.

use crate::audio::format::Format;
use crate::dsp::Resampler;

pub(crate) struct Converter {
    channel_count: usize,
    /// For each channel that comes in, with what it has given.
    resamplers: Vec<(Resampler, Vec<f32>)>,
    picked: Vec<f32>,
}

impl Converter {
    /// `to` has no fewer channels. Mono goes to all of them, and otherwise the rest are silent.
    pub fn new(from: Format, to: Format) -> Self {
        let resampler = || Resampler::new(from.rate_hz, to.rate_hz, f64::from(to.rate_hz));
        let resamplers = (0..from.channel_count).map(|_| (resampler(), Vec::new()));
        Self {
            channel_count: to.channel_count,
            resamplers: resamplers.collect(),
            picked: Vec::new(),
        }
    }

    pub fn convert(&mut self, frames: &mut Vec<f32>) {
        let count = self.resamplers.len();
        for (place, (resampler, resampled)) in self.resamplers.iter_mut().enumerate() {
            self.picked.clear();
            self.picked.extend(frames.iter().skip(place).step_by(count));
            resampler.process(&self.picked, resampled);
        }
        self.interleave(frames);
    }

    /// Replaces `frames` with those that the filters still hold.
    pub fn finish(mut self, frames: &mut Vec<f32>) {
        for (resampler, resampled) in &mut self.resamplers {
            resampler.flush(resampled);
        }
        self.interleave(frames);
    }

    fn interleave(&mut self, frames: &mut Vec<f32>) {
        let width = match self.resamplers.len() {
            1 => self.channel_count,
            _ => 1,
        };
        frames.clear();
        frames.resize(self.resamplers[0].1.len() * self.channel_count, 0.0);
        for (place, (_, resampled)) in self.resamplers.iter_mut().enumerate() {
            let frames = frames.chunks_exact_mut(self.channel_count);
            for (frame, sample) in frames.zip(resampled.drain(..)) {
                frame[place..][..width].fill(sample);
            }
        }
    }
}
