//! What was read, in whichever mode.

use std::ops::Range;

use super::dsc::ReceivedCall;
use super::message::{MessageKind, Recognized};
use super::morse::ReceivedMorse;
use super::telex::ReceivedTelex;
use crate::text::rounded;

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
    /// Every mode.
    pub const ALL: &[Self] = &[Self::Morse, Self::Dsc, Self::Telex];

    /// The name used on the command line and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Morse => "morse",
            Self::Dsc => "dsc",
            Self::Telex => "telex",
        }
    }
}

/// One transmission that was read.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Received {
    /// Text in Morse.
    Morse(ReceivedMorse),
    /// A DSC call.
    Dsc(ReceivedCall),
    /// Text by telex.
    Telex(ReceivedTelex),
}

/// The value of one of [`Received::fields`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum FieldValue {
    /// Words, or `None` where the message has none for this field.
    Text(Option<String>),
    /// A measurement, rounded to its useful decimals.
    Number(f64),
    /// A whole number.
    Count(usize),
    /// A DSC call's symbols, with `None` for each that was lost.
    Symbols(Vec<Option<u8>>),
}

impl Received {
    /// How it was sent.
    pub fn mode(&self) -> Mode {
        match self {
            Self::Morse(_) => Mode::Morse,
            Self::Dsc(_) => Mode::Dsc,
            Self::Telex(_) => Mode::Telex,
        }
    }

    /// When it started and ended, counting from the first sample.
    pub fn seconds(&self) -> Range<f64> {
        match self {
            Self::Morse(morse) => morse.start_seconds..morse.end_seconds,
            Self::Dsc(dsc) => dsc.start_seconds..dsc.end_seconds,
            Self::Telex(telex) => telex.start_seconds..telex.end_seconds,
        }
    }

    /// Its words, or for DSC a description of the call.
    pub fn text(&self) -> String {
        match self {
            Self::Morse(morse) => morse.text.clone(),
            Self::Dsc(dsc) => dsc.call.to_string(),
            Self::Telex(telex) => telex.text.clone(),
        }
    }

    /// Which form of distress, urgency or safety traffic it has, if any.
    pub fn kind(&self) -> Option<MessageKind> {
        match self {
            Self::Dsc(dsc) => dsc.call.kind(),
            _ => Some(self.recognized()?.kind),
        }
    }

    /// The call sign, name or MMSI of the station in distress, where the message gives it.
    pub fn casualty(&self) -> Option<String> {
        match self {
            Self::Dsc(dsc) => Some(dsc.call.casualty()?.to_string()),
            _ => self.recognized()?.casualty.clone(),
        }
    }

    /// Whether it failed its mode's check, which only DSC has.
    pub fn is_damaged(&self) -> bool {
        matches!(self, Self::Dsc(dsc) if dsc.damaged)
    }

    /// What else its mode tells of it, under the names that a `message` event has in JSON.
    pub fn fields(&self) -> Vec<(&'static str, FieldValue)> {
        let number = |value, decimals| FieldValue::Number(rounded(value, decimals));
        let text = |text| FieldValue::Text(Some(text));
        let mut fields = Vec::new();
        if let Some(form) = self.recognized().cloned() {
            let stations = [
                ("from", form.from),
                ("to", form.to),
                ("casualty", form.casualty),
            ];
            fields.extend(stations.map(|(name, station)| (name, FieldValue::Text(station))));
        }
        match self {
            Self::Morse(morse) => fields.extend([
                ("wpm", number(morse.wpm, 1)),
                ("pitch_hz", number(morse.pitch_hz, 1)),
                ("snr_db", number(morse.snr_db, 1)),
            ]),
            Self::Dsc(dsc) => {
                let named = dsc.call.fields().into_iter().filter(|it| it.0 != "kind");
                fields.extend(named.map(|(name, value)| (name, text(value))));
                if let Some(position) = dsc.call.position() {
                    fields.extend([
                        ("latitude", number(position.north_degrees(), 4)),
                        ("longitude", number(position.east_degrees(), 4)),
                    ]);
                }
                fields.extend([
                    ("band", text(dsc.band.name().into())),
                    ("centre_hz", number(dsc.centre_hz, 1)),
                    ("symbols", FieldValue::Symbols(dsc.call.symbols().into())),
                ]);
            }
            Self::Telex(telex) => fields.extend([
                ("lost_characters", FieldValue::Count(telex.lost_characters)),
                ("centre_hz", number(telex.centre_hz, 1)),
            ]),
        }
        fields
    }

    fn recognized(&self) -> Option<&Recognized> {
        match self {
            Self::Morse(morse) => morse.recognized.as_ref(),
            Self::Dsc(_) => None,
            Self::Telex(telex) => telex.recognized.as_ref(),
        }
    }
}

impl From<ReceivedMorse> for Received {
    fn from(received: ReceivedMorse) -> Self {
        Self::Morse(received)
    }
}

impl From<ReceivedCall> for Received {
    fn from(received: ReceivedCall) -> Self {
        Self::Dsc(received)
    }
}

impl From<ReceivedTelex> for Received {
    fn from(received: ReceivedTelex) -> Self {
        Self::Telex(received)
    }
}
