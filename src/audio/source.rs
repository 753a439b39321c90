//! The one shape of everything that gives audio.

use super::format::Format;
use crate::trouble::Trouble;

/// What a source has to give next. Times count from its opening.
#[cfg_attr(not(feature = "card"), allow(dead_code))]
#[derive(Clone, Copy)]
pub(crate) enum Delivery<'a> {
    /// Whole frames, interleaved. Their format may differ from that of the last.
    Frames(Format, &'a [f32]),
    /// Some audio was lost, and more follows at once.
    Overrun {
        until_seconds: f64,
    },
    /// Silence stands in for audio, as the source has paused or is trying to recover.
    Outage {
        until_seconds: f64,
    },
    /// Nothing more has arrived yet.
    Waiting,
    End,
}

/// A recording, a pipe or a live source.
pub(crate) trait Source: Send {
    /// An error is final.
    fn next(&mut self) -> Result<Delivery<'_>, Trouble>;

    /// Why it cannot be relied on now. It may yet recover.
    #[cfg(feature = "card")]
    fn trouble(&self) -> Option<&Trouble> {
        None
    }

    /// Starts again if it can, as what it gives is of no use.
    #[cfg(feature = "card")]
    fn reopen(&mut self) {}
}
