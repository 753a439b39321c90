//! The two bit rates, and their tones. A bit is Y or B, as in the ITU's texts. Y is sent as the lower
//! tone and stored as 1.

use crate::synth::Sequence;

/// Time is counted in frames, at each of which a tone can be measured.
pub(crate) const FRAMES_PER_BIT: i64 = 4;

/// The pitch glides over this much of a bit, which narrows the spectrum.
const GLIDE_BITS: f64 = 0.2;

/// A bit rate and its two tones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Modulation {
    pub(crate) baud: u32,
    pub(super) y_hz: f64,
    pub(super) b_hz: f64,
}

impl Modulation {
    /// ITU-R M.493 on MF/HF and M.476: a shift of 170 Hz about 1700 Hz.
    pub(crate) const HF: Self = Self {
        baud: 100,
        y_hz: 1615.0,
        b_hz: 1785.0,
    };
    /// ITU-R M.493 on VHF.
    pub(crate) const VHF: Self = Self {
        baud: 1200,
        y_hz: 1300.0,
        b_hz: 2100.0,
    };

    pub(crate) fn sequence(self, bits: &[bool]) -> Sequence {
        let bit_seconds = f64::from(self.baud).recip();
        let empty = Sequence::new().with_edges(GLIDE_BITS * bit_seconds);
        bits.chunk_by(|a, b| a == b).fold(empty, |sequence, run| {
            let hz = if run[0] { self.y_hz } else { self.b_hz };
            sequence.tone(hz, run.len() as f64 * bit_seconds)
        })
    }

    pub(super) const fn frames_per_second(self) -> i64 {
        FRAMES_PER_BIT * self.baud as i64
    }
}

/// The first `count` bits of a word, in the order of sending.
pub(crate) fn bits_of(word: u16, count: usize) -> impl Iterator<Item = bool> {
    (0..count).map(move |bit| word >> bit & 1 == 1)
}
