//! The header of an AIFF or AIFF-C file.

use super::chunk::{ChunkHeader, Fields};
use super::data::Data;
use super::samples::{self, Coding};
use crate::audio::file::bytes::big_endian;
use crate::audio::file::error::{Problem, checked_format};
use crate::audio::file::input::{Input, SharedInput};
use crate::audio::file::part::Opened;
use crate::audio::file::pcm::Encoding;
use crate::audio::file::tags;
use crate::audio::format::Format;

/// The `SSND` chunk opens with an offset to the first sample, and a block size.
const SOUND_FIELD_BYTES: u64 = 8;

/// Consumes everything up to the first sample.
pub(in crate::audio::file) fn open(shared: &SharedInput) -> Opened {
    let input = &mut *shared.lock();
    let names_its_coding = input.peek(12)?.get(8..12) == Some(b"AIFC");
    let file_end = ChunkHeader::read_outermost(input, true)?;
    let mut format = None;
    loop {
        let mut chunk = ChunkHeader::read(input, true)?;
        match &chunk.id {
            b"COMM" => format = Some(read_common(chunk.fields(input)?, names_its_coding)?),
            b"SSND" => {
                let (format, coding) =
                    format.ok_or(Problem::unsupported("AIFF with its format after its audio"))?;
                chunk.length = chunk.length.saturating_sub(skip_to_first_sample(input)?);
                let data = Data::new(chunk, file_end);
                return Ok(samples::open(shared, format, coding, data));
            }
            _ => {}
        }
        chunk.skip_body(input)?;
    }
}

fn read_common(fields: Fields, names_its_coding: bool) -> Result<(Format, Coding), Problem> {
    // The rate is an 80-bit float: a biased exponent, then 64 bits with the point after the first.
    let exponent = fields.number(8, 2) as i32 - 16383 - 63;
    let rate_hz = fields.number(10, 8) as f64 * 2f64.powi(exponent);
    let format = checked_format(rate_hz.round() as u32, fields.number(0, 2) as usize)?;

    let bits = fields.number(6, 2) as usize;
    let coding = match fields.bytes.get(18..22) {
        Some(name) if names_its_coding => name.to_ascii_lowercase(),
        _ => b"none".to_vec(),
    };
    let encoding = match &coding[..] {
        b"none" | b"twos" | b"in24" | b"in32" => Encoding::signed(bits.div_ceil(8), true),
        b"sowt" => Encoding::signed(bits.div_ceil(8), false),
        b"raw " => Some(Encoding::U8),
        b"fl32" => Some(Encoding::F32Be),
        b"fl64" => Some(Encoding::F64Be),
        b"ulaw" => Some(Encoding::MuLaw),
        b"alaw" => Some(Encoding::ALaw),
        _ => None,
    };
    let name = || format!("AIFF with {bits}-bit \"{}\" audio", coding.escape_ascii());
    let encoding = encoding.ok_or_else(|| Problem::Unsupported(name()))?;
    Ok((format, Coding::Pcm(encoding)))
}

/// Returns how many bytes that took.
fn skip_to_first_sample(input: &mut Input) -> Result<u64, Problem> {
    let offset = big_endian(input.peek(4)?, 0, 4).unwrap_or(0);
    if offset > tags::LONGEST_BYTES {
        return Err(Problem::damaged(format!(
            "it claims {offset} bytes of padding"
        )));
    }
    input.skip(SOUND_FIELD_BYTES + offset)?;
    Ok(SOUND_FIELD_BYTES + offset)
}
