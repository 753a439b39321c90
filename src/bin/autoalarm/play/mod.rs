//! `autoalarm play`.

mod desk;

use std::process::ExitCode;
use std::time::Duration;

use anyhow::ensure;
use autoalarm::audio::ChannelNumber;
use autoalarm::transmit::programme::Programme;
use autoalarm::transmit::ptt::{Line, Ptt};
use autoalarm::transmit::{self, Purpose, Settings};

use crate::guardian;
use crate::signal::{Level, Signal, within};
use desk::Desk;

const KEYING: &str = "Keying a transmitter";

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    signal: Signal,
    /// The sound card, by the id or name that `autoalarm devices` shows
    #[arg(long, global = true, value_name = "ID|NAME")]
    device: Option<String>,
    /// Sound on this channel alone [default: all]
    #[arg(long, global = true, value_name = "N|left|right")]
    channel: Option<ChannelNumber>,
    #[command(flatten)]
    level: Level,
    #[command(flatten)]
    keying: Keying,
}

#[derive(clap::Args)]
struct Keying {
    /// Key a transmitter: rigctld:HOST:PORT, rts:PORT, dtr:PORT or vox
    #[arg(long, global = true, value_name = "HOW", help_heading = KEYING)]
    ptt: Option<Ptt>,
    /// Why you are transmitting; all but test-tone need one
    #[arg(long, global = true, value_enum, ignore_case = true, help_heading = KEYING)]
    purpose: Option<Purpose>,
    /// The serial line is low to transmit. Such an interface keys whenever the port is unpowered
    #[arg(long, global = true, help_heading = KEYING)]
    ptt_inverted: bool,
    /// Silence between keying and the signal
    #[arg(long, global = true, value_name = "SECONDS", default_value_t = 0.3, value_parser = within(0.0..=10.0, "s"), help_heading = KEYING)]
    lead: f64,
    /// Silence between the signal and the release
    #[arg(long, global = true, value_name = "SECONDS", default_value_t = 0.1, value_parser = within(0.0..=10.0, "s"), help_heading = KEYING)]
    tail: f64,
    /// Start with this much 1 kHz tone, so that VOX does not clip the signal
    #[arg(long, global = true, value_name = "SECONDS", default_value_t = 0.0, value_parser = within(0.0..=2.0, "s"), help_heading = KEYING)]
    vox_tone: f64,
    /// Cut off any one keying after this long [default: 5 s over its own length]
    #[arg(long, global = true, value_name = "SECONDS", value_parser = within(1.0..=86_400.0, "s"), help_heading = KEYING)]
    time_cap: Option<f64>,
}

impl Keying {
    fn ptt(&self) -> anyhow::Result<Option<Ptt>> {
        let mut ptt = self.ptt.clone();
        if let Some(Ptt::Line(Line::Serial { inverted, .. })) = &mut ptt {
            *inverted = self.ptt_inverted;
        } else {
            ensure!(
                !self.ptt_inverted,
                "only a serial line can be inverted\nhint: use --ptt rts:PORT or dtr:PORT, or leave out --ptt-inverted"
            );
        }
        Ok(ptt)
    }
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let settings = Settings {
        device: args.device,
        channel: args.channel,
        amplitude: args.level.amplitude(),
        ptt: args.keying.ptt()?,
        purpose: args.keying.purpose,
        lead_seconds: args.keying.lead,
        vox_tone_seconds: args.keying.vox_tone,
        tail_seconds: args.keying.tail,
        time_cap: args.keying.time_cap.map(Duration::from_secs_f64),
    };
    let programme = args.signal.programme()?;
    let desk = Desk::open(programme.content, warnings(&programme, &settings))?;
    let outcome = transmit::transmit(&programme, &settings, guardian::command()?, &desk);
    let signal = desk.close();
    match outcome {
        Ok(()) => Ok(ExitCode::SUCCESS),
        // A loop in a shell must not go on to key again.
        Err(transmit::Error::Stopped) => Ok(crate::stop::die_of(signal)),
        Err(error) => Err(error.into()),
    }
}

fn warnings(programme: &Programme, settings: &Settings) -> Vec<String> {
    let mut warnings = Vec::new();
    if settings.ptt.is_none() && settings.purpose.is_some() {
        warnings.push("there is no --ptt, so no transmitter will be keyed".to_owned());
    }
    let once_round = programme.parts.len() + programme.repeat.len();
    let transmissions = programme.transmissions().take(once_round);
    let longest = transmissions
        .map(|each| settings.keyed_seconds(&each))
        .fold(0.0, f64::max);
    if settings
        .time_cap
        .is_some_and(|cap| cap.as_secs_f64() < longest)
    {
        warnings.push(format!(
            "--time-cap will cut short a transmission of {longest:.1} s"
        ));
    }
    warnings
}
