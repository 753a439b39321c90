//! A report as a JSON object.

use std::path::Path;
use std::time::SystemTime;

use serde::Serializer;
use serde_json::{Value, json};

use super::iq::RadioChannel;
use super::report::{Event, ReceivedMessage, Report};
use super::timetable::iso_8601;
use crate::detect::Alarm;
use crate::text::escape_controls;
use crate::traffic::Received;
use crate::traffic::message::Position;
use crate::trouble::Trouble;

/// A JSON object's names and values, in the order that they are printed.
type JsonFields = Vec<(&'static str, Value)>;

impl Report {
    /// One JSON object on one line, as `docs/events.md` describes it.
    pub fn to_json(&self) -> String {
        let mut json = Vec::new();
        serde_json::Serializer::new(&mut json)
            .collect_map(self.fields())
            .expect("a vector takes any text and numbers");
        escape_controls(&String::from_utf8_lossy(&json))
    }

    /// The same object, for a hook.
    pub(super) fn to_value(&self) -> Value {
        self.fields().into_iter().collect()
    }

    /// The fields of the JSON object. One that has no value is left out.
    fn fields(&self) -> JsonFields {
        let path = |path: Option<&Path>| json!(path.map(Path::to_string_lossy));
        let utc = |time: Option<SystemTime>| json!(time.map(|time| iso_8601(time, 3)));
        let (id, signal) = self.event.id_and_signal();
        let mut fields = vec![
            ("event", json!(self.event.name())),
            ("id", json!(id)),
            ("signal", json!(signal)),
            ("source", json!(self.source)),
            ("channels", list(&self.channels)),
            ("frequency_hz", json!(self.frequency_hz)),
        ];
        if let Some(first) = self.heard_on.first() {
            let modes = self.heard_on.iter().map(|channel| channel.mode.name());
            fields.extend([
                ("offset_hz", rounded(first.offset_hz, 3)),
                ("modes", modes.collect()),
            ]);
        }
        fields.extend(self.event.details());
        fields.extend([
            ("start_utc", utc(self.start_utc)),
            ("end_utc", utc(self.end_utc)),
            ("file", json!(self.file)),
            (
                "file_start",
                self.file_start_seconds.map_or(Value::Null, time),
            ),
            ("clip", path(self.clip.as_deref())),
            ("plot", path(self.plot.as_deref())),
            ("utc", utc(self.utc)),
            ("summary", json!(self.summary())),
        ]);
        fields.retain(|(_, value)| !value.is_null());
        fields
    }
}

impl Event {
    fn id_and_signal(&self) -> (Option<u64>, Option<&str>) {
        match self {
            Self::Begin(it) | Self::End(it) | Self::SelfTest(it) => {
                (Some(it.id), Some(it.kind.name()))
            }
            Self::Suspect(it) => (None, Some(it.kind.name())),
            Self::Candidate(it) => (None, Some(it.kind.name())),
            Self::Message(it) | Self::Damaged(it) | Self::Unacknowledged(it) => {
                (None, Some(it.mode.name()))
            }
            _ => (None, None),
        }
    }

    fn details(&self) -> JsonFields {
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
            Self::Candidate(it) => vec![
                ("start", time(it.start_seconds)),
                ("end", time(it.end_seconds)),
                ("at", time(it.at_seconds)),
                ("snr_db", rounded(it.snr_db, 1)),
                ("tones_hz", tones(&it.tones_hz)),
                ("score", rounded(it.score, 2)),
                ("threshold", rounded(it.threshold, 2)),
                ("verdict", json!(it.verdict.name())),
                (
                    "measurements",
                    it.measurements.iter().map(measurement).collect(),
                ),
            ],
            Self::Message(message) | Self::Damaged(message) | Self::Unacknowledged(message) => {
                message_fields(message)
            }
            Self::Watching {
                centre_hz,
                rate_hz,
                channels,
            } => vec![
                ("centre_hz", json!(centre_hz)),
                ("rate", json!(rate_hz)),
                ("watched", channels.iter().map(watched).collect()),
            ],
            Self::Scanned {
                seconds,
                rate_hz,
                channel_count,
                warnings,
                files,
            } => vec![
                ("seconds", rounded(*seconds, 6)),
                ("rate", json!(rate_hz)),
                ("channel_count", json!(channel_count)),
                ("warnings", list(warnings)),
                ("files", list(files)),
            ],
            Self::Fault { at_seconds, reason } => {
                let trouble = Trouble::from_text(reason);
                vec![
                    ("at", time(*at_seconds)),
                    ("reason", json!(trouble.cause)),
                    ("hint", json!(trouble.hint())),
                ]
            }
            Self::Recovered { at_seconds } => vec![("at", time(*at_seconds))],
        }
    }
}

fn message_fields(message: &ReceivedMessage) -> JsonFields {
    let mut fields = vec![
        ("start", time(message.start_seconds)),
        ("end", time(message.end_seconds)),
        ("text", json!(message.text)),
        ("kind", json!(message.kind)),
    ];
    fields.extend(mode_fields(message.received()));
    fields.extend(message.overdue_at_seconds.map(|at| ("at", time(at))));
    fields
}

