//! What every way of keying can do, and how a release is made sure of.

use std::io::{self, ErrorKind};
use std::thread;
use std::time::{Duration, Instant};

use super::rigctld_link::{REPLY_PATIENCE, unanswered};
use super::tuning::OccupiedBand;

/// How long a release is retried before the operator is told.
pub(super) const RELEASE_PATIENCE: Duration = Duration::from_secs(3);
const RETRY_INTERVAL: Duration = Duration::from_millis(100);

/// An open PTT line. An error of the kind [`ErrorKind::Unsupported`] means that the line cannot do
/// what was asked, and did nothing.
pub(super) trait Switch {
    /// Keys, or goes on waiting briefly for that to be done. Returns whether it is.
    fn poll_key(&mut self) -> io::Result<bool>;

    /// Asks whether the transmitter is on, or goes on waiting briefly for the answer.
    fn poll_state(&mut self) -> io::Result<Option<bool>>;

    /// Never waits for the answer to an earlier poll.
    fn unkey(&mut self) -> io::Result<()>;

    fn check_can_key(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// For how long the state merely repeats what was last commanded.
    fn readback_delay(&mut self) -> Duration {
        Duration::ZERO
    }

    /// Every band that the rig may transmit on; none, if the line cannot tell.
    fn occupied_bands(&mut self) -> io::Result<Vec<OccupiedBand>> {
        Ok(Vec::new())
    }

    /// Unkeys until the transmitter reads as off: at once and, with `outwait_cache`, again when the
    /// answer is the rig's own. If the line took the command but has no state to read, says why.
    fn release(&mut self, outwait_cache: bool) -> io::Result<Option<io::Error>> {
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
