//! All that the live page shows. Every part of it is bounded, however long the watch runs.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use serde_json::{Value, json};

use super::event_log::EventLog;
use crate::receive::coverage::Coverage;
use crate::receive::report::{Event, Report};
use crate::receive::sinks::page_tap::ExcerptFiles;
use crate::receive::sinks::speaker::SPEAKER_PREFIX;
use crate::receive::sinks::tap::ChannelAudio;
use crate::receive::watch::{InputLevel, WatchStatus};
use crate::render::waterfall::Waterfall;
use crate::trouble::Trouble;

const MOST_ENTRIES: usize = 2000;
/// Half an hour of sound, with its pictures.
const MOST_EXCERPT_BYTES: usize = 32 << 20;
/// As many as the page has room for: 20 s.
const MOST_ROWS: usize = 160;
/// A watch shows itself twenty times a second, but may wait 4 s for a picture.
const STALLED_AFTER: Duration = Duration::from_secs(5);

pub(super) struct LiveState {
    started: SystemTime,
    pub(super) log: EventLog,
    /// Oldest first, and how often they have changed.
    excerpts: VecDeque<ExcerptFiles>,
    excerpt_revision: u64,
    sources: Vec<ShownSource>,
    /// By its name, the cause for each loudspeaker that has failed and not recovered.
    speaker_faults: BTreeMap<String, String>,
    /// How many rows all the waterfalls have had.
    row_count: u64,
}

struct ShownSource {
    name: String,
    status: WatchStatus,
    shown: Instant,
    /// When it was first and last shown, and what was not heard in between.
    watched: Range<SystemTime>,
    coverage: Coverage,
    waterfall: Waterfall,
    /// Each with its number.
    rows: VecDeque<(u64, String)>,
}

impl LiveState {
    pub(super) fn new() -> Self {
        Self {
            started: SystemTime::now(),
            log: EventLog::default(),
            excerpts: VecDeque::new(),
            excerpt_revision: 0,
            sources: Vec::new(),
            speaker_faults: BTreeMap::new(),
            row_count: 0,
        }
    }

    pub(super) fn tell(&mut self, report: Report) {
        match &report.event {
            Event::Fault { reason, .. } if report.source.starts_with(SPEAKER_PREFIX) => {
                let cause = Trouble::from_text(reason).cause;
                self.speaker_faults.insert(report.source.clone(), cause);
            }
            Event::Recovered { .. } => _ = self.speaker_faults.remove(&report.source),
            _ => {}
        }
        self.log.add(report);
        self.log.keep_only(MOST_ENTRIES);
    }

    pub(super) fn show(
        &mut self,
        name: &str,
        status: WatchStatus,
        coverage: Coverage,
        now: SystemTime,
    ) {
        let source = match self.sources.iter().position(|source| source.name == name) {
            Some(index) => &mut self.sources[index],
            None => self.sources.push_mut(ShownSource {
                name: name.to_owned(),
                status,
                shown: Instant::now(),
                watched: now..now,
                coverage: Coverage::default(),
                waterfall: Waterfall::new(),
                rows: VecDeque::new(),
            }),
        };
        (source.status, source.shown) = (status, Instant::now());
        (source.watched.end, source.coverage) = (now, coverage);
    }

    pub(super) fn hear(&mut self, name: &str, audio: &ChannelAudio) {
        let Some(source) = self.sources.iter_mut().find(|source| source.name == name) else {
            return;
        };
        for row in source.waterfall.rows(audio.values()) {
            self.row_count += 1;
            source.rows.push_back((self.row_count, row));
        }
        let excess = source.rows.len().saturating_sub(MOST_ROWS);
        source.rows.drain(..excess);
    }

    /// The bytes of `NAME.wav` or `NAME.png`.
    pub(super) fn excerpt(&self, name: &str, extension: &str) -> Option<Arc<[u8]>> {
        let excerpt = self.excerpts.iter().find(|it| it.name == name)?;
        match extension {
            "wav" => Some(excerpt.wav.clone()),
            "png" => Some(excerpt.png.clone()),
            _ => None,
        }
    }

    /// A `WatchNews` of what has changed since the one that gave this query, or else of everything.
    pub(super) fn news(&self, query: &str) -> Value {
        let run = format!("{:.6}", unix_seconds(self.started));
        let (revisions, had) = ([self.log.revision, self.excerpt_revision], had(query, &run));
        let [log_revision, excerpt_revision, row_count] = had.unwrap_or_default();
        let has_log = had.is_some() && [log_revision, excerpt_revision] == revisions;
        let log = (!has_log).then(|| {
            json!({
                "entries": self.log.since(log_revision),
                "keys": self.log.keys(),
                "excerpts": Vec::from_iter(self.excerpts.iter().map(|it| &it.name)),
                "forgotten": self.log.forgotten,
            })
        });
        let sources = self.sources.iter().map(|it| it.health(row_count));
        json!({
            "next": format!("{run}-{}-{}-{}", revisions[0], revisions[1], self.row_count),
            "run": run,
            "started": unix_seconds(self.started),
            "now": unix_seconds(SystemTime::now()),
            "sources": Vec::from_iter(sources),
            "speaker_faults": Vec::from_iter(self.speaker_faults.values()),
            "log": log,
        })
    }

