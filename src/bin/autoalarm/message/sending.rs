//! The options that say who sends a message, and how.

use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use autoalarm::station::procedure::{Method, Procedure, read_recording};
use autoalarm::station::programme::Part;
use autoalarm::synth::{DEFAULT_PITCH_HZ, DEFAULT_SECONDS};
use autoalarm::traffic::dsc::Band;
use autoalarm::traffic::message::{
    CallSign, Form, Incident, Message, Mmsi, Station, Text, seconds_in,
};
use autoalarm::traffic::morse::Keyer;

use super::facts::named_natures;
use crate::terminal::warn;

/// The middle of the 8 to 16 that 80.319(b) allows.
pub const DEFAULT_WPM: f64 = 12.0;
const HOW: &str = "How it is sent";
const NO_BAND: &str = "DSC needs a band\nhint: give --band hf (which includes MF) or --band vhf";
const NO_POSITION: &str = "the message gives no position\nhint: add --position if there is time";

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Mode {
    Voice,
    Morse,
    Dsc,
    Telex,
}

#[derive(clap::Args)]
pub struct Sending {
    /// Your call sign or registration
    #[arg(long, alias = "callsign")]
    call_sign: Option<CallSign>,
    /// The name of your ship or station
    #[arg(long)]
    name: Option<Text>,
    /// Your nine-digit identity, which DSC needs
    #[arg(long)]
    mmsi: Option<Mmsi>,

    /// What carries the message
    #[arg(long, value_enum, ignore_case = true, default_value_t = Mode::Voice, help_heading = HOW)]
    pub mode: Mode,
    /// By voice, a recording of the call and message [default: espeak-ng speaks them]
    #[arg(long, value_name = "FILE", help_heading = HOW)]
    voice_file: Option<PathBuf>,
    /// In Morse, words a minute, 8 to 16 [default: 12]
    #[arg(long, help_heading = HOW)]
    wpm: Option<f64>,
    /// In Morse, the tone: 300 to 2700 Hz, or to 1350 Hz with an alarm [default: 800]
    #[arg(long, value_name = "HZ", help_heading = HOW)]
    pitch: Option<f64>,
    /// In DSC, hf (which includes MF) or vhf
    #[arg(long, help_heading = HOW)]
    band: Option<Band>,
    #[command(flatten)]
    repeat: Repeat,
}

#[derive(clap::Args)]
pub struct Repeat {
    /// Repeat until stopped, listening this long each time, such as 90 or 3min
    #[arg(long, value_name = "SECONDS", value_parser = interval, help_heading = HOW)]
    pub repeat_every: Option<f64>,
}

fn interval(typed: &str) -> Result<f64, &'static str> {
    let seconds = seconds_in(typed).or_else(|| seconds_in(&format!("{typed} s")));
    seconds
        .filter(|seconds| (1.0..=86_400.0).contains(seconds))
        .ok_or("give a time from 1 s to 24 h, such as 90 or 3min")
}

/// Only the messages that 80.318(a) lets an alarm announce have these options.
#[derive(clap::Args, Default)]
pub struct Alarm {
    /// Leave out the alarm, and all that waits on it
    #[arg(long, help_heading = HOW)]
    immediate: bool,
    /// By voice, the alarm's length, 30 to 60 s [default: 45]
    #[arg(long, value_name = "SECONDS", conflicts_with = "immediate", help_heading = HOW)]
    duration: Option<f64>,
    /// By voice, end the alarm with 10 s of 1300 Hz, as a coast station does
    #[arg(long, conflicts_with = "immediate", help_heading = HOW)]
    coast_station: bool,
}

impl Sending {
    pub fn alone(self, form: Form) -> anyhow::Result<Procedure> {
        self.after_alarm(form, &Alarm::default(), false)
    }

    pub fn after_alarm(
        self,
        form: Form,
        alarm: &Alarm,
        relay_waits: bool,
    ) -> anyhow::Result<Procedure> {
        let method = self.method(alarm, relay_waits)?;
        let from = Station {
            call_sign: self.call_sign,
            name: self.name,
            mmsi: self.mmsi,
        };
        let message = Message { from, form };
        let procedure = Procedure::new(&message, method, alarm.immediate)?;
        // A recording says what it says, whatever the options leave out.
        if self.voice_file.is_none() {
            warn_of_gaps(&message, self.mode);
        }
        Ok(procedure.repeating(self.repeat.repeat_every))
    }

