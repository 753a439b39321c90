//! Compressed audio, in a container or as bare frames.

mod codec;
mod container;
mod first_file;
mod mpeg;
mod timeline;

use std::io::Seek;

use timeline::Timeline;

use super::error::{Flaws, Problem};
use super::input::Input;
use super::read_frames::ReadFrames;

pub(super) fn open_mpeg(input: Input, flaws: &mut Flaws) -> Result<Box<dyn ReadFrames>, Problem> {
    Timeline::open(mpeg::MpegFrames::new(input), flaws)
}

pub(super) fn open_container(
    input: Input,
    name: &'static str,
    flaws: &mut Flaws,
) -> Result<Box<dyn ReadFrames>, Problem> {
    let (file, file_bytes) = (input.duplicate(), input.length());
    let mut open = |input| {
        *flaws = Flaws::default();
        Timeline::open(container::Demuxer::open(input, name, file_bytes)?, flaws)
    };
    match (open(input), file) {
        // A demuxer that can seek insists on a file's end, which a cut recording lacks.
        (Err(problem), Some(mut file)) => {
            file.rewind()?;
            open(Input::stream(file)).map_err(|_| problem)
        }
        (outcome, _) => outcome,
    }
}
