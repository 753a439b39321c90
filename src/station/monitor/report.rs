//! What a monitor reports, and its JSON.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::Serializer;
use serde_json::{Value, json};

use super::Message;
use crate::detect::{self, Alarm, Suspect};
use crate::text::escape_controls;

/// A JSON object's names and values, in the order that they are printed.
pub(super) type Fields = Vec<(&'static str, Value)>;

/// One thing that happened on one source.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The file or device.
    pub source: String,
    /// When it was reported, on a live watch.
    pub utc: Option<SystemTime>,
    /// The channels that it was heard on, counting from 1.
    pub channels: Vec<usize>,
    /// The file that it is being recorded to.
    pub clip: Option<PathBuf>,
    /// The picture that was drawn of it.
    pub plot: Option<PathBuf>,
    /// What happened.
    pub event: Event,
}

/// What can happen on a source. Times count from the start of its audio.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// An alarm has been recognized, and may still be sounding.
    Begin(Alarm),
    /// It has stopped, or the input has.
    End(Alarm),
    /// A loud and lasting signal was nearly an alarm, but outside the rules.
    Suspect(Suspect),
    /// A made-up alarm was recognized. It is not a real one.
    SelfTest(Alarm),
    /// A transmission was read.
    Message(Message),
    /// A DSC distress call was recognized but failed its check.
    Damaged(Message),
    /// This DSC distress alert has had no acknowledgement for three minutes.
    Unacknowledged(Message),
    /// The input was read to its end, or the watch has ended.
    #[non_exhaustive]
    Scanned {
        /// The length of its audio.
        seconds: f64,
        /// Its sample rate.
        rate_hz: u32,
        /// Its channels, whether examined or not.
        channel_count: usize,
        /// What was wrong with it.
        warnings: Vec<String>,
    },
    /// The source cannot be heard, or something cannot be saved.
    #[non_exhaustive]
    Fault {
        /// When that was found.
        at_seconds: f64,
        /// The cause, and perhaps a line that starts with `hint:`.
        reason: String,
    },
    /// The source can be heard again.
    #[non_exhaustive]
    Recovered {
        /// When that was found.
        at_seconds: f64,
    },
}

impl Event {
    pub(super) fn of_detector(event: detect::Event) -> Self {
        match event {
            detect::Event::Begin(alarm) => Self::Begin(alarm),
            detect::Event::End(alarm) => Self::End(alarm),
            detect::Event::Suspect(suspect) => Self::Suspect(suspect),
        }
    }

    /// The value of `event` in JSON.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Begin(_) => "begin",
            Self::End(_) => "end",
            Self::Suspect(_) => "suspect",
            Self::SelfTest(_) => "self-test",
            Self::Message(_) => "message",
            Self::Damaged(_) => "damaged",
            Self::Unacknowledged(_) => "unacknowledged",
            Self::Scanned { .. } => "scanned",
            Self::Fault { .. } => "fault",
            Self::Recovered { .. } => "recovered",
        }
    }

    /// The fields that come before `source`.
    fn identity(&self) -> Fields {
        let mut fields = vec![("event", json!(self.name()))];
        match self {
            Self::Begin(alarm) | Self::End(alarm) | Self::SelfTest(alarm) => {
                fields.extend([
                    ("id", json!(alarm.id)),
                    ("signal", json!(alarm.kind.name())),
                ]);
            }
            Self::Suspect(suspect) => fields.push(("signal", json!(suspect.kind.name()))),
            Self::Message(message) | Self::Damaged(message) | Self::Unacknowledged(message) => {
                fields.push(("signal", json!(message.mode.name())));
            }
            Self::Scanned { .. } | Self::Fault { .. } | Self::Recovered { .. } => {}
        }
        fields
    }

    fn details(&self) -> Fields {
        match self {
            Self::Begin(alarm) | Self::SelfTest(alarm) => alarm_fields(alarm, None),
            Self::End(alarm) => alarm_fields(alarm, Some(alarm.end_seconds)),
            Self::Suspect(suspect) => vec![
                ("start", time(suspect.start_seconds)),
                ("end", time(suspect.end_seconds)),
                ("at", time(suspect.at_seconds)),
                ("snr_db", rounded(suspect.snr_db, 1)),
                ("tones_hz", tones(&suspect.tones_hz)),
                ("reason", json!(suspect.reason)),
                ("hint", json!(suspect.hint)),
            ],
            Self::Message(message) | Self::Damaged(message) | Self::Unacknowledged(message) => {
                message.fields()
            }
            Self::Scanned {
                seconds,
                rate_hz,
                channel_count,
                warnings,
            } => vec![
                ("seconds", rounded(*seconds, 6)),
                ("rate", json!(rate_hz)),
                ("channel_count", json!(channel_count)),
                ("warnings", list(warnings)),
            ],
            Self::Fault { at_seconds, reason } => {
                let (cause, hint) = reason.rsplit_once("\nhint: ").unzip();
                vec![
                    ("at", time(*at_seconds)),
                    ("reason", json!(cause.unwrap_or(reason))),
                    ("hint", json!(hint)),
                ]
            }
            Self::Recovered { at_seconds } => vec![("at", time(*at_seconds))],
        }
    }
}

