//! Samples with no header, as SDR programs pipe them.

mod alignment;
mod channels;
mod check;
mod encoding;
mod measures;

pub(super) use alignment::AlignmentCheck;
use check::RawCheck;

use super::error::{Problem, checked_format};
use super::flaws::Flaws;
use super::input::SharedInput;
use super::part::{FilePart, Opened};
use super::pcm::Encoding;
use crate::audio::format::Format;
use crate::dsp::RATES_HZ;

/// What a header would have said.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Raw {
    encoding: Encoding,
    pub(crate) format: Format,
    pub(super) is_iq: bool,
}

impl Raw {
    /// Interleaved samples. The limits are checked when they are opened.
    pub fn new(encoding: Encoding, rate_hz: u32, channel_count: usize) -> Self {
        Self {
            encoding,
            format: Format::new(rate_hz, channel_count),
            is_iq: false,
        }
    }

    /// IQ: two channels, I first.
    pub fn iq(encoding: Encoding, rate_hz: u32) -> Self {
        Self {
            is_iq: true,
            ..Self::new(encoding, rate_hz, 2)
        }
    }

    pub(crate) fn frame_bytes(self) -> usize {
        self.encoding.bytes() * self.format.channel_count.max(1)
    }

    pub(super) fn open(self, input: &SharedInput) -> Opened {
        let (input, encoding, format) = (input.clone(), self.encoding, self.format);
        if format.channel_count != 2 && format.rate_hz > *RATES_HZ.end() {
            return Err(Problem::RawRate(format.rate_hz));
        }
        checked_format(format.rate_hz, format.channel_count)?;
        let mut check = RawCheck::new(encoding, format, self.is_iq);
        let read = Box::new(move |frames: &mut Vec<f32>, flaws: &mut Flaws| {
            let (input, frame_bytes) = (&mut *input.lock(), self.frame_bytes());
            let frames_read = input.position() / frame_bytes as u64;
            let at_hand = input.peek(frame_bytes)?.len() / frame_bytes * frame_bytes;
            let whole = at_hand.min(encoding.piece_bytes(format, frames_read));
            let bytes = input.consume(whole);
            encoding.convert(bytes, frames);
            if flaws.raw_misfit.is_none() {
                flaws.raw_misfit = check.take(bytes);
            }
            if whole == 0 {
                input.skip(frame_bytes as u64)?;
            }
            Ok(whole > 0)
        });
        Ok(FilePart { format, read })
    }
}
