//! What every way of keying can do, and how a release is made sure of.

use std::io::{self, ErrorKind};
use std::thread;
use std::time::{Duration, Instant};

use super::error::PttError;
use super::line::PttLine;
use super::rigctld::Rigctld;
use super::rigctld_link::{REPLY_PATIENCE, unanswered};
use super::serial::SerialLine;
use super::tuning::OccupiedBand;

/// How long a release is retried before the operator is told.
const RELEASE_PATIENCE: Duration = Duration::from_secs(3);
const RETRY_INTERVAL: Duration = Duration::from_millis(100);

/// An open PTT line. An error of the kind [`ErrorKind::Unsupported`] means that the line cannot do
/// what was asked, and did nothing.
pub(super) enum Switch {
    Rigctld(Box<Rigctld>),
    Serial(SerialLine),
}

impl Switch {
    pub(super) fn open(line: &PttLine) -> io::Result<Self> {
        Ok(match line {
            PttLine::Rigctld { address, input } => {
                Self::Rigctld(Box::new(Rigctld::connect(address, *input)?))
            }
            PttLine::Serial {
                port,
                pin,
                inverted,
            } => Self::Serial(SerialLine::open(port, *pin, *inverted)?),
        })
    }

    pub(super) fn check_can_key(&mut self) -> io::Result<()> {
        match self {
            Self::Rigctld(rig) => rig.check_can_key(),
            Self::Serial(_) => Ok(()),
        }
    }

    /// Keys, or goes on waiting briefly for that to be done. Returns whether it is.
    pub(super) fn poll_key(&mut self) -> io::Result<bool> {
        match self {
            Self::Rigctld(rig) => rig.poll_key(),
            Self::Serial(line) => line.set(true).map(|()| true),
        }
    }

    /// Asks whether the transmitter is on, or goes on waiting briefly for the answer.
    pub(super) fn poll_state(&mut self) -> io::Result<Option<bool>> {
        match self {
            Self::Rigctld(rig) => rig.poll_state(),
            Self::Serial(line) => line.is_keyed().map(Some),
        }
    }

    /// Never waits for the answer to an earlier poll.
    pub(super) fn unkey(&mut self) -> io::Result<()> {
        match self {
            Self::Rigctld(rig) => rig.unkey(),
            Self::Serial(line) => line.set(false),
        }
    }

    /// For how long the state merely repeats what was last commanded.
    pub(super) fn readback_delay(&mut self) -> Duration {
        match self {
            Self::Rigctld(rig) => rig.readback_delay(),
            Self::Serial(_) => Duration::ZERO,
        }
    }

    pub(super) fn occupied_bands(&mut self) -> io::Result<Vec<OccupiedBand>> {
        match self {
            Self::Rigctld(rig) => rig.occupied_bands(),
            Self::Serial(_) => Ok(Vec::new()),
        }
    }

    /// Unkeys until the transmitter reads as off: at once and, with `outwait_cache`, again when the
    /// answer is the rig's own. If the line took the command but has no state to read, says why.
    pub(super) fn release(&mut self, outwait_cache: bool) -> io::Result<Option<io::Error>> {
        retry(RELEASE_PATIENCE, || {
            self.unkey()?;
            let mut off = self.confirm_off();
            if off.is_ok() && outwait_cache {
                thread::sleep(self.readback_delay());
                off = self.confirm_off();
            }
            match off {
                Err(error) if error.kind() == ErrorKind::Unsupported => Ok(Some(error)),
                off => off.map(|()| None),
            }
        })
    }

    fn confirm_off(&mut self) -> io::Result<()> {
        let started = Instant::now();
        while started.elapsed() < REPLY_PATIENCE {
            match self.poll_state()? {
                Some(true) => return Err(io::Error::other("it still reads as transmitting")),
                Some(false) => return Ok(()),
                None => {}
            }
        }
        Err(unanswered())
    }
}

/// Releases a transmitter that another process keyed. A busy rigctld may turn a new client away.
pub(super) fn open_and_release(line: &PttLine) -> Result<(), PttError> {
    retry(RELEASE_PATIENCE, || Switch::open(line))
        .and_then(|mut switch| switch.release(true))
        .map(drop)
        .map_err(|error| stuck(line, &error))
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

pub(super) fn stuck(line: &PttLine, cause: &io::Error) -> PttError {
    PttError::Stuck {
        line: line.clone(),
        cause: cause.to_string(),
    }
}
