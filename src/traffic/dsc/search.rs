//! Keeps track of the calls in progress on one band.

use std::collections::VecDeque;

use super::decode::CallReader;
use super::phasing::{self, CallStart, SLACK_FRAMES};
use super::symbol::{self, BITS_PER_SLOT};
use super::{band::Band, call::Call, layout};
use crate::traffic::fsk::{BitSearch, Demodulator, FRAMES_PER_BIT, SoftBits};

/// A call is tried when there has been time for this many symbols, then again for the next. The
/// first is a distress alert's length, and the second an acknowledgement's.
const LENGTHS: [usize; 4] = [18, 25, 30, layout::LONGEST];
/// Allows for a slow clock.
const LONGEST_OVER_NOMINAL: f64 = 1.02;
/// A candidate is dropped unless its opening is e to this power likelier than chance.
const LEAST_EVIDENCE: f64 = 15.0;
/// A damaged call has no check to vouch for it, so its opening must. Noise offers about e to the
/// 29 places to look in a year.
const LEAST_EVIDENCE_UNCHECKED: f64 = 34.0;
const MOST_CANDIDATES: usize = 16;
const REMEMBERED_CALLS: usize = 8;
/// The first and the last of five alerts start this far apart, with the long dot pattern and a slow clock.
const ATTEMPT_FRAMES: i64 = 3000 * FRAMES_PER_BIT;
/// An alert is combined with at most the four others of its attempt.
const MOST_COPIES: usize = 4;

/// A call as it was received. Times count from the first sample.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReceivedCall {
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

pub(crate) struct CallSearch {
    band: Band,
    /// Strongest first.
    candidates: Vec<PendingCall>,
    /// The latest first.
    recent: VecDeque<ReadCall>,
}

/// A call, and what it was read from.
struct ReadCall {
    heard: ReceivedCall,
    start: CallStart,
    bits: SoftBits,
    reader: CallReader,
}

impl<Event: From<ReceivedCall>> BitSearch<Event> for CallSearch {
    fn step(&mut self, demodulator: &Demodulator, has_ended: bool, events: &mut Vec<Event>) {
        let mut frame = i64::MAX;
        if !has_ended {
            phasing::find(demodulator, |start| self.note(start));
            frame = demodulator.now();
        }
        while let Some(rank) = self.next_due(frame) {
            let candidate = &mut self.candidates[rank];
            match candidate.attempt(self.band, demodulator, &self.recent) {
                Attempt::Read(read) => {
                    self.candidates.remove(rank);
                    if !self.recent.iter().any(|it| read.echoes(it, demodulator)) {
                        events.push(read.heard.clone().into());
                        self.recent.truncate(REMEMBERED_CALLS - 1);
                        self.recent.push_front(*read);
                    }
                }
                Attempt::Unfinished if !candidate.is_on_last_try() => candidate.tries += 1,
                Attempt::Unfinished | Attempt::NoCall => _ = self.candidates.remove(rank),
            }
        }
    }
}

impl CallSearch {
    pub(crate) fn new(band: Band) -> Self {
        Self {
            band,
            candidates: Vec::new(),
            recent: VecDeque::new(),
        }
    }

    fn note(&mut self, start: CallStart) {
        if self.candidates.iter().any(|it| it.start.explains(start)) {
            return;
        }
        self.candidates
            .retain(|it| it.read.is_some() || !start.explains(it.start));
        let is_stronger = |it: &PendingCall| it.start.tones.strength > start.tones.strength;
        let rank = self.candidates.partition_point(is_stronger);
        let (tries, read) = (0, None);
        (self.candidates).insert(rank, PendingCall { start, tries, read });
        self.candidates.truncate(MOST_CANDIDATES);
    }

    /// A candidate waits for any stronger one that starts with it, whose echo it may be.
    fn next_due(&self, frame: i64) -> Option<usize> {
        (0..self.candidates.len()).find(|&rank| {
            let candidate = &self.candidates[rank];
            let is_rival = |it: &PendingCall| it.start.coincides_with(candidate.start);
            candidate.due_frame() <= frame && !self.candidates[..rank].iter().any(is_rival)
        })
    }
}

