//! The process that holds the transmitter's switch, and outlives the program to release it.
//!
//! It never prints, touches no audio, and has a process group of its own, so that nothing that
//! stalls or kills the program reaches it.

use std::io::{self, ErrorKind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use super::protocol::{self, Answer, FromGuardian, LONGEST_SILENCE, Order, ToGuardian};
use super::switch::{self, Switch};
use super::{Error, Line};

const POLL: Duration = Duration::from_millis(20);
/// How long it goes on trying to reach a rig that could not be released, after saying so.
const LINGER: Duration = Duration::from_secs(30);

/// Serves one [`super::Keyer`] on standard input and output, until it finishes or `stop` is set.
pub fn serve(stop: &AtomicBool) {
    let mut messages = protocol::messages(io::stdin());
    let Some(ToGuardian::Open(line)) = messages.next() else {
        return;
    };
    let (program, orders) = Program::listen(messages);
    match switch::open(&line) {
        Ok(switch) => Guardian {
            line,
            switch,
            program,
            stop,
            keyed: None,
        }
        .run(&orders),
        Err(error) => {
            let cause = error.to_string();
            say(&FromGuardian::Finished(Err(Error::Unreachable {
                line,
                cause,
            })));
        }
    }
}

fn say(message: &FromGuardian) {
    protocol::send(io::stdout().lock(), message);
}

/// What is known of the program, kept up to date even while the rig keeps us waiting.
struct Program {
    epoch: Instant,
    last_heard_ms: AtomicU64,
    finished: AtomicBool,
    dead: AtomicBool,
}

impl Program {
    fn listen(
        messages: impl Iterator<Item = ToGuardian> + Send + 'static,
    ) -> (Arc<Self>, mpsc::Receiver<Order>) {
        let program = Arc::new(Self {
            epoch: Instant::now(),
            last_heard_ms: AtomicU64::new(0),
            finished: AtomicBool::new(false),
            dead: AtomicBool::new(false),
        });
        let (queue, orders) = mpsc::channel();
        let this = Arc::clone(&program);
        thread::spawn(move || {
            for message in messages {
                let now_ms = this.epoch.elapsed().as_millis() as u64;
                this.last_heard_ms.store(now_ms, Relaxed);
                match message {
                    ToGuardian::Order(order) => drop(queue.send(order)),
                    ToGuardian::Ping => say(&FromGuardian::Pong),
                    ToGuardian::Finish | ToGuardian::Open(_) => this.finished.store(true, Relaxed),
                }
            }
            this.dead.store(true, Relaxed);
        });
        (program, orders)
    }

    fn has_left(&self) -> bool {
        self.finished.load(Relaxed) || self.dead.load(Relaxed)
    }

    fn is_silent(&self) -> bool {
        let last_heard = self.epoch + Duration::from_millis(self.last_heard_ms.load(Relaxed));
        last_heard.elapsed() > LONGEST_SILENCE
    }
}

struct Guardian<'a> {
    line: Line,
    switch: Box<dyn Switch>,
    program: Arc<Program>,
    stop: &'a AtomicBool,
    /// Since when the transmitter may be on, and for how long it is allowed to be.
    keyed: Option<(Instant, Duration)>,
}

impl Guardian<'_> {
    fn run(mut self, orders: &mpsc::Receiver<Order>) {
        let outcome = match self.obey(orders) {
            stuck @ Err(Error::Stuck { .. }) => stuck,
            outcome => self.release().and(outcome),
        };
        say(&FromGuardian::Finished(outcome));
        if self.keyed.is_some() {
            let _ = switch::retry(LINGER, || self.switch.unkey());
        }
    }

    fn obey(&mut self, orders: &mpsc::Receiver<Order>) -> Result<(), Error> {
        loop {
            let order = orders.recv_timeout(POLL);
            if self.program.has_left() {
                return Ok(());
            }
            self.check()?;
            let answer = match order {
                Ok(Order::ReadDials) => self.read_dials()?,
                Ok(Order::Key { time_cap }) => self.key(time_cap)?,
                Ok(Order::Release) => self.release()?,
                Err(_) => continue,
            };
            say(&FromGuardian::Answer(answer));
        }
    }

    fn check(&self) -> Result<(), Error> {
        match self.keyed {
            _ if self.stop.load(Relaxed) => Err(Error::Guardian("was told to stop".to_owned())),
            Some((since, time_cap)) if since.elapsed() > time_cap => Err(Error::TimeCap),
            Some(_) if self.program.is_silent() => Err(Error::Stalled),
            _ => Ok(()),
        }
    }

    fn read_dials(&mut self) -> Result<Answer, Error> {
        let dials_hz = self.switch.dials_hz().map_err(|error| Error::NoDial {
            line: self.line.clone(),
            cause: error.to_string(),
        })?;
        Ok(Answer::Dials(dials_hz))
    }

    fn key(&mut self, time_cap: Duration) -> Result<Answer, Error> {
        self.keyed = Some((Instant::now(), time_cap));
        let (program, stop) = (&self.program, self.stop);
        let give_up = || program.has_left() || program.is_silent() || stop.load(Relaxed);
        let Err(error) = self.switch.key(&give_up) else {
            return Ok(Answer::Keyed);
        };
        if error.kind() == ErrorKind::Unsupported {
            // The rig has no PTT to confirm, so there is no cause to alarm the operator.
            let _ = self.switch.unkey();
            self.keyed = None;
        }
        Err(Error::NotKeyed {
            line: self.line.clone(),
            cause: error.to_string(),
        })
    }

    fn release(&mut self) -> Result<Answer, Error> {
        if self.keyed.is_some() {
            // Once the program is dead, a transmitter seen on a moment later may be its successor's.
            let settle = if self.program.dead.load(Relaxed) {
                Duration::ZERO
            } else {
                self.switch.cache_life()
            };
            switch::release(&mut *self.switch, settle)
                .map_err(|error| switch::stuck(&self.line, &error))?;
            self.keyed = None;
        }
        Ok(Answer::Released)
    }
}
