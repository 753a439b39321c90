//! Makes recordings for the tests, and checks what is found in them.

use std::fs;
use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use autoalarm::channel::Channel;
use autoalarm::synth::{self, Sequence};
use serde_json::Value;
use tempfile::TempDir;

use crate::common::{autoalarm, events, stderr, succeed};

pub const RATE_HZ: u32 = 8000;
pub const ALARM_SECONDS: f64 = 30.0;
const AMPLITUDE: f32 = 0.25;

/// The signal with a little noise, as a receiver gives it.
pub fn received(signal: &Sequence, rate_hz: u32) -> Vec<f32> {
    let samples = signal.samples(rate_hz).map(|sample| AMPLITUDE * sample);
    Channel::new(1)
        .noise(25.0)
        .apply(samples, rate_hz, AMPLITUDE)
        .collect()
}

pub fn quiet(seconds: f64) -> Sequence {
    Sequence::new().gap(seconds)
}

pub fn alarm_between(before_seconds: f64, after_seconds: f64) -> Sequence {
    let alarm = synth::radiotelephone(ALARM_SECONDS).unwrap();
    quiet(before_seconds).then(&alarm).gap(after_seconds)
}

pub fn wav(signal: &Sequence) -> Vec<u8> {
    wav_of(&[received(signal, RATE_HZ)], RATE_HZ)
}

/// A float WAV file, written by hound.
pub fn wav_of(channels: &[Vec<f32>], rate_hz: u32) -> Vec<u8> {
    let spec = hound::WavSpec {
        channels: channels.len() as u16,
        sample_rate: rate_hz,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut file = Cursor::new(Vec::new());
    let mut writer = hound::WavWriter::new(&mut file, spec).unwrap();
    for frame in 0..channels[0].len() {
        for channel in channels {
            writer.write_sample(channel[frame]).unwrap();
        }
    }
    writer.finalize().unwrap();
    file.into_inner()
}

/// A temporary folder in which commands run.
pub struct TestFolder(TempDir);

impl TestFolder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn with(name: &str, bytes: &[u8]) -> Self {
        let folder = Self::new();
        folder.write(name, bytes);
        folder
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: &[u8]) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// `autoalarm detect` with these space-separated arguments.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = autoalarm();
        command
            .current_dir(&self.0)
            .arg("detect")
            .args(arguments.split_whitespace());
        command
    }

    pub fn detect(&self, arguments: &str) -> Output {
        self.command(arguments).output().unwrap()
    }

    pub fn detect_piped(&self, arguments: &str, bytes: &[u8]) -> Output {
        let mut child = piped(&mut self.command(arguments)).spawn().unwrap();
        // A refusal closes the pipe early, which the output will show.
        let _ = child.stdin.take().unwrap().write_all(bytes);
        child.wait_with_output().unwrap()
    }

    /// Runs a shell command that must succeed, with the program's path in `$AUTOALARM`.
    pub fn shell(&self, script: &str) -> Output {
        let mut shell = Command::new("sh");
        shell
            .current_dir(&self.0)
            .env("AUTOALARM", autoalarm().get_program());
        succeed(shell.args(["-c", script]))
    }

    /// Runs the command that a hint gives.
    pub fn follow(&self, hint: &str) -> Output {
        self.shell(&hint.replace("autoalarm detect", "\"$AUTOALARM\" detect --json"))
    }
}

pub fn piped(command: &mut Command) -> &mut Command {
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
}

/// The one event of this name.
#[track_caller]
pub fn only(output: &Output, name: &str) -> Value {
    let mut found = events(output, name);
    assert_eq!(found.len(), 1, "{name}: {found:?}\n{}", stderr(output));
    found.remove(0)
}

pub fn number(event: &Value, field: &str) -> f64 {
    event[field].as_f64().unwrap()
}

/// Checks for exactly one two-tone alarm at this time, and returns its `end`.
#[track_caller]
pub fn assert_one_alarm(output: &Output, start_seconds: f64) -> Value {
    let (begin, end) = (only(output, "begin"), only(output, "end"));
    assert_eq!(end["signal"], "radiotelephone");
    assert_eq!(begin["id"], end["id"]);
    assert!(
        (number(&end, "start") - start_seconds).abs() <= 0.2,
        "{end}"
    );
    assert!(
        (number(&end, "end") - start_seconds - ALARM_SECONDS).abs() <= 0.5,
        "{end}"
    );
    end
}

#[track_caller]
pub fn assert_refused(output: &Output, words: &[&str]) {
    let text = stderr(output);
    assert_eq!(output.status.code(), Some(2), "{text}");
    assert!(words.iter().all(|word| text.contains(word)), "{text}");
    assert!(!text.contains("no alarm"), "{text}");
}

#[track_caller]
pub fn assert_utc(event: &Value, field: &str, expected: &str) {
    let parse = |text: &str| text.parse::<jiff::Timestamp>().unwrap();
    let found = parse(event[field].as_str().unwrap_or("none"));
    let error = found.duration_since(parse(expected)).as_secs_f64();
    assert!(error.abs() <= 0.3, "{event}");
}