impl ReadCall {
    /// Whether it is only an earlier one, heard at another pitch.
    fn echoes(&self, earlier: &Self, demodulator: &Demodulator) -> bool {
        let tones = earlier.start.tones;
        earlier.start.coincides_with(self.start)
            && (tones.tuning.overlaps(self.bits.tuning)
                || tones.dwarfs(self.start.tones)
                || earlier.heard.call.symbols() == self.heard.call.symbols()
                || self.heard.damaged && demodulator.echoes(&self.bits, tones.tuning))
    }

    fn may_be_copy_of(&self, later: CallStart) -> bool {
        (SLACK_FRAMES + 1..=ATTEMPT_FRAMES).contains(&(later.frame - self.start.frame))
            && self.start.tones.tuning.overlaps(later.tones.tuning)
    }
}

/// What may be the start of a call, waiting for the rest.
struct PendingCall {
    start: CallStart,
    /// How many of [`LENGTHS`] have been tried.
    tries: usize,
    /// The call, once only its expansion is awaited.
    read: Option<Box<ReadCall>>,
}

enum Attempt {
    Read(Box<ReadCall>),
    Unfinished,
    NoCall,
}

impl PendingCall {
    /// One slot more shows whether an expansion follows.
    fn due_frame(&self) -> i64 {
        let bits = bit_count(LENGTHS[self.tries]) as usize + BITS_PER_SLOT;
        self.start.frame + FRAMES_PER_BIT * (bits as f64 * LONGEST_OVER_NOMINAL) as i64
    }

    fn is_on_last_try(&self) -> bool {
        self.tries + 1 == LENGTHS.len()
    }

    /// Tries to read the call, and corrects its start and tuning.
    fn attempt(
        &mut self,
        band: Band,
        demodulator: &Demodulator,
        recent: &VecDeque<ReadCall>,
    ) -> Attempt {
        let due_frame = self.due_frame();
        let CallStart { tones, frame } = &mut self.start;
        let bits = demodulator.demodulate(tones.tuning, *frame - SLACK_FRAMES..due_frame);
        let (first_bit, opening) = phasing::align(&bits, *frame);
        (tones.tuning, *frame) = (bits.tuning, bits.frame(first_bit) as i64);
        let reader = (opening >= LEAST_EVIDENCE)
            .then(|| CallReader::new(&bits, first_bit, LENGTHS[self.tries]));
        let Some(reader) = reader.flatten() else {
            // What has been read stands, though its expansion be lost in static.
            return self.read.take().map_or(Attempt::NoCall, Attempt::Read);
        };

        let frame_after = |call: &Call| bits.frame(first_bit + bit_count(call.symbols().len()));
        let is_surely_damaged = |call: &Call| {
            opening >= LEAST_EVIDENCE_UNCHECKED && frame_after(call) <= due_frame as f64
        };
        let copies = recent.iter().filter(|it| it.may_be_copy_of(self.start));
        let copies = copies.take(MOST_COPIES).map(|it| &it.reader);
        let already_read = self.read.take().map(|it| it.heard.call);
        let intact = already_read.or_else(|| reader.intact().or_else(|| reader.combined(copies)));
        let damaged = intact.is_none();
        let Some(mut call) = intact.or_else(|| reader.damaged().filter(is_surely_damaged)) else {
            return Attempt::Unfinished;
        };
        let length = call.symbols().len();
        call.expansion = reader.expansion(length).filter(|_| !damaged);
        let awaits_expansion =
            !damaged && call.expansion.is_none() && reader.expects_expansion(length);

        let seconds_before =
            |centre: f64| demodulator.seconds(centre - FRAMES_PER_BIT as f64 / 2.0);
        let heard = ReceivedCall {
            start_seconds: seconds_before(bits.frame(first_bit)),
            end_seconds: seconds_before(frame_after(&call)),
            band,
            centre_hz: demodulator.centre_hz(bits.tuning),
            damaged,
            call,
        };
        let read = Box::new(ReadCall {
            start: self.start,
            heard,
            bits,
            reader,
        });
        if awaits_expansion && !self.is_on_last_try() {
            self.read = Some(read);
            return Attempt::Unfinished;
        }
        Attempt::Read(read)
    }
}

fn bit_count(length: usize) -> isize {
    (symbol::slot_count(length) * BITS_PER_SLOT) as isize
}
