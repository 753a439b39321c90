//! The signals that would end the program in the middle of its work.

use std::ffi::c_int;
use std::io;
use std::process::{self, ExitCode};
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::thread;
use std::time::Duration;

use signal_hook::consts::signal::*;

const POLL: Duration = Duration::from_millis(100);

/// A request to stop, by INT, TERM or HUP.
#[derive(Clone, Default)]
pub struct Stop {
    pub flag: Arc<AtomicBool>,
    /// The number of the signal that came, or zero.
    signal: Arc<AtomicUsize>,
}

impl Stop {
    /// From now on, those signals only raise the flag. HUP stays ignored under `nohup`.
    pub fn catch_signals(&self) -> io::Result<()> {
        let mut signals = vec![SIGINT, SIGTERM];
        signals.extend(hang_up());
        self.catch(&signals)
    }

    pub fn catch(&self, signals: &[c_int]) -> io::Result<()> {
        for &signal in signals {
            signal_hook::flag::register_usize(signal, Arc::clone(&self.signal), signal as usize)?;
            signal_hook::flag::register(signal, Arc::clone(&self.flag))?;
        }
        Ok(())
    }

    pub fn is_asked(&self) -> bool {
        self.flag.load(SeqCst)
    }

    pub fn signal(&self) -> Option<c_int> {
        Some(self.signal.load(SeqCst) as c_int).filter(|&signal| signal != 0)
    }

    /// Ends a program that is still running this long after a signal, as when its output is
    /// blocked. A second signal cannot mean that, as `timeout` and shells send two at once.
    pub fn insist_after(&self, patience: Duration) {
        let stop = self.clone();
        thread::spawn(move || {
            loop {
                if let Some(signal) = stop.signal() {
                    thread::sleep(patience);
                    die_of(signal);
                    process::exit(128 + signal);
                }
                thread::sleep(POLL);
            }
        });
    }
}

/// HUP, unless it is being ignored.
#[cfg(unix)]
#[allow(unsafe_code, reason = "signal-hook cannot ask how a signal is handled")]
fn hang_up() -> Option<c_int> {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills it in.
    let handler = unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(SIGHUP, std::ptr::null(), &raw mut action);
        action.sa_sigaction
    };
    (handler != libc::SIG_IGN).then_some(SIGHUP)
}

#[cfg(not(unix))]
fn hang_up() -> Option<c_int> {
    None
}

/// Makes a write past a limit on the size of files an error, as on a full disk.
pub fn survive_file_size_limit() {
    // Should this fail, the limit is only as fatal as it is to any other program.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
}

/// Makes reading the terminal from the background an error. It would otherwise stop the program.
#[cfg(unix)]
#[allow(
    unsafe_code,
    reason = "signal-hook cannot ignore a signal, and to catch this one would spin"
)]
pub fn survive_reading_in_background() {
    // SAFETY: no handler is installed.
    unsafe { libc::signal(SIGTTIN, libc::SIG_IGN) };
}

/// A shell leaves a loop only if its command dies of the signal.
pub fn die_of(signal: c_int) -> ExitCode {
    #[cfg(unix)]
    if signal != SIGTSTP {
        let _ = signal_hook::low_level::emulate_default_handler(signal);
    }
    ExitCode::from(128 + signal as u8)
}