impl Report {
    pub(in crate::station) fn new(source: &str, event: Event) -> Self {
        Self {
            source: source.to_owned(),
            utc: None,
            channels: Vec::new(),
            clip: None,
            plot: None,
            event,
        }
    }

    /// Whether someone should be called: for the start of an alarm or of a DSC distress alert, for
    /// one that goes unanswered, for a fault, and for a self-test.
    pub fn summons(&self) -> bool {
        match &self.event {
            Event::Begin(_)
            | Event::SelfTest(_)
            | Event::Unacknowledged(_)
            | Event::Fault { .. } => true,
            Event::Message(message) => message.opens_alert,
            Event::End(_)
            | Event::Suspect(_)
            | Event::Damaged(_)
            | Event::Scanned { .. }
            | Event::Recovered { .. } => false,
        }
    }

    /// One JSON object on one line, as `--json` prints it.
    pub fn to_json(&self) -> String {
        let mut json = Vec::new();
        serde_json::Serializer::new(&mut json)
            .collect_map(self.fields())
            .expect("a vector takes any text and numbers");
        escape_controls(&String::from_utf8_lossy(&json))
    }

    /// The same object, for a hook.
    pub(in crate::station) fn to_value(&self) -> Value {
        self.fields().into_iter().collect()
    }

    /// The fields of the JSON object. One that has no value is left out.
    fn fields(&self) -> Fields {
        let path = |path: Option<&Path>| json!(path.map(Path::to_string_lossy));
        let utc = self
            .utc
            .and_then(|time| jiff::Timestamp::try_from(time).ok());
        let mut fields = self.event.identity();
        fields.extend([
            ("source", json!(self.source)),
            ("channels", list(&self.channels)),
        ]);
        fields.extend(self.event.details());
        fields.extend([
            ("clip", path(self.clip.as_deref())),
            ("plot", path(self.plot.as_deref())),
            ("utc", json!(utc.map(|time| format!("{time:.3}")))),
        ]);
        fields.retain(|(_, value)| !value.is_null());
        fields
    }
}

fn alarm_fields(alarm: &Alarm, end_seconds: Option<f64>) -> Fields {
    vec![
        ("start", time(alarm.start_seconds)),
        ("end", end_seconds.map_or(Value::Null, time)),
        ("at", time(alarm.at_seconds)),
        ("snr_db", rounded(alarm.snr_db, 1)),
        ("tones_hz", tones(&alarm.tones_hz)),
    ]
}

fn tones(tones_hz: &[f64]) -> Value {
    tones_hz.iter().map(|&hz| rounded(hz, 1)).collect()
}

pub(super) fn time(seconds: f64) -> Value {
    rounded(seconds, 3)
}

pub(super) fn rounded(number: f64, decimals: usize) -> Value {
    json!(crate::text::rounded(number, decimals))
}

fn list(items: &[impl serde::Serialize]) -> Value {
    json!((!items.is_empty()).then_some(items))
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::detect::AlarmKind;

    #[test]
    fn an_end_has_the_promised_fields_in_order() {
        let alarm = Alarm {
            id: 1,
            kind: AlarmKind::Radiotelephone,
            start_seconds: 61.250_01,
            end_seconds: 106.25,
            at_seconds: 109.0,
            snr_db: -8.04,
            tones_hz: vec![2203.02, 1302.49],
        };
        let mut report = Report::new("night.wav", Event::End(alarm));
        report.channels = vec![1];
        assert_eq!(
            report.to_json(),
            r#"{"event":"end","id":1,"signal":"radiotelephone","source":"night.wav","channels":[1],"start":61.25,"end":106.25,"at":109.0,"snr_db":-8.0,"tones_hz":[2203.0,1302.5]}"#
        );
    }

    #[test]
    fn a_live_fault_has_its_hint_apart_and_its_time_in_utc() {
        let reason = "the disk is full\nhint: free some space".into();
        let mut report = Report::new(
            "default",
            Event::Fault {
                at_seconds: 12.0,
                reason,
            },
        );
        report.utc = Some(SystemTime::UNIX_EPOCH + Duration::from_millis(86_400_500));
        assert_eq!(
            report.to_json(),
            r#"{"event":"fault","source":"default","at":12.0,"reason":"the disk is full","hint":"free some space","utc":"1970-01-02T00:00:00.500Z"}"#
        );
    }

    #[test]
    fn any_source_name_survives_in_one_line_with_no_control_codes() {
        let name = "a\"\\\n\x1b[2J\u{9b}\u{2028}\u{202e}é.wav";
        let json = Report::new(name, Event::Recovered { at_seconds: 0.0 }).to_json();
        assert!(
            json.chars().all(|c| c.is_ascii_graphic() || c == 'é'),
            "{json}"
        );
        assert_eq!(
            serde_json::from_str::<Value>(&json).unwrap()["source"],
            name
        );
    }
}