fn mode_fields(received: &Received) -> JsonFields {
    let mut fields = Vec::new();
    if let Some(form) = received.recognized() {
        let stations = [&form.from, &form.to, &form.casualty].map(|it| json!(it));
        fields.extend(["from", "to", "casualty"].into_iter().zip(stations));
    }
    match received {
        Received::Morse(morse) => fields.extend([
            ("wpm", rounded(morse.wpm, 1)),
            ("pitch_hz", rounded(morse.pitch_hz, 1)),
            ("snr_db", rounded(morse.snr_db, 1)),
        ]),
        Received::Dsc(dsc) => {
            let named = dsc.call.fields().into_iter().filter(|it| it.0 != "kind");
            fields.extend(named.map(|(name, text)| (name, json!(text))));
            let position = dsc.call.position();
            let decimals = if dsc.call.expansion().is_some() { 5 } else { 4 };
            let degrees = |of: fn(_) -> f64| json!(position.map(|it| rounded(of(it), decimals)));
            fields.extend([
                ("latitude", degrees(Position::north_degrees)),
                ("longitude", degrees(Position::east_degrees)),
                ("band", json!(dsc.band.name())),
                ("centre_hz", rounded(dsc.centre_hz, 1)),
                ("symbols", json!(dsc.call.symbols())),
            ]);
        }
        Received::Telex(telex) => fields.extend([
            ("lost_characters", json!(telex.lost_characters)),
            ("centre_hz", rounded(telex.centre_hz, 1)),
            ("navtex_subject", json!(telex.navtex_subject)),
        ]),
    }
    fields
}

fn alarm_fields(alarm: &Alarm, end_seconds: Option<f64>) -> JsonFields {
    vec![
        ("start", time(alarm.start_seconds)),
        ("end", end_seconds.map_or(Value::Null, time)),
        ("at", time(alarm.at_seconds)),
        ("snr_db", rounded(alarm.snr_db, 1)),
        ("tones_hz", tones(&alarm.tones_hz)),
    ]
}

fn measurement((name, values): &(String, Vec<f32>)) -> (&str, Value) {
    (
        name,
        values.iter().map(|&it| rounded(it.into(), 3)).collect(),
    )
}

fn watched(channel: &RadioChannel) -> Value {
    let mut object =
        json!({"offset_hz": rounded(channel.offset_hz, 3), "mode": channel.mode.name()});
    if let Some(hz) = channel.frequency_hz {
        object["frequency_hz"] = json!(hz);
    }
    object
}

fn tones(tones_hz: &[f64]) -> Value {
    tones_hz.iter().map(|&hz| rounded(hz, 1)).collect()
}

fn time(seconds: f64) -> Value {
    rounded(seconds, 3)
}

fn rounded(number: f64, decimals: usize) -> Value {
    json!(crate::text::rounded(number, decimals))
}

fn list(items: &[impl serde::Serialize]) -> Value {
    json!((!items.is_empty()).then_some(items))
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn an_end_has_the_promised_fields_in_order() {
        let mut alarm = Alarm::example(1, 61.250_01..106.25, &[2203.02, 1302.49]);
        (alarm.at_seconds, alarm.snr_db) = (109.0, -8.04);
        let mut report = Report::new("night.wav", Event::End(alarm));
        report.channels = vec![1];
        assert_eq!(
            report.to_json(),
            r#"{"event":"end","id":1,"signal":"radiotelephone","source":"night.wav","channels":[1],"start":61.25,"end":106.25,"at":109.0,"snr_db":-8.0,"tones_hz":[2203.0,1302.5],"summary":"night.wav: radiotelephone alarm from 0:01:01 to 0:01:46, SNR -8.0 dB, 2203 and 1302 Hz"}"#
        );
    }

    #[test]
    fn a_live_fault_has_its_hint_apart_and_its_time_in_utc() {
        let trouble = Trouble::new("the disk is full", "free some space");
        let mut report = Report::new("default", Event::fault(12.0, &trouble));
        report.utc = Some(SystemTime::UNIX_EPOCH + Duration::from_millis(86_400_500));
        assert_eq!(
            report.to_json(),
            r#"{"event":"fault","source":"default","at":12.0,"reason":"the disk is full","hint":"free some space","utc":"1970-01-02T00:00:00.500Z","summary":"default: FAULT: the disk is full"}"#
        );
    }

    #[test]
    fn any_source_name_survives_in_one_line_with_no_control_codes() {
        let name = "a\"\\\n\x1b[2J\u{9b}\u{2028}\u{202e}é.wav";
        let json = Report::new(name, Event::Recovered { at_seconds: 0.0 }).to_json();
        let is_plain = |c: char| c.is_ascii_graphic() || " é".contains(c);
        assert!(json.chars().all(is_plain), "{json}");
        let parsed: Value = serde_json::from_str(&json).unwrap();
        assert_eq!(parsed["source"], name);
    }
}
