//! A chunk's header, and the fields inside a chunk.

use crate::audio::file::bytes::{big_endian, little_endian};
use crate::audio::file::error::Problem;
use crate::audio::file::input::Input;
use crate::audio::file::tags;

pub(super) const HEADER_BYTES: usize = 8;
/// More than any field that is read lies from the start of its chunk.
const FIELD_BYTES: usize = 8192;
const ENDS_EARLY: &str = "it ends inside its header, before any audio";

/// Numbers in one byte order. Those past the end read as zero, which no header accepts.
#[derive(Clone, Copy)]
pub(super) struct Fields<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) big_endian: bool,
}

impl Fields<'_> {
    pub(super) fn number(self, at: usize, width: usize) -> u64 {
        match self.big_endian {
            true => big_endian(self.bytes, at, width).unwrap_or(0),
            false => little_endian(self.bytes, at, width).unwrap_or(0),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct ChunkHeader {
    pub(super) id: [u8; 4],
    /// The bytes after the header, as stated, without the one that pads an odd length.
    pub(super) length: u64,
    pub(super) big_endian: bool,
}

impl ChunkHeader {
    pub(super) fn parse(bytes: &[u8], big_endian: bool) -> Option<Self> {
        let bytes = bytes.get(..HEADER_BYTES)?;
        Some(Self {
            id: *bytes.first_chunk()?,
            length: Fields { bytes, big_endian }.number(4, 4),
            big_endian,
        })
    }

    /// Consumes the header of a chunk that comes before the audio, or holds it.
    pub(super) fn read(input: &mut Input, big_endian: bool) -> Result<Self, Problem> {
        let chunk = Self::parse(input.peek(HEADER_BYTES)?, big_endian)
            .ok_or(Problem::damaged(ENDS_EARLY))?;
        input.consume(HEADER_BYTES);
        Ok(chunk)
    }

    /// Consumes the header of a whole file, and returns where it says that the file ends.
    pub(super) fn read_outermost(input: &mut Input, big_endian: bool) -> Result<u64, Problem> {
        let length = Self::read(input, big_endian)?.length;
        let end = input.position() + length;
        input.skip(b"WAVE".len() as u64)?;
        Ok(end)
    }

    pub(super) fn has_plain_name(self) -> bool {
        self.id
            .iter()
            .all(|&b| b.is_ascii_alphanumeric() || b" _-()".contains(&b))
    }

    /// The start of the body, which stays unconsumed.
    pub(super) fn fields(self, input: &mut Input) -> Result<Fields<'_>, Problem> {
        self.check_length()?;
        let wanted = FIELD_BYTES.min(self.length as usize);
        let bytes = input.peek(wanted)?.get(..wanted);
        Ok(Fields {
            bytes: bytes.ok_or(Problem::damaged(ENDS_EARLY))?,
            big_endian: self.big_endian,
        })
    }

    pub(super) fn skip_body(self, input: &mut Input) -> Result<(), Problem> {
        self.check_length()?;
        input.skip(self.length)?;
        // Some programs forget the byte that pads an odd length, and some do not make it zero.
        if self.length % 2 == 1 {
            let next = input.peek(HEADER_BYTES)?;
            let is_unpadded = Self::parse(next, self.big_endian)
                .is_some_and(|next| next.has_plain_name() && next.id[0] != b' ');
            input.skip(u64::from(!is_unpadded))?;
        }
        Ok(())
    }

    fn check_length(self) -> Result<(), Problem> {
        let (id, length) = (self.id.escape_ascii(), self.length);
        let how = match length {
            _ if self.id == [0; 4] => "its header is blank where a chunk should start".into(),
            ..=tags::LONGEST_BYTES => return Ok(()),
            _ => format!("its \"{id}\" chunk claims {length} bytes"),
        };
        Err(Problem::Damaged(how))
    }
}
