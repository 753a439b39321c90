//! Saves a spectrogram of each alarm when it ends.

use std::collections::HashMap;
use std::fs::File;
use std::io::Write;
use std::ops::Range;

use super::folder::{DISK_PATIENCE, Folder, TOO_SLOW};
use super::history::AudioHistory;
use crate::detect::Alarm;
use crate::receive::iq::describe_channels;
use crate::receive::pending_file::PendingFile;
use crate::receive::queue::{Queued, Sink};
use crate::receive::report::{Event, Report};
use crate::receive::timetable::iso_8601;
use crate::render;
use crate::text::spoken_name;

/// How much is drawn before an alarm and, if it has been heard by then, after it.
const MARGIN_SECONDS: f64 = 10.0;
/// Each holds megabytes of audio, so a monitor that can wait lets only one queue.
const MOST_WAITING_LIVE: usize = 8;

pub(in crate::receive) struct Plotter {
    folder: Folder,
    history: AudioHistory,
    /// By id, when each alarm was recognized and on which channel.
    decisions: HashMap<u64, (f64, usize)>,
    painter: Sink<Box<dyn FnOnce() + Send>>,
}

impl Plotter {
    pub(in crate::receive) fn new(
        folder: Folder,
        channels: Range<usize>,
        origin_seconds: f64,
    ) -> Self {
        let paint = |queued: Queued<Box<dyn FnOnce() + Send>>| {
            if let Queued::Item(paint) = queued {
                paint();
            }
        };
        let is_live = folder.patience().is_zero();
        let most_waiting = if is_live { MOST_WAITING_LIVE } else { 1 };
        Self {
            folder,
            history: AudioHistory::new(channels, origin_seconds),
            decisions: HashMap::new(),
            painter: Sink::spawn(most_waiting, DISK_PATIENCE, paint),
        }
    }

    /// Takes audio at the working rate. `index` is the channel's place among those examined.
    pub(in crate::receive) fn hear(&mut self, index: usize, samples: &[f32]) {
        self.history.hear(index, samples);
    }

    /// Has each alarm that ends drawn.
    pub(in crate::receive) fn follow(&mut self, reports: &mut [Report]) {
        for report in reports {
            match (&report.event, report.channels.first()) {
                (Event::Begin(alarm), Some(&channel)) => {
                    self.decisions.insert(alarm.id, (alarm.at_seconds, channel));
                }
                (Event::End(alarm), _) => {
                    report.pending_plot = self.draw(report, alarm.clone());
                }
                _ => {}
            }
        }
    }

    fn draw(&mut self, report: &Report, alarm: Alarm) -> Option<PendingFile> {
        let (decided_seconds, channel) = self.decisions.remove(&alarm.id)?;
        if !self.painter.queue.wait_for_room(self.folder.patience()) {
            self.folder.fail("a picture", TOO_SLOW);
            return None;
        }
        let title = match (
            spoken_name(&report.source),
            channel,
            self.history.channel_count(),
        ) {
            (name, ..) if !report.heard_on.is_empty() => {
                format!("{name}, {}", describe_channels(&report.heard_on))
            }
            (name, 1, 1) => name.to_owned(),
            (name, ..) => format!("{name}, channel {channel}"),
        };
        let end = alarm.end_seconds.max(decided_seconds) + MARGIN_SECONDS;
        let seconds = alarm.start_seconds - MARGIN_SECONDS..end;
        let (first_seconds, samples) = self.history.cut(channel, seconds)?;

        let (folder, file) = (self.folder.clone(), PendingFile::new());
        let name = folder.name(alarm.kind.name(), alarm.start_seconds, alarm.at_seconds);
        let utc = folder
            .utc(alarm.start_seconds, alarm.at_seconds)
            .map(|time| iso_8601(time, 0));
        let pending = file.clone();
        self.painter.send(Box::new(move || {
            let png = render::detection(
                &samples,
                first_seconds,
                &alarm,
                decided_seconds,
                &title,
                utc.as_deref(),
            );
            let saved = folder.create(&name, "png", |mut file: File| file.write_all(&png));
            let saved = saved.inspect_err(|error| folder.fail("a picture", error));
            file.settle(saved.ok().map(|(path, ())| path));
        }));
        Some(pending)
    }
}

impl Drop for Plotter {
    fn drop(&mut self) {
        if !self.painter.queue.flush(DISK_PATIENCE) {
            self.folder.fail("the last of the pictures", TOO_SLOW);
        }
    }
}
