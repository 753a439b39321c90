//! The parts of a monitor that are made for one sample rate and channel count.

use std::path::PathBuf;

use super::folder::Folder;
#[cfg(feature = "plot")]
use super::plotter::Plotter;
use super::receiver::{Findings, Receiver};
use super::recorder::Recorder;
use super::{Error, Options, Report};
use crate::audio::CHANNEL_COUNTS;

/// Findings are gathered at fixed points in the audio, so that how it is split changes nothing.
const TICKS_PER_SECOND: u32 = 8;

pub(super) struct Feed {
    rate_hz: u32,
    channel_count: usize,
    /// The time of the first frame.
    origin_seconds: f64,
    frame_count: u64,
    /// The samples of one channel, picked out of the frames.
    picked: Vec<f32>,
    receivers: Vec<Receiver>,
    recorder: Option<Recorder>,
    #[cfg(feature = "plot")]
    plotter: Option<Plotter>,
}

impl Feed {
    pub(super) fn new(
        source: &str,
        rate_hz: u32,
        channel_count: usize,
        options: &Options,
        origin_seconds: f64,
    ) -> Result<Self, Error> {
        if !CHANNEL_COUNTS.contains(&channel_count) {
            return Err(Error::ChannelCount(channel_count));
        }
        let channels: Vec<usize> = match options.channel {
            Some(only) => vec![only.index(channel_count)? + 1],
            None => (1..=channel_count).collect(),
        };
        let receivers = channels
            .iter()
            .map(|&channel| Receiver::new(channel, rate_hz, origin_seconds, &options.read))
            .collect::<Result<_, _>>()?;
        let open = |path: &Option<PathBuf>| {
            let folder = path
                .as_ref()
                .map(|path| Folder::open(path, source, options.live));
            folder.transpose()
        };
        let after_seconds = options.record_after_seconds;
        Ok(Self {
            rate_hz,
            channel_count,
            origin_seconds,
            frame_count: 0,
            picked: Vec::new(),
            receivers,
            recorder: open(&options.record)?.map(|folder| {
                Recorder::new(
                    folder,
                    after_seconds,
                    rate_hz,
                    channels.len(),
                    origin_seconds,
                )
            }),
            #[cfg(feature = "plot")]
            plotter: open(&options.plot)?
                .map(|folder| Plotter::new(folder, rate_hz, &channels, origin_seconds)),
        })
    }

    pub(super) fn channel_count(&self) -> usize {
        self.channel_count
    }

    pub(super) fn seconds(&self) -> f64 {
        self.origin_seconds + self.frame_count as f64 / f64::from(self.rate_hz)
    }

    /// Takes frames off the front of `frames`, and returns whether they reached the next tick.
    pub(super) fn hear_until_tick(&mut self, frames: &mut &[f32], findings: &mut Findings) -> bool {
        let tick_frames = u64::from(self.rate_hz / TICKS_PER_SECOND);
        let to_tick = (tick_frames - self.frame_count % tick_frames) as usize;
        let count = to_tick.min(frames.len() / self.channel_count);
        let (piece, rest) = frames.split_at(count * self.channel_count);
        self.hear(piece, findings);
        self.frame_count += count as u64;
        *frames = rest;
        count == to_tick
    }

    fn hear(&mut self, frames: &[f32], findings: &mut Findings) {
        for (lane, receiver) in self.receivers.iter_mut().enumerate() {
            let samples = if self.channel_count == 1 {
                frames
            } else {
                let (frames, index) = (frames.chunks_exact(self.channel_count), receiver.index());
                self.picked.clear();
                self.picked.extend(frames.map(|frame| frame[index]));
                &self.picked
            };
            receiver.hear(samples, findings);
            if let Some(recorder) = &mut self.recorder {
                recorder.hear(lane, samples);
            }
            #[cfg(feature = "plot")]
            if let Some(plotter) = &mut self.plotter {
                plotter.hear(lane, samples);
            }
        }
    }

    /// Saves the clips and pictures that the reports call for. Returns the reason for each failure.
    pub(super) fn save(&mut self, reports: &mut [Report]) -> Vec<String> {
        let clips = self
            .recorder
            .as_mut()
            .map(|recorder| recorder.record(reports));
        #[cfg(feature = "plot")]
        let clips = clips
            .into_iter()
            .chain(self.plotter.as_mut().map(|plotter| plotter.plot(reports)));
        clips.into_iter().flatten().collect()
    }

    pub(super) fn finish(&mut self, findings: &mut Findings) {
        for receiver in self.receivers.drain(..) {
            receiver.finish(findings);
        }
    }
}
