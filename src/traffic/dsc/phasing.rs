//! Finds the start of a call by its phasing. The dot pattern is not used, as it is often clipped.

use super::code::CallFormat;
use super::symbol::{self, BITS_PER_SLOT, PHASING_SLOTS};
use crate::traffic::fsk::{self, Bits, Demodulator, FRAMES_PER_BIT, KeyedTones};

/// A clock error of 1 % slips by less than a bit in this many slots.
const SYNC_SLOTS: usize = 6;
/// Parts of the phasing, any one of which starts a search. Random bits match each about once in
/// a million. The last two are three symbols of one row, the fewest that ITU-R M.493 locks on.
const SYNC_WORDS: [SyncWord; 7] = [
    SyncWord::new(0, 1, 11),
    SyncWord::new(3, 1, 11),
    SyncWord::new(6, 1, 11),
    SyncWord::new(8, 1, 8),
    SyncWord::new(10, 1, 5),
    SyncWord::new(2, 2, 2),
    SyncWord::new(11, 2, 2),
];
/// Nine in ten chance matches fall short of this.
const LEAST_SYNC_NATS: f32 = 13.0;
/// The phasing is much like itself two, four or six slots away, and a sync word may be taken for
/// its neighbour.
const LOOK_ALIKE_BITS: [isize; 7] = [0, -20, 20, -40, 40, -60, 60];
const MOST_SLIP_BITS: isize = 3;
/// How far a call may start from where it was first seen.
pub(super) const SLACK_FRAMES: i64 = 64 * FRAMES_PER_BIT;
/// The share of the phasing that may be lost outright.
const LOSS: f64 = 0.3;

/// Known bits among the last 64 heard.
struct SyncWord {
    pattern: u64,
    mask: u64,
    most_errors: u64,
    bits_since_start: i64,
}

impl SyncWord {
    const fn new(first_slot: usize, slot_step: usize, most_errors: u64) -> Self {
        let (mut pattern, mut mask, mut slot) = (0, 0, first_slot);
        let end_slot = first_slot + SYNC_SLOTS;
        while slot < end_slot {
            if let Some(symbol) = symbol::phasing(slot) {
                let shift = 64 - (end_slot - slot) * BITS_PER_SLOT;
                pattern |= (symbol::word(symbol) as u64) << shift;
                mask |= ((1 << BITS_PER_SLOT) - 1) << shift;
            }
            slot += slot_step;
        }
        Self {
            pattern,
            mask,
            most_errors,
            bits_since_start: (end_slot * BITS_PER_SLOT - 1) as i64,
        }
    }

    /// As wide as the bits, so that the counts stay in their vector lanes.
    #[inline(always)]
    fn errors(&self, bits: u64) -> u64 {
        ((bits ^ self.pattern) & self.mask).count_ones().into()
    }

    /// Whether the bits show this sync word, as they stand or inverted.
    #[inline(always)]
    fn matches(&self, bits: u64) -> bool {
        let neither = self.most_errors + 1..u64::from(self.mask.count_ones()) - self.most_errors;
        !neither.contains(&self.errors(bits))
    }
}

/// Where a call may be.
#[derive(Clone, Copy, Debug)]
pub(super) struct CallStart {
    pub(super) tones: KeyedTones,
    /// The centre of the first bit of phasing.
    pub(super) frame: i64,
}

impl CallStart {
    pub(super) fn coincides_with(self, other: Self) -> bool {
        (self.frame - other.frame).abs() <= SLACK_FRAMES
    }

    pub(super) fn explains(self, other: Self) -> bool {
        self.coincides_with(other) && self.tones.explains(other.tones)
    }
}

/// Reports each sync word that ends in the receiver's latest block.
pub(super) fn find(demodulator: &Demodulator, mut report: impl FnMut(CallStart)) {
    demodulator.search(shows_a_sync_word, |rough| {
        for word in SYNC_WORDS.iter().filter(|word| word.matches(rough.bits)) {
            let is_inverted = word.errors(rough.bits) > word.most_errors;
            if let Some(tones) = demodulator.confirm(
                rough,
                is_inverted,
                [word.pattern, word.mask],
                LEAST_SYNC_NATS,
            ) {
                let frame = rough.frame - FRAMES_PER_BIT * word.bits_since_start;
                report(CallStart { tones, frame });
            }
        }
    });
}

#[inline(always)]
fn shows_a_sync_word(bits: u64) -> bool {
    let mut shows = false;
    for word in &SYNC_WORDS {
        shows |= word.matches(bits);
    }
    shows
}

/// The bit near `frame` at which a call most likely starts, and the natural logarithm of
/// how much better its phasing and format explain the bits than chance does.
pub(super) fn align(bits: &Bits, frame: i64) -> (isize, f64) {
    let guess = bits.nearest(frame as f64);
    let (first_bit, likelihood) = LOOK_ALIKE_BITS
        .into_iter()
        .flat_map(|offset| {
            (-MOST_SLIP_BITS..=MOST_SLIP_BITS).map(move |slip| guess + offset + slip)
        })
        .map(|first_bit| (first_bit, opening_likelihood(bits, first_bit)))
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .unwrap_or_default();
    (first_bit, likelihood.ln())
}

fn opening_likelihood(bits: &Bits, first_bit: isize) -> f64 {
    let holds = |slot: usize, symbol: u8| {
        let word = fsk::bits_of(symbol::word(symbol), BITS_PER_SLOT);
        let likelihood = bits.likelihood(first_bit + (slot * BITS_PER_SLOT) as isize, word);
        LOSS + (1.0 - LOSS) * f64::from(likelihood)
    };
    let phasing = (0..PHASING_SLOTS).filter_map(|slot| Some(holds(slot, symbol::phasing(slot)?)));
    let format_slots = [symbol::copies(0), symbol::copies(1)];
    let formats = CallFormat::ALL.iter().map(|&format| {
        let slots = format_slots.as_flattened().iter();
        slots
            .map(|&slot| holds(slot, format as u8))
            .product::<f64>()
    });
    phasing.product::<f64>() * formats.sum::<f64>() / CallFormat::ALL.len() as f64
}
