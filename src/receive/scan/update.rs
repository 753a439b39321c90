//! What a scan tells its caller.

use crate::receive::report::{Event, Report};
use crate::trouble::Trouble;

/// What a scan has to tell. Every input, or run of joined files, ends with a `scanned` report, a
/// fault, `PassedOver`, `Clip` or `NotBegun`.
#[derive(Debug)]
#[non_exhaustive]
pub enum ScanUpdate {
    /// Something happened on an input.
    Report(Box<Report>),
    /// Something is wrong with an input that can still be read.
    Warning(String),
    /// A file in a folder is not audio.
    #[non_exhaustive]
    PassedOver {
        /// Its path, as a report would give it.
        source: String,
    },
    /// A file in a folder is a clip that was saved from other audio, and is not scanned.
    #[non_exhaustive]
    Clip {
        /// Its path, as a report would give it.
        source: String,
    },
    /// Something was assumed, or is advised. The same may come for many inputs.
    Note(String),
    /// The scan was stopped before it had any of this input.
    #[non_exhaustive]
    NotBegun {
        /// Its path, as a report would give it.
        source: String,
    },
    /// How much of all the inputs has been read. It comes at least five times a second.
    BytesRead(u64),
}

impl ScanUpdate {
    /// A fault that belongs to no moment of the audio.
    pub(super) fn fault(source: &str, trouble: &Trouble) -> Self {
        Self::Report(Report::new(source, Event::fault(0.0, trouble)).into())
    }
}
