//! Runs the user's command when something happens.

use std::collections::VecDeque;
use std::process::{Child, Command, Stdio};
use std::str::FromStr;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};
use std::{env, io, thread};

use serde_json::Value;

use super::monitor::Report;

/// Commands that never end must not use up the machine's processes.
const MOST_RUNNING: usize = 64;
/// How long the oldest command is safe from being ended to make room for a new one.
const GRACE: Duration = Duration::from_secs(10);
/// How long the program's exit waits for commands, which are then left running.
const EXIT_PATIENCE: Duration = Duration::from_secs(3);
const POLL: Duration = Duration::from_millis(20);

/// A text is not a command.
#[derive(Debug, thiserror::Error)]
pub enum CommandError {
    /// It has no words.
    #[error("the command is empty\nhint: name a program, as in 'logger alarm'")]
    Empty,
    /// It ends inside a quotation.
    #[error("the command has an unfinished quotation\nhint: close the quotes")]
    Unbalanced,
}

/// A program and its arguments, split as a shell would split them, with nothing expanded.
#[derive(Clone, Debug)]
pub struct CommandLine {
    program: String,
    arguments: Vec<String>,
}

impl FromStr for CommandLine {
    type Err = CommandError;

    fn from_str(text: &str) -> Result<Self, CommandError> {
        let mut words = shlex::split(text)
            .ok_or(CommandError::Unbalanced)?
            .into_iter();
        Ok(Self {
            program: words.next().ok_or(CommandError::Empty)?,
            arguments: words.collect(),
        })
    }
}

impl CommandLine {
    fn can_be_found(&self) -> bool {
        let program = std::path::Path::new(&self.program);
        if program.components().count() > 1 {
            return program.is_file();
        }
        env::var_os("PATH")
            .is_none_or(|path| env::split_paths(&path).any(|dir| dir.join(program).is_file()))
    }

    fn start(&self, event: &Value) -> io::Result<Child> {
        // Our input may be the audio and our output the JSON, so the command gets neither.
        Command::new(&self.program)
            .args(&self.arguments)
            .envs(variables(event))
            .stdin(Stdio::null())
            .stdout(io::stderr())
            .spawn()
    }
}

/// Starts a command for each event and reaps it, on a thread of its own.
///
/// Dropping it starts whatever is still queued, then waits briefly for the commands to end.
#[derive(Debug)]
pub struct Hook {
    events: Option<Sender<Value>>,
    runner: Option<thread::JoinHandle<()>>,
}

impl Hook {
    /// `warn` is told of each command that fails, and at once if the program cannot be found.
    pub fn new(command: CommandLine, warn: impl Fn(String) + Send + 'static) -> Self {
        if cfg!(unix) && !command.can_be_found() {
            warn(format!(
                "cannot find the program {}, so nobody may be alerted\nhint: give its full path",
                command.program
            ));
        }
        let (events, queue) = mpsc::channel();
        // Warning can block on a stalled terminal, which must not hold up the next command.
        let (warnings, pending) = mpsc::sync_channel(MOST_RUNNING);
        let warner = thread::spawn(move || pending.into_iter().for_each(warn));
        let runner = Runner {
            command,
            running: VecDeque::new(),
            warnings,
        };
        let runner = thread::spawn(move || {
            runner.serve(&queue);
            wait_until(EXIT_PATIENCE, || warner.is_finished());
        });
        Self {
            events: Some(events),
            runner: Some(runner),
        }
    }

    /// Runs the command if the report summons someone, and returns at once.
    pub fn tell(&self, report: &Report) {
        if report.summons() {
            self.run(report.to_value());
        }
    }

    /// Each field of the JSON object `event` becomes `AUTOALARM_<FIELD>`, and the whole of it
    /// `AUTOALARM_JSON`.
    fn run(&self, event: Value) {
        if let Some(events) = &self.events {
            // The runner lives until this sender is dropped.
            let _ = events.send(event);
        }
    }
}

