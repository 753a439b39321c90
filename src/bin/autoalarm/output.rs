//! Prints what `detect` and `listen` find, and holds the options that they share.

use std::io::{self, Write};
use std::path::PathBuf;

use autoalarm::audio::ChannelNumber;
use autoalarm::detect::{AlarmKind, Suspect};
use autoalarm::receive::{Event, Hook, HookCommand, MonitorOptions, ReceivedMessage, Report};
use autoalarm::traffic::Mode;
use clap::builder::PossibleValuesParser;

use crate::signal::within;
use crate::terminal;
use crate::text::{self, rounded, spoken_name};

const ALL_MODES: &str = "all";

#[derive(clap::Args)]
pub struct ReceiveArgs {
    /// Print each event as one line of JSON
    #[arg(long)]
    pub json: bool,

    /// Examine only this channel: a number from 1, left or right [default: each on its own]
    #[arg(long, value_name = "N|left|right")]
    channel: Option<ChannelNumber>,

    /// Also read messages in these modes, separated by commas
    #[arg(long, value_name = "MODES", value_delimiter = ',', ignore_case = true, value_parser = mode_names())]
    read: Vec<String>,

    /// Save each alarm in this folder as a WAV clip, from 10 s before it
    #[arg(long, value_name = "DIR")]
    record: Option<PathBuf>,

    /// How long a clip runs after its alarm has ended
    #[arg(long, value_name = "SECONDS", requires = "record", value_parser = within(0.0..=86_400.0, "s"),
          default_value_t = MonitorOptions::default().record_after_seconds)]
    record_after: f64,

    /// Run this command, with no shell, for each alarm and fault; the details are in AUTOALARM_* variables
    #[arg(long, value_name = "'COMMAND ARG...'")]
    pub exec: Option<HookCommand>,
}

fn mode_names() -> PossibleValuesParser {
    let names = Mode::ALL.iter().map(|mode| mode.name());
    PossibleValuesParser::new(names.chain([ALL_MODES]))
}

impl ReceiveArgs {
    pub fn hook(&self) -> Option<Hook> {
        self.exec
            .clone()
            .map(|command| Hook::new(command, terminal::warn))
    }

    pub fn monitor_options(&self) -> MonitorOptions {
        let is_given = |name| self.read.iter().any(|it| it.eq_ignore_ascii_case(name));
        let is_asked = |mode: &Mode| is_given(mode.name()) || is_given(ALL_MODES);
        let mut options = MonitorOptions::default();
        options.channel = self.channel;
        options.read = Mode::ALL.iter().copied().filter(is_asked).collect();
        options.record = self.record.clone();
        options.record_after_seconds = self.record_after;
        options
    }
}

/// Puts the command's flags into the advice that a report gives.
pub fn name_flags(report: &mut Report) {
    let texts = match &mut report.event {
        Event::Fault { reason, .. } => std::slice::from_mut(reason),
        Event::Scanned { warnings, .. } => warnings,
        _ => return,
    };
    for text in texts {
        *text = terminal::with_flags(text);
    }
}

/// Prints a report as one line, if it has one. For people, a fault goes to standard error.
pub fn print(report: &Report, json: bool) -> io::Result<()> {
    if json {
        return print_line(&report.to_json());
    }
    match (&report.event, sentence(report)) {
        (Event::Fault { reason, .. }, _) => {
            terminal::warn(format_args!("{}: {reason}", heading(report)));
            Ok(())
        }
        // A recording has one line an alarm, at its end.
        (Event::Begin(_), _) if report.utc.is_none() => Ok(()),
        (_, Some(sentence)) => print_line(&sentence),
        (_, None) => Ok(()),
    }
}

pub fn print_line(line: &str) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    writeln!(stdout, "{line}")?;
    stdout.flush()
}

