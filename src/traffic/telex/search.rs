//! Finds and follows transmissions.

use super::follower::Follower;
use super::sync;
use super::transcript::ReceivedTelex;
use crate::traffic::fsk::{Demodulator, FRAMES_PER_BIT, KeyedTones, Search};

/// How often the stations are reviewed and read.
const REVIEW_FRAMES: i64 = 140 * FRAMES_PER_BIT;
const MOST_FOLLOWERS: usize = 10;

#[derive(Default)]
pub(crate) struct TelexSearch {
    /// The strongest station found in each part of the band since the last review.
    found: Vec<KeyedTones>,
    reviewed_frame: i64,
    /// Where two hear the same, the first reads it.
    followers: Vec<Follower>,
}

impl<Event: From<ReceivedTelex>> Search<Event> for TelexSearch {
    fn step(&mut self, demodulator: &Demodulator, events: &mut Vec<Event>) {
        sync::find(demodulator, |tones| self.note(tones));
        if demodulator.now() >= self.reviewed_frame + REVIEW_FRAMES {
            self.reviewed_frame = demodulator.now();
            events.extend(self.review(demodulator, false).into_iter().map(Event::from));
        }
    }

    fn finish(&mut self, demodulator: &Demodulator, events: &mut Vec<Event>) {
        events.extend(self.review(demodulator, true).into_iter().map(Event::from));
    }
}

impl TelexSearch {
    fn note(&mut self, tones: KeyedTones) {
        if !self.found.iter().any(|it| it.explains(tones)) {
            self.found.retain(|&it| !tones.explains(it));
            self.found.push(tones);
        }
    }

    /// Follows each new station, and lets each follower read on.
    fn review(&mut self, demodulator: &Demodulator, has_ended: bool) -> Vec<ReceivedTelex> {
        self.found.sort_by(|a, b| b.strength.total_cmp(&a.strength));
        for tones in self.found.drain(..) {
            let is_known = self.followers.iter().any(|follower| follower.hears(tones));
            if !is_known && self.followers.len() < MOST_FOLLOWERS {
                let rank = self
                    .followers
                    .iter()
                    .take_while(|it| !tones.dwarfs(it.tones()))
                    .count();
                self.followers
                    .insert(rank, Follower::new(tones, demodulator));
            }
        }
        let (mut taken, mut heard) = (Vec::new(), Vec::new());
        self.followers.retain_mut(|follower| {
            let goes_on = follower.read_on(demodulator, &taken, has_ended, &mut heard);
            taken.push(follower.tones().tuning);
            goes_on
        });
        heard
    }
}
