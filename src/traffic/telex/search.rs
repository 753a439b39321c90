//! Finds and follows transmissions.

use super::station::StationReader;
use super::sync;
use super::transcript::ReceivedTelex;
use crate::traffic::fsk::{BitSearch, Demodulator, FRAMES_PER_BIT, KeyedPair};

/// How often the stations are reviewed and read.
const REVIEW_FRAMES: i64 = 140 * FRAMES_PER_BIT;
const MOST_STATIONS: usize = 10;

#[derive(Default)]
pub(crate) struct TelexSearch {
    /// The strongest station found in each part of the band since the last review.
    found: Vec<KeyedPair>,
    reviewed_frame: i64,
    /// Where two hear the same, the first reads it.
    stations: Vec<StationReader>,
}

impl<Event: From<ReceivedTelex>> BitSearch<Event> for TelexSearch {
    fn step(&mut self, demodulator: &Demodulator, has_ended: bool, events: &mut Vec<Event>) {
        sync::find(demodulator, |tones| self.note(tones));
        if has_ended || demodulator.now() >= self.reviewed_frame + REVIEW_FRAMES {
            self.reviewed_frame = demodulator.now();
            let heard = self.review(demodulator, has_ended);
            events.extend(heard.into_iter().map(Event::from));
        }
    }
}

impl TelexSearch {
    fn note(&mut self, tones: KeyedPair) {
        if !self.found.iter().any(|it| it.explains(tones)) {
            self.found.retain(|&it| !tones.explains(it));
            self.found.push(tones);
        }
    }

    /// Follows each new station, and lets each be read on.
    fn review(&mut self, demodulator: &Demodulator, has_ended: bool) -> Vec<ReceivedTelex> {
        self.found.sort_by(|a, b| b.strength.total_cmp(&a.strength));
        for tones in self.found.drain(..) {
            let is_known = self.stations.iter().any(|station| station.hears(tones));
            if !is_known && self.stations.len() < MOST_STATIONS {
                let dwarfed = self.stations.iter().position(|it| tones.dwarfs(it.tones));
                let rank = dwarfed.unwrap_or(self.stations.len());
                self.stations
                    .insert(rank, StationReader::new(tones, demodulator));
            }
        }
        let (mut taken, mut heard) = (Vec::new(), Vec::new());
        self.stations.retain_mut(|station| {
            let goes_on = station.read_on(demodulator, &taken, has_ended, &mut heard);
            taken.push(station.tones.tuning);
            goes_on
        });
        heard
    }
}
