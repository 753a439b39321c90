//! The options that say who sends a message, and how.

use std::path::{Path, PathBuf};

use autoalarm::internal::Trouble;
use autoalarm::quantity::ParseError;
use autoalarm::synth::DEFAULT_PITCH_HZ;
use autoalarm::traffic::dsc::Band;
use autoalarm::traffic::message::{Addressee, CallForm, CallSign, Form, Message, Mmsi, Text};
use autoalarm::traffic::morse::Keyer;
use autoalarm::transmit::{Method, Procedure, ProcedureOptions, Speech};

use super::facts::station;
use super::typed::{self, free_text};
use super::warnings::{warn_of_dsc_rules, warn_of_gaps, warn_of_names};
use crate::choices::{CALL_FORMS, one_of};
use crate::terminal::{require, warn};
use crate::values::{self, ANY, AUDIBLE_HZ};

/// The middle of the 8 to 16 that 80.319(b) allows.
pub const DEFAULT_WPM: f64 = 12.0;
const HOW: &str = "How it is sent";

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum ModeArg {
    Voice,
    Morse,
    Dsc,
    Telex,
}

#[derive(clap::Args)]
pub struct Sending {
    /// Your call sign or registration
    #[arg(long, alias = "callsign", value_parser = typed::call_sign("--name"))]
    call_sign: Option<CallSign>,
    /// The name of your ship or station
    #[arg(long, allow_hyphen_values = true, value_parser = free_text::<Text>)]
    name: Option<Text>,
    /// Your nine-digit identity, which DSC needs
    #[arg(long)]
    mmsi: Option<Mmsi>,

    /// What carries the message
    #[arg(long, value_enum, ignore_case = true, default_value_t = ModeArg::Voice, help_heading = HOW)]
    pub mode: ModeArg,
    /// By voice, how stations are named [default: part80]
    #[arg(long, value_parser = one_of(CALL_FORMS), ignore_case = true, value_name = "FORM", help_heading = HOW, hide_short_help = true)]
    call_form: Option<CallForm>,
    /// By voice, a recording of the call and message [default: espeak-ng speaks them]
    #[arg(long, value_name = "FILE", help_heading = HOW)]
    voice_file: Option<PathBuf>,
    /// In Morse, words a minute, 8 to 16 [default: 12]
    #[arg(long, value_parser = values::words_per_minute, help_heading = HOW, hide_short_help = true)]
    wpm: Option<f64>,
    /// In Morse, the tone: 300 to 2700 Hz, or to 1350 Hz with an alarm [default: 800]
    #[arg(long, value_name = "HZ", value_parser = values::hertz(AUDIBLE_HZ), help_heading = HOW, hide_short_help = true)]
    pitch: Option<f64>,
    /// In DSC, hf (which includes MF) or vhf
    #[arg(long, help_heading = HOW)]
    band: Option<Band>,
    /// In DSC, say that the distress traffic goes on by telex, and not by voice
    #[arg(long, help_heading = HOW, hide_short_help = true)]
    telex_follows: bool,
    #[command(flatten)]
    repeat: Repeat,
}

#[derive(clap::Args)]
pub struct Repeat {
    /// Repeat until stopped, listening this long each time, such as 90 or 3min
    #[arg(long, value_name = "SECONDS", value_parser = interval, help_heading = HOW, hide_short_help = true)]
    pub repeat_every: Option<f64>,
}

fn interval(typed: &str) -> Result<f64, ParseError> {
    // Scripts may rely on this option's reading 1,500 as a second and a half.
    values::seconds(1.0..=86_400.0)(&typed.replace(',', "."))
}

/// Only the messages that 80.318(a) lets an alarm announce have these options.
#[derive(clap::Args, Default)]
pub struct AlarmArgs {
    /// Send the message at once, with no alarm or wait before it
    #[arg(long, help_heading = HOW)]
    immediate: bool,
    /// By voice, the alarm's length, 30 to 60 s [default: 45]
    #[arg(long, value_name = "SECONDS", conflicts_with = "immediate", value_parser = values::seconds(ANY), help_heading = HOW, hide_short_help = true)]
    duration: Option<f64>,
    /// By voice, end the alarm with 10 s of 1300 Hz, as a coast station does
    #[arg(long, conflicts_with = "immediate", help_heading = HOW, hide_short_help = true)]
    coast_station: bool,
    #[arg(skip)]
    pub relay_waits: bool,
}

