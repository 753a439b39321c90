//! The events that a page lists: one entry for an alarm, and one for the copies of a DSC alert.

use std::mem;
use std::path::PathBuf;

use serde_json::{Value, json};

use crate::receive::report::{Event, Report};
use crate::traffic::Received;

#[derive(Debug, Default)]
pub(super) struct EventLog {
    /// Oldest first.
    entries: Vec<LogEntry>,
    /// How many reports there have been.
    pub(super) revision: u64,
    pub(super) forgotten: u64,
}

#[derive(Debug)]
struct LogEntry {
    /// The revisions that added it and that last changed it.
    key: u64,
    changed: u64,
    report: Report,
    /// How many good copies of a DSC alert came, and the last to say more, such as a finer position.
    copies: u32,
    last_copy: Option<Report>,
}

impl EventLog {
    pub(super) fn add(&mut self, report: Report) {
        if matches!(report.event, Event::Candidate(_))
            || report.is_repeat() && matches!(report.event, Event::Damaged(_))
        {
            return;
        }
        self.revision += 1;
        let is_continued = |entry: &&mut LogEntry| {
            let is_alike = entry.report.source == report.source;
            is_alike && (entry.is_ended_by(&report) || entry.is_copied_by(&report))
        };
        match self.entries.iter_mut().rfind(is_continued) {
            Some(entry) => {
                entry.changed = self.revision;
                entry.continue_with(report);
            }
            None => self.entries.push(LogEntry {
                key: self.revision,
                changed: self.revision,
                report,
                copies: 1,
                last_copy: None,
            }),
        }
    }

    /// Forgets the oldest entries, but no alarm or distress call while there is anything else.
    pub(super) fn keep_only(&mut self, count: usize) {
        while self.entries.len() > count {
            let older = &self.entries[..self.entries.len() - 1];
            let minor = older.iter().position(|entry| !entry.report.is_distress());
            self.entries.remove(minor.unwrap_or(0));
            self.forgotten += 1;
        }
    }

    pub(super) fn keys(&self) -> Vec<u64> {
        self.entries.iter().map(|entry| entry.key).collect()
    }

    /// The entries that have changed since a revision, as the page takes them.
    pub(super) fn since(&self, revision: u64) -> Vec<Value> {
        let changed = self.entries.iter().filter(|entry| entry.changed > revision);
        changed.map(LogEntry::to_value).collect()
    }

    pub(super) fn clip(&self, key: u64) -> Option<PathBuf> {
        let entry = self.entries.iter().find(|entry| entry.key == key)?;
        entry.report.clip.clone()
    }
}

impl LogEntry {
    fn is_ended_by(&self, report: &Report) -> bool {
        let events = (&self.report.event, &report.event);
        matches!(events, (Event::Begin(begun), Event::End(ended)) if begun.id == ended.id)
    }

    fn is_copied_by(&self, report: &Report) -> bool {
        let (Event::Message(first), Event::Message(copy)) = (&self.report.event, &report.event)
        else {
            return false;
        };
        let is_same = matches!(
            (first.received(), copy.received()),
            (Received::Dsc(first), Received::Dsc(copy))
                if first.call.is_same_distress(&copy.call) && first.call.caller() == copy.call.caller()
        );
        is_same && self.report.summons() && !report.summons()
    }

    fn continue_with(&mut self, mut report: Report) {
        report.clip = report.clip.or(self.report.clip.clone());
        if matches!(report.event, Event::End(_)) {
            self.report = report;
        } else {
            self.copies += 1;
            if !report.is_repeat() {
                self.last_copy = Some(report);
            }
        }
    }

    fn to_value(&self) -> Value {
        let mut value = self.report.to_value();
        if let Some(copy) = &self.last_copy {
            let first = mem::replace(&mut value, copy.to_value());
            for name in ["start", "start_utc", "utc", "file", "file_start"] {
                if let Some(time) = first.get(name) {
                    value[name] = time.clone();
                }
            }
        }
        value["key"] = json!(self.key);
        value["summons"] = json!(self.report.summons() || self.report.is_distress());
        value["copies"] = json!(self.copies);
        let gaps = self.report.coverage.gaps().iter();
        value["gaps"] = gaps
            .map(|it| json!([it.seconds.start, it.seconds.end - it.seconds.start]))
            .collect();
        if let Some(excerpt) = &self.report.excerpt {
            value["excerpt"] = json!(excerpt);
        }
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::detect::Alarm;
    use crate::receive::message_merger::MessageMerger;
    use crate::receive::report::ReceivedMessage;
    use crate::traffic::dsc::{Band, Call, ReceivedCall};
    use crate::traffic::message::{Form, Incident, Message, Mmsi, Station};

    fn alarm(id: u64) -> Alarm {
        Alarm::example(id, 1.0..31.0, &[800.0])
    }

    #[test]
    fn an_end_takes_the_place_of_its_own_beginning_only() {
        let mut log = EventLog::default();
        for (source, id) in [("a", 1), ("a", 2), ("b", 1)] {
            log.add(Report::new(source, Event::Begin(alarm(id))));
        }
        log.add(Report::new("a", Event::End(alarm(1))));
        assert_eq!(log.keys(), [1, 2, 3]);
        let [ended] = &log.since(3)[..] else {
            panic!("one entry has changed");
        };
        assert_eq!([&ended["key"], &ended["event"]], [&json!(1), &json!("end")]);
    }

    #[test]
    fn a_source_that_keeps_failing_does_not_push_an_alarm_out() {
        let mut log = EventLog::default();
        log.add(Report::new("a", Event::End(alarm(1))));
        for _ in 0..9 {
            let (at_seconds, reason) = (0.0, String::new());
            log.add(Report::new("a", Event::Fault { at_seconds, reason }));
            log.keep_only(3);
        }
        assert_eq!((log.keys(), log.forgotten), (vec![1, 9, 10], 7));
    }

    /// The position of each entry, after alerts from one ship at these.
    fn positions_after(sent: &[&str]) -> Vec<Value> {
        let (mut merger, mut log) = (MessageMerger::default(), EventLog::default());
        for position in sent {
            let from = Station {
                mmsi: Mmsi::new(999_123_456),
                ..Station::default()
            };
            let incident = Incident {
                position: position.parse().ok(),
                ..Incident::default()
            };
            let alert = Message::new(from, Form::Distress(incident));
            let heard = ReceivedCall {
                start_seconds: 0.0,
                end_seconds: 1.0,
                band: Band::Vhf,
                centre_hz: 1700.0,
                damaged: false,
                call: Call::from_message(&alert, Band::Vhf).unwrap(),
            };
            let read = vec![(1, ReceivedMessage::new(heard.into(), 0.0))];
            log.add(Report::new("a", merger.merge(read, 1.0).remove(0).0));
        }
        Vec::from_iter(log.since(0).iter().map(|entry| entry["position"].clone()))
    }

    #[test]
    fn a_copy_never_takes_away_a_finer_position() {
        let (whole, finer) = ("45°26'N 013°07'E", "45°26.5'N 013°07.25'E");
        assert_eq!(positions_after(&[whole, finer, whole]), [finer]);
    }

    #[test]
    fn a_copy_of_one_alert_does_not_overwrite_another() {
        let (here, finer, there) = (
            "45°26'N 013°07'E",
            "45°26.5'N 013°07.25'E",
            "45°30'N 013°07'E",
        );
        assert_eq!(positions_after(&[here, there, finer]), [finer, there]);
    }
}
