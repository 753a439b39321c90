//! Follows the outermost chunks of a file on its way to ffmpeg, which stops where the header says
//! that the audio ends, and passes over the rest without a word.

use std::io::{self, Read, Write};

use super::bytes::{big_endian, little_endian};
use super::compressed::mp4;
use super::flaws::WrongLength;
use super::input::Input;
use super::{sniff, tags};

/// A chunk of audio no longer than this is only a header, and ffmpeg reads on past it.
const LONGEST_EMPTY_BYTES: u64 = 50;
/// More than this after the last chunk is more than padding.
const LONGEST_STRAY_BYTES: u64 = 4096;

struct ChunkLayout {
    /// What comes before the first chunk.
    opening_bytes: u64,
    alignment: u64,
    /// Where a chunk's name stands, and how that of the audio starts.
    audio_name: (usize, &'static [u8]),
    /// The length of the chunk that starts with these bytes, header and all.
    length: fn(&[u8]) -> Option<u64>,
}

impl ChunkLayout {
    fn of(demuxer: &str) -> Option<Self> {
        let new = |opening_bytes, alignment, audio_name, length: fn(&[u8]) -> _| {
            Some(Self {
                opening_bytes,
                alignment,
                audio_name,
                length,
            })
        };
        match demuxer {
            "wav" => new(12, 2, (0, &b"data"[..]), |it| {
                Some(8 + little_endian(it, 4, 4)?)
            }),
            "aiff" => new(12, 2, (0, b"SSND"), |it| Some(8 + big_endian(it, 4, 4)?)),
            "caf" => new(8, 1, (0, b"data"), |it| {
                big_endian(it, 4, 8)?.checked_add(12)
            }),
            "w64" => new(40, 8, (0, b"data"), |it| little_endian(it, 16, 8)),
            "asf" => new(0, 1, (0, b"\x36\x26\xb2\x75"), |it| {
                little_endian(it, 16, 8)
            }),
            "mov" => new(0, 1, (4, b"mdat"), |it| Some(mp4::box_bytes(it)?.1)),
            _ => None,
        }
    }
}

/// Copies one file, and leaves the input at its end or at the start of the next. Says if the length
/// that the file states for its audio is wrong.
pub(super) fn copy_file(
    input: &mut Input,
    demuxer: &str,
    sink: &mut impl Write,
) -> io::Result<Option<WrongLength>> {
    let mut copy = |input: &mut Input, count| io::copy(&mut input.take(count), sink);
    let mut is_past_audio = false;
    if let Some(layout) = ChunkLayout::of(demuxer) {
        copy(input, layout.opening_bytes)?;
        loop {
            if is_past_audio && sniff::recording_at(input, 0)?.is_some() {
                return Ok(None);
            }
            let bytes = input.peek(tags::SIGNATURE_BYTES)?;
            let (at, name) = layout.audio_name;
            let is_audio = bytes.get(at..at + name.len()) == Some(name);
            let is_credible = |&length: &u64| match is_audio {
                true => length > LONGEST_EMPTY_BYTES,
                false => (8..=tags::LONGEST_BYTES).contains(&length),
            };
            let chunk = (layout.length)(bytes).filter(is_credible);
            let Some(length) = tags::id3v2_length(bytes).or(tags::length(bytes)).or(chunk) else {
                is_past_audio &= !is_audio;
                break;
            };
            let copied = copy(input, length)?;
            if copied < length && is_audio {
                let is_stated = length < tags::SHORTEST_PLACEHOLDER;
                return Ok(is_stated.then_some(WrongLength::CutShort));
            } else if copied < length {
                let is_stray = is_past_audio && copied > LONGEST_STRAY_BYTES;
                return Ok(is_stray.then_some(WrongLength::Unstated));
            }
            is_past_audio |= is_audio;
            // Some programs forget the padding.
            let padding = length.next_multiple_of(layout.alignment) - length;
            let next = input.peek(padding as usize)?.iter().take(padding as usize);
            let zeros = next.take_while(|&&byte| byte == 0).count();
            copy(input, zeros as u64)?;
        }
    }
    let is_stray = copy(input, u64::MAX)? > LONGEST_STRAY_BYTES && is_past_audio;
    Ok(is_stray.then_some(WrongLength::Unstated))
}
