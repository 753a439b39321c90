//! `autoalarm test-receiver`.

mod bell;
mod checklist;
mod results;
mod session;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{bail, ensure};
use autoalarm::audio::ChannelNumber;
use autoalarm::transmit::{Content, Programme};
use autoalarm::verify::{ReceiverTest, Verdict};

use crate::signal::Level;
use crate::stop::{Stop, die_of};
use crate::{terminal, values};
use bell::Bell;
use results::TestResults;
use session::TestSession;

#[derive(clap::Args)]
#[command(
    after_help = "It never keys a transmitter. Disconnect any that has VOX.\n\n\
    Exit status: 0 if no test fails, 1 if one does or is uncertain, 2 for trouble."
)]
pub struct TestReceiverArgs {
    /// The alarm that the receiver listens for
    #[arg(ignore_case = true)]
    signal: TestedAlarm,
    /// The sound card that feeds the receiver, by the id or name that `autoalarm devices` shows
    #[arg(long, value_name = "ID|NAME")]
    device: Option<String>,
    /// Sound on this channel alone [default: all]
    #[arg(long, value_name = "N|left|right")]
    channel: Option<ChannelNumber>,
    #[command(flatten)]
    level: Level,
    /// The sound card that hears the bell [default: you press Enter]
    #[arg(long, value_name = "ID|NAME")]
    bell: Option<String>,
    /// The channel that the bell is on [default: any]
    #[arg(long, value_name = "N|left|right", requires = "bell")]
    bell_channel: Option<ChannelNumber>,
    /// The quiet between tests, in which to reset the receiver [default: 10, or 30 for the dashes]
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds(2.0..=600.0))]
    pause: Option<f64>,
    /// Only the tests with these numbers
    #[arg(long, value_name = "N,...", value_delimiter = ',')]
    only: Vec<usize>,
    /// Use the wider limits for an auto alarm with RC timers, approved before October 1969
    #[arg(long = "pre-1969")]
    pre_1969: bool,
    /// Print the table as one JSON object
    #[arg(long)]
    json: bool,
    /// Play nothing: write the series to this folder, as WAV files with a checklist
    #[arg(short, long, value_name = "DIR", conflicts_with_all = ["device", "channel", "bell", "pause", "json"])]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum TestedAlarm {
    /// The two tones
    Radiotelephone,
    /// The dashes
    Radiotelegraph,
}

impl TestedAlarm {
    /// `listen` takes dashes that come sooner for more of the same alarm, and does not ring again.
    fn pause_seconds(self) -> f64 {
        match self {
            Self::Radiotelephone => 10.0,
            Self::Radiotelegraph => 30.0,
        }
    }
}

impl TestReceiverArgs {
    /// What is played, and the tests that were asked for, each with its number.
    fn series(&self) -> anyhow::Result<(Content, Vec<(usize, ReceiverTest)>)> {
        let (content, all) = match self.signal {
            TestedAlarm::Radiotelephone if self.pre_1969 => {
                bail!("--pre-1969 is for receivers of the dashes\nhint: leave it out")
            }
            TestedAlarm::Radiotelephone => {
                (Content::Radiotelephone, ReceiverTest::radiotelephone())
            }
            TestedAlarm::Radiotelegraph => (
                Content::Radiotelegraph,
                ReceiverTest::radiotelegraph(self.pre_1969),
            ),
        };
        for number in &self.only {
            let last = all.len();
            ensure!(
                (1..=last).contains(number),
                "there is no test {number}\nhint: give --only numbers from 1 to {last}"
            );
        }
        let is_wanted =
            |(number, _): &(usize, _)| self.only.is_empty() || self.only.contains(number);
        Ok((content, (1..).zip(all).filter(is_wanted).collect()))
    }
}

pub fn run(args: TestReceiverArgs) -> anyhow::Result<ExitCode> {
    let (content, series) = args.series()?;
    let programme = |test: &ReceiverTest| {
        let clean = Programme::new(content, test.signal.clone()).off_spec();
        test.path.into_iter().fold(clean, Programme::through)
    };
    let amplitude = args.level.amplitude();
    if let Some(folder) = &args.output {
        checklist::write(folder, content, &series, programme, amplitude)?;
        return Ok(ExitCode::SUCCESS);
    }

    let bell = match &args.bell {
        Some(device) => Bell::on_card(device, args.bell_channel)?,
        None => Bell::by_key(),
    };
    let stop = Stop::default();
    stop.catch_signals()?;
    let mut session = TestSession {
        device: args.device,
        channel: args.channel,
        amplitude,
        pause: Duration::from_secs_f64(args.pause.unwrap_or(args.signal.pause_seconds())),
        bell,
        stop: stop.clone(),
    };
    let mut results = TestResults::new(content, series.len());
    let outcome = session.run(series, programme, &mut results);

    // What was learned before any trouble is still worth having.
    if !results.is_empty() {
        terminal::print(&if args.json {
            results.json()
        } else {
            results.table()
        })?;
    }
    if let Some(signal) = stop.signal() {
        return Ok(die_of(signal));
    }
    outcome?;
    Ok(ExitCode::from(u8::from(
        results.verdict() > Some(Verdict::Pass),
    )))
}
