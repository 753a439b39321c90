//! Stays with one station. Each stretch finds its own clock, tuning and framing, so a drift, a
//! fade or a gap in the recording costs only the characters that it touches.

use super::framing::{Framing, PAIR_BITS};
use super::transcript::{ReceivedTelex, Transcript};
use crate::traffic::fsk::{Demodulator, FRAMES_PER_BIT, KeyedPair, SoftBits, Tuning};

/// How much is read from one stretch.
const STRETCH_BITS: isize = 20 * PAIR_BITS;
/// The stretch is demodulated with this much more on each side.
const MARGIN_BITS: isize = 10 * PAIR_BITS;
const REACH_BITS: isize = STRETCH_BITS + MARGIN_BITS;
/// A weak station may have been sending for a while before it is found.
const LOOK_BACK_FRAMES: i64 = 900 * FRAMES_PER_BIT;
/// A station unheard for this long is gone. This exceeds the look back, so nothing is read twice.
const TIMEOUT_FRAMES: i64 = 1000 * FRAMES_PER_BIT;
/// A stretch with this much evidence holds a station, and its tuning can be trusted.
const STATION_EVIDENCE: f32 = 20.0;
/// At this, three quarters of a clean stretch's, the other sideband need not be tried.
const PLAIN_EVIDENCE: f32 = 170.0;

pub(super) struct StationReader {
    pub(super) tones: KeyedPair,
    /// The centre of the first bit of the next signal.
    next_frame: f64,
    /// How far to read before giving up, unless the station is heard again.
    last_frame: f64,
    /// Whether the last stretch held a station.
    is_hearing: bool,
    transcript: Transcript,
}

impl StationReader {
    pub(super) fn new(tones: KeyedPair, demodulator: &Demodulator) -> Self {
        // At the start of the input, the first signals have only their second copies.
        let next_frame = (demodulator.now() - LOOK_BACK_FRAMES).max(-frames(3 * PAIR_BITS));
        Self {
            tones,
            next_frame: next_frame as f64,
            last_frame: demodulator.now() as f64,
            is_hearing: true,
            transcript: Transcript::default(),
        }
    }

    /// Whether what was found is this station.
    pub(super) fn hears(&self, found: KeyedPair) -> bool {
        self.is_hearing && (self.tones.tuning.overlaps(found.tuning) || self.tones.dwarfs(found))
    }

    /// Reads every stretch that has arrived, but for what others are reading at the `taken` tunings.
    /// Returns whether there is more to wait for.
    pub(super) fn read_on(
        &mut self,
        demodulator: &Demodulator,
        taken: &[Tuning],
        has_ended: bool,
        heard: &mut Vec<ReceivedTelex>,
    ) -> bool {
        let arrived_frame = demodulator.now() - if has_ended { 0 } else { frames(REACH_BITS) };
        while self.next_frame < self.last_frame.min(arrived_frame as f64) {
            let (next_frame, tuning) = (self.next_frame as i64, self.tones.tuning);
            let span = next_frame - frames(MARGIN_BITS)..next_frame + frames(REACH_BITS);
            let bits = demodulator.demodulate(tuning, span);
            let is_source = |&&other: &&Tuning| {
                demodulator.echoes(&bits, other) || demodulator.is_in_skirt(&bits, other)
            };
            match taken.iter().find(is_source) {
                Some(other) if other.overlaps(tuning) => self.last_frame = self.next_frame,
                // Staying on an echo keeps it from being found again and again.
                Some(_) => {
                    self.next_frame += frames(STRETCH_BITS) as f64;
                    self.last_frame = self.next_frame + frames(STRETCH_BITS) as f64;
                }
                None => heard.extend(self.read_stretch(&bits, demodulator)),
            }
        }
        let goes_on = !has_ended && self.next_frame < self.last_frame;
        heard.extend((!goes_on).then(|| self.take(demodulator)).flatten());
        goes_on
    }

    /// Returns the messages that it completes.
    fn read_stretch(&mut self, bits: &SoftBits, demodulator: &Demodulator) -> Vec<ReceivedTelex> {
        let (framing, tuning) = frame_either_way(bits, bits.nearest(self.next_frame));
        let stretch = framing.start_bit..framing.start_bit + STRETCH_BITS;
        self.next_frame = bits.frame(stretch.end);
        self.is_hearing = framing.evidence > STATION_EVIDENCE;
        if self.is_hearing {
            self.tones.tuning = tuning;
            self.last_frame = self.next_frame + TIMEOUT_FRAMES as f64;
        }
        let read = |bit| {
            let seconds = demodulator.seconds(bits.frame(bit));
            let is_complete = self.transcript.push(framing.read(bit), seconds);
            is_complete.then(|| self.take(demodulator))?
        };
        Vec::from_iter(stretch.step_by(PAIR_BITS as usize).filter_map(read))
    }

    fn take(&mut self, demodulator: &Demodulator) -> Option<ReceivedTelex> {
        let centre_hz = demodulator.centre_hz(self.tones.tuning);
        self.transcript.take(centre_hz)
    }
}

/// The wrong sideband, framed one bit off, makes enough valid signals to pass for a weak station.
/// So the other is tried unless this one is plainly right.
fn frame_either_way(bits: &SoftBits, next_bit: isize) -> (Framing, Tuning) {
    let span = next_bit - MARGIN_BITS..next_bit + REACH_BITS;
    let frame = |bits| Framing::find(bits, span.clone(), next_bit);
    let framing = frame(bits);
    if framing.evidence < PLAIN_EVIDENCE {
        let inverted = bits.inverted();
        let other = frame(&inverted);
        if other.evidence > framing.evidence + STATION_EVIDENCE {
            return (other, inverted.tuning);
        }
    }
    (framing, bits.tuning)
}

fn frames(bits: isize) -> i64 {
    bits as i64 * FRAMES_PER_BIT
}
