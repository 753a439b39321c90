//! Saves each alarm, with what came just before it and the traffic that follows.

use std::io;
use std::path::PathBuf;

use super::clip::Clip;
use super::folder::{self, Folder};
use super::history::History;
use super::{Event, Report};

const LEAD_SECONDS: f64 = 10.0;
/// The lead, and the minute or more that the detector may take over the weakest alarm.
const HISTORY_SECONDS: f64 = 85.0;
/// Faster audio is slowed to these rates, which bounds the history's memory.
const FASTEST_HZ: u32 = 48_000;
const FASTEST_MULTICHANNEL_HZ: u32 = 12_000;

pub(super) struct Recorder {
    folder: Folder,
    after_seconds: f64,
    rate_hz: u32,
    /// The time of the first sample.
    origin_seconds: f64,
    channels: Vec<History<i16>>,
    takes: Vec<Take>,
}

/// A clip that is being written. Frames are numbered as in the history.
struct Take {
    clip: Clip,
    path: PathBuf,
    alarm_id: Option<u64>,
    first_frame: u64,
    next_frame: u64,
    /// Unknown while the alarm is sounding.
    end_frame: Option<u64>,
}

impl Recorder {
    pub(super) fn new(
        folder: Folder,
        after_seconds: f64,
        input_hz: u32,
        channel_count: usize,
        origin_seconds: f64,
    ) -> Self {
        let rate_hz = input_hz.min(match channel_count {
            1 | 2 => FASTEST_HZ,
            _ => FASTEST_MULTICHANNEL_HZ,
        });
        let history = |_| History::new(input_hz, rate_hz, HISTORY_SECONDS);
        Self {
            folder,
            after_seconds: after_seconds.max(0.0),
            rate_hz,
            origin_seconds,
            channels: (0..channel_count).map(history).collect(),
            takes: Vec::new(),
        }
    }

    /// `lane` is the channel's place among those that are recorded.
    pub(super) fn hear(&mut self, lane: usize, samples: &[f32]) {
        self.channels[lane].push(samples);
    }

    /// Starts and ends clips as the reports require and names them there, then brings every clip up
    /// to date. Returns the reason for each failure.
    pub(super) fn record(&mut self, reports: &mut [Report]) -> Vec<String> {
        let mut errors = Vec::new();
        for report in reports {
            match self.follow(&report.event) {
                Ok(path) => report.clip = path,
                Err(error) => errors.push(error),
            }
        }
        self.takes.retain_mut(|take| {
            take.catch_up(&self.channels).unwrap_or_else(|error| {
                errors.push(error);
                false
            })
        });
        errors
            .iter()
            .map(|error| self.folder.failure("a clip", error))
            .collect()
    }

    fn follow(&mut self, event: &Event) -> io::Result<Option<PathBuf>> {
        let take = match event {
            Event::Begin(alarm) => {
                let take = self.start(alarm.kind.name(), alarm.start_seconds)?;
                take.alarm_id = Some(alarm.id);
                Some(take)
            }
            Event::End(alarm) => {
                let end_frame = self.frame_at(alarm.end_seconds + self.after_seconds);
                let mut take = self
                    .takes
                    .iter_mut()
                    .find(|take| take.alarm_id == Some(alarm.id));
                if let Some(take) = &mut take {
                    take.end_frame = Some(end_frame);
                }
                take
            }
            Event::Message(alert) if alert.opens_alert => {
                let end_frame = self.frame_at(alert.end_seconds + self.after_seconds);
                let take = self.start(alert.mode.name(), alert.start_seconds)?;
                take.end_frame = Some(end_frame);
                Some(take)
            }
            _ => None,
        };
        Ok(take.map(|take| take.path.clone()))
    }

    fn start(&mut self, signal: &str, start_seconds: f64) -> io::Result<&mut Take> {
        let kept = self.channels[0].span();
        let now_seconds = self.origin_seconds + kept.end as f64 / f64::from(self.rate_hz);
        let (path, file) = self
            .folder
            .create(signal, "wav", start_seconds, now_seconds)?;
        let clip = Clip::new(file, self.rate_hz, self.channels.len())
            .inspect_err(|_| folder::discard(&path))?;
        let first_frame = self
            .frame_at(start_seconds - LEAD_SECONDS)
            .clamp(kept.start, kept.end);
        Ok(self.takes.push_mut(Take {
            clip,
            path,
            alarm_id: None,
            first_frame,
            next_frame: first_frame,
            end_frame: None,
        }))
    }

    fn frame_at(&self, seconds: f64) -> u64 {
        ((seconds - self.origin_seconds) * f64::from(self.rate_hz)) as u64
    }
}

impl Take {
    /// Writes what the history has gained, and returns whether there is more to come.
    fn catch_up(&mut self, channels: &[History<i16>]) -> io::Result<bool> {
        const FRAMES_PER_WRITE: u64 = 1 << 15;
        let heard = channels[0].span().end;
        while self.next_frame < heard {
            let frames = self.next_frame..heard.min(self.next_frame + FRAMES_PER_WRITE);
            self.next_frame = frames.end;
            let samples = frames.flat_map(|frame| channels.iter().map(move |kept| kept.get(frame)));
            self.clip.append(samples)?;
        }
        // An alarm's end is known only some seconds after it, so the clip may have run past it.
        let Some(end_frame) = self.end_frame.filter(|&end_frame| end_frame <= heard) else {
            return Ok(true);
        };
        self.clip
            .truncate(end_frame.saturating_sub(self.first_frame))?;
        Ok(false)
    }
}
