//! Compressed audio, in a container or as bare frames.

mod codec;
mod container;
mod matroska;
mod mp4;
mod mpeg;
mod one_file;
mod timeline;
mod track;

use container::Demuxer;
use timeline::Timeline;

use super::error::Problem;
use super::flaws::Flaws;
use super::input::SharedInput;
use super::metadata::Embedded;
use super::mpeg_header::MpegStream;
use super::part::FilePart;
use super::sniff::Container;

/// Timestamps may be rounded by this much with nothing lost. Matroska counts milliseconds.
const JITTER_SECONDS: f64 = 0.01;
/// Those that ffmpeg hands on from WMA stray further.
const DECODED_JITTER_SECONDS: f64 = 0.02;

pub(super) fn open_frames(
    input: &SharedInput,
    stream: MpegStream,
    flaws: &mut Flaws,
) -> Result<Box<dyn FilePart>, Problem> {
    Timeline::open(
        mpeg::MpegFrames::open(input, stream)?,
        JITTER_SECONDS,
        flaws,
    )
}

pub(super) fn open_container(
    input: &SharedInput,
    container: Container,
    may_seek: bool,
    flaws: &mut Flaws,
    embedded: &mut Embedded,
) -> Result<Box<dyn FilePart>, Problem> {
    let demuxer = Demuxer::open(input, container, may_seek, embedded)?;
    Timeline::open(demuxer, JITTER_SECONDS, flaws)
}

/// Opens what ffmpeg has decoded.
pub(super) fn open_decoded(
    input: &SharedInput,
    flaws: &mut Flaws,
    embedded: &mut Embedded,
) -> Result<Box<dyn FilePart>, Problem> {
    let demuxer = Demuxer::open(input, Container::Matroska, false, embedded)?;
    Timeline::open(demuxer, DECODED_JITTER_SECONDS, flaws)
}
