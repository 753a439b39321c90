//! Finds and reads calls on both bands.

use std::collections::VecDeque;

use super::decode::{self, Reading};
use super::evidence::Evidence;
use super::phasing::{self, DOUBT_FRAMES, Sighting};
use super::symbol::{self, BITS_PER_SLOT};
use super::{Band, Call, layout};
use crate::traffic::fsk::{Bits, FRAMES_PER_BIT, Receiver, Tuning};

/// A call is tried when there has been time for this many symbols, then again for the next. The
/// first is a distress alert's length, and the second an acknowledgement's.
const LENGTHS: [usize; 4] = [18, 25, 30, layout::LONGEST];
/// Allows for a slow clock.
const LONGEST_OVER_NOMINAL: f64 = 1.02;
/// A sighting is dropped unless its opening is e to this power likelier than chance.
const LEAST_EVIDENCE: f64 = 15.0;
/// A damaged call has no check to vouch for it, so its opening must. Noise offers about e to the
/// 29 places to look in a year.
const LEAST_EVIDENCE_UNCHECKED: f64 = 34.0;
/// The bands take the audio in turns of this length, so that the order of their calls does not
/// depend on how the input was split.
const TURN_SAMPLES: usize = 512;
/// A damaged call that starts with one this much stronger is taken for its echo.
const FAINT_ECHO: f32 = 0.05;
const MOST_CANDIDATES: usize = 16;
const REMEMBERED_CALLS: usize = 8;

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
            search.read_until(i64::MAX, &receiver, &mut heard);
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

/// A sighting that waits for the rest of its call.
#[derive(Clone, Copy)]
struct Candidate {
    sighting: Sighting,
    /// How many of [`LENGTHS`] have been tried.
    tries: usize,
}

impl Candidate {
    fn due_frame(&self) -> i64 {
        let frames = bit_count(LENGTHS[self.tries]) as i64 * FRAMES_PER_BIT;
        self.sighting.start_frame + (frames as f64 * LONGEST_OVER_NOMINAL) as i64
    }

    fn starts_with(&self, sighting: &Sighting) -> bool {
        (self.sighting.start_frame - sighting.start_frame).abs() <= DOUBT_FRAMES
    }
}

fn bit_count(length: usize) -> isize {
    (symbol::slot_count(length) * BITS_PER_SLOT) as isize
}

/// The calls in progress on one band.
struct Search {
    band: Band,
    candidates: Vec<Candidate>,
    /// The latest calls, and where they were found.
    recent: VecDeque<(Sighting, Call)>,
}

impl Search {
    fn new(band: Band) -> Self {
        Self {
            band,
            candidates: Vec::new(),
            recent: VecDeque::new(),
        }
    }

    fn step(&mut self, receiver: &Receiver, heard: &mut Vec<Heard>) {
        phasing::sight(receiver, |sighting| self.note(sighting));
        if !self.candidates.is_empty() {
            self.read_until(receiver.now(), receiver, heard);
        }
    }

    /// Keeps the strongest sighting of each call, and the candidates in order of strength.
    fn note(&mut self, sighting: Sighting) {
        let is_same = |it: &Candidate| {
            it.starts_with(&sighting) && it.sighting.tuning.overlaps(sighting.tuning)
        };
        let rank = self
            .candidates
            .partition_point(|it| it.sighting.strength >= sighting.strength);
        if !self.candidates[..rank].iter().any(is_same) {
            self.candidates.retain(|it| !is_same(it));
            self.candidates
                .insert(rank, Candidate { sighting, tries: 0 });
            self.candidates.truncate(MOST_CANDIDATES);
        }
    }

    fn read_until(&mut self, frame: i64, receiver: &Receiver, heard: &mut Vec<Heard>) {
        while let Some(rank) = self.next_due(frame) {
            let candidate = &mut self.candidates[rank];
            match attempt(candidate, self.band, receiver) {
                Attempt::TooEarly if candidate.tries + 1 < LENGTHS.len() => candidate.tries += 1,
                Attempt::Read(read, bits) => {
                    let candidate = self.candidates.remove(rank);
                    if !self.is_echo(&candidate, &read, |tuning| receiver.echoes(&bits, tuning)) {
                        self.recent.truncate(REMEMBERED_CALLS - 1);
                        self.recent
                            .push_front((candidate.sighting, read.call.clone()));
                        heard.push(read);
                    }
                }
                Attempt::TooEarly | Attempt::NoCall => drop(self.candidates.remove(rank)),
            }
        }
    }

    /// A candidate waits for any stronger one that starts with it, whose echo it may be.
    fn next_due(&self, frame: i64) -> Option<usize> {
        (0..self.candidates.len()).find(|&rank| {
            let candidate = &self.candidates[rank];
            candidate.due_frame() <= frame
                && !self.candidates[..rank]
                    .iter()
                    .any(|it| it.starts_with(&candidate.sighting))
        })
    }

    /// Whether a call is only a stronger one heard again at another pitch.
    fn is_echo(
        &self,
        candidate: &Candidate,
        heard: &Heard,
        echoes: impl Fn(Tuning) -> bool,
    ) -> bool {
        self.recent.iter().any(|(sighting, call)| {
            let is_faint = candidate.sighting.strength < FAINT_ECHO * sighting.strength;
            candidate.starts_with(sighting)
                && (candidate.sighting.tuning.overlaps(sighting.tuning)
                    || *call == heard.call
                    || heard.damaged && (is_faint || echoes(sighting.tuning)))
        })
    }
}

enum Attempt {
    Read(Heard, Bits),
    TooEarly,
    NoCall,
}

/// Tries to read a candidate's call, and corrects its start and tuning.
fn attempt(candidate: &mut Candidate, band: Band, receiver: &Receiver) -> Attempt {
    let (longest, due_frame) = (LENGTHS[candidate.tries], candidate.due_frame());
    let Sighting {
        tuning,
        start_frame,
        ..
    } = &mut candidate.sighting;
    let bits = receiver.demodulate(*tuning, *start_frame - DOUBT_FRAMES..due_frame);
    let (first_bit, opening) = phasing::align(&bits, *start_frame);
    if opening < LEAST_EVIDENCE {
        return Attempt::NoCall;
    }
    (*tuning, *start_frame) = (bits.tuning, bits.frame(first_bit) as i64);

    let frame_after = |length| bits.frame(first_bit + bit_count(length));
    let evidence = Evidence::new(&bits, first_bit, symbol::slot_count(longest));
    let (call, damaged) = match decode::decode(&evidence, longest) {
        Some(Reading::Intact(call)) => (call, false),
        Some(Reading::Damaged(call))
            if opening >= LEAST_EVIDENCE_UNCHECKED
                && frame_after(call.symbols().len()) <= due_frame as f64 =>
        {
            (call, true)
        }
        _ => return Attempt::TooEarly,
    };
    let seconds = |frame: f64| receiver.seconds(frame - FRAMES_PER_BIT as f64 / 2.0);
    let heard = Heard {
        start_seconds: seconds(bits.frame(first_bit)),
        end_seconds: seconds(frame_after(call.symbols().len())),
        band,
        centre_hz: receiver.centre_hz(bits.tuning),
        damaged,
        call,
    };
    Attempt::Read(heard, bits)
}
