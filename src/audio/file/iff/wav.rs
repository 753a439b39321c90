//! The header of a WAV file: RIFF, big-endian RIFX, or RF64 with its 64-bit lengths.

use super::adpcm::{Adpcm, Variant};
use super::chunk::{ChunkHeader, Fields};
use super::data::Data;
use super::header::{Coding, FileHeader};
use crate::audio::file::error::{Problem, checked_format};
use crate::audio::file::input::Input;
use crate::audio::file::metadata::Embedded;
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
pub(super) fn read_header(
    input: &mut Input,
    embedded: &mut Embedded,
) -> Result<FileHeader, Problem> {
    let big_endian = input.peek(4)?.starts_with(b"RIFX");
    let mut file_end = ChunkHeader::read_outermost(input, big_endian)?;
    let mut long_data_length = None;
    let mut format = None;
    loop {
        let mut chunk = ChunkHeader::read(input, big_endian)?;
        match &chunk.id {
            b"fmt " => format = Some(FormatChunk::parse(chunk.fields(input)?).interpret()?),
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
                return Ok(FileHeader {
                    format,
                    coding,
                    data,
                });
            }
            id => embedded.read_wav_chunk(id, chunk.fields(input)?.bytes),
        }
        chunk.skip_body(input)?;
    }
}

/// The `fmt ` chunk.
struct FormatChunk {
    tag: u64,
    channel_count: usize,
    rate_hz: u32,
    bytes_per_second: u64,
    block_bytes: usize,
    bits: usize,
    big_endian: bool,
}

impl FormatChunk {
    fn parse(fields: Fields) -> Self {
        let tag = match fields.number(0, 2) {
            // The real tag opens a GUID. In RIFX, SoX swaps two bytes of it and others four.
            EXTENSIBLE => fields.number(24, 2).max(fields.number(26, 2)),
            tag => tag,
        };
        Self {
            tag,
            channel_count: fields.number(2, 2) as usize,
            rate_hz: fields.number(4, 4) as u32,
            bytes_per_second: fields.number(8, 4),
            block_bytes: fields.number(12, 2) as usize,
            bits: fields.number(14, 2) as usize,
            big_endian: fields.big_endian,
        }
    }

    fn interpret(&self) -> Result<(Format, Coding), Problem> {
        let format = checked_format(self.rate_hz, self.channel_count)?;
        let coding = match (self.tag, self.bits) {
            (MS_ADPCM, 4) => {
                Coding::Adpcm(Adpcm::new(Variant::Microsoft, format, self.block_bytes)?)
            }
            (IMA_ADPCM, 4) => Coding::Adpcm(Adpcm::new(Variant::Ima, format, self.block_bytes)?),
            (PCM | FLOAT, 0) => return Err(Problem::damaged("its samples have 0 bits")),
            _ => {
                let encoding = self.encoding().ok_or_else(|| self.unsupported())?;
                self.check_frame_size(encoding)?;
                Coding::Pcm(encoding)
            }
        };
        Ok((format, coding))
    }

    fn encoding(&self) -> Option<Encoding> {
        let is_padded = self.block_bytes == 4 * self.channel_count && !self.big_endian;
        match (self.tag, self.bits.div_ceil(8)) {
            (PCM, 1) => Some(Encoding::U8),
            (PCM, 3) if is_padded => Some(Encoding::S24In32Le),
            (PCM, bytes) => Encoding::signed(bytes, self.big_endian),
            (FLOAT, bytes) => Encoding::float(bytes, self.big_endian),
            (A_LAW, _) => Some(Encoding::ALaw),
            (MU_LAW, _) => Some(Encoding::MuLaw),
            _ => None,
        }
    }

    /// The header gives a frame's size three ways. Two that agree are believed.
    fn check_frame_size(&self, encoding: Encoding) -> Result<(), Problem> {
        let frame_bytes = encoding.bytes() * self.channel_count;
        if self.block_bytes == frame_bytes
            || self.bytes_per_second == frame_bytes as u64 * u64::from(self.rate_hz)
        {
            return Ok(());
        }
        Err(Problem::damaged(format!(
            "its header gives {} bytes to a frame of {} samples of {} bits",
            self.block_bytes, self.channel_count, self.bits
        )))
    }

    fn unsupported(&self) -> Problem {
        let coding = match self.tag {
            PCM | FLOAT => format!("{}-bit samples", self.bits),
            MS_ADPCM | IMA_ADPCM => format!("{}-bit ADPCM", self.bits),
            0x31 => "GSM audio".into(),
            0x45 | 0x64 => "G.726 audio".into(),
            0x50 | 0x55 => "MPEG audio".into(),
            tag => format!("audio of format {tag:#06x}"),
        };
        Problem::unsupported(format!("WAV with {coding}"))
    }
}
