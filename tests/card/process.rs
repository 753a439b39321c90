//! Programs that run beside a test, and never outlive it.

use std::fs::{self, File};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::NamedTempFile;

use crate::common::succeed;

/// Only a failing test waits this long, so it can be generous to a busy machine.
const PATIENCE: Duration = Duration::from_secs(60);

#[track_caller]
pub fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(started.elapsed() < PATIENCE, "gave up waiting for {what}");
        sleep(Duration::from_millis(10));
    }
}

/// Checks a delay that the manual promises, and prints it for the manual's table.
#[track_caller]
pub fn assert_under(limit_seconds: f64, delay: Duration) {
    let seconds = delay.as_secs_f64();
    println!("took {seconds:.3} s of {limit_seconds} s");
    assert!(seconds < limit_seconds, "it took {seconds} s");
}

pub fn pause(seconds: f64) {
    sleep(Duration::from_secs_f64(seconds));
}

/// Sends a signal to a process id, or to a group's id with a minus sign.
pub fn kill(signal: &str, target: impl ToString) {
    let script = format!("kill -s {signal} -- {}", target.to_string());
    succeed(Command::new("sh").args(["-c", &script]));
}

/// A program in a process group of its own, with its output kept in files.
pub struct Running {
    program: String,
    child: Child,
    stdout: NamedTempFile,
    stderr: NamedTempFile,
}

impl Running {
    pub fn start(command: &mut Command) -> Self {
        Self::redirected(command, |command| command)
    }

    /// `redirect` may send the output elsewhere.
    pub fn redirected(
        command: &mut Command,
        redirect: impl FnOnce(&mut Command) -> &mut Command,
    ) -> Self {
        let [stdout, stderr] = [(); 2].map(|()| NamedTempFile::new().unwrap());
        let append = |file| File::options().append(true).open(file).unwrap();
        command.stdin(Stdio::null()).process_group(0);
        command
            .stdout(append(stdout.path()))
            .stderr(append(stderr.path()));
        let child = redirect(command).spawn();
        Self {
            program: command.get_program().display().to_string(),
            child: child.unwrap_or_else(|error| panic!("cannot run {command:?}: {error}")),
            stdout,
            stderr,
        }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn signal(&self, signal: &str) {
        kill(signal, self.id());
    }

    /// Zombies included.
    pub fn children(&self) -> Vec<u32> {
        let parent = format!("\nPPid:\t{}\n", self.id());
        let child = |entry: fs::DirEntry| {
            let status = fs::read_to_string(entry.path().join("status")).ok()?;
            status
                .contains(&parent)
                .then_some(entry.file_name().to_str()?.parse().ok()?)
        };
        fs::read_dir("/proc")
            .unwrap()
            .flatten()
            .filter_map(child)
            .collect()
    }

    pub fn status(&mut self) -> Option<ExitStatus> {
        self.child.try_wait().unwrap()
    }

    #[track_caller]
    pub fn wait(&mut self) -> ExitStatus {
        eventually("the program to end", || self.status())
    }

    #[track_caller]
    pub fn succeeds(&mut self) {
        assert!(self.wait().success(), "{}", self.stderr());
    }

    #[track_caller]
    pub fn fails_with(&mut self, words: &str) {
        assert_eq!(self.wait().code(), Some(2), "{}", self.stderr());
        let said = self.stderr();
        assert!(said.contains(words) && said.contains("\nhint: "), "{said}");
    }

    pub fn stdout(&self) -> Vec<u8> {
        fs::read(&self.stdout).unwrap()
    }

    pub fn stdout_len(&self) -> usize {
        self.stdout.as_file().metadata().unwrap().len() as usize
    }

    pub fn stderr(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.stderr).unwrap()).into_owned()
    }

    /// The JSON lines so far whose `event` is `name`.
    pub fn events(&self, name: &str) -> Vec<Value> {
        let output = self.stdout();
        let lines = output.split_inclusive(|&byte| byte == b'\n');
        lines
            .filter(|line| line.ends_with(b"\n"))
            .map(|line| serde_json::from_slice::<Value>(line).unwrap())
            .filter(|event| event["event"] == name)
            .collect()
    }

    #[track_caller]
    pub fn await_event(&self, name: &str) -> Value {
        eventually(name, || self.events(name).into_iter().next())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let status = self.child.wait();
        if std::thread::panicking() {
            let (name, said) = (&self.program, self.stderr());
            eprintln!("{name} ended with {status:?}, and said:\n{said}");
        }
    }
}

/// An output that blocks whoever writes to it, for as long as the first half is kept.
pub fn blocked_output() -> (impl Sized, Stdio) {
    use std::io::Write;

    let (unread, mut output) = std::os::unix::net::UnixStream::pair().unwrap();
    output.set_nonblocking(true).unwrap();
    while output.write(&[0]).is_ok() {}
    output.set_nonblocking(false).unwrap();
    (unread, std::os::fd::OwnedFd::from(output).into())
}

/// An output whose reader has gone.
pub fn closed_output() -> Stdio {
    std::io::pipe().unwrap().1.into()
}
