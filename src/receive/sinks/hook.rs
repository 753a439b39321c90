//! Runs the user's command when something happens.

use std::collections::VecDeque;
use std::process::{Child, Stdio};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use std::{io, mem, thread};

use serde_json::Value;

use crate::audio::CommandLine;
use crate::receive::queue::{Queued, Sink, lock};
use crate::receive::report::{Event, Report};
use crate::trouble::Trouble;

/// More events than this wait only if the commands never end.
const MOST_WAITING: usize = 10_000;
/// Commands that never end must not use up the machine's processes.
const MOST_RUNNING: usize = 64;
/// How long the oldest command is safe from being ended to make room for a new one.
const GRACE: Duration = Duration::from_secs(10);
/// How long the program's exit waits for commands, which are then left running.
const EXIT_PATIENCE: Duration = Duration::from_secs(3);
const POLL: Duration = Duration::from_millis(20);

/// Starts a command for each report that [summons](Report::summons) someone, on a thread of its own.
///
/// Each field of the report's JSON becomes the variable `AUTOALARM_<FIELD>`, and the whole of it
/// `AUTOALARM_JSON`. Dropping the hook starts whatever is still queued, then waits briefly for the
/// commands to end.
#[derive(Debug)]
pub struct Hook {
    reports: Sink<Report>,
    trial: Trial,
}

/// How the command for a self-test ended, once it has.
type Trial = Arc<Mutex<Option<Result<(), Trouble>>>>;

impl Hook {
    /// `warn` is told of each command that fails or is dropped, and at once if the program cannot
    /// be found.
    pub fn new(command: CommandLine, warn: impl Fn(String) + Send + 'static) -> Self {
        if cfg!(unix) && !command.can_be_found() {
            let program = &command.program;
            let cause = format!("cannot find the program {program}, so nobody may be alerted");
            warn(Trouble::new(cause, "give its full path").to_string());
        }
        // Warning can block on a stalled terminal, which must not hold up the next command.
        let warnings = Sink::spawn(MOST_RUNNING, EXIT_PATIENCE, move |queued| match queued {
            Queued::Item(warning) => warn(warning),
            Queued::Dropped(count) => warn(format!("{count} warnings about commands were dropped")),
            Queued::Idle => {}
        });
        let trial = Trial::default();
        let mut runner = CommandRunner {
            command,
            trial: Arc::clone(&trial),
            running: VecDeque::new(),
            warnings,
        };
        let serve = move |queued| runner.serve(queued);
        let reports = Sink::spawn(MOST_WAITING, 2 * GRACE, serve);
        Self { reports, trial }
    }

    /// Runs the command if the report summons someone, and returns at once.
    pub fn tell(&self, report: &Report) {
        if report.summons() {
            self.reports.send(report.clone());
        }
    }

    /// What tells, once, how the command for a self-test has ended. It outlasts the hook.
    #[doc(hidden)]
    pub fn trial(&self) -> impl Fn() -> Option<Result<(), Trouble>> + use<> {
        let trial = Arc::clone(&self.trial);
        move || lock(&trial).take()
    }
}

struct CommandRunner {
    command: CommandLine,
    /// Each with its start, and whether it is for a self-test.
    running: VecDeque<(Child, Instant, bool)>,
    trial: Trial,
    warnings: Sink<String>,
}

impl CommandRunner {
    fn serve(&mut self, queued: Queued<Report>) {
        match queued {
            Queued::Item(mut report) => {
                report.name_files(true);
                self.start(
                    &report.to_value(),
                    matches!(report.event, Event::SelfTest(_)),
                );
            }
            Queued::Dropped(count) => self.warnings.send(format!(
                "{} was not run for {count} events, as its earlier runs had not ended",
                self.command.program
            )),
            Queued::Idle => _ = self.reap(),
        }
    }

