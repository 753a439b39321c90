//! `autoalarm verify`.

mod json;
mod live;
mod table;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use autoalarm::audio::ChannelNumber;
use autoalarm::audio::file::Reader;
use autoalarm::internal::{STDIN, Trouble, spoken_name};
use autoalarm::render;
use autoalarm::verify::{Verdict, Verification, Verifier, VerifyOptions};

use crate::stop::Stop;
use crate::terminal::{self, require};
use crate::values;

/// Each channel that is searched holds minutes of audio in memory.
const MOST_CHANNELS: usize = 8;
/// Time enough to measure what a pipe has brought.
const STOP_PATIENCE: Duration = Duration::from_secs(60);

#[derive(clap::Args)]
#[command(
    after_help = "Exit status: 0 if the alarm conforms, 1 if it does not or cannot be shown to, 2 for trouble."
)]
pub struct VerifyArgs {
    /// The recording, or - for standard input
    #[arg(required_unless_present_any = ["live", "device"])]
    file: Option<PathBuf>,
    /// Show the tones, durations and levels twice a second, from a sound card unless a file is named
    #[arg(long, conflicts_with_all = ["plot", "from", "to"])]
    live: bool,
    /// The sound card for --live, by the id or name that `autoalarm devices` shows
    #[arg(
        long,
        value_name = "ID|NAME",
        requires = "live",
        conflicts_with = "file"
    )]
    device: Option<String>,
    /// Print the table, or each live reading, as one JSON object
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
    fn check(&self, file: &Path) -> Result<(), Trouble> {
        require(
            self.to.is_none_or(|to| to > self.from),
            "--to is not later than --from",
            "both count from the start of the recording",
        )?;
        require(
            !file.is_dir(),
            format!("{} is a folder", title(file)),
            "name one recording; `autoalarm detect` finds those in a folder that hold an alarm",
        )?;
        let real = |path: &Path| path.canonicalize().ok();
        let plot = self.plot.as_deref().and_then(real);
        require(
            plot.is_none() || plot != real(file),
            "the picture would overwrite the recording",
            "give --plot a name that ends in .png",
        )?;
        Ok(())
    }

    fn options(&self, channel_count: usize) -> Result<VerifyOptions, Trouble> {
        let mut options = VerifyOptions::default();
        options.pre_1983 = self.pre_1983;
        options.start_seconds = self.from;
        if let Some(channel) = self.channel {
            options.channel = Some(channel.index(channel_count)? + 1);
        }
        require(
            self.channel.is_some() || channel_count <= MOST_CHANNELS,
            format!(
                "{channel_count} channels are more than the {MOST_CHANNELS} that can be searched at once"
            ),
            "choose one with --channel",
        )?;
        Ok(options)
    }
}

fn title(file: &Path) -> String {
    terminal::printable(spoken_name(&file.to_string_lossy()))
}

pub fn run(args: VerifyArgs) -> Result<ExitCode, Trouble> {
    // What a pipe has brought cannot be read again, so Ctrl-C only ends it.
    let stop = Stop::default();
    if (args.file.as_ref()).is_none_or(|file| file == STDIN || !file.is_file()) {
        stop.catch_signals()?;
        stop.insist_after(STOP_PATIENCE);
    }
    let options = |channel_count| args.options(channel_count);
    let Some(file) = &args.file else {
        return live::from_card(args.device.as_deref(), options, args.json, &stop);
    };
    args.check(file)?;
    let reader = Reader::open_until(file, &stop.flag)?;
    let options = options(reader.channel_count())?;
    if args.live {
        return live::from_recording(reader, &file.to_string_lossy(), &options, args.json);
    }

    let title = title(file);
    let found = measure(reader, &title, &options, args.to, &stop)?;

    terminal::print(&if args.json {
        json::verified(&file.to_string_lossy(), found.as_ref()).map_err(Trouble::bare)?
    } else {
        table::with_remarks(&title, found.as_ref())
    })?;
    match (&args.plot, &found) {
        (Some(path), Some(found)) => {
            fs::write(path, render::verification(found, &title)).map_err(|error| {
                let hint = "give --plot a file in a folder where you may write";
                Trouble::new(format!("cannot write {}: {error}", path.display()), hint)
            })?;
        }
        (Some(_), None) => terminal::warn(Trouble::bare(
            "there is no alarm to draw, so no picture was written",
        )),
        (None, _) => {}
    }
    let conforms = found.is_some_and(|it| it.verdict == Some(Verdict::Pass));
    Ok(ExitCode::from(u8::from(!conforms)))
}

fn measure(
    mut reader: Reader,
    title: &str,
    options: &VerifyOptions,
    to_seconds: Option<f64>,
    stop: &Stop,
) -> Result<Option<Verification>, Trouble> {
    let (rate_hz, channel_count) = (reader.rate_hz(), reader.channel_count());
    let from_seconds = options.start_seconds;
    let mut verifier = Verifier::new(rate_hz, channel_count, options)?;
    let samples_in =
        |seconds: f64| (seconds * f64::from(rate_hz)).round() as u64 * channel_count as u64;
    let wanted = samples_in(from_seconds)..to_seconds.map_or(u64::MAX, samples_in);
    let mut position = 0;
    while position < wanted.end && !stop.is_asked() {
        let frames = match reader.read() {
            Ok(Some(frames)) => frames,
            Err(error) if !stop.is_asked() => return Err(error.into()),
            _ => break,
        };
        let [from, to] = [wanted.start, wanted.end]
            .map(|at| at.saturating_sub(position).min(frames.len() as u64) as usize);
        verifier.process(&frames[from..to]);
        position += frames.len() as u64;
    }
    let seconds = position as f64 / samples_in(1.0) as f64;
    if stop.is_asked() {
        terminal::note(&format!("stopped: measuring the {seconds:.1} s that came"));
    } else {
        reader.warnings().into_iter().for_each(terminal::warn);
    }
    require(
        from_seconds == 0.0 || from_seconds < seconds,
        format!("--from {from_seconds} is past the end of {title}, which lasts {seconds:.1} s"),
        "give an earlier time, in seconds",
    )?;
    Ok(verifier.finish())
}
