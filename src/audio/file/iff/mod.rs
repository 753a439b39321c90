//! WAV and AIFF: files of named chunks, whose lengths cannot be trusted.

mod adpcm;
mod aiff;
mod chunk;
mod data;
mod header;
#[cfg(test)]
mod tests;
mod wav;

use header::{Coding, FileHeader};

use super::error::Problem;
use super::flaws::Flaws;
use super::input::SharedInput;
use super::metadata::Embedded;
use super::part::FilePart;
use crate::audio::format::Format;

struct ChunkedFile {
    input: SharedInput,
    header: FileHeader,
    frames_read: u64,
    /// How many of the bytes at hand are known to be audio.
    audio_bytes: usize,
}

pub(super) fn open_wav(
    input: &SharedInput,
    embedded: &mut Embedded,
) -> Result<Box<dyn FilePart>, Problem> {
    let header = wav::read_header(&mut input.lock(), embedded)?;
    Ok(ChunkedFile::boxed(input, header))
}

pub(super) fn open_aiff(input: &SharedInput) -> Result<Box<dyn FilePart>, Problem> {
    let header = aiff::read_header(&mut input.lock())?;
    Ok(ChunkedFile::boxed(input, header))
}

impl ChunkedFile {
    fn boxed(input: &SharedInput, header: FileHeader) -> Box<dyn FilePart> {
        Box::new(Self {
            input: input.clone(),
            header,
            frames_read: 0,
            audio_bytes: 0,
        })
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
        let mut input = self.input.lock();
        let bytes = input.consume(self.audio_bytes.min(most_bytes));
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

impl FilePart for ChunkedFile {
    fn format(&self) -> Format {
        self.header.format
    }

    fn read(&mut self, frames: &mut Vec<f32>, flaws: &mut Flaws) -> Result<bool, Problem> {
        if self.audio_bytes == 0 {
            let (block_bytes, input) = (self.block_bytes(), &mut self.input.lock());
            self.audio_bytes = self.header.data.next(input, block_bytes, flaws)?;
        }
        let has_more = self.audio_bytes > 0;
        self.decode(frames, flaws);
        Ok(has_more)
    }
}
