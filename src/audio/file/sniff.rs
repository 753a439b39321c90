//! Tells what an input is from its first bytes.

use std::path::Path;
use std::{fmt, io};

use super::error::Problem;
use super::input::Input;
use super::mpeg_header::{self, MpegCodec, MpegStream};
use super::{tags, undescribed_iq};

#[derive(Clone, Copy, Debug)]
pub(super) enum FileType {
    Wav,
    Aiff,
    /// Bare MP3 or AAC frames.
    Frames(MpegStream),
    Packets(Container),
    /// One that only ffmpeg reads.
    Other {
        name: &'static str,
        demuxer: &'static str,
    },
}

/// The formats that Symphonia takes apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Container {
    Flac,
    Matroska,
    Mp4,
    Ogg,
}

impl FileType {
    /// ffmpeg's name for it.
    pub(super) fn demuxer(self) -> &'static str {
        match self {
            Self::Wav => "wav",
            Self::Aiff => "aiff",
            Self::Frames(stream) if stream.coding == MpegCodec::Aac => "aac",
            Self::Frames(_) => "mp3",
            Self::Packets(Container::Flac) => "flac",
            Self::Packets(Container::Matroska) => "matroska",
            Self::Packets(Container::Mp4) => "mov",
            Self::Packets(Container::Ogg) => "ogg",
            Self::Other { demuxer, .. } => demuxer,
        }
    }
}

impl fmt::Display for Container {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Flac => "FLAC",
            Self::Matroska => "Matroska",
            Self::Mp4 => "MP4",
            Self::Ogg => "Ogg",
        })
    }
}

/// The offset and bytes that mark a format.
type Signature<T> = (usize, &'static [u8], T);

const fn other(name: &'static str, demuxer: &'static str) -> FileType {
    FileType::Other { name, demuxer }
}

#[rustfmt::skip]
const AUDIO: &[Signature<FileType>] = &[
    (28, b"Spee", other("Ogg Speex audio", "ogg")),
    (0, b"OggS", FileType::Packets(Container::Ogg)),
    (0, b"fLaC", FileType::Packets(Container::Flac)),
    (4, b"ftyp", FileType::Packets(Container::Mp4)),
    (0, b"\x1a\x45\xdf\xa3", FileType::Packets(Container::Matroska)),
    (0, b"\x30\x26\xb2\x75\x8e\x66\xcf\x11", other("Windows Media audio", "asf")),
    (0, b"riff\x2e\x91\xcf\x11", other("Wave64 audio", "w64")),
    (0, b".snd", other("Sun AU audio", "au")),
    (0, b"caff", other("Apple CAF audio", "caf")),
    (0, b"#!AMR", other("AMR audio", "amr")),
    (0, b"wvpk", other("WavPack audio", "wv")),
    (0, b"MAC ", other("Monkey's Audio", "ape")),
    (0, b"TTA1", other("True Audio", "tta")),
    (0, b"MPCK", other("Musepack audio", "mpc8")),
    (0, b"DSD ", other("DSD audio", "dsf")),
    (0, b".RMF", other("RealMedia", "rm")),
    (0, b"FLV\x01", other("Flash video", "flv")),
    (0, b"\0\0\x01\xba", other("an MPEG program stream", "mpeg")),
    (0, b"Creative Voice", other("Creative Voice audio", "voc")),
    (0, b"NIST_1A", other("NIST SPHERE audio", "nistsphere")),
    (8, b"AVI ", other("AVI video", "avi")),
];

const NOT_AUDIO: &[Signature<&str>] = &[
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
    (0, b"#EXTM3U", "a playlist"),
    (0, b"ffconcat", "a playlist"),
    (0, b"\0\x05\x16\x07", "a macOS resource file"),
];

const AUDIO_EXTENSIONS: &str = "3gp aac ac3 aif aifc aiff amr ape au awb bwf caf dts f32 flac gsm m4a \
    m4b mka mp2 mp3 mp4 oga ogg opus pcm raw rf64 s16 s32 spx ts u8 vox w64 wav wave webm wma wv \
    cf32 cfile cs16 cs8 cu8 sigmf sigmf-data";

/// Whether a file's name promises audio, whatever it holds.
pub(crate) fn is_named_as_audio(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    let mut known = AUDIO_EXTENSIONS.split(' ');
    known.any(|known| extension.eq_ignore_ascii_case(known))
        || undescribed_iq::look_up(path).is_some()
}

/// The type that `head`, the first bytes of a file, is marked as.
pub(super) fn by_signature(head: &[u8]) -> Option<FileType> {
    if tags::starts_wav(head) {
        Some(FileType::Wav)
    } else if tags::starts_aiff(head) {
        Some(FileType::Aiff)
    } else {
        look_up(AUDIO, head).filter(|_| look_up(NOT_AUDIO, head).is_none())
    }
}

/// The type of any recording that starts `at` bytes ahead. Most signatures are short, so this is for
/// places where a file could start, and not for a search.
pub(super) fn recording_at(input: &mut Input, at: usize) -> io::Result<Option<FileType>> {
    let bytes = input.peek(at + tags::SIGNATURE_BYTES)?;
    Ok(match by_signature(bytes.get(at..).unwrap_or_default()) {
        None => mpeg_header::stream_at(input, at)?.map(FileType::Frames),
        marked => marked,
    })
}

/// What an input with no header is. A capture of a broadcast may start in the middle of a frame.
pub(super) fn by_frames(input: &mut Input) -> Result<FileType, Problem> {
    let head = input.peek(tags::SIGNATURE_BYTES)?;
    if let Some(name) = look_up(NOT_AUDIO, head) {
        Err(Problem::NotAudio(name))
    } else if head.starts_with(b"\x0b\x77") {
        Ok(other("Dolby Digital audio", "ac3"))
    } else if is_transport_stream(input)? {
        Ok(other("an MPEG transport stream", "mpegts"))
    } else {
        let stream = mpeg_header::find_first_frame(input)?;
        stream.map(FileType::Frames).ok_or(Problem::Unknown)
    }
}

/// Its packets cut through the MP3 or AAC frames inside, which would pass for a damaged file.
fn is_transport_stream(input: &mut Input) -> io::Result<bool> {
    /// As broadcast, and with the timestamp that cameras add.
    const PACKET_BYTES: [usize; 2] = [188, 192];
    const PACKETS_CHECKED: usize = 5;
    let head = input.peek(PACKETS_CHECKED * PACKET_BYTES[1])?;
    let starts_at = |first: usize, step: usize| {
        (0..PACKETS_CHECKED).all(|packet| head.get(first + packet * step) == Some(&0x47))
    };
    // A run of that byte is text, or samples.
    let is_run = |first: usize| head.get(first + 1) == Some(&0x47);
    let mut steps = PACKET_BYTES.into_iter();
    Ok(steps.any(|step| (0..step).any(|first| starts_at(first, step) && !is_run(first))))
}

fn look_up<T: Copy>(signatures: &[Signature<T>], head: &[u8]) -> Option<T> {
    signatures
        .iter()
        .find(|(at, mark, _)| head.get(*at..at + mark.len()) == Some(mark))
        .map(|&(.., value)| value)
}
