//! WAV and AIFF: files of named chunks, whose lengths cannot be trusted.

mod adpcm;
mod aiff;
mod chunk;
mod data;
mod header;
#[cfg(test)]
mod tests;
mod wav;

use data::Next;
use header::{Coding, FileHeader};

use super::error::{Flaws, Problem};
use super::input::Input;
use super::read_frames::ReadFrames;
use super::tags;
use crate::audio::format::Format;

struct ChunkedFile {
    input: Input,
    header: FileHeader,
    frames_read: u64,
    /// How many of the bytes at hand are known to be audio.
    audio_bytes: usize,
}

pub(super) fn open(mut input: Input) -> Result<Box<dyn ReadFrames>, Problem> {
    Ok(Box::new(ChunkedFile {
        header: read_header(&mut input)?,
        input,
        frames_read: 0,
        audio_bytes: 0,
    }))
}

fn read_header(input: &mut Input) -> Result<FileHeader, Problem> {
    if tags::starts_aiff(input.peek(tags::SIGNATURE_BYTES)?) {
        aiff::read_header(input)
    } else {
        wav::read_header(input)
    }
}

impl ChunkedFile {
    /// Reads on into a file that was joined to this one, if it can be the same recording.
    fn enter_next_file(&mut self) -> Result<(), Problem> {
        let at_byte = self.input.position();
        let header = read_header(&mut self.input).map_err(|_| Problem::Joined(at_byte))?;
        let (old, new) = (self.header.format, header.format);
        if new != old {
            return Err(Problem::FormatChanged(old, new, Some(at_byte)));
        }
        self.header = header;
        Ok(())
    }

    /// The bytes of the smallest piece that can be decoded.
    fn block_bytes(&self) -> usize {
        match &self.header.coding {
            Coding::Pcm(encoding) => encoding.bytes() * self.header.format.channel_count,
            Coding::Adpcm(adpcm) => adpcm.block_bytes,
        }
    }

    fn decode(&mut self, frames: &mut Vec<f32>, flaws: &mut Flaws) {
        let format = self.header.format;
        let most_bytes = match &self.header.coding {
            Coding::Pcm(encoding) => encoding.piece_bytes(format, self.frames_read),
            Coding::Adpcm(_) => usize::MAX,
        };
        let bytes = self.input.consume(self.audio_bytes.min(most_bytes));
        self.audio_bytes -= bytes.len();
        match &self.header.coding {
            Coding::Pcm(encoding) => encoding.convert(bytes, frames),
            Coding::Adpcm(adpcm) => {
                let at_seconds = self.frames_read as f64 / f64::from(format.rate_hz);
                adpcm.decode(bytes, frames, at_seconds, flaws);
            }
        }
        self.frames_read += (frames.len() / format.channel_count) as u64;
    }
}

impl ReadFrames for ChunkedFile {
    fn format(&self) -> Format {
        self.header.format
    }

    fn read(&mut self, frames: &mut Vec<f32>, flaws: &mut Flaws) -> Result<bool, Problem> {
        while self.audio_bytes == 0 {
            let block_bytes = self.block_bytes();
            match self.header.data.next(&mut self.input, block_bytes, flaws)? {
                Next::Audio(byte_count) => self.audio_bytes = byte_count,
                Next::AnotherFile => self.enter_next_file()?,
                Next::End => return Ok(false),
            }
        }
        self.decode(frames, flaws);
        Ok(true)
    }
}
