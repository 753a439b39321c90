//! What the program and its guardian say to each other, as lines of JSON through two pipes.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Error, Line};

pub(super) const PING_INTERVAL: Duration = Duration::from_millis(100);
/// After this long without a word, either side takes the other to be suspended or stuck.
pub(super) const LONGEST_SILENCE: Duration = Duration::from_millis(1500);

/// What the guardian can be asked to do. Each order gets one [`Answer`].
#[derive(Debug, Serialize, Deserialize)]
pub enum Order {
    /// Say which frequencies the rig is tuned to.
    ReadDials,
    /// Key the transmitter.
    Key {
        /// Release it unasked after this long.
        time_cap: Duration,
    },
    /// Release the transmitter, and confirm it.
    Release,
}

/// An order has been carried out.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub enum Answer {
    /// In hertz; none where the line cannot tell.
    Dials(Vec<f64>),
    /// The transmitter is on.
    Keyed,
    /// The transmitter is off.
    Released,
}

#[derive(Serialize, Deserialize)]
pub(super) enum ToGuardian {
    Open(Line),
    Order(Order),
    Ping,
    Finish,
}

#[derive(Serialize, Deserialize)]
pub(super) enum FromGuardian {
    Answer(Answer),
    Pong,
    /// The last word. The transmitter is released, unless the error says otherwise.
    Finished(Result<(), Error>),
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
