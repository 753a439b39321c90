//! Finds and follows transmissions.

use super::follower::Follower;
use super::sighting;
use crate::traffic::fsk::{FRAMES_PER_BIT, Keying, Receiver, Trace};
use crate::traffic::message::Recognized;

/// How often the stations are reviewed and read.
const REVIEW_FRAMES: i64 = 140 * FRAMES_PER_BIT;
const MOST_FOLLOWERS: usize = 10;

/// A message that was heard.
#[derive(Clone, Debug, PartialEq)]
pub struct Heard {
    /// When it began.
    pub start_seconds: f64,
    /// When its last character ended.
    pub end_seconds: f64,
    /// Midway between the two tones.
    pub centre_hz: f64,
    /// The text, with a line feed between lines and `*` for each lost character.
    pub text: String,
    /// How many characters were lost.
    pub lost_characters: usize,
    /// Its kind and call signs, if the text has one of the forms of the rules.
    pub recognized: Option<Recognized>,
}

/// Reads messages from audio at the working rate.
pub struct Reader {
    receiver: Receiver,
    search: Search,
}

impl Default for Reader {
    fn default() -> Self {
        Self::new()
    }
}

impl Reader {
    /// A reader at the start of its input.
    pub fn new() -> Self {
        Self {
            receiver: Receiver::new(Keying::HF),
            search: Search::default(),
        }
    }

    /// Returns the messages that these samples complete.
    pub fn process(&mut self, samples: &[f32]) -> Vec<Heard> {
        self.receiver
            .process(samples, |receiver| self.search.step(receiver));
        std::mem::take(&mut self.search.heard)
    }

    /// Returns the messages that the end of the input cut short.
    pub fn finish(self) -> Vec<Heard> {
        let Self {
            mut receiver,
            mut search,
        } = self;
        receiver.flush(|receiver| search.step(receiver));
        search.review(&receiver, true);
        search.heard
    }
}

#[derive(Default)]
struct Search {
    /// The strongest sighting in each part of the band since the last review.
    sightings: Vec<Trace>,
    reviewed_frame: i64,
    /// Where two hear the same, the first reads it.
    followers: Vec<Follower>,
    heard: Vec<Heard>,
}

impl Search {
    fn step(&mut self, receiver: &Receiver) {
        sighting::sight(receiver, |trace| self.note(trace));
        if receiver.now() >= self.reviewed_frame + REVIEW_FRAMES {
            self.reviewed_frame = receiver.now();
            self.review(receiver, false);
        }
    }

    fn note(&mut self, trace: Trace) {
        if !self.sightings.iter().any(|it| it.explains(trace)) {
            self.sightings.retain(|&it| !trace.explains(it));
            self.sightings.push(trace);
        }
    }

    /// Follows each new station, and lets each follower read on.
    fn review(&mut self, receiver: &Receiver, has_ended: bool) {
        self.sightings
            .sort_by(|a, b| b.strength.total_cmp(&a.strength));
        for trace in self.sightings.drain(..) {
            let is_known = self.followers.iter().any(|follower| follower.hears(trace));
            if !is_known && self.followers.len() < MOST_FOLLOWERS {
                let rank = self
                    .followers
                    .iter()
                    .take_while(|it| !trace.dwarfs(it.trace()))
                    .count();
                self.followers.insert(rank, Follower::new(trace, receiver));
            }
        }
        let mut seniors = Vec::new();
        self.followers.retain_mut(|follower| {
            let goes_on = follower.read_on(receiver, &seniors, has_ended, &mut self.heard);
            seniors.push(follower.trace().tuning);
            goes_on
        });
    }
}
