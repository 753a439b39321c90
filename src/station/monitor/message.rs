//! A transmission that was read, in the one form that all modes share.

use serde_json::json;

use super::report::{Fields, time};
pub use crate::traffic::Mode;
use crate::traffic::message::MessageKind;
use crate::traffic::{FieldValue, Received};

/// One transmission.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Message {
    /// How it was sent.
    pub mode: Mode,
    /// When it started.
    pub start_seconds: f64,
    /// When it ended.
    pub end_seconds: f64,
    /// Its words, or for DSC a description of the call.
    pub text: String,
    /// Which form of distress, urgency or safety traffic it has, such as `distress`.
    pub kind: Option<&'static str>,
    /// The station in distress, where the message names one.
    pub(super) casualty: Option<String>,
    /// Whether it is a DSC call that failed its check.
    pub(super) is_damaged: bool,
    /// Whether it is the first copy of an attempt at a DSC distress alert or relay.
    pub(super) opens_alert: bool,
    /// The JSON fields that differ from mode to mode.
    pub(super) details: Fields,
}

impl Message {
    pub(super) fn fields(&self) -> Fields {
        let mut fields = vec![
            ("start", time(self.start_seconds)),
            ("end", time(self.end_seconds)),
            ("text", json!(self.text)),
            ("kind", json!(self.kind)),
        ];
        fields.extend_from_slice(&self.details);
        fields
    }
}

impl From<Received> for Message {
    fn from(received: Received) -> Self {
        let detail = |(name, value)| match value {
            FieldValue::Text(text) => (name, json!(text)),
            FieldValue::Number(number) => (name, json!(number)),
            FieldValue::Count(count) => (name, json!(count)),
            FieldValue::Symbols(symbols) => (name, json!(symbols)),
        };
        Self {
            mode: received.mode(),
            start_seconds: received.seconds().start,
            end_seconds: received.seconds().end,
            text: received.text(),
            kind: received.kind().map(MessageKind::name),
            casualty: received.casualty(),
            is_damaged: received.is_damaged(),
            opens_alert: false,
            details: received.fields().into_iter().map(detail).collect(),
        }
    }
}
