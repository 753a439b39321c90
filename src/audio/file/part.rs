//! What each kind of file gives the reader.

use super::error::Problem;
use super::flaws::Flaws;
use crate::audio::format::Format;

pub(super) type Opened = Result<Box<dyn FilePart>, Problem>;

/// The audio of one file, in one format. An input is one part, or several joined end to end.
pub(super) trait FilePart: Send {
    fn format(&self) -> Format;

    /// Replaces `frames` with the next ones. At the end it returns false, and leaves the input at
    /// its own end or at the start of the next part.
    fn read(&mut self, frames: &mut Vec<f32>, flaws: &mut Flaws) -> Result<bool, Problem>;
}
