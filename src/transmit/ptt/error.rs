//! What can go wrong with keying.

use super::line::PttLine;

/// What went wrong with keying. The transmitter is released, unless this is [`Self::Stuck`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says it")]
pub enum PttError {
    #[error("cannot use {line}: {cause}\nhint: {}", advice(line))]
    #[non_exhaustive]
    Unreachable { line: PttLine, cause: String },
    #[error(
        "keying failed, so nothing more was sent: {line}: {cause}\nhint: {}",
        advice(line)
    )]
    #[non_exhaustive]
    NotKeyed { line: PttLine, cause: String },
    #[error(
        "the rig stopped transmitting before the end, says {line}\nhint: check its transmit time-out, its SWR and its power supply, and send it again"
    )]
    #[non_exhaustive]
    Unkeyed { line: PttLine },
    #[error(
        "cannot read the dial from {line}, so it may be on a distress frequency: {cause}\nhint: check that rigctld has no password and reaches the rig, and tune the rig through it"
    )]
    #[non_exhaustive]
    UnknownFrequency { line: PttLine, cause: String },
    #[error(
        "THE TRANSMITTER MAY STILL BE KEYED: {line} did not confirm its release: {cause}\nhint: SWITCH THE TRANSMITTER OFF NOW, then check its connection"
    )]
    #[non_exhaustive]
    Stuck { line: PttLine, cause: String },
    #[error(
        "the transmission was cut short at its time cap\nhint: raise the time cap, or send less"
    )]
    TimeCap,
    #[error(
        "the transmission was cut short, because this program was suspended or stalled\nhint: send it again"
    )]
    Stalled,
    #[error(
        "the transmission was cut short, because the process that guards the transmitter {0}\nhint: send it again"
    )]
    Guardian(String),
    #[error("keying a line needs a guardian process\nhint: set `PlayOptions::guardian`")]
    NoGuardian,
}

fn advice(line: &PttLine) -> &'static str {
    match line {
        PttLine::Rigctld { .. } => {
            "check that rigctld runs there without a password, and that it can key the rig: `rigctl -m 2 -r HOST:PORT` tries it by hand"
        }
        PttLine::Serial { .. } => {
            "check that it is a serial port, and that this user is in the group \"dialout\""
        }
    }
}
