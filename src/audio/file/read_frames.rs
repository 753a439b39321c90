//! What each kind of file gives the reader.

use super::error::{Flaws, Problem};
use crate::audio::format::Format;

pub(super) trait ReadFrames: Send {
    fn format(&self) -> Format;

    /// Replaces `frames` with the next ones, or returns false at the end.
    fn read(&mut self, frames: &mut Vec<f32>, flaws: &mut Flaws) -> Result<bool, Problem>;
}
