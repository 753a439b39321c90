//! The messages, through the real command: their words, their timing and their audio.

#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
mod common;
mod options;
mod procedures;
mod voice;
mod words;

use std::process::Command;

/// A command from a line in which spaces part the arguments, and an underscore is a space within one.
fn command(line: &str) -> Command {
    let mut command = common::autoalarm();
    command.args(
        line.split_whitespace()
            .map(|argument| argument.replace('_', " ")),
    );
    command
}

fn script(line: &str) -> String {
    common::stdout(&common::succeed(&mut command(&format!("script {line}"))))
}

/// The script's words without its timeline, as one line.
fn words(line: &str) -> String {
    let script = script(line);
    let phrases: Vec<&str> = script
        .lines()
        .filter_map(|line| line.strip_prefix("           "))
        .collect();
    phrases.join(" | ")
}

/// What a command that must be refused says.
fn refusal(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert_eq!(output.status.code(), Some(2), "{command:?}");
    assert!(output.stdout.is_empty(), "{command:?}");
    common::stderr(&output)
}

/// The samples that `generate` writes at 8000 Hz and full scale.
fn audio(command: &mut Command) -> Vec<f32> {
    let output = common::succeed(command.args([
        "--rate", "8000", "--level", "0", "--format", "f32", "-o", "-",
    ]));
    let wav = hound::WavReader::new(&output.stdout[..]).unwrap();
    wav.into_samples().map(Result::unwrap).collect()
}
