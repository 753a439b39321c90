//! Keeps track of the calls in progress on one band.

use std::collections::VecDeque;

use super::decode::CallReader;
use super::phasing::{self, CallStart, SLACK_FRAMES};
use super::symbol::{self, BITS_PER_SLOT};
use super::{band::Band, call::Call, layout};
use crate::traffic::fsk::{Bits, Demodulator, FRAMES_PER_BIT, Search};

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
    /// The latest calls, and where they were found.
    recent: VecDeque<(CallStart, Call)>,
}

impl<Event: From<ReceivedCall>> Search<Event> for CallSearch {
    fn step(&mut self, demodulator: &Demodulator, events: &mut Vec<Event>) {
        phasing::find(demodulator, |start| self.note(start));
        events.extend(
            self.read_due(demodulator.now(), demodulator)
                .into_iter()
                .map(Event::from),
        );
    }

    fn finish(&mut self, demodulator: &Demodulator, events: &mut Vec<Event>) {
        events.extend(
            self.read_due(i64::MAX, demodulator)
                .into_iter()
                .map(Event::from),
        );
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
        self.candidates.retain(|it| !start.explains(it.start));
        let is_stronger = |it: &PendingCall| it.start.tones.strength > start.tones.strength;
        let rank = self.candidates.partition_point(is_stronger);
        self.candidates
            .insert(rank, PendingCall { start, tries: 0 });
        self.candidates.truncate(MOST_CANDIDATES);
    }

    fn read_due(&mut self, frame: i64, demodulator: &Demodulator) -> Vec<ReceivedCall> {
        let mut heard = Vec::new();
        while let Some(rank) = self.next_due(frame) {
            let candidate = &mut self.candidates[rank];
            match candidate.attempt(self.band, demodulator) {
                Attempt::Read(read, bits) => {
                    let start = self.candidates.remove(rank).start;
                    if !self.is_echo(start, &read, &bits, demodulator) {
                        self.recent.truncate(REMEMBERED_CALLS - 1);
                        self.recent.push_front((start, read.call.clone()));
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
                let is_rival = |it: &PendingCall| it.start.coincides_with(candidate.start);
                candidate.due_frame() <= frame && !self.candidates[..rank].iter().any(is_rival)
            })
    }

    /// Whether a call is only a recent one heard again.
    fn is_echo(
        &self,
        start: CallStart,
        heard: &ReceivedCall,
        bits: &Bits,
        demodulator: &Demodulator,
    ) -> bool {
        let mut rivals = self
            .recent
            .iter()
            .filter(|(it, _)| it.coincides_with(start));
        rivals.any(|(CallStart { tones, .. }, call)| {
            tones.tuning.overlaps(bits.tuning)
                || tones.dwarfs(start.tones)
                || *call == heard.call
                || heard.damaged && demodulator.echoes(bits, tones.tuning)
        })
    }
}

/// What may be the start of a call, waiting for the rest.
struct PendingCall {
    start: CallStart,
    /// How many of [`LENGTHS`] have been tried.
    tries: usize,
}

enum Attempt {
    Read(ReceivedCall, Bits),
    Unfinished,
    NoCall,
}

impl PendingCall {
    fn due_frame(&self) -> i64 {
        let frames = bit_count(LENGTHS[self.tries]) as i64 * FRAMES_PER_BIT;
        self.start.frame + (frames as f64 * LONGEST_OVER_NOMINAL) as i64
    }

    /// Tries to read the call, and corrects its start and tuning.
    fn attempt(&mut self, band: Band, demodulator: &Demodulator) -> Attempt {
        let due_frame = self.due_frame();
        let CallStart { tones, frame } = &mut self.start;
        let bits = demodulator.demodulate(tones.tuning, *frame - SLACK_FRAMES..due_frame);
        let (first_bit, opening) = phasing::align(&bits, *frame);
        (tones.tuning, *frame) = (bits.tuning, bits.frame(first_bit) as i64);
        let decoder = CallReader::new(&bits, first_bit, LENGTHS[self.tries]);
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
        Attempt::Read(heard, bits)
    }
}

fn bit_count(length: usize) -> isize {
    (symbol::slot_count(length) * BITS_PER_SLOT) as isize
}
