//! Keeps a label track to one recording, as the times of another would start again from zero.

use autoalarm::internal::Trouble;
use autoalarm::receive::{Event, Report};

use crate::terminal::require;

#[derive(Default)]
pub struct LabelTrack {
    source: Option<String>,
    has_ended: bool,
}

impl LabelTrack {
    /// Fails at the first report of a second recording.
    pub fn check(&mut self, report: &Report) -> Result<(), Trouble> {
        if matches!(report.event, Event::Fault { .. }) {
            return Ok(());
        }
        let (source, first) = (
            &report.source,
            self.source.get_or_insert(report.source.clone()),
        );
        require(
            source == first && !self.has_ended,
            format!(
                "a label track belongs to one recording, and {source} starts a second, which has no labels here"
            ),
            "give --labels only files of one frequency that follow on from each other",
        )?;
        self.has_ended = matches!(report.event, Event::Scanned { .. });
        Ok(())
    }
}
