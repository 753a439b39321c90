//! Stays with one station. Each stretch finds its own clock, tuning and framing, so a drift, a
//! fade or a gap in the recording costs only the characters that it touches.

use super::Heard;
use super::framing::{Framing, PAIR_BITS};
use super::transcript::Transcript;
use crate::traffic::fsk::{Bits, FRAMES_PER_BIT, Receiver, Trace, Tuning};

/// How much is read from one stretch.
const STRETCH_BITS: isize = 20 * PAIR_BITS;
/// The stretch is demodulated with this much more on each side.
const MARGIN_BITS: isize = 10 * PAIR_BITS;
const REACH_BITS: isize = STRETCH_BITS + MARGIN_BITS;
/// A weak station may have been sending for a while before it is sighted.
const LOOK_BACK_FRAMES: i64 = 900 * FRAMES_PER_BIT;
/// A station unheard for this long is gone. This exceeds the look back, so nothing is read twice.
const PATIENCE_FRAMES: i64 = 1000 * FRAMES_PER_BIT;
/// A stretch with this much evidence holds a station, and its tuning can be trusted.
const STATION_EVIDENCE: f32 = 20.0;
/// At this, three quarters of a clean stretch's, the other sideband need not be tried.
const PLAIN_EVIDENCE: f32 = 170.0;

pub(super) struct Follower {
    trace: Trace,
    /// The centre of the first bit of the next signal.
    next_frame: f64,
    /// How far to read before giving up, unless the station is heard again.
    last_frame: f64,
    /// Whether the last stretch held a station.
    is_hearing: bool,
    transcript: Transcript,
}

impl Follower {
    pub(super) fn new(trace: Trace, receiver: &Receiver) -> Self {
        // At the start of the input, the first signals have only their second copies.
        let next_frame = (receiver.now() - LOOK_BACK_FRAMES).max(-frames(3 * PAIR_BITS));
        Self {
            trace,
            next_frame: next_frame as f64,
            last_frame: receiver.now() as f64,
            is_hearing: true,
            transcript: Transcript::default(),
        }
    }

    pub(super) fn trace(&self) -> Trace {
        self.trace
    }

    /// Whether what was sighted is this station.
    pub(super) fn hears(&self, sighted: Trace) -> bool {
        self.is_hearing
            && (self.trace.tuning.overlaps(sighted.tuning) || self.trace.dwarfs(sighted))
    }

    /// Reads every stretch that has arrived, but for what `seniors` are reading at their tunings.
    /// Returns whether there is more to wait for.
    pub(super) fn read_on(
        &mut self,
        receiver: &Receiver,
        seniors: &[Tuning],
        has_ended: bool,
        heard: &mut Vec<Heard>,
    ) -> bool {
        let needed_frames = if has_ended { 0 } else { frames(REACH_BITS) };
        while self.next_frame < self.last_frame.min((receiver.now() - needed_frames) as f64) {
            let next_frame = self.next_frame as i64;
            let span = next_frame - frames(MARGIN_BITS)..next_frame + frames(REACH_BITS);
            let bits = receiver.demodulate(self.trace.tuning, span);
            match seniors
                .iter()
                .find(|&&senior| receiver.echoes(&bits, senior))
            {
                Some(senior) if senior.overlaps(self.trace.tuning) => {
                    self.last_frame = self.next_frame
                }
                // Staying on an echo keeps it from being sighted again and again.
                Some(_) => {
                    self.next_frame += frames(STRETCH_BITS) as f64;
                    self.last_frame = self.next_frame + frames(STRETCH_BITS) as f64;
                }
                None => self.read_stretch(&bits, receiver, heard),
            }
        }
        let goes_on = !has_ended && self.next_frame < self.last_frame;
        if !goes_on {
            heard.extend(self.transcript.take(receiver.centre_hz(self.trace.tuning)));
        }
        goes_on
    }

    fn read_stretch(&mut self, bits: &Bits, receiver: &Receiver, heard: &mut Vec<Heard>) {
        let (framing, tuning) = frame_either_way(bits, bits.nearest(self.next_frame));
        self.next_frame = bits.frame(framing.start_bit + STRETCH_BITS);
        self.is_hearing = framing.evidence > STATION_EVIDENCE;
        if self.is_hearing {
            self.trace.tuning = tuning;
            self.last_frame = self.next_frame + PATIENCE_FRAMES as f64;
        }
        for bit in (framing.start_bit..framing.start_bit + STRETCH_BITS).step_by(PAIR_BITS as usize)
        {
            if self
                .transcript
                .push(framing.read(bit), receiver.seconds(bits.frame(bit)))
            {
                heard.extend(self.transcript.take(receiver.centre_hz(self.trace.tuning)));
            }
        }
    }
}

/// The wrong sideband, framed one bit off, makes enough valid signals to pass for a weak station.
/// So the other is tried unless this one is plainly right.
fn frame_either_way(bits: &Bits, next_bit: isize) -> (Framing, Tuning) {
    let frame = |bits| {
        Framing::find(
            bits,
            next_bit - MARGIN_BITS..next_bit + REACH_BITS,
            next_bit,
        )
    };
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
