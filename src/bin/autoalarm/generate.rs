//! `autoalarm generate`.

use std::fs::{self, File};
use std::io::{self, ErrorKind, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use autoalarm::audio::wav::{SampleType, Wav};
use autoalarm::internal::Trouble;

use crate::choices::{SAMPLE_TYPES, one_of};
use crate::practice::Practice;
use crate::signal::{Level, Signal};
use crate::stop::Stop;
use crate::terminal::{self, require};
use crate::values;

#[derive(clap::Args)]
pub struct GenerateArgs {
    #[command(subcommand)]
    signal: Signal,
    /// The WAV file to write, or - for standard output (required)
    #[arg(short, long, global = true, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Samples a second, 4000 to 768000
    #[arg(long, global = true, value_name = "HZ", default_value_t = 48_000, value_parser = values::sample_rate(4000..=768_000))]
    rate: u32,
    #[command(flatten)]
    level: Level,
    /// How samples are stored
    #[arg(long, global = true, value_parser = one_of(SAMPLE_TYPES), default_value = "s16", hide_short_help = true)]
    format: SampleType,
    #[command(flatten)]
    practice: Practice,
}

pub fn run(args: GenerateArgs) -> Result<ExitCode, Trouble> {
    let programme = args.practice.prepare(args.signal.programme()?)?;
    let path = args.output.ok_or(Trouble::new(
        "there is nowhere to write",
        "add -o FILE.wav, or -o - for a pipe",
    ))?;
    programme.check_rate(args.rate)?;
    let (wav, amplitude) = (Wav::mono(args.rate, args.format), args.level.amplitude());
    let count = (!programme.repeats()).then(|| programme.sample_count(args.rate));
    // Their peak is the level that was asked for, so that they never clip.
    let samples = || programme.samples(args.rate).map(|it| it * amplitude);
    let stream = |sink: &mut dyn io::Write| match wav.stream(sink, count, samples()) {
        // The reader has had all that it wants.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome,
    };

    if path == Path::new("-") {
        require(
            !io::stdout().is_terminal(),
            "standard output is a terminal, which cannot take audio",
            "pipe it to a program, or use -o FILE.wav",
        )?;
        stream(&mut io::stdout().lock())
            .map_err(|error| cannot_write("standard output".as_ref(), &error))?;
    } else if fs::metadata(&path).is_ok_and(|found| !found.is_file()) {
        // A named pipe or a device must be written to, not replaced.
        let outcome = File::create(&path).and_then(|mut sink| stream(&mut sink));
        outcome.map_err(|error| cannot_write(&path, &error))?;
    } else {
        let count = count.ok_or(Trouble::new(
            "--repeat-every never ends, so it cannot go in a file",
            "leave it out, or use -o - for a pipe",
        ))?;

        save(wav, &path, count, samples())?;
    }
    Ok(ExitCode::SUCCESS)
}

fn save(
    wav: Wav,
    path: &Path,
    count: u64,
    samples: impl Iterator<Item = f32>,
) -> Result<(), Trouble> {
    // A signal would strand the half-written draft.
    let stop = Stop::default();
    stop.catch_signals()?;
    let outcome = wav.save_at_least(path, count, samples.take_while(|_| !stop.is_asked()));
    outcome.map_err(|error| match error.kind() {
        ErrorKind::Interrupted => Trouble::new(
            format!("interrupted, so {} was not written", path.display()),
            "run it again",
        ),
        _ => cannot_write(path, &error),
    })?;
    let extension = path.extension().map(|it| it.to_ascii_lowercase());
    if extension.is_some_and(|it| it != "wav" && it != "wave") {
        terminal::warn(Trouble::new(
            format!("{} is a WAV file, whatever its name says", path.display()),
            "name it .wav, or convert it: autoalarm generate ... -o - | ffmpeg -i - FILE",
        ));
    }
    Ok(())
}

fn cannot_write(path: &Path, error: &io::Error) -> Trouble {
    let hint = match error.kind() {
        ErrorKind::NotFound => "make its folder first",
        ErrorKind::IsADirectory => "name a file in that folder",
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
            "make room, lower --rate, or use -o - for a pipe"
        }
        _ => "choose a place where you may write",
    };
    Trouble::new(format!("cannot write {}: {error}", path.display()), hint)
}
