//! Decodes the audio that follows a header.

use super::adpcm::Adpcm;
use super::data::Data;
use crate::audio::file::flaws::Flaws;
use crate::audio::file::input::SharedInput;
use crate::audio::file::part::FilePart;
use crate::audio::file::pcm::Encoding;
use crate::audio::file::raw::AlignmentCheck;
use crate::audio::format::Format;

pub(super) enum Coding {
    Pcm(Encoding),
    Adpcm(Adpcm),
}

/// The input must be at the first sample.
pub(super) fn open(
    input: &SharedInput,
    format: Format,
    mut coding: Coding,
    mut data: Data,
) -> FilePart {
    let (input, mut frames_read) = (input.clone(), 0);
    // How many of the bytes at hand are known to be audio.
    let mut audio_bytes = 0;
    let mut alignment = AlignmentCheck::default();
    let read = Box::new(move |frames: &mut Vec<f32>, flaws: &mut Flaws| {
        let input = &mut *input.lock();
        // The smallest piece that can be decoded, and the largest that should be.
        let (block_bytes, most_bytes) = match &coding {
            Coding::Pcm(encoding) => (
                encoding.bytes() * format.channel_count,
                encoding.piece_bytes(format, frames_read),
            ),
            Coding::Adpcm(adpcm) => (adpcm.block_bytes, adpcm.block_bytes),
        };
        if audio_bytes == 0 {
            audio_bytes = data.next(input, block_bytes, flaws)?;
        }
        let bytes = input.consume(audio_bytes.min(most_bytes));
        audio_bytes -= bytes.len();
        match &mut coding {
            _ if bytes.is_empty() => frames.clear(),
            Coding::Pcm(encoding) => {
                encoding.convert(bytes, frames);
                let seconds = frames_read as f64 / f64::from(format.rate_hz);
                if let Some(since_seconds) = alignment.take(bytes, *encoding, seconds) {
                    flaws.note_stray_byte(since_seconds);
                }
            }
            Coding::Adpcm(adpcm) => adpcm.decode(bytes, frames, frames_read, flaws),
        }
        frames_read += (frames.len() / format.channel_count) as u64;
        Ok(!bytes.is_empty())
    });
    FilePart { format, read }
}
