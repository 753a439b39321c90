//! A report in words.

use super::iq::{describe_band, describe_channels};
use super::report::{Event, ReceivedMessage, Report};
use super::timetable::iso_8601;
use crate::detect::{Alarm, AlarmKind, Suspect};
use crate::text::{clock, printable, rounded, spoken_name};
use crate::traffic::Mode;
use crate::traffic::message::MessageKind;
use crate::trouble::Trouble;

impl Report {
    /// One line for a person, with no control codes. Its wording may change.
    pub fn summary(&self) -> String {
        let text = match &self.event {
            Event::Begin(alarm) => {
                let (title, start) = (
                    title(alarm.kind).to_uppercase(),
                    clock(alarm.start_seconds, 0),
                );
                let (whereabouts, heard) = (self.whereabouts(), heard(alarm));
                format!("{title} since {start}{whereabouts}, {heard}")
            }
            Event::End(alarm) => {
                let span = self.span(alarm.start_seconds, alarm.end_seconds);
                format!("{} {span}, {}", title(alarm.kind), heard(alarm))
            }
            Event::Suspect(it) => {
                let (title, span) = (title(it.kind), self.span(it.start_seconds, it.end_seconds));
                format!("suspect: nearly a {title} {span}, {}", suspicion(it))
            }
            Event::Candidate(it) => {
                let (title, span) = (title(it.kind), self.span(it.start_seconds, it.end_seconds));
                let (heard, verdict) = (strength(it.snr_db, &it.tones_hz), it.verdict.name());
                let score = format!("score {:.1} of {:.1} needed", it.score, it.threshold);
                format!("candidate: {title} {span}, {heard}: {verdict}, {score}")
            }
            Event::SelfTest(it) => format!("self-test: a made-up {} was heard", title(it.kind)),
            Event::Message(message) => self.quote("", message),
            Event::Damaged(message) => self.quote("damaged ", message),
            Event::Unacknowledged(message) => self.quote("UNACKNOWLEDGED ", message),
            Event::Watching {
                centre_hz,
                rate_hz,
                channels,
            } => {
                let band = describe_band(*centre_hz, *rate_hz);
                format!("IQ, {band}; watching {}", describe_channels(channels))
            }
            Event::Scanned { seconds, .. } => format!("{} of audio", clock(*seconds, 0)),
            Event::Fault { reason, .. } => format!("FAULT: {}", self.cause(reason)),
            Event::Recovered { at_seconds } => format!("recovered at {}", clock(*at_seconds, 0)),
        };
        printable(&format!("{}: {text}", self.heading()))
    }

    /// A line of an Audacity label track, for a report that has a start and an end.
    pub fn to_label(&self) -> Option<String> {
        let text = match &self.event {
            Event::End(alarm) => format!("{}, {}", title(alarm.kind), heard(alarm)),
            Event::Suspect(it) => {
                format!("suspect: nearly a {}, {}", title(it.kind), suspicion(it))
            }
            Event::Message(it) | Event::Damaged(it) => {
                format!("{}: {}", it.mode.name(), one_line(&it.text))
            }
            _ => return None,
        };
        let (start, end) = self.event.span_seconds()?;
        let text = match &self.heard_on[..] {
            [] => text,
            channels => format!("{}: {text}", describe_channels(channels)),
        };
        let text = printable(&(text + &self.whereabouts()));
        end.map(|end| format!("{start:.6}\t{end:.6}\t{text}"))
    }

    /// The source, and the channels unless it is only the first.
    fn heading(&self) -> String {
        let numbers = Vec::from_iter(self.channels.iter().map(usize::to_string));
        let channels = match self.channels[..] {
            _ if !self.heard_on.is_empty() => format!(" ({})", describe_channels(&self.heard_on)),
            [] | [1] => String::new(),
            [only] => format!(" (channel {only})"),
            _ => format!(" (channels {})", numbers.join(", ")),
        };
        format!("{}{channels}", spoken_name(&self.source))
    }

    /// The cause of a fault, without the source's name, which the heading has given.
    fn cause(&self, reason: &str) -> String {
        let cause = Trouble::from_text(reason).cause;
        match cause.strip_prefix(spoken_name(&self.source)) {
            Some(rest) if rest.starts_with(": ") => rest[2..].to_owned(),
            Some(rest) if rest.starts_with(' ') => format!("it{rest}"),
            _ => cause,
        }
    }

    fn span(&self, start_seconds: f64, end_seconds: f64) -> String {
        let (start, end) = (clock(start_seconds, 0), clock(end_seconds, 0));
        format!("from {start} to {end}{}", self.whereabouts())
    }

    /// The time of day of its start, and the joined file that holds it, in brackets.
    fn whereabouts(&self) -> String {
        let utc = self.start_utc.map(|time| iso_8601(time, 0));
        let file = (self.file.as_ref().zip(self.file_start_seconds))
            .map(|(name, seconds)| format!("{} into {name}", clock(seconds, 0)));
        match Vec::from_iter(utc.into_iter().chain(file)).join(", ") {
            nothing if nothing.is_empty() => nothing,
            text => format!(" ({text})"),
        }
    }

    /// What it is and whom it concerns come first, and then how and when it was heard.
    fn quote(&self, prefix: &str, message: &ReceivedMessage) -> String {
        let (received, text) = (message.received(), one_line(&message.text));
        let when = format!(
            "at {}{}",
            clock(message.start_seconds, 0),
            self.whereabouts()
        );
        let mode = match message.mode {
            Mode::Dsc => return format!("{prefix}{text}; by DSC {when}"),
            Mode::Morse => "Morse",
            other => other.name(),
        };
        let mut title = received
            .kind()
            .map_or("message", MessageKind::title)
            .to_owned();
        if let Some(form) = received.recognized() {
            let casualty = form
                .casualty
                .as_ref()
                .filter(|&it| Some(it) != form.from.as_ref());
            title.extend(casualty.map(|it| format!(" for {it}")));
            title.extend(form.from.as_ref().map(|it| format!(" from {it}")));
        }
        format!("{prefix}{title}, by {mode} {when}: {text}")
    }
}

fn title(kind: AlarmKind) -> String {
    match kind {
        AlarmKind::NavigationalWarning => format!("{kind} signal"),
        _ => format!("{kind} alarm"),
    }
}

fn heard(alarm: &Alarm) -> String {
    strength(alarm.snr_db, &alarm.tones_hz)
}

fn suspicion(suspect: &Suspect) -> String {
    let strength = strength(suspect.snr_db, &suspect.tones_hz);
    format!("{strength}: {}; {}", suspect.reason, suspect.hint)
}

fn strength(snr_db: f64, tones_hz: &[f64]) -> String {
    let tones = Vec::from_iter(tones_hz.iter().map(|hz| format!("{hz:.0}"))).join(" and ");
    format!("SNR {:+.1} dB, {tones} Hz", rounded(snr_db, 1))
}

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
