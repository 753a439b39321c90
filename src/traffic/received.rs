//! What was read, in whichever mode.

use std::ops::Range;

use super::dsc::ReceivedCall;
use super::message::{MessageKind, Recognized};
use super::morse::ReceivedMorse;
use super::telex::ReceivedTelex;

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

    /// What the words of a Morse or telex text show.
    pub fn recognized(&self) -> Option<&Recognized> {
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
