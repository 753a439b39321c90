//! Why the operator is transmitting, and what each reason allows on the air.

use std::fmt;

use crate::traffic::message::MessageKind;
use crate::transmit::programme::{Content, Programme};

/// Every frequency on which a bench test could be taken for a real emergency.
#[rustfmt::skip]
const DISTRESS_FREQUENCIES_KHZ: [f64; 25] = [
    // 47 CFR 80.313.
    500.0, 2182.0, 8364.0, 121_500.0, 156_750.0, 156_800.0, 243_000.0,
    // Digital selective calling. The dial of a USB set is 1.7 kHz lower, so within the guard band.
    2187.5, 4207.5, 6312.0, 8414.5, 12_577.0, 16_804.5, 156_525.0,
    // Radio Regulations, Appendix 15, as recalled: voice, then telex.
    4125.0, 6215.0, 8291.0, 12_290.0, 16_420.0,
    2174.5, 4177.5, 6268.0, 8376.5, 12_520.0, 16_695.0,
];
const GUARD_BAND_KHZ: f64 = 3.0;

/// Why a transmitter is being keyed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Purpose {
    /// Grave and imminent danger, and the traffic that follows
    Distress,
    /// A very urgent message about the safety of a ship or a person
    Urgency,
    /// A navigational or weather warning
    Safety,
    /// A person overboard, when the help of other ships is needed
    Overboard,
    /// An urgent cyclone warning, from a coast station authorized to give one
    Cyclone,
    /// A bench test with no antenna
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
        Content::Message(MessageKind::Urgency) => &[Urgency],
        Content::Message(MessageKind::Safety) | Content::NavigationalWarning => &[Safety],
        Content::Message(MessageKind::Overboard) => &[Overboard],
        Content::Message(MessageKind::Cyclone) => &[Cyclone],
        Content::FreeText | Content::TestTone => &[Distress, Urgency, Safety, Overboard, Cyclone],
    }
}

/// Why a transmitter will not be keyed.
#[derive(Debug, PartialEq, thiserror::Error)]
#[allow(missing_docs, reason = "each message says it")]
pub enum Refusal {
    #[error("keying a transmitter with {0} needs a purpose{hint}", hint = hint(*.0))]
    NoPurpose(Content),
    #[error("the purpose {1} does not allow {0}{hint}", hint = hint(*.0))]
    WrongPurpose(Content, Purpose),
    #[error(
        "a signal outside the rules may not go on the air\nhint: leave out --off-spec, or connect a dummy load and give --purpose dummy-load"
    )]
    OffSpec,
    #[error(
        "the dial is at {dial_khz} kHz, within {GUARD_BAND_KHZ} kHz of the distress frequency {distress_khz} kHz\nhint: even a dummy load radiates, so tune elsewhere for a test"
    )]
    DistressFrequency { dial_khz: f64, distress_khz: f64 },
}

fn hint(content: Content) -> String {
    let names: Vec<_> = real_purposes(content)
        .iter()
        .map(Purpose::to_string)
        .collect();
    let rule = match content {
        Content::Radiotelephone | Content::Radiotelegraph => " (47 CFR 80.318)",
        _ => "",
    };
    format!(
        "\nhint: give --purpose {} in earnest{rule}, or --purpose dummy-load on the bench",
        names.join("|")
    )
}

/// Whether `programme` may be sent for `purpose`.
pub(super) fn permit(programme: &Programme, purpose: Option<Purpose>) -> Result<(), Refusal> {
    let content = programme.content;
    match purpose {
        Some(Purpose::DummyLoad) => Ok(()),
        _ if programme.off_spec => Err(Refusal::OffSpec),
        Some(purpose) if real_purposes(content).contains(&purpose) => Ok(()),
        Some(purpose) => Err(Refusal::WrongPurpose(content, purpose)),
        None if content == Content::TestTone => Ok(()),
        None => Err(Refusal::NoPurpose(content)),
    }
}

/// Whether a bench test may be made with the dial at `dial_hz`.
pub(super) fn permit_dial(dial_hz: f64) -> Result<(), Refusal> {
    let near = |khz: &f64| (dial_hz - khz * 1000.0).abs() <= GUARD_BAND_KHZ * 1000.0;
    match DISTRESS_FREQUENCIES_KHZ.into_iter().find(near) {
        Some(distress_khz) => Err(Refusal::DistressFrequency {
            dial_khz: dial_hz / 1000.0,
            distress_khz,
        }),
        None => Ok(()),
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_guard_band_ends_exactly_3_khz_from_a_distress_frequency() {
        for hz in [500e3, 4125e3, 8364e3, 156_800e3, 243e6] {
            for side in [-1.0, 1.0] {
                assert!(permit_dial(hz + side * 3000.0).is_err(), "{hz}");
                assert_eq!(permit_dial(hz + side * 3001.0), Ok(()), "{hz}");
            }
        }
    }

    #[test]
    fn the_usb_dial_of_each_dsc_distress_channel_is_refused() {
        for khz in [2185.8, 4205.8, 6310.3, 8412.8, 12_575.3, 16_802.8] {
            assert!(permit_dial(khz * 1000.0).is_err(), "{khz}");
        }
    }
}
