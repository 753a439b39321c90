//! What is amiss in a message, but not worth delaying a call for help.

use autoalarm::internal::Trouble;
use autoalarm::traffic::dsc::Band;
use autoalarm::traffic::message::{
    Acknowledgement, CallSign, Form, Incident, Message, Mmsi, Nature, Relay, Resumption, Station,
};

use super::facts::named_natures;
use crate::terminal;

fn warn(cause: impl std::fmt::Display, step: impl Into<String>) {
    terminal::warn(Trouble::new(cause, step));
}

fn warn_of_no_position() {
    warn(
        "the message gives no position",
        "add --position if there is time",
    );
}

/// A name that is given as a call sign loses its spaces, and by voice is spelled letter by letter.
pub fn warn_of_names(Message { from, form, .. }: &Message) {
    let casualty = match form {
        Form::Acknowledge(Acknowledgement { casualty, .. })
        | Form::Relay(Relay { casualty, .. })
        | Form::Resume(Resumption { casualty, .. }) => casualty.call_sign.as_ref(),
        _ => None,
    };
    let own = from.call_sign.as_ref();
    for (sign, option) in [(own, "--name"), (casualty, "--casualty-name")] {
        if let Some(sign) = sign.filter(|sign| may_be_a_name(sign)) {
            warn(
                format!("{} will be sent as a call sign", sign.as_str()),
                format!("if it is a name, give it with {option}"),
            );
        }
    }
}

/// No call sign has over five letters in a row.
fn may_be_a_name(sign: &CallSign) -> bool {
    let mut runs = sign.as_str().split(|c: char| !c.is_ascii_alphabetic());
    runs.any(|letters| letters.len() > 5)
}

/// Says where a DSC call falls short of ITU-R M.493.
pub fn warn_of_dsc_rules(message: &Message, band: Band) {
    match &message.form {
        Form::Relay(Relay {
            incident, to: None, ..
        }) if band == Band::Hf && incident.position.is_none() => warn(
            "the relay goes to all ships, but on MF/HF ITU-R M.493 wants an area or a station, and a newer set may ignore it",
            "add --position, --area-centre or --to-mmsi",
        ),
        Form::Acknowledge(Acknowledgement {
            casualty, incident, ..
        }) if incident.nature.is_none()
            && !casualty.mmsi.is_some_and(Mmsi::is_overboard_beacon) =>
        {
            warn(
                "the acknowledgement goes as undesignated, and a set may ignore one that differs from its alert",
                "repeat the alert's --nature, --casualty-position and --time",
            )
        }
        _ => {}
    }
}

/// Says what the message lacks.
pub fn warn_of_gaps(Message { from, form, .. }: &Message, is_dsc: bool) {
    match form {
        Form::Distress(incident) => warn_of_gaps_in(incident, is_dsc),
        Form::Relay(Relay {
            casualty, incident, ..
        }) => {
            if casualty.mmsi.is_none() && (is_dsc || *casualty == Station::default()) {
                warn(
                    "the relay does not say who is in distress",
                    format!(
                        "add --casualty{} if it is known",
                        if is_dsc { "-mmsi" } else { "" }
                    ),
                );
            }
            warn_of_gaps_in(incident, is_dsc);
        }
        Form::Acknowledge(_)
            if is_dsc && from.mmsi.is_some_and(|mmsi| !mmsi.is_coast_station()) =>
        {
            warn(
                "this is a ship's MMSI, and 47 CFR 80.1117(a) normally leaves a DSC acknowledgement to coast stations",
                "acknowledge by voice or send a relay, unless the rescue centre advises this",
            )
        }
        Form::Cancel(_)
            if !is_dsc
                && (from.name.is_none() || from.call_sign.is_none() || from.mmsi.is_none()) =>
        {
            warn(
                "47 CFR 80.335 asks for the ship's name, call sign and MMSI",
                "give --name, --call-sign and --mmsi",
            );
        }
        Form::Urgency(notice) | Form::Safety(notice) | Form::Cyclone(notice)
            if notice.text.is_none() =>
        {
            warn("the message does not say what is wrong", "add --text");
        }
        Form::Overboard(notice) if notice.position.is_none() => warn_of_no_position(),
        _ => {}
    }
}

fn warn_of_gaps_in(incident: &Incident, is_dsc: bool) {
    if incident.position.is_none() && (is_dsc || incident.place.is_none()) {
        warn_of_no_position();
    }
    match &incident.nature {
        None => warn(
            "the message does not give the nature of the distress",
            "add --nature if there is time",
        ),
        Some(nature) if is_dsc && nature.designated().is_none() => warn(
            format!(
                "DSC has no symbol for the nature \"{}\", so it goes as undesignated",
                nature.name()
            ),
            suggest_nature(nature.name()),
        ),
        Some(_) => {}
    }
    let words = [&incident.place, &incident.assistance, &incident.details];
    if is_dsc && words.into_iter().any(Option::is_some) {
        warn(
            "DSC cannot carry --place, --assistance or --details",
            "give them in the voice message that follows",
        );
    }
}

/// The symbol is only suggested, as "no fire" mentions one too.
fn suggest_nature(typed: &str) -> String {
    const LONGEST_PHRASE: usize = 3;
    let words = Vec::from_iter(typed.split(|c: char| !c.is_alphabetic()));
    let phrases = (1..=LONGEST_PHRASE).flat_map(|length| words.windows(length));
    let designated = |phrase: &[&str]| phrase.join(" ").parse::<Nature>().ok()?.designated();
    let mentioned = Vec::from_iter(phrases.filter_map(designated));
    let options = (Nature::NAMED.iter().filter(|it| mentioned.contains(it)))
        .map(|nature| format!("--nature {}", nature.name()));
    match Vec::from_iter(options).join(" or ") {
        options if options.is_empty() => format!("it has {}", named_natures()),
        options => format!("if it fits, give {options}"),
    }
}
