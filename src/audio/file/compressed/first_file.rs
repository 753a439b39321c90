//! Ends an input where a second file starts. A demuxer would pass over that file without a word.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use symphonia::core::io::MediaSource;

use crate::audio::file::input::Input;
use crate::audio::file::{sniff, tags};

/// The length of a piece that cannot be measured, and so runs to the end of the input.
const ALL_THE_REST: u64 = u64::MAX;

/// What can still be asked once a demuxer has taken the input.
#[derive(Default)]
pub(super) struct ReadExtent {
    position: AtomicU64,
    second_file: OnceLock<u64>,
}

impl ReadExtent {
    /// How far the demuxer has read.
    pub(super) fn position(&self) -> u64 {
        self.position.load(Relaxed)
    }

    /// The byte at which a second file has been seen to start.
    pub(super) fn second_file(&self) -> Option<u64> {
        self.second_file.get().copied()
    }
}

/// Follows a file from one outermost piece to the next, and looks at what starts between them.
pub(super) struct FirstFile {
    input: Input,
    name: &'static str,
    /// The input is known to be one file up to here.
    known_end: u64,
    is_past_header: bool,
    extent: Arc<ReadExtent>,
}

impl FirstFile {
    pub(super) fn new(input: Input, name: &'static str) -> io::Result<Self> {
        let start = input.position();
        let mut first = Self {
            input,
            name,
            known_end: start,
            is_past_header: false,
            extent: Arc::default(),
        };
        // A demuxer that can seek asks for the length at once.
        if let Some(length) = first.byte_len() {
            while first.known_end < length && first.extent.second_file().is_none() {
                first.input.seek(SeekFrom::Start(first.known_end))?;
                first.take_in_piece()?;
            }
            first.input.seek(SeekFrom::Start(start))?;
        }
        Ok(first)
    }

    pub(super) fn extent(&self) -> Arc<ReadExtent> {
        Arc::clone(&self.extent)
    }

    /// The input must be at `known_end`, which moves on unless a second file starts there.
    fn take_in_piece(&mut self) -> io::Result<()> {
        let bytes = self.input.peek(tags::SIGNATURE_BYTES)?;
        let length = match tags::length(bytes).or(tags::id3v2_length(bytes)) {
            Some(length) => Some(length),
            None if self.is_past_header && self.starts_second_file()? => {
                self.extent.second_file.get_or_init(|| self.known_end);
                return Ok(());
            }
            None => {
                self.is_past_header = true;
                let bytes = self.input.peek(tags::SIGNATURE_BYTES)?;
                match self.name {
                    sniff::MP4 => mp4_box_bytes(bytes),
                    sniff::MATROSKA => matroska_element_bytes(bytes),
                    sniff::FLAC => bytes_before_flac_header(bytes),
                    // Joined Ogg files are a chain, which the demuxer reads.
                    _ => None,
                }
            }
        };
        self.known_end = self
            .known_end
            .saturating_add(length.unwrap_or(ALL_THE_REST));
        Ok(())
    }

    fn starts_second_file(&mut self) -> io::Result<bool> {
        if self.name != sniff::FLAC {
            return sniff::starts_recording(&mut self.input, 0);
        }
        // These pieces end anywhere, where a short signature might be chance.
        let bytes = self.input.peek(tags::SIGNATURE_BYTES)?;
        Ok(bytes.first_chunk().is_some_and(is_flac_header))
    }
}

/// ISO 14496-12, 4.2: a length, a name, and if that length is 1, a longer one.
fn mp4_box_bytes(bytes: &[u8]) -> Option<u64> {
    let length = match u32::from_be_bytes(*bytes.first_chunk()?) {
        1 => u64::from_be_bytes(*bytes.get(8..)?.first_chunk()?),
        length => length.into(),
    };
    (length >= 8).then_some(length)
}

/// RFC 8794, 4: an id and a length, each as wide as its leading zeros say. All ones is unknown.
fn matroska_element_bytes(bytes: &[u8]) -> Option<u64> {
    let width_at = |at: usize| Some(bytes.get(at)?.leading_zeros() as usize + 1);
    let id_width = width_at(0)?;
    let width = width_at(id_width).filter(|&width| width <= 8)?;
    let field = bytes.get(id_width..id_width + width)?;
    let all_ones = (1 << (7 * width)) - 1;
    let length = field.iter().fold(0, |sum, &b| sum << 8 | u64::from(b)) & all_ones;
    (length != all_ones).then_some((id_width + width) as u64 + length)
}

/// FLAC states no length, so the bytes at hand are searched.
fn bytes_before_flac_header(bytes: &[u8]) -> Option<u64> {
    let mut later = bytes.get(1..)?.array_windows();
    let searched = later.len();
    Some(1 + later.position(is_flac_header).unwrap_or(searched) as u64)
}

/// The signature, and the start of the 34-byte block that always follows it.
fn is_flac_header(bytes: &[u8; 8]) -> bool {
    bytes == b"fLaC\0\0\0\x22" || bytes == b"fLaC\x80\0\0\x22"
}

impl Read for FirstFile {
    fn read(&mut self, space: &mut [u8]) -> io::Result<usize> {
        if self.input.position() == self.known_end {
            self.take_in_piece()?;
        }
        let room = self.known_end.saturating_sub(self.input.position());
        let count = self.input.by_ref().take(room).read(space)?;
        self.extent.position.store(self.input.position(), Relaxed);
        Ok(count)
    }
}

impl Seek for FirstFile {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.input.seek(match (target, self.byte_len()) {
            (SeekFrom::End(step), Some(end)) => SeekFrom::Start(end.saturating_add_signed(step)),
            _ => target,
        })
    }
}

impl MediaSource for FirstFile {
    fn is_seekable(&self) -> bool {
        self.byte_len().is_some()
    }

    /// FLAC needs no seeking, and to measure it would be to read it twice.
    fn byte_len(&self) -> Option<u64> {
        let length = self.input.length().filter(|_| self.name != sniff::FLAC)?;
        Some(self.extent.second_file().unwrap_or(length))
    }
}
