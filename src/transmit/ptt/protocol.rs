//! What the program and its guardian say to each other, as lines of JSON through two pipes.
//!
//! No public type goes through, as that would make the version of serde part of the API.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::error::PttError;
use super::line::{PttLine, RigInput, SerialPin};
use super::tuning::OccupiedBand;

/// Not the program's name, so that `killall -9 autoalarm` leaves the guardian to do its work.
#[cfg(unix)]
pub(super) const GUARDIAN_NAME: &str = "ptt-guardian";
/// After this long without a word, either side takes the other to be suspended or stuck.
pub(super) const LONGEST_SILENCE: Duration = Duration::from_millis(1500);

/// What the guardian can be asked to do. Each order gets one [`Answer`].
#[derive(Serialize, Deserialize)]
pub enum Order {
    ReadTuning,
    /// Key the transmitter, and release it unasked after `time_cap`.
    Key {
        time_cap: Duration,
    },
    Release,
}

#[derive(Serialize, Deserialize)]
pub enum Answer {
    /// Where the rig may transmit; empty for a line that cannot tell.
    Tuning(Vec<OccupiedBand>),
    /// Only after `readback_delay` can the rig itself be asked whether that is so.
    Keyed {
        readback_delay: Duration,
    },
    Released,
    /// Answers no order, and comes once at most: why the transmitter's state cannot be read.
    Unconfirmed(String),
}

#[derive(Serialize, Deserialize)]
pub(super) enum ToGuardian {
    Open(Connection),
    Order(Order),
    Ping,
    Finish,
}

#[derive(Serialize, Deserialize)]
pub(super) enum FromGuardian {
    Answer(Answer),
    Pong,
    /// The last word: why the guardian takes no more orders.
    Finished(Ending),
}

/// What it takes to open a line.
#[derive(Serialize, Deserialize)]
pub(super) enum Connection {
    Rigctld {
        address: String,
        is_data: bool,
    },
    Serial {
        port: String,
        is_dtr: bool,
        inverted: bool,
    },
}

impl From<PttLine> for Connection {
    fn from(line: PttLine) -> Self {
        match line {
            PttLine::Rigctld { address, input } => {
                let is_data = input == RigInput::Data;
                Self::Rigctld { address, is_data }
            }
            PttLine::Serial {
                port,
                pin,
                inverted,
            } => {
                let is_dtr = pin == SerialPin::Dtr;
                Self::Serial {
                    port,
                    is_dtr,
                    inverted,
                }
            }
        }
    }
}

/// Why the guardian's work is over, with what the line said. The program knows which line that is.
#[derive(Serialize, Deserialize)]
pub(super) enum Ending {
    Unreachable(String),
    NotKeyed(String),
    Unkeyed,
    UnknownFrequency(String),
    Stuck(String),
    TimeCap,
    Stalled,
    ToldToStop,
}

impl Ending {
    pub(super) fn on(self, line: PttLine) -> PttError {
        match self {
            Self::Unreachable(cause) => PttError::Unreachable { line, cause },
            Self::NotKeyed(cause) => PttError::NotKeyed { line, cause },
            Self::Unkeyed => PttError::Unkeyed { line },
            Self::UnknownFrequency(cause) => PttError::UnknownFrequency { line, cause },
            Self::Stuck(cause) => PttError::Stuck { line, cause },
            Self::TimeCap => PttError::TimeCap,
            Self::Stalled => PttError::Stalled,
            Self::ToldToStop => PttError::Guardian("was told to stop".into()),
        }
    }
}

/// A closed pipe is not reported here: the other side's reader finds it.
pub(super) fn send(mut pipe: impl Write, message: &impl Serialize) {
    if let Ok(line) = serde_json::to_string(message) {
        let _: io::Result<()> = pipe
            .write_all((line + "\n").as_bytes())
            .and_then(|()| pipe.flush());
    }
}

/// Ends when the pipe does, or at the first line that is not a message.
pub(super) fn messages<T: DeserializeOwned>(pipe: impl Read) -> impl Iterator<Item = T> {
    BufReader::new(pipe)
        .lines()
        .map_while(|line| serde_json::from_str(&line.ok()?).ok())
}
