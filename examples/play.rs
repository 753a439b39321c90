//! Plays a test tone and, given a way of keying, sends it into a dummy load.
//!
//!     cargo run --example play
//!     cargo run --example play -- rigctld:127.0.0.1:4532

use std::error::Error;
use std::process::Command;
use std::sync::atomic::AtomicBool;
use std::{env, process};

use autoalarm::synth;
use autoalarm::transmit::{self, Content, PlayOptions, Programme, Progress, Purpose, ptt};

const GUARDIAN: &str = "guardian";

fn main() {
    if let Err(error) = run() {
        eprintln!("error: {error}");
        process::exit(2);
    }
}

fn run() -> Result<(), Box<dyn Error>> {
    let mut options = PlayOptions::default();
    match env::args().nth(1).as_deref() {
        Some(GUARDIAN) => return Ok(ptt::run_guardian()?),
        Some(how) => {
            options.ptt = Some(how.parse()?);
            options.purpose = Some(Purpose::DummyLoad);
            // A second copy of this program releases the transmitter, even after Ctrl-C or a crash.
            let mut guardian = Command::new(env::current_exe()?);
            guardian.arg(GUARDIAN);
            options.guardian = Some(guardian);
        }
        None => {}
    }

    let tone = Programme::new(Content::TestTone, synth::test_tone(2.0)?);
    transmit::play(&tone, options, &AtomicBool::new(false), |progress| {
        if let Progress::Warning(warning) = progress {
            eprintln!("warning: {warning}");
        }
    })?;
    Ok(())
}
