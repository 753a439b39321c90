//! Shows a demuxer one file of an input that may hold several, and notes on the way what the
//! demuxer would pass over without a word.

use std::collections::HashMap;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use symphonia::core::io::MediaSource;

use crate::audio::file::bytes::big_endian;
use crate::audio::file::input::{Input, SharedInput};
use crate::audio::file::sniff::{self, Container};
use crate::audio::file::tags;

/// The length of a piece that cannot be measured, and so runs to the end of the input.
const ALL_THE_REST: u64 = u64::MAX;
const OGG_PAGE: &[u8; 5] = b"OggS\0";
const OGG_HEADER_BYTES: usize = 27;

/// Its positions count from the start of the file, as its index does.
#[derive(Clone)]
pub(super) struct OneFile {
    input: SharedInput,
    container: Container,
    start: u64,
    /// Known only if the demuxer may seek.
    length: Option<u64>,
    outline: Arc<Mutex<Outline>>,
}

/// Follows a file from one page or element to the next.
#[derive(Default)]
pub(super) struct Outline {
    /// The input is known to be one file up to here.
    known_end: u64,
    is_followed: bool,
    is_past_header: bool,
    /// Whether `known_end` is only as far as a search has come.
    is_searching: bool,
    pub(super) has_stray_bytes: bool,
    /// Whether the latest bytes of Ogg were a whole page.
    pub(super) is_page_whole: bool,
    /// By track, where the latest Ogg page ends.
    pub(super) page_end_ticks: HashMap<u32, i64>,
}

impl OneFile {
    pub(super) fn new(
        shared: &SharedInput,
        container: Container,
        may_seek: bool,
    ) -> io::Result<Self> {
        let input = &mut *shared.lock();
        let start = input.position();
        let mut outline = Outline {
            known_end: start,
            ..Outline::default()
        };
        // The others need no seeking, and to measure them would be to read them twice.
        let has_index = container == Container::Matroska;
        let input_end = input.length().filter(|_| may_seek && has_index);
        while input_end.is_some_and(|end| outline.known_end < end) && !outline.is_followed {
            input.go_to(outline.known_end)?;
            outline.take_in_piece(container, input)?;
        }
        input.go_to(start)?;
        Ok(Self {
            input: shared.clone(),
            container,
            start,
            length: input_end.map(|end| end.min(outline.known_end).saturating_sub(start)),
            outline: Arc::new(Mutex::new(outline)),
        })
    }

    pub(super) fn outline(&self) -> MutexGuard<'_, Outline> {
        self.outline.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// How far the demuxer has read.
    pub(super) fn position(&self) -> u64 {
        self.input.lock().position() - self.start
    }
}

impl Outline {
    /// The input must be at `known_end`, which moves on unless another file starts there.
    fn take_in_piece(&mut self, container: Container, input: &mut Input) -> io::Result<()> {
        let bytes = input.peek(tags::SIGNATURE_BYTES)?;
        let tag = tags::length(bytes).or(tags::id3v2_length(bytes));
        let length = match tag.filter(|_| !self.is_searching) {
            Some(length) => Some(length),
            None if self.is_past_header && self.starts_another_file(container, input)? => {
                self.is_followed = true;
                Some(0)
            }
            None => self.measure_piece(container, input)?,
        };
        let length = length.unwrap_or(ALL_THE_REST);
        self.known_end = self.known_end.saturating_add(length);
        Ok(())
    }

    fn starts_another_file(&self, container: Container, input: &mut Input) -> io::Result<bool> {
        let bytes = input.peek(tags::SIGNATURE_BYTES)?;
        if container == Container::Ogg && bytes.starts_with(OGG_PAGE) {
            Ok(opens_ogg_stream(bytes))
        } else if self.is_searching {
            // A search stops anywhere, where a short signature might be chance.
            let is_flac = bytes.first_chunk().is_some_and(is_flac_header);
            Ok(container == Container::Flac && is_flac)
        } else {
            Ok(sniff::recording_at(input, 0)?.is_some())
        }
    }

    fn measure_piece(
        &mut self,
        container: Container,
        input: &mut Input,
    ) -> io::Result<Option<u64>> {
        let bytes = input.peek(tags::SIGNATURE_BYTES)?;
        // Each track of an Ogg file opens with such a page.
        self.is_past_header |= container != Container::Ogg || !opens_ogg_stream(bytes);
        match container {
            Container::Matroska => Ok(matroska_element_bytes(bytes)),
            Container::Ogg => self.ogg_page_bytes(input),
            _ => {
                self.is_searching = true;
                Ok(bytes_before(bytes, is_flac_header))
            }
        }
    }

