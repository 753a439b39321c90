//! Messages as data, and their words.

mod field;
mod identity;
mod knots;
mod mode;
mod nature;
mod position;
mod recognize;
mod respell;
mod text;
mod time;
mod words;

use std::fmt;

pub use field::FieldError;
pub use identity::{CallSign, Mmsi};
pub use knots::Knots;
pub use mode::Mode;
pub use nature::Nature;
pub use position::{Angle, Position};
pub use recognize::{Recognized, recognize};
pub use text::{Text, plain};
pub use time::{Arrival, Time, seconds_in};
pub use words::{Unnamed, Words};

/// What a message is for, whichever mode carries it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Distress,
    Acknowledge,
    Relay,
    Silence,
    Resume,
    Urgency,
    Safety,
    Overboard,
    Cyclone,
    Cancel,
}

impl Kind {
    /// The name used on the command line and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Distress => "distress",
            Self::Acknowledge => "acknowledge",
            Self::Relay => "relay",
            Self::Silence => "silence",
            Self::Resume => "resume",
            Self::Urgency => "urgency",
            Self::Safety => "safety",
            Self::Overboard => "overboard",
            Self::Cyclone => "cyclone",
            Self::Cancel => "cancel",
        }
    }

    /// Whether an alarm may come first: 80.318(a) forbids it before the rest.
    pub fn follows_an_alarm(self) -> bool {
        matches!(
            self,
            Self::Distress | Self::Relay | Self::Overboard | Self::Cyclone
        )
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// One message, before any mode has given it words or symbols.
#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    pub from: Station,
    pub form: Form,
}

/// The forms that the rules give, each with the facts that it carries.
#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    /// 80.314, 80.319 and 80.320.
    Distress(Incident),
    /// 80.322, 80.323 and 80.1117.
    Acknowledge {
        casualty: Station,
        /// What the alert said, which only DSC repeats.
        incident: Incident,
        response: Response,
        /// DELTA ECHO and ROMEO, for language difficulties: 80.1117(c).
        code_words: bool,
    },
    /// 80.324.
    Relay {
        casualty: Station,
        incident: Incident,
    },
    /// 80.325(c), by the station in control; to all stations unless one is named.
    Silence { to: Option<CallSign> },
    /// 80.325(d), by any other station.
    SilenceByAnother { to: Option<CallSign> },
    /// 80.326.
    Resume {
        casualty: Station,
        handed_in: Time,
        limited: bool,
    },
    /// 80.327.
    Urgency(Notice),
    /// 80.327(g), with the time of the message that no longer calls for action.
    UrgencyCancellation { sent: Option<Time> },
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
    pub fn kind(&self) -> Kind {
        match self.form {
            Form::Distress(_) => Kind::Distress,
            Form::Acknowledge { .. } => Kind::Acknowledge,
            Form::Relay { .. } => Kind::Relay,
            Form::Silence { .. } | Form::SilenceByAnother { .. } => Kind::Silence,
            Form::Resume { .. } => Kind::Resume,
            Form::Urgency(_) | Form::UrgencyCancellation { .. } => Kind::Urgency,
            Form::Safety(_) => Kind::Safety,
            Form::Overboard(_) => Kind::Overboard,
            Form::Cyclone(_) => Kind::Cyclone,
            Form::Cancel(_) => Kind::Cancel,
        }
    }
}

/// A ship or a coast station. Each mode needs a different part, and none is ever made up.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Station {
    pub call_sign: Option<CallSign>,
    pub name: Option<Text>,
    pub mmsi: Option<Mmsi>,
}

/// What is known of a distress: 80.314(c)(4) to (7).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Incident {
    pub position: Option<Position>,
    /// The position in words, such as a bearing and distance from a known point.
    pub place: Option<Text>,
    /// When the position held.
    pub time: Option<Time>,
    pub nature: Option<Nature>,
    pub assistance: Option<Text>,
    pub details: Option<Text>,
}

/// What an acknowledging station may add about itself: 80.323(a).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Response {
    pub position: Option<Position>,
    pub speed: Option<Knots>,
    pub arrival: Option<Arrival>,
}

/// The body of an urgency or safety message, whose words the rules leave to the sender.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Notice {
    /// All stations, unless one is named.
    pub to: Option<CallSign>,
    pub position: Option<Position>,
    pub time: Option<Time>,
    pub text: Option<Text>,
}
