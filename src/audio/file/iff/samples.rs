//! Decodes the audio that follows a header.

use super::adpcm::Adpcm;
use super::data::Data;
use crate::audio::file::error::Problem;
use crate::audio::file::flaws::Flaws;
use crate::audio::file::input::SharedInput;
use crate::audio::file::part::FilePart;
use crate::audio::file::pcm::Encoding;
use crate::audio::format::Format;

pub(super) enum Coding {
    Pcm(Encoding),
    Adpcm(Adpcm),
}

pub(super) struct ChunkedFile {
    input: SharedInput,
    format: Format,
    coding: Coding,
    data: Data,
    frames_read: u64,
    /// How many of the bytes at hand are known to be audio.
    audio_bytes: usize,
}

impl ChunkedFile {
    pub(super) fn new(input: &SharedInput, format: Format, coding: Coding, data: Data) -> Self {
        Self {
            input: input.clone(),
            format,
            coding,
            data,
            frames_read: 0,
            audio_bytes: 0,
        }
    }
}

impl FilePart for ChunkedFile {
    fn format(&self) -> Format {
        self.format
    }

    fn read(&mut self, frames: &mut Vec<f32>, flaws: &mut Flaws) -> Result<bool, Problem> {
        let (format, input) = (self.format, &mut self.input.lock());
        // The smallest piece that can be decoded, and the largest that should be.
        let (block_bytes, most_bytes) = match &self.coding {
            Coding::Pcm(encoding) => (
                encoding.bytes() * format.channel_count,
                encoding.piece_bytes(format, self.frames_read),
            ),
            Coding::Adpcm(adpcm) => (adpcm.block_bytes, usize::MAX),
        };
        if self.audio_bytes == 0 {
            self.audio_bytes = self.data.next(input, block_bytes, flaws)?;
        }
        let bytes = input.consume(self.audio_bytes.min(most_bytes));
        self.audio_bytes -= bytes.len();
        match &self.coding {
            Coding::Pcm(encoding) => encoding.convert(bytes, frames),
            Coding::Adpcm(adpcm) => adpcm.decode(bytes, frames, self.frames_read, flaws),
        }
        self.frames_read += (frames.len() / format.channel_count) as u64;
        Ok(!bytes.is_empty())
    }
}