impl AlarmArgs {
    fn options(&self) -> ProcedureOptions {
        let mut options = ProcedureOptions::default();
        options.immediate = self.immediate;
        options.alarm_seconds = self.duration.unwrap_or(options.alarm_seconds);
        options.coast_station = self.coast_station;
        options.relay_waits = self.relay_waits;
        options
    }
}

impl Sending {
    pub fn alone(self, form: Form) -> Result<Procedure, Trouble> {
        self.after_alarm(form, &AlarmArgs::default())
    }

    pub fn after_alarm(self, form: Form, alarm: &AlarmArgs) -> Result<Procedure, Trouble> {
        let method = self.method(&form, alarm)?;
        let mut message = Message::new(station(self.name, self.call_sign, self.mmsi), form);
        message.call_form = self.call_form.unwrap_or_default();
        message.telex_follows = self.telex_follows;
        let procedure = Procedure::new(&message, method, &alarm.options())?;
        // A recording says what it says, whatever the options leave out.
        if self.voice_file.is_none() {
            warn_of_gaps(&message, self.mode == ModeArg::Dsc);
            warn_of_names(&message);
            if let Some(band) = self.band {
                warn_of_dsc_rules(&message, band);
            }
        }
        Ok(procedure.repeating(self.repeat.repeat_every))
    }

    fn method(&self, form: &Form, alarm: &AlarmArgs) -> Result<Method, Trouble> {
        let in_morse = [
            ("--wpm", self.wpm.is_some()),
            ("--pitch", self.pitch.is_some()),
            ("--wait", alarm.relay_waits),
        ];
        let by_voice = [
            ("--voice-file", self.voice_file.is_some()),
            ("--duration", alarm.duration.is_some()),
            ("--coast-station", alarm.coast_station),
            ("--call-form", self.call_form.is_some()),
        ];
        let relay_to = match form {
            Form::Relay(relay) => relay.to,
            _ => None,
        };
        let to_station = matches!(relay_to, Some(Addressee::Station(_)));
        let in_dsc = [
            ("--band", self.band.is_some()),
            ("--telex-follows", self.telex_follows),
            ("--to-mmsi", to_station),
            ("the area", relay_to.is_some()),
        ];
        require_mode(self.mode == ModeArg::Morse, "morse", &in_morse)?;
        require_mode(self.mode == ModeArg::Voice, "voice", &by_voice)?;
        require_mode(self.mode == ModeArg::Dsc, "dsc", &in_dsc)?;
        Ok(match self.mode {
            ModeArg::Morse => {
                let wpm = self.wpm.unwrap_or(DEFAULT_WPM);
                let keyer = Keyer::for_distress(wpm, self.pitch.unwrap_or(DEFAULT_PITCH_HZ))?;
                Method::Morse(keyer)
            }
            ModeArg::Voice => match &self.voice_file {
                Some(path) => Method::Recording(recording(path)?),
                None => Method::Voice,
            },
            ModeArg::Dsc => Method::Dsc(self.band.ok_or(Trouble::new(
                "DSC needs a band",
                "give --band hf (which includes MF) or --band vhf",
            ))?),
            ModeArg::Telex => Method::Telex,
        })
    }
}

/// Takes the options of one mode, and whether each is given. One that is given in another mode most
/// likely means that --mode was forgotten.
pub fn require_mode(is_chosen: bool, mode: &str, options: &[(&str, bool)]) -> Result<(), Trouble> {
    for (option, is_given) in options {
        require(
            is_chosen || !is_given,
            format!("{option} belongs to another mode"),
            format!("give --mode {mode}, or leave out {option}"),
        )?;
    }
    Ok(())
}

fn recording(path: &Path) -> Result<Speech, Trouble> {
    let (speech, warnings) = Speech::read(path)?;
    warnings.into_iter().for_each(warn);
    Ok(speech)
}
