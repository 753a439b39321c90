//! The process that holds the transmitter's switch, and outlives the program to release it.
//!
//! It never prints, touches no audio, and has a process group of its own, so that nothing that
//! stalls or kills the program reaches it.

use std::convert::Infallible;
use std::fmt::Display;
use std::io::{self, ErrorKind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use signal_hook::consts::signal::*;

use super::protocol::{
    self, Answer, Connection, Ending, FromGuardian, LONGEST_SILENCE, Order, ToGuardian,
};
use super::rigctld::Rigctld;
use super::rigctld_link::{REPLY_PATIENCE, unanswered};
use super::serial::SerialLine;
use super::switch::{self, Switch};

const POLL: Duration = Duration::from_millis(20);
/// How long a rig may take over the command to key, as one with an automatic tuner does.
const KEY_PATIENCE: Duration = Duration::from_secs(5);
/// How long a rig that has taken the command may still read as off. The operator knows within 3 s.
const KEY_UP_PATIENCE: Duration = Duration::from_millis(2600);
/// A rig that is slower than this to give its state is not waited for, as it is sending no signal.
const FIRST_READBACK_PATIENCE: Duration = Duration::from_millis(300);
const READBACK_INTERVAL: Duration = Duration::from_millis(200);
/// How long it goes on trying to reach a rig that could not be released, after saying so.
const LINGER: Duration = Duration::from_secs(30);
const STILL_OFF: &str = "the rig took the command, but is not transmitting";

#[cfg(unix)]
const STOP_SIGNALS: [i32; 5] = [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGTSTP];
#[cfg(not(unix))]
const STOP_SIGNALS: [i32; 2] = [SIGINT, SIGTERM];

/// Makes this process the guardian of one transmitter, and returns when that work is over.
///
/// Call it, and nothing else, in the process that
/// [`PlayOptions::guardian`](crate::transmit::PlayOptions::guardian) starts. It takes over standard
/// input and output, and the signals that would end the process. It fails only if it cannot.
pub fn run_guardian() -> io::Result<()> {
    #[cfg(target_os = "linux")]
    let _ = std::fs::write("/proc/self/comm", protocol::GUARDIAN_NAME);
    let stop = Arc::new(AtomicBool::new(false));
    for signal in STOP_SIGNALS {
        signal_hook::flag::register(signal, Arc::clone(&stop))?;
    }
    let mut messages = protocol::messages(io::stdin());
    let Some(ToGuardian::Open(connection)) = messages.next() else {
        return Ok(());
    };
    let (program, orders) = ProgramState::follow(messages);
    match open_switch(connection) {
        Ok(switch) => Guardian {
            switch,
            program,
            stop,
            keyed: None,
            has_warned: false,
        }
        .run(&orders),
        Err(error) => say(&FromGuardian::Finished(Ending::Unreachable(
            error.to_string(),
        ))),
    }
    Ok(())
}

pub(super) fn open_switch(connection: Connection) -> io::Result<Box<dyn Switch>> {
    Ok(match connection {
        Connection::Rigctld { address, is_data } => Box::new(Rigctld::connect(&address, is_data)?),
        Connection::Serial {
            port,
            is_dtr,
            inverted,
        } => Box::new(SerialLine::open(&port, is_dtr, inverted)?),
    })
}

fn say(message: &FromGuardian) {
    protocol::send(io::stdout().lock(), message);
}

/// What is known of the program, kept up to date even while the rig keeps us waiting.
struct ProgramState {
    epoch: Instant,
    last_heard_ms: AtomicU64,
    finished: AtomicBool,
    dead: AtomicBool,
}

impl ProgramState {
    fn follow(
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

/// A time during which the transmitter may be on.
#[derive(Clone, Copy)]
struct KeyedPeriod {
    since: Instant,
    time_cap: Duration,
    /// When the rig is next asked for its state; never, if it has none to give.
    next_readback: Option<Instant>,
    /// What the rig itself, and not a cache, last said.
    reads_as_on: Option<bool>,
}

struct Guardian {
    switch: Box<dyn Switch>,
    program: Arc<ProgramState>,
    stop: Arc<AtomicBool>,
    keyed: Option<KeyedPeriod>,
    has_warned: bool,
}

impl Guardian {
    fn run(mut self, orders: &mpsc::Receiver<Order>) {
        let Err(mut ending) = self.obey(orders);
        if !matches!(ending, Ending::Stuck(_)) {
            ending = self.release().err().unwrap_or(ending);
        }
        say(&FromGuardian::Finished(ending));
        if self.keyed.is_some() {
            let _ = switch::retry(LINGER, || self.switch.unkey());
        }
    }

    fn obey(&mut self, orders: &mpsc::Receiver<Order>) -> Result<Infallible, Ending> {
        loop {
            let order = orders.recv_timeout(POLL);
            self.check()?;
            let answer = match order {
                Ok(Order::ReadTuning) => self.read_tuning()?,
                Ok(Order::Key { time_cap }) => self.key(time_cap)?,
                Ok(Order::Release) => {
                    if self.keyed.is_some_and(|keyed| keyed.reads_as_on.is_none()) {
                        self.warn("it did not answer while the signal lasted");
                    }
                    self.release()?
                }
                Err(_) => {
                    self.read_back()?;
                    continue;
                }
            };
            say(&FromGuardian::Answer(answer));
        }
    }

    /// Fails if there is any reason to release the transmitter and end.
    fn check(&self) -> Result<(), Ending> {
        match self.keyed {
            _ if self.program.has_left() || self.stop.load(Relaxed) => Err(Ending::ToldToStop),
            Some(keyed) if keyed.since.elapsed() > keyed.time_cap => Err(Ending::TimeCap),
            Some(_) if self.program.is_silent() => Err(Ending::Stalled),
            _ => Ok(()),
        }
    }

    fn read_tuning(&mut self) -> Result<Answer, Ending> {
        let bands = self.switch.occupied_bands().map(Answer::Tuning);
        bands.map_err(|error| Ending::UnknownFrequency(error.to_string()))
    }

    fn key(&mut self, time_cap: Duration) -> Result<Answer, Ending> {
        let readback_delay = self.switch.readback_delay();
        self.switch.check_can_key().map_err(not_keyed)?;
        self.check()?;
        let mut keyed = KeyedPeriod {
            since: Instant::now(),
            time_cap,
            next_readback: None,
            reads_as_on: None,
        };
        self.keyed = Some(keyed);
        self.command_key(keyed.since)?;
        let commanded = Instant::now();
        keyed.since = commanded;
        keyed.next_readback = Some(commanded + readback_delay);
        self.keyed = Some(keyed);
        self.await_key_up(commanded)?;
        Ok(Answer::Keyed { readback_delay })
    }

    fn command_key(&mut self, started: Instant) -> Result<(), Ending> {
        while started.elapsed() < KEY_PATIENCE {
            match self.switch.poll_key() {
                Ok(true) => return Ok(()),
                Ok(false) => self.check()?,
                Err(error) => {
                    if error.kind() == ErrorKind::Unsupported {
                        // The rig was not touched, so there is no cause to alarm the operator.
                        let _ = self.switch.unkey();
                        self.keyed = None;
                    }
                    return Err(not_keyed(error));
                }
            }
        }
        Err(not_keyed(unanswered()))
    }

    /// Waits for as long as the rig says that it is still off.
    fn await_key_up(&mut self, commanded: Instant) -> Result<(), Ending> {
        let mut is_off = false;
        loop {
            let waited = commanded.elapsed();
            match self.switch.poll_state() {
                Ok(Some(false)) => is_off = true,
                Ok(None) if is_off || waited < FIRST_READBACK_PATIENCE => {}
                _ => return Ok(()),
            }
            if waited > KEY_UP_PATIENCE {
                return Err(self.found_off());
            }
            thread::sleep(POLL);
            self.check()?;
        }
    }

    /// Takes one brief step in asking the rig whether it is still on.
    fn read_back(&mut self) -> Result<(), Ending> {
        let Some(keyed) = &mut self.keyed else {
            return Ok(());
        };
        let Some(due) = keyed.next_readback.filter(|&due| due <= Instant::now()) else {
            return Ok(());
        };
        let next = Some(Instant::now() + READBACK_INTERVAL);
        match self.switch.poll_state() {
            Ok(Some(true)) => (keyed.reads_as_on, keyed.next_readback) = (Some(true), next),
            Ok(Some(false)) => return Err(self.found_off()),
            Ok(None) if due.elapsed() < REPLY_PATIENCE => {}
            // An alarm that may be going out is not cut off for want of an answer.
            Ok(None) => self.warn(unanswered()),
            Err(error) => {
                keyed.next_readback = next.filter(|_| error.kind() != ErrorKind::Unsupported);
                self.warn(error);
            }
        }
        Ok(())
    }

    fn found_off(&mut self) -> Ending {
        let keyed = self.keyed.as_mut();
        match keyed.and_then(|keyed| keyed.reads_as_on.replace(false)) {
            Some(true) => Ending::Unkeyed,
            _ => not_keyed(STILL_OFF),
        }
    }

    fn release(&mut self) -> Result<Answer, Ending> {
        if let Some(keyed) = self.keyed {
            // Once the program is dead, a transmitter seen on a moment later may be its successor's.
            let outwait_cache =
                keyed.reads_as_on != Some(false) && !self.program.dead.load(Relaxed);
            match self.switch.release(outwait_cache) {
                Ok(None) => {}
                Ok(Some(unreadable)) => self.warn(unreadable),
                Err(error) => return Err(Ending::Stuck(error.to_string())),
            }
            self.keyed = None;
        }
        Ok(Answer::Released)
    }

    /// Says why the transmitter's state cannot be read, unless that has been said.
    fn warn(&mut self, cause: impl Display) {
        if !std::mem::replace(&mut self.has_warned, true) {
            say(&FromGuardian::Answer(Answer::Unconfirmed(
                cause.to_string(),
            )));
        }
    }
}

fn not_keyed(cause: impl Display) -> Ending {
    Ending::NotKeyed(cause.to_string())
}
