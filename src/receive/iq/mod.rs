//! Makes a band of IQ into channels of audio, one for each frequency and mode that is watched.

mod options;
mod plan;
mod quadrature;

use std::ops::Range;

use num_complex::Complex32;
pub use options::{Dial, IqError, IqOptions};
pub use plan::RadioChannel;
pub(super) use plan::{describe_band, describe_channels, unwatched};
pub(super) use quadrature::QuadratureCheck;

use crate::audio::Format;
use crate::audio::file::Converter;
use crate::dsp::{AudioDemodulator, Channelizer, IQ_RATES_HZ, clean};
use crate::traffic::Mode;

/// What a narrow band is brought up to, so that no filter wraps round its ends.
const WIDENED_RATE_HZ: u32 = 16_000;

pub(super) struct IqTuner {
    widener: Option<Converter>,
    channels: Vec<RadioChannel>,
    channelizer: Channelizer,
    demodulators: Vec<AudioDemodulator>,
}

impl IqTuner {
    pub(super) fn new(input: Format, options: &IqOptions, read: &[Mode]) -> Result<Self, IqError> {
        if input.channel_count != 2 {
            return Err(IqError::ChannelCount(input.channel_count));
        }
        if !IQ_RATES_HZ.contains(&input.rate_hz) {
            return Err(IqError::Rate(input.rate_hz));
        }
        let channels = plan::plan(options, input.rate_hz, read)?;
        let passbands = channels.iter().map(|it| it.mode.passband(it.dial_hz()));
        let is_narrow = plan::is_narrow(input.rate_hz);
        let rate_hz = if is_narrow {
            WIDENED_RATE_HZ
        } else {
            input.rate_hz
        };
        let channelizer = Channelizer::new(rate_hz, &Vec::from_iter(passbands));
        let demodulator =
            |it: &RadioChannel| AudioDemodulator::new(it.mode, channelizer.channel_rate_hz());
        Ok(Self {
            widener: is_narrow.then(|| Converter::new(input, Format::new(rate_hz, 2))),
            demodulators: channels.iter().map(demodulator).collect(),
            channels,
            channelizer,
        })
    }

    /// That of the audio.
    pub(super) fn format(&self) -> Format {
        Format::new(self.channelizer.channel_rate_hz(), self.channels.len())
    }

    pub(super) fn channels(&self) -> &[RadioChannel] {
        &self.channels
    }

    /// The places of the channels, gathered by their frequency.
    pub(super) fn frequencies(&self) -> impl Iterator<Item = Range<usize>> {
        plan::by_frequency(&self.channels).scan(0, |end, group| {
            *end += group.len();
            Some(*end - group.len()..*end)
        })
    }

    /// Takes frames of IQ, and appends the frames of audio that they complete.
    pub(super) fn process(&mut self, frames: &[f32], audio: &mut Vec<f32>) {
        let deliver = interleave(&mut self.demodulators, audio);
        let whole_frames = &frames[..frames.len() / 2 * 2];
        let Some(widener) = &mut self.widener else {
            return self.channelizer.process(whole_frames, deliver);
        };
        let mut frames = Vec::from_iter(whole_frames.iter().copied().map(clean));
        widener.convert(&mut frames);
        self.channelizer.process(&frames, deliver);
    }

    pub(super) fn finish(&mut self, audio: &mut Vec<f32>) {
        if let Some(widener) = self.widener.take() {
            let mut frames = Vec::new();
            widener.finish(&mut frames);
            self.process(&frames, audio);
        }
        self.channelizer
            .finish(interleave(&mut self.demodulators, audio));
    }
}

fn interleave(
    demodulators: &mut [AudioDemodulator],
    audio: &mut Vec<f32>,
) -> impl FnMut(usize, &[Complex32]) {
    move |index, samples| {
        let (width, length) = (demodulators.len(), demodulators.len() * samples.len());
        if index == 0 {
            audio.resize(audio.len() + length, 0.0);
        }
        let first = audio.len() - length;
        for (frame, sample) in audio[first..].chunks_exact_mut(width).zip(samples) {
            // One sample that is not a number would otherwise deafen the channel for good.
            let sample = Complex32::new(clean(sample.re), clean(sample.im));
            frame[index] = demodulators[index].next(sample);
        }
    }
}
