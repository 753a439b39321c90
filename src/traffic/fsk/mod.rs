//! The frequency-shift modem under DSC and telex.
//!
//! A bit is Y or B, as in the ITU's texts. Y is sent as the lower tone and stored as 1.
//!
//! Reception has a cheap half that runs always and a careful half that runs on demand:
//!
//! 1. `notch` removes steady carriers, and `blanker` clicks.
//! 2. `bank` measures every tone that a receiver could have put the signal on, four times a bit.
//! 3. `slicer` keeps the latest rough bits of each pair of tones, twice a bit, in which a reader
//!    looks for its own pattern.
//! 4. Where one shows, the reader asks for a stretch of the `spectrogram` again: `clock` finds
//!    the bits in it, and `soft` says how sure each one is.

mod bank;
mod bits;
mod blanker;
mod clock;
mod modem;
mod notch;
mod pair;
mod receiver;
mod slicer;
mod soft;
mod spectrogram;
mod sweep;
mod tuning;

pub(super) use bits::Bits;
pub(super) use modem::{Modem, Search};
pub(super) use receiver::Demodulator;
pub(super) use tuning::{KeyedTones, Tuning};

use crate::synth::Sequence;

/// A frame is one measurement of every tone.
pub(super) const FRAMES_PER_BIT: i64 = 4;

/// The pitch glides over this much of a bit, which narrows the spectrum.
const GLIDE_BITS: f64 = 0.2;

/// A bit rate and its two tones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Modulation {
    pub(super) baud: u32,
    y_hz: f64,
    b_hz: f64,
}

impl Modulation {
    /// ITU-R M.493 on MF/HF and M.476: a shift of 170 Hz about 1700 Hz.
    pub(super) const HF: Self = Self {
        baud: 100,
        y_hz: 1615.0,
        b_hz: 1785.0,
    };
    /// ITU-R M.493 on VHF.
    pub(super) const VHF: Self = Self {
        baud: 1200,
        y_hz: 1300.0,
        b_hz: 2100.0,
    };

    pub(super) fn sequence(self, bits: &[bool]) -> Sequence {
        let bit_seconds = f64::from(self.baud).recip();
        let empty = Sequence::new().with_edges(GLIDE_BITS * bit_seconds);
        bits.chunk_by(|a, b| a == b).fold(empty, |sequence, run| {
            let hz = if run[0] { self.y_hz } else { self.b_hz };
            sequence.tone(hz, run.len() as f64 * bit_seconds)
        })
    }

    const fn frames_per_second(self) -> i64 {
        FRAMES_PER_BIT * self.baud as i64
    }
}

/// The first `count` bits of a word, in the order of sending.
pub(super) fn bits_of(word: u16, count: usize) -> impl Iterator<Item = bool> {
    (0..count).map(move |bit| word >> bit & 1 == 1)
}
