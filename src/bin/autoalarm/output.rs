//! Prints what `detect` and `listen` find, and holds the options that they share.

use std::io::{self, Write};
use std::path::PathBuf;

use autoalarm::audio::{ChannelNumber, CommandLine};
use autoalarm::internal::{Trouble, spoken_name};
use autoalarm::receive::{Event, Hook, MonitorOptions, Report};
use autoalarm::traffic::dsc::{CallFormat, ReceivedCall};
use autoalarm::traffic::{Mode, Received};
use clap::builder::PossibleValuesParser;

use crate::nmea::{self, NmeaSocket, NmeaTarget};
use crate::terminal;
use crate::values;

const ALL_MODES: &str = "all";

#[derive(clap::Args)]
pub struct ReceiveArgs {
    /// Print each event as one line of JSON
    #[arg(long)]
    json: bool,

    /// Examine only this channel: a number from 1, left or right [default: each on its own]
    #[arg(long, value_name = "N|left|right", hide_short_help = true)]
    channel: Option<ChannelNumber>,

    /// Also read messages in these modes, separated by commas
    #[arg(long, value_name = "MODES", value_delimiter = ',', ignore_case = true, value_parser = mode_names())]
    read: Vec<String>,

    /// Also print each signal that the detector weighs, with its score and its measurements
    #[arg(long, hide_short_help = true)]
    explain: bool,

    /// Save each alarm in this folder as a WAV clip, from 10 s before it
    #[arg(long, value_name = "DIR")]
    record: Option<PathBuf>,

    /// How long a clip runs after its alarm has ended
    #[arg(long, value_name = "SECONDS", requires = "record", value_parser = values::seconds(0.0..=86_400.0),
          default_value_t = MonitorOptions::default().record_after_seconds, hide_short_help = true)]
    record_after: f64,

    /// Run this command, with no shell, for each alarm, distress call and fault; the details are in AUTOALARM_* variables
    #[arg(long, value_name = "'COMMAND ARG...'")]
    pub exec: Option<CommandLine>,

    /// Read DSC, and give each call to a chart plotter as NMEA 0183
    #[arg(long, value_name = "-|udp:HOST:PORT", hide_short_help = true)]
    nmea: Option<NmeaTarget>,
}

/// What standard output carries.
#[derive(Clone, Copy, PartialEq)]
pub enum OutputStyle {
    Text,
    Json,
    Labels,
    Nmea,
}

fn mode_names() -> PossibleValuesParser {
    let names = Mode::ALL.iter().map(|mode| mode.name());
    PossibleValuesParser::new(names.chain([ALL_MODES]))
}

impl ReceiveArgs {
    pub fn hook(&self) -> Option<Hook> {
        Some(Hook::new(self.exec.clone()?, |text| {
            terminal::warn(Trouble::from_text(&text))
        }))
    }

    pub fn style(&self, has_labels: bool) -> Result<OutputStyle, Trouble> {
        if has_labels && self.explain {
            return Err(Trouble::new(
                "a label track has no place for --explain",
                "leave out one of the two",
            ));
        }
        let has_nmea = self.nmea == Some(NmeaTarget::Stdout);
        Ok(match (self.json, has_labels, has_nmea) {
            (false, false, false) => OutputStyle::Text,
            (true, _, false) => OutputStyle::Json,
            (_, true, false) => OutputStyle::Labels,
            (false, false, true) => OutputStyle::Nmea,
            _ => {
                return Err(Trouble::new(
                    "--nmea - needs standard output to itself",
                    "give --nmea udp:HOST:PORT",
                ));
            }
        })
    }

    pub fn nmea_socket(&self) -> Result<Option<NmeaSocket>, Trouble> {
        match self.nmea {
            Some(NmeaTarget::Udp(address)) => NmeaSocket::open(address).map(Some),
            _ => Ok(None),
        }
    }

    pub fn monitor_options(&self) -> MonitorOptions {
        let is_given = |name| self.read.iter().any(|it| it.eq_ignore_ascii_case(name));
        let is_asked = |mode: &Mode| {
            is_given(mode.name())
                || is_given(ALL_MODES)
                || (*mode == Mode::Dsc && self.nmea.is_some())
        };
        let mut options = MonitorOptions::default();
        options.channel = self.channel;
        options.read = Mode::ALL.iter().copied().filter(is_asked).collect();
        options.explain = self.explain;
        options.record = self.record.clone();
        options.record_after_seconds = self.record_after;
        options
    }
}

/// Prints a report as one line, if it has one. For people, a fault goes to standard error.
pub fn print(report: &Report, style: OutputStyle) -> io::Result<()> {
    match style {
        OutputStyle::Json => return print_line(&report.to_json()),
        OutputStyle::Labels => return report.to_label().map_or(Ok(()), |it| print_line(&it)),
        OutputStyle::Nmea => nmea::print(report)?,
        OutputStyle::Text => {}
    }
    match &report.event {
        Event::Fault { reason, .. } => {
            let (stamp, source) = (stamp(report), spoken_name(&report.source));
            terminal::warn(Trouble::from_text(reason).about(stamp + source));
        }
        // A recording has one line an alarm, at its end.
        Event::Begin(_) if report.utc.is_none() => {}
        Event::Scanned { .. } => {}
        Event::Watching { .. } => terminal::note(&line(report)),
        Event::Candidate(candidate) if style == OutputStyle::Text => {
            print_line(&line(report))?;
            for (name, values) in &candidate.measurements {
                let values = String::from_iter(values.iter().map(|it| format!(" {it:5.2}")));
                print_line(&format!("    {name:24}{values}"))?;
            }
        }
        _ if report.is_repeat() => {}
        _ if let Some(note) = finer_position(report) => terminal::advise(note),
        _ if style == OutputStyle::Nmea => terminal::note(&line(report)),
        _ => print_line(&line(report))?,
    }
    Ok(())
}

/// The last copy of an alert may add decimals to the position, long after the first had its line.
pub fn finer_position(report: &Report) -> Option<String> {
    if let Event::Message(message) = &report.event
        && let Received::Dsc(ReceivedCall { call, .. }) = message.received()
        && call.format() == CallFormat::Distress
        && call.expansion().is_some()
        && !report.summons()
    {
        let (stamp, source) = (stamp(report), spoken_name(&report.source));
        let (ship, position) = (call.casualty()?, call.position()?);
        return Some(format!(
            "{stamp}{source}: the finer position of {ship} is {position}"
        ));
    }
    None
}

/// Standard output is flushed at the end of each line, wherever it goes.
fn print_line(line: &str) -> io::Result<()> {
    writeln!(io::stdout(), "{line}")
}

/// The time of day on a live watch, the summary, and the files that were saved.
pub fn line(report: &Report) -> String {
    let mut line = stamp(report) + &report.summary();
    for path in report.clip.iter().chain(&report.plot) {
        line += &format!(" -> {}", terminal::printable(&path.to_string_lossy()));
    }
    line
}

fn stamp(report: &Report) -> String {
    let utc = report.utc.and_then(|it| jiff::Timestamp::try_from(it).ok());
    utc.map(|time| format!("{time:.0} ")).unwrap_or_default()
}
