//! What each kind of file gives the reader.

use super::error::Problem;
use super::flaws::Flaws;
use crate::audio::format::Format;

pub(super) type Opened = Result<FilePart, Problem>;

/// Replaces the frames with the next ones. At the end it returns false, and leaves the input at its
/// own end or at the start of the next part.
type ReadFrames = dyn FnMut(&mut Vec<f32>, &mut Flaws) -> Result<bool, Problem> + Send;

/// The audio of one file, in one format. An input is one part, or several joined end to end.
pub(super) struct FilePart {
    pub(super) format: Format,
    pub(super) read: Box<ReadFrames>,
}
