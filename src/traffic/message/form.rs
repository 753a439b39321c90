//! The forms of message that 47 CFR part 80 gives, and the facts that each carries.

use super::identity::{CallSign, Mmsi};
use super::kind::MessageKind;
use super::knots::Knots;
use super::nature::Nature;
use super::position::Position;
use super::text::Text;
use super::time::{Arrival, Time};

/// One message, before any mode has given it words or symbols.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Message {
    /// Who sends it.
    pub from: Station,
    /// What it says.
    pub form: Form,
    /// Whom a relay by DSC calls. Without this it calls all ships on VHF, and on MF/HF the ships
    /// within [`Addressee::USUAL_RADIUS_MILES`] of the casualty.
    pub relay_to: Option<Addressee>,
    /// In DSC, that the distress traffic will go on by telex, and not by voice.
    pub telex_follows: bool,
    /// How it names its stations, if it is spoken.
    pub call_form: CallForm,
}

/// How a spoken message names its stations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CallForm {
    /// The call sign alone, as in 47 CFR 80.314.
    #[default]
    Part80,
    /// The name, the call sign and the MMSI, as in Article 32 of the Radio Regulations and taught today.
    Gmdss,
}

/// Whom a relay by DSC calls.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Addressee {
    /// One station, which is asked to answer.
    Station(Mmsi),
    /// The ships within so many nautical miles of a place.
    Around(Position, u16),
}

impl Addressee {
    /// ITU-R M.493, Annex 3, 5.3.
    pub const USUAL_RADIUS_MILES: u16 = 500;
}

/// The forms that the rules give, each with the facts that it carries.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Form {
    /// 80.314, 80.319 and 80.320.
    Distress(Incident),
    /// 80.322, 80.323 and 80.1117.
    Acknowledge {
        /// The station in distress.
        casualty: Station,
        /// What the alert said, which only DSC repeats.
        incident: Incident,
        /// What the sender adds about itself.
        response: Response,
        /// DELTA ECHO and ROMEO, for language difficulties: 80.1117(c).
        code_words: bool,
    },
    /// 80.324.
    Relay {
        /// The station in distress.
        casualty: Station,
        /// What is known of its distress.
        incident: Incident,
    },
    /// 80.325(c), by the station in control.
    Silence {
        /// The one station to silence, or `None` for all.
        to: Option<CallSign>,
    },
    /// 80.325(d), by any other station.
    SilenceByAnother {
        /// The one station to silence, or `None` for all.
        to: Option<CallSign>,
    },
    /// 80.326.
    Resume {
        /// The station in distress.
        casualty: Station,
        /// When the message was handed in.
        handed_in: Time,
        /// Whether only limited working may resume.
        limited: bool,
    },
    /// 80.327.
    Urgency(Notice),
    /// 80.327(g).
    UrgencyCancellation {
        /// The time of the message that no longer calls for action.
        sent: Option<Time>,
    },
    /// 80.329.
    Safety(Notice),
    /// 80.318(a)(3).
    Overboard(Notice),
    /// 80.318(a)(2) and 80.329(f).
    Cyclone(Notice),
    /// 80.335, with what the false alert said.
    Cancel(Incident),
}

impl Message {
    /// A message of one form, from one station.
    pub fn new(from: Station, form: Form) -> Self {
        Self {
            from,
            form,
            relay_to: None,
            telex_follows: false,
            call_form: CallForm::default(),
        }
    }

    /// What it is for.
    pub fn kind(&self) -> MessageKind {
        match self.form {
            Form::Distress(_) => MessageKind::Distress,
            Form::Acknowledge { .. } => MessageKind::Acknowledge,
            Form::Relay { .. } => MessageKind::Relay,
            Form::Silence { .. } | Form::SilenceByAnother { .. } => MessageKind::Silence,
            Form::Resume { .. } => MessageKind::Resume,
            Form::Urgency(_) | Form::UrgencyCancellation { .. } => MessageKind::Urgency,
            Form::Safety(_) => MessageKind::Safety,
            Form::Overboard(_) => MessageKind::Overboard,
            Form::Cyclone(_) => MessageKind::Cyclone,
            Form::Cancel(_) => MessageKind::Cancel,
        }
    }
}

/// A ship or a coast station. Each mode needs a different part, and none is ever made up.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Station {
    /// Its call sign or registration.
    pub call_sign: Option<CallSign>,
    /// Its name.
    pub name: Option<Text>,
    /// Its identity in DSC.
    pub mmsi: Option<Mmsi>,
}

/// What is known of a distress: 80.314(c)(4) to (7).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Incident {
    /// Where it is.
    pub position: Option<Position>,
    /// The position in words, such as a bearing and distance from a known point.
    pub place: Option<Text>,
    /// When the position held.
    pub time: Option<Time>,
    /// What is wrong.
    pub nature: Option<Nature>,
    /// The help that is wanted.
    pub assistance: Option<Text>,
    /// Anything else that would help rescuers.
    pub details: Option<Text>,
}

/// What an acknowledging station may add about itself: 80.323(a).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Response {
    /// Where it is.
    pub position: Option<Position>,
    /// Its speed toward the casualty.
    pub speed: Option<Knots>,
    /// When it will arrive.
    pub arrival: Option<Arrival>,
}

/// The body of an urgency or safety message, whose words the rules leave to the sender.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Notice {
    /// All stations, unless one is named.
    pub to: Option<CallSign>,
    /// Where it is.
    pub position: Option<Position>,
    /// When it happened.
    pub time: Option<Time>,
    /// The message itself.
    pub text: Option<Text>,
}
