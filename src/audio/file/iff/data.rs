//! Finds all the audio after a header, whatever length the header states.
//!
//! Where the stated length runs out, the audio has ended only if a chunk, a tag or the end of the
//! input is there. Where the stated length is too long, a tag or the end of the input ends it.

use super::chunk::{self, ChunkHeader};
use crate::audio::file::error::Problem;
use crate::audio::file::flaws::{Flaws, WrongLength};
use crate::audio::file::input::Input;
use crate::audio::file::{sniff, tags};

/// Chunks that are believed even beyond the stated end of the file.
const FAMILIAR_CHUNKS: [&[u8; 4]; 10] = [
    b"kiwi", b"LIST", b"id3 ", b"ID3 ", b"cue ", b"JUNK", b"bext", b"iXML", b"auxi", b"smpl",
];
/// Enough to recognize any tag, and to see that the input ends after an ID3v1 tag.
const LOOK_AHEAD_BYTES: usize = tags::ID3V1_BYTES + 2;

/// Something other than audio.
enum Boundary {
    Data(ChunkHeader),
    Skip(u64),
    /// The end of the input, or the start of another file.
    End,
}

pub(super) struct Data {
    chunk: ChunkHeader,
    /// What remains of the chunk's stated length, or `None` once that has proved too short.
    bytes_left: Option<u64>,
    stated_file_end: u64,
}

impl Data {
    /// The input must be at the first sample of `chunk`.
    pub(super) fn new(chunk: ChunkHeader, stated_file_end: u64) -> Self {
        Self {
            chunk,
            bytes_left: Some(chunk.length),
            stated_file_end,
        }
    }

    /// How many bytes of audio are at hand, in whole blocks, for the caller to consume. None are at
    /// the end.
    pub(super) fn next(
        &mut self,
        input: &mut Input,
        block_bytes: usize,
        flaws: &mut Flaws,
    ) -> Result<usize, Problem> {
        loop {
            let gap = match self.bytes_left {
                Some(left) if left < block_bytes as u64 => left as usize,
                _ => match self.audio_at_hand(input, block_bytes)? {
                    stub if stub < block_bytes => {
                        self.note_early_end(input, flaws);
                        stub
                    }
                    count => {
                        let whole = count - count % block_bytes;
                        self.bytes_left = self.bytes_left.map(|left| left - whole as u64);
                        return Ok(whole);
                    }
                },
            };
            match self.cross_boundary(input, gap)? {
                Some(Boundary::Data(chunk)) => *self = Self::new(chunk, self.stated_file_end),
                Some(Boundary::Skip(length)) => {
                    input.skip(length)?;
                    self.bytes_left = Some(0);
                }
                Some(Boundary::End) => return Ok(0),
                None => {
                    // A file of another format would pass for noise.
                    for at in [gap, gap + 1] {
                        if sniff::recording_at(input, at)?.is_some() {
                            input.skip(at as u64)?;
                            return Ok(0);
                        }
                    }
                    self.bytes_left = None;
                    if input.length().is_some() {
                        flaws.wrong_length = Some(WrongLength::Unstated);
                    }
                }
            }
        }
    }

    /// How many bytes at hand are audio. Less than a block means that something else follows them.
    fn audio_at_hand(&self, input: &mut Input, block_bytes: usize) -> Result<usize, Problem> {
        let left = self.bytes_left.unwrap_or(u64::MAX);
        let stated_end = input.position().saturating_add(left);
        let is_credible = input.length().is_some_and(|length| stated_end <= length);

        let wanted = block_bytes + LOOK_AHEAD_BYTES;
        let bytes = input.peek(wanted)?;
        let within_length = |count: usize| left.min(count as u64) as usize;
        if is_credible {
            return Ok(within_length(bytes.len()));
        }
        let before_id3v1 = bytes.len().saturating_sub(tags::ID3V1_BYTES);
        let count = within_length(if bytes.len() >= wanted {
            bytes.len() - LOOK_AHEAD_BYTES
        } else if tags::is_id3v1(&bytes[before_id3v1..]) {
            before_id3v1
        } else {
            bytes.len()
        });
        Ok(tags::find(bytes, count).unwrap_or(count))
    }

    fn note_early_end(&self, input: &Input, flaws: &mut Flaws) {
        if self.bytes_left.is_none() {
            return;
        }
        if self.chunk.length < tags::SHORTEST_PLACEHOLDER {
            flaws.wrong_length = Some(WrongLength::CutShort);
        } else if input.length().is_some() {
            flaws.wrong_length = Some(WrongLength::Unstated);
        }
    }

    /// Moves to whatever lies `gap` bytes ahead, or one byte of padding further, unless it is audio.
    fn cross_boundary(&self, input: &mut Input, gap: usize) -> Result<Option<Boundary>, Problem> {
        let file_end = self.stated_file_end.min(input.length().unwrap_or(u64::MAX));
        let room = file_end.saturating_sub(input.position());
        let bytes = input.peek(gap + LOOK_AHEAD_BYTES)?;
        let found = [gap, gap + 1].into_iter().find_map(|at| {
            let rest = bytes.get(at..).unwrap_or_default();
            Some((at, self.recognize(rest, room.saturating_sub(at as u64))?))
        });
        let Some((at, boundary)) = found else {
            return Ok(None);
        };
        let header_bytes = match boundary {
            Boundary::Data(_) => chunk::HEADER_BYTES,
            _ => 0,
        };
        input.skip((at + header_bytes) as u64)?;
        Ok(Some(boundary))
    }

    /// `room` is how much of the file is left, by its header.
    fn recognize(&self, bytes: &[u8], room: u64) -> Option<Boundary> {
        if bytes.is_empty() || tags::starts_wav_or_aiff(bytes) {
            return Some(Boundary::End);
        } else if tags::is_id3v1(bytes) {
            return Some(Boundary::Skip(bytes.len() as u64));
        } else if let Some(length) = tags::length(bytes) {
            return Some(Boundary::Skip(length));
        }
        let chunk = ChunkHeader::parse(bytes, self.chunk.big_endian)?;
        if &chunk.id == b"data" {
            return Some(Boundary::Data(chunk));
        }
        // Audio can look like a name and a length, so a strange chunk must also fit the header.
        let length = chunk::HEADER_BYTES as u64 + chunk.length;
        let fits = chunk.has_plain_name() && length <= room && self.chunk.length > 0;
        let is_believed = FAMILIAR_CHUNKS.contains(&&chunk.id) || fits;
        (is_believed && length <= tags::LONGEST_BYTES).then_some(Boundary::Skip(length))
    }
}
