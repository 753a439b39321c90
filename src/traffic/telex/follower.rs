//! Stays with one station. Each stretch finds its own clock, tuning and framing, so a drift, a
//! fade or a gap in the recording costs only the characters that it touches.

use super::Heard;
use super::framing::{Framing, PAIR_BITS};
use super::transcript::Transcript;
use crate::traffic::fsk::{FRAMES_PER_BIT, Receiver, Tuning};

/// How many signals are read from one stretch.
const STRETCH_PAIRS: isize = 20;
/// The stretch is demodulated with this much more on each side.
const MARGIN_BITS: isize = 10 * PAIR_BITS;
/// A weak station may have been sending for a while before it is sighted.
const LOOK_BACK_FRAMES: i64 = 900 * FRAMES_PER_BIT;
/// A station unheard for this long is gone. This exceeds the look back, so nothing is read twice.
const PATIENCE_FRAMES: f64 = 1.1 * LOOK_BACK_FRAMES as f64;
/// A stretch with this much evidence holds a station, and its tuning can be trusted.
const STATION_EVIDENCE: f32 = 20.0;
/// At this, three quarters of a clean stretch's, the other sideband need not be tried.
const PLAIN_EVIDENCE: f32 = 170.0;

pub(super) struct Follower {
    tuning: Tuning,
    /// The centre of the first bit of the next signal.
    next_frame: f64,
    /// When the station was last heard, or first sighted.
    heard_frame: f64,
    transcript: Transcript,
}

impl Follower {
    pub(super) fn new(tuning: Tuning, receiver: &Receiver) -> Self {
        let next_frame = (receiver.now() - LOOK_BACK_FRAMES).max(-frames(3 * PAIR_BITS)) as f64;
        Self {
            tuning,
            next_frame,
            heard_frame: receiver.now() as f64 - PATIENCE_FRAMES + frames(2 * MARGIN_BITS) as f64,
            transcript: Transcript::default(),
        }
    }

    pub(super) fn tuning(&self) -> Tuning {
        self.tuning
    }

    pub(super) fn has_text(&self) -> bool {
        self.transcript.has_text()
    }

    /// Reads every stretch that has arrived whole. Returns whether the station is still there.
    pub(super) fn read_on(&mut self, receiver: &Receiver, heard: &mut Vec<Heard>) -> bool {
        let reach = frames(STRETCH_PAIRS * PAIR_BITS + MARGIN_BITS);
        self.read_before(receiver.now() - reach, receiver, heard);
        let is_there = self.next_frame - self.heard_frame < PATIENCE_FRAMES;
        if !is_there {
            self.abandon(receiver, heard);
        }
        is_there
    }

    /// Reads to the end of the input.
    pub(super) fn finish(mut self, receiver: &Receiver, heard: &mut Vec<Heard>) {
        self.read_before(receiver.now(), receiver, heard);
        self.abandon(receiver, heard);
    }

    /// Gives up whatever has been read.
    pub(super) fn abandon(&mut self, receiver: &Receiver, heard: &mut Vec<Heard>) {
        heard.extend(self.transcript.take(receiver.centre_hz(self.tuning)));
    }

    fn read_before(&mut self, frame: i64, receiver: &Receiver, heard: &mut Vec<Heard>) {
        while (self.next_frame as i64) < frame {
            self.read_stretch(receiver, heard);
        }
    }

    fn read_stretch(&mut self, receiver: &Receiver, heard: &mut Vec<Heard>) {
        let (before, after) = (MARGIN_BITS, STRETCH_PAIRS * PAIR_BITS + MARGIN_BITS);
        let next_frame = self.next_frame as i64;
        let bits = receiver.demodulate(
            self.tuning,
            next_frame - frames(before)..next_frame + frames(after),
        );
        let next_bit = bits.nearest(self.next_frame);
        let frame = |bits| Framing::find(bits, next_bit - before..next_bit + after, next_bit);

        let (mut framing, mut tuning) = (frame(&bits), bits.tuning);
        // The wrong sideband, framed one bit off, makes enough valid signals to pass for a weak station.
        let inverted = bits.inverted();
        if framing.evidence < PLAIN_EVIDENCE {
            let other = frame(&inverted);
            if other.evidence > framing.evidence.max(STATION_EVIDENCE) + STATION_EVIDENCE {
                (framing, tuning) = (other, inverted.tuning);
            }
        }
        if framing.evidence > STATION_EVIDENCE {
            self.tuning = tuning;
            self.heard_frame = self.heard_frame.max(bits.frame(next_bit + after - before));
        }

        let start_of = |pair| framing.start_bit + pair * PAIR_BITS;
        for bit in (0..STRETCH_PAIRS).map(start_of) {
            if self
                .transcript
                .push(framing.read(bit), receiver.seconds(bits.frame(bit)))
            {
                self.abandon(receiver, heard);
            }
        }
        self.next_frame = bits.frame(start_of(STRETCH_PAIRS));
    }
}

fn frames(bits: isize) -> i64 {
    bits as i64 * FRAMES_PER_BIT
}