    /// Makes room by dropping the oldest, but no alarm's while there is any other.
    pub(super) fn keep(&mut self, mut excerpt: ExcerptFiles) {
        // Each source's thread made its own. The allocator gives freed memory back only to the
        // thread that took it, so without a copy the store would come to cost its size for each.
        (excerpt.wav, excerpt.png) = (excerpt.wav[..].into(), excerpt.png[..].into());
        let bytes = |excerpt: &ExcerptFiles| excerpt.wav.len() + excerpt.png.len();
        let room = MOST_EXCERPT_BYTES.saturating_sub(bytes(&excerpt));
        while self.excerpts.iter().map(bytes).sum::<usize>() > room {
            let minor = self.excerpts.iter().position(|it| !it.is_urgent);
            self.excerpts.remove(minor.unwrap_or(0));
        }
        self.excerpts.push_back(excerpt);
        self.excerpt_revision += 1;
    }
}

impl ShownSource {
    fn is_stalled(&self) -> bool {
        self.shown.elapsed() > STALLED_AFTER
    }

    /// A `SourceHealth`, with the rows after this number.
    fn health(&self, row_count: u64) -> Value {
        let state = match self.status.level {
            _ if self.status.deaf => "deaf",
            _ if self.is_stalled() => "stalled",
            InputLevel::Good => "good",
            InputLevel::TooQuiet => "quiet",
            InputLevel::Clipping => "clipping",
        };
        let heard = self.coverage.heard(self.watched.clone()).into_iter();
        let rows = self.rows.iter().filter(|(number, _)| *number > row_count);
        json!({
            "name": self.name,
            "state": state,
            "peak_dbfs": self.status.peak_dbfs,
            "overruns": self.status.overruns,
            "heard": Vec::from_iter(heard.map(|span| [span.start, span.end].map(unix_seconds))),
            "rows": Vec::from_iter(rows.map(|(_, row)| row)),
        })
    }
}

/// How much a browser has had: the revisions of the log and of the excerpts, and the count of rows.
/// `None` unless its query came from this run.
fn had(query: &str, run: &str) -> Option<[u64; 3]> {
    let numbers = query.strip_prefix(run)?.strip_prefix('-')?.split('-');
    let mut numbers = numbers.map(|number| number.parse().ok());
    Some([numbers.next()??, numbers.next()??, numbers.next()??])
}

fn unix_seconds(time: SystemTime) -> f64 {
    let since = time.duration_since(SystemTime::UNIX_EPOCH);
    since.unwrap_or_default().as_secs_f64()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn show(state: &mut LiveState) {
        let status = WatchStatus {
            seconds: 0.0,
            peak_dbfs: -20.0,
            level: InputLevel::Good,
            deaf: false,
            overruns: 0,
            ended: false,
        };
        state.show("a", status, Coverage::default(), SystemTime::now());
    }

    fn add_row(state: &mut LiveState) {
        state.hear("a", &[(1, vec![0.0; 1024])].into());
    }

    #[test]
    fn a_source_that_stops_showing_itself_is_stalled() {
        let mut state = LiveState::new();
        show(&mut state);
        state.sources[0].shown -= 2 * STALLED_AFTER;
        assert_eq!(state.news("")["sources"][0]["state"], "stalled");
    }

    #[test]
    fn a_browser_gets_each_row_once_and_everything_from_a_new_run() {
        let mut state = LiveState::new();
        show(&mut state);
        add_row(&mut state);
        let next = state.news("")["next"].as_str().unwrap().to_owned();
        add_row(&mut state);
        let news = state.news(&next);
        assert_eq!(news["sources"][0]["rows"].as_array().unwrap().len(), 1);
        assert!(news["log"].is_null());

        state.started -= Duration::from_secs(1);
        let news = state.news(&next);
        assert_eq!(news["sources"][0]["rows"].as_array().unwrap().len(), 2);
        assert!(news["log"].is_object());
    }

    #[test]
    fn a_long_troubled_watch_stays_within_its_bounds_and_keeps_its_alarm() {
        let mut state = LiveState::new();
        for turn in 0..1000 {
            show(&mut state);
            add_row(&mut state);
            state.keep(ExcerptFiles {
                name: turn.to_string(),
                is_urgent: turn == 0,
                wav: vec![0; 1 << 20].into(),
                png: Arc::default(),
            });
        }
        assert_eq!(state.sources[0].rows.len(), MOST_ROWS);

        assert_eq!(state.excerpts.len(), MOST_EXCERPT_BYTES >> 20);
        assert!(state.excerpt("0", "wav").is_some() && state.excerpt("999", "wav").is_some());
    }

    #[test]
    fn a_lost_loudspeaker_is_shown_until_it_is_back_however_long_the_list_grows() {
        let mut state = LiveState::new();
        let fault =
            |source, cause| Report::new(source, Event::fault(0.0, &Trouble::new(cause, "mend it")));
        let recovery = |source| Report::new(source, Event::Recovered { at_seconds: 0.0 });
        state.tell(fault("speaker:usb", "it is gone"));
        for _ in 0..MOST_ENTRIES {
            state.tell(fault("a", "no audio"));
        }
        state.tell(recovery("a"));
        assert_eq!(state.news("")["speaker_faults"], json!(["it is gone"]));
        state.tell(recovery("speaker:usb"));
        assert_eq!(state.news("")["speaker_faults"], json!([]));
    }
}