    /// RFC 3533, section 6: a header, a table of lengths, and the body. A page that was cut off
    /// ends where the next starts.
    fn ogg_page_bytes(&mut self, input: &mut Input) -> io::Result<Option<u64>> {
        let is_page = |bytes: &[u8; 5]| bytes == OGG_PAGE;
        let bytes = input.peek(OGG_HEADER_BYTES)?;
        let header = bytes.first_chunk::<OGG_HEADER_BYTES>();
        let header = header.filter(|it| it.starts_with(OGG_PAGE)).copied();
        self.is_searching = header.is_none();
        let Some(header) = header else {
            self.has_stray_bytes = true;
            self.is_page_whole &= bytes.is_empty();
            return Ok(bytes_before(bytes, is_page));
        };
        let table_end = OGG_HEADER_BYTES + usize::from(header[26]);
        let table = input.peek(table_end)?.get(OGG_HEADER_BYTES..table_end);
        let lengths = table.unwrap_or_default().iter().map(|&it| usize::from(it));
        let length = table_end + lengths.sum::<usize>();
        let bytes = input.peek(length)?;
        let page = &bytes[..length.min(bytes.len())];
        self.is_page_whole = page.len() == length;
        if let Some(next) = page[1..].array_windows().position(is_page) {
            return Ok(Some(1 + next as u64));
        }
        let end_ticks = i64::from_le_bytes(std::array::from_fn(|at| header[6 + at]));
        let track = u32::from_le_bytes(std::array::from_fn(|at| header[14 + at]));
        if self.is_page_whole && end_ticks >= 0 {
            self.page_end_ticks.insert(track, end_ticks);
        }
        Ok(Some(length as u64))
    }
}

/// RFC 8794, 4: an element opens with its name and its length, each as wide as its leading zeros
/// say. A length of all ones is unknown. A whole file is two elements: a header and a segment.
fn matroska_element_bytes(bytes: &[u8]) -> Option<u64> {
    let width_at = |at: usize| Some(8 - bytes.get(at)?.checked_ilog2()? as usize);
    let name_width = width_at(0)?;
    let width = width_at(name_width)?;
    let all_ones = (1 << (7 * width)) - 1;
    let length = big_endian(bytes, name_width, width)? & all_ones;
    (length != all_ones).then_some((name_width + width) as u64 + length)
}

/// The flag of a stream's first page, and its time of zero.
fn opens_ogg_stream(bytes: &[u8]) -> bool {
    bytes.starts_with(b"OggS\0\x02\0\0\0\0\0\0\0\0")
}

/// How many of the bytes at hand come before the next mark.
fn bytes_before<const N: usize>(bytes: &[u8], is_mark: impl Fn(&[u8; N]) -> bool) -> Option<u64> {
    let mut later = bytes.get(1..)?.array_windows();
    let searched = later.len();
    Some(1 + later.position(is_mark).unwrap_or(searched) as u64)
}

/// The signature, and the start of the 34-byte block that always follows it.
fn is_flac_header(bytes: &[u8; 8]) -> bool {
    bytes == b"fLaC\0\0\0\x22" || bytes == b"fLaC\x80\0\0\x22"
}

impl Read for OneFile {
    fn read(&mut self, space: &mut [u8]) -> io::Result<usize> {
        let (input, outline) = (&mut *self.input.lock(), &mut *self.outline());
        if input.position() == outline.known_end && !outline.is_followed {
            outline.take_in_piece(self.container, input)?;
        }
        let room = outline.known_end.saturating_sub(input.position());
        input.take(room).read(space)
    }
}

impl Seek for OneFile {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let length = self.length.ok_or(ErrorKind::NotSeekable)?;
        let position = match target {
            SeekFrom::Start(position) => position,
            SeekFrom::End(step) => length.saturating_add_signed(step),
            SeekFrom::Current(step) => self.position().saturating_add_signed(step),
        };
        // Past its end lies the next file.
        self.input.lock().go_to(self.start + position.min(length))?;
        Ok(position)
    }
}

impl MediaSource for OneFile {
    fn is_seekable(&self) -> bool {
        self.length.is_some()
    }

    fn byte_len(&self) -> Option<u64> {
        self.length
    }
}
