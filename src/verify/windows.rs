//! Cuts each channel of a recording into overlapping excerpts.

use super::excerpt::{Excerpt, HIGHEST_HZ, RATE, RATE_HZ};
use crate::dsp::{Blocks, FrontEnd, RateError};

/// How a recording is measured.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct VerifyOptions {
    /// Use the wider limits of 47 CFR 80.221(b), for a generator installed before 1983.
    pub pre_1983: bool,
    /// The only channel to examine, counting from 1; without one, all of them.
    pub channel: Option<usize>,
    /// How far into the recording the first sample is.
    pub start_seconds: f64,
}

/// One channel's way from the input to the excerpts that are examined.
pub(super) struct ChannelWindows {
    /// Counts from 1, of how many.
    channel: (usize, usize),
    front_end: FrontEnd,
    windows: Blocks,
    hop_seconds: f64,
    /// When the next window starts.
    start_seconds: f64,
}

impl ChannelWindows {
    /// One for each channel that is wanted, with windows of `[length, hop]` seconds.
    pub(super) fn open(
        rate_hz: u32,
        channel_count: usize,
        options: &VerifyOptions,
        seconds: [f64; 2],
    ) -> Result<Vec<Self>, RateError> {
        let [length, hop] = seconds.map(|seconds| (seconds * RATE) as usize);
        let is_wanted = |&number: &usize| options.channel.is_none_or(|only| only == number);
        let open = |number| {
            Ok(Self {
                channel: (number, channel_count),
                front_end: FrontEnd::to_rate(rate_hz, RATE_HZ, HIGHEST_HZ)?,
                windows: Blocks::new(length, hop),
                hop_seconds: seconds[1],
                start_seconds: options.start_seconds,
            })
        };
        (1..=channel_count).filter(is_wanted).map(open).collect()
    }

    /// Puts this much silence before the input, less than a window, so that the first comes sooner.
    pub(super) fn precede(&mut self, seconds: f64) {
        let silence = vec![0.0; (seconds * RATE) as usize];
        self.windows.next(&mut &silence[..]);
        self.start_seconds -= seconds;
    }

    pub(super) fn own_samples(&self, frames: &[f32]) -> Vec<f32> {
        let (number, count) = self.channel;
        Vec::from_iter(frames.iter().copied().skip(number - 1).step_by(count))
    }

    pub(super) fn process(&mut self, samples: &[f32], mut examine: impl FnMut(Excerpt)) {
        self.front_end.process(samples, |mut chunk| {
            while let Some(samples) = self.windows.next(&mut chunk.samples) {
                examine(Excerpt {
                    samples,
                    start_seconds: self.start_seconds,
                    channel: self.channel.0,
                });
                self.start_seconds += self.hop_seconds;
            }
        });
    }

    pub(super) fn finish(self, examine: impl FnOnce(Excerpt)) {
        let mut window = self.windows.into_rest();
        self.front_end.finish(|chunk| window.extend(chunk.samples));
        examine(Excerpt {
            samples: &window,
            start_seconds: self.start_seconds,
            channel: self.channel.0,
        });
    }
}