impl Drop for Hook {
    fn drop(&mut self) {
        self.events = None;
        let _ = self.runner.take().map(thread::JoinHandle::join);
    }
}

struct Runner {
    command: CommandLine,
    running: VecDeque<(Child, Instant)>,
    warnings: mpsc::SyncSender<String>,
}

impl Runner {
    fn serve(mut self, queue: &Receiver<Value>) {
        loop {
            let next = match self.reap() {
                0 => queue.recv().map_err(RecvTimeoutError::from),
                _ => queue.recv_timeout(POLL),
            };
            match next {
                Ok(event) => self.start(&event),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        wait_until(EXIT_PATIENCE, || self.reap() == 0);
    }

    fn start(&mut self, event: &Value) {
        while self.reap() >= MOST_RUNNING {
            let (oldest, started) = &mut self.running[0];
            if started.elapsed() > GRACE {
                let _ = oldest.kill();
            }
            thread::sleep(POLL);
        }
        match self.command.start(event) {
            Ok(child) => self.running.push_back((child, Instant::now())),
            Err(error) => {
                let warning = format!("cannot run {}: {error}", self.command.program);
                let _ = self.warnings.try_send(warning);
            }
        }
    }

    /// Returns how many commands are still running.
    fn reap(&mut self) -> usize {
        self.running.retain_mut(|(child, _)| {
            let status = child.try_wait();
            if let Ok(Some(status)) = status
                && !status.success()
            {
                let warning = format!("{} failed ({status})", self.command.program);
                let _ = self.warnings.try_send(warning);
            }
            matches!(status, Ok(None))
        });
        self.running.len()
    }
}

fn wait_until(patience: Duration, mut done: impl FnMut() -> bool) {
    let started = Instant::now();
    while !done() && started.elapsed() < patience {
        thread::sleep(POLL);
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
    use serde_json::json;

    use super::*;

    /// Runs `command` for one event, to its end, and returns the warnings.
    fn warnings(command: &str, event: Value) -> Vec<String> {
        let (sender, warnings) = mpsc::channel();
        let warn = move |warning| sender.send(warning).unwrap();
        Hook::new(command.parse().unwrap(), warn).run(event);
        warnings.into_iter().collect()
    }

    #[test]
    fn words_are_split_and_nothing_is_expanded() {
        let command: CommandLine = r#"say 'two words' $HOME "a;b" *"#.parse().unwrap();
        assert_eq!(command.program, "say");
        assert_eq!(command.arguments, ["two words", "$HOME", "a;b", "*"]);
    }

    #[test]
    fn an_empty_or_unfinished_command_is_refused() {
        assert!(matches!(
            " ".parse::<CommandLine>(),
            Err(CommandError::Empty)
        ));
        assert!(matches!(
            "say 'a".parse::<CommandLine>(),
            Err(CommandError::Unbalanced)
        ));
    }

    #[test]
    fn fields_reach_the_command_as_plain_text() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let script = r#"echo "$AUTOALARM_SOURCE|$AUTOALARM_CHANNELS|$AUTOALARM_SNR_DB" >$0"#;
        let command = format!("sh -c '{script}' {}", file.path().display());
        let event = json!({"source": "$(x) \0.wav", "channels": [1, 2], "snr_db": -8.5});
        assert_eq!(warnings(&command, event), [""; 0]);
        let seen = std::fs::read_to_string(file).unwrap();
        assert_eq!(seen, "$(x) \u{fffd}.wav|1,2|-8.5\n");
    }

    #[test]
    fn a_failing_command_is_a_warning() {
        assert_eq!(
            warnings("false", json!({})),
            ["false failed (exit status: 1)"]
        );
    }

    #[test]
    fn a_missing_program_is_named_before_any_event_and_again_at_each() {
        let warnings = warnings("no-such-program", json!({}));
        assert!(warnings[0].starts_with("cannot find the program no-such-program"));
        assert!(warnings[1].starts_with("cannot run no-such-program"));
    }
}
