//! What a sound card and a stream have in common.

use std::time::Instant;

use crate::audio::card::Block;
use crate::audio::{Format, GapCause};
use crate::trouble::Trouble;

/// What a link brings.
pub(super) enum Arrival {
    Audio(Format, Block),
    /// So many seconds are known to be missing before the next audio.
    Loss(GapCause, f64),
}

/// What the thread that reads a stream sends to its link.
pub(super) enum StreamPiece {
    Audio(Format, Vec<f32>, Instant),
    Loss(GapCause, f64),
    /// Why its packets are misread from now on, if they are.
    Complaint(Option<Trouble>),
    /// Why it could read no more.
    Failure(Trouble),
}

/// A connection to live audio, which mends itself. No call waits for audio.
pub(super) trait Link: Send {
    /// Whatever has arrived next. A block's interleaved samples replace those in `samples`.
    fn read(&mut self, samples: &mut Vec<f32>) -> Option<Arrival>;

    /// Notices a failure, or takes the next step to recover from one. Call it whenever there is
    /// nothing to read.
    fn check(&mut self) -> Result<(), Trouble>;

    /// Starts again if it can, as what it gives is of no use.
    fn reopen(&mut self);

    /// Why the audio that it gives seems to be misread.
    fn complaint(&self) -> Option<&Trouble> {
        None
    }

    /// Whether it has failed for good.
    fn has_ended(&self) -> bool {
        false
    }
}
