//! Saves a spectrogram of each alarm when it ends.

use std::collections::HashMap;
use std::io::{self, Write};
use std::path::PathBuf;

use super::folder::{self, Folder};
use super::history::History;
use super::{Event, Report};
use crate::detect::Alarm;
use crate::dsp::WORKING_RATE_HZ;
use crate::render;
use crate::text::spoken_name;

/// How much is drawn before an alarm and, if it has been heard by then, after it.
const MARGIN_SECONDS: f64 = 10.0;
/// The slowest dashes, their lead and the wait for their end. Of more, only the end is drawn.
const HISTORY_SECONDS: f64 = 120.0;

pub(super) struct Plotter {
    folder: Folder,
    /// The time of the first sample.
    origin_seconds: f64,
    /// The number and the audio of each channel that is examined.
    channels: Vec<(usize, History<f32>)>,
    /// By id, when each alarm was recognized and on which channel.
    decisions: HashMap<u64, (f64, usize)>,
}

impl Plotter {
    pub(super) fn new(
        folder: Folder,
        rate_hz: u32,
        channels: &[usize],
        origin_seconds: f64,
    ) -> Self {
        let history = || History::new(rate_hz, WORKING_RATE_HZ, HISTORY_SECONDS);
        Self {
            folder,
            origin_seconds,
            channels: channels.iter().map(|&number| (number, history())).collect(),
            decisions: HashMap::new(),
        }
    }

    /// `lane` is the channel's place among those that are examined.
    pub(super) fn hear(&mut self, lane: usize, samples: &[f32]) {
        self.channels[lane].1.push(samples);
    }

    /// Draws each alarm that ends and names the picture in its report. Returns the reason for each
    /// failure.
    pub(super) fn plot(&mut self, reports: &mut [Report]) -> Vec<String> {
        let mut failures = Vec::new();
        for report in reports {
            match (&report.event, report.channels.first()) {
                (Event::Begin(alarm), Some(&channel)) => {
                    self.decisions.insert(alarm.id, (alarm.at_seconds, channel));
                }
                (Event::End(alarm), _) => {
                    let png = self.draw(&report.source, alarm);
                    match png.map(|png| self.save(alarm, &png)).transpose() {
                        Ok(path) => report.plot = path,
                        Err(error) => failures.push(self.folder.failure("a picture", &error)),
                    }
                }
                _ => {}
            }
        }
        failures
    }

    fn draw(&mut self, source: &str, alarm: &Alarm) -> Option<Vec<u8>> {
        let (decided_seconds, channel) = self.decisions.remove(&alarm.id)?;
        let title = match (spoken_name(source), channel, self.channels.len()) {
            (name, 1, 1) => name.to_owned(),
            (name, ..) => format!("{name}, channel {channel}"),
        };
        let (_, history) = self
            .channels
            .iter_mut()
            .find(|(number, _)| *number == channel)?;
        let (kept, rate_hz) = (history.span(), f64::from(WORKING_RATE_HZ));
        let number_at = |seconds: f64| {
            (((seconds - self.origin_seconds) * rate_hz) as u64).clamp(kept.start, kept.end)
        };
        let first = number_at(alarm.start_seconds - MARGIN_SECONDS);
        let end = number_at(alarm.end_seconds.max(decided_seconds) + MARGIN_SECONDS);
        let samples = history.slice(first..end);

        let first_seconds = self.origin_seconds + first as f64 / rate_hz;
        Some(render::detection(
            samples,
            first_seconds,
            alarm,
            decided_seconds,
            &title,
        ))
    }

    fn save(&self, alarm: &Alarm, png: &[u8]) -> io::Result<PathBuf> {
        let (signal, now_seconds) = (alarm.kind.name(), alarm.at_seconds);
        let (path, mut file) =
            self.folder
                .create(signal, "png", alarm.start_seconds, now_seconds)?;
        file.write_all(png)
            .inspect_err(|_| folder::discard(&path))?;
        Ok(path)
    }
}
