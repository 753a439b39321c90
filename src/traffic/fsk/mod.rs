//! The frequency-shift modem under DSC and telex.
//!
//! Reception has a cheap half that runs always, and a careful half that runs on demand:
//!
//! 1. `notch` removes steady carriers, and `blanker` clicks. The `demodulator` keeps what is left.
//! 2. `bank` roughly measures every tone that a receiver could have put the signal on, twice a bit.
//! 3. `slicer` keeps the latest rough bits of each pair of tones, in which a search looks for its
//!    own pattern, 60 bits at a time.
//! 4. Where one shows, matched `filters` measure that pair again, four times a bit. `clock` finds
//!    the bits, and `soft` says how sure each one is.

mod bank;
mod bits;
mod blanker;
mod clock;
mod demodulator;
mod filters;
mod modem;
mod modulation;
mod notch;
mod slicer;
mod soft;
mod tuning;

pub(super) use bits::SoftBits;
pub(super) use demodulator::Demodulator;
pub(super) use modem::{BitSearch, Modem};
pub(super) use modulation::{FRAMES_PER_BIT, Modulation, bits_of};
pub(super) use slicer::{BitHistory, RoughBits, SEARCH_BITS};
pub(super) use tuning::{KeyedPair, Tuning};
