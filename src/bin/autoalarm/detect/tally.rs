//! What a scan has found so far, for its summary and its exit status.

use std::process::ExitCode;

use autoalarm::internal::clock;
use autoalarm::receive::{Event, ScanUpdate};
use autoalarm::traffic::Mode;

use crate::{output, terminal};

#[derive(Default)]
pub struct Tally {
    pub files: usize,
    seconds: f64,
    alarms: usize,
    suspects: usize,
    has_message: bool,
    /// Neither distress calls nor further copies of one.
    other_messages: usize,
    distress_calls: usize,
    warnings: usize,
    pub failures: usize,
    passed_over: usize,
    clips: usize,
    not_begun: usize,
    pub was_stopped: bool,
}

impl Tally {
    pub fn count(&mut self, update: &ScanUpdate) {
        match update {
            ScanUpdate::Report(report) => match report.event {
                Event::Begin(_) => self.alarms += 1,
                Event::Suspect(_) => self.suspects += 1,
                Event::Message(_) | Event::Damaged(_) => {
                    let is_message = matches!(report.event, Event::Message(_));
                    let is_copy = report.is_repeat() || output::finer_position(report).is_some();
                    self.has_message |= is_message;
                    self.other_messages += usize::from(is_message && !is_copy && !report.summons());
                    self.distress_calls += usize::from(report.summons());
                }
                Event::Fault { .. } => self.failures += 1,
                Event::Scanned {
                    seconds, ref files, ..
                } => {
                    self.files += files.len().max(1);
                    self.seconds += seconds;
                }
                _ => {}
            },
            ScanUpdate::Warning(_) => self.warnings += 1,
            ScanUpdate::PassedOver { .. } => self.passed_over += 1,
            ScanUpdate::Clip { .. } => self.clips += 1,
            ScanUpdate::NotBegun { .. } => self.not_begun += 1,
            _ => {}
        }
    }

    pub fn status(&self) -> ExitCode {
        if self.failures > 0 {
            ExitCode::from(terminal::TROUBLE)
        } else if self.alarms > 0 || self.has_message {
            ExitCode::SUCCESS
        } else {
            ExitCode::FAILURE
        }
    }

    pub fn summary(&self, read: &[Mode]) -> String {
        let some = |count, noun| (count > 0).then(|| counted(count, noun));
        let alarms = match (self.alarms, self.failures) {
            // Beside a distress call, these words would read as an all-clear.
            (0, _) if self.distress_calls > 0 => None,
            (0, 0) if !self.was_stopped => Some("no alarm found".into()),
            // Saying that there is no alarm in what was never read would be the worst mistake.
            (0, _) => (self.files > 0).then(|| "no alarm found in what was read".into()),
            (count, _) => some(count, "alarm"),
        };
        let parts = [
            alarms,
            some(self.distress_calls, "distress call"),
            some(self.suspects, "suspect"),
            match self.distress_calls {
                0 => (!read.is_empty()).then(|| counted(self.other_messages, "message")),
                _ => some(self.other_messages, "other message"),
            },
            some(self.warnings, "warning"),
            Some(counted(self.failures, "failure")),
            some(self.passed_over, "other file").map(|files| files + " passed over"),
            some(self.clips, "clip").map(|clips| clips + " passed over"),
            some(self.not_begun, "file").map(|files| files + " not begun"),
        ];
        let parts: Vec<String> = parts.into_iter().flatten().collect();
        let (files, length) = (counted(self.files, "file"), clock(self.seconds, 0));
        let mut summary = format!("scanned {files}, {length} of audio: {}", parts.join(", "));
        // A distress call may come with no alarm, so finding none is no all-clear for these.
        let unread = Mode::ALL.iter().filter(|mode| !read.contains(mode));
        let unread = Vec::from_iter(unread.map(|mode| mode.name())).join(", ");
        if self.files > 0 && self.alarms + self.distress_calls == 0 && !unread.is_empty() {
            summary += &format!("; not read: {unread} (add --read all)");
        }
        summary
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
