//! `autoalarm guardian`, the hidden command that `play` starts to hold the transmitter's switch.

use std::ffi::c_int;
use std::io;
use std::process::{Command, ExitCode};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::signal::*;

/// Not the program's name, so that `killall -9 autoalarm` leaves the guardian to do its work.
#[cfg(unix)]
const PROCESS_NAME: &str = "ptt-guardian";

/// What asks a transmission to stop. Ctrl-Z is among them: a suspended one helps nobody.
#[cfg(unix)]
pub const STOP_SIGNALS: &[c_int] = &[SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGTSTP];
#[cfg(not(unix))]
pub const STOP_SIGNALS: &[c_int] = &[SIGINT, SIGTERM];

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> anyhow::Result<ExitCode> {
    #[cfg(target_os = "linux")]
    let _ = std::fs::write("/proc/self/comm", PROCESS_NAME);
    let stop = Arc::new(AtomicBool::new(false));
    for &signal in STOP_SIGNALS {
        signal_hook::flag::register(signal, Arc::clone(&stop))?;
    }
    autoalarm::transmit::ptt::guardian::serve(&stop);
    Ok(ExitCode::SUCCESS)
}

/// The command that starts a guardian.
pub fn command() -> io::Result<Command> {
    let mut command = Command::new(std::env::current_exe()?);
    #[cfg(unix)]
    std::os::unix::process::CommandExt::arg0(&mut command, PROCESS_NAME);
    command.arg("guardian");
    Ok(command)
}
