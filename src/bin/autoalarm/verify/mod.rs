//! `autoalarm verify`.

mod json;
mod table;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{anyhow, ensure};
use autoalarm::audio::ChannelNumber;
use autoalarm::audio::file::{self, Reader};
use autoalarm::render;
use autoalarm::verify::{Verdict, Verification, Verifier, VerifyOptions};

use crate::terminal;
use crate::text::spoken_name;
use crate::values;

/// Each channel that is searched holds minutes of audio in memory.
const MOST_CHANNELS: usize = 8;
const NOTHING: &str =
    "nothing in it is two tones in turn or a series of dashes, or it is too weak to measure";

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
    let mut found = measure(&args)?;
    for note in found.iter_mut().flat_map(|it| &mut it.notes) {
        *note = terminal::with_flags(note);
    }
    terminal::print(&if args.json {
        json::verified(&args.file.to_string_lossy(), found.as_ref())?
    } else {
        table::with_remarks(&args.title(), found.as_ref())
    })?;
    match (&args.plot, &found) {
        (Some(path), Some(found)) => {
            fs::write(path, render::verification(found, &args.title())).map_err(|error| {
                let hint = "give --plot a file in a folder where you may write";
                anyhow!("cannot write {}: {error}\nhint: {hint}", path.display())
            })?;
        }
        (Some(_), None) => terminal::warn("there is no alarm to draw, so no picture was written"),
        (None, _) => {}
    }
    let conforms = found.is_some_and(|it| it.verdict == Some(Verdict::Pass));
    Ok(ExitCode::from(u8::from(!conforms)))
}

fn measure(args: &VerifyArgs) -> anyhow::Result<Option<Verification>> {
    let mut reader = Reader::open(&args.file).map_err(unreadable)?;
    let (rate_hz, channel_count) = (reader.rate_hz(), reader.channel_count());
    let mut options = VerifyOptions::default();
    options.pre_1983 = args.pre_1983;
    options.start_seconds = args.from;
    if let Some(channel) = args.channel {
        options.channel = Some(channel.index(channel_count)? + 1);
    }
    ensure!(
        args.channel.is_some() || channel_count <= MOST_CHANNELS,
        "{channel_count} channels are more than the {MOST_CHANNELS} that can be searched at once\nhint: choose one with --channel"
    );

    let mut verifier = Verifier::new(rate_hz, channel_count, &options)?;
    let samples_in =
        |seconds: f64| (seconds * f64::from(rate_hz)).round() as u64 * channel_count as u64;
    let wanted = samples_in(args.from)..args.to.map_or(u64::MAX, samples_in);
    let mut position = 0;
    while position < wanted.end
        && let Some(frames) = reader.read().map_err(unreadable)?
    {
        let [from, to] = [wanted.start, wanted.end]
            .map(|at| at.saturating_sub(position).min(frames.len() as u64) as usize);
        verifier.process(&frames[from..to]);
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
    Ok(verifier.finish())
}

/// The reader's hints end in a `detect` command, which is not what this user wants.
fn unreadable(error: file::Error) -> anyhow::Error {
    let text = error.to_string();
    anyhow!(text.replace(" autoalarm detect ", " autoalarm verify "))
}
