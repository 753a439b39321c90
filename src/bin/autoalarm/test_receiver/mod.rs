//! `autoalarm test-receiver`.

mod bell;
mod checklist;
mod series;
mod session;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use autoalarm::audio::ChannelNumber;
use autoalarm::internal::Trouble;
use autoalarm::transmit::Content;
use autoalarm::verify::{ReceiverTest, Verdict};

use crate::signal::Level;
use crate::stop::{Stop, die_of};
use crate::terminal::require;
use crate::{terminal, values};
use TestedAlarm::{Radiotelegraph, Radiotelephone};
use bell::Bell;
use series::TestSeries;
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

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum TestedAlarm {
    /// The two tones
    Radiotelephone,
    /// The dashes
    Radiotelegraph,
}

impl TestReceiverArgs {
    fn series(&self) -> Result<TestSeries, Trouble> {
        let (content, all) = match self.signal {
            Radiotelephone => (Content::Radiotelephone, ReceiverTest::radiotelephone()),
            Radiotelegraph => {
                let all = ReceiverTest::radiotelegraph(self.pre_1969);
                (Content::Radiotelegraph, all)
            }
        };
        require(
            !self.pre_1969 || self.signal == Radiotelegraph,
            "--pre-1969 is for receivers of the dashes",
            "leave it out",
        )?;
        for number in &self.only {
            let last = all.len();
            require(
                (1..=last).contains(number),
                format!("there is no test {number}"),
                format!("give --only numbers from 1 to {last}"),
            )?;
        }
        let is_wanted =
            |(number, _): &(usize, _)| self.only.is_empty() || self.only.contains(number);
        Ok(TestSeries {
            content,
            tests: (1..).zip(all).filter(is_wanted).collect(),
            responses_seconds: Vec::new(),
        })
    }

    /// `listen` takes dashes that come sooner for more of the same alarm, and does not ring again.
    fn pause(&self) -> Duration {
        Duration::from_secs_f64(self.pause.unwrap_or(match self.signal {
            Radiotelephone => 10.0,
            Radiotelegraph => 30.0,
        }))
    }
}

pub fn run(args: TestReceiverArgs) -> Result<ExitCode, Trouble> {
    let (mut series, amplitude) = (args.series()?, args.level.amplitude());
    if let Some(folder) = &args.output {
        checklist::write(folder, &series, amplitude)?;
        return Ok(ExitCode::SUCCESS);
    }

    let bell = match &args.bell {
        Some(device) => Bell::on_card(device, args.bell_channel)?,
        None => Bell::by_key(),
    };
    let stop = Stop::default();
    stop.catch_signals()?;
    let mut session = TestSession {
        pause: args.pause(),
        device: args.device,
        channel: args.channel,
        amplitude,
        bell,
        stop: stop.clone(),
    };
    let outcome = session.run(&mut series);

    // What was learned before any trouble is still worth having.
    match args.json {
        _ if series.responses_seconds.is_empty() => {}
        true => terminal::print(&series.json())?,
        false => terminal::print(&series.table())?,
    }
    if let Some(signal) = stop.signal() {
        return Ok(die_of(signal));
    }
    outcome?;
    let falls_short = series.verdict() > Some(Verdict::Pass);
    Ok(ExitCode::from(u8::from(falls_short)))
}
