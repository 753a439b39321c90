//! One band's demodulator, and the searches that share it.

use super::demodulator::Demodulator;
use super::modulation::Modulation;
use crate::dsp::{Chunk, Decoder};

/// Looks for one mode's transmissions, and reads them.
pub(crate) trait Search<Event>: Send + Sync {
    /// Adds the events that the latest block of audio completes.
    fn step(&mut self, demodulator: &Demodulator, events: &mut Vec<Event>);

    /// Adds those that the end of the input cut short.
    fn finish(&mut self, demodulator: &Demodulator, events: &mut Vec<Event>);
}

pub(crate) struct Modem<Event> {
    demodulator: Demodulator,
    searches: Vec<Box<dyn Search<Event>>>,
}

impl<Event> Modem<Event> {
    pub fn new(modulation: Modulation, searches: Vec<Box<dyn Search<Event>>>) -> Self {
        Self {
            demodulator: Demodulator::new(modulation),
            searches,
        }
    }
}

impl<Event> Decoder<Event> for Modem<Event> {
    fn process(&mut self, chunk: Chunk, events: &mut Vec<Event>) {
        self.demodulator.process(chunk.samples, |demodulator| {
            self.searches
                .iter_mut()
                .for_each(|it| it.step(demodulator, events));
        });
    }

    fn finish(&mut self, events: &mut Vec<Event>) {
        self.demodulator.flush(|demodulator| {
            self.searches
                .iter_mut()
                .for_each(|it| it.step(demodulator, events));
        });
        for search in &mut self.searches {
            search.finish(&self.demodulator, events);
        }
    }
}
