//! Keeps track of the calls in progress on one band.

use std::collections::VecDeque;

use super::decode::Decoder;
use super::phasing::{self, DOUBT_FRAMES, Sighting};
use super::symbol::{self, BITS_PER_SLOT};
use super::{Band, Call, layout};
use crate::traffic::fsk::{Bits, FRAMES_PER_BIT, Receiver};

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

pub(crate) struct Search {
    band: Band,
    /// Strongest first.
    candidates: Vec<Candidate>,
    /// The latest calls, and where they were found.
    recent: VecDeque<(Sighting, Call)>,
}

impl Search {
    pub(crate) fn new(band: Band) -> Self {
        Self {
            band,
            candidates: Vec::new(),
            recent: VecDeque::new(),
        }
    }

    /// Returns the calls that the receiver's latest block completes.
    pub(crate) fn step(&mut self, receiver: &Receiver) -> Vec<Heard> {
        phasing::sight(receiver, |sighting| self.note(sighting));
        self.read_due(receiver.now(), receiver)
    }

    /// Returns the calls that the end of the input cut short.
    pub(crate) fn finish(mut self, receiver: &Receiver) -> Vec<Heard> {
        self.read_due(i64::MAX, receiver)
    }

    fn note(&mut self, sighting: Sighting) {
        if self
            .candidates
            .iter()
            .any(|it| it.sighting.explains(sighting))
        {
            return;
        }
        self.candidates.retain(|it| !sighting.explains(it.sighting));
        let is_stronger = |it: &Candidate| it.sighting.trace.strength > sighting.trace.strength;
        let rank = self.candidates.partition_point(is_stronger);
        self.candidates
            .insert(rank, Candidate { sighting, tries: 0 });
        self.candidates.truncate(MOST_CANDIDATES);
    }

    fn read_due(&mut self, frame: i64, receiver: &Receiver) -> Vec<Heard> {
        let mut heard = Vec::new();
        while let Some(rank) = self.next_due(frame) {
            let candidate = &mut self.candidates[rank];
            match candidate.attempt(self.band, receiver) {
                Attempt::Read(read, bits) => {
                    let sighting = self.candidates.remove(rank).sighting;
                    if !self.is_echo(sighting, &read, &bits, receiver) {
                        self.recent.truncate(REMEMBERED_CALLS - 1);
                        self.recent.push_front((sighting, read.call.clone()));
                        heard.push(read);
                    }
                }
                Attempt::Unfinished if candidate.tries + 1 < LENGTHS.len() => candidate.tries += 1,
                Attempt::Unfinished | Attempt::NoCall => _ = self.candidates.remove(rank),
            }
        }
        heard
    }

    /// A candidate waits for any stronger one that starts with it, whose echo it may be.
    fn next_due(&self, frame: i64) -> Option<usize> {
        self.candidates
            .iter()
            .enumerate()
            .position(|(rank, candidate)| {
                let is_rival = |it: &Candidate| it.sighting.starts_with(candidate.sighting);
                candidate.due_frame() <= frame && !self.candidates[..rank].iter().any(is_rival)
            })
    }

    /// Whether a call is only a recent one heard again.
    fn is_echo(&self, sighting: Sighting, heard: &Heard, bits: &Bits, receiver: &Receiver) -> bool {
        let mut rivals = self
            .recent
            .iter()
            .filter(|(it, _)| it.starts_with(sighting));
        rivals.any(|(Sighting { trace, .. }, call)| {
            trace.tuning.overlaps(bits.tuning)
                || trace.dwarfs(sighting.trace)
                || *call == heard.call
                || heard.damaged && receiver.echoes(bits, trace.tuning)
        })
    }
}

/// A sighting that waits for the rest of its call.
struct Candidate {
    sighting: Sighting,
    /// How many of [`LENGTHS`] have been tried.
    tries: usize,
}

enum Attempt {
    Read(Heard, Bits),
    Unfinished,
    NoCall,
}

impl Candidate {
    fn due_frame(&self) -> i64 {
        let frames = bit_count(LENGTHS[self.tries]) as i64 * FRAMES_PER_BIT;
        self.sighting.start_frame + (frames as f64 * LONGEST_OVER_NOMINAL) as i64
    }

    /// Tries to read the call, and corrects the sighting's start and tuning.
    fn attempt(&mut self, band: Band, receiver: &Receiver) -> Attempt {
        let due_frame = self.due_frame();
        let Sighting { trace, start_frame } = &mut self.sighting;
        let bits = receiver.demodulate(trace.tuning, *start_frame - DOUBT_FRAMES..due_frame);
        let (first_bit, opening) = phasing::align(&bits, *start_frame);
        (trace.tuning, *start_frame) = (bits.tuning, bits.frame(first_bit) as i64);
        let decoder = Decoder::new(&bits, first_bit, LENGTHS[self.tries]);
        let Some(decoder) = decoder.filter(|_| opening >= LEAST_EVIDENCE) else {
            return Attempt::NoCall;
        };

        let frame_after = |call: &Call| bits.frame(first_bit + bit_count(call.symbols().len()));
        let is_surely_damaged = |call: &Call| {
            opening >= LEAST_EVIDENCE_UNCHECKED && frame_after(call) <= due_frame as f64
        };
        let intact = decoder.intact();
        let damaged = intact.is_none();
        let Some(call) = intact.or_else(|| decoder.damaged().filter(is_surely_damaged)) else {
            return Attempt::Unfinished;
        };
        let seconds_before = |centre: f64| receiver.seconds(centre - FRAMES_PER_BIT as f64 / 2.0);
        let heard = Heard {
            start_seconds: seconds_before(bits.frame(first_bit)),
            end_seconds: seconds_before(frame_after(&call)),
            band,
            centre_hz: receiver.centre_hz(bits.tuning),
            damaged,
            call,
        };
        Attempt::Read(heard, bits)
    }
}

fn bit_count(length: usize) -> isize {
    (symbol::slot_count(length) * BITS_PER_SLOT) as isize
}
