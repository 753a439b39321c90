//! The one shape of everything that gives audio.

use super::format::Format;
use crate::trouble::Trouble;

/// What a source has to give next. Times count from its opening.
#[cfg_attr(not(feature = "card"), allow(dead_code))]
#[derive(Clone, Copy)]
pub(crate) enum Delivery<'a> {
    /// Whole frames, interleaved. Their format may differ from that of the last.
    Frames(Format, &'a [f32]),
    /// Some time was not heard. Silence stands in for it, as far as `until_seconds`.
    Gap {
        cause: GapCause,
        lost_seconds: f64,
        until_seconds: f64,
    },
    /// A squelch is shut, so silence is what there was to hear.
    Pause {
        until_seconds: f64,
    },
    /// Nothing more has arrived yet.
    Waiting,
    End,
}

/// Why some time was not heard.
#[cfg_attr(not(feature = "card"), allow(dead_code))]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GapCause {
    /// No audio came.
    Outage,
    /// Some audio was lost on its way.
    Dropout,
    /// Packets came, and there was no room for them.
    Overflow,
    /// A stream fell behind the clock.
    Lateness,
    /// The computer slept, or this program was not running.
    Suspension,
    /// Audio came, but was of no use, as a fault or a warning has said.
    Fault,
    /// One file of a recording ended before the next began.
    BetweenFiles,
    /// A part of a recording could not be decoded.
    Damage,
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
