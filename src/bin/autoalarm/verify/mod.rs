//! `autoalarm verify`.

mod table;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{anyhow, ensure};
use autoalarm::audio::ChannelNumber;
use autoalarm::audio::file::{self, Reader};
use autoalarm::render;
use autoalarm::verify::{Finding, Installed, Outcome, Report, Search, Verdict};
use serde::Serialize;
use serde_json::json;

use crate::terminal;
use crate::text::{escape_controls, spoken_name};
use crate::values;

/// Each channel that is searched holds minutes of audio in memory.
const MOST_CHANNELS: usize = 8;

#[derive(clap::Args)]
#[command(
    after_help = "Exit status: 0 if the alarm conforms, 1 if it does not or cannot be shown to, 2 for trouble."
)]
pub struct VerifyArgs {
    /// The recording, or - for standard input
    file: PathBuf,
    /// Print the table as one JSON object
    #[arg(long)]
    json: bool,
    /// Also draw the alarm and its measurements
    #[arg(long, value_name = "FILE.png")]
    plot: Option<PathBuf>,
    /// Use the wider limits of 80.221(b), for a generator installed before 1983
    #[arg(long = "pre-1983")]
    pre_1983: bool,
    /// Examine only this channel, not the best of them all
    #[arg(long, value_name = "N|left|right")]
    channel: Option<ChannelNumber>,
    /// Ignore the recording before this time
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, value_parser = values::seconds(0.0..=1e9))]
    from: f64,
    /// Ignore the recording after this time
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds(0.0..=1e9))]
    to: Option<f64>,
}

impl VerifyArgs {
    fn check(&self) -> anyhow::Result<()> {
        ensure!(
            self.to.is_none_or(|to| to > self.from),
            "--to is not later than --from\nhint: both count from the start of the recording"
        );
        ensure!(
            !self.file.is_dir(),
            "{} is a folder\nhint: name one recording; `autoalarm detect` finds those in a folder that hold an alarm",
            self.title()
        );
        let real = |path: &Path| path.canonicalize().ok();
        let plot = self.plot.as_deref().and_then(real);
        ensure!(
            plot.is_none() || plot != real(&self.file),
            "the picture would overwrite the recording\nhint: give --plot a name that ends in .png"
        );
        Ok(())
    }

    fn title(&self) -> String {
        terminal::printable(spoken_name(&self.file.to_string_lossy()))
    }
}

pub fn run(args: VerifyArgs) -> anyhow::Result<ExitCode> {
    args.check()?;
    let note = match search(&args)? {
        Outcome::Alarm(finding) => return judge(&args, &finding),
        Outcome::LoneTone(hz) => &format!(
            "one tone of {hz:.0} Hz is pulsed alone: a two-tone alarm that has lost its other \
             tone, or, at 2200 Hz, the navigational warning"
        ),
        Outcome::Nothing => {
            "nothing in it is two tones in turn or a series of dashes, or it is too weak to measure"
        }
    };
    terminal::print(&if args.json {
        let fields = json!({"signal": null, "verdict": "no-alarm", "rows": [], "notes": [note]});
        json_line(&args, false, fields)?
    } else {
        format!("{}: no alarm found\nnote: {note}", args.title())
    })?;
    if args.plot.is_some() {
        terminal::warn("there is no alarm to draw, so no picture was written");
    }
    Ok(ExitCode::FAILURE)
}

fn search(args: &VerifyArgs) -> anyhow::Result<Outcome> {
    let mut reader = Reader::open(&args.file).map_err(unreadable)?;
    let (rate_hz, channel_count) = (reader.rate_hz(), reader.channel_count());
    let channels = match args.channel {
        Some(channel) => channel.index(channel_count).map(|index| index..index + 1)?,
        None => 0..channel_count,
    };
    ensure!(
        channels.len() <= MOST_CHANNELS,
        "{channel_count} channels are more than the {MOST_CHANNELS} that can be searched at once\nhint: choose one with --channel"
    );

    let mut search = Search::new(rate_hz, channel_count, channels, args.from)?;
    let samples_in =
        |seconds: f64| (seconds * f64::from(rate_hz)).round() as u64 * channel_count as u64;
    let wanted = samples_in(args.from)..args.to.map_or(u64::MAX, samples_in);
    let mut position = 0;
    while position < wanted.end
        && let Some(frames) = reader.read().map_err(unreadable)?
    {
        let [from, to] = [wanted.start, wanted.end]
            .map(|at| at.saturating_sub(position).min(frames.len() as u64) as usize);
        search.process(&frames[from..to]);
        position += frames.len() as u64;
    }
    reader.warnings().into_iter().for_each(terminal::warn);
    let seconds = position as f64 / samples_in(1.0) as f64;
    ensure!(
        args.from == 0.0 || args.from < seconds,
        "--from {} is past the end of {}, which lasts {seconds:.1} s\nhint: give an earlier time, in seconds",
        args.from,
        args.title()
    );
    Ok(search.finish())
}

/// The reader's hints end in a `detect` command, which is not what this user wants.
fn unreadable(error: file::Error) -> anyhow::Error {
    let text = error.to_string();
    anyhow!(text.replace(" autoalarm detect ", " autoalarm verify "))
}

fn judge(args: &VerifyArgs, finding: &Finding) -> anyhow::Result<ExitCode> {
    let installed = if args.pre_1983 {
        Installed::Before1983
    } else {
        Installed::From1983
    };
    let report = Report::new(finding, installed);
    let conforms = report.verdict == Verdict::Pass;
    terminal::print(&if args.json {
        json_line(args, conforms, &report)?
    } else {
        table::with_remarks(&args.title(), &report)
    })?;
    if let Some(path) = &args.plot {
        let png = render::verification(finding, &report, &args.title());
        fs::write(path, png).map_err(|error| {
            let hint = "give --plot a file in a folder where you may write";
            anyhow!("cannot write {}: {error}\nhint: {hint}", path.display())
        })?;
    }
    Ok(ExitCode::from(u8::from(!conforms)))
}

fn json_line(
    args: &VerifyArgs,
    conforms: bool,
    fields: impl Serialize,
) -> serde_json::Result<String> {
    #[derive(Serialize)]
    struct Line<'a, Fields> {
        event: &'a str,
        source: &'a str,
        conforms: bool,
        #[serde(flatten)]
        fields: Fields,
    }
    let line = serde_json::to_string(&Line {
        event: "verified",
        source: &args.file.to_string_lossy(),
        conforms,
        fields,
    })?;
    Ok(escape_controls(&line))
}
