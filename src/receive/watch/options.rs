//! How a watch is set up, and why it may not be.

use std::time::Duration;

use crate::audio::SourceAddress;
use crate::audio::file::Raw;
use crate::receive::options::MonitorOptions;
use crate::receive::report::Report;
use crate::text::spoken_name;
use crate::trouble::{Explain, Remedy, Trouble};

/// Longer than any pause of a sound server, and short enough to matter.
const SILENCE_LIMIT: Duration = Duration::from_secs(30);

/// What to watch, and how.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WatchOptions {
    /// The sound card's id, or its name or a part of that. The default is the system's choice.
    pub device: Option<String>,
    /// How much pure digital silence is a fault. The default is 30 s. `None` suits a receiver with
    /// a squelch: such silence is then normal, and so is a pause in a pipe, UDP or a command.
    pub silence_limit: Option<Duration>,
    /// Whether pauses are normal even with a `silence_limit`. That is then the longest that the
    /// squelch may stay shut, after which the sender is taken for dead.
    pub squelched: bool,
    /// How to read UDP, and a pipe or a command that gives no header.
    pub raw: Option<Raw>,
    /// What to read and record.
    pub monitor: MonitorOptions,
}

impl Default for WatchOptions {
    fn default() -> Self {
        Self {
            device: None,
            silence_limit: Some(SILENCE_LIMIT),
            squelched: false,
            raw: None,
            monitor: MonitorOptions::default(),
        }
    }
}

impl WatchOptions {
    /// Refuses what no waiting could mend.
    pub(super) fn check(&self, addresses: &[SourceAddress]) -> Result<(), WatchError> {
        for (index, address) in addresses.iter().enumerate() {
            let (problem, remedy) = match address {
                SourceAddress::Udp(_) if self.raw.is_none() => (
                    "has no header to say what its samples are; gqrx and SDR++ send s16le at 48000",
                    Remedy::StateRawFormat,
                ),
                SourceAddress::Udp(_) | SourceAddress::Stdin
                    if addresses[..index].contains(address) =>
                {
                    ("can be read only once", "name it once".into())
                }
                _ => continue,
            };
            let cause = format!("{} {problem}", spoken_name(&address.to_string()));
            return Err(WatchError(Trouble::new(cause, remedy)));
        }
        Ok(())
    }
}

/// A watch cannot be started. The text names the cause and a next step.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct WatchError(Trouble);

impl WatchError {
    /// As a fault of `source`, for whoever is to be told that there is no watch.
    pub fn to_fault(&self, source: &str) -> Report {
        Report::live_fault(source, 0.0, &self.0)
    }

    pub(super) fn of(cause: impl Into<Trouble>) -> Self {
        Self(cause.into())
    }
}

impl Explain for WatchError {
    fn explain(&self) -> Trouble {
        self.0.clone()
    }
}
