//! `autoalarm play`.

mod printer;

use std::env;
use std::ffi::c_int;
use std::process::{Command, ExitCode};
use std::time::Duration;

use autoalarm::audio::ChannelNumber;
use autoalarm::internal::Trouble;
use autoalarm::transmit::ptt::{Ptt, PttLine, RigInput};
use autoalarm::transmit::{self, PlayError, PlayOptions, Purpose};
use signal_hook::consts::signal::*;

use crate::choices::{PURPOSES, RIG_INPUTS, one_of};
use crate::practice::Practice;
use crate::signal::{Level, Signal};
use crate::stop::{Stop, die_of};
use crate::terminal::require;
use crate::values;

/// What asks a transmission to stop. Ctrl-Z is among them: a suspended one helps nobody.
#[cfg(unix)]
const STOP_SIGNALS: &[c_int] = &[SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGTSTP];
#[cfg(not(unix))]
const STOP_SIGNALS: &[c_int] = &[SIGINT, SIGTERM];

const KEYING: &str = "Keying a transmitter";

#[derive(clap::Args)]
pub struct PlayArgs {
    #[command(subcommand)]
    signal: Signal,
    /// The sound card, by the id or name that `autoalarm devices` shows
    #[arg(long, global = true, value_name = "ID|NAME")]
    device: Option<String>,
    /// Sound on this channel alone [default: all]
    #[arg(
        long,
        global = true,
        value_name = "N|left|right",
        hide_short_help = true
    )]
    channel: Option<ChannelNumber>,
    #[command(flatten)]
    level: Level,
    #[command(flatten)]
    keying: KeyingArgs,
    #[command(flatten)]
    practice: Practice,
}

#[derive(clap::Args)]
struct KeyingArgs {
    /// Key a transmitter: rigctld:HOST:PORT, rts:PORT, dtr:PORT or vox
    #[arg(long, global = true, value_name = "HOW", help_heading = KEYING)]
    ptt: Option<Ptt>,
    /// Why you are transmitting; needed for everything except test-tone
    #[arg(long, global = true, value_parser = one_of(PURPOSES), ignore_case = true, help_heading = KEYING)]
    purpose: Option<Purpose>,
    /// With rigctld, the input of the rig that the audio is wired to
    #[arg(long, global = true, value_parser = one_of(RIG_INPUTS), ignore_case = true, value_name = "INPUT", default_value = "mic", help_heading = KEYING, hide_short_help = true)]
    ptt_input: RigInput,
    /// The serial line is low to transmit. Such an interface keys whenever the port is unpowered
    #[arg(long, global = true, help_heading = KEYING, hide_short_help = true)]
    ptt_inverted: bool,
    /// Silence between keying and the signal
    #[arg(long, global = true, value_name = "SECONDS", default_value_t = 0.3, value_parser = values::seconds(0.0..=10.0), help_heading = KEYING, hide_short_help = true)]
    lead: f64,
    /// Silence between the signal and the release
    #[arg(long, global = true, value_name = "SECONDS", default_value_t = 0.1, value_parser = values::seconds(0.0..=10.0), help_heading = KEYING, hide_short_help = true)]
    tail: f64,
    /// Start with this much 1 kHz tone, so that VOX does not clip the signal
    #[arg(long, global = true, value_name = "SECONDS", default_value_t = 0.0, value_parser = values::seconds(0.0..=2.0), help_heading = KEYING, hide_short_help = true)]
    vox_tone: f64,
    /// Cut off any one keying after this long [default: the signal's length plus 5 s]
    #[arg(long, global = true, value_name = "SECONDS", value_parser = values::seconds(1.0..=86_400.0), help_heading = KEYING, hide_short_help = true)]
    time_cap: Option<f64>,
}

impl KeyingArgs {
    fn ptt(&self) -> Result<Option<Ptt>, Trouble> {
        let mut ptt = self.ptt.clone();
        if let Some(Ptt::Line(PttLine::Serial { inverted, .. })) = &mut ptt {
            *inverted = self.ptt_inverted;
        } else {
            require(
                !self.ptt_inverted,
                "only a serial line can be inverted",
                "use --ptt rts:PORT or dtr:PORT, or leave out --ptt-inverted",
            )?;
        }
        if let Some(Ptt::Line(PttLine::Rigctld { input, .. })) = &mut ptt {
            *input = self.ptt_input;
        } else {
            require(
                self.ptt_input == RigInput::Mic,
                "only rigctld can choose the rig's input",
                "use --ptt rigctld:HOST:PORT, or leave out --ptt-input and choose it in the rig's menu",
            )?;
        }
        Ok(ptt)
    }
}

pub fn run(args: PlayArgs) -> Result<ExitCode, Trouble> {
    let mut options = PlayOptions::default();
    options.device = args.device;
    options.channel = args.channel;
    options.amplitude = args.level.amplitude();
    options.ptt = args.keying.ptt()?;
    options.purpose = args.keying.purpose;
    options.lead = Duration::from_secs_f64(args.keying.lead);
    options.vox_tone = Duration::from_secs_f64(args.keying.vox_tone);
    options.tail = Duration::from_secs_f64(args.keying.tail);
    options.time_cap = args.keying.time_cap.map(Duration::from_secs_f64);
    let guardian = options.guardian.insert(Command::new(env::current_exe()?));
    guardian.arg("guardian");
    let programme = args.practice.prepare(args.signal.programme()?)?;

    let stop = Stop::default();
    stop.catch(STOP_SIGNALS)?;
    let printer = printer::start(programme.content());
    let outcome = transmit::play(&programme, options, &stop.flag, |it| printer.send(it));
    drop(printer);
    match (outcome, stop.signal()) {
        (Ok(()), _) => Ok(ExitCode::SUCCESS),
        // A loop in a shell must not go on to key again.
        (Err(PlayError::Stopped), Some(signal)) => Ok(die_of(signal)),
        (Err(error), _) => Err(error.into()),
    }
}

/// The hidden command that [`run`] starts, to hold the transmitter's switch.
pub fn run_guardian() -> Result<ExitCode, Trouble> {
    transmit::ptt::run_guardian()?;
    Ok(ExitCode::SUCCESS)
}
