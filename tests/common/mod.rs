//! Runs the real binary and outside programs, for every integration test.

#![allow(dead_code, reason = "each test file uses a different part")]

use std::process::{Command, Output};

use serde_json::Value;

pub fn autoalarm() -> Command {
    Command::new(env!("CARGO_BIN_EXE_autoalarm"))
}

/// Runs a command that must succeed.
pub fn succeed(command: &mut Command) -> Output {
    let output = command
        .output()
        .unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    assert!(
        output.status.success(),
        "{command:?} failed: {}",
        stderr(&output)
    );
    output
}

pub fn stdout(output: &Output) -> String {
    String::from_utf8_lossy(&output.stdout).into_owned()
}

pub fn stderr(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

/// The JSON lines on standard output whose `event` is `name`.
pub fn events(output: &Output, name: &str) -> Vec<Value> {
    stdout(output)
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap())
        .filter(|event| event["event"] == name)
        .collect()
}
