//! A command that gives audio, and never outlives its watch.

use std::io::{self, BufRead, BufReader, Read};
use std::process::{Child, ChildStdout, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use crate::audio::CommandLine;

/// How long a command has to end by itself, as an SDR program must to release its radio.
const EXIT_PATIENCE: Duration = Duration::from_millis(300);
const LONGEST_LINE_BYTES: u64 = 300;

pub(super) struct SourceProcess {
    group: ProcessGroup,
    /// The last line of its standard error, once that is closed.
    last_words: Receiver<String>,
}

impl SourceProcess {
    pub(super) fn start(line: &CommandLine) -> io::Result<(Self, ChildStdout)> {
        let mut command = line.command();
        command.stdin(Stdio::null());
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        // In our group, Ctrl-C would end it first, and that would be a fault.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child = command.spawn()?;
        let pipes = child.stdout.take().zip(child.stderr.take());
        let (audio, errors) = pipes.expect("both outputs are piped");
        let (sender, last_words) = mpsc::channel();
        thread::spawn(move || sender.send(last_line(errors)));
        let group = ProcessGroup(child);
        Ok((Self { group, last_words }, audio))
    }

    /// Ends it. Returns how it had ended by itself, if it had, and the last thing that it said.
    pub(super) fn end(mut self, has_closed_its_output: bool) -> String {
        if has_closed_its_output {
            self.group.await_exit();
        }
        let status = self.group.0.try_wait().ok().flatten();
        drop(self.group);
        let words = self.last_words.recv_timeout(EXIT_PATIENCE).ok();
        let status = status.map(|status| format!(" ({status})"));
        let words = words.filter(|words| !words.is_empty());
        let words = words.map(|words| format!("; it last said \"{words}\""));
        status.into_iter().chain(words).collect()
    }
}

/// Dropping it ends the command, and all that the command has started.
struct ProcessGroup(Child);

impl ProcessGroup {
    fn await_exit(&mut self) {
        let started = Instant::now();
        while matches!(self.0.try_wait(), Ok(None)) && started.elapsed() < EXIT_PATIENCE {
            thread::sleep(Duration::from_millis(10));
        }
    }
}

impl Drop for ProcessGroup {
    #[allow(unsafe_code, reason = "std can signal a child, but not its pipeline")]
    fn drop(&mut self) {
        #[cfg(unix)]
        for signal in [libc::SIGTERM, libc::SIGKILL] {
            // SAFETY: the call takes no pointer, and the group is the one that `start` made.
            unsafe { libc::killpg(self.0.id() as libc::pid_t, signal) };
            self.await_exit();
        }
        let _ = self.0.kill();
        // Only so long: a program that is stuck in a USB driver outlasts even KILL.
        self.await_exit();
    }
}

fn last_line(errors: impl Read) -> String {
    let (mut errors, mut line, mut last) = (BufReader::new(errors), Vec::new(), String::new());
    while let Ok(1..) = (errors.by_ref().take(LONGEST_LINE_BYTES)).read_until(b'\n', &mut line) {
        if !line.trim_ascii().is_empty() {
            last = String::from_utf8_lossy(line.trim_ascii()).into_owned();
        }
        line.clear();
    }
    last
}

/// The command that turns a web stream into a WAV stream.
pub(super) fn ffmpeg(url: &str) -> CommandLine {
    // A playlist may name other streams, but never a file. Without the short probe, the first
    // five seconds would be held back.
    let before = "-nostdin -loglevel error -protocol_whitelist http,https,tcp,tls,crypto,httpproxy \
        -probesize 4096 -analyzeduration 1 -i";
    let after = "-vn -c:a pcm_s16le -flush_packets 1 -f wav pipe:1";
    let words = before.split(' ').chain([url]).chain(after.split(' '));
    CommandLine {
        program: "ffmpeg".into(),
        arguments: words.map(str::to_owned).collect(),
    }
}
