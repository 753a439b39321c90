//! Finds and follows transmissions.

use super::follower::Follower;
use super::sighting;
use crate::traffic::fsk::{FRAMES_PER_BIT, Receiver, Trace};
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

#[derive(Default)]
pub(crate) struct Search {
    /// The strongest sighting in each part of the band since the last review.
    sightings: Vec<Trace>,
    reviewed_frame: i64,
    /// Where two hear the same, the first reads it.
    followers: Vec<Follower>,
}

impl Search {
    /// Returns the messages that the receiver's latest block completes.
    pub(crate) fn step(&mut self, receiver: &Receiver) -> Vec<Heard> {
        sighting::sight(receiver, |trace| self.note(trace));
        if receiver.now() < self.reviewed_frame + REVIEW_FRAMES {
            return Vec::new();
        }
        self.reviewed_frame = receiver.now();
        self.review(receiver, false)
    }

    /// Returns the messages that the end of the input cut short.
    pub(crate) fn finish(mut self, receiver: &Receiver) -> Vec<Heard> {
        self.review(receiver, true)
    }

    fn note(&mut self, trace: Trace) {
        if !self.sightings.iter().any(|it| it.explains(trace)) {
            self.sightings.retain(|&it| !trace.explains(it));
            self.sightings.push(trace);
        }
    }

    /// Follows each new station, and lets each follower read on.
    fn review(&mut self, receiver: &Receiver, has_ended: bool) -> Vec<Heard> {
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
        let (mut seniors, mut heard) = (Vec::new(), Vec::new());
        self.followers.retain_mut(|follower| {
            let goes_on = follower.read_on(receiver, &seniors, has_ended, &mut heard);
            seniors.push(follower.trace().tuning);
            goes_on
        });
        heard
    }
}
