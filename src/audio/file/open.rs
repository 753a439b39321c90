//! Gives each part of an input to whatever reads its format.

use super::compressed::container::Demuxer;
use super::compressed::mp4::Mp4Packets;
use super::compressed::mpeg::MpegFrames;
use super::compressed::timeline::{JITTER_SECONDS, Timeline};
use super::error::Problem;
use super::flaws::Flaws;
use super::input::SharedInput;
use super::metadata::Embedded;
use super::part::Opened;
use super::raw::Raw;
use super::sniff::{self, Container, FileType};
use super::{ffmpeg, iff, tags};

/// Opens the part that starts where `input` is. One with no header is as `raw` describes it.
pub(super) fn part(
    input: &SharedInput,
    raw: Option<Raw>,
    flaws: &mut Flaws,
    embedded: &mut Embedded,
) -> Opened {
    let mut bytes = input.lock();
    if bytes.peek(1)?.is_empty() {
        return Err(Problem::Empty);
    }
    while let Some(length) = tags::id3v2_length(bytes.peek(tags::SIGNATURE_BYTES)?) {
        embedded.read_id3v2(bytes.peek(length.min(tags::LONGEST_BYTES) as usize)?);
        bytes.skip(length)?;
    }
    let file_type = match (sniff::recording_at(&mut bytes, 0)?, raw) {
        (Some(file_type), _) => file_type,
        (None, Some(raw)) => return raw.open(input),
        (None, None) => sniff::by_frames(&mut bytes)?,
    };
    flaws.header_overrode_raw |= raw.is_some();
    let start = bytes.position();
    bytes.keep_what_is_read(true);
    drop(bytes);

    let mut open = |may_seek, flaws: &mut Flaws| match file_type {
        FileType::Wav => iff::wav::open(input, embedded),
        FileType::Aiff => iff::aiff::open(input),
        FileType::Frames(stream) => {
            Timeline::open(MpegFrames::open(input, stream)?, JITTER_SECONDS, flaws)
        }
        FileType::Packets(Container::Mp4) => {
            Timeline::open(Mp4Packets::open(input, embedded)?, JITTER_SECONDS, flaws)
        }
        FileType::Packets(container) => {
            let demuxer = Demuxer::open(input, container, may_seek, embedded)?;
            Timeline::open(demuxer, JITTER_SECONDS, flaws)
        }
        FileType::Other { name, .. } => Err(Problem::unsupported(name)),
    };
    let flaws_before = flaws.clone();
    let mut outcome = open(true, flaws);
    let go_back = |flaws: &mut Flaws| {
        flaws.clone_from(&flaws_before);
        input.lock().go_to(start).is_ok()
    };
    // A demuxer that can seek insists on a file's end, which a cut recording lacks.
    let has_sought = input.lock().length().is_some()
        && matches!(file_type, FileType::Packets(Container::Matroska));
    if has_sought && matches!(outcome, Err(Problem::Damaged(_))) && go_back(flaws) {
        outcome = open(false, flaws).or(outcome);
    }
    let is_for_ffmpeg = match (&outcome, file_type) {
        (Err(Problem::Unsupported(_)), _) => go_back(flaws),
        (Err(Problem::Damaged(_)), FileType::Packets(_)) => go_back(flaws),
        _ => false,
    };
    input.lock().keep_what_is_read(false);
    match outcome {
        Err(refusal) if is_for_ffmpeg => {
            ffmpeg::open(input, file_type.demuxer(), refusal, flaws, embedded)
        }
        outcome => outcome,
    }
}
