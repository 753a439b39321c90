//! The word, and the help, for each of the library's values that an option can choose.

use autoalarm::audio::wav::SampleType;
use autoalarm::channel::Fading;
use autoalarm::traffic::message::CallForm;
use autoalarm::transmit::Purpose;
use autoalarm::transmit::ptt::RigInput;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

type Choices<T> = &'static [(&'static str, T, &'static str)];

pub const SAMPLE_TYPES: Choices<SampleType> = &[
    ("s16", SampleType::S16, "A 16-bit integer"),
    ("s24", SampleType::S24, "A 24-bit integer"),
    ("f32", SampleType::F32, "A 32-bit float"),
];

#[rustfmt::skip]
pub const FADINGS: Choices<Fading> = &[
    ("good", Fading::Good, "Paths 0.5 ms apart, with a spread of 0.1 Hz: one tone can fade alone, for seconds"),
    ("moderate", Fading::Moderate, "Paths 1 ms apart, with a spread of 0.5 Hz"),
    ("poor", Fading::Poor, "Paths 2 ms apart, with a spread of 1 Hz"),
    ("flutter", Fading::Flutter, "Paths 0.5 ms apart, with a spread of 10 Hz"),
];

#[rustfmt::skip]
pub const CALL_FORMS: Choices<CallForm> = &[
    ("part80", CallForm::Part80, "The call sign alone, as in 47 CFR 80.314"),
    ("gmdss", CallForm::Gmdss, "The name, the call sign and the MMSI, as in Article 32 of the Radio Regulations and taught today"),
];

#[rustfmt::skip]
pub const PURPOSES: Choices<Purpose> = &[
    ("distress", Purpose::Distress, "Grave and imminent danger, and the traffic that follows"),
    ("urgency", Purpose::Urgency, "A very urgent message about the safety of a ship or a person"),
    ("safety", Purpose::Safety, "A navigational or weather warning"),
    ("overboard", Purpose::Overboard, "A person overboard, when the help of other ships is needed"),
    ("cyclone", Purpose::Cyclone, "An urgent cyclone warning, from a coast station authorized to give one"),
    ("dummy-load", Purpose::DummyLoad, "A bench test with no antenna"),
];

#[rustfmt::skip]
pub const RIG_INPUTS: Choices<RigInput> = &[
    ("mic", RigInput::Mic, "The microphone socket"),
    ("data", RigInput::Data, "The rear socket, or the rig's own USB sound card"),
];

/// What clap takes as a `value_parser`.
pub fn one_of<T: Copy + Send + Sync>(choices: Choices<T>) -> impl TypedValueParser<Value = T> {
    let words = (choices.iter()).map(|&(word, _, help)| PossibleValue::new(word).help(help));
    PossibleValuesParser::new(words).try_map(move |typed| {
        let chosen = choices.iter().find(|it| it.0.eq_ignore_ascii_case(&typed));
        chosen.map(|it| it.1).ok_or("no such choice")
    })
}
