//! The program's side of keying: it commands the guardian, and stands in for a lost one.

use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::thread;
use std::time::{Duration, Instant};

use super::protocol::{
    self, Answer, FromGuardian, LONGEST_SILENCE, Order, PING_INTERVAL, ToGuardian,
};
use super::{Error, Line, switch};

const POLL: Duration = Duration::from_millis(5);
/// Longer than all of the guardian's own time-outs and retries together.
const FINISH_PATIENCE: Duration = Duration::from_secs(15);

/// Keys a transmitter through a guardian process. Dropping it releases the transmitter.
pub struct Keyer {
    line: Line,
    guardian: Child,
    pipe: ChildStdin,
    messages: Receiver<FromGuardian>,
    pinged: Instant,
    /// Counted and not timed, so that our own suspension is not blamed on the guardian.
    unanswered_pings: u32,
    may_be_keyed: bool,
    /// Set once the guardian's work is over.
    outcome: Option<Result<(), Error>>,
}

impl Keyer {
    /// `command` must start a process that calls [`super::guardian::serve`].
    pub fn start(line: Line, mut command: Command) -> Result<Self, Error> {
        // A signal to our whole group, or Ctrl-Z, must not reach the guardian.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let spawned = std::io::pipe().and_then(|(replies, guardian_end)| {
            command.stdin(Stdio::piped()).stdout(guardian_end);
            Ok((command.stderr(Stdio::null()).spawn()?, replies))
        });
        let (mut guardian, replies) =
            spawned.map_err(|error| Error::Guardian(format!("cannot start ({error})")))?;
        let mut pipe = guardian.stdin.take().expect("its input is piped");
        let (queue, messages) = mpsc::channel();
        thread::spawn(move || {
            protocol::messages(replies).try_for_each(|message| queue.send(message))
        });
        protocol::send(&mut pipe, &ToGuardian::Open(line.clone()));
        Ok(Self {
            line,
            guardian,
            pipe,
            messages,
            pinged: Instant::now(),
            unanswered_pings: 0,
            may_be_keyed: false,
            outcome: None,
        })
    }

    /// Returns at once; the answer comes from [`Self::poll`].
    pub fn order(&mut self, order: Order) {
        self.may_be_keyed |= matches!(order, Order::Key { .. });
        protocol::send(&mut self.pipe, &ToGuardian::Order(order));
    }

    /// Call this several times a second, or the guardian releases the transmitter. After an error
    /// the transmitter is released, unless the error is [`Error::Stuck`].
    pub fn poll(&mut self) -> Result<Option<Answer>, Error> {
        while self.outcome.is_none() {
            match self.messages.try_recv() {
                Ok(FromGuardian::Pong) => self.unanswered_pings = 0,
                Ok(FromGuardian::Answer(answer)) => {
                    self.may_be_keyed &= answer != Answer::Released;
                    return Ok(Some(answer));
                }
                Ok(FromGuardian::Finished(outcome)) => self.outcome = Some(outcome),
                Err(TryRecvError::Disconnected) => self.take_over("died"),
                Err(TryRecvError::Empty) if self.is_unanswered() => self.take_over("stalled"),
                Err(TryRecvError::Empty) => {
                    self.ping();
                    return Ok(None);
                }
            }
        }
        self.outcome.clone().transpose().map(|_| None)
    }

    /// Releases the transmitter if it is keyed, and lets the guardian go.
    pub fn finish(&mut self) -> Result<(), Error> {
        protocol::send(&mut self.pipe, &ToGuardian::Finish);
        let started = Instant::now();
        while self.outcome.is_none() {
            if started.elapsed() > FINISH_PATIENCE {
                self.take_over("stalled");
            }
            self.poll()?;
            thread::sleep(POLL);
        }
        self.poll().map(drop)
    }

    fn is_unanswered(&self) -> bool {
        // Starting a process on a busy machine takes time, and while unkeyed there is no hurry.
        let patience = if self.may_be_keyed {
            LONGEST_SILENCE
        } else {
            FINISH_PATIENCE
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
        let released = if self.may_be_keyed {
            switch::open_and_release(&self.line)
        } else {
            Ok(())
        };
        self.outcome = Some(Err(match released {
            Ok(()) => Error::Guardian(what_happened.to_owned()),
            Err(error) => switch::stuck(&self.line, &error),
        }));
    }
}

impl Drop for Keyer {
    fn drop(&mut self) {
        // A guardian that could not release stays on, and keeps trying.
        if !matches!(self.finish(), Err(Error::Stuck { .. })) {
            let _ = self.guardian.wait();
        }
    }
}
