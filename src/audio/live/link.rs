//! What a sound card and a stream have in common.

use crate::audio::Format;
use crate::audio::card::Block;

/// A connection to live audio, which mends itself. No call waits for audio.
pub(super) trait Link: Send {
    /// The next block if one has arrived, its interleaved samples replacing those in `samples`.
    fn read(&mut self, samples: &mut Vec<f32>) -> Option<(Format, Block)>;

    /// Notices a failure, or takes the next step to recover from one. Call it whenever there is
    /// nothing to read. An error names the cause and a next step.
    fn check(&mut self) -> Result<(), String>;

    /// Starts again if it can, as what it gives is of no use.
    fn reopen(&mut self);

    /// Why the audio that it gives seems to be misread, with a next step.
    fn complaint(&self) -> Option<&str> {
        None
    }

    /// Whether it has failed for good.
    fn has_ended(&self) -> bool {
        false
    }
}