/// A report in words that are safe for a terminal.
pub fn sentence(report: &Report) -> Option<String> {
    let mut text = match &report.event {
        Event::Begin(alarm) => {
            let (title, start) = (title(alarm.kind).to_uppercase(), clock(alarm.start_seconds));
            format!(
                "{title} since {start}, {}",
                strength(alarm.snr_db, &alarm.tones_hz)
            )
        }
        Event::End(alarm) => {
            let span = span(alarm.start_seconds, alarm.end_seconds);
            format!(
                "{} {span}, {}",
                title(alarm.kind),
                strength(alarm.snr_db, &alarm.tones_hz)
            )
        }
        Event::Suspect(suspect) => {
            let span = span(suspect.start_seconds, suspect.end_seconds);
            format!(
                "suspect: nearly a {} {span}, {}",
                title(suspect.kind),
                suspicion(suspect)
            )
        }
        Event::SelfTest(alarm) => format!("self-test: a made-up {} was heard", title(alarm.kind)),
        Event::Message(message) => quote("", message),
        Event::Damaged(message) => quote("damaged ", message),
        Event::Unacknowledged(message) => quote("UNACKNOWLEDGED ", message),
        Event::Recovered { at_seconds, .. } => format!("recovered at {}", clock(*at_seconds)),
        _ => return None,
    };
    for path in report.clip.iter().chain(&report.plot) {
        text += &format!(" -> {}", path.display());
    }
    Some(terminal::printable(&format!("{}: {text}", heading(report))))
}

/// A line of an Audacity label track, for a report that has a start and an end.
pub fn label(report: &Report) -> Option<String> {
    let (start, end, text) = match &report.event {
        Event::End(alarm) => {
            let text = format!(
                "{}, {}",
                title(alarm.kind),
                strength(alarm.snr_db, &alarm.tones_hz)
            );
            (alarm.start_seconds, alarm.end_seconds, text)
        }
        Event::Suspect(suspect) => {
            let text = format!(
                "suspect: nearly a {}, {}",
                title(suspect.kind),
                suspicion(suspect)
            );
            (suspect.start_seconds, suspect.end_seconds, text)
        }
        Event::Message(message) | Event::Damaged(message) => {
            let text = format!("{}: {}", message.mode.name(), one_line(&message.text));
            (message.start_seconds, message.end_seconds, text)
        }
        _ => return None,
    };
    Some(format!(
        "{start:.6}\t{end:.6}\t{}",
        terminal::printable(&text)
    ))
}

/// A time as h:mm:ss.
pub fn clock(seconds: f64) -> String {
    text::clock(seconds, 0)
}

/// The time of day on a live watch, the source, and the channels unless it is only the first.
fn heading(report: &Report) -> String {
    let utc = report
        .utc
        .and_then(|time| jiff::Timestamp::try_from(time).ok());
    let utc = utc.map(|time| format!("{time:.0} ")).unwrap_or_default();
    let numbers: Vec<String> = report.channels.iter().map(usize::to_string).collect();
    let channels = match report.channels[..] {
        [] | [1] => String::new(),
        [only] => format!(" (channel {only})"),
        _ => format!(" (channels {})", numbers.join(", ")),
    };
    format!("{utc}{}{channels}", spoken_name(&report.source))
}

fn title(kind: AlarmKind) -> String {
    match kind {
        AlarmKind::NavigationalWarning => format!("{kind} signal"),
        _ => format!("{kind} alarm"),
    }
}

fn span(start_seconds: f64, end_seconds: f64) -> String {
    format!("from {} to {}", clock(start_seconds), clock(end_seconds))
}

fn suspicion(suspect: &Suspect) -> String {
    let strength = strength(suspect.snr_db, &suspect.tones_hz);
    format!("{strength}: {}; {}", suspect.reason, suspect.hint)
}

fn strength(snr_db: f64, tones_hz: &[f64]) -> String {
    let tones: Vec<String> = tones_hz.iter().map(|hz| format!("{hz:.0}")).collect();
    format!(
        "SNR {:+.1} dB, {} Hz",
        rounded(snr_db, 1),
        tones.join(" and ")
    )
}

fn quote(prefix: &str, message: &ReceivedMessage) -> String {
    let (mode, kind) = (message.mode.name(), message.kind.unwrap_or("message"));
    let span = span(message.start_seconds, message.end_seconds);
    format!("{prefix}{mode} {kind} {span}: {}", one_line(&message.text))
}

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
