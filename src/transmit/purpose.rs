//! Why the operator is transmitting, and what each reason allows on the air.

use std::fmt;

use super::programme::{Content, Programme};
use crate::traffic::message::MessageKind;
use crate::trouble::{Explain, Remedy, Trouble};

/// Why a transmitter is being keyed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose {
    /// Grave and imminent danger, and the traffic that follows.
    Distress,
    /// A very urgent message about the safety of a ship or a person.
    Urgency,
    /// A navigational or weather warning.
    Safety,
    /// A person overboard, when the help of other ships is needed.
    Overboard,
    /// An urgent cyclone warning, from a coast station authorized to give one.
    Cyclone,
    /// A bench test with no antenna.
    DummyLoad,
}

/// The one table of which real purposes allow what. A dummy load allows anything.
fn real_purposes(content: Content) -> &'static [Purpose] {
    use Purpose::{Cyclone, Distress, Overboard, Safety, Urgency};
    match content {
        // 47 CFR 80.318(a).
        Content::Radiotelephone | Content::Radiotelegraph => &[Distress, Cyclone, Overboard],
        Content::Message(
            MessageKind::Distress
            | MessageKind::Acknowledge
            | MessageKind::Relay
            | MessageKind::RelayAcknowledge
            | MessageKind::Silence
            | MessageKind::Resume
            | MessageKind::Cancel,
        ) => &[Distress],
        Content::Message(MessageKind::Urgency | MessageKind::SearchAndRescue) => &[Urgency],
        Content::Message(MessageKind::Safety) | Content::NavigationalWarning => &[Safety],
        Content::Message(MessageKind::Overboard) => &[Overboard],
        Content::Message(MessageKind::Cyclone) => &[Cyclone],
        Content::FreeText | Content::TestTone => &[Distress, Urgency, Safety, Overboard, Cyclone],
    }
}

/// Why a transmitter will not be keyed.
#[derive(Debug, PartialEq, thiserror::Error)]
#[error("{}", self.explain())]
#[non_exhaustive]
#[allow(missing_docs, reason = "each name says it")]
pub enum Refusal {
    NoPurpose(Content),
    WrongPurpose(Content, Purpose),
    OffSpec,
    Practice,
    #[non_exhaustive]
    DistressFrequency {
        low_khz: f64,
        high_khz: f64,
        distress_khz: f64,
    },
}

impl Explain for Refusal {
    fn explain(&self) -> Trouble {
        let (cause, remedy) = match *self {
            Self::NoPurpose(content) => (
                format!("keying a transmitter with {content} needs a purpose"),
                in_earnest(content),
            ),
            Self::WrongPurpose(content, purpose) => (
                format!("the purpose {purpose} does not allow {content}"),
                in_earnest(content),
            ),
            Self::OffSpec => (
                "a signal outside the rules may not go on the air".into(),
                Remedy::KeepWithinRules,
            ),
            Self::Practice => (
                "practice audio may not go on the air".into(),
                Remedy::LeaveOutPractice,
            ),
            Self::DistressFrequency {
                low_khz,
                high_khz,
                distress_khz,
            } => {
                let cause = format!(
                    "the rig is set to occupy {low_khz} to {high_khz} kHz, \
                     on or beside the distress frequency {distress_khz} kHz"
                );
                return Trouble::new(
                    cause,
                    "even a dummy load radiates, so tune both dials elsewhere for a test",
                );
            }
        };
        Trouble::new(cause, remedy).or(Remedy::UseDummyLoad)
    }
}

fn in_earnest(content: Content) -> Remedy {
    let names = Vec::from_iter(real_purposes(content).iter().map(Purpose::to_string));
    let rule = match content {
        Content::Radiotelephone | Content::Radiotelegraph => " (47 CFR 80.318)",
        _ => "",
    };
    Remedy::StatePurpose(format!("{} in earnest{rule}", names.join("|")))
}

/// Whether `programme` may be sent for `purpose`.
pub(super) fn permit(programme: &Programme, purpose: Option<Purpose>) -> Result<(), Refusal> {
    let content = programme.content();
    match purpose {
        Some(Purpose::DummyLoad) => Ok(()),
        _ if programme.off_spec => Err(Refusal::OffSpec),
        _ if programme.path.is_some() => Err(Refusal::Practice),
        Some(purpose) if real_purposes(content).contains(&purpose) => Ok(()),
        Some(purpose) => Err(Refusal::WrongPurpose(content, purpose)),
        None if content == Content::TestTone => Ok(()),
        None => Err(Refusal::NoPurpose(content)),
    }
}

impl fmt::Display for Purpose {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Distress => "distress",
            Self::Urgency => "urgency",
            Self::Safety => "safety",
            Self::Overboard => "overboard",
            Self::Cyclone => "cyclone",
            Self::DummyLoad => "dummy-load",
        })
    }
}