    fn method(&self, alarm: &Alarm, relay_waits: bool) -> anyhow::Result<Method> {
        // An option of another mode most likely means that --mode was forgotten.
        for (is_given, option, mode, name) in [
            (self.wpm.is_some(), "--wpm", Mode::Morse, "morse"),
            (self.pitch.is_some(), "--pitch", Mode::Morse, "morse"),
            (relay_waits, "--wait", Mode::Morse, "morse"),
            (
                self.voice_file.is_some(),
                "--voice-file",
                Mode::Voice,
                "voice",
            ),
            (alarm.duration.is_some(), "--duration", Mode::Voice, "voice"),
            (alarm.coast_station, "--coast-station", Mode::Voice, "voice"),
            (self.band.is_some(), "--band", Mode::Dsc, "dsc"),
        ] {
            if is_given && mode != self.mode {
                bail!(
                    "{option} belongs to another mode\nhint: give --mode {name}, or leave out {option}"
                );
            }
        }
        Ok(match self.mode {
            Mode::Morse => {
                let wpm = self.wpm.unwrap_or(DEFAULT_WPM);
                let keyer = Keyer::for_distress(wpm, self.pitch.unwrap_or(DEFAULT_PITCH_HZ))?;
                Method::Morse { keyer, relay_waits }
            }
            Mode::Voice => Method::Voice {
                alarm_seconds: alarm.duration.unwrap_or(DEFAULT_SECONDS),
                coast_station: alarm.coast_station,
                recording: self.voice_file.as_deref().map(recording).transpose()?,
            },
            Mode::Dsc => Method::Dsc(self.band.context(NO_BAND)?),
            Mode::Telex => Method::Telex,
        })
    }
}

fn recording(path: &Path) -> anyhow::Result<Part> {
    let (speech, warnings) = read_recording(path)?;
    warnings.into_iter().for_each(warn);
    Ok(speech)
}

/// Says what the message lacks. None of it is worth delaying a call for help.
fn warn_of_gaps(Message { from, form }: &Message, mode: Mode) {
    let is_dsc = mode == Mode::Dsc;
    match form {
        Form::Distress(incident) => warn_of_gaps_in(incident, is_dsc),
        Form::Relay { casualty, incident } => {
            if casualty.mmsi.is_none() && (is_dsc || *casualty == Station::default()) {
                let option = if is_dsc {
                    "--casualty-mmsi"
                } else {
                    "--casualty"
                };
                warn(format_args!(
                    "the relay does not say who is in distress\nhint: add {option} if it is known"
                ));
            }
            warn_of_gaps_in(incident, is_dsc);
        }
        Form::Acknowledge { .. }
            if is_dsc && from.mmsi.is_some_and(|mmsi| !mmsi.is_coast_station()) =>
        {
            warn(
                "this is a ship's MMSI, and 47 CFR 80.1117(a) normally leaves a DSC acknowledgement to coast stations\nhint: acknowledge by voice or send a relay, unless the rescue centre advises this",
            )
        }
        Form::Cancel(_)
            if !is_dsc
                && (from.name.is_none() || from.call_sign.is_none() || from.mmsi.is_none()) =>
        {
            warn(
                "47 CFR 80.335 asks for the ship's name, call sign and MMSI\nhint: give --name, --call-sign and --mmsi",
            );
        }
        Form::Urgency(notice) | Form::Safety(notice) | Form::Cyclone(notice)
            if notice.text.is_none() =>
        {
            warn("the message does not say what is wrong\nhint: add --text");
        }
        Form::Overboard(notice) if notice.position.is_none() => warn(NO_POSITION),
        _ => {}
    }
}

fn warn_of_gaps_in(incident: &Incident, is_dsc: bool) {
    if incident.position.is_none() && (is_dsc || incident.place.is_none()) {
        warn(NO_POSITION);
    }
    match &incident.nature {
        None => warn(
            "the message does not give the nature of the distress\nhint: add --nature if there is time",
        ),
        Some(nature) if is_dsc && nature.designated().is_none() => warn(format_args!(
            "DSC has no symbol for the nature \"{}\", so it goes as undesignated\nhint: it has {}",
            nature.name(),
            named_natures()
        )),
        Some(_) => {}
    }
    if is_dsc
        && [&incident.place, &incident.assistance, &incident.details]
            .into_iter()
            .any(Option::is_some)
    {
        warn(
            "DSC cannot carry --place, --assistance or --details\nhint: give them in the voice message that follows",
        );
    }
}
