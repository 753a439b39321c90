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
    Acknowledge(Acknowledgement),
    /// 80.324.
    Relay(Relay),
    /// 80.325.
    Silence(SilenceOrder),
    /// 80.326.
    Resume(Resumption),
    /// 80.327.
    Urgency(Notice),
    /// 80.327(g).
    UrgencyCancellation(UrgencyCancellation),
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
            telex_follows: false,
            call_form: CallForm::default(),
        }
    }

    /// What it is for.
    pub fn kind(&self) -> MessageKind {
        match self.form {
            Form::Distress(_) => MessageKind::Distress,
            Form::Acknowledge(_) => MessageKind::Acknowledge,
            Form::Relay(_) => MessageKind::Relay,
            Form::Silence(_) => MessageKind::Silence,
            Form::Resume(_) => MessageKind::Resume,
            Form::Urgency(_) | Form::UrgencyCancellation(_) => MessageKind::Urgency,
            Form::Safety(_) => MessageKind::Safety,
            Form::Overboard(_) => MessageKind::Overboard,
            Form::Cyclone(_) => MessageKind::Cyclone,
            Form::Cancel(_) => MessageKind::Cancel,
        }
    }
}

/// A ship or a coast station. Each mode needs a different part, and none is ever made up.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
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
#[non_exhaustive]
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

/// The answer to a distress message.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Acknowledgement {
    /// The station in distress.
    pub casualty: Station,
    /// What the alert said, which only DSC repeats.
    pub incident: Incident,
    /// What the sender adds about itself.
    pub response: Response,
    /// DELTA ECHO and ROMEO, for language difficulties: 80.1117(c).
    pub code_words: bool,
}

/// What an acknowledging station may add about itself: 80.323(a).
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Response {
    /// Where it is.
    pub position: Option<Position>,
    /// Its speed toward the casualty.
    pub speed: Option<Knots>,
    /// When it will arrive.
    pub arrival: Option<Arrival>,
}

/// A distress message on behalf of another station.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Relay {
    /// The station in distress.
    pub casualty: Station,
    /// What is known of its distress.
    pub incident: Incident,
    /// Whom it calls by DSC. Without this it calls all ships on VHF, and on MF/HF the ships within
    /// [`Addressee::USUAL_RADIUS_MILES`] of the casualty.
    pub to: Option<Addressee>,
}

/// Imposes silence for distress traffic.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SilenceOrder {
    /// The one station to silence, or `None` for all.
    pub to: Option<CallSign>,
    /// Whether the sender is neither in distress nor in control of the traffic: 80.325(d).
    pub by_other_station: bool,
}

/// Lifts that silence.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Resumption {
    /// The station in distress.
    pub casualty: Station,
    /// When the message was handed in.
    pub handed_in: Time,
    /// Whether only limited working may resume.
    pub limited: bool,
}

impl Resumption {
    /// Normal working may resume.
    pub fn new(casualty: Station, handed_in: Time) -> Self {
        Self {
            casualty,
            handed_in,
            limited: false,
        }
    }
}

/// Says that an urgency message no longer calls for action.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct UrgencyCancellation {
    /// The time of that message.
    pub sent: Option<Time>,
}

/// The body of an urgency or safety message, whose words the rules leave to the sender.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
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
