//! Keeps a label track to one recording, as the times of another would start again from zero.

use anyhow::ensure;
use autoalarm::receive::{Event, Report};

#[derive(Default)]
pub struct LabelTrack {
    source: Option<String>,
    has_ended: bool,
}

impl LabelTrack {
    /// Fails at the first report of a second recording.
    pub fn check(&mut self, report: &Report) -> anyhow::Result<()> {
        if matches!(report.event, Event::Fault { .. }) {
            return Ok(());
        }
        let (source, first) = (
            &report.source,
            self.source.get_or_insert(report.source.clone()),
        );
        ensure!(
            source == first && !self.has_ended,
            "a label track belongs to one recording, and {source} starts a second, which has no labels here\n\
             hint: give --labels only files of one frequency that follow on from each other"
        );
        self.has_ended = matches!(report.event, Event::Scanned { .. });
        Ok(())
    }
}
