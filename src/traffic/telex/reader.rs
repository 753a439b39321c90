//! Finds and follows transmissions.

use multiversion::multiversion;

use super::alphabet::{BITS_PER_SLOT, Y_PER_SIGNAL};
use super::follower::Follower;
use crate::traffic::fsk::{FRAMES_PER_BIT, Keying, Receiver, Tuning};
use crate::traffic::message::Recognized;

/// How often the stations are reviewed and read.
const REVIEW_FRAMES: i64 = 140 * FRAMES_PER_BIT;
/// Two tunings carry one station if their keying is this much alike over this long.
const SAME_STATION_LIKENESS: f32 = 0.45;
const LIKENESS_FRAMES: i64 = 400 * FRAMES_PER_BIT;
const MOST_STATIONS: usize = 6;
/// A station shows itself by this many valid signals running, as random bits do once in 100,000.
const SIGNALS_SIGHTED: usize = 64 / BITS_PER_SLOT;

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
        search.review(&receiver);
        for follower in search.followers {
            follower.finish(&receiver, &mut search.heard);
        }
        search.heard
    }
}

#[derive(Default)]
struct Search {
    /// The strongest sighting in each part of the band since the last review, strongest first.
    sightings: Vec<(Tuning, f32)>,
    followers: Vec<Follower>,
    heard: Vec<Heard>,
}

impl Search {
    fn step(&mut self, receiver: &Receiver) {
        if shows_valid_signals(receiver.rough_bits()) {
            self.sight(receiver);
        }
        if receiver.now() % REVIEW_FRAMES == 0 {
            self.review(receiver);
        }
    }

    fn sight(&mut self, receiver: &Receiver) {
        for (lane, &bits) in receiver.rough_bits().iter().enumerate() {
            let Some(is_inverted) = valid_signals(bits)
                .iter()
                .position(|&it| it)
                .map(|it| it == 1)
            else {
                continue;
            };
            let tuning = receiver.tuning(lane, is_inverted);
            let strength =
                receiver.strength(tuning, if is_inverted { !bits } else { bits }, u64::MAX);
            let rank = self
                .sightings
                .partition_point(|&(_, other)| other >= strength);
            if !self.sightings[..rank]
                .iter()
                .any(|(other, _)| other.overlaps(tuning))
            {
                self.sightings.retain(|(other, _)| !other.overlaps(tuning));
                self.sightings.insert(rank, (tuning, strength));
            }
        }
    }

    /// Follows each new station, and lets each follower read on. Distortion repeats a strong
    /// station at other pitches, so of two followers that hear the same, the lesser is dropped.
    fn review(&mut self, receiver: &Receiver) {
        let mut followers = std::mem::take(&mut self.followers);
        followers.sort_by_key(|follower| !follower.has_text());
        let sighted = self
            .sightings
            .drain(..)
            .map(|(tuning, _)| Follower::new(tuning, receiver));
        for mut follower in followers.into_iter().chain(sighted) {
            let is_echo = self.followers.iter().any(|other| {
                let tunings = [follower.tuning(), other.tuning()];
                receiver.likeness(tunings, LIKENESS_FRAMES) > SAME_STATION_LIKENESS
            });
            if is_echo || self.followers.len() == MOST_STATIONS {
                follower.abandon(receiver, &mut self.heard);
            } else if follower.read_on(receiver, &mut self.heard) {
                self.followers.push(follower);
            }
        }
    }
}

/// Whether the bits are all valid signals as they stand, and whether they are when inverted.
#[inline(always)]
fn valid_signals(bits: u64) -> [bool; 2] {
    /// The first bit of each signal.
    const FIRSTS: u64 = (u64::MAX >> 1) / ((1 << BITS_PER_SLOT) - 1);
    let newest = bits >> (64 - SIGNALS_SIGHTED * BITS_PER_SLOT);
    let counts: u64 = (0..BITS_PER_SLOT).map(|bit| newest >> bit & FIRSTS).sum();
    [Y_PER_SIGNAL, BITS_PER_SLOT - Y_PER_SIGNAL].map(|count| counts == count as u64 * FIRSTS)
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn shows_valid_signals(lanes: &[u64]) -> bool {
    lanes.iter().fold(false, |shows, &bits| {
        let [is_upright, is_inverted] = valid_signals(bits);
        shows | is_upright | is_inverted
    })
}
