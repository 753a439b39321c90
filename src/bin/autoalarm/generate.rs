//! `autoalarm generate`.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, ErrorKind, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, anyhow, ensure};
use autoalarm::audio::wav::{SampleType, Wav};
use autoalarm::transmit::Programme;

use crate::practice::Practice;
use crate::signal::{Level, Signal};
use crate::stop::Stop;
use crate::terminal;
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
    #[arg(long, global = true, value_enum, default_value_t = SampleTypeArg::S16)]
    format: SampleTypeArg,
    #[command(flatten)]
    practice: Practice,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum SampleTypeArg {
    S16,
    S24,
    F32,
}

pub fn run(args: GenerateArgs) -> anyhow::Result<ExitCode> {
    let programme = args.practice.prepare(args.signal.programme()?);
    let path = args
        .output
        .context("there is nowhere to write\nhint: add -o FILE.wav, or -o - for a pipe")?;
    programme.check_rate(args.rate)?;
    args.practice.check(&programme, args.rate)?;
    let format = match args.format {
        SampleTypeArg::S16 => SampleType::S16,
        SampleTypeArg::S24 => SampleType::S24,
        SampleTypeArg::F32 => SampleType::F32,
    };
    let recording = Recording {
        programme,
        amplitude: args.level.amplitude(),
        rate_hz: args.rate,
        wav: Wav::mono(args.rate, format),
    };

    if path == Path::new("-") {
        ensure!(
            !io::stdout().is_terminal(),
            "standard output is a terminal, which cannot take audio\nhint: pipe it to a program, or use -o FILE.wav"
        );
        recording
            .stream(io::stdout().lock())
            .map_err(|error| cannot_write("standard output".as_ref(), &error))?;
    } else if fs::metadata(&path).is_ok_and(|found| !found.is_file()) {
        // A named pipe or a device must be written to, not replaced.
        File::create(&path)
            .and_then(|sink| recording.stream(sink))
            .map_err(|error| cannot_write(&path, &error))?;
    } else {
        recording.save(&path)?;
        warn_of_extension(&path);
    }
    Ok(ExitCode::SUCCESS)
}

fn warn_of_extension(path: &Path) {
    let is_wav = |extension: &OsStr| {
        ["wav", "wave"]
            .iter()
            .any(|wav| extension.eq_ignore_ascii_case(wav))
    };
    if !path.extension().is_none_or(is_wav) {
        terminal::warn(format_args!(
            "{} is a WAV file, whatever its name says\nhint: name it .wav, or convert it: autoalarm generate ... -o - | ffmpeg -i - FILE",
            path.display()
        ));
    }
}

/// A programme as it is to be written.
struct Recording {
    programme: Programme,
    amplitude: f32,
    rate_hz: u32,
    wav: Wav,
}

impl Recording {
    /// Without any repeats.
    fn sample_count(&self) -> u64 {
        self.programme.sample_count(self.rate_hz)
    }

    /// The samples, whose peak is the level that was asked for, so that they never clip.
    fn samples(&self) -> impl Iterator<Item = f32> {
        let samples = self.programme.samples(self.rate_hz);
        samples.map(|sample| sample * self.amplitude)
    }

    fn stream(&self, sink: impl io::Write) -> io::Result<()> {
        let sample_count = (!self.programme.repeats()).then(|| self.sample_count());
        match self.wav.stream(sink, sample_count, self.samples()) {
            // The reader has had all that it wants.
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            outcome => outcome,
        }
    }

    fn save(&self, path: &Path) -> anyhow::Result<()> {
        ensure!(
            !self.programme.repeats(),
            "--repeat-every never ends, so it cannot go in a file\nhint: leave it out, or use -o - for a pipe"
        );
        ensure!(
            self.wav.holds(self.sample_count()),
            "this is more than the 4 GiB that a WAV file holds\nhint: lower --rate, or use -o - for a pipe"
        );
        let samples = self.samples();
        // A signal would strand the half-written draft.
        let stop = Stop::default();
        stop.catch_signals()?;
        let samples = samples.map(|sample| match stop.is_asked() {
            false => Ok(sample),
            true => Err(ErrorKind::Interrupted.into()),
        });
        let outcome = self.wav.try_save(path, samples);
        outcome.map_err(|error| match error.kind() {
            ErrorKind::Interrupted => anyhow!("interrupted, so {} was not written", path.display()),
            _ => cannot_write(path, &error),
        })
    }
}

fn cannot_write(path: &Path, error: &io::Error) -> anyhow::Error {
    let hint = match error.kind() {
        ErrorKind::NotFound => "make its folder first",
        ErrorKind::IsADirectory => "name a file in that folder",
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
            "make room, or lower --rate"
        }
        _ => "choose a place where you may write",
    };
    anyhow!("cannot write {}: {error}\nhint: {hint}", path.display())
}
