//! What a sound card and a stream have in common.

use crate::audio::Format;
use crate::audio::card::Block;
use crate::trouble::Trouble;

/// A connection to live audio, which mends itself. No call waits for audio.
pub(super) trait Link: Send {
    /// The next block if one has arrived, its interleaved samples replacing those in `samples`.
    fn read(&mut self, samples: &mut Vec<f32>) -> Option<(Format, Block)>;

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
