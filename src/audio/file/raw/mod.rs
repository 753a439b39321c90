//! Samples with no header, as SDR programs pipe them.

mod channels;
mod check;
mod encoding;
mod measures;

use check::RawCheck;

use super::error::{Problem, checked_format};
use super::flaws::Flaws;
use super::input::SharedInput;
use super::part::{FilePart, Opened};
use super::pcm::Encoding;
use crate::audio::format::Format;
use crate::dsp::RATES_HZ;

/// What a header would have said.
#[derive(Clone, Copy, Debug)]
pub struct Raw {
    encoding: Encoding,
    rate_hz: u32,
    channel_count: usize,
    pub(super) is_iq: bool,
}

impl Raw {
    /// Interleaved samples. The limits are checked when they are opened.
    pub fn new(encoding: Encoding, rate_hz: u32, channel_count: usize) -> Self {
        Self {
            encoding,
            rate_hz,
            channel_count,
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

    #[cfg(feature = "card")]
    pub(crate) fn format(self) -> Format {
        Format {
            rate_hz: self.rate_hz,
            channel_count: self.channel_count,
        }
    }

    #[cfg(feature = "card")]
    pub(crate) fn frame_bytes(self) -> usize {
        self.encoding.bytes() * self.channel_count.max(1)
    }

    pub(super) fn open(self, input: &SharedInput) -> Opened {
        if self.channel_count != 2 && self.rate_hz > *RATES_HZ.end() {
            return Err(Problem::RawRate(self.rate_hz));
        }
        let format = checked_format(self.rate_hz, self.channel_count)?;
        Ok(Box::new(RawAudio {
            input: input.clone(),
            encoding: self.encoding,
            check: Some(RawCheck::new(self.encoding, format, self.is_iq)),
            format,
        }))
    }
}

struct RawAudio {
    input: SharedInput,
    encoding: Encoding,
    format: Format,
    /// Until it has found something.
    check: Option<RawCheck>,
}

impl FilePart for RawAudio {
    fn format(&self) -> Format {
        self.format
    }

    fn read(&mut self, frames: &mut Vec<f32>, flaws: &mut Flaws) -> Result<bool, Problem> {
        let frame_bytes = self.encoding.bytes() * self.format.channel_count;
        let input = &mut *self.input.lock();
        let frames_read = input.position() / frame_bytes as u64;
        let at_hand = input.peek(frame_bytes)?.len() / frame_bytes * frame_bytes;
        let whole = at_hand.min(self.encoding.piece_bytes(self.format, frames_read));
        let bytes = input.consume(whole);
        self.encoding.convert(bytes, frames);
        if let Some(misfit) = self.check.as_mut().and_then(|check| check.take(bytes)) {
            (flaws.raw_misfit, self.check) = (Some(misfit), None);
        }
        if whole == 0 {
            input.skip(frame_bytes as u64)?;
        }
        Ok(whole > 0)
    }
}
