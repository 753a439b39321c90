//! What every way of keying can do, and how a release is made sure of.

use std::time::{Duration, Instant};
use std::{io, thread};

use super::rigctld::Rigctld;
use super::serial::Serial;
use super::{Error, Line};

/// How long a release is retried before the operator is told.
const RELEASE_PATIENCE: Duration = Duration::from_secs(3);
const RETRY_INTERVAL: Duration = Duration::from_millis(100);

pub(super) trait Switch {
    /// Stops waiting for the rig once `give_up` is true. After any error but
    /// [`io::ErrorKind::Unsupported`], the transmitter may be on.
    fn key(&mut self, give_up: &dyn Fn() -> bool) -> io::Result<()>;

    fn unkey(&mut self) -> io::Result<()>;

    fn is_keyed(&mut self) -> io::Result<bool>;

    /// For how long `is_keyed` merely repeats what was last commanded.
    fn cache_life(&self) -> Duration {
        Duration::ZERO
    }

    fn dials_hz(&mut self) -> io::Result<Vec<f64>> {
        Ok(Vec::new())
    }
}

pub(super) fn open(line: &Line) -> io::Result<Box<dyn Switch>> {
    Ok(match line {
        Line::Rigctld { address } => Box::new(Rigctld::connect(address)?),
        Line::Serial {
            port,
            pin,
            inverted,
        } => Box::new(Serial::open(port, *pin, *inverted)?),
    })
}

/// Unkeys until the transmitter reads as off, both at once and `settle` later.
pub(super) fn release(switch: &mut dyn Switch, settle: Duration) -> io::Result<()> {
    retry(RELEASE_PATIENCE, || {
        switch.unkey()?;
        for wait in [Duration::ZERO, settle] {
            thread::sleep(wait);
            if switch.is_keyed()? {
                return Err(io::Error::other("it still reads as transmitting"));
            }
        }
        Ok(())
    })
}

/// Releases a transmitter that another process keyed. A busy rigctld may turn a new client away.
pub(super) fn open_and_release(line: &Line) -> io::Result<()> {
    let mut switch = retry(RELEASE_PATIENCE, || open(line))?;
    let settle = switch.cache_life();
    release(&mut *switch, settle)
}

pub(super) fn retry<T>(
    patience: Duration,
    mut attempt: impl FnMut() -> io::Result<T>,
) -> io::Result<T> {
    let started = Instant::now();
    loop {
        match attempt() {
            Err(_) if started.elapsed() < patience => thread::sleep(RETRY_INTERVAL),
            outcome => return outcome,
        }
    }
}

pub(super) fn stuck(line: &Line, cause: &io::Error) -> Error {
    Error::Stuck {
        line: line.clone(),
        cause: cause.to_string(),
    }
}
