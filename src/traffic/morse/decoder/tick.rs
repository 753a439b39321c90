//! The decoder's unit of time: 8 ms, which is a fifth of a dot at 30 wpm.

use crate::dsp::WORKING_RATE_HZ;

/// A count of ticks from the start of the input, which would fill 32 bits in about a year.
pub(super) type TickNumber = i64;

pub(super) const SAMPLES_PER_TICK: usize = 64;
pub(super) const TICKS_PER_SECOND: TickNumber = WORKING_RATE_HZ as i64 / SAMPLES_PER_TICK as i64;
/// Each tick is measured through a window of this many samples, centred on it.
pub(super) const TICK_WINDOW: usize = 4 * SAMPLES_PER_TICK;
