//! Reads any choice of modes from one channel.

use std::fmt;

use super::dsc::{Band, CallSearch};
use super::fsk::{BitSearch, Modem, Modulation};
use super::morse::MorseDecoder;
use super::received::{Mode, Received};
use super::telex::TelexSearch;
use crate::dsp::{Chunk, Decoder, FrontEnd, RateError};

/// The decoders of some modes, side by side.
pub(crate) struct MessageDecoder(Vec<Box<dyn Decoder<Received>>>);

impl MessageDecoder {
    /// With no modes it costs nothing.
    pub fn new(modes: &[Mode]) -> Self {
        let mut decoders: Vec<Box<dyn Decoder<Received>>> = Vec::new();
        // DSC and telex on MF/HF share one modem, which is most of their work.
        let mut on_hf: Vec<Box<dyn BitSearch<Received>>> = Vec::new();
        for mode in Mode::ALL.iter().filter(|mode| modes.contains(mode)) {
            match mode {
                Mode::Morse => decoders.push(Box::new(MorseDecoder::new())),
                Mode::Dsc => {
                    on_hf.push(Box::new(CallSearch::new(Band::Hf)));
                    let on_vhf = Box::new(CallSearch::new(Band::Vhf));
                    decoders.push(Box::new(Modem::new(Modulation::VHF, vec![on_vhf])));
                }
                Mode::Telex => on_hf.push(Box::new(TelexSearch::default())),
            }
        }
        if !on_hf.is_empty() {
            decoders.push(Box::new(Modem::new(Modulation::HF, on_hf)));
        }
        Self(decoders)
    }
}

impl Decoder<Received> for MessageDecoder {
    fn process(&mut self, chunk: Chunk, events: &mut Vec<Received>) {
        for decoder in &mut self.0 {
            decoder.process(chunk, events);
        }
    }

    fn finish(&mut self, events: &mut Vec<Received>) {
        for decoder in &mut self.0 {
            decoder.finish(events);
        }
    }
}

/// Reads Morse, DSC and telex in one channel of audio.
///
/// It finds the level, pitch and speed by itself, and gives the same messages however the input is
/// split.
pub struct MessageReader {
    front_end: FrontEnd,
    decoder: MessageDecoder,
}

impl MessageReader {
    /// A reader of these modes, for audio at this sample rate.
    pub fn new(rate_hz: u32, modes: &[Mode]) -> Result<Self, RateError> {
        Ok(Self {
            front_end: FrontEnd::new(rate_hz)?,
            decoder: MessageDecoder::new(modes),
        })
    }

    /// Takes the next samples, and returns the messages that they complete. A sample that is not
    /// finite counts as zero.
    #[must_use = "the messages are lost unless they are used"]
    pub fn process(&mut self, samples: &[f32]) -> Vec<Received> {
        let mut received = Vec::new();
        self.front_end
            .process(samples, |chunk| self.decoder.process(chunk, &mut received));
        received
    }

    /// Ends the input, and returns the messages that were still coming in.
    #[must_use = "the messages are lost unless they are used"]
    pub fn finish(mut self) -> Vec<Received> {
        let mut received = Vec::new();
        self.front_end
            .finish(|chunk| self.decoder.process(chunk, &mut received));
        self.decoder.finish(&mut received);
        received
    }
}

impl fmt::Debug for MessageReader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MessageReader").finish_non_exhaustive()
    }
}
