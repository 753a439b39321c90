//! Finds a station in rough bits. Random bits pass each test about once in a million.

use super::alphabet::{ALPHA, ALPHABET, BITS_PER_SLOT, REPEAT_SLOTS, REQUEST, Y_PER_SIGNAL};
use crate::traffic::fsk::{BitHistory, Demodulator, KeyedPair};

/// Nine slots fit in the rough bits, with the oldest bit to spare.
const SLOT_BITS: u64 = u64::MAX >> 1;
/// The first bit of each slot.
const FIRSTS: u64 = SLOT_BITS / ((1 << BITS_PER_SLOT) - 1);
/// The first bit of every other slot, the oldest and newest among them.
const ROW_FIRSTS: u64 = 1 | 1 << 14 | 1 << 28 | 1 << 42 | 1 << 56;
const PHASING: u64 =
    (ROW_FIRSTS * ALPHABET[REQUEST].1 as u64) | ((FIRSTS ^ ROW_FIRSTS) * ALPHABET[ALPHA].1 as u64);
/// Nine in ten chance matches fall short of these. Text needs more, as it is compared with itself.
const LEAST_PHASING_NATS: f32 = 13.5;
const LEAST_TEXT_NATS: f32 = 38.0;
const MOST_PHASING_ERRORS: u32 = 12;
const MOST_INVALID_SIGNALS: u32 = 1;

/// Reports each station that shows in the latest rough bits.
pub(super) fn find(demodulator: &Demodulator, mut report: impl FnMut(KeyedPair)) {
    demodulator.slicer.search(possible_stations, |rough| {
        for (is_inverted, bits) in [(false, rough.runs[0]), (true, !rough.runs[0])] {
            let slots = bits >> 1;
            let confirm = |pattern: u64, least_nats| {
                let expected = (0..63).map(|bit| (62 - bit, pattern >> bit & 1 == 1));
                demodulator.confirm(rough, is_inverted, expected, least_nats)
            };
            if is_phasing(slots) {
                confirm(PHASING, LEAST_PHASING_NATS).map(&mut report);
            } else if has_repeats(slots) && is_mostly_valid(slots) {
                confirm(slots, LEAST_TEXT_NATS).map(&mut report);
            }
        }
    });
}

#[inline(always)]
fn possible_stations(history: &BitHistory) -> u64 {
    let mut marks = 0;
    for bits_ago in 0..64 {
        let slots = history.ending(bits_ago) >> 1;
        // As wide as the bits, so that the counts stay in their vector lanes.
        let errors = u64::from((slots ^ PHASING).count_ones());
        let most = u64::from(MOST_PHASING_ERRORS);
        let may_be = (errors <= most)
            | (errors >= u64::from(SLOT_BITS.count_ones()) - most)
            | has_repeats(slots);
        marks |= u64::from(may_be) << (63 - bits_ago);
    }
    marks
}

fn is_phasing(slots: u64) -> bool {
    (slots ^ PHASING).count_ones() <= MOST_PHASING_ERRORS
}

/// Whether the newest slot and the one before it in its row are second copies. Silence, which
/// repeats too, is left out.
#[inline(always)]
fn has_repeats(slots: u64) -> bool {
    const NEWEST: u64 = SLOT_BITS ^ SLOT_BITS >> BITS_PER_SLOT;
    const BOTH: u64 = NEWEST | NEWEST >> (2 * BITS_PER_SLOT);
    let changes = slots ^ slots << (REPEAT_SLOTS * BITS_PER_SLOT);
    (changes & BOTH == 0) & (slots & BOTH != 0) & (!slots & BOTH != 0)
}

fn is_mostly_valid(slots: u64) -> bool {
    let y_counts: u64 = (0..BITS_PER_SLOT).map(|bit| slots >> bit & FIRSTS).sum();
    let wrong = y_counts ^ (Y_PER_SIGNAL as u64 * FIRSTS);
    ((wrong | wrong >> 1 | wrong >> 2) & FIRSTS).count_ones() <= MOST_INVALID_SIGNALS
}
