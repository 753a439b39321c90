//! The kinds of message.

use std::fmt;

/// What a message is for, whichever mode carries it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MessageKind {
    /// A distress call or alert.
    Distress,
    /// Another station has received it.
    Acknowledge,
    /// A distress message on behalf of another station.
    Relay,
    /// The answer to a relay, which only DSC has.
    RelayAcknowledge,
    /// Silence is imposed for distress traffic.
    Silence,
    /// Normal or limited working may resume.
    Resume,
    /// PAN PAN, or XXX.
    Urgency,
    /// SECURITE, or TTT.
    Safety,
    /// An urgency message: a person is overboard.
    Overboard,
    /// A safety message: a cyclone warning.
    Cyclone,
    /// A false alert is withdrawn.
    Cancel,
    /// A NAVTEX message with subject D, and none of the other forms.
    SearchAndRescue,
}

impl MessageKind {
    /// The name used on the command line and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Distress => "distress",
            Self::Acknowledge => "acknowledge",
            Self::Relay => "relay",
            Self::RelayAcknowledge => "relay-acknowledge",
            Self::Silence => "silence",
            Self::Resume => "resume",
            Self::Urgency => "urgency",
            Self::Safety => "safety",
            Self::Overboard => "overboard",
            Self::Cyclone => "cyclone",
            Self::Cancel => "cancel",
            Self::SearchAndRescue => "search-and-rescue",
        }
    }

    /// What a person would call it.
    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Distress => "distress call",
            Self::Acknowledge => "distress acknowledgement",
            Self::Relay => "distress relay",
            Self::RelayAcknowledge => "acknowledgement of a distress relay",
            Self::Silence => "order of silence",
            Self::Resume => "resumption of working",
            Self::Urgency => "urgency message",
            Self::Safety => "safety message",
            Self::Overboard => "person overboard message",
            Self::Cyclone => "cyclone warning",
            Self::Cancel => "cancellation of a distress alert",
            Self::SearchAndRescue => "search and rescue message",
        }
    }

    /// Whether an alarm may come first: 80.318(a) forbids it before the rest.
    #[cfg(feature = "files")]
    pub(crate) fn follows_an_alarm(self) -> bool {
        matches!(
            self,
            Self::Distress | Self::Relay | Self::Overboard | Self::Cyclone
        )
    }
}

impl fmt::Display for MessageKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
