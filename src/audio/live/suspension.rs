//! Notices that the computer has slept, or that this program has not been running.

use std::time::{Duration, Instant};

use crate::text::clock;
use crate::trouble::Trouble;

/// A sound card keeps this much audio for a reader that is away.
const LONGEST_ABSENCE: Duration = Duration::from_secs(5);
/// Two clocks are never read at the same moment.
const SHORTEST_SLEEP: Duration = Duration::from_secs(1);

/// One reading of two clocks.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    /// It stands still while the computer sleeps.
    pub(super) awake: Instant,
    /// It goes on.
    pub(super) real: Duration,
}

impl Moment {
    pub(super) fn now() -> Self {
        let (awake, real) = (Instant::now(), real_time());
        Self { awake, real }
    }

    /// How long the computer has slept since `earlier`, and the fault if the absence is one.
    pub(super) fn absence_since(self, earlier: Self) -> (Duration, Option<Trouble>) {
        let awake = self.awake - earlier.awake;
        let slept = (self.real.saturating_sub(earlier.real)).saturating_sub(awake);
        let slept = if slept < SHORTEST_SLEEP {
            Duration::ZERO
        } else {
            slept
        };
        let trouble = (awake + slept > LONGEST_ABSENCE).then(|| {
            let (what, step) = match slept > awake {
                true => ("the computer slept", "switch off its automatic sleep"),
                false => (
                    "this program was stopped or held up",
                    "do not suspend it, and close other programs",
                ),
            };
            let length = clock((awake + slept).as_secs_f64(), 0);
            Trouble::new(format!("no watch was kept for {length}, as {what}"), step)
        });
        (slept, trouble)
    }
}

/// Unlike the time of day, this does not jump when the clock is set.
#[cfg(target_os = "linux")]
#[allow(unsafe_code, reason = "std has no clock that counts sleep")]
fn real_time() -> Duration {
    // SAFETY: all zeros is a valid `timespec`, and the call only fills it in.
    let time = unsafe {
        let mut time: libc::timespec = std::mem::zeroed();
        libc::clock_gettime(libc::CLOCK_BOOTTIME, &raw mut time);
        time
    };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

#[cfg(not(target_os = "linux"))]
fn real_time() -> Duration {
    std::time::UNIX_EPOCH.elapsed().unwrap_or_default()
}
