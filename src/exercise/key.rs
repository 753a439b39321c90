//! The answer key: the facts, and every transmission with its time.

use super::operator::Operator;
use super::options::ExerciseOptions;
use super::scenario::{Role, Scenario};
use crate::text::rounded;
use crate::traffic::message::{Arrival, MessageKind};

/// One step of one transmission.
pub(super) struct KeyEntry {
    pub(super) seconds: f64,
    pub(super) role: Role,
    pub(super) kind: MessageKind,
    pub(super) is_wait: bool,
    pub(super) title: String,
    pub(super) words: Vec<String>,
}

pub(super) fn write(
    options: &ExerciseOptions,
    variant: usize,
    scenario: &Scenario,
    operators: &[Operator; 3],
    entries: &[KeyEntry],
    total_seconds: f64,
) -> String {
    let mut lines = vec![format!(
        "Answer key: exercise {}, seed {}",
        variant + 1,
        options.seed
    )];
    for (role, operator) in Role::ALL.into_iter().zip(operators) {
        lines.extend([String::new(), role.name().into()]);
        let heard = ("Heard", Some(how_heard(operator, options.snr_db)));
        for (label, fact) in facts(role, scenario).into_iter().chain([heard]) {
            lines.extend(fact.map(|fact| format!("  {label:12}{fact}")));
        }
    }
    lines.push(String::new());
    for entry in entries {
        let time = player_time(entry.seconds);
        lines.push(format!(
            "{time:>5}  {}: {}",
            entry.role.name(),
            title(entry, options.morse_wpm.is_some())
        ));
        lines.extend(entry.words.iter().map(|words| format!("{:9}{words}", "")));
    }
    lines.push(format!(
        "{:>5}  End of the recording\n",
        player_time(total_seconds)
    ));
    lines.join("\n")
}

fn facts(role: Role, scenario: &Scenario) -> Vec<(&'static str, Option<String>)> {
    fn shown(fact: &Option<impl ToString>) -> Option<String> {
        fact.as_ref().map(ToString::to_string)
    }
    let (station, incident, response) = (
        scenario.station(role),
        &scenario.incident,
        &scenario.response,
    );
    let mut facts = vec![
        ("Name", shown(&station.name)),
        (
            "Call sign",
            station.call_sign.as_ref().map(|it| it.as_str().into()),
        ),
        ("MMSI", shown(&station.mmsi)),
    ];
    match role {
        Role::Casualty => facts.extend([
            ("Position", shown(&incident.position)),
            ("Place", shown(&incident.place)),
            ("Time", incident.time.map(|time| format!("{time} UTC"))),
            (
                "Nature",
                incident.nature.as_ref().map(|it| it.name().into()),
            ),
            ("Assistance", shown(&incident.assistance)),
            ("Details", shown(&incident.details)),
        ]),
        Role::Coast => facts.push((
            "Time",
            Some(format!("{} UTC, in its last message", scenario.end_time)),
        )),
        Role::Rescuer => facts.extend([
            ("Position", shown(&response.position)),
            ("Speed", response.speed.map(|it| format!("{it} knots"))),
            (
                "Arrives",
                response.arrival.map(|arrival| match arrival {
                    Arrival::InMinutes(minutes) => format!("in {minutes} minutes"),
                    Arrival::At(time) => format!("at {time} UTC"),
                }),
            ),
        ]),
    }
    facts
}

fn how_heard(operator: &Operator, snr_db: f64) -> String {
    let speed = operator.wpm.map(|wpm| format!(", {wpm:.0} wpm"));
    format!(
        "{} dB over the noise, {:+} Hz off tune{}",
        rounded(snr_db + operator.strength_db, 0),
        rounded(operator.tuning_hz, 0),
        speed.unwrap_or_default()
    )
}

/// A step with words is named for its message, and in Morse for its part of that.
fn title(entry: &KeyEntry, is_morse: bool) -> String {
    let message = match entry.kind {
        MessageKind::Acknowledge => "acknowledgement",
        MessageKind::Resume => "end of the distress traffic",
        MessageKind::Silence => "order for silence",
        kind => kind.name(),
    };
    match entry.title.to_lowercase() {
        _ if entry.is_wait => "two minutes of quiet, while operators reach their sets".into(),
        step if entry.words.is_empty() => step,
        step if is_morse => format!("{message} ({step})"),
        _ => message.into(),
    }
}

/// Minutes and seconds, rounded down so that a player set to them misses nothing.
fn player_time(seconds: f64) -> String {
    format!("{}:{:02}", seconds as u64 / 60, seconds as u64 % 60)
}
