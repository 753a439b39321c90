//! A transmission that was read, in the one form that all modes share.

use serde_json::json;

use super::report::{Fields, time};

/// A way of sending messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// Morse code.
    Morse,
    /// Digital selective calling, on MF, HF or VHF.
    Dsc,
    /// Direct-printing telegraphy in its broadcast mode, SITOR-B.
    Telex,
}

impl Mode {
    /// The name used on the command line and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Morse => "morse",
            Self::Dsc => "dsc",
            Self::Telex => "telex",
        }
    }
}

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
    /// What only this mode has.
    pub(super) details: Fields,
    /// Whether it is the first copy of an attempt at a DSC distress alert.
    pub(super) opens_alert: bool,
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
