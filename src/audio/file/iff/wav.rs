//! The header of a WAV file: RIFF, big-endian RIFX, or RF64 with its 64-bit lengths.

use super::adpcm::{Adpcm, Variant};
use super::chunk::{ChunkHeader, Fields};
use super::data::Data;
use super::samples::{self, Coding};
use crate::audio::file::error::{Problem, checked_format};
use crate::audio::file::input::SharedInput;
use crate::audio::file::metadata::Embedded;
use crate::audio::file::part::Opened;
use crate::audio::file::pcm::Encoding;
use crate::audio::format::Format;

const PCM: u64 = 0x01;
const MS_ADPCM: u64 = 0x02;
const FLOAT: u64 = 0x03;
const A_LAW: u64 = 0x06;
const MU_LAW: u64 = 0x07;
const IMA_ADPCM: u64 = 0x11;
const EXTENSIBLE: u64 = 0xfffe;

/// In RF64, a length that stands for the one in the `ds64` chunk.
const SEE_DS64: u64 = u32::MAX as u64;

/// Consumes everything up to the first sample.
pub(in crate::audio::file) fn open(shared: &SharedInput, embedded: &mut Embedded) -> Opened {
    let input = &mut *shared.lock();
    let big_endian = input.peek(4)?.starts_with(b"RIFX");
    let mut file_end = ChunkHeader::read_outermost(input, big_endian)?;
    let mut long_data_length = None;
    let mut format = None;
    loop {
        let mut chunk = ChunkHeader::read(input, big_endian)?;
        match &chunk.id {
            b"fmt " => format = Some(read_format(chunk.fields(input)?)?),
            b"ds64" => {
                let fields = chunk.fields(input)?;
                file_end = fields.number(0, 8).saturating_add(8);
                long_data_length = Some(fields.number(8, 8));
            }
            b"data" => {
                let (format, coding) =
                    format.ok_or(Problem::damaged("no \"fmt \" chunk comes before its audio"))?;
                if chunk.length == SEE_DS64 {
                    chunk.length = long_data_length.unwrap_or(SEE_DS64);
                }
                let data = Data::new(chunk, file_end);
                return Ok(samples::open(shared, format, coding, data));
            }
            id => embedded.read_wav_chunk(id, chunk.fields(input)?.bytes),
        }
        chunk.skip_body(input)?;
    }
}

/// The `fmt ` chunk.
fn read_format(fields: Fields) -> Result<(Format, Coding), Problem> {
    let tag = match fields.number(0, 2) {
        // The real tag opens a GUID. In RIFX, SoX swaps two bytes of it and others four.
        EXTENSIBLE => fields.number(24, 2).max(fields.number(26, 2)),
        tag => tag,
    };
    let [channel_count, block_bytes, bits] = [2, 12, 14].map(|at| fields.number(at, 2) as usize);
    let (rate_hz, bytes_per_second) = (fields.number(4, 4), fields.number(8, 4));
    let format = checked_format(rate_hz as u32, channel_count)?;
    let adpcm = |variant| Adpcm::new(variant, format, block_bytes).map(Coding::Adpcm);
    let is_padded = block_bytes == 4 * channel_count && !fields.big_endian;
    let encoding = match (tag, bits) {
        (MS_ADPCM, 4) => return Ok((format, adpcm(Variant::Microsoft)?)),
        (IMA_ADPCM, 4) => return Ok((format, adpcm(Variant::Ima)?)),
        (PCM | FLOAT, 0) => return Err(Problem::damaged("its samples have 0 bits")),
        (PCM, ..=8) => Some(Encoding::U8),
        (PCM, 17..=24) if is_padded => Some(Encoding::S24In32Le),
        (PCM, _) => Encoding::signed(bits.div_ceil(8), fields.big_endian),
        (FLOAT, _) => Encoding::float(bits.div_ceil(8), fields.big_endian),
        (A_LAW, _) => Some(Encoding::ALaw),
        (MU_LAW, _) => Some(Encoding::MuLaw),
        _ => None,
    };
    let encoding = encoding.ok_or_else(|| unsupported(tag, bits))?;
    // The header gives a frame's size three ways. Two that agree are believed.
    let frame_bytes = encoding.bytes() * channel_count;
    if block_bytes != frame_bytes && bytes_per_second != frame_bytes as u64 * rate_hz {
        return Err(Problem::damaged(format!(
            "its header gives {block_bytes} bytes to a frame of {channel_count} samples of {bits} bits"
        )));
    }
    Ok((format, Coding::Pcm(encoding)))
}

fn unsupported(tag: u64, bits: usize) -> Problem {
    let coding = match tag {
        PCM | FLOAT => format!("{bits}-bit samples"),
        MS_ADPCM | IMA_ADPCM => format!("{bits}-bit ADPCM"),
        0x31 => "GSM audio".into(),
        0x45 | 0x64 => "G.726 audio".into(),
        0x50 | 0x55 => "MPEG audio".into(),
        _ => format!("audio of format {tag:#06x}"),
    };
    Problem::Unsupported(format!("WAV with {coding}"))
}
