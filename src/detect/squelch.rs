//! Rests the wide search while the band holds only noise.
//!
//! The Goertzel bank never stops, but on an empty band it takes only an eighth of the blocks. When
//! a tone stands out in those, the others are measured from the history, so nothing is lost.

use super::history::{History, RATE_HZ};
use super::spectrogram::lowest_floor;
use super::wide_spectrogram::{HOP, WideFrame};
use crate::dsp::GoertzelBank;

/// The blocks of the last second lie 128 ms apart, so that every turn of a tone holds one.
const BLOCKS: usize = 8;
const HOPS_APART: i64 = 8;
/// A dash at -13 dB has this peak, and two tones at -10 dB. Noise has it about once an hour.
const OPENING_RATIO: f32 = 2.9;
/// It stays open through the fades of a whole alarm.
const HANG_SECONDS: f64 = 30.0;

pub(super) struct Squelch {
    bank: GoertzelBank,
    /// The length of the history at which it closes.
    open_until: i64,
}

impl Squelch {
    pub fn new() -> Self {
        Self {
            bank: GoertzelBank::new(),
            open_until: 0,
        }
    }

    /// Listens to the last second, and says whether the wide search has anything to do.
    pub fn is_open(&mut self, history: &History) -> bool {
        let latest = history.length() / HOP as i64 - 2;
        let hops: [i64; BLOCKS] = std::array::from_fn(|block| latest - block as i64 * HOPS_APART);
        if WideFrame::measure(&self.bank, history, hops, lowest_floor(0.0)).peak_ratio()
            > OPENING_RATIO
        {
            self.open_until = history.length() + (HANG_SECONDS * RATE_HZ) as i64;
        }
        history.length() < self.open_until
    }
}
