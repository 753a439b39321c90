//! Reads calls on both bands at once.

use super::search::Search;
use super::{Band, Call};
use crate::traffic::fsk::Receiver;

/// The bands take the audio in turns of this length, so that the order of their calls does not
/// depend on how the input was split.
const TURN_SAMPLES: usize = 512;

/// A call that was heard.
#[derive(Clone, Debug, PartialEq)]
pub struct Heard {
    /// When the call's phasing began, after its dot pattern.
    pub start_seconds: f64,
    /// When its last symbol ended.
    pub end_seconds: f64,
    /// The form in which it came.
    pub band: Band,
    /// Midway between the two tones.
    pub centre_hz: f64,
    /// A distress call whose check symbol does not hold. It has only the symbols that were clear.
    pub damaged: bool,
    /// What it said.
    pub call: Call,
}

/// Reads calls from audio at the working rate.
pub struct Reader {
    bands: [(Receiver, Search); 2],
    turn: Vec<f32>,
}

impl Default for Reader {
    fn default() -> Self {
        Self::new()
    }
}

impl Reader {
    /// A reader at the start of its input.
    pub fn new() -> Self {
        let bands =
            [Band::Hf, Band::Vhf].map(|band| (Receiver::new(band.keying()), Search::new(band)));
        Self {
            bands,
            turn: Vec::new(),
        }
    }

    /// Returns the calls that these samples complete.
    pub fn process(&mut self, mut samples: &[f32]) -> Vec<Heard> {
        let mut heard = Vec::new();
        while let Some(rest_of_turn) = samples.split_off(..TURN_SAMPLES - self.turn.len()) {
            self.turn.extend_from_slice(rest_of_turn);
            self.take_turn(&mut heard);
        }
        self.turn.extend_from_slice(samples);
        heard
    }

    /// Returns the calls that the end of the input cut short.
    pub fn finish(mut self) -> Vec<Heard> {
        let mut heard = Vec::new();
        self.take_turn(&mut heard);
        for (mut receiver, mut search) in self.bands {
            receiver.flush(|receiver| search.step(receiver, &mut heard));
            search.finish(&receiver, &mut heard);
        }
        heard
    }

    fn take_turn(&mut self, heard: &mut Vec<Heard>) {
        for (receiver, search) in &mut self.bands {
            receiver.process(&self.turn, |receiver| search.step(receiver, heard));
        }
        self.turn.clear();
    }
}
