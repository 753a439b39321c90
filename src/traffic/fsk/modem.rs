//! One band's demodulator, and the searches that share it.

use super::bank::BLOCK;
use super::demodulator::Demodulator;
use super::modulation::Modulation;
use crate::dsp::{Chunk, Decoder};

/// Looks for one mode's transmissions, and reads them.
pub(crate) trait BitSearch<Event>: Send + Sync {
    /// Adds the events that the latest block of audio completes or, once the input has ended, those
    /// that it cut short.
    fn step(&mut self, demodulator: &Demodulator, has_ended: bool, events: &mut Vec<Event>);
}

pub(crate) struct Modem<Event> {
    demodulator: Demodulator,
    searches: Vec<Box<dyn BitSearch<Event>>>,
}

impl<Event> Modem<Event> {
    pub fn new(modulation: Modulation, searches: Vec<Box<dyn BitSearch<Event>>>) -> Self {
        Self {
            demodulator: Demodulator::new(modulation),
            searches,
        }
    }

    fn push(&mut self, samples: &[f32], events: &mut Vec<Event>) {
        self.demodulator.push(samples);
        while self.demodulator.slice_block() {
            for search in &mut self.searches {
                search.step(&self.demodulator, false, events);
            }
        }
    }
}

impl<Event> Decoder<Event> for Modem<Event> {
    fn process(&mut self, chunk: Chunk, events: &mut Vec<Event>) {
        self.push(chunk.samples, events);
    }

    fn finish(&mut self, events: &mut Vec<Event>) {
        for _ in 0..self.demodulator.blocks_behind() {
            self.push(&[0.0; BLOCK], events);
        }
        for search in &mut self.searches {
            search.step(&self.demodulator, true, events);
        }
    }
}
