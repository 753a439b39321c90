//! The answer key: the facts, and every transmission with its time.

use std::fmt::Display;

use super::operator::Operator;
use super::scenario::{Role, Scenario};
use crate::dsp::WORKING_RATE_HZ;
use crate::text::rounded;
use crate::traffic::message::{Arrival, CallSign, MessageKind, Nature};
use crate::transmit::{SentStep, minutes_and_seconds};

/// The paragraph on one station.
pub(super) fn station(operator: &Operator, scenario: &Scenario, snr_db: f64) -> String {
    let (incident, response) = (&scenario.incident, &scenario.response);
    let station = scenario.station(operator.role);
    let mut lines = vec![
        format!("{}\n", operator.role.name()),
        fact("Name", station.name.as_ref()),
        fact(
            "Call sign",
            station.call_sign.as_ref().map(CallSign::as_str),
        ),
        fact("MMSI", station.mmsi),
    ];
    let arrival = response.arrival.map(|arrival| match arrival {
        Arrival::InMinutes(minutes) => format!("in {minutes} minutes"),
        Arrival::At(time) => format!("at {time} UTC"),
    });
    let end_time = format!("{} UTC, in its last message", scenario.end_time);
    match operator.role {
        Role::Casualty => lines.extend([
            fact("Position", incident.position),
            fact("Place", incident.place.as_ref()),
            fact("Time", incident.time.map(|time| format!("{time} UTC"))),
            fact("Nature", incident.nature.as_ref().map(Nature::name)),
            fact("Assistance", incident.assistance.as_ref()),
            fact("Details", incident.details.as_ref()),
        ]),
        Role::Coast => lines.push(fact("Time", Some(end_time))),
        Role::Rescuer => lines.extend([
            fact("Position", response.position),
            fact("Speed", response.speed.map(|it| format!("{it} knots"))),
            fact("Arrives", arrival),
        ]),
    }
    let heard = format!(
        "{} dB over the noise, {:+} Hz off tune{}",
        rounded(snr_db + operator.strength_db, 0),
        rounded(operator.tuning_hz, 0),
        (operator.wpm).map_or_else(String::new, |wpm| format!(", {wpm:.0} wpm"))
    );
    lines.concat() + &fact("Heard", Some(heard)) + "\n"
}

fn fact(label: &str, value: Option<impl Display>) -> String {
    value.map_or_else(String::new, |value| format!("  {label:12}{value}\n"))
}

/// A step with words is named for its message, and in Morse for its part of that.
pub(super) fn step(sample: usize, sender: &Operator, kind: MessageKind, step: &SentStep) -> String {
    let message = match kind {
        MessageKind::Acknowledge => "acknowledgement",
        MessageKind::Resume => "end of the distress traffic",
        MessageKind::Silence => "order for silence",
        kind => kind.name(),
    };
    let title = match step.title.to_lowercase() {
        _ if step.is_wait => "two minutes of quiet, while operators reach their sets".into(),
        title if step.words.is_empty() => title,
        part if sender.wpm.is_some() => format!("{message} ({part})"),
        _ => message.into(),
    };
    let words = String::from_iter(step.words.iter().map(|it| format!("{:9}{it}\n", "")));
    timed(sample, &format!("{}: {title}", sender.role.name())) + &words
}

/// The time is rounded down, so that a player set to it misses nothing.
pub(super) fn timed(sample: usize, heading: &str) -> String {
    let time = minutes_and_seconds(sample as f64 / f64::from(WORKING_RATE_HZ));
    format!("{time:>5}  {heading}\n")
}
