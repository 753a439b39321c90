//! Saves a spectrogram of each alarm when it ends.

use std::collections::HashMap;
use std::io::Write;

use super::folder::{DISK_PATIENCE, Folder, TOO_SLOW};
use super::painter::Painter;
use super::tap::{AudioTap, ChannelAudio};
use crate::detect::Alarm;
use crate::receive::iq::describe_channels;
use crate::receive::pending_file::PendingFile;
use crate::receive::report::{Event, Report};
use crate::receive::timetable::iso_8601;
use crate::render::{self, Sound};
use crate::text::spoken_name;

/// How much is drawn before an alarm and, if it has been heard by then, after it.
const MARGIN_SECONDS: f64 = 10.0;

pub(super) struct Plotter {
    folder: Folder,
    painter: Painter,
    /// By id, when each alarm was recognized and on which channel.
    decisions: HashMap<u64, (f64, usize)>,
}

impl Plotter {
    pub(super) fn new(folder: Folder, origin_seconds: f64) -> Self {
        Self {
            painter: Painter::new(origin_seconds, folder.is_live()),
            folder,
            decisions: HashMap::new(),
        }
    }

    fn draw(&mut self, report: &Report, alarm: Alarm) -> Option<PendingFile> {
        let (decided_seconds, channel) = self.decisions.remove(&alarm.id)?;
        let mut title = spoken_name(&report.source).to_owned();
        if !report.heard_on.is_empty() {
            title += &format!(", {}", describe_channels(&report.heard_on));
        } else if !self.painter.channels.keys().eq([&1]) {
            title += &format!(", channel {channel}");
        }
        let end = alarm.end_seconds.max(decided_seconds) + MARGIN_SECONDS;
        let seconds = alarm.start_seconds - MARGIN_SECONDS..end;
        let (first_seconds, samples) = self.painter.cut(channel, seconds)?;

        let (folder, file) = (self.folder.clone(), PendingFile::new());
        let name = folder.name(alarm.kind.name(), alarm.start_seconds, alarm.at_seconds);
        let utc = report.start_utc.map(|time| iso_8601(time, 0));
        let pending = file.clone();
        let is_queued = self.painter.draw(move || {
            let sound = Sound::new(&samples, first_seconds);
            let png = render::detection(sound, &alarm, decided_seconds, &title, utc.as_deref());
            let saved = folder.create(&name, "png", |mut file| file.write_all(&png));
            let saved = saved.inspect_err(|error| folder.fail("a picture", error));
            file.settle(saved.ok().map(|(path, ())| path));
        });
        if !is_queued {
            self.folder.fail("a picture", TOO_SLOW);
        }
        is_queued.then_some(pending)
    }
}

impl AudioTap for Plotter {
    fn follow(&mut self, _: &str, audio: &ChannelAudio, reports: &mut [Report]) {
        self.painter.hear(audio);
        for report in reports {
            match (&report.event, report.channels.first()) {
                (Event::Begin(alarm), Some(&channel)) => {
                    self.decisions.insert(alarm.id, (alarm.at_seconds, channel));
                }
                (Event::End(alarm), _) => report.pending_plot = self.draw(report, alarm.clone()),
                _ => {}
            }
        }
    }
}

impl Drop for Plotter {
    fn drop(&mut self) {
        if !self.painter.drawings.queue.flush(DISK_PATIENCE) {
            self.folder.fail("the last of the pictures", TOO_SLOW);
        }
    }
}
