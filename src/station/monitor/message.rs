//! A transmission that was read, in the one form that all modes share.

use serde_json::json;

use super::report::{Fields, rounded, time};
use crate::traffic::message::Recognized;
use crate::traffic::{self, dsc, morse, telex};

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
    fn new(mode: Mode, start_seconds: f64, end_seconds: f64, text: String) -> Self {
        Self {
            mode,
            start_seconds,
            end_seconds,
            text,
            kind: None,
            casualty: None,
            is_damaged: false,
            opens_alert: false,
            details: Vec::new(),
        }
    }

    fn with_form(mut self, recognized: Option<Recognized>) -> Self {
        if let Some(form) = recognized {
            self.details.extend([
                ("from", json!(form.from)),
                ("to", json!(form.to)),
                ("casualty", json!(form.casualty)),
            ]);
            (self.kind, self.casualty) = (Some(form.kind.name()), form.casualty);
        }
        self
    }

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

impl From<traffic::Heard> for Message {
    fn from(heard: traffic::Heard) -> Self {
        match heard {
            traffic::Heard::Morse(heard) => heard.into(),
            traffic::Heard::Dsc(heard) => heard.into(),
            traffic::Heard::Telex(heard) => heard.into(),
        }
    }
}

impl From<morse::Heard> for Message {
    fn from(heard: morse::Heard) -> Self {
        let mut message = Self::new(
            Mode::Morse,
            heard.start_seconds,
            heard.end_seconds,
            heard.text,
        )
        .with_form(heard.recognized);
        message.details.extend([
            ("wpm", rounded(heard.wpm, 1)),
            ("pitch_hz", rounded(heard.pitch_hz, 1)),
            ("snr_db", rounded(heard.snr_db, 1)),
        ]);
        message
    }
}

impl From<telex::Heard> for Message {
    fn from(heard: telex::Heard) -> Self {
        let mut message = Self::new(
            Mode::Telex,
            heard.start_seconds,
            heard.end_seconds,
            heard.text,
        )
        .with_form(heard.recognized);
        message.details.extend([
            ("lost_characters", json!(heard.lost_characters)),
            ("centre_hz", rounded(heard.centre_hz, 1)),
        ]);
        message
    }
}

impl From<dsc::Heard> for Message {
    fn from(heard: dsc::Heard) -> Self {
        let call = &heard.call;
        let named = call
            .fields()
            .into_iter()
            .filter(|&(name, _)| name != "kind");
        let mut details: Fields = named.map(|(name, text)| (name, json!(text))).collect();
        if let Some(position) = call.position() {
            details.extend([
                ("latitude", rounded(position.latitude().signed_degrees(), 4)),
                (
                    "longitude",
                    rounded(position.longitude().signed_degrees(), 4),
                ),
            ]);
        }
        details.extend([
            ("band", json!(heard.band.name())),
            ("centre_hz", rounded(heard.centre_hz, 1)),
            ("symbols", json!(call.symbols())),
        ]);
        Self {
            kind: call.kind().map(dsc::Kind::name),
            casualty: call.casualty().map(|mmsi| mmsi.to_string()),
            is_damaged: heard.damaged,
            details,
            ..Self::new(
                Mode::Dsc,
                heard.start_seconds,
                heard.end_seconds,
                call.to_string(),
            )
        }
    }
}