    fn start(&mut self, event: &Value, is_trial: bool) {
        while self.reap() >= MOST_RUNNING {
            let (oldest, started, _) = &mut self.running[0];
            if started.elapsed() > GRACE {
                let _ = oldest.kill();
            }
            thread::sleep(POLL);
        }
        // Our input may be the audio and our output the JSON, so the command gets neither.
        let mut command = self.command.command();
        command.stdin(Stdio::null()).stdout(io::stderr());
        match command.envs(variables(event)).spawn() {
            Ok(child) => self.running.push_back((child, Instant::now(), is_trial)),
            Err(error) => {
                let failure = format!("cannot run {}: {error}", self.command.program);
                self.ended(Some(failure), is_trial);
            }
        }
    }

    /// Returns how many commands are still running.
    fn reap(&mut self) -> usize {
        for (mut child, started, is_trial) in mem::take(&mut self.running) {
            match child.try_wait() {
                Ok(None) => self.running.push_back((child, started, is_trial)),
                Ok(Some(status)) if !status.success() => {
                    let failure = format!("{} failed ({status})", self.command.program);
                    self.ended(Some(failure), is_trial);
                }
                _ => self.ended(None, is_trial),
            }
        }
        self.running.len()
    }

    fn ended(&self, failure: Option<String>, is_trial: bool) {
        if is_trial {
            let trouble =
                |cause| Trouble::new(cause, "mend the command: as it is, nobody is alerted");
            *lock(&self.trial) = Some(failure.clone().map(trouble).map_or(Ok(()), Err));
        }
        failure.into_iter().for_each(|it| self.warnings.send(it));
    }
}

impl Drop for CommandRunner {
    fn drop(&mut self) {
        let started = Instant::now();
        while self.reap() > 0 && started.elapsed() < EXIT_PATIENCE {
            thread::sleep(POLL);
        }
    }
}

fn variables(event: &Value) -> Vec<(String, String)> {
    let fields = event.as_object().into_iter().flatten();
    fields
        .map(|(name, value)| (format!("AUTOALARM_{}", name.to_uppercase()), plain(value)))
        .chain([("AUTOALARM_JSON".to_owned(), event.to_string())])
        .collect()
}

/// A value as a script wants it: text without quotes, and a list with commas.
fn plain(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        // No environment can hold a NUL.
        Value::String(text) => text.replace('\0', "\u{fffd}"),
        Value::Array(items) => items.iter().map(plain).collect::<Vec<_>>().join(","),
        other => other.to_string(),
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::sync::mpsc;

    use super::*;

    /// Runs `command` for one fault on `source`, to its end, and returns the warnings.
    fn warnings(command: &str, source: &str) -> Vec<String> {
        let (sender, warnings) = mpsc::channel();
        let warn = move |warning| sender.send(warning).unwrap();
        let (at_seconds, reason) = (8.5, String::new());
        let mut report = Report::new(source, Event::Fault { at_seconds, reason });
        report.channels = vec![1, 2];
        Hook::new(command.parse().unwrap(), warn).tell(&report);
        warnings.into_iter().collect()
    }

    #[test]
    fn fields_reach_the_command_as_plain_text() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let script = r#"echo "$AUTOALARM_SOURCE|$AUTOALARM_CHANNELS|$AUTOALARM_AT" >$0"#;
        let command = format!("sh -c '{script}' {}", file.path().display());
        assert_eq!(warnings(&command, "$(x) \0.wav"), [""; 0]);
        let seen = std::fs::read_to_string(file).unwrap();
        assert_eq!(seen, "$(x) \u{fffd}.wav|1,2|8.5\n");
    }

    #[test]
    fn a_failing_command_is_a_warning() {
        assert_eq!(warnings("false", "-"), ["false failed (exit status: 1)"]);
    }

    #[test]
    fn a_missing_program_is_named_before_any_event_and_again_at_each() {
        let warnings = warnings("no-such-program", "-");
        assert!(warnings[0].starts_with("cannot find the program no-such-program"));
        assert!(warnings[1].starts_with("cannot run no-such-program"));
    }
}
