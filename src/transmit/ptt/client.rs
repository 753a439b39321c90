//! The program's side of keying: it commands the guardian, and stands in for a lost one.

use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::thread;
use std::time::{Duration, Instant};

use super::error::PttError;
use super::guardian::open_switch;
use super::line::PttLine;
use super::protocol::{self, Answer, FromGuardian, LONGEST_SILENCE, Order, ToGuardian};
use super::switch::{RELEASE_PATIENCE, retry};

/// Longer than the guardian's own time-outs and retries, so only a call stuck in a driver reaches it.
pub const GUARDIAN_PATIENCE: Duration = Duration::from_secs(20);
const PING_INTERVAL: Duration = Duration::from_millis(100);
const POLL: Duration = Duration::from_millis(5);

/// Keys a transmitter through a guardian process. Dropping it releases the transmitter.
pub struct GuardianClient {
    line: PttLine,
    guardian: Child,
    pipe: ChildStdin,
    messages: Receiver<FromGuardian>,
    pinged: Instant,
    /// Counted and not timed, so that our own suspension is not blamed on the guardian.
    unanswered_pings: u32,
    may_be_keyed: bool,
    /// Why the guardian's work is over, once it is.
    ending: Option<PttError>,
}

impl GuardianClient {
    /// `command` must start a process that calls `run_guardian`.
    pub fn start(line: PttLine, mut command: Command) -> Result<Self, PttError> {
        detach(&mut command);
        let spawned = std::io::pipe().and_then(|(replies, guardian_end)| {
            command.stdin(Stdio::piped()).stdout(guardian_end);
            Ok((command.stderr(Stdio::null()).spawn()?, replies))
        });
        let (mut guardian, replies) =
            spawned.map_err(|error| PttError::Guardian(format!("cannot start ({error})")))?;
        let mut pipe = guardian.stdin.take().expect("its input is piped");
        let (queue, messages) = mpsc::channel();
        thread::spawn(move || {
            protocol::messages(replies).try_for_each(|message| queue.send(message))
        });
        protocol::send(&mut pipe, &ToGuardian::Open(line.clone().into()));
        Ok(Self {
            line,
            guardian,
            pipe,
            messages,
            pinged: Instant::now(),
            unanswered_pings: 0,
            may_be_keyed: false,
            ending: None,
        })
    }

    /// Returns at once; the answer comes from [`Self::poll`].
    pub fn order(&mut self, order: Order) {
        self.may_be_keyed |= matches!(order, Order::Key { .. });
        protocol::send(&mut self.pipe, &ToGuardian::Order(order));
    }

    /// Call this several times a second, or the guardian releases the transmitter.
    pub fn poll(&mut self) -> Result<Option<Answer>, PttError> {
        loop {
            if let Some(ending) = &self.ending {
                return Err(ending.clone());
            }
            match self.messages.try_recv() {
                Ok(FromGuardian::Pong) => self.unanswered_pings = 0,
                Ok(FromGuardian::Answer(Answer::Unconfirmed(cause))) => {
                    return Ok(Some(Answer::Unconfirmed(format!("{}: {cause}", self.line))));
                }
                Ok(FromGuardian::Answer(answer)) => {
                    self.may_be_keyed &= !matches!(answer, Answer::Released);
                    return Ok(Some(answer));
                }
                Ok(FromGuardian::Finished(ending)) => {
                    self.ending = Some(ending.on(self.line.clone()))
                }
                Err(TryRecvError::Disconnected) => self.take_over("died"),
                Err(TryRecvError::Empty) if self.is_unanswered() => self.take_over("stalled"),
                Err(TryRecvError::Empty) => {
                    self.ping();
                    return Ok(None);
                }
            }
        }
    }

    /// Lets the guardian go. Fails only if the transmitter may still be keyed.
    pub fn finish(&mut self) -> Result<(), PttError> {
        protocol::send(&mut self.pipe, &ToGuardian::Finish);
        let started = Instant::now();
        loop {
            match self.poll() {
                Err(stuck @ PttError::Stuck { .. }) => return Err(stuck),
                Err(_) => return Ok(()),
                Ok(_) if started.elapsed() > GUARDIAN_PATIENCE => self.take_over("stalled"),
                Ok(_) => thread::sleep(POLL),
            }
        }
    }

    fn is_unanswered(&self) -> bool {
        // Starting a process on a busy machine takes time, and while unkeyed there is no hurry.
        let patience = if self.may_be_keyed {
            LONGEST_SILENCE
        } else {
            GUARDIAN_PATIENCE
        };
        PING_INTERVAL * self.unanswered_pings > patience
    }

    fn ping(&mut self) {
        if self.pinged.elapsed() >= PING_INTERVAL {
            self.pinged = Instant::now();
            self.unanswered_pings += 1;
            protocol::send(&mut self.pipe, &ToGuardian::Ping);
        }
    }

    /// Ends the guardian, so that it cannot key later, and releases the transmitter ourselves.
    fn take_over(&mut self, what_happened: &str) {
        let _ = self.guardian.kill();
        self.ending = Some(PttError::Guardian(what_happened.to_owned()));
        // A busy rigctld may turn a new client away.
        if self.may_be_keyed
            && let Err(error) = retry(RELEASE_PATIENCE, || open_switch(self.line.clone().into()))
                .and_then(|mut switch| switch.release(true))
        {
            let (line, cause) = (self.line.clone(), error.to_string());
            self.ending = Some(PttError::Stuck { line, cause });
        }
    }
}

impl Drop for GuardianClient {
    fn drop(&mut self) {
        // A guardian that could not release stays on, and keeps trying.
        if self.finish().is_ok() {
            let _ = self.guardian.wait();
        }
    }
}

/// A signal to our whole group, or Ctrl-Z, must not reach the guardian.
#[cfg(unix)]
fn detach(command: &mut Command) {
    use std::os::unix::process::CommandExt;

    command.process_group(0).arg0(protocol::GUARDIAN_NAME);
}

/// Closing a console window ends every process that is attached to it.
#[cfg(windows)]
fn detach(command: &mut Command) {
    use std::os::windows::process::CommandExt;

    const DETACHED_PROCESS: u32 = 0x0000_0008;
    const CREATE_NEW_PROCESS_GROUP: u32 = 0x0000_0200;
    command.creation_flags(DETACHED_PROCESS | CREATE_NEW_PROCESS_GROUP);
}
