//! What can go wrong with keying.

use super::line::PttLine;
use crate::trouble::{Explain, Remedy, Trouble};

/// What went wrong with keying. The transmitter is released, unless this is [`Self::Stuck`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}", self.explain())]
#[non_exhaustive]
#[allow(missing_docs, reason = "each name says it")]
pub enum PttError {
    #[non_exhaustive]
    Unreachable {
        line: PttLine,
        cause: String,
    },
    #[non_exhaustive]
    NotKeyed {
        line: PttLine,
        cause: String,
    },
    #[non_exhaustive]
    Unkeyed {
        line: PttLine,
    },
    #[non_exhaustive]
    UnknownFrequency {
        line: PttLine,
        cause: String,
    },
    #[non_exhaustive]
    Stuck {
        line: PttLine,
        cause: String,
    },
    TimeCap,
    Stalled,
    Guardian(String),
    NoGuardian,
}

impl Explain for PttError {
    fn explain(&self) -> Trouble {
        let cut_short = |why| format!("the transmission was cut short{why}");
        match self {
            Self::Unreachable { line, cause } => {
                Trouble::new(format!("cannot use {line}: {cause}"), advice(line))
            }
            Self::NotKeyed { line, cause } => Trouble::new(
                format!("keying failed, so nothing more was sent: {line}: {cause}"),
                advice(line),
            ),
            Self::Unkeyed { line } => Trouble::new(
                format!("the rig stopped transmitting before the end, says {line}"),
                "check its transmit time-out, its SWR and its power supply, and send it again",
            ),
            Self::UnknownFrequency { line, cause } => Trouble::new(
                format!(
                    "cannot read the dial from {line}, so it may be on a distress frequency: {cause}"
                ),
                "check that rigctld has no password and reaches the rig, and tune the rig through it",
            ),
            Self::Stuck { line, cause } => Trouble::new(
                format!(
                    "THE TRANSMITTER MAY STILL BE KEYED: {line} did not confirm its release: {cause}"
                ),
                "SWITCH THE TRANSMITTER OFF NOW, then check its connection",
            ),
            Self::TimeCap => {
                Trouble::new(cut_short(" at its time cap"), Remedy::RaiseTimeCap).or("send less")
            }
            Self::Stalled => Trouble::new(
                cut_short(", because this program was suspended or stalled"),
                "send it again",
            ),
            Self::Guardian(what) => Trouble::new(
                cut_short(", because the process that guards the transmitter ") + what,
                "send it again",
            ),
            Self::NoGuardian => Trouble::new(
                "keying a line needs a guardian process",
                "set `PlayOptions::guardian`",
            ),
        }
    }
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
