//! Why a message cannot be sent.

use super::message::MessageKind;
use super::morse::{DISTRESS_SPEEDS_WPM, PITCHES_HZ, SPEEDS_WPM};
use crate::trouble::{Explain, Remedy, Trouble};

/// In characters: about three hours of Morse at 12 wpm, or half an hour of telex.
pub(super) const LONGEST_TEXT: usize = 10_000;

/// Why a message cannot be put into words, symbols or tones.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ComposeError {
    /// The sender has no call sign, name or MMSI.
    #[error("the message does not say who sends it")]
    NoSender,
    /// The form names the station in distress, which has no call sign, name or MMSI.
    #[error("the message does not say who is in distress")]
    NoCasualty,
    /// DSC knows the sender only by its MMSI.
    #[error("a DSC call needs the sender's MMSI, and none is ever assumed")]
    NoSenderMmsi,
    /// DSC knows the acknowledged station only by its MMSI.
    #[error("a DSC acknowledgement needs the MMSI of the station in distress")]
    NoCasualtyMmsi,
    /// The DSC call would mean something else.
    #[error("to acknowledge one's own MMSI cancels the alert")]
    OwnAlert,
    /// Only distress traffic is sent by DSC.
    #[error("{0} has no DSC form here: only distress, acknowledge, relay and cancel have")]
    NoDscForm(MessageKind),
    /// The text is nothing but white space.
    #[error("there is nothing to send")]
    Empty,
    /// The text would take too long to send.
    #[error("the text is over {LONGEST_TEXT} characters long")]
    TooLong,
    /// The text has a character that Morse lacks.
    #[error("Morse has no code for {0:?} (U+{point:04X})", point = u32::from(*.0))]
    NoMorseCode(char),
    /// The text has a character that telex lacks.
    #[error("telex has no code for {0:?}")]
    NoTelexCode(char),
    /// This many words a minute cannot be keyed.
    #[error("{0} wpm is outside {least} to {most} wpm", least = SPEEDS_WPM.start(), most = SPEEDS_WPM.end())]
    Speed(f64),
    /// This many words a minute are not allowed in distress traffic.
    #[error("47 CFR 80.319(b) allows {least} to {most} wpm, not {0}", least = DISTRESS_SPEEDS_WPM.start(), most = DISTRESS_SPEEDS_WPM.end())]
    DistressSpeed(f64),
    /// A radiotelephone does not pass this pitch, in hertz.
    #[error("a pitch of {0} Hz is outside {least} to {most} Hz", least = PITCHES_HZ.start(), most = PITCHES_HZ.end())]
    Pitch(f64),
}

impl Explain for ComposeError {
    #[rustfmt::skip]
    fn explain(&self) -> Trouble {
        Trouble::new(self, match self {
            Self::NoSender => Remedy::NameSender,
            Self::NoCasualty => Remedy::NameCasualty,
            Self::NoSenderMmsi => Remedy::StateMmsi,
            Self::NoCasualtyMmsi => Remedy::StateCasualtyMmsi,
            Self::OwnAlert => "if that is meant, send cancel".into(),
            Self::NoDscForm(_) => "send it by voice, Morse or telex".into(),
            Self::Empty => "give some text, such as \"CQ DE WXY1234\"".into(),
            Self::TooLong => "send it in parts".into(),
            Self::NoMorseCode(_) => "spell it out, using A to Z, É, 0 to 9 and . , : ? ' - / ( ) \" = + @".into(),
            Self::NoTelexCode(_) => "use only A to Z, digits, spaces and - ? : ( ) . , ' = / +".into(),
            Self::Speed(_) => "give a speed in that range".into(),
            Self::DistressSpeed(_) => "give a speed in that range, or key free text with `morse TEXT`".into(),
            Self::Pitch(_) => "give a pitch in that range".into(),
        })
    }
}
