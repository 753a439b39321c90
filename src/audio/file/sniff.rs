//! Tells what an input is from its first bytes.

use std::io;
use std::path::Path;

use super::error::Problem;
use super::input::Input;
use super::{mpeg_header, tags};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Container {
    /// WAV or AIFF.
    Chunks,
    /// Bare MP3 or AAC frames.
    Mpeg,
    /// One that Symphonia takes apart, and its name.
    Packets(&'static str),
}

pub(super) const FLAC: &str = "FLAC";
pub(super) const MATROSKA: &str = "Matroska";
pub(super) const MP4: &str = "MP4";
pub(super) const OGG: &str = "Ogg";

/// The offset and bytes that mark a format, and its name.
type Signature = (usize, &'static [u8], &'static str);

const PACKETS: &[Signature] = &[
    (0, b"fLaC", FLAC),
    (0, b"OggS", OGG),
    (4, b"ftyp", MP4),
    (0, b"\x1a\x45\xdf\xa3", MATROSKA),
];

const UNSUPPORTED: &[Signature] = &[
    (
        0,
        b"\x30\x26\xb2\x75\x8e\x66\xcf\x11",
        "Windows Media audio",
    ),
    (0, b"riff\x2e\x91\xcf\x11", "Wave64 audio"),
    (0, b".snd", "Sun AU audio"),
    (0, b"caff", "Apple CAF audio"),
    (0, b"#!AMR", "AMR audio"),
    (0, b"wvpk", "WavPack audio"),
    (0, b"MAC ", "Monkey's Audio"),
    (0, b"TTA1", "True Audio"),
    (0, b"MPCK", "Musepack audio"),
    (0, b"DSD ", "DSD audio"),
    (0, b".RMF", "RealMedia"),
    (0, b"FLV\x01", "Flash video"),
    (0, b"\0\0\x01\xba", "an MPEG program stream"),
    (0, b"Creative Voice", "Creative Voice audio"),
    (0, b"NIST_1A", "NIST SPHERE audio"),
    (8, b"AVI ", "AVI video"),
    (28, b"Spee", "Ogg Speex audio"),
];

const NOT_AUDIO: &[Signature] = &[
    (0, b"\x89PNG", "a picture"),
    (0, b"\xff\xd8\xff", "a picture"),
    (0, b"GIF8", "a picture"),
    (8, b"WEBP", "a picture"),
    (4, b"ftyphei", "a picture"),
    (4, b"ftypmif1", "a picture"),
    (4, b"ftypavif", "a picture"),
    (0, b"%PDF", "a PDF document"),
    (0, b"PK\x03\x04", "a ZIP archive"),
    (0, b"\x7fELF", "a program"),
    (0, b"\0\x05\x16\x07", "a macOS resource file"),
];

const AUDIO_EXTENSIONS: &str = "3gp aac ac3 aif aifc aiff amr ape au bwf caf dts f32 flac gsm m4a \
    m4b mka mp2 mp3 mp4 oga ogg opus pcm raw rf64 s16 s32 spx ts u8 vox w64 wav wave webm wma wv";

/// Whether a file's name promises audio, whatever it holds.
pub(crate) fn is_named_as_audio(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    let mut known = AUDIO_EXTENSIONS.split(' ');
    known.any(|known| extension.eq_ignore_ascii_case(known))
}

/// The container that the header names, after any leading tags. `None` means that there is no header.
pub(super) fn by_header(input: &mut Input) -> Result<Option<Container>, Problem> {
    if input.peek(1)?.is_empty() {
        return Err(Problem::Empty);
    }
    while let Some(length) = tags::id3v2_length(input.peek(tags::SIGNATURE_BYTES)?) {
        input.skip(length)?;
    }
    let head = input.peek(tags::SIGNATURE_BYTES)?;
    if let Some(name) = name_in(UNSUPPORTED, head) {
        return Err(Problem::unsupported(name));
    }
    Ok(if tags::starts_wav_or_aiff(head) {
        Some(Container::Chunks)
    } else if name_in(NOT_AUDIO, head).is_some() {
        None
    } else if let Some(name) = name_in(PACKETS, head) {
        Some(Container::Packets(name))
    } else {
        mpeg_header::starts_with_frames(input, 0)?.then_some(Container::Mpeg)
    })
}

/// Whether a recording in any format starts `at` bytes ahead. Most signatures are short, so this
/// is for places where a file could end, and not for a search.
pub(super) fn starts_recording(input: &mut Input, at: usize) -> io::Result<bool> {
    let bytes = input.peek(at + tags::SIGNATURE_BYTES)?;
    let head = bytes.get(at..).unwrap_or_default();
    Ok(tags::starts_wav_or_aiff(head)
        || name_in(PACKETS, head)
            .or(name_in(UNSUPPORTED, head))
            .is_some()
        || mpeg_header::starts_with_frames(input, at)?)
}

/// What an input with no header is. A capture of a broadcast may start in the middle of a frame.
pub(super) fn by_frames(input: &mut Input) -> Result<Container, Problem> {
    if let Some(name) = name_in(NOT_AUDIO, input.peek(tags::SIGNATURE_BYTES)?) {
        Err(Problem::NotAudio(name))
    } else if is_transport_stream(input)? {
        Err(Problem::unsupported("an MPEG transport stream"))
    } else if mpeg_header::find_first_frame(input)? {
        Ok(Container::Mpeg)
    } else {
        Err(Problem::Unknown)
    }
}

/// Its packets cut through the MP3 or AAC frames inside, which would pass for a damaged file.
fn is_transport_stream(input: &mut Input) -> Result<bool, Problem> {
    const PACKET_BYTES: usize = 188;
    const PACKETS_CHECKED: usize = 5;
    let head = input.peek(PACKETS_CHECKED * PACKET_BYTES)?;
    Ok((0..PACKETS_CHECKED).all(|packet| head.get(packet * PACKET_BYTES) == Some(&0x47)))
}

fn name_in(signatures: &[Signature], head: &[u8]) -> Option<&'static str> {
    signatures
        .iter()
        .find(|(at, mark, _)| head.get(*at..at + mark.len()) == Some(mark))
        .map(|&(.., name)| name)
}
